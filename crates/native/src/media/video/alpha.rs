//! Decodes the track that holds an animation's alpha, in step with its colours.

use std::sync::Arc;

use ffmpeg_next::frame;
use kinomat_format::time::MediaTime;

use crate::media::{
    Media, MediaError, Picture, decoder::Decoder, demux::Demuxer, probe::AlphaTrack,
};

pub(super) struct AlphaReader {
    source: AlphaTrack,
    demuxer: Demuxer,
    decoder: Decoder,
    /// It also serves the pictures after the end of the track.
    current: Option<frame::Video>,
    ahead: Option<frame::Video>,
}

impl AlphaReader {
    pub fn open(media: &Arc<Media>, source: AlphaTrack) -> Result<Self, MediaError> {
        let demuxer = Demuxer::open(media.clone(), source.track)?;
        Ok(Self {
            source,
            decoder: Decoder::open(media.location(), &demuxer.stream()?)?,
            demuxer,
            current: None,
            ahead: None,
        })
    }

    /// Starts again from a keyframe at or before `time`.
    pub fn restart(&mut self, time: MediaTime) -> Result<(), MediaError> {
        self.demuxer.seek(time)?;
        self.decoder.flush();
        (self.current, self.ahead) = (None, None);
        Ok(())
    }

    /// Adds the alpha to the picture that starts at `time`. It stays opaque if there is none.
    pub fn apply(&mut self, time: MediaTime, picture: Picture) -> Option<Picture> {
        let clock = self.source.track.clock;
        while let Some(frame) = self.ahead.take().or_else(|| self.decode()) {
            let is_later = frame
                .timestamp()
                .is_some_and(|it| it > clock.timestamp(time));
            if is_later && self.current.is_some() {
                self.ahead = Some(frame);
                break;
            }
            self.current = Some(frame);
        }
        match &self.current {
            Some(alpha) => picture.with_alpha(alpha, self.source.is_premultiplied),
            None => Some(picture),
        }
    }

    fn decode(&mut self) -> Option<frame::Video> {
        let mut frame = frame::Video::empty();
        (self.decoder.decode(&mut frame, || self.demuxer.read())).then_some(frame)
    }
}
