//! Where an object is on each frame, and the keys that say so.

use std::{fmt, ops::Range};

use kinomat_format::{
    document::Key,
    time::{MediaTime, TimeSpec},
};

use crate::{compact::compact, footage::Footage, region::Region};

/// An object that is out of sight for longer than this is absent meanwhile.
const LONGEST_BRIDGE: MediaTime = MediaTime::from_millis(1200);
/// The confidence on a frame on which the object was not seen.
const BRIDGED_CONFIDENCE: f32 = 0.2;
/// How far an edge may be from where it was seen: this share of the object's side, or else a pixel.
const TOLERANCE: f32 = 0.015;
const CONFIDENCE_TOLERANCE: f32 = 0.15;

/// The way that an object went.
#[derive(Clone, Debug)]
pub struct Trail {
    pub keys: Vec<Key>,
    /// From the first frame on which it is present to the last.
    pub frames: Range<u64>,
    /// The frames among those on which it is absent.
    pub gaps: Vec<Range<u64>>,
    /// Why it begins no earlier, and why it ends no later.
    pub stops: [Stop; 2],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The end of the video, or of the frames that were asked for.
    Limit,
    Cut,
    LeftPicture,
    /// The tracker cannot tell an object that is hidden from one that it no longer knows.
    Lost,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Limit => "no more frames",
            Self::Cut => "a cut",
            Self::LeftPicture => "the picture's edge",
            Self::Lost => "out of sight, or not recognised",
        })
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub frame: u64,
    pub time: MediaTime,
    pub region: Region,
    pub confidence: f32,
    /// Whether the region was given to the tracker, and not found by it.
    pub is_given: bool,
}

pub(crate) struct Path {
    /// In order, and at least one. Frames on which the object was not seen have none.
    pub sightings: Vec<Sighting>,
    /// A frame after each cut between them, which is no later than the next sighting.
    pub cuts: Vec<u64>,
    pub stops: [Stop; 2],
}

impl Path {
    /// The stretches in which the object is present, with a sighting on every frame.
    pub fn stretches(&self, footage: &Footage) -> Vec<Vec<Sighting>> {
        let is_joined = |a: &Sighting, b: &Sighting| {
            let is_cut = (self.cuts.iter()).any(|&cut| a.frame < cut && cut <= b.frame);
            !is_cut && (b.frame == a.frame + 1 || b.time - a.time <= LONGEST_BRIDGE)
        };
        let bridged = |seen: &[Sighting]| {
            let mut all = vec![seen[0]];
            for [from, to] in seen.array_windows() {
                all.extend((from.frame + 1..to.frame).map(|frame| {
                    let time = footage.time_of(frame);
                    Sighting {
                        frame,
                        time,
                        region: (from.region).lerp(to.region, time.fraction_of(from.time, to.time)),
                        confidence: BRIDGED_CONFIDENCE,
                        is_given: false,
                    }
                }));
                all.push(*to);
            }
            all
        };
        self.sightings.chunk_by(is_joined).map(bridged).collect()
    }

    pub fn trail(&self, footage: &Footage) -> Trail {
        let stretches = self.stretches(footage);
        let keys = |stretch: &Vec<Sighting>| (frames_of(stretch), rect_keys(stretch, footage));
        Trail::of(stretches.iter().map(keys), self.stops, footage)
    }
}

impl Trail {
    /// From the frames and the keys of each stretch in which the object is present.
    pub(crate) fn of(
        stretches: impl Iterator<Item = (Range<u64>, Vec<Key>)>,
        stops: [Stop; 2],
        footage: &Footage,
    ) -> Self {
        let (mut keys, mut spans) = (Vec::<Key>::new(), Vec::new());
        for (frames, own) in stretches {
            // A stretch that starts right after a cut leaves no frame to be absent on.
            keys.pop_if(|key| key.at == TimeSpec::Frame(frames.start));
            keys.extend(own);
            if frames.end < footage.frame_count {
                keys.push(Key::absent(TimeSpec::Frame(frames.end)));
            }
            spans.push(frames);
        }
        let gaps = spans.array_windows().map(|[a, b]| a.end..b.start);
        Self {
            keys,
            frames: spans[0].start..spans[spans.len() - 1].end,
            gaps: gaps.filter(|gap| !gap.is_empty()).collect(),
            stops,
        }
    }
}

pub(crate) fn frames_of(stretch: &[Sighting]) -> Range<u64> {
    stretch[0].frame..stretch[stretch.len() - 1].frame + 1
}

/// The sightings of a stretch from which the others can be interpolated.
fn key_sightings(stretch: &[Sighting]) -> impl Iterator<Item = &Sighting> {
    let detour = |from: usize, index: usize, to: usize| {
        let (from, seen, to) = (stretch[from], stretch[index], stretch[to]);
        let amount = seen.time.fraction_of(from.time, to.time);
        let straight = from.region.lerp(to.region, amount).edges();
        let tolerance = (TOLERANCE * seen.region.mean_side()).max(1.0);
        (seen.region.edges().into_iter().zip(straight))
            .map(|(edge, straight)| (edge - straight).abs() / tolerance)
            .fold(seen.confidence_detour(&from, &to), f32::max)
    };
    let kept = compact(stretch.len(), |index| stretch[index].is_given, detour);
    kept.into_iter().map(|index| &stretch[index])
}

fn rect_keys(stretch: &[Sighting], footage: &Footage) -> Vec<Key> {
    Vec::from_iter(key_sightings(stretch).map(|sighting| {
        let [left, top, ..] = sighting.region.edges();
        let (x, y) = footage.unzoomed([left, top]);
        let (width, height) = footage.unzoomed(sighting.region.size);
        Key {
            rect: Some((x, y, width, height)),
            ..sighting.key()
        }
    }))
}

impl Sighting {
    /// How far its confidence is from what lies between two others, in tolerances.
    pub fn confidence_detour(&self, from: &Self, to: &Self) -> f32 {
        let amount = self.time.fraction_of(from.time, to.time);
        let straight = from.confidence + (to.confidence - from.confidence) * amount;
        (self.confidence - straight).abs() / CONFIDENCE_TOLERANCE
    }

    /// Its key, as yet without a shape.
    pub fn key(&self) -> Key {
        Key {
            confidence: Some((self.confidence * 100.0).round() / 100.0).filter(|&it| it < 1.0),
            ..Key::absent(TimeSpec::Frame(self.frame))
        }
    }
}
