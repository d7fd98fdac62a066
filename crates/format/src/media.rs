//! What a file holds, in terms fit to show to people.

use std::fmt;

use serde::Serialize;

use crate::time::MediaTime;

/// What sort of thing a source is, going by its content.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MediaKind {
    /// Moving pictures, with or without sound.
    #[default]
    Video,
    /// Only sound, perhaps with a cover.
    Audio,
    /// One picture.
    Image,
    /// Pages, each of which is a frame.
    Document,
}

/// A chapter of a media file. It lasts until the next.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Chapter {
    /// When it starts.
    pub start: MediaTime,
    /// Its name, which may be empty.
    pub title: String,
}

/// What a media file holds. A track's number is its place in one of these lists.
#[derive(Clone, Debug, Default, Serialize)]
pub struct MediaInfo {
    pub kind: MediaKind,
    pub container: String,
    /// As displayed: after pixel aspect and rotation.
    pub width: u32,
    pub height: u32,
    pub frame_rate: f64,
    /// False if there is only sound, with or without cover art.
    pub has_picture: bool,
    pub color: Option<ColorInfo>,
    pub video: Vec<MediaTrack>,
    pub audio: Vec<MediaTrack>,
    pub subtitles: Vec<MediaTrack>,
    pub default_video: usize,
    pub default_audio: Option<usize>,
    pub title: Option<String>,
    /// That of the web page on which it was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub page_title: Option<String>,
    pub chapters: Vec<Chapter>,
}

/// A video, audio or subtitle track of a media file.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct MediaTrack {
    /// The codec's short name, such as `h264`.
    pub codec: String,
    /// The language as the file gives it, usually an ISO 639 code such as `eng`.
    pub language: Option<String>,
    /// The name that the file gives the track.
    pub title: Option<String>,
    /// Whether the file marks it as the one to play.
    pub default: bool,
    /// Whether it can be played.
    pub supported: bool,
    /// A summary for people, such as `1920x1080, 25 fps` or `48000 Hz, 5.1`.
    pub details: String,
}

/// How the pictures are stored. Where the file does not say, this is what is assumed.
#[derive(Clone, Debug, Serialize)]
pub struct ColorInfo {
    pub pixel_format: String,
    pub bit_depth: u32,
    pub matrix: String,
    pub range: String,
    pub transfer: String,
    pub primaries: String,
    /// Degrees clockwise.
    pub rotation: u32,
    pub interlaced: bool,
}

impl fmt::Display for ColorInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {} bits, {} matrix, {} range, {} transfer, {} primaries",
            self.pixel_format,
            self.bit_depth,
            self.matrix,
            self.range,
            self.transfer,
            self.primaries
        )?;
        if self.rotation != 0 {
            write!(f, ", rotated {}°", self.rotation)?;
        }
        if self.interlaced {
            f.write_str(", interlaced")?;
        }
        Ok(())
    }
}

impl Chapter {
    #[doc(hidden)]
    pub fn new(start: MediaTime, title: String) -> Self {
        Self { start, title }
    }
}

impl MediaTrack {
    /// A track that is not the default one, and has no language, title or details.
    #[doc(hidden)]
    pub fn new(codec: String, supported: bool) -> Self {
        Self {
            codec,
            language: None,
            title: None,
            default: false,
            supported,
            details: String::new(),
        }
    }
}
