//! What HLS and DASH have in common: renditions, each of which is a list of segments.

#[cfg(feature = "net")]
mod address;
mod codecs;
#[cfg(feature = "net")]
mod dash;
#[cfg(feature = "net")]
mod hls;
#[cfg(all(test, feature = "net"))]
mod tests;

use std::{ops::Range, sync::Arc};

use kinomat_format::{
    document::{Content, Location, decode_text, is_url, percent_decoded},
    time::MediaTime,
};

pub use self::codecs::HasDecoder;
use super::{Cause, NetError, Session};

const MAX_BYTES: u64 = 16 << 20;
/// Of one rendition: two days in segments of a second.
const MAX_SEGMENTS: usize = 200_000;
const MAX_RENDITIONS: usize = 256;

pub(super) struct Manifest {
    pub format: &'static str,
    /// The levels, from the lowest bandwidth up. Without video they are levels of the sound.
    pub levels: Vec<Rendition>,
    /// The sound of those levels alone, if they hold it and it is also offered apart.
    pub sound_only: Option<Rendition>,
    pub audio: Vec<Rendition>,
    pub subtitles: Vec<Rendition>,
    pub catalogue: Box<dyn Catalogue>,
}

/// One encoding of one track, as the manifest describes it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rendition {
    /// What its catalogue knows it by. Nothing for sound that lies within the levels.
    pub(super) address: Option<String>,
    /// The addresses of copies of it, for when that one fails.
    pub(super) backups: Vec<String>,
    pub(super) kind: Kind,
    /// Bits a second.
    pub bandwidth: u64,
    pub size: Option<(u32, u32)>,
    pub frame_rate: Option<f64>,
    pub codecs: String,
    pub language: Option<String>,
    pub name: Option<String>,
    /// What it is for, such as `commentary`. Empty for the main content.
    pub(super) role: String,
    pub is_default: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Video,
    Audio,
    Subtitles,
}

/// Lists the segments of a manifest's renditions.
pub(super) trait Catalogue: Send + Sync {
    /// From how many places a rendition can be had: its first, and its backups.
    fn source_count(&self, rendition: &Rendition) -> usize;

    /// The segments as one of those sources has them now. Blocks.
    fn list(
        &self,
        rendition: &Rendition,
        source: usize,
        session: &Session,
    ) -> Result<Listing, NetError>;
}

#[derive(Clone, Default)]
pub(super) struct Listing {
    /// In order. Each ends where the next starts.
    pub segments: Vec<Segment>,
    /// Whether more will follow.
    pub is_live: bool,
    /// Whether the times are those of the stream. If not, they count from the first segment.
    pub is_placed: bool,
    /// The usual length of a segment.
    pub pace: MediaTime,
    /// How far behind the newest segment the manifest wants a player to be.
    pub delay: Option<MediaTime>,
    /// Where the manifest wants playback to begin.
    pub start: Option<MediaTime>,
}

#[derive(Clone, Debug)]
pub struct Segment {
    /// Its number, which means something only within one playlist.
    pub(super) sequence: u64,
    /// The time of day at its start, in seconds since 1970.
    pub(super) date: Option<f64>,
    /// Whether the manifest says that it holds no media and is not to be fetched.
    pub(super) is_gap: bool,
    /// As the manifest has it, which may be a little off the timestamps inside.
    pub time: Range<MediaTime>,
    pub(super) media: Part,
    /// The header that it cannot be read without.
    pub(super) init: Option<Arc<Part>>,
    /// Timestamps run on from one segment to the next while this stays the same.
    pub epoch: u64,
    /// What turns its timestamps into the stream's time, if the manifest says.
    pub offset: Option<MediaTime>,
    /// What lies outside of this belongs to another period.
    pub bounds: Range<MediaTime>,
}

/// A file, or some bytes of one.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Part {
    pub link: Link,
    pub range: Option<Range<u64>>,
    /// An AES-128 key and the initialization vector.
    pub key: Option<(Link, [u8; 16])>,
}

/// A URL as a manifest wrote it. Most are never followed, so it is resolved late.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Link {
    pub base: Arc<Location>,
    pub reference: String,
}

impl Rendition {
    /// Whether its segments hold a kind of track, if the manifest says.
    pub fn holds(&self, kind: Kind) -> Option<bool> {
        match kind {
            Kind::Video if self.size.is_some() => Some(true),
            _ => codecs::holds(&self.codecs, kind),
        }
    }
}

impl Segment {
    /// Whether its tracks are described in a separate header.
    pub fn has_header(&self) -> bool {
        self.init.is_some()
    }
}

impl Link {
    pub fn new(base: &Arc<Location>, reference: impl Into<String>) -> Self {
        Self {
            base: base.clone(),
            reference: reference.into(),
        }
    }

    pub fn location(&self) -> Location {
        let as_written = self.base.sibling(&self.reference);
        let is_there = as_written.as_file().is_none_or(|it| it.exists());
        if is_there || is_url(&self.reference) {
            return as_written;
        }
        let path = self.reference.split(['?', '#']).next().unwrap_or_default();
        (self.base).sibling(&percent_decoded(
            path.strip_prefix("file://").unwrap_or(path),
        ))
    }
}

impl Listing {
    pub fn span(&self) -> Option<Range<MediaTime>> {
        Some(self.segments.first()?.time.start..self.segments.last()?.time.end)
    }

    /// When the gaps that follow each other from `time` on end.
    pub fn end_of_gap(&self, time: MediaTime) -> MediaTime {
        let later = self.segments.iter().skip_while(|it| it.time.end <= time);
        later
            .take_while(|it| it.is_gap)
            .last()
            .map_or(time, |it| it.time.end)
    }

    /// The segments of each epoch.
    pub fn epochs(&self) -> impl DoubleEndedIterator<Item = &[Segment]> {
        self.segments.chunk_by(|a, b| a.epoch == b.epoch)
    }

    pub fn shift(&mut self, by: MediaTime) {
        for segment in &mut self.segments {
            segment.time = segment.time.start + by..segment.time.end + by;
        }
    }

    /// The first segment that ends after `time`.
    pub fn segment_at(&self, time: MediaTime) -> Option<&Segment> {
        (self.segments).get(self.segments.partition_point(|it| it.time.end <= time))
    }
}

impl Manifest {
    /// Blocks.
    pub fn read(
        location: &Location,
        content: Content,
        has_decoder: HasDecoder,
    ) -> Result<Self, NetError> {
        let bytes = (location.read(MAX_BYTES)).map_err(|it| NetError::of_io(location, &it))?;
        let manifest = parse(location, content, &decode_text(&bytes), has_decoder);
        let manifest = manifest.map_err(|cause| cause.at(location))?;
        match manifest.levels.len() + manifest.audio.len() + manifest.subtitles.len() {
            _ if manifest.levels.is_empty() => {
                Err(Cause::Damaged("it lists no video or sound".into()).at(location))
            }
            ..=MAX_RENDITIONS => Ok(manifest),
            _ => Err(too_many("renditions", MAX_RENDITIONS).at(location)),
        }
    }
}

#[cfg(feature = "net")]
fn parse(
    location: &Location,
    content: Content,
    text: &str,
    has_decoder: HasDecoder,
) -> Result<Manifest, Cause> {
    match content {
        Content::Dash => dash::parse(location, text, has_decoder),
        _ => hls::parse(location, text, has_decoder),
    }
}

#[cfg(not(feature = "net"))]
fn parse(_: &Location, _: Content, _: &str, _: HasDecoder) -> Result<Manifest, Cause> {
    Err(super::offline::left_out())
}

/// Reads an ISO 8601 date as seconds since 1970. One without a time zone is in UTC.
#[cfg(feature = "net")]
fn parse_date(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_uppercase();
    let with_zone = |text: &str| chrono::DateTime::parse_from_str(text, "%Y-%m-%dT%H:%M:%S%.f%#z");
    let date = with_zone(&text).or_else(|_| with_zone(&format!("{text}Z")));
    Some(date.ok()?.timestamp_micros() as f64 / 1e6)
}

fn too_many(things: &str, limit: usize) -> Cause {
    Cause::Refused(format!("it has more than the limit of {limit} {things}"))
}

fn protected_by(system: &str) -> Cause {
    Cause::Refused(format!(
        "it is protected by DRM ({system}), which cannot be played"
    ))
}

/// The name of a DRM system, by the identifier that HLS or DASH gives it.
fn drm_name(identifier: &str) -> Option<&'static str> {
    let identifier = identifier.to_ascii_lowercase();
    let marks = [
        ("edef8ba9", "Widevine"),
        ("widevine", "Widevine"),
        ("9a04f079", "PlayReady"),
        ("playready", "PlayReady"),
        ("94ce86fb", "FairPlay"),
        ("streamingkeydelivery", "FairPlay"),
    ];
    (marks.into_iter()).find_map(|(mark, name)| identifier.contains(mark).then_some(name))
}

fn size_of(width: u64, height: u64) -> Option<(u32, u32)> {
    let side = |side: u64| (1..=16_384).contains(&side).then_some(side as u32);
    side(width).zip(side(height))
}
