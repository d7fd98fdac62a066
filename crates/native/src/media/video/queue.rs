//! The frames that a video's thread and its handle share.

use std::collections::VecDeque;

use kinomat_format::time::TimeSpec;

use super::{Decoded, Demand, Frame, SeekTarget};
use crate::media::MediaError;

const FEWEST_AHEAD: usize = 3;
const MOST_AHEAD: usize = 24;
const AHEAD_BYTES: usize = 16 << 20;
/// Placeholders take no memory, but one that is queued is a picture given up.
const MOST_ITEMS: usize = 256;

const MOST_BEHIND: usize = 600;
const BEHIND_BYTES: usize = 7 << 20;
/// While the viewer steps backwards: a GOP of two seconds in full HD fits.
const REWINDING_BYTES: usize = 256 << 20;

#[derive(Default)]
pub(super) struct Queue {
    pub items: VecDeque<Decoded>,
    /// The frames just before `items`, without a gap.
    behind: VecDeque<Frame>,
    /// The frame from which steps back began, until playback has passed it again.
    rewinding_from: Option<u64>,
    /// A seek that the thread has yet to begin. Whatever it is working on is then out of date.
    pub seek: Option<SeekTarget>,
    /// Whether the target of the last seek has yet to come.
    is_seeking: bool,
    pub demand: Demand,
    pub standby: bool,
    pub closed: bool,
    /// Why the thread is gone.
    pub failure: Option<MediaError>,
}

impl Queue {
    pub fn is_interrupted(&self) -> bool {
        self.closed || self.seek.is_some()
    }

    pub fn is_rewinding(&self) -> bool {
        self.rewinding_from.is_some()
    }

    pub fn wants_more(&self) -> bool {
        let capacity = match self.items.back() {
            Some(Decoded::Frame(frame)) if !self.standby && !self.is_rewinding() => {
                frames_in(AHEAD_BYTES, frame).clamp(FEWEST_AHEAD, MOST_AHEAD)
            }
            _ => FEWEST_AHEAD,
        };
        let is_placeholder =
            |item: &&Decoded| matches!(item, Decoded::Frame(it) if it.is_placeholder);
        let pictures = self.items.len() - self.items.iter().filter(is_placeholder).count();
        pictures < capacity && self.items.len() < MOST_ITEMS
    }

    /// Takes what the thread has made, unless that is out of date.
    pub fn offer(&mut self, item: Decoded) {
        if !self.is_interrupted() {
            self.items.push_back(item);
            self.is_seeking = false;
        }
    }

    pub fn take(&mut self) -> Option<Decoded> {
        (self.items.pop_front()).or_else(|| self.failure.clone().map(Decoded::Failed))
    }

    /// Keeps a frame that has had its turn, for as long as there is room.
    pub fn leave_behind(&mut self, frame: Frame) {
        self.rewinding_from.take_if(|from| frame.number > *from);
        let bytes = match self.is_rewinding() {
            true => REWINDING_BYTES,
            false => BEHIND_BYTES,
        };
        let room = frames_in(bytes, &frame).clamp(1, MOST_BEHIND);
        let excess = (self.behind.len() + 1).saturating_sub(room);
        self.behind.drain(..excess);
        self.behind.push_back(frame);
    }

    /// Makes the target the first item: at once if it is at hand, or else through the thread.
    pub fn seek_to(&mut self, target: SeekTarget) {
        if let Demand::From(_) = self.demand {
            self.demand = Demand::All;
        }
        let is_target =
            |item: &Decoded| matches!(item, Decoded::Frame(it) if super::is_target(it, target));
        let last = self.behind.back().filter(|_| !self.is_seeking);
        let is_step_back = |last: &&Frame| match target {
            SeekTarget::At(TimeSpec::Frame(number)) => last.number.checked_sub(1) == Some(number),
            _ => false,
        };
        let stepped_from = last.filter(is_step_back).map(|it| it.number);
        self.rewinding_from = self.rewinding_from.max(stepped_from);

        if let Some(place) = self.items.iter().position(is_target) {
            for item in self.items.drain(..place).collect::<Vec<_>>() {
                if let Decoded::Frame(frame) = item {
                    self.leave_behind(frame);
                }
            }
        } else if let Some(place) = self
            .behind
            .iter()
            .position(|it| super::is_target(it, target))
            && !self.is_seeking
            && self.behind.range(place..).all(|it| !it.is_placeholder)
        {
            for frame in self.behind.drain(place..).rev() {
                self.items.push_front(Decoded::Frame(frame));
            }
        } else {
            self.restart_at(target);
            self.rewinding_from = stepped_from;
        }
    }

    pub fn restart_at(&mut self, target: SeekTarget) {
        self.items.clear();
        self.behind.clear();
        (self.seek, self.is_seeking, self.rewinding_from) = (Some(target), true, None);
    }
}

fn frames_in(bytes: usize, like: &Frame) -> usize {
    bytes / like.picture.bytes().max(1)
}
