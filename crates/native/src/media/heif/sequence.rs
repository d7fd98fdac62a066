//! Which tracks of an animated AVIF or HEIF hold its colours and its alpha.

use ffmpeg_next::{Stream, format::context::Input};

use super::boxes::{Fields, Name, child, children};
use crate::media::raw;

pub(in crate::media) struct Sequence {
    color_id: u32,
    alpha_id: Option<u32>,
    /// Whether the colours have been multiplied by the alpha.
    pub is_premultiplied: bool,
}

impl Sequence {
    pub(super) fn parse(movie: &[u8]) -> Option<Self> {
        let tracks = || children(movie).filter_map(|(name, it)| (name == b"trak").then_some(it));
        let color = tracks().find(|track| {
            matches!(handler(track), Some(b"pict" | b"vide"))
                && [b"auxl", b"thmb"]
                    .iter()
                    .all(|it| target(track, it).is_none())
        })?;
        let color_id = track_id(color)?;
        let alpha = tracks().find(|it| target(it, b"auxl") == Some(color_id) && is_alpha(it));
        Some(Self {
            color_id,
            alpha_id: alpha.and_then(track_id),
            is_premultiplied: target(color, b"prem").is_some(),
        })
    }

    pub fn color<'a>(&self, input: &'a Input) -> Option<Stream<'a>> {
        stream_of_track(input, self.color_id)
    }

    pub fn alpha<'a>(&self, input: &'a Input) -> Option<Stream<'a>> {
        stream_of_track(input, self.alpha_id?)
    }
}

/// From version 7, FFmpeg also lists the file's still images as streams, under the same ids.
/// Those have one frame and no language.
fn stream_of_track(input: &Input, id: u32) -> Option<Stream<'_>> {
    (input.streams())
        .filter(|stream| stream.id() as u32 == id)
        .max_by_key(|stream| {
            (
                stream.frames() != 1,
                raw::tag(stream, c"language").is_some(),
            )
        })
}

fn track_id(track: &[u8]) -> Option<u32> {
    let (Fields(header), version) = Fields::versioned(child(track, b"tkhd")?)?;
    let two_dates = if version == 0 { 8 } else { 16 };
    Fields(header.get(two_dates..)?).number(4)
}

fn handler(track: &[u8]) -> Option<&Name> {
    Fields(child(child(track, b"mdia")?, b"hdlr")?.get(8..)?).name()
}

/// The track that this one refers to in one way.
fn target(track: &[u8], kind: &Name) -> Option<u32> {
    Fields(child(child(track, b"tref")?, kind)?).number(4)
}

/// An auxiliary track that does not say what it is holds alpha, as the first AVIF files have it.
fn is_alpha(track: &[u8]) -> bool {
    /// The fields of a list of sample descriptions, and of a description of pictures.
    const FIELD_BYTES: [usize; 2] = [8, 78];

    let name = || {
        let path = [b"mdia", b"minf", b"stbl", b"stsd"];
        let descriptions = path.into_iter().try_fold(track, child)?;
        let (_, description) = children(descriptions.get(FIELD_BYTES[0]..)?).next()?;
        child(description.get(FIELD_BYTES[1]..)?, b"auxi")
    };
    name().is_none_or(super::items::names_alpha)
}
