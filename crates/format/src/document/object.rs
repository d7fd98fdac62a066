//! Things in the picture, and where they are at each time.

use serde::{Deserialize, Serialize};

use super::{Map, Rule, Side, Sourced, Widget};
use crate::time::{MediaTime, TimeSpec};

pub type Point = (f32, f32);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Object {
    pub id: Sourced,
    pub label: Option<String>,
    #[serde(default)]
    pub groups: Vec<String>,
    #[serde(default)]
    pub data: Map,
    #[serde(default)]
    pub hidden: bool,
    /// Keeps each shape until the next key instead of moving towards it.
    #[serde(default)]
    pub hold: bool,
    #[serde(default)]
    pub z: i32,
    /// The size of the picture that its keys refer to, if that may not be the project's.
    pub size: Option<(f32, f32)>,
    #[serde(default)]
    pub track: Vec<Key>,
    pub hover: Option<Widget>,
    pub click: Option<Widget>,
    pub display: Option<DisplayOptions>,
    #[serde(default)]
    pub rules: Vec<Rule>,
}

impl Object {
    /// One that has nothing but its keys.
    pub fn tracked(id: Sourced, track: Vec<Key>) -> Self {
        Self {
            id,
            track,
            ..Self::default()
        }
    }

    /// Makes the keys hold for any export of a video: gives them its `size`, and turns their frames
    /// into the times that `start_of` gives.
    pub fn fix_to(&mut self, size: (f32, f32), start_of: impl Fn(TimeSpec) -> MediaTime) {
        self.size = Some(size);
        for key in &mut self.track {
            key.at = TimeSpec::Time(start_of(key.at));
        }
    }

    pub fn has_behaviour(&self) -> bool {
        self.hover.is_some() || self.click.is_some() || !self.rules.is_empty()
    }
}

/// An object's shape at one time. Without a shape, the object is absent from then.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Key {
    pub at: TimeSpec,
    pub rect: Option<(f32, f32, f32, f32)>,
    pub polygon: Option<Vec<Point>>,
    /// Top left, top right, bottom right, bottom left.
    pub quad: Option<Vec<Point>>,
    /// Points as `(x, y, u, v)`.
    pub mesh: Option<Vec<(f32, f32, f32, f32)>>,
    /// The whole object, with the part that something else covers.
    pub outline: Option<Vec<Point>>,
    pub confidence: Option<f32>,
    pub hold: Option<bool>,
}

impl Key {
    pub fn has_shape(&self) -> bool {
        self.rect.is_some() || self.polygon.is_some() || self.quad.is_some() || self.mesh.is_some()
    }

    pub const fn absent(at: TimeSpec) -> Self {
        Self {
            at,
            rect: None,
            polygon: None,
            quad: None,
            mesh: None,
            outline: None,
            confidence: None,
            hold: None,
        }
    }

    pub fn rect(at: TimeSpec, rect: (f32, f32, f32, f32)) -> Self {
        let mut key = Self::absent(at);
        key.rect = Some(rect);
        key
    }

    pub(super) fn check(&self) -> Option<&'static str> {
        // Imported tracks can hold millions of keys, nearly all like this.
        if let Self {
            rect: Some((x, y, width @ 0.0.., height @ 0.0..)),
            polygon: None,
            quad: None,
            mesh: None,
            outline: None,
            ..
        } = *self
            && (x + y + width + height).is_finite()
        {
            return None;
        }
        let lists = [&self.polygon, &self.quad, &self.outline];
        let points = lists
            .into_iter()
            .flatten()
            .flatten()
            .flat_map(|&(x, y)| [x, y]);
        let fours = self.rect.iter().chain(self.mesh.iter().flatten());
        let mut numbers = points.chain(fours.flat_map(|&four| <[f32; 4]>::from(four)));
        let counts = [&self.polygon, &self.outline].map(|list| list.as_ref().map(Vec::len));
        let mesh_count = self.mesh.as_ref().map(Vec::len);
        let shapes = [
            self.rect.is_some(),
            self.quad.is_some(),
            self.mesh.is_some(),
        ];

        if shapes.iter().filter(|&&given| given).count() + self.polygon.iter().len() > 1 {
            Some("has more than one of `rect`, `polygon`, `quad` and `mesh`")
        } else if !numbers.all(f32::is_finite) {
            Some("has a coordinate that is not a number")
        } else if self
            .rect
            .is_some_and(|(.., width, height)| width < 0.0 || height < 0.0)
        {
            Some("has a negative size; a rect is (x, y, width, height)")
        } else if self.quad.as_ref().is_some_and(|corners| corners.len() != 4) {
            Some("has a quad without exactly four corners")
        } else if counts
            .into_iter()
            .chain([mesh_count])
            .flatten()
            .any(|count| count < 3)
        {
            Some("has a shape of fewer than three points")
        } else {
            None
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub id: Sourced,
    pub hover: Option<Widget>,
    pub click: Option<Widget>,
    pub display: Option<DisplayOptions>,
    #[serde(default)]
    pub rules: Vec<Rule>,
}

/// Where a pop-up stands and how long it stays.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct DisplayOptions {
    pub side: Side,
    pub timeout: Option<f64>,
}

/// A file of objects, and what the file itself leaves open. `kinomat import` has a flag for each.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TrackFile {
    pub file: Sourced,
    pub format: Option<String>,
    /// Which video is meant, of a file that covers several.
    pub sequence: Option<String>,
    /// Goes before each id.
    #[serde(default)]
    pub prefix: String,
    /// The names of classes that the file only numbers.
    #[serde(default)]
    pub classes: Vec<String>,
    /// The number that the file gives the video's first frame.
    pub first_frame: Option<i32>,
    /// The frames a second that the file counts, if not the video's.
    pub rate: Option<f64>,
    /// The size of the pictures that were labelled.
    pub size: Option<(f32, f32)>,
    /// The most frames in a row that an object may miss without being absent.
    #[serde(default)]
    pub bridge: u32,
    pub min_confidence: Option<f32>,
    pub decimal: Option<String>,
    pub sixth_column: Option<String>,
}
