//! What all the requests of one source share: connections, headers, the cache and the meter.

use std::{
    any::Any,
    collections::HashMap,
    io,
    ops::Range,
    sync::{
        Arc, OnceLock, Weak,
        atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
    },
    time::{Duration, SystemTime},
};

use kinomat_format::document::{Location, ReadSeek, Web, redacted};

use super::{
    Cause, NetError, NetworkSettings, RemoteFile,
    cache::Cache,
    cancellation,
    http::{self, Client},
    meter::Meter,
    response::Response,
    transfer::{CHUNK, Transfer},
};
use crate::sync::{self, Monitor};

/// Extensions by media type, where FFmpeg and the content alone may not tell.
const EXTENSIONS: [(&str, &str); 14] = [
    ("application/dash+xml", "mpd"),
    ("application/ron", "ron"),
    ("application/vnd.apple.mpegurl", "m3u8"),
    ("application/x-mpegurl", "m3u8"),
    ("audio/aac", "aac"),
    ("audio/mpeg", "mp3"),
    ("audio/mpegurl", "m3u"),
    ("audio/x-mpegurl", "m3u"),
    ("image/x-tga", "tga"),
    ("text/html", "html"),
    ("video/h264", "h264"),
    ("video/mp2t", "ts"),
    ("video/mp4", "mp4"),
    ("video/webm", "webm"),
];
const MOST_REMEMBERED: usize = 256;

/// Dropping the last [`Location`] that holds it ends all its requests.
pub struct Session {
    pub settings: NetworkSettings,
    /// Whether every run must be the same, so that nothing may depend on the connection's speed.
    pub is_exact: bool,
    pub(super) cache: Arc<Cache>,
    pub(super) meter: Meter,
    /// Whether the source is on screen, which makes it worth fetching what is not needed yet.
    pub(super) may_fill: AtomicBool,
    /// How many of its files are short of what is needed soon.
    pub(super) pressing: AtomicUsize,
    is_probing: AtomicBool,
    client: OnceLock<Client>,
    own: Weak<Self>,
    known: Monitor<Known>,
}

#[derive(Default)]
struct Known {
    files: HashMap<String, Arc<RemoteFile>>,
    /// Where each document's redirects led.
    moved: HashMap<String, String>,
    /// A URL, and the media type that the host gave for it.
    hint: Option<(String, String)>,
    /// The seconds by which the server's clock is ahead.
    skew: f64,
    probed: Option<f64>,
    failures: Vec<NetError>,
}

impl Session {
    /// It is cheap until its first request.
    pub fn new(settings: NetworkSettings, is_exact: bool) -> Arc<Self> {
        Arc::new_cyclic(|own| Self {
            cache: Cache::new(settings.cache_folder.clone(), settings.cache_bytes),
            settings,
            is_exact,
            meter: Meter::default(),
            may_fill: false.into(),
            pressing: 0.into(),
            is_probing: false.into(),
            client: OnceLock::new(),
            own: own.clone(),
            known: Monitor::default(),
        })
    }

    pub fn of(location: &Location) -> Option<Arc<Self>> {
        let web: Arc<dyn Any + Send + Sync> = location.web()?.clone();
        web.downcast().ok()
    }

    /// Says which URL the credentials are meant for, if that is not the first to be asked for.
    pub fn set_home(&self, url: &str) {
        self.client
            .get_or_init(|| Client::new(&self.settings, Some(url)));
    }

    pub fn hint_media_type(&self, url: &str, media_type: &str) {
        self.known.lock().hint = Some((url.into(), media_type.into()));
    }

    /// A small document, as it is now: it neither comes from the cache nor goes into it. Blocks.
    pub fn fetch(
        &self,
        location: &Location,
        limit: u64,
        retries: u32,
    ) -> Result<Vec<u8>, NetError> {
        Transfer::new(self, location, None, retries).read_to_end(limit)
    }

    /// Nothing is asked for until it is read.
    pub fn file(&self, url: &str) -> Arc<RemoteFile> {
        let files = &mut self.known.lock().files;
        let new = || RemoteFile::new(url, self.own.clone(), self.cache.blob());
        files.entry(url.into()).or_insert_with(new).clone()
    }

    /// Bits a second, once enough has been fetched to tell.
    pub fn bandwidth(&self) -> Option<f64> {
        self.meter.estimate()
    }

    /// The same, but slower to change.
    pub fn average_bandwidth(&self) -> Option<f64> {
        self.meter.average()
    }

    /// Measures the bandwidth afresh in the background, by fetching the start of a file.
    pub(super) fn probe(self: &Arc<Self>, location: Location, range: Option<Range<u64>>) {
        const BYTES: u64 = 256 << 10;
        const LONGEST: Duration = Duration::from_secs(3);

        if self.is_probing.swap(true, Relaxed) {
            return;
        }
        let (session, start) = (self.clone(), std::time::Instant::now());
        sync::spawn("probe", move || {
            cancellation::give_up_when(move || start.elapsed() > LONGEST);
            let range = range.unwrap_or(0..u64::MAX);
            let range = range.start..range.end.min(range.start.saturating_add(BYTES));
            let mut transfer = Transfer::new(&session, &location, Some(range), 0);
            session.meter.forget();
            let (running, mut chunk) = (session.meter.run(), vec![0; CHUNK]);
            while let Ok(count @ 1..) = transfer.read(&mut chunk) {
                running.count(count);
            }
            session.known.lock().probed = session.bandwidth();
            session.is_probing.store(false, Relaxed);
        });
    }

    /// The bits a second that the last probe found, once.
    pub fn take_probed_bandwidth(&self) -> Option<f64> {
        self.known.lock().probed.take()
    }

    /// Whether more can only be cached at the cost of something else.
    pub fn is_cache_full(&self) -> bool {
        self.cache.is_full()
    }

    pub fn set_may_fill(&self, may_fill: bool) {
        self.may_fill.store(may_fill, Relaxed);
    }

    /// The requests that have been given up since this was last asked.
    pub fn take_failures(&self) -> Vec<NetError> {
        std::mem::take(&mut self.known.lock().failures)
    }

    pub(super) fn note_failure(&self, error: &NetError) {
        let failures = &mut self.known.lock().failures;
        let is_news = error.cause != Cause::Cancelled && !failures.contains(error);
        if is_news && failures.len() < MOST_REMEMBERED {
            failures.push(error.clone());
        }
    }

    /// The time of day by the server's clock, which is what a live stream goes by.
    ///
    /// `skew` is how far that clock is ahead, if that is known better than from the `Date` header.
    pub(super) fn seconds_since_1970(&self, skew: Option<f64>) -> f64 {
        seconds_since_1970(SystemTime::now()) + skew.unwrap_or_else(|| self.known.lock().skew)
    }

    pub(super) fn get(&self, url: &str, range: Option<Range<u64>>) -> Result<Response, NetError> {
        /// The header counts whole seconds, and takes a while to arrive.
        const LEAST_SKEW: f64 = 3.0;

        let client = self
            .client
            .get_or_init(|| Client::new(&self.settings, None));
        let response = client.get(url, range)?;
        let mut known = self.known.lock();
        if response.url == url {
            known.moved.remove(url);
        } else if known.moved.len() < MOST_REMEMBERED
            || known.moved.contains_key(url)
            || is_manifest(&response)
        {
            known.moved.insert(url.into(), response.url.clone());
        }
        if let Some(date) = response
            .date
            .as_ref()
            .filter(|_| known.files.contains_key(url))
        {
            let now = seconds_since_1970(SystemTime::now());
            let skew = now.clamp(date.start, date.end) - now;
            known.skew = if skew.abs() < LEAST_SKEW { 0.0 } else { skew };
        }
        Ok(response)
    }
}

fn is_manifest(response: &Response) -> bool {
    let extension = Location::url(&response.url).extension();
    let extension = extension_of(&response.media_type).unwrap_or(&extension);
    ["m3u", "m3u8", "mpd"].contains(&extension)
}

pub(super) fn seconds_since_1970(time: SystemTime) -> f64 {
    let since = time.duration_since(SystemTime::UNIX_EPOCH);
    since.unwrap_or_default().as_secs_f64()
}

fn extension_of(media_type: &str) -> Option<&'static str> {
    let essence = media_type.split(';').next()?.trim();
    let mut known = EXTENSIONS.into_iter();
    known.find_map(|(name, extension)| essence.eq_ignore_ascii_case(name).then_some(extension))
}

impl Web for Session {
    fn join(&self, base: &str, reference: &str) -> String {
        let moved = self.known.lock().moved.get(base).cloned();
        http::join(moved.as_deref().unwrap_or(base), reference)
    }

    fn open(&self, url: &str) -> io::Result<Box<dyn ReadSeek>> {
        Ok(Box::new(
            self.file(url)
                .open(cancellation::fetch_mode(), self.is_exact)?,
        ))
    }

    fn exists(&self, url: &str) -> bool {
        let known = self.known.lock().failures.len();
        let exists = Web::open(self, url).is_ok();
        let (failures, url) = (&mut self.known.lock().failures, redacted(url));
        failures
            .extract_if(known.min(failures.len()).., |it| it.url == url)
            .for_each(drop);
        exists
    }

    fn extension(&self, url: &str, written: &str) -> Option<&'static str> {
        let known = self.known.lock();
        let hint = known.hint.as_ref().filter(|(hinted, _)| hinted == url);
        let hinted = hint.and_then(|(_, media_type)| extension_of(media_type));
        let file = known.files.get(url).filter(|_| written.is_empty()).cloned();
        drop(known);
        hinted.or_else(|| extension_of(&file?.media_type()))
    }
}
