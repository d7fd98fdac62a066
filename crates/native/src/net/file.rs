//! A file on a server, which any number of readers read and seek in through the cache.

mod download;
mod request;

use std::{
    collections::HashMap,
    io::{self, Read, Seek, SeekFrom},
    ops::Range,
    sync::{Arc, Weak},
    time::{Duration, Instant},
};

use kinomat_format::document::Location;

use super::{
    Cause, NetError, Session,
    cache::Blob,
    cancellation::{self, FetchMode},
    response::Version,
};
use crate::sync::{self, Monitor};

/// Opening a source reads it several times over, and each should not sit through the retries.
const FAILURE_STANDS: Duration = Duration::from_secs(2);
/// Enough for the header of most files, and little enough not to crowd out the first picture.
const FIRST_DIRECT_BYTES: u64 = 128 << 10;
const MOST_DIRECT_BYTES: u64 = 2 << 20;

pub struct RemoteFile {
    url: String,
    session: Weak<Session>,
    blob: Blob,
    state: Monitor<State>,
}

#[derive(Default)]
struct State {
    /// Nothing until the server has answered.
    facts: Option<Facts>,
    readers: HashMap<u64, Place>,
    last_reader: u64,
    /// Where and when something was last read that was not in the background.
    last_read: Option<(u64, Instant)>,
    /// How far through the file playback is, from 0 to 1, and when that was told.
    playhead: Option<(f64, Instant)>,
    seconds: f64,
    is_endless: bool,
    is_downloading: bool,
    has_direct_readers: bool,
    failure: Option<(NetError, Instant)>,
}

#[derive(Clone)]
struct Facts {
    length: Option<u64>,
    has_ranges: bool,
    media_type: String,
    version: Version,
}

#[derive(Clone, Copy)]
struct Place {
    position: u64,
    is_waiting: bool,
    is_background: bool,
}

impl State {
    fn length(&self) -> Option<u64> {
        self.facts.as_ref()?.length
    }

    fn standing_failure(&self) -> Option<&NetError> {
        let (error, when) = self.failure.as_ref()?;
        (when.elapsed() < FAILURE_STANDS).then_some(error)
    }
}

impl RemoteFile {
    pub(super) fn new(url: &str, session: Weak<Session>, blob: Blob) -> Arc<Self> {
        Arc::new(Self {
            url: url.into(),
            session,
            blob,
            state: Monitor::default(),
        })
    }

    /// Blocks until the server has answered. If a run `is_exact`, it waits for its scans, so
    /// nothing is left to the background.
    pub(super) fn open(
        self: Arc<Self>,
        mode: FetchMode,
        is_exact: bool,
    ) -> Result<FileReader, NetError> {
        let (id, has_direct_readers) = self.state.update(|state| {
            state.last_reader += 1;
            state.has_direct_readers |= mode == FetchMode::Direct;
            (state.last_reader, state.has_direct_readers)
        });
        let direct_bytes = match mode {
            FetchMode::Direct => Some(FIRST_DIRECT_BYTES),
            // Videos that were opened side by side are scanned side by side too.
            FetchMode::Background if is_exact && has_direct_readers => Some(MOST_DIRECT_BYTES),
            FetchMode::Background | FetchMode::ReadAhead => None,
        };
        let mut reader = FileReader {
            file: self,
            id,
            position: 0,
            is_background: mode == FetchMode::Background && !is_exact,
            direct_bytes,
        };
        if reader.file.state.lock().facts.is_none() {
            reader.wait()?;
        }
        Ok(reader)
    }

    pub(super) fn media_type(&self) -> String {
        let facts = self.state.lock().facts.clone();
        facts.map(|it| it.media_type).unwrap_or_default()
    }

    pub fn length(&self) -> Option<u64> {
        self.state.lock().length()
    }

    /// The bytes that are at hand.
    pub fn held(&self) -> Vec<Range<u64>> {
        self.blob.held()
    }

    /// Says how long it plays, unless it is endless, and which share of that has passed.
    pub fn follow(&self, seconds: Option<f64>, share: f64) {
        let mut state = self.state.lock();
        (state.seconds, state.is_endless) = (seconds.unwrap_or(0.0), seconds.is_none());
        state.playhead = Some((share, Instant::now()));
    }

    pub fn probe_bandwidth(&self) {
        if let Some(session) = self.session.upgrade() {
            session.probe(Location::url(&self.url), None);
        }
    }
}

pub(super) struct FileReader {
    file: Arc<RemoteFile>,
    id: u64,
    position: u64,
    is_background: bool,
    /// How much it asks for next, while it makes its own requests.
    direct_bytes: Option<u64>,
}

impl FileReader {
    /// Returns whether a request of its own has brought the next byte. If not, the file's thread
    /// takes over, which retries and reports errors.
    fn fetch_directly(&mut self) -> bool {
        let has_ranges = self
            .file
            .state
            .lock()
            .facts
            .as_ref()
            .is_none_or(|it| it.has_ranges);
        let Some(bytes) = self.direct_bytes.take().filter(|_| has_ranges) else {
            return false;
        };
        self.file.fetch_part(self.position, bytes);
        let has_byte = self.file.blob.first_missing(self.position) > self.position;
        self.direct_bytes = has_byte.then_some((bytes * 4).min(MOST_DIRECT_BYTES));
        has_byte
    }

    fn announce(&self, is_waiting: bool) {
        let place = Place {
            position: self.position,
            is_waiting,
            is_background: self.is_background,
        };
        let is_downloading = self.file.state.update(|state| {
            state.readers.insert(self.id, place);
            if !self.is_background {
                state.last_read = Some((self.position, Instant::now()));
            }
            std::mem::replace(&mut state.is_downloading, true)
        });
        if !is_downloading {
            let download = download::Download::new(self.file.clone());
            sync::spawn("download", move || download.run());
        }
    }

    /// Waits for the next byte, or the end. A reader in the background outwaits any failure.
    fn wait(&mut self) -> Result<(), NetError> {
        if self.fetch_directly() {
            return Ok(());
        }
        let file = &self.file;
        let has_byte = |state: &State| {
            state.length().is_some_and(|length| self.position >= length)
                || file.blob.first_missing(self.position) > self.position
        };
        let failure = |state: &State| match state.is_downloading {
            true => (state.standing_failure().cloned()).filter(|_| !self.is_background),
            false => Some(Cause::Cancelled.at_url(&file.url)),
        };
        self.announce(true);
        let waited = cancellation::wait(&file.state, |it| has_byte(it) || failure(it).is_some());
        let mut state = file.state.lock();
        (state.readers.entry(self.id)).and_modify(|place| place.is_waiting = false);
        waited.map_err(|cause| cause.at_url(&file.url))?;
        failure(&state)
            .filter(|_| !has_byte(&state))
            .map_or(Ok(()), Err)
    }
}

impl Read for FileReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() && self.file.length().is_none_or(|it| self.position < it) {
            match self.file.blob.read(self.position, buffer)? {
                0 => self.wait()?,
                count => {
                    self.position += count as u64;
                    if self.direct_bytes.is_none() {
                        self.announce(false);
                    }
                    return Ok(count);
                }
            }
        }
        Ok(0)
    }
}

impl Seek for FileReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => {
                let length = self.file.length().ok_or(io::ErrorKind::Unsupported)?;
                length.checked_add_signed(step)
            }
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

impl Drop for FileReader {
    fn drop(&mut self) {
        self.file
            .state
            .update(|state| state.readers.remove(&self.id));
    }
}
