use crate::schemes::{Offer, Route};
use crate::{digest::Key, error::ensure, parameters::Message, text::RFC_3986};
use crate::{system_clock, Algorithm, Clock, Error, MemoryStore, NonceStore, Result, Scheme};
use std::{fmt, sync::Arc, time::Duration};

/// What a verifier knows of a caller.
#[derive(Clone, Default)]
pub struct App {
    /// Any of them may have signed.
    pub secrets: Vec<String>,
    /// For `appid` and `accesskey`.
    pub algorithm: Option<Algorithm>,
    /// By default the app's code.
    pub channel: Option<String>,
}

impl fmt::Debug for App {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("App")
            .field("channel", &self.channel)
            .finish_non_exhaustive()
    }
}

type FindApp = Box<dyn Fn(&str) -> Option<App> + Send + Sync>;

/// Checks one route's requests.
pub struct Verifier {
    scheme: Scheme,
    find_app: FindApp,
    algorithm: Option<Algorithm>,
    route: Route,
    strict: bool,
    ttl: Option<u64>,
    clock: Clock,
    nonces: Arc<dyn NonceStore>,
}

impl Verifier {
    pub fn new(
        scheme: Scheme,
        find_app: impl Fn(&str) -> Option<App> + Send + Sync + 'static,
    ) -> Self {
        Self {
            scheme,
            find_app: Box::new(find_app),
            algorithm: None,
            route: Route::default(),
            strict: false,
            ttl: None,
            clock: Box::new(system_clock),
            nonces: Arc::new(MemoryStore::default()),
        }
    }

    /// Where the app does not decide; by default the scheme's own.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = Some(algorithm);
        self
    }

    /// `header`: the signature covers the parameters.
    pub fn with_params(mut self, with_params: bool) -> Self {
        self.route.with_params = with_params;
        self
    }

    /// `header`: the route's template, such as `/api/orders/{id}`.
    pub fn path_template(mut self, template: impl Into<String>) -> Self {
        self.route.template = template.into();
        self
    }

    /// Refuses content that the signature does not cover.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// `header`: accepts each signature once (by default, no). `rfc9421`: demands a nonce (by
    /// default, yes).
    pub fn single_use(mut self, single_use: bool) -> Self {
        self.route.single_use = Some(single_use);
        self
    }

    /// How old a request may be. Verifiers that share a store need the same.
    pub fn ttl(mut self, ttl: Duration) -> Self {
        self.ttl = Some(ttl.as_millis().try_into().unwrap_or(u64::MAX));
        self
    }

    /// Unix milliseconds.
    pub fn clock(mut self, clock: impl Fn() -> u64 + Send + Sync + 'static) -> Self {
        self.clock = Box::new(clock);
        self
    }

    /// By default a [`MemoryStore`] of its own.
    pub fn nonces(self, nonces: Arc<dyn NonceStore>) -> Self {
        Self { nonces, ..self }
    }

    /// Gives the verified app's code.
    pub fn verify(&self, request: &http::Request<impl AsRef<[u8]>>) -> Result<String> {
        let (rules, now) = (self.scheme.rules(), (self.clock)());
        let offer = (rules.read)(&Message::of(request), &self.route)?;
        let expires = self.check_time(&offer.time, now)?;
        ensure(
            offer.deadline.is_none_or(|last| now <= last),
            "expired",
            "The time in expires has passed; sign afresh.",
        )?;
        ensure(
            offer.path_fits,
            "path_mismatch",
            "Sign-path is another path; send the request's own, or its template.",
        )?;
        match self.check_signature(&offer) {
            Ok(app) => self.spend(&offer, expires, now).map(|()| app.into()),
            Err(refusal) => {
                // The signature held, so it is spent, lest a changed copy pass.
                if matches!(&*refusal.name, "unsigned_content" | "channel_mismatch") {
                    let _ = self.spend(&offer, expires, now);
                }
                Err(refusal)
            }
        }
    }

    fn spend(&self, offer: &Offer, expires: u64, now: u64) -> Result<()> {
        let (rules, app) = (self.scheme.rules(), RFC_3986.encode(&offer.app));
        let claim = |what: &str, value: &[u8]| {
            let key = format!("{what}:{app}:{}", RFC_3986.encode(value));
            let is_free = self.nonces.claim(&key, expires, now).map_err(|cause| {
                Error::new("unavailable", "The nonce store failed; try again.").because(cause)
            })?;
            ensure(
                is_free,
                "replayed",
                "This request has been used; sign afresh.",
            )
        };
        if rules.claims_signature || self.route.single_use == Some(true) && offer.nonce.is_none() {
            claim("signature", &offer.signature.to_ascii_lowercase())?;
        }
        if let Some(nonce) = &offer.nonce {
            claim("nonce", nonce)?;
        }
        Ok(())
    }

    /// Gives the last moment of the request's window.
    fn check_time(&self, text: &[u8], now: u64) -> Result<u64> {
        let is_plain = text.len() <= 18
            && text.iter().all(u8::is_ascii_digit)
            && !matches!(text, [b'0', _, ..]);
        ensure(
            is_plain,
            "bad_timestamp",
            "Send Unix time with no sign or leading zero.",
        )?;
        let rules = self.scheme.rules();
        let stated = text
            .iter()
            .fold(0, |sum, digit| sum * 10 + u64::from(digit - b'0'));
        let time = stated.saturating_mul(rules.unit);
        let expires = time.saturating_add(self.ttl.unwrap_or(rules.behind));
        ensure(
            now <= expires,
            "expired",
            "The request is too old; check the clock and the time's unit.",
        )?;
        ensure(
            time.saturating_sub(now) <= rules.ahead,
            "not_yet_valid",
            "The time is ahead; check the clock and the time's unit.",
        )?;
        Ok(expires)
    }

    fn check_signature<'a>(&self, offer: &'a Offer) -> Result<&'a str> {
        let rules = self.scheme.rules();
        let code = std::str::from_utf8(&offer.app).ok();
        let mut app = code.and_then(&self.find_app).unwrap_or_default();
        let chosen = app
            .algorithm
            .filter(|_| rules.uses_app_algorithm)
            .or(self.algorithm);
        let algorithm = chosen.unwrap_or((rules.algorithm)(&self.route));
        // An unknown app costs the work of one secret, so that no answer comes at once.
        if app.secrets.is_empty() {
            app.secrets.push(String::new());
        }
        let proof = app.secrets.into_iter().find_map(|secret| {
            let key = Key { secret, algorithm };
            (offer.prove)(&key, &offer.signature).filter(|_| !key.secret.is_empty())
        });
        let Some((proof, code)) = proof.zip(code) else {
            let advice =
                "The signature does not match; check the app, the secret and the algorithm.";
            return Err(Error::new("bad_signature", advice));
        };
        proof.verdict?;
        let channel = app
            .channel
            .as_deref()
            .filter(|set| !set.is_empty())
            .unwrap_or(code);
        let is_own = offer
            .channel
            .as_ref()
            .is_none_or(|sent| sent == channel.as_bytes());
        ensure(
            is_own,
            "channel_mismatch",
            "Send the channel that came with the key.",
        )?;
        if let Some(what) = proof.uncovered.filter(|_| self.strict) {
            let advice = format!("The signature does not cover {what}; send plain, signed fields.");
            return Err(Error::new("unsigned_content", advice));
        }
        Ok(code)
    }
}
