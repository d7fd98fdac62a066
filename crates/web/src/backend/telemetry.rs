//! Sends the engine's reports with the page's `fetch`.

use kinomat_engine::backend::{PendingResponse, PostRequest, PostResponse, Telemetry};
use uuid::{Builder, Uuid};

use crate::page::Host;

impl Telemetry for Host {
    fn post(&self, request: PostRequest) -> PendingResponse {
        let headers = serde_json::json!(request.headers).to_string();
        let timeout = request.timeout.as_secs_f64();
        let post = self.post(&request.url, &headers, &request.body, timeout);
        Box::new(move || match post.status() {
            Some(status) => Some(Ok(PostResponse {
                status,
                body: post.body(),
            })),
            None => post.error().map(Err),
        })
    }

    fn timestamp(&self) -> String {
        self.timestamp()
    }

    fn new_id(&self) -> Uuid {
        let mut bytes = [0; 16];
        self.fill_random(&mut bytes);
        Builder::from_random_bytes(bytes).into_uuid()
    }
}
