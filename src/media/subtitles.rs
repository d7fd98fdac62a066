//! Text subtitles, from a track of the media file or from a file of their own.
//!
//! WebVTT, SRT and ASS all become [`Cue`]s: plain text, the emphasis of its parts, and a place.
//! Fonts, sizes, outlines, karaoke, animation and drawings are left out.

mod ass;
mod blocks;
mod cue;
mod embedded;
mod file;
mod markup;
mod segments;
mod settings;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub(crate) use cue::{Cue, Emphasis, Placement};
#[cfg(feature = "ui")]
pub(crate) use file::read_webvtt;
pub(crate) use file::{SideSubtitles, subtitles_beside};

use super::{
    Media,
    sync::{self, Monitor},
};
use crate::time::MediaTime;

/// More than fit on a screen.
const MOST_SHOWN: usize = 32;

/// A track's cues. A track that is missing or made of pictures has none.
pub(crate) struct Subtitles(Arc<Monitor<Cues>>);

#[derive(Default)]
struct Cues {
    list: Vec<Arc<Cue>>,
    /// Set by the reading thread when it ends, or by the handle to end it.
    done: bool,
    /// The time that was last asked for.
    shown: MediaTime,
}

/// What a track shows at one time.
#[derive(Default)]
pub(crate) struct Showing {
    /// In the order of the file.
    pub cues: Vec<Arc<Cue>>,
    /// When a cue next comes or goes. It is the time asked for while that is not yet known.
    pub until: MediaTime,
}

impl Subtitles {
    /// A track within the file is read by a thread.
    pub fn start(media: Arc<Media>, track: usize) -> Self {
        let cues = Arc::<Monitor<Cues>>::default();
        cues.lock().shown = media.opening();
        let writer = Self(cues.clone());
        match track.checked_sub(media.probe().subtitles.len()) {
            Some(side) => {
                let file = media.side_subtitles().get(side);
                cues.lock().list = file.map(|it| it.cues.clone()).unwrap_or_default();
            }
            None => sync::spawn("subtitles", move || match &media.probe().segments {
                Some(source) => segments::read(source, source.stream.subtitles[track].1, &writer),
                None => drop(embedded::read(&media, track, &writer)),
            }),
        }
        Self(cues)
    }

    /// The cues of `time`, with those that came and went unseen after `previous`.
    pub fn at(&self, time: MediaTime, previous: MediaTime) -> Showing {
        let mut track = self.0.lock();
        track.shown = time;
        let mut showing = Showing {
            cues: Vec::new(),
            until: if track.done { MediaTime::MAX } else { time },
        };
        for cue in track.list.iter().filter(|cue| !cue.text.is_empty()) {
            if cue.time.start > time {
                showing.until = showing.until.min(cue.time.start);
            } else if cue.time.end > time || cue.time.start > previous {
                showing.until = showing.until.min(cue.time.end);
                // ASS files repeat a line in layers to give it a glow or a second outline.
                let is_repeat = |it: &Arc<Cue>| it.text == cue.text && it.place == cue.place;
                if showing.cues.len() < MOST_SHOWN && !showing.cues.iter().any(is_repeat) {
                    showing.cues.push(cue.clone());
                }
            }
        }
        showing
    }

    /// Blocks until the whole track is read.
    pub fn wait(&self) {
        drop(self.0.wait(|cues| cues.done));
    }
}

impl Drop for Subtitles {
    fn drop(&mut self) {
        self.0.update(|cues| cues.done = true);
    }
}

impl Showing {
    /// Plain text, with each cue on a line of its own.
    pub fn text(&self) -> String {
        let lines: Vec<_> = self.cues.iter().map(|cue| cue.text.as_str()).collect();
        lines.join("\n")
    }
}
