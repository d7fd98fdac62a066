//! Frames without a picture, which keep objects and rules going while only the sound plays.

use std::sync::Arc;

use kinomat_format::time::MediaTime;

use super::{Decoded, Demand, Frame, Reader};
use crate::media::{Media, MediaError, MediaErrorKind, Picture};

pub(super) struct BlankReader {
    media: Arc<Media>,
    picture: Arc<Picture>,
    /// Nothing after the last frame.
    next: Option<u64>,
}

impl BlankReader {
    pub fn new(media: Arc<Media>) -> Result<Self, MediaError> {
        let failed = || MediaErrorKind::Decode.error(media.location(), "there is no memory left");
        let size = (media.info().width, media.info().height);
        Ok(Self {
            picture: Arc::new(Picture::blank().ok_or_else(failed)?.displayed_at(size)),
            media,
            next: Some(0),
        })
    }
}

impl Reader for BlankReader {
    fn seek(&mut self, time: MediaTime, _: &dyn Fn() -> bool) -> Result<(), MediaError> {
        let last = self.media.scanned_duration() - MediaTime::TICK;
        self.next = Some(self.media.index().number_at(time.min(last)));
        Ok(())
    }

    fn next(&mut self, _: Demand) -> Decoded {
        let Some(number) = self.next else {
            return Decoded::End { damage: None };
        };
        let frame = frame_without_decoding(&self.media, number, self.picture.clone());
        self.next = (!frame.is_last).then_some(number + 1);
        Decoded::Frame(frame)
    }
}

pub(super) fn frame_without_decoding(media: &Media, number: u64, picture: Arc<Picture>) -> Frame {
    let [start, end] = [number, number + 1].map(|it| media.index().start_of(it));
    Frame {
        number,
        start,
        end,
        is_last: end >= media.scanned_duration() && !media.is_live(),
        is_placeholder: false,
        picture,
    }
}
