//! Re-encodes any media as H.264 and AAC, in which each frame keeps its number and its time.

use std::{path::Path, sync::Arc};

use kinomat_format::{document::Location, time::MediaTime};

use super::{Encoder, remux::keeps_time};
use crate::media::{
    Decoded, Media, MediaError, MediaErrorKind, SeekTarget, SoundBuffer, SoundStream, VideoStream,
    WaitPolicy, sample_at,
};

/// The default sound track, which is read in step with the pictures.
struct Sound {
    /// The decoding ends when this is dropped.
    _stream: SoundStream,
    buffer: Arc<SoundBuffer>,
    written: i64,
}

impl Sound {
    fn of(source: &Arc<Media>) -> Option<Self> {
        let mut stream = SoundStream::start(source.clone(), source.info().default_audio?);
        Some(Self {
            buffer: stream.seek(MediaTime::ZERO, 1.0),
            _stream: stream,
            written: 0,
        })
    }

    fn write_until(&mut self, time: MediaTime, encoder: &mut Encoder) -> Result<(), MediaError> {
        const BATCH: i64 = 4096;

        while self.written < sample_at(time) {
            let batch = self.written..sample_at(time).min(self.written + BATCH);
            self.buffer.release(batch.start);
            self.buffer.wait_for(batch.end - 1);
            if let Some(error) = self.buffer.failure_at(batch.end - 1) {
                return Err(error.clone());
            }
            self.written = batch.end;
            encoder.push_sound(&Vec::from_iter(
                batch.map(|it| self.buffer.get(it).unwrap_or_default()),
            ))?;
        }
        Ok(())
    }
}

impl Encoder {
    /// Writes the default tracks of `source` as they are shown: upright, deinterlaced and in
    /// standard colours. Sound without a picture becomes WAV. `on_progress` is told the time that
    /// has been reached.
    pub fn convert(
        source: &Arc<Media>,
        path: &Path,
        mut on_progress: impl FnMut(MediaTime),
    ) -> Result<(), MediaError> {
        let (info, mut sound) = (source.info(), Sound::of(source));
        let refuse = |reason| MediaErrorKind::Unsupported.error(source.location(), reason);
        if info.has_picture && super::mp4::h264_encoder(info.width, info.height).is_none() {
            return Err(refuse(
                "it must be converted to H.264, for which this FFmpeg has no encoder",
            ));
        }
        source.wait_for_scan();
        let mut encoder = match info.has_picture {
            true => Self::mp4(path, info.width, info.height, info.frame_rate)?,
            false => Self::wav(path)?,
        };
        let start = SeekTarget::From(MediaTime::ZERO);
        let mut video =
            VideoStream::start(source.clone(), info.default_video, start, WaitPolicy::Exact);
        loop {
            video.wait();
            let frame = match video.pop() {
                Some(Decoded::Frame(frame)) => frame,
                Some(Decoded::Failed(error)) => return Err(error),
                Some(Decoded::End { .. }) | None => break,
            };
            encoder.push_decoded(&frame.picture, frame.start, frame.end)?;
            if let Some(sound) = &mut sound {
                sound.write_until(frame.end, &mut encoder)?;
            }
            on_progress(frame.end);
        }
        encoder.finish()?;
        match Media::open(&Location::file(path)) {
            Ok(copy) if keeps_time(source, &copy) => Ok(()),
            _ => Err(refuse(
                "its frames would not keep their numbers and times in H.264",
            )),
        }
    }
}
