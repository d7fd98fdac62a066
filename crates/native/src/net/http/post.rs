//! A request that sends data, and belongs to no source.

use std::io::Read;

use kinomat_engine::backend::{PostRequest, PostResponse};
use url::Url;

use super::{Client, cause_of, proxy::proxy_for};
use crate::net::{Cause, NetworkSettings};

const MAX_RESPONSE_BYTES: u64 = 64 << 10;

/// Blocks. It follows no redirect, which could lead the credentials to another server.
pub(crate) fn post(request: &PostRequest) -> Result<PostResponse, Cause> {
    let url =
        Url::parse(&request.url).map_err(|it| Cause::Refused(format!("it is not a URL: {it}")))?;
    let mut settings = NetworkSettings::default();
    settings.timeout = request.timeout;
    let builder = Client::new(&settings, None).agent.post(url.as_str());
    let response = (request.headers.iter())
        .fold(builder, |builder, (name, value)| {
            builder.header(name, value)
        })
        .config()
        .proxy(proxy_for(&url, |name| std::env::var(name).ok()))
        // A server that answers byte by byte must not hold up the requests that follow.
        .timeout_global(Some(request.timeout * 2))
        .build()
        .send(&request.body)
        .map_err(cause_of)?;
    let (status, mut body) = (response.status().as_u16(), Vec::new());
    // The status has come, and holds even if the body is cut short.
    let reader = response.into_body().into_reader();
    drop(reader.take(MAX_RESPONSE_BYTES).read_to_end(&mut body));
    Ok(PostResponse {
        status,
        body: String::from_utf8_lossy(&body).into(),
    })
}
