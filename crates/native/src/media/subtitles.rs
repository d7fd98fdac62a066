//! Reads the subtitle tracks that are inside a media file or a stream, each on a thread.

mod embedded;
mod segments;

use std::sync::Arc;

use kinomat_engine::backend::SubtitleDecoder;
use kinomat_format::{
    subtitles::{self as file, ActiveCues, Cue, ass, markup},
    time::MediaTime,
};

use super::{
    Media,
    sync::{self, Monitor},
};

/// A track's cues. A track that is missing or made of pictures has none.
pub struct Subtitles(Arc<Monitor<Cues>>);

#[derive(Default)]
struct Cues {
    list: Vec<Arc<Cue>>,
    /// Set by the reading thread when it ends, or by the handle to end it.
    done: bool,
    /// The time that was last asked for.
    shown: MediaTime,
}

impl Subtitles {
    pub fn start(media: Arc<Media>, track: usize) -> Self {
        let cues = Arc::<Monitor<Cues>>::default();
        cues.lock().shown = media.opening();
        let writer = Self(cues.clone());
        sync::spawn("subtitles", move || match &media.probe().segments {
            Some(source) => segments::read(source, source.stream.subtitles[track].1, &writer),
            None => drop(embedded::read(&media, track, &writer)),
        });
        Self(cues)
    }
}

impl SubtitleDecoder for Subtitles {
    fn at(&self, time: MediaTime, previous: MediaTime) -> ActiveCues {
        let mut track = self.0.lock();
        track.shown = time;
        ActiveCues::among(&track.list, track.done, time, previous)
    }

    fn wait(&self) {
        drop(self.0.wait(|cues| cues.done));
    }
}

impl Drop for Subtitles {
    fn drop(&mut self) {
        self.0.update(|cues| cues.done = true);
    }
}
