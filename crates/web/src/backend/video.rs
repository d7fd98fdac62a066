//! Gives the engine every frame in order, from a `<video>` that plays by itself.
//!
//! The page captures each frame that the element shows. A frame that the browser has skipped comes
//! as a placeholder, so that its cues still fire. If one of those pauses, the engine asks for the
//! frame again, and the element seeks back to it.

use std::{collections::VecDeque, sync::Arc};

use kinomat_engine::backend::{Decoded, Frame, MediaSource, Picture, SeekTarget, VideoDecoder};
use kinomat_format::time::MediaTime;

use super::media::Source;
use crate::page::{Bitmap, Video};

/// How far past its start a frame is sought at least. Its very start may be rounded to the frame
/// before.
const INTO_FRAME: MediaTime = MediaTime::from_millis(20);

/// A frame's picture, which the page keeps for as long as the engine does.
pub struct FramePicture {
    /// A file with only sound has none.
    pub bitmap: Option<Bitmap>,
    size: (u32, u32),
}

impl Picture for FramePicture {
    fn display_size(&self) -> (u32, u32) {
        self.size
    }
}

impl Drop for FramePicture {
    fn drop(&mut self) {
        self.bitmap.iter().for_each(Bitmap::close);
    }
}

pub struct Decoder {
    source: Arc<Source>,
    video: Video,
    /// The number of the frame that the engine takes next.
    next: u64,
    /// The captured frames from `next` on, with their numbers.
    captured: VecDeque<(u64, Arc<FramePicture>)>,
    /// What placeholders carry.
    last_picture: Option<Arc<FramePicture>>,
    is_refetching: bool,
}

impl Decoder {
    pub fn open(source: Arc<Source>, target: SeekTarget) -> Self {
        let mut decoder = Self {
            video: source.media.open_video(),
            source,
            next: 0,
            captured: VecDeque::new(),
            last_picture: None,
            is_refetching: false,
        };
        decoder.seek(target);
        decoder
    }

    /// Goes to a frame. Within a long one, such as a slide, it goes on to `time`.
    fn seek_to(&mut self, frame: u64, time: MediaTime) {
        let frame = frame.min(self.source.last_frame());
        let (start, end) = (self.source.start_of(frame), self.source.start_of(frame + 1));
        let margin = (end - start).scaled(0.5).min(INTO_FRAME);
        let time = time.min(end - margin).max(start + margin);
        self.video.seek(frame as u32, time.as_secs_f64());
        (self.next, self.is_refetching) = (frame, false);
        self.captured.clear();
    }

    fn take_captures(&mut self) {
        let info = self.source.info();
        while let Some(capture) = self.video.take_capture() {
            let number = u64::from(capture.frame());
            // The engine takes the frame on screen a second time, for its better picture.
            if number + 1 == self.next {
                self.next = number;
                self.captured.clear();
            }
            let picture = FramePicture {
                bitmap: capture.bitmap(),
                size: (info.width, info.height),
            };
            self.captured.push_back((number, Arc::new(picture)));
        }
        self.captured.retain(|&(number, _)| number >= self.next);
    }

    fn has_played_next(&self) -> bool {
        let position = MediaTime::from_secs_f64(self.video.position());
        !self.video.is_seeking() && self.source.frame_at(position) >= self.next
    }
}

impl VideoDecoder for Decoder {
    fn seek(&mut self, target: SeekTarget) {
        let source = &self.source;
        match target {
            SeekTarget::At(time) => {
                let time = time.to_time(source.info().frame_rate, |it| source.start_of(it));
                self.seek_to(source.frame_at(time), time);
            }
            SeekTarget::From(time) => self.seek_to(source.frame_from(time), time),
        }
    }

    fn peek(&mut self) -> Option<Decoded> {
        self.take_captures();
        if self.next > self.source.last_frame() {
            return Some(Decoded::End { damage: None });
        }
        let has_picture = self.source.info().has_picture;
        let (picture, is_placeholder) = match (self.captured.front(), self.video.error()) {
            // A browser may decode no pictures for a hidden tab.
            (Some((number, picture)), _) if *number == self.next => {
                (picture.clone(), has_picture && picture.bitmap.is_none())
            }
            (None, Some(error)) => {
                let error = error.to_media_error();
                return Some(Decoded::Failed(
                    error.kind.error(self.source.location(), error),
                ));
            }
            (None, None) if !self.has_played_next() => return None,
            _ => (self.last_picture.clone()?, has_picture),
        };
        Some(Decoded::Frame(Frame {
            number: self.next,
            start: self.source.start_of(self.next),
            end: self.source.start_of(self.next + 1),
            is_last: self.next == self.source.last_frame(),
            is_placeholder,
            picture,
        }))
    }

    fn advance(&mut self) {
        if let Some((_, picture)) = self.captured.pop_front_if(|it| it.0 == self.next) {
            self.last_picture = Some(picture);
        }
        (self.next, self.is_refetching) = (self.next + 1, false);
    }

    /// Only the stepped clock waits, and a page never uses it.
    fn wait(&mut self) {}

    fn refetch(&mut self) {
        if !self.is_refetching {
            self.seek_to(self.next.saturating_sub(1), MediaTime::ZERO);
            self.is_refetching = true;
        }
    }

    fn set_rate(&mut self, rate: Option<f64>) {
        self.video.set_rate(rate);
    }

    fn position(&self) -> Option<MediaTime> {
        // After an error the wall clock takes over, so that the engine comes to ask for a frame.
        (self.video.error().is_none()).then(|| MediaTime::from_secs_f64(self.video.position()))
    }

    fn is_starved(&self) -> bool {
        self.video.is_starved()
    }

    fn expect_cut(&mut self, after: MediaTime, rate: f64) {
        self.video.expect_cut(after.as_secs_f64(), rate);
    }

    fn keep_pace(&mut self, time: MediaTime) {
        self.video.keep_pace(time.as_secs_f64());
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        self.video.close();
    }
}
