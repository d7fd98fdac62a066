//! Notices when a project's files are saved.
//!
//! It polls rather than subscribing to the system's notifications. That also works for files that
//! do not exist yet, for editors that save by renaming, and on network drives.

use std::{
    thread,
    time::{Duration, Instant},
};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use kinomat_format::document::{FileStamps, stamp};

const INTERVAL: Duration = Duration::from_millis(120);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);

pub(super) struct Watch {
    changed: Receiver<()>,
    /// Dropping it ends the thread.
    _alive: Sender<()>,
}

impl Watch {
    /// Nothing if there are no files on disk.
    pub fn start(known: FileStamps) -> Option<Self> {
        known.first_key_value()?;
        let ((tell, changed), (alive, dropped)) =
            (crossbeam_channel::bounded(1), crossbeam_channel::bounded(0));
        let look = move || {
            let mut last = known.clone();
            let mut pause = INTERVAL;
            while dropped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let start = Instant::now();
                let now: FileStamps = known.keys().map(|it| (it.clone(), stamp(it))).collect();
                // A file that is still being written would only give an error.
                if now != known && now == last {
                    return tell.send(()).unwrap_or_default();
                }
                // However many files there are, looking should take little of the time.
                (last, pause) = (now, INTERVAL.max(start.elapsed() * 100).min(LONGEST_PAUSE));
            }
        };
        let thread = thread::Builder::new().name("kinomat watch".into());
        thread.spawn(look).ok().map(|_| Self {
            changed,
            _alive: alive,
        })
    }

    pub fn has_seen_change(&self) -> bool {
        !self.changed.is_empty()
    }
}
