//! What all subtitle formats have in common.

use std::ops::Range;

use crate::{
    document::{Align, Rgba},
    time::MediaTime,
};

/// More than a screen can show.
const MOST_BYTES: usize = 4096;

#[derive(Clone, Debug, PartialEq)]
pub struct Cue {
    pub time: Range<MediaTime>,
    pub text: String,
    /// The parts of the text, in order and without gaps.
    pub runs: Vec<(Range<usize>, Emphasis)>,
    pub place: Placement,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Emphasis {
    pub bold: bool,
    pub italic: bool,
    pub underline: bool,
    pub color: Option<Rgba>,
}

/// Where a cue stands. Lengths are fractions of the picture.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// The point of the cue's box that is placed, across and down from 0 to 1.
    pub anchor: [f32; 2],
    /// Where that point is. Without one, it is the same point of the picture, within a margin.
    pub x: Option<f32>,
    pub y: Option<f32>,
    /// Lines of text to leave free between the margin and the cue.
    pub lines_in: f32,
    pub max_width: Option<f32>,
    pub align: Align,
}

impl Default for Placement {
    fn default() -> Self {
        Self {
            anchor: [0.5, 1.0],
            x: None,
            y: None,
            lines_in: 0.0,
            max_width: None,
            align: Align::Center,
        }
    }
}

impl Placement {
    /// Anchors it as the digit lies on a numeric keypad: 1 is bottom left and 9 top right.
    pub(super) fn anchor_at_key(&mut self, key: u8) {
        if let 1..=9 = key {
            let (column, row) = ((key - 1) % 3, (key - 1) / 3);
            self.anchor = [f32::from(column) / 2.0, 1.0 - f32::from(row) / 2.0];
            self.align = [Align::Start, Align::Center, Align::End][usize::from(column)];
        }
    }
}

/// A cue that is being put together.
#[derive(Default)]
pub(super) struct Draft {
    /// Of the text that is written next.
    pub emphasis: Emphasis,
    pub place: Placement,
    text: String,
    runs: Vec<(Range<usize>, Emphasis)>,
}

impl Draft {
    /// Adds text, without the blanks that removed tags leave at the start of a line or in pairs.
    pub fn write(&mut self, text: &str) {
        for letter in text.chars() {
            let letter = if letter == '\t' { ' ' } else { letter };
            let is_idle = match letter {
                ' ' => self.text.is_empty() || self.text.ends_with([' ', '\n']),
                '\n' => self.text.is_empty(),
                other => other.is_control() || other == '\u{feff}',
            };
            if is_idle || self.text.len() >= MOST_BYTES {
                continue;
            }
            if letter == '\n' {
                self.truncate(self.text.trim_end_matches(' ').len());
            }
            let start = self.text.len();
            self.text.push(letter);
            match self.runs.last_mut() {
                Some((run, emphasis)) if *emphasis == self.emphasis => run.end = self.text.len(),
                _ => self.runs.push((start..self.text.len(), self.emphasis)),
            }
        }
    }

    pub fn finish(mut self, time: Range<MediaTime>) -> Cue {
        self.truncate(self.text.trim_end().len());
        Cue {
            time,
            text: self.text,
            runs: self.runs,
            place: self.place,
        }
    }

    fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
        while self.runs.pop_if(|(run, _)| run.start >= length).is_some() {}
        if let Some((run, _)) = self.runs.last_mut() {
            run.end = length;
        }
    }
}

/// A cue that cannot be read: its line, from 1, and why.
pub(super) type Skipped = (usize, String);

/// The time from `start` to `end`, each written as `[hours:]minutes:seconds[.fraction]`.
pub(super) fn time_between(start: &str, end: &str) -> Result<Range<MediaTime>, String> {
    let read = |text: &str| {
        timestamp(text.trim()).ok_or_else(|| {
            let shown: String = text.trim().chars().take(40).collect();
            format!("`{}` is not a time", shown.escape_debug())
        })
    };
    match (read(start)?, read(end)?) {
        (start, end) if end < start => Err("it ends before it starts".into()),
        (start, end) => Ok(start..end),
    }
}

fn timestamp(text: &str) -> Option<MediaTime> {
    let is_number = |digits: &str| digits.bytes().all(|it| it.is_ascii_digit());
    let (clock, fraction) = match text.split_once(['.', ',']) {
        Some(split) => split,
        // Some tools write a colon before the milliseconds too.
        None if text.matches(':').count() == 3 => text.rsplit_once(':')?,
        None => (text, ""),
    };
    let parts = clock.split(':').map(|part| part.parse::<u32>().ok());
    let (hours, minutes, seconds) = match parts.collect::<Option<Vec<_>>>()?[..] {
        [hours, minutes @ ..60, seconds @ ..60] => (hours, minutes, seconds),
        [minutes, seconds @ ..60] => (0, minutes, seconds),
        _ => return None,
    };
    let millis: i64 = format!("{fraction:0<3.3}").parse().ok()?;
    let seconds = (i64::from(hours) * 60 + i64::from(minutes)) * 60 + i64::from(seconds);
    is_number(fraction).then(|| MediaTime::from_millis(seconds * 1000 + millis))
}
