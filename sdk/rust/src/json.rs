use crate::parameters::{Kind, Parameter};
use crate::{text::without_bom, Error, Result};
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::{collections::HashSet, fmt};

/// Unlike a map, this keeps a member that is given twice.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(
        self,
        mut map: A,
    ) -> std::result::Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

/// The top-level members, with numbers as they were written. `None` if it is no object.
pub fn read(body: &[u8]) -> Result<Option<Vec<Parameter>>> {
    let broken = |_| {
        Error::new(
            "malformed_request",
            "The body is not JSON; send one value, in UTF-8.",
        )
    };
    let whole: &RawValue = serde_json::from_slice(without_bom(body)).map_err(broken)?;
    if !whole.get().starts_with('{') {
        return Ok(None);
    }
    let (mut list, mut seen) = (Vec::new(), HashSet::new());
    let mut parser = serde_json::Deserializer::from_str(whole.get());
    for (name, raw) in parser.deserialize_map(Members).map_err(broken)? {
        let raw = raw.get();
        let (kind, value) = match raw.as_bytes()[0] {
            b'"' => (Kind::Text, serde_json::from_str(raw).map_err(broken)?),
            b'{' | b'[' => (Kind::Opaque, String::new()),
            b'n' => (Kind::Null, String::new()),
            b't' | b'f' => (Kind::Boolean, raw.into()),
            _ => (Kind::Number, raw.into()),
        };
        if !seen.insert(name.clone()) {
            return Err(Error::twice(name.as_bytes()));
        }
        list.push(Parameter {
            name: name.into(),
            value: value.into(),
            kind,
        });
    }
    Ok(Some(list))
}

/// Respells a decimal as Java prints a double, on its text, so that the value cannot change.
pub fn java_number(number: &[u8]) -> Option<String> {
    let number = std::str::from_utf8(number)
        .ok()
        .filter(|text| text.contains(['.', 'e', 'E']))?;
    let (sign, number) = number.split_at(usize::from(number.starts_with('-')));
    let (mantissa, stated) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let all = [whole, fraction].concat();
    let significant = all.trim_start_matches('0');
    let digits = significant.trim_end_matches('0');
    let power = i64::from(stated.parse::<i32>().ok()?) + significant.len() as i64
        - fraction.len() as i64
        - 1;
    let pointed = |at: usize| {
        let (whole, fraction) = digits.split_at(at.min(digits.len()));
        format!("{sign}{whole:0<at$}.{fraction:0<1}")
    };
    Some(match power {
        _ if digits.is_empty() => pointed(1),
        -3..=-1 => format!("{sign}0.{}{digits}", "0".repeat((-power - 1) as usize)),
        0..=6 => pointed(power as usize + 1),
        _ => format!("{}E{power}", pointed(1)),
    })
}

#[test]
fn numbers_are_respelled_as_in_java() {
    for (sent, respelled) in [
        ("100.50", "100.5"),
        ("1e2", "100.0"),
        ("0.0001", "1.0E-4"),
        ("0.0010", "0.001"),
        ("12345678.9", "1.23456789E7"),
        ("-0.00", "-0.0"),
    ] {
        assert_eq!(java_number(sent.as_bytes()).unwrap(), respelled);
    }
    assert_eq!(java_number(b"10"), None);
}
