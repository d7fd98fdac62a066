//! What an object looks like, and where in a frame something looks like that.

use std::array;

use super::{
    SMALLEST_SIDE,
    colors::{Blob, ColorModel, Swatch},
    extent::ExtentFilter,
    features::Descriptor,
    filter::{Filter, Sample, Score},
    fourier::{CELLS, GRID, Map},
    rest::RestingPlace,
    ring::vertex,
    view::View,
    window::{MIDDLE, Window},
};
use crate::region::Region;

/// The share of the filter's memory that each frame takes.
const FILTER_RATE: f32 = 0.02;
/// Learning is slow work, so it waits until frames have earned this share.
const LEAST_LESSON: f32 = 0.07;
/// The share that each frame takes of the histogram of the object's colours, and for that of its surroundings.
const OBJECT_COLOR_RATE: f32 = 0.02;
const SURROUNDING_COLOR_RATE: f32 = 0.1;
/// The same for the filters of width and height.
const EXTENT_RATE: f32 = 0.05;
/// The same for the responses that are usual for the object.
const USUAL_RATE: f32 = 0.03;
/// What the contrast of colours counts for, beside the filter's response.
const COLOR_WEIGHT: f32 = 0.5;
/// What covers an object hides its shape and its colours alike, while a turn spares the colours and
/// a change of light the shape. So presence goes this much of the way to the better of the two.
const BENEFIT_OF_DOUBT: f32 = 0.6;
/// Colours count for no more than this above the shape, since other things have them too.
const MOST_COLOR_LEAD: f32 = 0.5;
/// Colours are weak evidence if more than this share of them usually lies around the object.
const SHARED_ABOVE: f32 = 0.1;
/// They are weak evidence too if they usually contrast less than this.
const LEAST_CONTRAST: f32 = 0.35;
/// How much faster the filter learns when the colours are there but the shape has changed.
const HASTE: f32 = 3.0;
/// The most that a side grows or shrinks on one frame, as a logarithm.
const FASTEST_GROWTH: f32 = 0.08;
/// How much of a change of proportions is believed.
const FLEXIBILITY: f32 = 0.4;
/// The step between the sizes that are tried, as a logarithm.
const SIZE_STEP: f32 = 0.04;
/// Those sizes must differ in merit by this much, or the rect would drift with the noise.
const LEAST_SLOPE: f32 = 0.04;
/// The same for the size that the filters of width and height propose.
const LEAST_GAIN: f32 = 0.005;
/// What resembling the first frame counts for in a size. The filter alone would let it drift.
const ANCHOR_WEIGHT: f32 = 2.0;
/// The resemblance above which nothing else counts, and how far below that the filter counts fully.
const UNCHANGED_ABOVE: f32 = 0.8;
const CHANGE_SPAN: f32 = 0.3;
/// How much of the way to the best of those sizes is gone on one frame.
const SCALE_GAIN: f32 = 0.9;
const STRETCH_GAIN: f32 = 0.3;
/// How much of the way to the blob of its colours an object's rect goes on one frame, at most.
const BLOB_GAIN: f32 = 0.3;
/// A blob says nothing once this much of its colours lies around it.
const MOST_STRAY: f32 = 0.15;
/// The filter's response above which the object has kept its shape, so that the blob is not needed.
const RIGID_ABOVE: f32 = 0.6;

/// A place that may be the object's.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub region: Region,
    /// How well shape and colours match together, where 1 is as well as they usually do.
    pub likeness: f32,
    /// How sure it is that the object is there, if this is the best place. It is on the same scale.
    pub presence: f32,
    /// The likeness of the shape alone.
    pub shape: f32,
    /// The likeness of the colours alone. It stays low if they never set the object apart.
    pub color: f32,
    /// Of the window that it was found in.
    means: Descriptor,
}

#[derive(Clone)]
pub(super) struct Appearance {
    window: Window,
    filter: Filter,
    colors: ColorModel,
    extents: [ExtentFilter; 2],
    first_blob: Option<Blob>,
    resting_place: RestingPlace,
    /// How far, in cells, the object seemed to lie from where it was on the first frame. An edge that
    /// runs on beyond it pulls that way, and would have the rect creep along it.
    bias: [f32; 2],
    usual_response: f32,
    usual_contrast: f32,
    usual_stray: f32,
    /// How many frames the usual values are the mean of.
    frames: f32,
    /// The share of the filter's memory that the frames since it last learnt have earned.
    unlearnt: f32,
    /// Whether the next frame tries other proportions, or else other scales.
    tries_stretch: bool,
    /// Whether things that look like the object are near, so that its colours are weak evidence.
    pub is_crowded: bool,
}

impl Appearance {
    pub fn new(view: &View, region: Region) -> Self {
        let window = Window::around(region);
        let swatch = Swatch::of(view, window);
        let colors = ColorModel::new(window, &swatch);
        let likelihood = colors.likelihood(&swatch);
        let filter = Filter::new(view, window, &likelihood);
        let response = filter.respond(&Sample::of(view, window))[CENTER];
        let mut appearance = Self {
            bias: [0.0; 2],
            resting_place: RestingPlace::new(view, region),
            window,
            // No later frame matches as well as the one that the filter was fitted to.
            usual_response: (0.7 * response).max(0.05),
            usual_contrast: colors.contrast(&likelihood)[CENTER].max(0.0),
            usual_stray: colors.blob(&likelihood).map_or(1.0, |it| it.stray),
            first_blob: colors.blob(&likelihood),
            filter,
            colors,
            extents: [0, 1].map(|axis| ExtentFilter::new(view, region, axis)),
            frames: 2.0,
            unlearnt: 0.0,
            tries_stretch: false,
            is_crowded: false,
        };
        let distance = |it: &Candidate| region.distance(it.region);
        let found = appearance.search(view, region).into_iter();
        if let Some(nearest) = found.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            let miss = |axis: usize| nearest.region.center[axis] - region.center[axis];
            appearance.bias =
                [0, 1].map(|axis| (miss(axis) / window.cell_size()[axis]).clamp(-1.0, 1.0));
        }
        appearance
    }

    /// How far from the middle of its window a [`search`](Self::search) looks, in pixels.
    pub fn reach(&self, region: Region) -> [f32; 2] {
        let cell = self.window.at(region).cell_size();
        [0, 1].map(|axis| cell[axis] * (GRID as f32 - self.window.span[axis]) / 2.0)
    }

    /// The places around a region that look more like the object than those next to them.
    pub fn search(&self, view: &View, around: Region) -> Vec<Candidate> {
        let window = self.window.at(around);
        let sample = Sample::of(view, window);
        let response = self.filter.respond(&sample);
        let likelihood = self.colors.likelihood(&Swatch::of(view, window));
        let contrast = self.colors.contrast(&likelihood);
        let merged: Map = array::from_fn(|cell| response[cell] + COLOR_WEIGHT * contrast[cell]);
        let usual = self.usual_response + COLOR_WEIGHT * self.usual_contrast;

        let uniqueness = if self.is_crowded {
            0.0
        } else {
            (SHARED_ABOVE / self.usual_stray).min(1.0)
        };
        let reach = (window.span).map(|span| ((GRID as f32 - span) / 2.0) as usize + 1);
        let candidate = |cell: usize| {
            let place = [cell % GRID, cell / GRID];
            let steps = [1, GRID - 1, GRID, GRID + 1];
            let is_peak = [0, 1]
                .iter()
                .all(|&it| place[it].abs_diff(MIDDLE) <= reach[it].min(MIDDLE - 2))
                && merged[cell] > 0.15 * usual
                && (steps.iter())
                    .all(|it| merged[cell] >= merged[cell - it].max(merged[cell + it]));
            is_peak.then(|| {
                let shift = [0, 1].map(|axis| {
                    let step = [1, GRID][axis];
                    let heights = [merged[cell - step], merged[cell], merged[cell + step]];
                    place[axis] as f32 - MIDDLE as f32 + vertex(heights) - self.bias[axis]
                });
                let region = window.shifted(shift);
                // What is outside the picture cannot match.
                let visible = region.share_within(view.size).max(0.6);
                let likeness = merged[cell] / usual / visible;
                let shape = response[cell] / self.usual_response / visible;
                let color =
                    contrast[cell] / self.usual_contrast.max(LEAST_CONTRAST) / visible * uniqueness;
                let color = color.min(shape + MOST_COLOR_LEAD);
                Candidate {
                    region,
                    likeness,
                    presence: likeness + BENEFIT_OF_DOUBT * (shape.max(color) - likeness).max(0.0),
                    shape,
                    color,
                    means: sample.means,
                }
            })
        };
        (0..CELLS).filter_map(candidate).collect()
    }

    /// The likeness of shape at a candidate that another appearance has found.
    pub fn shape_at(&self, view: &View, candidate: &Candidate) -> f32 {
        (self.filter)
            .score(view, self.window.at(candidate.region), &candidate.means)
            .response
            / self.usual_response
    }

    /// Fits a candidate's rect to the object, and learns its look. `trust`, from 0 to 1, is how
    /// sure it is that nothing covers the object.
    pub fn adopt(&mut self, view: &View, candidate: Candidate, trust: f32) -> Region {
        let (mut region, response) = self.resized(view, candidate, trust);
        let swatch = Swatch::of(view, self.window.at(region));
        let likelihood = self.colors.likelihood(&swatch);
        let blob = self.colors.blob(&likelihood);
        if region != self.resting_place.region
            && !self.is_crowded
            && region.share_within(view.size) > 0.9
        {
            region = self.drawn_to_blob(region, blob, response);
        }
        region.size = [0, 1].map(|it| region.size[it].min(2.0 * view.size[it]).max(SMALLEST_SIDE));

        let rate = trust * USUAL_RATE.max(1.0 / self.frames);
        self.frames += trust;
        let contrast = self.colors.contrast(&likelihood)[CENTER].max(0.0);
        self.usual_response += rate * (response.max(0.05) - self.usual_response);
        self.usual_contrast += rate * (contrast - self.usual_contrast);
        self.usual_stray += rate * (blob.map_or(1.0, |it| it.stray.min(1.0)) - self.usual_stray);
        (self.colors).learn(&swatch, trust * OBJECT_COLOR_RATE, SURROUNDING_COLOR_RATE);
        for extent in &mut self.extents {
            extent.learn(view, region, trust * EXTENT_RATE);
        }

        let change = (candidate.color.min(1.0) - candidate.shape).max(0.0);
        // The first frames count for more, since one frame says little about what may change.
        self.unlearnt +=
            trust * (FILTER_RATE * (1.0 + HASTE * change)).max(0.5 / (self.frames + 2.0));
        if self.unlearnt >= LEAST_LESSON {
            let sample = Sample::of(view, self.window.at(region));
            (self.filter).learn(sample, &likelihood, std::mem::take(&mut self.unlearnt));
        }
        region
    }

    /// The region at the size that matches best, and about the filter's response to it.
    fn resized(&mut self, view: &View, candidate: Candidate, trust: f32) -> (Region, f32) {
        let score = |region| (self.filter).score(view, self.window.at(region), &candidate.means);
        let present = score(candidate.region);
        if self.resting_place.holds(view, candidate.region) {
            return (self.resting_place.region, present.response);
        }
        // As long as the object resembles its first frame, that is a measure which cannot drift.
        let change = ((UNCHANGED_ABOVE - present.resemblance) / CHANGE_SPAN).clamp(0.0, 1.0);
        let merit = |score: Score| {
            // Without this, a closer look at a plain object would win by its bolder features.
            let response = score.response * present.strength / score.strength;
            change * response / self.usual_response
                + ANCHOR_WEIGHT * score.resemblance.max(0.0).powi(2)
        };
        let (mut region, mut best) = (candidate.region, present);
        // The size of an object that the picture's edge cuts off is hard to tell.
        let trust = trust * region.share_within(view.size).powi(4);

        // The filters of size are exact on a rigid object, but the whole look must agree with them.
        let growths = (self.extents.each_ref())
            .map(|it| (it.growth(view, region)).clamp(-FASTEST_GROWTH, FASTEST_GROWTH));
        let common = growths[0].midpoint(growths[1]);
        let proposed =
            region.grown(growths.map(|it| trust * (common + FLEXIBILITY * (it - common))));
        if let better = score(proposed)
            && merit(better) > merit(best) + LEAST_GAIN
        {
            (region, best) = (proposed, better);
        }
        let (way, gain) = match self.tries_stretch {
            true => ([SIZE_STEP, -SIZE_STEP], STRETCH_GAIN),
            false => ([SIZE_STEP, SIZE_STEP], SCALE_GAIN),
        };
        let stepped = |steps: f32| region.grown(way.map(|it| it * steps));
        let (smaller, larger) = (merit(score(stepped(-1.0))), merit(score(stepped(1.0))));
        let steps = match (larger - smaller).abs() > LEAST_SLOPE {
            true => vertex([smaller, merit(best), larger]),
            false => 0.0,
        };
        self.tries_stretch = !self.tries_stretch;
        (stepped(trust * gain * steps), best.response)
    }

    /// An object that changes shape, but stands out by its colours, is measured by those.
    fn drawn_to_blob(&self, region: Region, blob: Option<Blob>, response: f32) -> Region {
        let (Some(first), Some(now)) = (self.first_blob, blob) else {
            return region;
        };
        let clarity = (1.0 - first.stray.max(now.stray) / MOST_STRAY).max(0.0);
        // A sudden fall of the response is more likely something that covers the object.
        let change = (1.0 - response.max(self.usual_response) / RIGID_ABOVE).clamp(0.0, 1.0);
        let gain = BLOB_GAIN * clarity * change;
        let shift =
            [0, 1].map(|it| gain * (now.center[it] - first.center[it]) * region.size[it] / 2.0);
        (region.moved(shift))
            .grown([0, 1].map(|it| gain * (now.spread[it] / first.spread[it]).ln()))
    }
}

const CENTER: usize = MIDDLE * GRID + MIDDLE;
