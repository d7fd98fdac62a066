//! Ultralytics: a file for each frame, named `video_N.txt`, with a line for each thing in it.
//!
//! A line is a class, then a box (centre, width, height) or a polygon in shares of the picture,
//! then perhaps a confidence, then perhaps an id. Nothing says which of the last two it has.

use std::{collections::BTreeMap, ops::Range};

use super::{
    ImportError,
    classes::ClassNames,
    into_text,
    reading::{Reading, advice, bounds_of, choice},
    sightings::{Sighting, Sightings},
    table::Table,
};
use crate::document::Object;

/// A box and 17 joints of three numbers each.
const POSE_NUMBERS: usize = 55;

pub(super) fn fits(text: &str) -> bool {
    let Some(mut table) = Table::find(text).filter(|_| !text.starts_with(['{', '[', '<'])) else {
        return false;
    };
    table.next_row();
    let is_share = |column| (table.optional(column)).is_some_and(|it| (0.0..=1.0).contains(&it));
    // MOTChallenge has a whole id in the second column, and six columns or more.
    (1..5).all(is_share)
        && (table.is_separated_by_blanks() || table.len() == 5 || table.whole(1, "id").is_err())
}

/// The video and the frame in a file's name.
fn numbered(name: &str) -> Option<(&str, i64)> {
    let (stem, extension) = name.rsplit_once('.')?;
    let video = stem.trim_end_matches(|it: char| it.is_ascii_digit());
    let frame: u32 = stem[video.len()..].parse().ok()?;
    let video = video.trim_end_matches(['_', '-']);
    (extension.eq_ignore_ascii_case("txt")).then_some((video, frame.into()))
}

/// The file of a single frame.
pub(super) fn read(reading: &Reading, text: &str) -> Result<Vec<Object>, ImportError> {
    let name = reading.location().file_name();
    let (_, frame) = numbered(&name).ok_or(
        "it holds one frame of Ultralytics labels, and its name does not end in the frame's \
         number; name the folder that has a file for each frame",
    )?;
    let mut lines = Lines::default();
    lines.read(reading, frame, text)?;
    lines.into_objects(reading, |name| reading.beside(name))
}

pub(super) fn read_folder(reading: &Reading, names: &[String]) -> Result<Vec<Object>, ImportError> {
    let mut videos = BTreeMap::<_, Vec<_>>::new();
    for (name, (video, frame)) in names.iter().filter_map(|it| Some((it, numbered(it)?))) {
        videos.entry(video).or_default().push((frame, name));
    }
    if videos.is_empty() {
        return Err("no track file is in it, nor a file for each frame such as clip_1.txt".into());
    }
    let sequences = Vec::from_iter(videos.keys().map(|&video| vec![video.to_owned()]));
    let chosen = reading.sequence("video", &sequences)?;
    let mut files = videos.into_values().nth(chosen).unwrap_or_default();
    files.sort();
    let mut lines = Lines::default();
    for (frame, name) in files {
        let name = reading.inside(name);
        let text = into_text(reading.bytes(&name)?);
        (lines.read(reading, frame, &text)).map_err(|it| it.in_file(&reading.locate(&name)))?;
    }
    lines.into_objects(reading, |name| reading.inside(name))
}

#[derive(Default)]
struct Lines {
    /// Each line's frame and class, and where its other numbers lie.
    lines: Vec<(i64, i64, Range<usize>)>,
    numbers: Vec<f64>,
    /// An empty file shows that its frame exists, and so where the counting starts.
    has_frame_zero: bool,
}

impl Lines {
    fn read(&mut self, reading: &Reading, frame: i64, text: &str) -> Result<(), ImportError> {
        self.has_frame_zero |= frame == 0;
        if text.trim().is_empty() {
            return Ok(());
        }
        let mut table = Table::open(text, &reading.options.decimal)?;
        while table.next_row() {
            let (class, start) = (table.whole(0, "class")?, self.numbers.len());
            for column in 1..table.len().max(5) {
                let number = table.number(column, "coordinate")?;
                if column < 5 && !(-1.0 < number && number < 2.0) {
                    return Err(table.unfit(column, "coordinate", "from 0 to 1"));
                }
                self.numbers.push(number);
            }
            self.lines.push((frame, class, start..self.numbers.len()));
        }
        Ok(())
    }

    /// Whether lines end in an id. Confidences and coordinates never pass 1, and ids are whole.
    fn have_ids(&self, reading: &Reading) -> Result<bool, ImportError> {
        let option = &reading.options.sixth_column;
        if let Some(index) = choice("sixth_column", option, &["confidence", "id"])? {
            return Ok(index == 1);
        }
        let endings = (self.lines.iter().filter(|line| line.2.len() > 4))
            .map(|(frame, _, range)| (*frame, range.len() == 5, self.numbers[range.end - 1]));
        let (sixths, others): (Vec<_>, Vec<_>) = endings.partition(|ending| ending.1);
        let is_large = |&(.., last): &(i64, bool, f64)| last >= 2.0;
        let is_fraction = |&(.., last): &(i64, bool, f64)| last.fract() != 0.0;
        let doubt = match (sixths.iter().any(is_large), sixths.iter().any(is_fraction)) {
            (true, true) => "it holds both fractions and numbers above 1",
            (true, false) => return Ok(true),
            // One frame cannot have an id twice.
            (false, false) if !sixths.is_empty() => {
                match sixths.windows(2).any(|it| it[0] == it[1]) {
                    true => return Ok(false),
                    false => "it is never above 1 and never a fraction",
                }
            }
            (false, _) => {
                let are_whole = !others.is_empty() && !others.iter().any(is_fraction);
                return Ok(are_whole || others.iter().any(is_large));
            }
        };
        let advice = advice("sixth_column", "\"id\"");
        Err(format!(
            "the sixth column may be a confidence or an id, as {doubt}; {advice} or \"confidence\""
        )
        .into())
    }

    /// `near` names a file in the folder of the labels.
    fn into_objects(
        self,
        reading: &Reading,
        near: impl Fn(&str) -> String,
    ) -> Result<Vec<Object>, ImportError> {
        let have_ids = self.have_ids(reading)?;
        let are_poses = (self.lines.iter())
            .all(|(.., range)| (POSE_NUMBERS..=POSE_NUMBERS + 2).contains(&range.len()));
        let mut sightings = Sightings::new(reading);
        for (frame, class, range) in self.lines {
            let (numbers, id) = match &self.numbers[range] {
                [rest @ .., id] if have_ids && rest.len() >= 4 && id.fract() == 0.0 => (rest, *id),
                all => (all, -1.0),
            };
            let numbers = match are_poses {
                true => &[
                    &numbers[..4],
                    numbers.get(POSE_NUMBERS..).unwrap_or_default(),
                ]
                .concat(),
                false => numbers,
            };
            sightings.add(id as i64, sighting(frame, class, numbers));
        }
        let lists = [
            "classes.txt",
            "../classes.txt",
            "../obj.names",
            "../data.yaml",
        ];
        let names = ClassNames::find(reading, &lists.map(near));
        let (first, zoom) = (i64::from(!self.has_frame_zero), reading.shares(1.0)?);
        Ok(sightings.into_objects(reading, first, zoom, |class| Some(names.name(class, 0))))
    }
}

/// `numbers` are a box or a polygon, and perhaps a confidence.
fn sighting(frame: i64, class: i64, numbers: &[f64]) -> Sighting {
    let (points, score) = numbers.as_chunks();
    let (rect, polygon) = match *points {
        [[x, y], [width, height]] => {
            let (width, height) = (width.abs() as f32, height.abs() as f32);
            let (left, top) = (x as f32 - width / 2.0, y as f32 - height / 2.0);
            ([left, top, width, height], Vec::new())
        }
        _ => {
            let polygon = Vec::from_iter(points.iter().map(|&[x, y]| (x as f32, y as f32)));
            (bounds_of(&polygon), polygon)
        }
    };
    Sighting {
        frame,
        class,
        rect,
        polygon,
        score: score.first().map_or(1.0, |&score| score as f32),
    }
}
