//! Writes pictures and sound to a file.

mod convert;
mod mp4;
mod remux;
mod wav;

use std::{
    fmt::Display,
    io,
    path::{Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use kinomat_format::time::MediaTime;

use self::{mp4::Mp4, wav::Wav};
use super::{Media, MediaError, MediaErrorKind, Picture, Sample};

/// Writes to exactly the path that it is given, whatever its extension.
pub struct Encoder {
    path: PathBuf,
    format: Format,
}

enum Format {
    /// Never locked: the mutex only makes the encoder `Sync`.
    Mp4(Box<Mutex<Mp4>>),
    Wav(Wav),
}

impl Encoder {
    /// H.264 and AAC. An odd width or height grows by a copy of the last column or row.
    pub fn mp4(path: &Path, width: u32, height: u32, frame_rate: f64) -> Result<Self, MediaError> {
        let mp4 = Mp4::create(path, width, height, frame_rate);
        Self::new(path, mp4.map(|mp4| Format::Mp4(Box::new(mp4.into()))))
    }

    /// 48 kHz stereo, 16 bits.
    pub fn wav(path: &Path) -> Result<Self, MediaError> {
        Self::new(path, Wav::create(path).map(Format::Wav))
    }

    /// Writes `source` as MP4 without re-encoding it, and gives the codecs of the subtitle tracks
    /// that had to be left out. It fails if a frame would not keep its number and its time.
    pub fn remux(source: &Media, path: &Path) -> Result<Vec<String>, MediaError> {
        remux::remux(source, path)
    }

    fn new(path: &Path, format: io::Result<Format>) -> Result<Self, MediaError> {
        Ok(Self {
            path: path.into(),
            format: format.map_err(|error| unwritable(path, error))?,
        })
    }

    /// Pictures may differ in length. A WAV file ignores them.
    pub fn push_picture(
        &mut self,
        rgba: &[u8],
        start: MediaTime,
        end: MediaTime,
    ) -> Result<(), MediaError> {
        match &mut self.format {
            Format::Mp4(mp4) => exclusive(mp4).push_picture(rgba, start, end),
            Format::Wav(_) => Ok(()),
        }
        .map_err(|error| unwritable(&self.path, error))
    }

    /// Like [`push_picture`](Self::push_picture), for a picture that has been decoded.
    fn push_decoded(
        &mut self,
        picture: &Picture,
        start: MediaTime,
        end: MediaTime,
    ) -> Result<(), MediaError> {
        match &mut self.format {
            Format::Mp4(mp4) => exclusive(mp4).push_decoded(picture, start, end),
            Format::Wav(_) => Ok(()),
        }
        .map_err(|error| unwritable(&self.path, error))
    }

    pub fn push_sound(&mut self, samples: &[Sample]) -> Result<(), MediaError> {
        match &mut self.format {
            Format::Mp4(mp4) => exclusive(mp4).push_sound(samples),
            Format::Wav(wav) => wav.push(samples),
        }
        .map_err(|error| unwritable(&self.path, error))
    }

    pub fn finish(self) -> Result<(), MediaError> {
        match self.format {
            Format::Mp4(mp4) => mp4
                .into_inner()
                .unwrap_or_else(PoisonError::into_inner)
                .finish(),
            Format::Wav(wav) => wav.finish(),
        }
        .map_err(|error| unwritable(&self.path, error))
    }
}

fn exclusive(mp4: &mut Mutex<Mp4>) -> &mut Mp4 {
    mp4.get_mut().unwrap_or_else(PoisonError::into_inner)
}

fn unwritable(path: &Path, reason: impl Display) -> MediaError {
    MediaErrorKind::Unsupported.error(path.display(), format!("it cannot be written: {reason}"))
}
