//! What `appid` and `accesskey` share: their fields are parameters, signed with all the others.

use super::{required, Offer, Proof, Signing};
use crate::parameters::{Message, Parameters};
use crate::text::{has_separator, RFC_3986};
use crate::{dialect::Dialect, error::ensure, Result};

pub struct Sorted {
    pub app_field: &'static str,
    pub channel_field: Option<&'static str>,
    /// Where it is absent, `sign` stands in.
    pub signature_field: &'static str,
    pub before_secret: &'static str,
    pub forms_only: bool,
    pub upper_case_hex: bool,
    /// We sign in the first.
    pub dialects: &'static [Dialect],
}

impl Sorted {
    fn text(&self, dialect: &Dialect, covered: &Parameters) -> Vec<u8> {
        [&dialect.write(covered), self.before_secret.as_bytes()].concat()
    }

    fn parameters(&self, message: &Message) -> Result<Parameters> {
        let all = message.parameters(self.forms_only)?;
        for name in [self.app_field, "timestamp", self.signature_field]
            .into_iter()
            .chain(self.channel_field)
        {
            all.single(name)?;
        }
        let nonce = all.single("nonce")?;
        ensure(
            nonce.len() <= 128,
            "malformed_request",
            "The nonce is over 128 bytes; shorten it.",
        )?;
        let is_clear = self.dialects[0].encoder.is_some() || !has_separator(&nonce);
        ensure(
            is_clear,
            "ambiguous_request",
            "The nonce holds '&' or '='; use hex digits.",
        )?;
        self.dialects[0].check_names(&all)?;
        Ok(all)
    }

    pub fn sign(&self, message: &mut Message, signing: &Signing) -> Result<()> {
        required("nonce", signing.nonce.as_bytes())?;
        let fields = [
            (self.app_field, signing.app),
            ("timestamp", signing.time),
            ("nonce", signing.nonce),
        ];
        for (name, value) in fields
            .into_iter()
            .chain(self.channel_field.map(|name| (name, signing.channel)))
        {
            message.append_query(&format!("{name}={}", RFC_3986.encode(value)))?;
        }
        let (covered, name) = (self.parameters(message)?, self.signature_field);
        if covered.list.iter().any(|each| each.name == name.as_bytes()) {
            return Err(crate::Error::twice(name.as_bytes()));
        }
        let mut signature = signing
            .key
            .digest(&self.text(&self.dialects[0], &covered), b"");
        if self.upper_case_hex {
            signature.make_ascii_uppercase();
        }
        message.append_query(&format!("{name}={signature}"))
    }

    pub fn read(&'static self, message: &Message) -> Result<Offer> {
        let mut covered = self.parameters(message)?;
        let is_absent = covered.single(self.signature_field)?.is_empty();
        let name = if is_absent {
            "sign"
        } else {
            self.signature_field
        };
        let signature = required(self.signature_field, &covered.single(name)?)?;
        covered.remove(name);
        if self.dialects[0].encoder.is_none() {
            let pairs = self.dialects[0].write(&covered);
            check_no_later_time(&pairs, &covered.single("timestamp")?)?;
        }
        let field = |name| required(name, &covered.single(name)?);
        Ok(Offer {
            app: field(self.app_field)?,
            channel: self.channel_field.map(field).transpose()?,
            time: field("timestamp")?,
            nonce: Some(field("nonce")?),
            signature,
            deadline: None,
            path_fits: true,
            prove: Box::new(move |key, signature| {
                let fits =
                    |each: &&Dialect| key.matches(&self.text(each, &covered), b"", signature);
                let dialect = self.dialects.iter().find(fits)?;
                Some(Proof {
                    uncovered: dialect.uncovered(&covered),
                    verdict: dialect.check_names(&covered),
                })
            }),
        })
    }
}

/// The same text could be cut into a request of that time, and pass again once this is forgotten.
fn check_no_later_time(pairs: &[u8], own: &[u8]) -> Result<()> {
    let holds_later = pairs
        .split(|&byte| byte == b'&')
        .filter_map(|pair| pair.strip_prefix(b"timestamp="))
        .any(|time| time.len() == own.len() && time > own && time.iter().all(u8::is_ascii_digit));
    ensure(
        !holds_later,
        "ambiguous_request",
        "A value holds a later timestamp than the request's; encode it first.",
    )
}
