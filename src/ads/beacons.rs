//! Calls the addresses of trackers: in order, off the main thread, and before the app is gone.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use bevy::prelude::*;
use crossbeam_channel::{Receiver, Sender};
use kinomat_engine::backend::NetworkSettings;
use kinomat_format::document::Location;
use kinomat_native::{net::Session, sync};

/// How long the next beacon waits for the answer to the last. A dead tracker must not hold up the
/// others for long, and least of all when the app is closing.
const PATIENCE: Duration = Duration::from_secs(1);
const PATIENCE_ON_CLOSING: Duration = Duration::from_millis(200);
/// How long a closing app waits for those that are left.
const LONGEST_CLOSING: Duration = Duration::from_secs(3);
const MOST_WAITING: usize = 4096;
/// The answer is nothing, or a pixel.
const LARGEST_ANSWER: u64 = 64 << 10;

/// It has a thread from its first beacon on.
#[derive(Resource, Default)]
pub(super) struct Beacons(Option<Sending>);

struct Sending {
    queue: Sender<String>,
    is_closing: Arc<AtomicBool>,
    /// It disconnects when all have been answered.
    done: Receiver<()>,
}

impl Beacons {
    pub fn send(&mut self, url: String) {
        let sending = self.0.get_or_insert_with(Sending::start);
        drop(sending.queue.try_send(url));
    }
}

impl Drop for Beacons {
    fn drop(&mut self) {
        if let Some(sending) = self.0.take() {
            sending.is_closing.store(true, Relaxed);
            drop(sending.queue);
            sending.done.recv_timeout(LONGEST_CLOSING).ok();
        }
    }
}

impl Sending {
    fn start() -> Self {
        let (queue, urls) = crossbeam_channel::bounded::<String>(MOST_WAITING);
        let (is_busy, done) = crossbeam_channel::bounded(0);
        let is_closing = Arc::<AtomicBool>::default();
        let is_hurried = is_closing.clone();
        sync::spawn("beacons", move || {
            let session = Session::new(NetworkSettings::default(), false);
            // A tracker's query is no signature, to be tried on others that are refused.
            session.set_home("about:blank");
            for url in urls {
                let answered = call(session.clone(), url, is_busy.clone());
                let wait_policy = match is_hurried.load(Relaxed) {
                    true => PATIENCE_ON_CLOSING,
                    false => PATIENCE,
                };
                answered.recv_timeout(wait_policy).ok();
            }
        });
        Self {
            queue,
            is_closing,
            done,
        }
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
