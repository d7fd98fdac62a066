//! Sends the engine's reports over HTTP.

use std::{thread, time::SystemTime};

use chrono::{DateTime, SecondsFormat, Utc};
use kinomat_engine::backend::{Job, PendingResponse, PostRequest, Telemetry};
use uuid::Uuid;

use super::NativeBackend;
use crate::net::post;

impl Telemetry for NativeBackend {
    fn post(&self, request: PostRequest) -> PendingResponse {
        // The cancellation is ignored, so that the last report of a despawned player is still sent.
        let mut job = Job::start_with(
            |work, _| {
                drop(
                    thread::Builder::new()
                        .name("kinomat report".into())
                        .spawn(work),
                )
            },
            move || post(&request).map_err(|cause| cause.to_string()),
        );
        Box::new(move || job.take(false).transpose().map(Result::flatten))
    }

    fn timestamp(&self) -> String {
        DateTime::<Utc>::from(SystemTime::now()).to_rfc3339_opts(SecondsFormat::Millis, true)
    }

    fn new_id(&self) -> Uuid {
        Uuid::new_v4()
    }
}
