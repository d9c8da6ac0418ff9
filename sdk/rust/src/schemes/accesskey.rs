use super::{sorted::Sorted, Rules};
use crate::text::{Encoder, RFC_3986};
use crate::{dialect::Dialect, Algorithm};

const fn encoded(encoder: Encoder) -> Dialect {
    Dialect {
        encoder: Some(encoder),
        ..Dialect::VERBATIM
    }
}

static FIELDS: Sorted = Sorted {
    app_field: "AccessKeyId",
    channel_field: Some("channelId"),
    signature_field: "signature",
    before_secret: "&key=",
    forms_only: true,
    upper_case_hex: false,
    dialects: &[
        encoded(RFC_3986),
        encoded(Encoder("-_.~", "+")),        // Go, Python's quote_plus
        encoded(Encoder("-_.*", "+")),        // Java, Rust
        encoded(Encoder("-_.", "+")),         // PHP
        encoded(Encoder("-_.~*!'()", "%20")), // encodeURIComponent
        encoded(Encoder("-_.~/", "%20")),     // Python's quote
        encoded(Encoder("-_.*!()", "+")),     // C#
        encoded(Encoder("", "%20")),
    ],
};

pub static RULES: Rules = Rules {
    unit: 1,
    ahead: 300_000,
    behind: 300_000,
    claims_signature: false,
    uses_app_algorithm: true,
    algorithm: |_| Algorithm::Md5,
    sign: |message, signing| FIELDS.sign(message, signing),
    read: |message, _| FIELDS.read(message),
    is_signed_response: None,
};
