mod accesskey;
mod appid;
mod header;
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
}

impl std::str::FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "accesskey" => Ok(Self::AccessKey),
            "appid" => Ok(Self::AppId),
            "header" => Ok(Self::Header),
            _ => Err(Error::new(
                "bad_options",
                "The scheme is unknown; use accesskey, appid or header.",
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
    pub names: Result<()>,
}

/// Gives `None` unless this key made this signature.
type Prover = Box<dyn Fn(&Key, &[u8]) -> Option<Proof>>;

/// What a request says of itself. Nothing in it is proven.
pub struct Offer {
    pub app: Vec<u8>,
    pub time: Vec<u8>,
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
