//! Stands in for a branch's video while that is still being opened.

use std::sync::{Arc, OnceLock};

use kinomat_format::{document::Location, media::MediaInfo, time::MediaTime};

use super::{decoders::Destination, media::Media};
use crate::backend::{
    Decoded, MediaError, MediaSource, SeekTarget, SoundBuffer, SoundDecoder, SubtitleDecoder,
    VideoDecoder, WaitPolicy,
};

/// A source that has no end and gives no frames, so that a cut to it waits as for any slow stream.
pub struct Unopened {
    location: Location,
    /// The main video's, as the best guess.
    info: MediaInfo,
    frame_duration: MediaTime,
    /// The true destination of each that was estimated, once the video is open.
    successors: OnceLock<Successors>,
}

struct Successors {
    media: Arc<Media>,
    scene_starts: Vec<(SeekTarget, SeekTarget)>,
}

impl Unopened {
    pub fn media(location: Location, main: &Media) -> Arc<Media> {
        let source = Self {
            location,
            info: main.source().info().clone(),
            frame_duration: main.frame_duration(),
            successors: OnceLock::new(),
        };
        Media::new(Arc::new(source), Vec::new(), Vec::new())
    }

    pub fn of(media: &Media) -> Option<&Self> {
        (&**media as &dyn std::any::Any).downcast_ref()
    }

    /// Sends on the cuts that wait here. `scene_starts` pairs each estimate with the true start.
    pub fn give_way_to(&self, media: Arc<Media>, scene_starts: Vec<(SeekTarget, SeekTarget)>) {
        self.successors.get_or_init(|| Successors {
            media,
            scene_starts,
        });
    }

    /// The same place in the real video, if the destination is in a stand-in for one that is open.
    pub fn successor(destination: &Destination) -> Option<Destination> {
        let successors = Self::of(&destination.media)?.successors.get()?;
        let mut starts = successors.scene_starts.iter();
        let start = starts.find(|(estimate, _)| *estimate == destination.target);
        let mut successor = destination.clone();
        successor.media = successors.media.clone();
        successor.target = start.map_or(destination.target, |&(_, exact)| exact);
        Some(successor)
    }
}

impl MediaSource for Unopened {
    fn location(&self) -> &Location {
        &self.location
    }

    fn info(&self) -> &MediaInfo {
        &self.info
    }

    fn duration(&self) -> MediaTime {
        MediaTime::MAX
    }

    fn frame_count(&self) -> Option<u64> {
        None
    }

    fn frame_duration(&self) -> MediaTime {
        self.frame_duration
    }

    fn start_of_frame(&self, number: u64, _: Option<WaitPolicy>) -> MediaTime {
        self.frame_duration.scaled(number as f64)
    }

    fn snap(&self, time: MediaTime, _: WaitPolicy) -> MediaTime {
        time
    }

    fn open_video(
        self: Arc<Self>,
        _: Option<usize>,
        _: SeekTarget,
        _: WaitPolicy,
    ) -> Box<dyn VideoDecoder> {
        Box::new(Waiting)
    }

    fn open_sound(self: Arc<Self>, _: usize) -> Box<dyn SoundDecoder> {
        Box::new(Waiting)
    }

    fn open_subtitles(self: Arc<Self>, _: usize) -> Box<dyn SubtitleDecoder> {
        Box::new(Vec::new())
    }
}

/// A decoder that never has anything to give.
struct Waiting;

impl VideoDecoder for Waiting {
    fn seek(&mut self, _: SeekTarget) {}

    fn peek(&mut self) -> Option<Decoded> {
        None
    }

    fn advance(&mut self) {}

    // Only the stepped clock waits, and it has all its videos opened before it starts.
    fn wait(&mut self) {}
}

impl SoundDecoder for Waiting {
    fn seek(&mut self, _: MediaTime, _: f64) -> Arc<dyn SoundBuffer> {
        Arc::new(Self)
    }
}

impl SoundBuffer for Waiting {
    fn release_until(&self, _: MediaTime) {}

    fn has_reached(&self, _: MediaTime) -> Result<bool, MediaError> {
        Ok(false)
    }
}
