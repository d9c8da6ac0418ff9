//! Signs and verifies API requests for the Saltgate gateway.
//!
//! [`Signer`] and [`Verifier`] work on [`http::Request`]. The `reqwest` feature adds a `Client`.
#![forbid(unsafe_code)]

#[cfg(feature = "reqwest")]
mod client;
mod dialect;
mod digest;
mod error;
mod json;
mod multipart;
mod nonces;
mod parameters;
mod schemes;
mod signer;
mod text;
mod verifier;

#[cfg(feature = "reqwest")]
pub use client::Client;
pub use digest::Algorithm;
pub use error::{Cause, Error};
pub use http;
pub use nonces::{MemoryStore, NonceStore};
pub use schemes::Scheme;
pub use signer::{Signed, Signer};
pub use verifier::{App, Verifier};

type Result<T> = std::result::Result<T, Error>;
type Clock = Box<dyn Fn() -> u64 + Send + Sync>;

fn system_clock() -> u64 {
    let elapsed = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
    elapsed.as_millis() as u64
}
