//! Sends a file of cases to a live gateway and prints a verdict for each.

use reqwest::multipart::Form;
use saltgate::{Cause, Client, Signer};
use serde_json::{from_value, Value};

async fn verdict(base: &str, case: &Value) -> Result<String, Cause> {
    let text = |name: &str| case[name].as_str().unwrap_or_default().to_owned();
    let pairs = |name: &str| from_value::<Vec<(String, String)>>(case[name].clone());
    let signer = Signer::new(text("app"), text("secret"))
        .scheme(text("scheme").parse()?)
        .channel(text("channel"))
        .algorithm(text("algorithm").parse()?)
        .with_params(case["with_params"] == true)
        .path_template(text("path_template"));
    let client = Client::new(signer, reqwest::Client::builder())?;
    let request = client
        .request(text("method").parse()?, format!("{base}{}", text("path")))
        .query(&pairs("query")?);
    let request = match &*text("body_type") {
        "json" => request
            .header("Content-Type", "application/json")
            .body(text("json")),
        "form" => request.form(&pairs("fields")?),
        "multipart" => {
            let (form, fields) = (
                Form::new().percent_encode_noop(),
                pairs("fields")?.into_iter(),
            );
            request.multipart(fields.fold(form, |form, (name, value)| form.text(name, value)))
        }
        _ => request,
    };
    Ok(match client.send(request).await {
        Ok(response) if response.status().is_success() => "ok".into(),
        Ok(response) => response.status().to_string(),
        Err(error) => error.name,
    })
}

fn main() -> Result<(), Cause> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("Name the file of cases.")?;
    let file: Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let base = file["base_url"].as_str().ok_or("There is no base_url.")?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    for case in file["cases"].as_array().ok_or("There are no cases.")? {
        println!("{}", runtime.block_on(verdict(base, case))?);
    }
    Ok(())
}
