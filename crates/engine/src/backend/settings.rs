//! The host's settings for the network.

use std::{fmt, path::PathBuf, time::Duration};

/// How a player fetches URLs and adapts to the connection.
///
/// ```
/// # use std::time::Duration;
/// # use kinomat_engine::{backend::NetworkSettings, playback::VideoPlayer};
/// let mut network = NetworkSettings::default().with_header("Authorization", "Bearer 123");
/// network.buffer = Duration::from_secs(60);
/// VideoPlayer::new("https://example.com/film.m3u8").with_network(network);
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct NetworkSettings {
    #[doc(hidden)]
    pub headers: Headers,
    /// How long a server may stay silent. The default is 10 seconds.
    pub timeout: Duration,
    /// How often a request that playback waits for is tried again. The default is 5.
    pub retries: u32,
    /// The most that one source keeps on disk. The default is 1 GiB, and the least 4 MiB.
    pub cache_bytes: u64,
    /// Where it is kept. The default is the user's cache folder.
    pub cache_folder: Option<PathBuf>,
    /// How far ahead of the picture a stream is fetched. The default is 30 seconds.
    pub buffer: Duration,
    /// With less than this at hand, the level is chosen with more care. The default is 8 seconds.
    pub low_buffer: Duration,
    /// How much must be at hand to go on after a stall. The default is 2 seconds.
    pub resume_buffer: Duration,
    /// The bits a second that are assumed until some are measured. The default is 2,000,000.
    pub initial_bandwidth: u64,
    /// The share of the measured bandwidth that a level may take. The default is 0.85.
    pub bandwidth_share: f64,
    /// How far behind its newest segment a live stream plays. The default is what the stream
    /// asks for, or three segments.
    pub live_delay: Option<Duration>,
    /// Audio mode switches on by itself below this many bits a second.
    pub audio_below_bandwidth: Option<u64>,
    /// Audio mode switches on by itself when the connection carries no more than this level.
    pub audio_at_level: Option<usize>,
    /// How often it then tries whether the connection has recovered. The default is 30 seconds.
    pub recovery_interval: Duration,
    /// How long it leaves a viewer's own choice alone. The default is 60 seconds.
    pub viewer_hold: Duration,
    /// How long an ad break may take to get ready, and an ad may stall. The default is 5 seconds.
    pub ad_timeout: Duration,
}

impl Default for NetworkSettings {
    fn default() -> Self {
        Self {
            headers: Headers::default(),
            timeout: Duration::from_secs(10),
            retries: 5,
            cache_bytes: 1 << 30,
            cache_folder: None,
            buffer: Duration::from_secs(30),
            low_buffer: Duration::from_secs(8),
            resume_buffer: Duration::from_secs(2),
            initial_bandwidth: 2_000_000,
            bandwidth_share: 0.85,
            live_delay: None,
            audio_below_bandwidth: None,
            audio_at_level: None,
            recovery_interval: Duration::from_secs(30),
            viewer_hold: Duration::from_secs(60),
            ad_timeout: Duration::from_secs(5),
        }
    }
}

impl NetworkSettings {
    /// Adds a header to the requests. `Authorization` and `Cookie` only go to the source's own
    /// server.
    #[must_use]
    pub fn with_header(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.headers.push((name.into(), value.into()));
        self
    }

    /// For an ad's servers, which get none of the host's headers and no second chance.
    #[doc(hidden)]
    pub fn for_ads(&self, timeout: Duration) -> Self {
        Self {
            headers: Headers::default(),
            timeout,
            retries: 0,
            ..self.clone()
        }
    }

    /// These settings, with the headers of an `item` in place of any of the same name.
    pub(crate) fn with_headers_of(&self, item: &Self) -> Self {
        let mut merged = self.clone();
        let is_replaced = |name: &str| {
            item.headers
                .iter()
                .any(|it| it.0.eq_ignore_ascii_case(name))
        };
        merged.headers.retain(|(name, _)| !is_replaced(name));
        merged.headers.extend(item.headers.iter().cloned());
        merged
    }
}

pub type Headers = Vec<(String, String)>;

/// It leaves out the headers, which often hold secrets.
impl fmt::Debug for NetworkSettings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NetworkSettings")
            .field("timeout", &self.timeout)
            .field("retries", &self.retries)
            .field("cache_bytes", &self.cache_bytes)
            .field("buffer", &self.buffer)
            .finish_non_exhaustive()
    }
}
