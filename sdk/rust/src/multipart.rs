//! As strict as the gateway: what two parsers could read differently is refused.

use crate::parameters::{Kind, Parameter};
use crate::text::{cut, is_token, split, split_once};
use std::collections::HashMap;

type Fields<'a> = HashMap<Vec<u8>, &'a [u8]>;

fn need(holds: bool) -> Option<()> {
    holds.then_some(())
}

fn add<'a>(fields: &mut Fields<'a>, name: &[u8], value: &'a [u8]) -> Option<()> {
    need(is_token(name) && fields.insert(name.to_ascii_lowercase(), value).is_none())
}

/// Such as `size` or `modification-date`, in which no parser can find a name.
fn is_remark(name: &[u8], value: &[u8]) -> bool {
    split_once(name, b"name").is_none() && !value.iter().any(|byte| b";=\\".contains(byte))
}

fn attributes(mut text: &[u8]) -> Option<Fields<'_>> {
    let mut fields = Fields::new();
    while !text.trim_ascii().is_empty() {
        let (name, rest) = split_once(text.trim_ascii_start(), b"=")?;
        let (value, rest) = if let Some(inside) = rest.strip_prefix(b"\"") {
            let mut end = 0;
            while *inside.get(end)? != b'"' {
                end += 1 + usize::from(inside[end] == b'\\');
            }
            (&inside[..end], &inside[end + 1..])
        } else {
            need(!rest.starts_with(b"'"))?;
            rest.split_at(
                rest.iter()
                    .take_while(|byte| !b"\";, \t".contains(byte))
                    .count(),
            )
        };
        add(&mut fields, name, value)?;
        let (gap, next) = cut(rest, b";");
        need(gap.trim_ascii().is_empty())?;
        text = next;
    }
    Some(fields)
}

fn part(text: &[u8]) -> Option<Parameter> {
    let (head, value) = split_once(
        text.strip_prefix(b"\r\n")?.strip_suffix(b"\r\n")?,
        b"\r\n\r\n",
    )?;
    let mut headers = Fields::new();
    for line in split(head, b"\r\n") {
        need(!line.iter().any(|byte| b"\r\n\0".contains(byte)))?;
        let (name, value) = split_once(line, b":")?;
        add(&mut headers, name, value.trim_ascii())?;
    }
    let (disposition, rest) = cut(headers.get(&b"content-disposition"[..])?, b";");
    let mut attributes = attributes(rest)?;
    let [name, file, extended] =
        ["name", "filename", "filename*"].map(|key| attributes.remove(key.as_bytes()));
    attributes.retain(|key, text| !(is_remark(key, text) && (file.is_some() || key == b"size")));
    let name = name.filter(|name| !name.contains(&b'\\'))?.to_vec();
    need(disposition.trim_ascii().eq_ignore_ascii_case(b"form-data") && attributes.is_empty())?;
    if file.or(extended).is_some() {
        need(!file?.is_empty() || value.is_empty())?;
        return Some(Parameter {
            name,
            value: Vec::new(),
            kind: Kind::Opaque,
        });
    }
    if let Some(encoding) = headers.get(&b"content-transfer-encoding"[..]) {
        need(matches!(
            &encoding.to_ascii_lowercase()[..],
            b"binary" | b"7bit" | b"8bit"
        ))?;
    }
    Some(Parameter {
        name,
        value: value.to_vec(),
        kind: Kind::Text,
    })
}

/// `None` if it is malformed.
pub fn read(body: &[u8], type_attributes: &[u8]) -> Option<Vec<Parameter>> {
    let boundary = attributes(type_attributes)?.remove(&b"boundary"[..])?;
    let mentions = |text: &[u8]| split(&text.to_ascii_lowercase(), b"boundary").len();
    need((1..=70).contains(&boundary.len()) && !boundary.contains(&b'\\'))?;
    need(mentions(type_attributes) == 1 + mentions(boundary))?;
    let [before, parts @ .., after] = &split(body, &[b"--", boundary].concat())[..] else {
        return None;
    };
    need(before.trim_ascii().is_empty() && after.trim_ascii_end() == b"--")?;
    parts.iter().map(|text| part(text)).collect()
}
