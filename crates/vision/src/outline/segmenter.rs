//! Finds the outline of an object on one frame, from a few points or a rect.

use std::{ops::ControlFlow, path::Path, sync::Arc};

use kinomat_native::media::Media;

use super::polygon::{self, Point, bounds, signed_area};
use crate::{
    FollowError, FollowOptions, ModelError, Target,
    follow::{Report, SMALLEST_SIDE, reporter},
    footage::{Footage, unzoomed},
    frames::frame_at,
    models::{Embedding, Hint, Pixels, Sam},
    region::Region,
};

/// The side that a whole picture is stretched to, as in training.
const WHOLE_SIDE: usize = 1024;
/// The same for the surroundings of an object whose place is known. It is a quarter of the work.
const CLOSE_SIDE: usize = 512;
/// Those surroundings, in sizes of the object.
const CLOSE_UP: f32 = 2.0;
/// How much the tracker's rect is grown, as a logarithm. The model cuts off what lies outside it.
const SLACK: f32 = 0.2;
/// The quality that makes a larger reading of one point as good as any smaller one.
const GOOD_ENOUGH: f32 = 0.5;
/// A reading of one point that covers more of the picture than this is the background.
const MOST_COVERED: f32 = 0.5;

/// What an author says of an object on one frame. It needs a rect or a point.
#[derive(Clone, Debug, Default)]
pub struct Prompt {
    pub frame: u64,
    /// `(x, y, width, height)`
    pub rect: Option<(f32, f32, f32, f32)>,
    /// Points on the object.
    pub points: Vec<(f32, f32)>,
    /// Points to leave out.
    pub excluded: Vec<(f32, f32)>,
}

/// The model that finds outlines.
pub struct Segmenter(Sam);

/// A frame that a [`Segmenter`] has worked through, so that prompts on it are answered at once.
pub struct EncodedFrame {
    embedding: Embedding,
    zoom: [f32; 2],
}

/// The line around an object, in the picture's pixels.
pub(super) struct Contour {
    pub points: Vec<Point>,
    /// The overlap with the truth that the model expects of it.
    pub quality: f32,
}

impl Segmenter {
    pub const DEFAULT_MODEL: &str = "facebook/sam2.1-hiera-tiny";

    /// From a folder, such as [`fetch_model`](crate::fetch_model) gives.
    pub fn load(folder: &Path) -> Result<Self, ModelError> {
        Sam::load(folder).map(Self)
    }

    /// It takes seconds. `progress` is told how much is done, from 0 to 1, and can cancel.
    pub fn encode(
        &self,
        media: &Arc<Media>,
        frame: u64,
        options: &FollowOptions,
        progress: impl FnMut(f32) -> ControlFlow<()>,
    ) -> Result<EncodedFrame, FollowError> {
        self.encode_in(
            &Footage::new(media, options)?,
            frame,
            &mut reporter(progress),
        )
    }

    /// The polygon that [`follow_outlines`](crate::follow_outlines) would start from, if the prompt
    /// picks out anything. The prompt's `frame` is not looked at.
    pub fn outline(&self, frame: &EncodedFrame, prompt: &Prompt) -> Option<Vec<(f32, f32)>> {
        let polygon = polygon::matched(&[&self.contour(frame, prompt)?.points]).pop()?;
        Some(Vec::from_iter(
            polygon.into_iter().map(|it| unzoomed(it, frame.zoom)),
        ))
    }

    pub(super) fn encode_in(
        &self,
        footage: &Footage,
        frame: u64,
        report: Report,
    ) -> Result<EncodedFrame, FollowError> {
        footage.check_frame(frame)?;
        let pixels = Pixels::of(&frame_at(footage.media, frame, &mut || report(0.0))?.picture);
        Ok(EncodedFrame {
            embedding: self.0.embed(&pixels, pixels.whole(), WHOLE_SIDE, report)?,
            zoom: footage.zoom,
        })
    }

    pub(super) fn contour(&self, frame: &EncodedFrame, prompt: &Prompt) -> Option<Contour> {
        if prompt.rect.is_none() && prompt.points.is_empty() {
            return None;
        }
        let corners = (prompt.rect.iter()).flat_map(|&(x, y, width, height)| {
            [
                ((x, y), Hint::TopLeft),
                ((x + width, y + height), Hint::BottomRight),
            ]
        });
        let hints = (corners.chain(prompt.points.iter().map(|&it| (it, Hint::Inside))))
            .chain(prompt.excluded.iter().map(|&it| (it, Hint::Outside)));
        let hints = Vec::from_iter(
            hints.map(|((x, y), hint)| ([x * frame.zoom[0], y * frame.zoom[1]], hint)),
        );
        let readings = self.readings(&frame.embedding, &hints);

        let obeyed = |contour: &Contour| {
            let obeys = |&&(point, hint): &&(Point, Hint)| match hint {
                Hint::Inside => polygon::contains(&contour.points, point),
                Hint::Outside => !polygon::contains(&contour.points, point),
                Hint::TopLeft | Hint::BottomRight => false,
            };
            hints.iter().filter(obeys).count()
        };
        let picture = frame.embedding.region.area();
        let merit = |contour: &Contour| match signed_area(&contour.points) / picture {
            // One click means a whole object more often than a part of it, such as a shirt.
            share if hints.len() == 1 && contour.quality > GOOD_ENOUGH && share < MOST_COVERED => {
                1.0 + share
            }
            _ => contour.quality,
        };
        readings.max_by(|a, b| {
            obeyed(a)
                .cmp(&obeyed(b))
                .then(merit(a).total_cmp(&merit(b)))
        })
    }

    /// The readings of a rect that the tracker found.
    pub(super) fn close_up(
        &self,
        pixels: &Pixels,
        region: Region,
        report: Report,
    ) -> Result<Vec<Contour>, FollowError> {
        let whole = pixels.whole();
        let margin = (CLOSE_UP - 1.0) * region.mean_side();
        let view = Region {
            size: region.size.map(|side| side + margin),
            ..region
        };
        let embedding = self
            .0
            .embed(pixels, view.within(whole), CLOSE_SIDE, report)?;
        let [left, top, right, bottom] = region.grown([SLACK; 2]).within(whole).edges();
        let hints = [
            ([left, top], Hint::TopLeft),
            ([right, bottom], Hint::BottomRight),
        ];
        Ok(self.readings(&embedding, &hints).collect())
    }

    fn readings(
        &self,
        embedding: &Embedding,
        hints: &[(Point, Hint)],
    ) -> impl Iterator<Item = Contour> + use<> {
        self.0
            .masks(embedding, hints)
            .into_iter()
            .filter_map(|mask| {
                let points = mask.contour()?;
                let is_large = bounds(&points)
                    .size
                    .iter()
                    .all(|&side| side >= SMALLEST_SIDE);
                is_large.then_some(Contour {
                    points,
                    quality: mask.quality,
                })
            })
    }
}

impl Prompt {
    pub(super) fn check(&self, footage: &Footage) -> Result<(), FollowError> {
        let Self { frame, rect, .. } = *self;
        footage.check_frame(frame)?;
        if let Some(rect) = rect {
            footage.region_of(&Target { frame, rect })?;
        } else if self.points.is_empty() {
            return Err(footage.error(format_args!(
                "an outline on frame {frame} needs a rect, or a point on the object"
            )));
        }
        let is_inside = |axis: usize, at: f32| {
            (0.0..=footage.picture[axis]).contains(&(at * footage.zoom[axis]))
        };
        match (self.points.iter().chain(&self.excluded))
            .find(|(x, y)| !is_inside(0, *x) || !is_inside(1, *y))
        {
            Some(point) => Err(footage.outside(format_args!("the point {point:?}"))),
            None => Ok(()),
        }
    }
}
