//! What a platform provides for reporting to a server.

use std::time::Duration;

use uuid::Uuid;

use super::Headers;

/// Sends records to a server, and gives them their ids and timestamps. No method blocks.
pub trait Telemetry {
    /// Starts a POST request. It follows no redirect, and goes on if the result is dropped.
    fn post(&self, request: PostRequest) -> PendingResponse;

    /// The date and time in UTC, as RFC 3339 writes it.
    fn timestamp(&self) -> String;

    /// A random UUID. A project's seed has no influence on it.
    fn new_id(&self) -> Uuid;
}

#[derive(Clone)]
pub struct PostRequest {
    pub url: String,
    pub headers: Headers,
    pub body: String,
    /// How long the server may stay silent.
    pub timeout: Duration,
}

pub struct PostResponse {
    pub status: u16,
    /// Only the beginning of a long one.
    pub body: String,
}

/// Returns `None` until a request is over. An error says why there was no response, and repeats
/// nothing of the request.
pub type PendingResponse = Box<dyn FnMut() -> Option<Result<PostResponse, String>> + Send + Sync>;
