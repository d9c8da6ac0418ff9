use md5::{Digest, Md5};
use saltgate::{http::Request, App, Cause, Error, NonceStore, Scheme, Signer, Verifier};

const START: u64 = 1_767_225_600_000;

fn signer(scheme: Scheme) -> Signer {
    Signer::new("app1", "s3cr3t").scheme(scheme).clock(|| START)
}

fn app() -> App {
    App {
        secrets: vec!["older".into(), "s3cr3t".into()],
        ..App::default()
    }
}

fn verifier(scheme: Scheme, now: u64) -> Verifier {
    Verifier::new(scheme, |code| (code == "app1").then(app))
        .single_use(true)
        .clock(move || now)
}

fn signed(scheme: Scheme) -> Request<&'static str> {
    let mut request = Request::new("");
    signer(scheme).sign(&mut request).unwrap();
    request
}

fn verdict<T>(result: Result<T, Error>) -> String {
    result.map_or_else(|error| error.name, |_| "ok".into())
}

#[test]
fn window_edges_and_replays() {
    for (scheme, ahead, behind) in [
        (Scheme::Header, 60_000, 1_800_000),
        (Scheme::AppId, 300_000, 300_000),
        (Scheme::AccessKey, 300_000, 300_000),
    ] {
        let request = signed(scheme);
        let at = |now| verdict(verifier(scheme, now).verify(&request));
        assert_eq!(at(START - ahead - 1), "not_yet_valid");
        assert_eq!(at(START + behind + 1), "expired");
        for edge in [START - ahead, START + behind] {
            let verifier = verifier(scheme, edge);
            assert_eq!(verifier.verify(&request).unwrap(), "app1");
            assert_eq!(verdict(verifier.verify(&request)), "replayed");
        }
    }
}

#[test]
fn a_signature_that_held_is_spent_by_its_refusal() {
    let mut sent = Request::get("/a?memo=x%26money%3D9").body("").unwrap();
    signer(Scheme::AppId).sign(&mut sent).unwrap();
    let cut = sent.uri().to_string().replace("%26money%3D", "&money=");
    let cut = Request::get(cut).body("").unwrap();
    let verifier = verifier(Scheme::AppId, START).strict(true);
    assert_eq!(
        [&sent, &sent, &cut].map(|request| verdict(verifier.verify(request))),
        ["unsigned_content", "unsigned_content", "replayed"]
    );
}

#[test]
fn a_broken_store_or_an_empty_secret_lets_nothing_through() {
    struct Broken;
    impl NonceStore for Broken {
        fn claim(&self, _: &str, _: u64, _: u64) -> Result<bool, Cause> {
            Err("down".into())
        }
    }
    let verifier = verifier(Scheme::AppId, START).nonces(std::sync::Arc::new(Broken));
    assert_eq!(
        verdict(verifier.verify(&signed(Scheme::AppId))),
        "unavailable"
    );
    let query = format!("appId=x&nonce=n&timestamp={}", START / 1000);
    let request = Request::get(format!("/?{query}&sign={:x}", Md5::digest(&query))).body("");
    assert_eq!(verdict(verifier.verify(&request.unwrap())), "bad_signature");
}

#[test]
fn the_signer_refuses_what_the_gateway_would() {
    for (target, media, body, expected) in [
        ("/?a=%zz", "", "", "malformed_request"),
        ("/?nonce=1", "", "", "ambiguous_request"),
        ("/?sign=", "", "", "ambiguous_request"),
        ("/?a=1", "", r#"{"a":2}"#, "ambiguous_request"),
        ("/", "", r#"{"a":"\ud83d"}"#, "malformed_request"),
        (
            "/",
            "multipart/form-data; boundary=b",
            "--b\r\n\r\n--b--",
            "malformed_request",
        ),
        ("/", "text/xml", "<a/>", "unsupported_body"),
    ] {
        let mut request = Request::post(target)
            .header("Content-Type", media)
            .body(body)
            .unwrap();
        assert_eq!(
            verdict(signer(Scheme::AppId).sign(&mut request)),
            expected,
            "{target} {body}"
        );
        assert_eq!(request.uri(), target);
    }
}

#[test]
fn a_response_must_be_signed_for_its_request() {
    let check = |is_on, status, body: &str| {
        let signer = signer(Scheme::AppId)
            .nonce(|| "n1".into())
            .check_response(is_on);
        let signed = signer.sign(&mut Request::new("")).unwrap();
        verdict(signed.check_response(status, body.as_bytes()))
    };
    let answer = |nonce| {
        let sign = Md5::digest(format!("code=0&nonce={nonce}s3cr3t"));
        format!(r#"{{"code":0,"nonce":"{nonce}","sign":"{sign:X}"}}"#)
    };
    assert_eq!(check(true, 200, &answer("n1")), "ok");
    assert_eq!(check(true, 200, &answer("n2")), "bad_response");
    assert_eq!(check(true, 200, "plain"), "bad_response");
    assert_eq!(check(true, 500, "plain"), "ok");
    assert_eq!(check(false, 200, "plain"), "ok");
}

#[test]
fn secrets_are_not_printed() {
    assert!(!format!("{:?} {:?}", signer(Scheme::AppId), app()).contains("s3cr3t"));
}

#[cfg(feature = "reqwest")]
#[test]
fn a_redirect_is_not_followed() {
    use std::io::{BufRead, BufReader, Write};
    let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for stream in listener.incoming() {
            let mut stream = stream.unwrap();
            BufReader::new(&stream)
                .lines()
                .find(|line| line.as_ref().unwrap().is_empty());
            stream
                .write_all(b"HTTP/1.0 302 Found\r\nLocation: /moved\r\n\r\n")
                .unwrap();
        }
    });
    let client = saltgate::Client::new(
        signer(Scheme::Header),
        reqwest::Client::builder().no_proxy(),
    )
    .unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .unwrap();
    let response = runtime.block_on(client.send(client.request(reqwest::Method::GET, url)));
    assert_eq!(response.unwrap().status(), 302);
}

#[test]
fn strict_rfc9421_wants_the_content_type() {
    let mut request = Request::post("/").body("{}").unwrap();
    Signer::new("app", "key")
        .scheme(Scheme::Rfc9421)
        .sign(&mut request)
        .unwrap();
    request
        .headers_mut()
        .insert("Content-Type", "application/json".parse().unwrap());
    let find = |_: &str| {
        Some(App {
            secrets: vec!["key".into()],
            ..App::default()
        })
    };
    let (lax, strict) = (
        Verifier::new(Scheme::Rfc9421, find),
        Verifier::new(Scheme::Rfc9421, find).strict(true),
    );
    assert_eq!(
        strict.verify(&request).unwrap_err().name,
        "unsigned_content"
    );
    assert_eq!(lax.verify(&request).unwrap(), "app");
    assert_eq!(lax.verify(&request).unwrap_err().name, "replayed");
}
