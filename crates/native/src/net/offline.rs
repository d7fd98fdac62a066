//! What stands in for HTTP without the `net` feature.

use std::{io, ops::Range};

use super::{Cause, NetError, NetworkSettings, response::Response};

pub(super) fn left_out() -> Cause {
    Cause::Refused("Kinomat was built without `net`, which URLs, HLS and DASH need".into())
}

pub(super) struct Client;

impl Client {
    pub fn new(_: &NetworkSettings, _: Option<&str>) -> Self {
        Self
    }

    pub fn get(&self, url: &str, _: Option<Range<u64>>) -> Result<Response, NetError> {
        Err(left_out().at_url(url))
    }
}

pub(super) fn join(_: &str, reference: &str) -> String {
    reference.into()
}

pub(super) fn cause_of_io(_: io::Error) -> Cause {
    left_out()
}

pub(super) fn is_loopback(_: &str) -> bool {
    false
}
