//! Where a manifest is reloaded from.

use std::sync::Arc;

use kinomat_format::document::{Location, decode_text};

use super::MAX_BYTES;
use crate::{
    net::{Cause, NetError, Session},
    sync::Monitor,
};

/// A server that redirects often opens a session for the viewer, so a manifest is reloaded from
/// where its redirects led. If that stops working, the given address is asked again.
pub(super) struct Address {
    given: Location,
    current: Monitor<Arc<Location>>,
}

impl Address {
    pub fn new(given: Location) -> Self {
        Self {
            current: Monitor::new(after_redirects(&given)),
            given,
        }
    }

    /// What the references in the manifest are relative to.
    pub fn current(&self) -> Arc<Location> {
        self.current.lock().clone()
    }

    /// Reads the manifest as it is now, from `moved_to` if it has named a new address of its own.
    /// Returns where it came from, and its text. Whoever asks also retries.
    pub fn load(
        &self,
        moved_to: Option<Location>,
        session: &Session,
    ) -> Result<(Arc<Location>, String), NetError> {
        let load = |from: &Location| {
            let bytes = session.fetch(from, MAX_BYTES, 0)?;
            *self.current.lock() = after_redirects(from);
            Ok((self.current(), decode_text(&bytes)))
        };
        let from = moved_to.unwrap_or_else(|| (*self.current()).clone());
        load(&from).or_else(|error: NetError| {
            match from == self.given || error.cause == Cause::Cancelled {
                true => Err(error),
                false => load(&self.given),
            }
        })
    }
}

fn after_redirects(location: &Location) -> Arc<Location> {
    Arc::new(match location.as_url() {
        // An empty reference means the document itself, wherever it was found.
        Some(_) => location.sibling(""),
        None => location.clone(),
    })
}
