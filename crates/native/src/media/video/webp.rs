//! The frames of an animated WebP.

use std::sync::Arc;

use kinomat_format::time::MediaTime;

use super::{Decoded, Demand, Reader, blank::frame_without_decoding};
use crate::media::{
    Media, MediaError, MediaErrorKind, Picture,
    webp::{Animation, Frames},
};

pub(super) struct WebpReader<'a> {
    media: &'a Media,
    animation: &'a Animation,
    frames: Frames,
    next: u64,
    /// It stands in for a damaged frame and all that are drawn over that.
    last_picture: Option<Arc<Picture>>,
    damaged: u64,
}

impl<'a> WebpReader<'a> {
    pub fn open(media: &'a Media, animation: &'a Animation) -> Result<Self, MediaError> {
        Ok(Self {
            media,
            animation,
            frames: animation.frames(media.location())?,
            next: 0,
            last_picture: None,
            damaged: 0,
        })
    }
}

impl Reader for WebpReader<'_> {
    fn seek(&mut self, time: MediaTime, _: &dyn Fn() -> bool) -> Result<(), MediaError> {
        if self.media.index().number_at(time) < self.next {
            *self = Self::open(self.media, self.animation)?;
        }
        Ok(())
    }

    fn next(&mut self, _: Demand) -> Decoded {
        if self.next >= self.animation.starts.len() as u64 {
            return Decoded::End {
                damage: self.media.damage(self.damaged),
            };
        }
        match (self.damaged == 0).then(|| self.frames.next()).flatten() {
            Some(picture) => self.last_picture = Some(Arc::new(picture)),
            None => self.damaged += 1,
        }
        let Some(picture) = self.last_picture.clone() else {
            let reason = "its first frame cannot be decoded";
            return Decoded::Failed(MediaErrorKind::Decode.error(self.media.location(), reason));
        };
        let frame = frame_without_decoding(self.media, self.next, picture);
        self.next += 1;
        Decoded::Frame(frame)
    }
}
