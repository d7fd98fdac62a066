//! Videos whose frames have numbers and times, and no pixels.

use std::{sync::Arc, time::Duration};

use kinomat_format::{
    document::Location,
    media::{MediaInfo, MediaTrack},
    time::MediaTime,
};

use super::{FakeBackend, FakeSound};
use crate::backend::{
    Decoded, Frame, MediaErrorKind, MediaSource, Picture, SeekTarget, SoundDecoder,
    SubtitleDecoder, VideoDecoder, WaitPolicy,
};

const FRAME_MILLIS: u64 = 40;
const SIZE: (u32, u32) = (1280, 720);

/// A video of 1280 by 720 pixels, at 25 frames a second.
#[derive(Clone, Copy, Default)]
pub struct FakeVideo {
    pub frames: u64,
    pub has_sound: bool,
    /// Makes it play by itself as a browser's `<video>` does, at this share of the speed asked for.
    pub own_clock: Option<f64>,
}

impl FakeVideo {
    pub(super) fn open(self, backend: &FakeBackend, location: &Location) -> Arc<dyn MediaSource> {
        let track = || MediaTrack::new("fake".into(), true);
        let info = MediaInfo {
            width: SIZE.0,
            height: SIZE.1,
            frame_rate: 1000.0 / FRAME_MILLIS as f64,
            has_picture: true,
            video: vec![track()],
            audio: Vec::from_iter(self.has_sound.then(track)),
            default_audio: self.has_sound.then_some(0),
            ..Default::default()
        };
        Arc::new(Source {
            video: self,
            backend: backend.clone(),
            location: location.clone(),
            info,
        })
    }
}

fn start_of(frame: u64) -> MediaTime {
    MediaTime::from_millis(frame.saturating_mul(FRAME_MILLIS).min(1 << 40) as i64)
}

fn frame_at(time: MediaTime) -> u64 {
    let into_frame = time.wrapped(start_of(1));
    ((time - into_frame).as_secs_f64() / start_of(1).as_secs_f64()).round() as u64
}

fn frame_from(time: MediaTime) -> u64 {
    frame_at(time) + u64::from(start_of(frame_at(time)) < time)
}

struct Source {
    video: FakeVideo,
    backend: FakeBackend,
    location: Location,
    info: MediaInfo,
}

impl MediaSource for Source {
    fn location(&self) -> &Location {
        &self.location
    }

    fn info(&self) -> &MediaInfo {
        &self.info
    }

    fn duration(&self) -> MediaTime {
        start_of(self.video.frames)
    }

    fn frame_count(&self) -> Option<u64> {
        Some(self.video.frames)
    }

    fn frame_duration(&self) -> MediaTime {
        start_of(1)
    }

    fn start_of_frame(&self, number: u64, _: Option<WaitPolicy>) -> MediaTime {
        start_of(number)
    }

    fn snap(&self, time: MediaTime, _: WaitPolicy) -> MediaTime {
        start_of(frame_from(time).min(self.video.frames))
    }

    fn open_video(
        self: Arc<Self>,
        _: Option<usize>,
        target: SeekTarget,
        _: WaitPolicy,
    ) -> Box<dyn VideoDecoder> {
        let mut decoder = Decoder {
            source: self,
            next: 0,
            played: MediaTime::ZERO,
            running: None,
        };
        decoder.seek(target);
        Box::new(decoder)
    }

    fn open_sound(self: Arc<Self>, _: usize) -> Box<dyn SoundDecoder> {
        Box::new(FakeSound {
            file: self.location.to_string(),
        })
    }

    fn open_subtitles(self: Arc<Self>, _: usize) -> Box<dyn SubtitleDecoder> {
        Box::new(Vec::new())
    }
}

struct Decoder {
    source: Arc<Source>,
    next: u64,
    /// Where its own clock stood when it last started or stopped.
    played: MediaTime,
    /// The wall time at which its own clock started, and its rate.
    running: Option<(Duration, f64)>,
}

impl VideoDecoder for Decoder {
    fn seek(&mut self, target: SeekTarget) {
        let number = match target {
            SeekTarget::At(time) => frame_at(time.to_time(self.source.info.frame_rate, start_of)),
            SeekTarget::From(time) => frame_from(time),
        };
        self.next = number.min(self.source.video.frames.saturating_sub(1));
        (self.played, self.running) = (start_of(self.next), None);
    }

    fn peek(&mut self) -> Option<Decoded> {
        let (number, frames) = (self.next, self.source.video.frames);
        if self.source.backend.state().is_decoding_stalled {
            return None;
        }
        Some(match frames {
            0 => Decoded::Failed(
                MediaErrorKind::Decode.error(&self.source.location, "it has no frames"),
            ),
            _ if number >= frames => Decoded::End { damage: None },
            _ => Decoded::Frame(Frame {
                number,
                start: start_of(number),
                end: start_of(number + 1),
                is_last: number + 1 == frames,
                is_placeholder: false,
                picture: Arc::new(Blank),
            }),
        })
    }

    fn advance(&mut self) {
        self.next += 1;
    }

    fn wait(&mut self) {}

    fn set_rate(&mut self, rate: Option<f64>) {
        self.played = self.position().unwrap_or_default();
        self.running = rate.map(|rate| (self.source.backend.state().elapsed, rate));
    }

    fn position(&self) -> Option<MediaTime> {
        let (speed, now) = (
            self.source.video.own_clock?,
            self.source.backend.state().elapsed,
        );
        let run = self
            .running
            .map(|(since, rate)| MediaTime::from(now - since).scaled(rate * speed));
        Some(self.played + run.unwrap_or_default())
    }
}

struct Blank;

impl Picture for Blank {
    fn display_size(&self) -> (u32, u32) {
        SIZE
    }
}
