"""What the black-box tests share. It uses the standard library alone, and none of the product."""
