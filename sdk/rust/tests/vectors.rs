use saltgate::http::{HeaderName, Request};
use saltgate::{App, Scheme, Signer, Verifier};
use serde_json::{json, Value};

fn load(name: &str) -> Vec<Value> {
    let file = std::fs::read(format!("../../tests/vectors/{name}.json")).unwrap();
    serde_json::from_slice(&file).unwrap()
}

fn text(value: &Value) -> String {
    value.as_str().unwrap_or_default().into()
}

fn pairs(value: &Value) -> impl Iterator<Item = (String, Value)> + '_ {
    value
        .as_array()
        .into_iter()
        .flatten()
        .map(|pair| (text(&pair[0]), pair[1].clone()))
}

fn request_of(sent: &Value) -> Request<String> {
    let mut request = Request::builder()
        .method(&*text(&sent["method"]))
        .uri(text(&sent["target"]));
    for (name, value) in pairs(&sent["headers"]) {
        request = request.header(name, text(&value).as_bytes());
    }
    request.body(text(&sent["body"])).unwrap()
}

#[test]
fn sign_vectors() {
    let mut ran = 0;
    for vector in load("sign") {
        let field = |name: &str| text(&vector[name]);
        let is_response = field("scheme") == "appid-response";
        let Ok(scheme) = field("scheme")
            .trim_end_matches("-response")
            .parse::<Scheme>()
        else {
            continue;
        };
        let (is_php, signature) = (field("family") == "php", field("signature"));
        let algorithm = field("algorithm").parse().unwrap();
        let in_seconds = matches!(scheme, Scheme::AppId | Scheme::Rfc9421);
        let now = vector["time"].as_u64().unwrap_or(0) * if in_seconds { 1000 } else { 1 };
        let mut members: Value = pairs(&vector["params"]).collect();
        members["sign"] = json!(signature);
        let nonce = field("nonce") + &text(&members["nonce"]);
        let signer = Signer::new(vector["app"].as_str().unwrap_or("app1"), field("secret"))
            .scheme(scheme)
            .algorithm(algorithm)
            .channel(field("channel"))
            .with_params(vector["params"].is_array())
            .clock(move || now)
            .nonce(move || nonce.clone());

        if scheme == Scheme::Rfc9421 {
            let mut request = request_of(&vector["request"]);
            let mut expected = request.headers().clone();
            for (name, value) in pairs(&vector["added_headers"]) {
                expected.insert(
                    name.parse::<HeaderName>().unwrap(),
                    text(&value).parse().unwrap(),
                );
            }
            signer.sign(&mut request).unwrap();
            assert_eq!(request.headers(), &expected, "{vector}");
        } else if is_response {
            // We sign in upper case, so an answer in PHP's manner is not an answer to us.
            let signed = signer.sign(&mut Request::new("")).unwrap();
            let checked = signed.check_response(200, members.to_string().as_bytes());
            assert_eq!(checked.is_ok(), !is_php, "{vector}");
        } else if is_php {
            for (name, source) in [("appId", "app"), ("nonce", "nonce"), ("timestamp", "time")] {
                members[name] = vector[source].clone();
            }
            let app = App {
                secrets: vec![field("secret")],
                ..App::default()
            };
            let verifier = Verifier::new(scheme, move |_| Some(app.clone()))
                .algorithm(algorithm)
                .clock(move || now);
            assert_eq!(
                verifier.verify(&Request::new(members.to_string())).unwrap(),
                field("app")
            );
        } else {
            let escape = |text: String| -> String {
                text.bytes().map(|byte| format!("%{byte:02X}")).collect()
            };
            let query: Vec<_> = pairs(&vector["params"])
                .filter(|(_, value)| !value.is_null())
                .map(|(name, value)| format!("{}={}", escape(name), escape(text(&value))))
                .collect();
            let path = vector["path"].as_str().unwrap_or("/");
            let mut request = Request::get(format!("{path}?{}", query.join("&")))
                .body("")
                .unwrap();
            signer.sign(&mut request).unwrap();
            let made = match request.headers().get("Sign-sign") {
                Some(value) => value.to_str().ok(),
                None => request.uri().query().unwrap().rsplit('=').next(),
            };
            assert_eq!(made, Some(&*signature), "{vector}");
        }
        ran += 1;
    }
    assert!(ran >= 19, "only {ran} ran");
}

#[test]
fn verify_vectors() {
    let gateways_alone = [
        "no_route",
        "too_large",
        "path_not_permitted",
        "app_disabled",
        "app_expired",
    ];
    let mut ran = 0;
    for vector in load("verify") {
        let (route, sent, expected) = (
            &vector["route"],
            &vector["request"],
            text(&vector["expect"]),
        );
        let Ok(scheme) = text(&route["scheme"]).parse() else {
            continue;
        };
        let needs_ed25519 = vector["app"]["public-key"].is_string() && expected == "ok";
        if gateways_alone.contains(&&*expected)
            || needs_ed25519
            || route["path"] == "/**" && expected == "ambiguous_request"
        {
            continue;
        }
        let (code, now) = (
            text(&vector["app"]["app-code"]),
            vector["now"].as_u64().unwrap(),
        );
        let app = App {
            secrets: vec![text(&vector["app"]["secret-key"])],
            algorithm: text(&vector["app"]["algorithm"]).parse().ok(),
            channel: Some(text(&vector["app"]["channel-id"])),
        };
        let mut verifier = Verifier::new(scheme, move |asked| (asked == code).then(|| app.clone()))
            .path_template(text(&route["path"]))
            .with_params(route["with-params"] == true)
            .strict(route["strict"] == true)
            .clock(move || now);
        if let Some(single_use) = route["single-use"].as_bool() {
            verifier = verifier.single_use(single_use);
        }
        let verdict = verifier.verify(&request_of(sent));
        assert_eq!(
            verdict.map_or_else(|error| error.name, |_| "ok".into()),
            expected,
            "{}",
            vector["name"]
        );
        ran += 1;
    }
    assert!(ran >= 142, "only {ran} ran");
}
