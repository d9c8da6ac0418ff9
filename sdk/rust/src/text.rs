//! Text stays bytes, so that forms which are not UTF-8 verify too.

pub fn split_once<'a>(text: &'a [u8], mark: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let at = text.windows(mark.len()).position(|each| each == mark)?;
    Some((&text[..at], &text[at + mark.len()..]))
}

/// Without the mark, all the text comes first.
pub fn cut<'a>(text: &'a [u8], mark: &[u8]) -> (&'a [u8], &'a [u8]) {
    split_once(text, mark).unwrap_or((text, b""))
}

pub fn split<'a>(mut text: &'a [u8], mark: &[u8]) -> Vec<&'a [u8]> {
    let mut pieces = Vec::new();
    while let Some((piece, rest)) = split_once(text, mark) {
        pieces.push(piece);
        text = rest;
    }
    pieces.push(text);
    pieces
}

pub fn is_token(text: &[u8]) -> bool {
    let fits = |byte: &u8| byte.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(byte);
    !text.is_empty() && text.iter().all(fits)
}

pub fn has_separator(text: &[u8]) -> bool {
    text.contains(&b'&') || text.contains(&b'=')
}

pub fn without_bom(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text)
}

pub fn quoted(text: &[u8]) -> String {
    format!("{:?}", String::from_utf8_lossy(&text[..text.len().min(64)]))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn percent_decode(text: &[u8], plus: u8) -> Option<Vec<u8>> {
    let (mut bytes, mut out) = (text.iter().copied(), Vec::new());
    while let Some(byte) = bytes.next() {
        let mut digit = || char::from(bytes.next()?).to_digit(16);
        out.push(match byte {
            b'%' => (digit()? * 16 + digit()?) as u8,
            b'+' => plus,
            _ => byte,
        });
    }
    Some(out)
}

/// The punctuation that is left bare, and the spelling of a space.
#[derive(Clone, Copy)]
pub struct Encoder(pub &'static str, pub &'static str);

pub const RFC_3986: Encoder = Encoder("-_.~", "%20");

impl Encoder {
    pub fn encode(self, text: impl AsRef<[u8]>) -> String {
        let mut out = String::new();
        for &byte in text.as_ref() {
            if byte.is_ascii_alphanumeric() || self.0.as_bytes().contains(&byte) {
                out.push(byte.into());
            } else if byte == b' ' {
                out.push_str(self.1);
            } else {
                out.push_str(&format!("%{byte:02X}"));
            }
        }
        out
    }
}
