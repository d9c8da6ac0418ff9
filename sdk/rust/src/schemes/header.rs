use super::{required, Offer, Proof, Route, Rules, Signing};
use crate::parameters::{Kind, Message, Parameters};
use crate::{dialect::Dialect, json::java_number, text::percent_decode, Algorithm, Error, Result};

const PLAIN: Dialect = Dialect {
    leaves_out: |each| each.value.is_empty(),
    ..Dialect::VERBATIM
};
const JAVA: Dialect = Dialect {
    respell: |each| (each.kind == Kind::Number).then(|| java_number(&each.value))?,
    ..PLAIN
};

pub static RULES: Rules = Rules {
    unit: 1,
    ahead: 60_000,
    behind: 1_800_000,
    claims_signature: false,
    uses_app_algorithm: false,
    algorithm: |route| {
        if route.with_params {
            Algorithm::Sm3
        } else {
            Algorithm::Sha256
        }
    },
    sign,
    read,
    is_signed_response: None,
};

fn covered(message: &Message, route: &Route) -> Result<Parameters> {
    if !route.with_params {
        return Ok(Parameters::default());
    }
    let all = message.parameters(false)?;
    PLAIN.check_names(&all)?;
    Ok(all)
}

/// A pattern with a wildcard is no template.
fn usual_path(message: &Message, Route { template, .. }: &Route) -> String {
    if template.is_empty() || template.contains(['*', '?']) {
        return message.0.uri().path().into();
    }
    template.clone()
}

/// Text that can be decoded again could stand for two paths.
fn is_decoded_form(path: &[u8], sent: &[u8]) -> bool {
    percent_decode(sent, b'+').is_some_and(|decoded| decoded == path)
        && percent_decode(path, b'+').is_none_or(|again| again == path)
}

fn sign(message: &mut Message, signing: &Signing) -> Result<()> {
    let Signing {
        route,
        key,
        app,
        time,
        ..
    } = *signing;
    let path = usual_path(message, route);
    let before = [&PLAIN.write(&covered(message, route)?), app.as_bytes()].concat();
    let signature = key.digest(&before, [&path, time].concat().as_bytes());
    for (name, value) in [
        ("sign-appcode", app),
        ("sign-time", time),
        ("sign-path", &path),
        ("sign-sign", &signature),
    ] {
        let value = http::HeaderValue::from_bytes(value.as_bytes()).map_err(|_| {
            Error::new(
                "bad_options",
                format!("{name} would hold a control character; remove it."),
            )
        })?;
        message.0.headers_mut().insert(name, value);
    }
    Ok(())
}

fn read(message: &Message, route: &Route) -> Result<Offer> {
    let (app, time) = (
        message.header("Sign-appCode")?,
        message.header("Sign-time")?,
    );
    let (signature, stated) = (message.header("Sign-sign")?, message.header("Sign-path")?);
    let covered = covered(message, route)?;
    let (usual, sent) = (
        usual_path(message, route),
        message.0.uri().path().as_bytes(),
    );
    let path = if stated.is_empty() {
        usual.as_bytes()
    } else {
        stated
    };
    let (code, with_path) = (app.to_vec(), [path, time].concat());
    let without_path = route.with_params.then(|| time.to_vec());
    Ok(Offer {
        app: required("Sign-appCode", app)?,
        time: required("Sign-time", time)?,
        signature: required("Sign-sign", signature)?,
        deadline: None,
        nonce: None,
        channel: None,
        path_fits: path == usual.as_bytes() || path == sent || is_decoded_form(path, sent),
        prove: Box::new(move |key, signature| {
            [PLAIN, JAVA].iter().find_map(|dialect| {
                let before = [&dialect.write(&covered)[..], &code].concat();
                let uncovered = if key.matches(&before, &with_path, signature) {
                    dialect.uncovered(&covered)
                } else if key.matches(&before, without_path.as_ref()?, signature) {
                    Some("the path".into())
                } else {
                    return None;
                };
                Some(Proof {
                    uncovered,
                    verdict: Ok(()),
                })
            })
        }),
    })
}
