use super::{sorted::Sorted, Rules};
use crate::parameters::{Kind, Parameter, Parameters};
use crate::{dialect::Dialect, digest::Key, json, Algorithm, Result};

const NODE_AND_JAVA: Dialect = Dialect::VERBATIM;
const PHP: Dialect = Dialect {
    leaves_out: is_falsy,
    respell: |each| (each.kind == Kind::Boolean).then(|| "1".into()),
    encoder: None,
    trims_ampersands: true,
};

fn is_falsy(Parameter { kind, value, .. }: &Parameter) -> bool {
    match kind {
        Kind::Number => value
            .iter()
            .take_while(|byte| !b"eE".contains(byte))
            .all(|byte| b"-0.".contains(byte)),
        Kind::Boolean => value == b"false",
        _ => value.is_empty() || value == b"0",
    }
}

static FIELDS: Sorted = Sorted {
    app_field: "appId",
    channel_field: None,
    signature_field: "sign",
    before_secret: "",
    forms_only: false,
    upper_case_hex: true,
    dialects: &[NODE_AND_JAVA, PHP],
};

pub static RULES: Rules = Rules {
    unit: 1000,
    ahead: 300_000,
    behind: 300_000,
    claims_signature: true,
    uses_app_algorithm: true,
    algorithm: |_| Algorithm::Md5,
    sign: |message, signing| FIELDS.sign(message, signing),
    read: |message, _| FIELDS.read(message),
    is_signed_response: Some(|body, key, nonce| is_signed(body, key, nonce).unwrap_or(false)),
};

fn is_signed(body: &[u8], key: &Key, nonce: &str) -> Result<bool> {
    let mut members = Parameters::merge(Vec::new(), json::read(body)?)?;
    NODE_AND_JAVA.check_names(&members)?;
    let signature = members.single("sign")?;
    let is_flat = members.list.iter().all(|each| each.kind != Kind::Opaque);
    members.remove("sign");
    // Without a code, the request's own fields would pass for its response.
    Ok(!members.single("code")?.is_empty()
        && is_flat
        && members.single("nonce")? == nonce.as_bytes()
        && key.matches(&NODE_AND_JAVA.write(&members), b"", &signature))
}
