//! Tells the device's thread whether any player needs the sound card.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use crate::sync::Monitor;

/// A shorter pause is not worth the wait for the device to open again.
const REST_AFTER: Duration = Duration::from_secs(3);

#[derive(Default)]
pub(super) struct Demand(Monitor<Claims>);

#[derive(Default)]
struct Claims {
    count: usize,
    last_ended: Option<Instant>,
}

impl Claims {
    fn have_lapsed(&self) -> bool {
        self.count == 0 && self.last_ended.is_none_or(|it| it.elapsed() > REST_AFTER)
    }
}

impl Demand {
    pub fn claim(self: &Arc<Self>) -> Claim {
        self.0.update(|claims| claims.count += 1);
        Claim(self.clone())
    }

    pub fn has_lapsed(&self) -> bool {
        self.0.lock().have_lapsed()
    }

    /// Returns whether the device is needed by then.
    pub fn wait_at_most(&self, limit: Duration) -> bool {
        let is_needed = |claims: &Claims| !claims.have_lapsed();
        is_needed(&self.0.wait_at_most(limit, is_needed))
    }
}

/// Keeps the device open.
pub(super) struct Claim(Arc<Demand>);

impl Drop for Claim {
    fn drop(&mut self) {
        let mut claims = self.0.0.lock();
        claims.count -= 1;
        claims.last_ended = Some(Instant::now());
    }
}
