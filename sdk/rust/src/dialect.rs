use crate::parameters::{Kind, Parameter, Parameters};
use crate::text::{cut, has_separator, quoted, Encoder};
use crate::{Error, Result};

/// How one family of clients writes its parameters.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub leaves_out: fn(&Parameter) -> bool,
    pub respell: fn(&Parameter) -> Option<String>,
    pub encoder: Option<Encoder>,
    pub trims_ampersands: bool,
}

impl Dialect {
    pub const VERBATIM: Self = Self {
        leaves_out: |_| false,
        respell: |_| None,
        encoder: None,
        trims_ampersands: false,
    };

    fn signs(&self, parameter: &Parameter) -> bool {
        parameter.is_scalar() && !(self.leaves_out)(parameter)
    }

    pub fn write(&self, parameters: &Parameters) -> Vec<u8> {
        let encode = |text: &[u8]| {
            self.encoder
                .map_or_else(|| text.to_vec(), |encoder| encoder.encode(text).into())
        };
        let mut pairs = Vec::new();
        for each in parameters.list.iter().filter(|each| self.signs(each)) {
            let respelled = (self.respell)(each);
            let value = respelled.as_ref().map_or(&each.value[..], String::as_bytes);
            pairs.push([encode(&each.name), encode(value)].join(&b'='));
        }
        let mut text = pairs.join(&b'&');
        while self.trims_ampersands && text.ends_with(b"&") {
            text.pop();
        }
        text
    }

    /// Refuses names that would let the text stand for other parameters too.
    pub fn check_names(&self, Parameters { list, .. }: &Parameters) -> Result<()> {
        for (index, each) in list.iter().enumerate() {
            if self.encoder.is_none() && has_separator(&each.name) {
                return Err(Error::ambiguous(&each.name, "holds '&' or '='; rename it."));
            }
            let twin = list.get(index + 1).filter(|next| next.name == each.name);
            if twin.is_some_and(|twin| self.signs(twin) != self.signs(each)) {
                return Err(Error::ambiguous(
                    &each.name,
                    "has a signed and an unsigned value; drop one.",
                ));
            }
        }
        Ok(())
    }

    /// Names what could change without changing the text, if anything could.
    pub fn uncovered(&self, parameters: &Parameters) -> Option<String> {
        if parameters.body_uncovered {
            return Some("the body".into());
        }
        let loose = parameters.list.iter().find(|each| {
            each.kind == Kind::Opaque
                || !self.signs(each) && !each.value.is_empty()
                || self.encoder.is_none() && cut(&each.value, b"&").1.contains(&b'=')
        });
        let last = parameters.list.iter().rfind(|each| self.signs(each));
        let trimmed = last.filter(|last| self.trims_ampersands && last.value.ends_with(b"&"));
        loose.or(trimmed).map(|each| quoted(&each.name))
    }
}
