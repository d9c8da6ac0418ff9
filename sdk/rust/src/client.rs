use crate::{Error, Result, Signer};
use reqwest::{
    redirect::Policy, ClientBuilder, IntoUrl, Method, RequestBuilder, Response, ResponseBuilderExt,
};

/// A `reqwest` client that signs what it sends. It hands redirects back unfollowed, so that no
/// signature reaches another host.
#[derive(Debug)]
pub struct Client {
    signer: Signer,
    http: reqwest::Client,
}

impl From<reqwest::Error> for Error {
    fn from(cause: reqwest::Error) -> Self {
        // The URL may hold a signature that is still good.
        Error::new(
            "transport",
            "The call failed; check the URL and the network.",
        )
        .because(cause.without_url())
    }
}

impl Client {
    pub fn new(signer: Signer, builder: ClientBuilder) -> Result<Self> {
        Ok(Self {
            signer,
            http: builder.redirect(Policy::none()).build()?,
        })
    }

    /// Starts a request for [`Client::send`]. The builder's own `send` does not sign.
    pub fn request(&self, method: Method, url: impl IntoUrl) -> RequestBuilder {
        self.http.request(method, url)
    }

    /// Signs and sends. A gateway's refusal and a badly signed response are errors.
    pub async fn send(&self, request: RequestBuilder) -> Result<Response> {
        let mut request = request.build()?;
        let mut draft = http::Request::new(Vec::new());
        if let Some(body) = request.body_mut().take() {
            // A response is reqwest's one way to collect a streamed body, such as a multipart one.
            let bytes = Response::from(http::Response::new(body)).bytes().await?;
            *draft.body_mut() = bytes.to_vec();
            *request.body_mut() = Some(bytes.into());
        }
        *draft.method_mut() = request.method().clone();
        *draft.headers_mut() = request.headers().clone();
        *draft.uri_mut() = request.url().as_str().parse().map_err(|cause| {
            Error::new(
                "malformed_request",
                "The URL cannot be sent; escape or shorten it.",
            )
            .because(cause)
        })?;
        let signed = self.signer.sign(&mut draft)?;
        request.url_mut().set_query(draft.uri().query());
        *request.headers_mut() = draft.into_parts().0.headers;

        let response = self.http.execute(request).await?;
        if let Some(name) = response.headers().get("X-Sign-Error").cloned() {
            return Err(refusal(&String::from_utf8_lossy(name.as_bytes()), response).await);
        }
        if signed.check.is_none() || !response.status().is_success() {
            return Ok(response);
        }
        let head = http::Response::builder()
            .status(response.status())
            .version(response.version())
            .url(response.url().clone());
        let (headers, status) = (response.headers().clone(), response.status());
        let body = response.bytes().await?;
        signed.check_response(status.as_u16(), &body)?;
        let mut checked = head.body(body).expect("its parts come from a response");
        *checked.headers_mut() = headers;
        Ok(checked.into())
    }
}

async fn refusal(name: &str, response: Response) -> Error {
    let status = response.status().as_u16();
    let body = response.bytes().await.unwrap_or_default();
    let body: serde_json::Value = serde_json::from_slice(&body).unwrap_or_default();
    let mut error = Error::new(
        name,
        body["message"].as_str().unwrap_or("The gateway refused."),
    );
    error.status = status;
    error
}
