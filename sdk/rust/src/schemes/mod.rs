mod accesskey;
mod appid;
mod header;
mod rfc9421;
mod signature_base;
mod sorted;

use crate::{digest::Key, parameters::Message, Algorithm, Error, Result};

/// Parses from the gateway's names, such as `accesskey`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    #[default]
    AccessKey,
    AppId,
    Header,
    /// HTTP Message Signatures, always with `hmac-sha256`.
    Rfc9421,
}

impl std::str::FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "accesskey" => Ok(Self::AccessKey),
            "appid" => Ok(Self::AppId),
            "header" => Ok(Self::Header),
            "rfc9421" => Ok(Self::Rfc9421),
            _ => Err(Error::new(
                "bad_options",
                "The scheme is unknown; use rfc9421, accesskey, appid or header.",
            )),
        }
    }
}

impl Scheme {
    pub(crate) fn rules(self) -> &'static Rules {
        match self {
            Self::AccessKey => &accesskey::RULES,
            Self::AppId => &appid::RULES,
            Self::Header => &header::RULES,
            Self::Rfc9421 => &rfc9421::RULES,
        }
    }
}

/// Tells whether a body is signed with a key, for a nonce.
pub type ResponseCheck = fn(&[u8], &Key, &str) -> bool;

/// Times are in milliseconds.
pub struct Rules {
    pub unit: u64,
    pub ahead: u64,
    pub behind: u64,
    /// The same text can be split into other fields, so a fresh nonce proves nothing.
    pub claims_signature: bool,
    pub uses_app_algorithm: bool,
    pub algorithm: fn(&Route) -> Algorithm,
    pub sign: fn(&mut Message, &Signing) -> Result<()>,
    pub read: fn(&Message, &Route) -> Result<Offer>,
    pub is_signed_response: Option<ResponseCheck>,
}

#[derive(Debug, Default)]
pub struct Route {
    pub with_params: bool,
    pub template: String,
    pub single_use: Option<bool>,
}

pub struct Signing<'a> {
    pub route: &'a Route,
    pub key: &'a Key,
    pub app: &'a str,
    pub channel: &'a str,
    pub nonce: &'a str,
    pub time: &'a str,
}

pub struct Proof {
    pub uncovered: Option<String>,
    /// A refusal that holds although the signature is good.
    pub verdict: Result<()>,
}

/// Gives `None` unless this key made this signature.
type Prover = Box<dyn Fn(&Key, &[u8]) -> Option<Proof>>;

/// What a request says of itself. Nothing in it is proven.
pub struct Offer {
    pub app: Vec<u8>,
    pub time: Vec<u8>,
    /// The signer's own end of the window.
    pub deadline: Option<u64>,
    pub signature: Vec<u8>,
    pub nonce: Option<Vec<u8>>,
    pub channel: Option<Vec<u8>>,
    pub path_fits: bool,
    pub prove: Prover,
}

fn required(name: &str, value: &[u8]) -> Result<Vec<u8>> {
    if value.is_empty() {
        return Err(Error::new(
            "missing_field",
            format!("{name} is missing or empty; send it."),
        ));
    }
    Ok(value.to_vec())
}
