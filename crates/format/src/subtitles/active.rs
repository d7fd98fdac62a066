//! Picks the cues that are on screen at one time.

use std::sync::Arc;

use super::Cue;
use crate::time::MediaTime;

/// More than fit on a screen.
const MOST_SHOWN: usize = 32;

/// What a subtitle track shows at one time.
#[derive(Default)]
pub struct ActiveCues {
    /// In the order of the file.
    pub cues: Vec<Arc<Cue>>,
    /// When a cue next comes or goes. While the track is still being read, the time asked for.
    pub until: MediaTime,
}

impl ActiveCues {
    /// The cues of `time`, and those that began after `previous` and ended before they were seen.
    pub fn among(
        track: &[Arc<Cue>],
        is_complete: bool,
        time: MediaTime,
        previous: MediaTime,
    ) -> Self {
        let mut active = Self {
            cues: Vec::new(),
            until: if is_complete { MediaTime::MAX } else { time },
        };
        for cue in track.iter().filter(|cue| !cue.text.is_empty()) {
            if cue.time.start > time {
                active.until = active.until.min(cue.time.start);
            } else if cue.time.end > time || cue.time.start > previous {
                active.until = active.until.min(cue.time.end);
                // ASS files repeat a line in layers to give it a glow or a second outline.
                let is_repeat = |it: &Arc<Cue>| it.text == cue.text && it.place == cue.place;
                if active.cues.len() < MOST_SHOWN && !active.cues.iter().any(is_repeat) {
                    active.cues.push(cue.clone());
                }
            }
        }
        active
    }

    /// Plain text, with each cue on a line of its own.
    pub fn text(&self) -> String {
        let lines: Vec<_> = self.cues.iter().map(|cue| cue.text.as_str()).collect();
        lines.join("\n")
    }
}
