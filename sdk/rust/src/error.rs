use std::fmt;

/// A failure of the network or of a nonce store.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// A refusal by a gateway, a signer or a verifier.
#[derive(Debug)]
pub struct Error {
    /// The gateway's `error`, such as `bad_signature`, or else `bad_response`, `bad_options` or
    /// `transport`.
    pub name: String,
    pub status: u16,
    pub message: String,
    cause: Option<Cause>,
}

impl Error {
    pub(crate) fn new(name: &str, message: impl Into<String>) -> Self {
        let status = match name {
            "malformed_request" | "ambiguous_request" => 400,
            "unsupported_body" => 415,
            "bad_options" => 500,
            "bad_response" | "transport" => 502,
            "unavailable" => 503,
            _ => 401,
        };
        Self {
            name: name.into(),
            status,
            message: message.into(),
            cause: None,
        }
    }

    pub(crate) fn because(mut self, cause: impl Into<Cause>) -> Self {
        self.cause = Some(cause.into());
        self
    }

    pub(crate) fn ambiguous(name: &[u8], fault: &str) -> Self {
        Self::new(
            "ambiguous_request",
            format!("{} {fault}", crate::text::quoted(name)),
        )
    }

    pub(crate) fn twice(name: &[u8]) -> Self {
        Self::ambiguous(name, "is given twice; send it once.")
    }
}

pub(crate) fn ensure(holds: bool, name: &str, message: &str) -> crate::Result<()> {
    holds.then_some(()).ok_or_else(|| Error::new(name, message))
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}: {}", self.name, self.message)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        self.cause.as_deref().map(|cause| cause as _)
    }
}
