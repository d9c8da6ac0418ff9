//! HTTP Message Signatures with `hmac-sha256`.

use super::signature_base::{base, field};
use super::{required, Offer, Proof, Route, Rules, Signing};
use crate::text::{hex, is_token};
use crate::{digest::hmac_sha256, error::ensure, parameters::Message, Algorithm, Error, Result};
use sfv::{BareItem, Dictionary, FieldType, Item, ListEntry, Parser, StringRef, Version};
use sha2::{Digest, Sha256, Sha512};
use std::collections::HashSet;
use subtle::ConstantTimeEq;

const MAX_NONCE: usize = 128;
const DERIVED: [&str; 7] = [
    "@method",
    "@path",
    "@query",
    "@target-uri",
    "@authority",
    "@scheme",
    "@request-target",
];

pub static RULES: Rules = Rules {
    unit: 1000,
    ahead: 300_000,
    behind: 300_000,
    claims_signature: false,
    uses_app_algorithm: false,
    algorithm: |_| Algorithm::HmacSha256,
    sign,
    read,
    is_signed_response: None,
};

fn byte_sequence(bytes: &[u8]) -> String {
    Item::new(bytes.to_vec()).serialize()
}

fn sign(message: &mut Message, signing: &Signing) -> Result<()> {
    let advice = "Keep the app and the nonce to printable ASCII, and the nonce to 1 to 128 bytes.";
    let quoted = |text| match StringRef::from_str(text) {
        Ok(text) => Ok(Item::new(text.to_owned()).serialize()),
        Err(_) => Err(Error::new("bad_options", advice)),
    };
    let set = |message: &mut Message, name: &'static str, value: String| {
        let value = value.try_into().expect("it is printable ASCII");
        message.0.headers_mut().insert(name, value);
    };
    let (app, nonce) = (quoted(signing.app)?, quoted(signing.nonce)?);
    ensure(
        (1..=MAX_NONCE).contains(&signing.nonce.len()),
        "bad_options",
        advice,
    )?;
    message.header("Content-Type")?;
    let mut names = vec!["@method", "@path", "@query"];
    if !message.0.body().is_empty() {
        let digest = byte_sequence(&Sha256::digest(message.0.body()));
        set(message, "content-digest", format!("sha-256={digest}"));
        names.push("content-digest");
        names.extend(field(message, "content-type").map(|_| "content-type"));
    }
    let (list, time) = (names.join("\" \""), signing.time);
    let input = format!("(\"{list}\");created={time};keyid={app};nonce={nonce}");
    let base = base(message, &names, &input, "").expect("it covers only what is present");
    let signature = byte_sequence(&hmac_sha256(signing.key.secret.as_bytes(), &base));
    set(message, "signature-input", format!("sig1={input}"));
    set(message, "signature", format!("sig1={signature}"));
    Ok(())
}

fn unreadable(what: &str) -> Error {
    Error::new(
        "malformed_request",
        format!("{what} cannot be read; write it as RFC 9421 does."),
    )
}

fn dictionary(message: &Message, name: &str) -> Result<Dictionary> {
    let text = field(message, name).unwrap_or_default();
    Parser::new(&text)
        .with_version(Version::Rfc8941)
        .parse()
        .map_err(|_| unreadable(name))
}

fn bytes_of(member: &ListEntry) -> Option<&[u8]> {
    match member {
        ListEntry::Item(item) => item.bare_item.as_byte_sequence(),
        ListEntry::InnerList(_) => None,
    }
}

fn digest_matches(message: &Message) -> bool {
    let (digests, body) = (
        dictionary(message, "Content-Digest").unwrap_or_default(),
        message.0.body(),
    );
    let verdicts: Vec<_> = digests
        .iter()
        .filter_map(|(name, stated)| match name.as_str() {
            "sha-256" => Some(bytes_of(stated) == Some(&Sha256::digest(body)[..])),
            "sha-512" => Some(bytes_of(stated) == Some(&Sha512::digest(body)[..])),
            _ => None,
        })
        .collect();
    !verdicts.is_empty() && !verdicts.contains(&false)
}

fn covers_enough(message: &Message, names: &[&str]) -> bool {
    let covers = |name| names.contains(&name);
    let has_query = message.0.uri().query().is_some_and(|text| !text.is_empty());
    let by_parts = covers("@path") && (covers("@query") || !has_query);
    covers("@method")
        && (by_parts || covers("@target-uri") || covers("@request-target"))
        && (covers("content-digest") || message.0.body().is_empty())
}

fn component_names(items: &[Item]) -> Result<Vec<&str>> {
    let (mut names, mut seen) = (Vec::new(), HashSet::new());
    for item in items {
        let name = item.bare_item.as_string().map_or("", StringRef::as_str);
        let is_field = is_token(name.as_bytes()) && name == name.to_ascii_lowercase();
        ensure(
            (is_field || DERIVED.contains(&name)) && item.params.is_empty() && seen.insert(name),
            "malformed_request",
            "A component is unknown, repeated or has parameters; cover each once, plainly.",
        )?;
        names.push(name);
    }
    Ok(names)
}

fn read(message: &Message, route: &Route) -> Result<Offer> {
    let (inputs, signatures) = (
        dictionary(message, "Signature-Input")?,
        dictionary(message, "Signature")?,
    );
    let first = inputs.first().filter(|_| !signatures.is_empty());
    let (label, member) = first
        .ok_or_else(|| Error::new("missing_field", "Send both Signature-Input and Signature."))?;
    let (ListEntry::InnerList(list), Some(signature)) =
        (member, signatures.get(label).and_then(bytes_of))
    else {
        return Err(unreadable("The signature"));
    };
    let names = component_names(&list.items)?;
    let text = |name: &str| match list.params.get(name) {
        None => Ok(None),
        Some(BareItem::String(value)) => Ok(Some(value.as_str())),
        Some(_) => Err(unreadable(name)),
    };
    let seconds = |name: &str| match list.params.get(name) {
        None => Ok(None),
        Some(BareItem::Integer(value)) => Ok(Some(i64::from(*value))),
        Some(_) => Err(unreadable(name)),
    };
    let (app, nonce) = (text("keyid")?.unwrap_or(""), text("nonce")?.unwrap_or(""));
    let (created, expires) = (seconds("created")?, seconds("expires")?);
    ensure(
        nonce.len() <= MAX_NONCE,
        "malformed_request",
        "The nonce is over 128 bytes; shorten it.",
    )?;
    let is_sound = text("alg")?.is_none_or(|name| name == "hmac-sha256")
        && (!names.contains(&"content-digest") || digest_matches(message));
    let input = vec![member.clone()].serialize().unwrap_or_default();
    // TLS often ends in front, so the client's URI scheme is unknown.
    let bases = ["https", "http"].map(|scheme| base(message, &names, &input, scheme));
    let is_enough = covers_enough(message, &names);
    let has_type = !message.0.body().is_empty() && field(message, "content-type").is_some();
    let type_uncovered = has_type && !names.contains(&"content-type");
    let has_nonce = !nonce.is_empty() || route.single_use != Some(false);
    Ok(Offer {
        app: required("keyid", app.as_bytes())?,
        time: required(
            "created",
            created
                .map(|time| time.to_string())
                .unwrap_or_default()
                .as_bytes(),
        )?,
        deadline: expires.map(|time| u64::try_from(time).unwrap_or(0) * 1000),
        signature: hex(signature).into(),
        nonce: has_nonce
            .then(|| required("nonce", nonce.as_bytes()))
            .transpose()?,
        channel: None,
        path_fits: true,
        prove: Box::new(move |key, signature| {
            let holds = bases.iter().flatten().any(|base| {
                let mac = hex(&hmac_sha256(key.secret.as_bytes(), base));
                mac.as_bytes().ct_eq(signature).into()
            });
            (holds && is_sound).then(|| Proof {
                uncovered: type_uncovered.then(|| "content-type".into()),
                verdict: ensure(
                    is_enough,
                    "unsigned_content",
                    "The signature covers too little; cover @method, @path, @query and a body's content-digest.",
                ),
            })
        }),
    })
}
