//! The responses of ad servers, in VAST 2, 3 and 4. Nothing here uses the network.
//!
//! ```
//! # use kinomat_format as kinomat;
//! use kinomat::vast::{Creative, TrackingEvent, Macros, Vast, Viewport};
//!
//! let response = r#"<VAST version="4.2"><Ad><InLine>
//!     <Impression>/seen?n=[CACHEBUSTING]</Impression>
//!     <Creatives><Creative><Linear><MediaFiles>
//!         <MediaFile type="video/mp4" width="640" height="360">small.mp4</MediaFile>
//!         <MediaFile type="video/mp4" width="1920" height="1080">large.mp4</MediaFile>
//!     </MediaFiles></Linear></Creative></Creatives>
//! </InLine></Ad></VAST>"#;
//!
//! let vast = Vast::parse("https://ads.example/tag", response)?;
//! let ad = &vast.ads[0];
//! let Creative::Linear(linear) = &ad.creative else { unreachable!() };
//! let file = linear.media_file_for(Viewport::new(1280, 720))?;
//! assert_eq!(file.url, "https://ads.example/large.mp4");
//!
//! let macros = Macros::new().with("CACHEBUSTING", "12345678");
//! let beacons: Vec<_> = ad.urls(&TrackingEvent::Impression).map(|url| macros.expand(url)).collect();
//! assert_eq!(beacons, ["https://ads.example/seen?n=12345678"]);
//! # Ok::<(), kinomat::vast::VastError>(())
//! ```

mod error;
mod macros;
mod media_file;
mod reader;
mod tracker;
mod xml;

pub use error::{ErrorCode, VastError};
pub use macros::Macros;
pub use media_file::{MediaFile, Viewport};
pub use tracker::{Offset, Tracker, TrackingEvent};

use crate::{document::redacted, time::MediaTime};

#[doc(hidden)]
pub const MAX_BYTES: u64 = 16 << 20;

/// One response of an ad server.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Vast {
    /// As it states it, such as `4.2`.
    pub version: String,
    /// In the order of the response.
    pub ads: Vec<Ad>,
    /// Where to report that there is no ad, with [`ErrorCode::NO_AD`].
    pub error_urls: Vec<String>,
}

impl Vast {
    /// Reads a response in any common encoding, of up to 16 MiB and 64 levels.
    ///
    /// `origin` is its address or its file's name, which errors begin with. If it is a web
    /// address, relative addresses are resolved against it, and media files, wrappers and
    /// trackers that lead anywhere but to the web are left out.
    pub fn parse(origin: &str, response: impl AsRef<[u8]>) -> Result<Self, VastError> {
        reader::read(origin, response.as_ref()).map_err(|error| error.within(redacted(origin)))
    }

    /// The ads that are to play one after another, in that order.
    pub fn pod(&self) -> Vec<&Ad> {
        let mut pod: Vec<_> = self.ads.iter().filter(|ad| ad.sequence.is_some()).collect();
        pod.sort_by_key(|ad| ad.sequence);
        pod
    }

    /// The other ads. One of them plays if there is no pod, or in place of one that fails.
    pub fn stand_alone(&self) -> impl Iterator<Item = &Ad> {
        self.ads.iter().filter(|ad| ad.sequence.is_none())
    }
}

/// An ad, or a pointer to one.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Ad {
    /// The server's name for it.
    pub id: Option<String>,
    /// Its place in the pod, if it is part of one.
    pub sequence: Option<u32>,
    /// The server.
    pub system: Option<String>,
    /// Its name for people.
    pub title: Option<String>,
    /// What there is to play.
    pub creative: Creative,
    /// All that wants to hear of it: impressions, errors, clicks and progress.
    pub trackers: Vec<Tracker>,
}

impl Ad {
    /// The addresses to call on an event, with their [`Macros`] still in them.
    pub fn urls<'a>(&'a self, event: &'a TrackingEvent) -> impl Iterator<Item = &'a str> {
        let trackers = self.trackers.iter().filter(move |it| it.event == *event);
        trackers.map(|tracker| &*tracker.url)
    }

    /// This ad as reached through `wrapper`: with that one's trackers before its own, and in that
    /// one's place in a pod, if it has one.
    #[must_use]
    pub fn wrapped_in(mut self, wrapper: &Self) -> Self {
        self.trackers.splice(..0, wrapper.trackers.iter().cloned());
        self.sequence = wrapper.sequence.or(self.sequence);
        self
    }
}

/// What an [`Ad`] offers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Creative {
    /// A video that plays in place of the content.
    Linear(Linear),
    /// The address of another response.
    Wrapper(Wrapper),
    /// Nothing that can be played, such as only a banner. The ad's error trackers should be told.
    Unusable(VastError),
}

/// A video that plays in place of the content.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Linear {
    /// Its length, as the server states it.
    pub duration: Option<MediaTime>,
    /// From when it may be skipped, if at all.
    pub skip_offset: Option<Offset>,
    /// Where a click on it leads.
    pub click_through: Option<String>,
    /// Its renditions. [`media_file_for`](Self::media_file_for) chooses among them.
    pub media_files: Vec<MediaFile>,
}

/// A pointer to another response, and what may be taken from that.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wrapper {
    /// Its address, with its [`Macros`] still in it.
    pub url: String,
    /// Whether it may be a wrapper in turn.
    pub follows_wrappers: bool,
    /// Whether a pod may be taken from it, rather than only its first stand-alone ad.
    pub allows_multiple_ads: bool,
    /// Whether a stand-alone ad may take its place if it is empty, if the server says.
    pub falls_back: Option<bool>,
}
