use crate::schemes::{ResponseCheck, Route, Signing};
use crate::{digest::Key, error::ensure, parameters::Message, text::hex};
use crate::{system_clock, Algorithm, Clock, Error, Result, Scheme};
use std::fmt;

/// Signs one app's requests.
pub struct Signer {
    scheme: Scheme,
    app: String,
    secret: String,
    channel: String,
    algorithm: Option<Algorithm>,
    route: Route,
    check_response: bool,
    clock: Clock,
    nonce: Option<Box<dyn Fn() -> String + Send + Sync>>,
}

impl Signer {
    pub fn new(app: impl Into<String>, secret: impl Into<String>) -> Self {
        Self {
            scheme: Scheme::default(),
            app: app.into(),
            secret: secret.into(),
            channel: String::new(),
            algorithm: None,
            route: Route::default(),
            check_response: true,
            clock: Box::new(system_clock),
            nonce: None,
        }
    }

    /// By default `accesskey`.
    pub fn scheme(self, scheme: Scheme) -> Self {
        Self { scheme, ..self }
    }

    /// By default the app's code.
    pub fn channel(mut self, channel: impl Into<String>) -> Self {
        self.channel = channel.into();
        self
    }

    /// By default the scheme's own.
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

    /// False for an `appid` route with `sign-response: false`.
    pub fn check_response(mut self, check: bool) -> Self {
        self.check_response = check;
        self
    }

    /// Unix milliseconds.
    pub fn clock(mut self, clock: impl Fn() -> u64 + Send + Sync + 'static) -> Self {
        self.clock = Box::new(clock);
        self
    }

    /// By default 16 random bytes, in hex.
    pub fn nonce(mut self, source: impl Fn() -> String + Send + Sync + 'static) -> Self {
        self.nonce = Some(Box::new(source));
        self
    }

    /// Adds the scheme's fields to the query or the headers. An error leaves the request unchanged.
    pub fn sign(&self, request: &mut http::Request<impl AsRef<[u8]>>) -> Result<Signed> {
        let is_set = !self.app.is_empty() && !self.secret.is_empty();
        ensure(
            is_set,
            "bad_options",
            "The app or the secret is empty; give both.",
        )?;
        let rules = self.scheme.rules();
        let key = Key {
            secret: self.secret.clone(),
            algorithm: self.algorithm.unwrap_or((rules.algorithm)(&self.route)),
        };
        let nonce = self
            .nonce
            .as_ref()
            .map_or_else(random_nonce, |next| Ok(next()))?;
        let signing = Signing {
            route: &self.route,
            key: &key,
            app: &self.app,
            channel: if self.channel.is_empty() {
                &self.app
            } else {
                &self.channel
            },
            nonce: &nonce,
            time: &((self.clock)() / rules.unit).to_string(),
        };
        let mut message = Message::of(request);
        (rules.sign)(&mut message, &signing)?;
        let (head, _) = message.0.into_parts();
        *request.uri_mut() = head.uri;
        *request.headers_mut() = head.headers;
        Ok(Signed {
            key,
            nonce,
            check: rules.is_signed_response.filter(|_| self.check_response),
        })
    }
}

fn random_nonce() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::getrandom(&mut bytes).map_err(|cause| {
        Error::new("unavailable", "The system gave no random bytes; try again.")
            .because(cause.to_string())
    })?;
    Ok(hex(&bytes))
}

impl fmt::Debug for Signer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Signer")
            .field("scheme", &self.scheme)
            .field("app", &self.app)
            .finish_non_exhaustive()
    }
}

/// What it takes to check the response to one signed request.
pub struct Signed {
    key: Key,
    nonce: String,
    pub(crate) check: Option<ResponseCheck>,
}

impl Signed {
    /// Gives `bad_response` for a 2xx whose body should be signed and is not.
    pub fn check_response(&self, status: u16, body: &[u8]) -> Result<()> {
        let check = self.check.filter(|_| status / 100 == 2 && !body.is_empty());
        ensure(
            check.is_none_or(|is_signed| is_signed(body, &self.key, &self.nonce)),
            "bad_response",
            "The response is not properly signed. For sign-response: false, use check_response(false).",
        )
    }
}

impl fmt::Debug for Signed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Signed").finish_non_exhaustive()
    }
}
