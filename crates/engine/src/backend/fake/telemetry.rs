//! A server that answers when a test tells it to.

use crossbeam_channel::Sender;
use uuid::{Builder, Uuid};

use super::FakeBackend;
use crate::backend::{PendingResponse, PostRequest, PostResponse, Telemetry};

/// A request that waits for its response.
pub struct FakePost {
    pub request: PostRequest,
    response: Sender<Result<PostResponse, String>>,
}

impl FakePost {
    pub fn respond(self, status: u16, body: &str) {
        let body = body.into();
        drop(self.response.send(Ok(PostResponse { status, body })));
    }

    pub fn fail(self, reason: &str) {
        drop(self.response.send(Err(reason.into())));
    }
}

impl FakeBackend {
    /// The requests that have been started since the last call.
    pub fn take_posts(&self) -> Vec<FakePost> {
        std::mem::take(&mut self.state().posts)
    }
}

impl Telemetry for FakeBackend {
    fn post(&self, request: PostRequest) -> PendingResponse {
        let (response, receiver) = crossbeam_channel::bounded(1);
        self.state().posts.push(FakePost { request, response });
        Box::new(move || receiver.try_recv().ok())
    }

    fn timestamp(&self) -> String {
        "2000-01-01T00:00:00.000Z".into()
    }

    fn new_id(&self) -> Uuid {
        let mut state = self.state();
        state.id_count += 1;
        Builder::from_random_bytes(state.id_count.to_be_bytes()).into_uuid()
    }
}
