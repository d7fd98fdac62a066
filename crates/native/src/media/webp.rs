//! Animated WebP, which FFmpeg decodes only from version 9.

use std::{io::Cursor, sync::Arc};

use image_webp::WebPDecoder;
use kinomat_format::{document::Location, time::MediaTime};

use super::{MediaError, MediaErrorKind, Picture, picture::check_size};

/// Whether a file that begins with `head` is an animated WebP.
pub(super) fn is_animated(head: &[u8]) -> bool {
    const ANIMATION: u8 = 0x02;

    head.starts_with(b"RIFF")
        && head.get(8..16) == Some(b"WEBPVP8X")
        && head.get(20).is_some_and(|flags| flags & ANIMATION != 0)
}

/// A whole file, and the times of its frames.
pub(super) struct Animation {
    file: Arc<[u8]>,
    pub size: (u32, u32),
    /// There is at least one.
    pub starts: Vec<MediaTime>,
    pub duration: MediaTime,
}

impl Animation {
    pub fn parse(location: &Location, file: Vec<u8>) -> Result<Self, MediaError> {
        let file = Arc::<[u8]>::from(file);
        let decoder = Frames::open(location, &file)?.decoder;
        check_size(location, decoder.dimensions())?;
        let (mut starts, mut duration) = (Vec::new(), MediaTime::ZERO);
        for length in frame_durations(&file) {
            starts.push(duration);
            duration += length;
        }
        if starts.is_empty() {
            return Err(damaged(location, "it has no frames"));
        }
        Ok(Self {
            size: decoder.dimensions(),
            file,
            starts,
            duration,
        })
    }

    pub fn frames(&self, location: &Location) -> Result<Frames, MediaError> {
        Frames::open(location, &self.file)
    }

    /// Whether the file is shorter than its header says.
    pub fn is_cut_short(&self) -> bool {
        chunk_size(&self.file).is_some_and(|size| size > self.file.len() - 8)
    }
}

/// Decodes from the first frame on, since each is drawn over those before it.
pub(super) struct Frames {
    decoder: WebPDecoder<Cursor<Arc<[u8]>>>,
}

impl Frames {
    fn open(location: &Location, file: &Arc<[u8]>) -> Result<Self, MediaError> {
        match WebPDecoder::new(Cursor::new(file.clone())) {
            Ok(decoder) if decoder.is_animated() => Ok(Self { decoder }),
            Ok(_) => Err(damaged(location, "it has no frames")),
            Err(_) => Err(damaged(location, "its header cannot be read")),
        }
    }

    /// `None` at the end, and from a damaged frame on.
    pub fn next(&mut self) -> Option<Picture> {
        let mut pixels = vec![0; self.decoder.output_buffer_size()?];
        self.decoder.read_frame(&mut pixels).ok()?;
        let has_alpha = self.decoder.has_alpha();
        if !has_alpha {
            let colors = pixels.as_chunks().0.iter();
            pixels = colors.flat_map(|&[r, g, b]| [r, g, b, 255]).collect();
        }
        Picture::of_rgba(self.decoder.dimensions().into(), &pixels, has_alpha)
    }
}

fn damaged(location: &Location, reason: &str) -> MediaError {
    MediaErrorKind::Decode.error(location, format!("the animated WebP is damaged: {reason}"))
}

/// The decoder tells a frame's duration only by decoding it, so they are read from their chunks.
fn frame_durations(file: &[u8]) -> impl Iterator<Item = MediaTime> {
    let mut rest = file.get(12..).unwrap_or_default();
    let chunks = std::iter::from_fn(move || {
        let size = chunk_size(rest)?;
        let chunk = rest.split_off(..size.checked_add(8)?)?;
        let _padding = rest.split_off(..size % 2);
        Some(chunk)
    });
    chunks.filter(|it| it.starts_with(b"ANMF")).map(|chunk| {
        let millis = match chunk.get(20..23) {
            Some(&[low, middle, high]) => i64::from(u32::from_le_bytes([low, middle, high, 0])),
            _ => 0,
        };
        // Browsers show so short a frame for a tenth of a second, and files are made to suit.
        MediaTime::from_millis(if millis <= 10 { 100 } else { millis })
    })
}

fn chunk_size(chunk: &[u8]) -> Option<usize> {
    Some(u32::from_le_bytes(*chunk.get(4..)?.first_chunk()?) as usize)
}
