//! Finds where lines may break in Thai, Lao, Khmer and Burmese, which put no spaces between words.
//!
//! parley has no dictionary for them, so it is given the text with a zero-width space at each
//! break.

use std::{borrow::Cow, ops::Range};

use icu_properties::{CodePointMapData, props::LineBreak};
use icu_segmenter::LineSegmenter;

const SPACE: char = '\u{200b}';

pub struct SpacedText<'a> {
    pub text: Cow<'a, str>,
    /// Where the spaces go in the original.
    breaks: Vec<usize>,
}

impl<'a> SpacedText<'a> {
    pub fn new(original: &'a str) -> Self {
        let is_unspaced =
            |letter| CodePointMapData::<LineBreak>::new().get(letter) == LineBreak::ComplexContext;
        if !original.contains(is_unspaced) {
            return Self {
                text: original.into(),
                breaks: Vec::new(),
            };
        }
        let all = LineSegmenter::new_dictionary(Default::default()).segment_str(original);
        let breaks = Vec::from_iter(all.filter(|&at| {
            original[..at].ends_with(is_unspaced) && original[at..].starts_with(is_unspaced)
        }));
        let mut text = original.to_owned();
        breaks.iter().rev().for_each(|&at| text.insert(at, SPACE));
        Self {
            text: text.into(),
            breaks,
        }
    }

    pub fn spaced(&self, original: &Range<usize>) -> Range<usize> {
        let shift =
            |offset| offset + self.breaks.partition_point(|&at| at <= offset) * SPACE.len_utf8();
        shift(original.start)..shift(original.end)
    }

    pub fn original(&self, spaced: Range<usize>) -> Range<usize> {
        let shift = |offset| {
            let spaces = self
                .breaks
                .iter()
                .enumerate()
                .map(|(count, at)| at + count * SPACE.len_utf8());
            offset - spaces.take_while(|&at| at < offset).count() * SPACE.len_utf8()
        };
        shift(spaced.start)..shift(spaced.end)
    }
}
