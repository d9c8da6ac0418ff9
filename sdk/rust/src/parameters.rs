use crate::error::ensure;
use crate::text::{cut, is_token, percent_decode, split, without_bom};
use crate::{json, multipart, Error, Result};
use std::collections::BTreeMap;

const FORM: &[u8] = b"application/x-www-form-urlencoded";
const MULTIPART: &[u8] = b"multipart/form-data";
/// Clients also put a charset's name in Content-Encoding. These keep ASCII as it is.
const PLAIN_ENCODINGS: &str = "identity utf-8 utf8 us-ascii ascii iso-8859-1 latin1 \
    windows-1252 gbk gb2312 gb18030 big5 shift_jis euc-jp euc-kr";

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Number,
    Boolean,
    Null,
    /// A file, an object or an array.
    Opaque,
}

pub struct Parameter {
    pub name: Vec<u8>,
    pub value: Vec<u8>,
    pub kind: Kind,
}

impl Parameter {
    pub fn is_scalar(&self) -> bool {
        !matches!(self.kind, Kind::Null | Kind::Opaque)
    }
}

#[derive(Default)]
pub struct Parameters {
    /// Sorted by name.
    pub list: Vec<Parameter>,
    pub body_uncovered: bool,
}

impl Parameters {
    /// `body` is `None` if it is uncovered.
    pub fn merge(query: Vec<Parameter>, body: Option<Vec<Parameter>>) -> Result<Self> {
        let mut merged = Self {
            list: Vec::new(),
            body_uncovered: body.is_none(),
        };
        let mut by_name = BTreeMap::<_, [Vec<Parameter>; 2]>::new();
        for (place, list) in [query, body.unwrap_or_default()].into_iter().enumerate() {
            for each in list {
                by_name.entry(each.name.clone()).or_default()[place].push(each);
            }
        }
        for (name, [mut query, mut body]) in by_name {
            match (&query[..], &mut body[..]) {
                ([], _) | (_, []) => {}
                ([one], [twin]) if twin.is_scalar() && one.value == twin.value => {
                    // The query's copy is text, so the body's may not be read more loosely.
                    if twin.kind == Kind::Boolean {
                        twin.kind = Kind::Text;
                    }
                    query.clear();
                }
                _ => {
                    return Err(Error::ambiguous(
                        &name,
                        "differs between the query and the body; send it in one place.",
                    ))
                }
            }
            merged.list.extend(query.into_iter().chain(body));
        }
        Ok(merged)
    }

    /// Empty if it is absent.
    pub fn single(&self, name: &str) -> Result<Vec<u8>> {
        let named = self.list.iter().filter(|each| each.name == name.as_bytes());
        only(name, named.map(|each| &each.value[..])).map(Vec::from)
    }

    pub fn remove(&mut self, name: &str) {
        self.list.retain(|each| each.name != name.as_bytes());
    }
}

fn only<'a>(name: &str, mut values: impl Iterator<Item = &'a [u8]>) -> Result<&'a [u8]> {
    match (values.next(), values.next()) {
        (first, None) => Ok(first.unwrap_or_default()),
        _ => Err(Error::twice(name.as_bytes())),
    }
}

fn read_form(form: &[u8]) -> Result<Vec<Parameter>> {
    let decode = |text| {
        percent_decode(text, b' ').ok_or_else(|| {
            Error::new(
                "malformed_request",
                "A percent escape is broken; send '%' as %25.",
            )
        })
    };
    let read = |pair| {
        let (name, value) = cut(pair, b"=");
        Ok(Parameter {
            name: decode(name)?,
            value: decode(value)?,
            kind: Kind::Text,
        })
    };
    split(form, b"&")
        .into_iter()
        .filter(|pair| !pair.is_empty())
        .map(read)
        .collect()
}

/// A request as the schemes read it.
pub struct Message<'a>(pub http::Request<&'a [u8]>);

impl<'a> Message<'a> {
    pub fn of(request: &'a http::Request<impl AsRef<[u8]>>) -> Self {
        let mut copy = http::Request::new(request.body().as_ref());
        *copy.method_mut() = request.method().clone();
        *copy.uri_mut() = request.uri().clone();
        *copy.headers_mut() = request.headers().clone();
        Self(copy)
    }

    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> Result<&[u8]> {
        only(
            name,
            self.0
                .headers()
                .get_all(name)
                .iter()
                .map(|value| value.as_bytes()),
        )
    }

    /// Adds text that is already encoded to the query.
    pub fn append_query(&mut self, text: &str) -> Result<()> {
        let uri = self.0.uri();
        let mark = if uri.query().is_some() { '&' } else { '?' };
        *self.0.uri_mut() = format!("{uri}{mark}{text}").parse().map_err(|cause| {
            Error::new("malformed_request", "The URL is too long; shorten it.").because(cause)
        })?;
        Ok(())
    }

    pub fn parameters(&self, forms_only: bool) -> Result<Parameters> {
        let query = read_form(self.0.uri().query().unwrap_or_default().as_bytes())?;
        Parameters::merge(query, self.body_parameters(forms_only)?)
    }

    fn body_parameters(&self, forms_only: bool) -> Result<Option<Vec<Parameter>>> {
        let (media, attributes) = cut(self.header("Content-Type")?, b";");
        let (media, body) = (&media.trim_ascii().to_ascii_lowercase()[..], *self.0.body());
        if body.is_empty() {
            return Ok(Some(Vec::new()));
        }
        let (major, minor) = cut(media, b"/");
        let is_type = media.is_empty() || is_token(major) && (minor.is_empty() || is_token(minor));
        ensure(
            is_type,
            "malformed_request",
            "The Content-Type is broken; send one media type.",
        )?;
        if forms_only && media != FORM && media != MULTIPART {
            return Ok(None);
        }
        for coding in self.0.headers().get_all("Content-Encoding") {
            let is_plain = coding.is_empty()
                || PLAIN_ENCODINGS
                    .split(' ')
                    .any(|name| coding.as_bytes().eq_ignore_ascii_case(name.as_bytes()));
            ensure(
                is_plain,
                "unsupported_body",
                "A signed body is encoded; send it uncompressed.",
            )?;
        }
        match (media, without_bom(body).trim_ascii_start().first()) {
            (MULTIPART, _) => multipart::read(body, attributes).map(Some).ok_or_else(|| {
                let advice = "The multipart body is broken; give each part one plain name=\"…\".";
                Error::new("malformed_request", advice)
            }),
            (FORM, Some(b'{' | b'[')) => Err(Error::new(
                "ambiguous_request",
                "JSON is typed as a form; use application/json.",
            )),
            (FORM, _) => read_form(body).map(Some),
            (b"application/json", _) | (b"" | b"text/plain", Some(b'{')) => json::read(body),
            _ if media.ends_with(b"+json") => json::read(body),
            _ => Err(Error::new(
                "unsupported_body",
                "This body cannot be signed; send JSON or a form.",
            )),
        }
    }
}
