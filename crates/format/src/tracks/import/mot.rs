//! MOTChallenge: a row for each box, `frame, id, left, top, width, height` and up to four more.

use std::collections::HashMap;

use super::{
    ImportError,
    classes::ClassNames,
    reading::{Reading, advice},
    sightings::{Sighting, Sightings},
    table::Table,
};
use crate::document::Object;

/// Those of the benchmark's own ground truth, from 1.
const GROUND_TRUTH_CLASSES: [&str; 13] = [
    "pedestrian",
    "person on vehicle",
    "car",
    "bicycle",
    "motorbike",
    "non-motorised vehicle",
    "static person",
    "distractor",
    "occluder",
    "occluder on the ground",
    "full occluder",
    "reflection",
    "crowd",
];
/// The codes of classes that are written as words start here.
const FIRST_NAMED_CLASS: i64 = 1 << 52;
/// The place of a column that the table lacks.
const MISSING: usize = usize::MAX;

pub(super) fn fits(text: &str) -> bool {
    !text.starts_with(['{', '[', '<']) && Table::find(text).is_some()
}

struct Columns {
    frame: usize,
    id: usize,
    rect: [usize; 4],
    /// Whether the last two of `rect` are the far corner.
    has_corners: bool,
    /// Whether the first two are the middle.
    has_middle: bool,
    score: usize,
    class: usize,
    /// Ground truth has 0 in place of the score for a box that is to be ignored.
    is_ground_truth: bool,
    /// The most cells that a row may have.
    count: usize,
}

impl Columns {
    /// By the header if it names them, and else by their places in the current row.
    fn of(table: &Table) -> Result<Self, ImportError> {
        if let Some(columns) = Self::named(&table.header) {
            return Ok(columns);
        }
        let numbered = table.header.iter().position(|name| name == "0");
        let filled = (0..table.len()).find(|&it| !table.text(it).is_empty());
        let first = numbered.or(filled).unwrap_or(0);
        let count = table.len().saturating_sub(first);
        if !(6..=10).contains(&count) {
            let message = format!(
                "a MOTChallenge row has 6 to 10 columns, and this has {count}; give the table a \
                 header with `frame,id,left,top,width,height`, and decimal commas another separator"
            );
            return Err(table.error(0, message));
        }
        Ok(Self {
            frame: first,
            id: first + 1,
            rect: [2, 3, 4, 5].map(|column| first + column),
            has_corners: false,
            has_middle: false,
            score: first + 6,
            class: if count == 10 { MISSING } else { first + 7 },
            is_ground_truth: count == 9,
            count: first + 10,
        })
    }

    fn named(header: &[String]) -> Option<Self> {
        let find = |names: &str| {
            (names.split(' ')).find_map(|name| header.iter().position(|it| it == name))
        };
        let sides = || Some([find("bbwidth width w")?, find("bbheight height h")?]);
        let corner = || Some([find("right x2 xmax xbr")?, find("bottom y2 ymax ybr")?]);
        let [third, fourth] = sides().or_else(corner)?;
        let middle = find("cx xc xcenter centerx").zip(find("cy yc ycenter centery"));
        let near = || find("bbleft left x1 xmin xtl x").zip(find("bbtop top y1 ymin ytl y"));
        let (left, top) = middle.or_else(near)?;
        // An unknown name in the id's usual place is still the id.
        let id = find("trackid trackerid objectid id identity track").or((left == 2).then_some(1));
        let score = find("conf confidence score flag notignored consider active");
        let visibility = find("visibility vis visibilityratio");
        Some(Self {
            frame: find("frame frameid framenumber frameno frameindex")?,
            id: id.unwrap_or(MISSING),
            has_middle: middle.is_some(),
            rect: [left, top, third, fourth],
            has_corners: sides().is_none(),
            score: score.unwrap_or(MISSING),
            class: find("classname label class category classid cls").unwrap_or(MISSING),
            is_ground_truth: visibility.is_some(),
            count: header.len().max(10),
        })
    }

    fn rect(&self, table: &Table) -> Result<[f32; 4], ImportError> {
        let left = table.number(self.rect[0], "left edge")? as f32;
        let top = table.number(self.rect[1], "top edge")? as f32;
        let mut width = table.number(self.rect[2], "width")? as f32;
        let mut height = table.number(self.rect[3], "height")? as f32;
        if self.has_corners {
            (width, height) = (width - left, height - top);
        }
        if width < 0.0 || height < 0.0 {
            return Err(table.error(self.rect[2], "the box has a negative size".into()));
        }
        let share = if self.has_middle { 0.5 } else { 0.0 };
        Ok([left - share * width, top - share * height, width, height])
    }
}

pub(super) fn read(reading: &Reading, text: &str) -> Result<Vec<Object>, ImportError> {
    let mut table = Table::open(text, &reading.options.decimal)?;
    let mut has_row = table.next_row();
    let columns = Columns::of(&table)?;
    let (mut sightings, mut words) = (Sightings::new(reading), HashMap::new());
    let (mut is_ground_truth, mut are_shares) = (columns.is_ground_truth, true);
    while has_row {
        if table.len() > columns.count {
            return Err(table.error(columns.count, "this row has too many columns".into()));
        }
        let frame = table.whole(columns.frame, "frame")?;
        if frame < 0 {
            return Err(table.unfit(columns.frame, "frame", "0 or more"));
        }
        let id = match table.optional(columns.id) {
            None if table.text(columns.id).is_empty() => -1,
            _ => table.whole(columns.id, "id")?,
        };
        let class = match table.optional(columns.class) {
            Some(number) => number as i64,
            None if columns.class >= table.len() || table.text(columns.class).is_empty() => -1,
            None => {
                let code = FIRST_NAMED_CLASS + words.len() as i64;
                *words.entry(table.text(columns.class)).or_insert(code)
            }
        };
        let (rect, score) = (columns.rect(&table)?, table.optional(columns.score));
        let score = score.unwrap_or(1.0) as f32;
        is_ground_truth &= score == 0.0 || score == 1.0;
        are_shares &= rect[2] <= 1.0 && rect[3] <= 1.0;
        if score != 0.0 || !columns.is_ground_truth {
            let polygon = Vec::new();
            let sighting = Sighting {
                frame,
                class,
                rect,
                polygon,
                score,
            };
            sightings.add(id, sighting);
        }
        has_row = table.next_row();
    }
    if are_shares && reading.options.size.is_none() {
        let advice = advice("size", "(1, 1)");
        let doubt = "no box is larger than a pixel; if they are shares of the picture";
        return Err(format!("{doubt}, {advice}").into());
    }

    let list = Some(reading.beside("labels.txt"))
        .filter(|list| columns.class != MISSING && !list.eq_ignore_ascii_case(&reading.name));
    let mut names = ClassNames::find(reading, list.as_slice());
    if names.is_empty() && is_ground_truth {
        names = ClassNames::of(GROUND_TRUTH_CLASSES);
    }
    let words: HashMap<_, _> = words.into_iter().map(|(word, code)| (code, word)).collect();
    let class_name = |class| match words.get(&class) {
        Some(&word) => Some(word.into()),
        None if class < 0 => reading.options.classes.first().cloned(),
        None => Some(names.name(class, 1)),
    };
    Ok(sightings.into_objects(reading, 1, reading.pixels(None)?, class_name))
}
