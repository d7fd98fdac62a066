//! Makes objects of files that say what was seen on each frame.

use std::collections::BTreeMap;

use super::reading::{Reading, Timeline, Zoom, classed, confidence};
use crate::document::{Key, Object, Point};

/// Ids below this are found by index, which matters over a million rows.
const DENSE_IDS: i64 = 1 << 16;
/// How much an untracked box must overlap one of the frame before to be the same thing.
const LEAST_OVERLAP: f32 = 0.3;
/// How many boxes to each side are tried for that.
const NEIGHBOURS: usize = 12;

pub(super) struct Sighting {
    pub frame: i64,
    /// Negative if it has none.
    pub class: i64,
    pub rect: [f32; 4],
    /// Empty if the rect is all there is.
    pub polygon: Vec<Point>,
    pub score: f32,
}

pub(super) struct Sightings {
    dense: Vec<Vec<Sighting>>,
    sparse: BTreeMap<i64, Vec<Sighting>>,
    untracked: Vec<Sighting>,
    least_score: f32,
    first_frame: i64,
}

impl Sightings {
    pub fn new(reading: &Reading) -> Self {
        Self {
            dense: Vec::new(),
            sparse: BTreeMap::new(),
            untracked: Vec::new(),
            least_score: reading.options.min_confidence.unwrap_or(f32::MIN),
            first_frame: i64::MAX,
        }
    }

    /// A negative `id` says that the thing was not tracked.
    pub fn add(&mut self, id: i64, sighting: Sighting) {
        if sighting.frame < self.first_frame {
            self.first_frame = sighting.frame;
        }
        if sighting.score < self.least_score && sighting.score != -1.0 {
            return;
        }
        match id {
            ..0 => self.untracked.push(sighting),
            0..DENSE_IDS => {
                if self.dense.len() <= id as usize {
                    self.dense.resize_with(id as usize + 1, Vec::new);
                }
                self.dense[id as usize].push(sighting);
            }
            _ => self.sparse.entry(id).or_default().push(sighting),
        }
    }

    /// `first` is the format's first frame. A file that has a frame 0 plainly counts from there.
    pub fn into_objects(
        mut self,
        reading: &Reading,
        first: i64,
        zoom: Zoom,
        class_name: impl Fn(i64) -> Option<String>,
    ) -> Vec<Object> {
        let timeline = reading.timeline(self.first_frame.clamp(0, first));
        let step = i64::from(reading.options.bridge) + 1;
        let object = |id: String, sightings: Vec<Sighting>| {
            let class = class_name(usual_class(&sightings));
            classed(
                id,
                Vec::from_iter(class),
                keys(&sightings, step, timeline, zoom),
            )
        };
        let tracks = (0..).zip(self.dense).chain(self.sparse);
        let mut objects = Vec::new();
        for (id, sightings) in tracks.filter(|(_, sightings)| !sightings.is_empty()) {
            let sightings = one_a_frame(sightings, &mut self.untracked);
            objects.push(object(id.to_string(), sightings));
        }
        let linked = (1..).zip(link(self.untracked, step));
        objects.extend(linked.map(|(number, it)| object(format!("untracked-{number}"), it)));
        objects
    }
}

/// In order. A second box of one id on one frame must be something else, so it joins the `others`.
fn one_a_frame(mut sightings: Vec<Sighting>, others: &mut Vec<Sighting>) -> Vec<Sighting> {
    if sightings.is_sorted_by(|a, b| a.frame < b.frame) {
        return sightings;
    }
    sightings.sort_by_key(|it| it.frame);
    let mut kept: Vec<Sighting> = Vec::with_capacity(sightings.len());
    for sighting in sightings {
        match kept.last().filter(|last| last.frame == sighting.frame) {
            Some(last) if last.rect == sighting.rect => {}
            Some(_) => others.push(sighting),
            None => kept.push(sighting),
        }
    }
    kept
}

/// Detectors waver, so the class of most sightings counts. This is Boyer and Moore's vote.
fn usual_class(sightings: &[Sighting]) -> i64 {
    let (mut class, mut lead) = (-1, 0);
    for sighting in sightings {
        if lead == 0 {
            class = sighting.class;
        }
        lead += if sighting.class == class { 1 } else { -1 };
    }
    class
}

/// The thing is absent wherever the next sighting is more than `step` frames on.
fn keys(sightings: &[Sighting], step: i64, timeline: Timeline, zoom: Zoom) -> Vec<Key> {
    let (mut keys, count, mut index) =
        (Vec::with_capacity(sightings.len() + 1), sightings.len(), 0);
    while index < count {
        let sighting = &sightings[index];
        let mut key = match sighting.polygon.is_empty() {
            true => zoom.rect(sighting.rect),
            false => zoom.polygon(&sighting.polygon),
        };
        key.confidence = confidence(sighting.score);
        timeline.place(&mut keys, sighting.frame, key);
        index += 1;
        if index == count || sightings[index].frame - sighting.frame > step {
            timeline.end(&mut keys, sighting.frame + 1);
        }
    }
    keys
}

/// Strings untracked boxes together by their overlap, so that a detector's output gives things
/// that last long enough to be clicked.
fn link(mut sightings: Vec<Sighting>, step: i64) -> Vec<Vec<Sighting>> {
    sightings.sort_by_key(|it| it.frame);
    let mut chains: Vec<Vec<Sighting>> = Vec::new();
    let mut open: Vec<End> = Vec::new();
    let mut sightings = sightings.into_iter().peekable();
    while let Some(frame) = sightings.peek().map(|it| it.frame) {
        open.retain(|end| frame - end.frame <= step);
        open.sort_by(|a, b| a.rect[0].total_cmp(&b.rect[0]));
        let known = open.len();
        while let Some(sighting) = sightings.next_if(|it| it.frame == frame) {
            let found = best_end(&open[..known], &sighting);
            let end = End {
                chain: found.map_or(chains.len(), |index| open[index].chain),
                frame,
                class: sighting.class,
                rect: sighting.rect,
            };
            match found {
                Some(_) => chains[end.chain].push(sighting),
                None => chains.push(vec![sighting]),
            }
            if let Some(index) = found {
                open[index].frame = TAKEN;
            }
            open.push(end);
        }
        open.retain(|end| end.frame != TAKEN);
    }
    chains
}

/// The frame of an [`End`] that has been continued.
const TAKEN: i64 = i64::MIN;

/// The last sighting of a chain.
struct End {
    chain: usize,
    frame: i64,
    class: i64,
    rect: [f32; 4],
}

/// `ends` are in order from left to right.
fn best_end(ends: &[End], sighting: &Sighting) -> Option<usize> {
    let middle = ends.partition_point(|end| end.rect[0] < sighting.rect[0]);
    let (mut best, mut most) = (None, LEAST_OVERLAP);
    let (mut index, last) = (
        middle.saturating_sub(NEIGHBOURS),
        ends.len().min(middle + NEIGHBOURS),
    );
    while index < last {
        let end = &ends[index];
        if end.frame != TAKEN && end.class == sighting.class {
            let overlap = overlap(end.rect, sighting.rect);
            if overlap > most {
                (best, most) = (Some(index), overlap);
            }
        }
        index += 1;
    }
    best
}

/// Intersection over union.
fn overlap(a: [f32; 4], b: [f32; 4]) -> f32 {
    if a[0] >= b[0] + b[2] || b[0] >= a[0] + a[2] || a[1] >= b[1] + b[3] || b[1] >= a[1] + a[3] {
        return 0.0;
    }
    let along =
        |axis: usize| (a[axis] + a[axis + 2]).min(b[axis] + b[axis + 2]) - a[axis].max(b[axis]);
    let shared = along(0) * along(1);
    shared / (a[2] * a[3] + b[2] * b[3] - shared)
}
