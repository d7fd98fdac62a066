//! Calls the addresses of trackers: in order, off the main thread, and before the app is gone.

use std::{
    collections::VecDeque,
    sync::Arc,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use crossbeam_channel::{Receiver, Sender, TryRecvError};
use kinomat_engine::backend::NetworkSettings;
use kinomat_format::document::Location;
use kinomat_native::{net::Session, sync};

/// How long a beacon waits for the answers to those before it, all together. That keeps them in
/// order, unless a tracker is slow.
const PATIENCE: Duration = Duration::from_secs(1);
/// How long a closing app waits for those that are left.
const LONGEST_CLOSING: Duration = Duration::from_secs(3);
const MOST_WAITING: usize = 4096;
const MOST_UNANSWERED: usize = 128;
/// The answer is nothing, or a pixel.
const LARGEST_ANSWER: u64 = 64 << 10;

/// It has a thread from its first beacon on.
#[derive(Resource, Default)]
pub(super) struct Beacons(Option<Sending>);

struct Sending {
    /// Each address, and the latest moment at which to call it.
    queue: Sender<(String, Instant)>,
    /// It disconnects when all have been answered.
    done: Receiver<()>,
}

impl Beacons {
    pub fn send(&mut self, url: String) {
        let sending = self.0.get_or_insert_with(Sending::start);
        drop(sending.queue.try_send((url, Instant::now() + PATIENCE)));
    }
}

impl Drop for Beacons {
    fn drop(&mut self) {
        if let Some(sending) = self.0.take() {
            drop(sending.queue);
            sending.done.recv_timeout(LONGEST_CLOSING).ok();
        }
    }
}

impl Sending {
    fn start() -> Self {
        let (queue, urls) = crossbeam_channel::bounded(MOST_WAITING);
        let (is_busy, done) = crossbeam_channel::bounded(0);

        sync::spawn("beacons", move || {
            let session = Session::new(NetworkSettings::default(), false);
            // A tracker's query is no signature, to be tried on others that are refused.
            session.set_home("about:blank");
            let mut unanswered = VecDeque::<Receiver<()>>::new();
            for (url, deadline) in urls {
                if let Some(last) = unanswered.back() {
                    last.recv_deadline(deadline).ok();
                }
                unanswered.retain(|it| it.try_recv() == Err(TryRecvError::Empty));
                if unanswered.len() >= MOST_UNANSWERED {
                    unanswered.pop_front().and_then(|oldest| oldest.recv().ok());
                }
                unanswered.push_back(call(session.clone(), url, is_busy.clone()));
            }
        });
        Self { queue, done }
    }
}

/// What it returns disconnects with the answer. It never asks twice, lest an ad count twice.
fn call(session: Arc<Session>, url: String, is_busy: Sender<()>) -> Receiver<()> {
    let (is_unanswered, answered) = crossbeam_channel::bounded(0);
    sync::spawn("beacon", move || {
        if let Err(error) = session.fetch(&Location::url(&url), LARGEST_ANSWER, 0) {
            debug!("a tracker was not reached: {error}");
        }
        drop((is_unanswered, is_busy));
    });
    answered
}
