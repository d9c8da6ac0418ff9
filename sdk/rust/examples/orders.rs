//! Makes one signed call, with settings from the environment or from `./.env`.

use reqwest::Method;
use saltgate::{Cause, Client, Signer};
use std::{process::ExitCode, time::Duration};

fn value_in<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let line = line.trim_start_matches('\u{feff}').trim();
    let (key, value) = line
        .strip_prefix("export ")
        .unwrap_or(line)
        .split_once('=')?;
    let value = match value.trim().chars().next() {
        Some(quote @ ('"' | '\'')) => value.split(quote).nth(1)?,
        _ => value.split(" #").next()?.trim(),
    };
    (key.trim() == name).then_some(value)
}

fn setting(name: &str) -> Result<String, String> {
    let in_file = || {
        let file = std::fs::read_to_string(".env").ok()?;
        file.lines()
            .rev()
            .find_map(|line| value_in(line, name))
            .map(String::from)
    };
    let value = std::env::var(name).ok().or_else(in_file);
    value.filter(|value| !value.is_empty()).ok_or(format!(
        "{name} is not set; put it in .env or the environment."
    ))
}

async fn call() -> Result<(), Cause> {
    let signer = Signer::new(setting("ACCESS_KEY_ID")?, setting("SECRET_KEY")?)
        .channel(setting("CHANNEL_ID").unwrap_or_default())
        .algorithm(setting("SIGN_ALGORITHM").unwrap_or("md5".into()).parse()?);
    let client = Client::new(
        signer,
        reqwest::Client::builder().timeout(Duration::from_secs(30)),
    )?;
    let url = format!(
        "{}/api/orders",
        setting("API_BASE_URL")?.trim_end_matches('/')
    );
    let response = client.send(client.request(Method::GET, url)).await?;
    let status = response.status();
    println!("{}", response.text().await?);
    status
        .is_success()
        .then_some(())
        .ok_or(status.to_string().into())
}

fn main() -> std::io::Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    let Err(error) = runtime.block_on(call()) else {
        return Ok(ExitCode::SUCCESS);
    };
    let first: &dyn std::error::Error = &*error;
    for cause in std::iter::successors(Some(first), |cause| cause.source()) {
        eprintln!("{cause}");
    }
    Ok(ExitCode::FAILURE)
}
