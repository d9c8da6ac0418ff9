import hashlib
import hmac

_ALGORITHMS = ("md5", "sha1", "sha256", "sm3", "hmac-sha256")


def check_algorithm(algorithm: str | None) -> None:
    if algorithm is not None and algorithm not in _ALGORITHMS:
        raise ValueError(f"The algorithm is unknown; use one of {', '.join(_ALGORITHMS)}.")
    if algorithm == "sm3" and algorithm not in hashlib.algorithms_available:
        raise ValueError("This Python has no SM3; use one whose OpenSSL includes it.")


def digest(algorithm: str, message: bytes, secret: bytes) -> str:
    if algorithm == "hmac-sha256":
        return hmac.new(secret, message, "sha256").hexdigest()
    return hashlib.new(algorithm, message).hexdigest()


def matches(expected: str, sent: bytes) -> bool:
    return hmac.compare_digest(expected.encode(), sent.lower())
