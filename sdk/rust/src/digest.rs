use crate::{text::hex, Error};
use hmac::{Hmac, Mac};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

/// Parses from the gateway's names, such as `hmac-sha256`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    Md5,
    Sha1,
    Sha256,
    Sm3,
    HmacSha256,
}

impl std::str::FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "md5" => Ok(Self::Md5),
            "sha1" => Ok(Self::Sha1),
            "sha256" => Ok(Self::Sha256),
            "sm3" => Ok(Self::Sm3),
            "hmac-sha256" => Ok(Self::HmacSha256),
            _ => Err(Error::new(
                "bad_options",
                "The algorithm is unknown; use md5, sha1, sha256, sm3 or hmac-sha256.",
            )),
        }
    }
}

pub fn hmac_sha256(secret: &[u8], text: &[u8]) -> [u8; 32] {
    let mac = Hmac::<Sha256>::new_from_slice(secret).expect("HMAC takes keys of any length");
    mac.chain_update(text).finalize().into_bytes().into()
}

#[derive(Clone)]
pub struct Key {
    pub secret: String,
    pub algorithm: Algorithm,
}

impl Key {
    /// Hashes the secret between two texts.
    pub fn digest(&self, before: &[u8], after: &[u8]) -> String {
        let text = [before, self.secret.as_bytes(), after].concat();
        match self.algorithm {
            Algorithm::Md5 => hex(&md5::Md5::digest(text)),
            Algorithm::Sha1 => hex(&sha1::Sha1::digest(text)),
            Algorithm::Sha256 => hex(&Sha256::digest(text)),
            Algorithm::Sm3 => hex(&sm3::Sm3::digest(text)),
            Algorithm::HmacSha256 => hex(&hmac_sha256(self.secret.as_bytes(), &text)),
        }
    }

    /// In constant time, and in either letter case.
    pub fn matches(&self, before: &[u8], after: &[u8], signature: &[u8]) -> bool {
        self.digest(before, after)
            .as_bytes()
            .ct_eq(&signature.to_ascii_lowercase())
            .into()
    }
}

#[test]
fn published_sm3_values() {
    let key = Key {
        secret: String::new(),
        algorithm: Algorithm::Sm3,
    };
    assert_eq!(
        key.digest(b"abc", b""),
        "66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0"
    );
    assert_eq!(
        key.digest(&b"abcd".repeat(16), b""),
        "debe9ff92275b8a138604889c18e5a4d6fdb70e5387e5765293dcba39c0c5732"
    );
}
