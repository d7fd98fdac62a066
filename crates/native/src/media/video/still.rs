//! Frames of pictures that stand still: pages, or the cover of a file that has only sound.

use std::sync::Arc;

use kinomat_format::time::MediaTime;

use super::{Decoded, Demand, Frame, Reader};
use crate::media::{Media, MediaError, MediaErrorKind, WaitPolicy};

pub(super) struct StillReader {
    media: Arc<Media>,
    wait_policy: WaitPolicy,
    /// Nothing after the last frame.
    next: Option<u64>,
}

impl StillReader {
    pub fn new(media: Arc<Media>, wait_policy: WaitPolicy) -> Self {
        Self {
            media,
            wait_policy,
            next: Some(0),
        }
    }

    /// The duration, made sure of if `time` might be past it.
    fn duration_near(&self, time: MediaTime) -> MediaTime {
        if self.wait_policy == WaitPolicy::Exact || time >= self.media.scanned_duration() {
            self.media.index().wait_for_facts(time, self.wait_policy);
        }
        self.media.scanned_duration()
    }
}

impl Reader for StillReader {
    fn seek(&mut self, time: MediaTime, _: &dyn Fn() -> bool) -> Result<(), MediaError> {
        let time = time.min(self.duration_near(time) - MediaTime::TICK);
        self.next = Some(self.media.index().number_at(time));
        Ok(())
    }

    fn next(&mut self, _: Demand) -> Decoded {
        let Some(number) = self.next else {
            return Decoded::End {
                damage: self.media.damage(0),
            };
        };
        let sheets = self.media.probe().still.as_ref();
        let Some(picture) = sheets.and_then(|sheets| sheets.picture(number)) else {
            let reason = format!("page {} cannot be drawn", number + 1);
            return Decoded::Failed(MediaErrorKind::Decode.error(self.media.location(), reason));
        };
        let period = self.media.frame_duration();
        let start = period.scaled(number as f64);
        let duration = self.duration_near(start + period);
        let is_last = start + period >= duration;
        self.next = (!is_last).then_some(number + 1);
        Decoded::Frame(Frame {
            number,
            start,
            end: duration.clamp(start + MediaTime::TICK, start + period),
            is_last,
            is_placeholder: false,
            picture,
        })
    }
}
