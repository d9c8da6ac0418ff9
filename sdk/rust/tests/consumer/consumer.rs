//! Built outside the checkout, against the installed crate.

use saltgate::{http::Request, Algorithm, Client, Signer};

fn main() {
    let signer = Signer::new("app1", "key").algorithm(Algorithm::Sm3);
    let mut request = Request::new("");
    signer.sign(&mut request).unwrap();
    let uri = request.uri().to_string();
    assert_eq!(uri.split_once("&signature=").unwrap().1.len(), 64);
    Client::new(signer, reqwest::Client::builder()).unwrap();
}
