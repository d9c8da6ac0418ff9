//! The text that RFC 9421 signs.

use crate::parameters::Message;

pub fn field(message: &Message, name: &str) -> Option<Vec<u8>> {
    let all = message.0.headers().get_all(name).iter();
    let values: Vec<_> = all.map(|value| value.as_bytes().trim_ascii()).collect();
    (!values.is_empty()).then(|| values.join(&b", "[..]))
}

fn component(message: &Message, name: &str, scheme: &str) -> Option<Vec<u8>> {
    let uri = message.0.uri();
    let target = || {
        uri.query()
            .map_or(uri.path().into(), |query| format!("{}?{query}", uri.path()))
    };
    let authority = || {
        // HTTP/2 has no Host header.
        let host = field(message, "host").or_else(|| Some(uri.authority()?.as_str().into()))?;
        let host = String::from_utf8(host).ok()?.to_ascii_lowercase();
        let usual_port = if scheme == "https" { ":443" } else { ":80" };
        Some(host.strip_suffix(usual_port).unwrap_or(&host).to_owned())
    };
    let value = match name {
        "@method" => message.0.method().to_string(),
        "@path" => uri.path().into(),
        "@query" => format!("?{}", uri.query().unwrap_or_default()),
        "@request-target" => target(),
        "@scheme" => scheme.into(),
        "@authority" => authority()?,
        "@target-uri" => format!("{scheme}://{}{}", authority()?, target()),
        _ => return field(message, name),
    };
    Some(value.into())
}

/// `None` if a component is absent.
pub fn base(message: &Message, names: &[&str], input: &str, scheme: &str) -> Option<Vec<u8>> {
    let mut text = Vec::new();
    for name in names {
        text.extend(format!("\"{name}\": ").bytes());
        text.extend(component(message, name, scheme)?);
        text.push(b'\n');
    }
    text.extend(format!("\"@signature-params\": {input}").bytes());
    Some(text)
}

#[test]
fn appendix_b_2_5() {
    let secret = ":uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==:";
    let secret: sfv::Item = sfv::Parser::new(secret).parse().unwrap();
    let request = http::Request::post("/foo?param=Value&Pet=dog")
        .header("Host", "example.com")
        .header("Date", "Tue, 20 Apr 2021 02:07:55 GMT")
        .header("Content-Type", "application/json")
        .body("")
        .unwrap();
    let input =
        r#"("date" "@authority" "content-type");created=1618884473;keyid="test-shared-secret""#;
    let base = base(
        &Message::of(&request),
        &["date", "@authority", "content-type"],
        input,
        "https",
    )
    .unwrap();
    let mac = crate::digest::hmac_sha256(secret.bare_item.as_byte_sequence().unwrap(), &base);
    assert_eq!(
        sfv::FieldType::serialize(&sfv::Item::new(mac.to_vec())),
        ":pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=:"
    );
}
