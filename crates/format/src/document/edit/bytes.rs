//! Makes a change to the decoded text in the file's own bytes, and leaves all others as they are.

use std::ops::Range;

use super::splice::Splice;
use crate::document::encoding::TextEncoding;

/// The longest first, as the decoder reads them.
const LINE_ENDS: [&str; 4] = ["\r\r\n", "\r\n", "\r", "\n"];

/// The lines of a file, which are those of its decoded text.
pub(super) struct Lines<'a> {
    bytes: &'a [u8],
    encoding: TextEncoding,
    /// Where each line's text lies, and what ends it.
    lines: Vec<(Range<usize>, &'static str)>,
}

impl<'a> Lines<'a> {
    pub fn of(bytes: &'a [u8], encoding: TextEncoding) -> Self {
        let encode = |text| encoding.encode(text).unwrap_or_default();
        let (ends, mark) = (LINE_ENDS.map(|end| (encode(end), end)), encode("\u{feff}"));
        let (unit, mut start) = (encode("\n").len(), 0);
        while !mark.is_empty() && bytes[start..].starts_with(&mark) {
            start += mark.len();
        }
        // In no encoding is the byte of a line end also a part of another letter's unit.
        let (mut lines, mut at) = (Vec::new(), start);
        while at < bytes.len() {
            let may_end = matches!(bytes[at], b'\r' | b'\n' | 0);
            match ends
                .iter()
                .find(|(end, _)| may_end && bytes[at..].starts_with(end))
            {
                Some((encoded, end)) => {
                    lines.push((start..at, *end));
                    at += encoded.len();
                    start = at;
                }
                None => at += unit,
            }
        }
        let usual_end = lines.first().map_or("\n", |it| it.1);
        lines.push((start..bytes.len(), usual_end));
        Self {
            bytes,
            encoding,
            lines,
        }
    }

    /// The bytes after some splices, which are in order and refer to the decoded `text`. Returns
    /// `None` if the encoding lacks one of the new letters.
    pub fn spliced(&self, text: &str, splices: &[Splice]) -> Option<Vec<u8>> {
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        let starts = Vec::from_iter([0].into_iter().chain(breaks));
        let locate = |offset: usize| {
            let line = starts.partition_point(|&start| start <= offset) - 1;
            let (range, end) = self.lines.get(line)?;
            let length = self.length_of(&text[starts[line]..offset], &self.bytes[range.clone()])?;
            Some((range.start + length, *end))
        };
        let (mut spliced, mut copied) = (Vec::with_capacity(self.bytes.len()), 0);
        for Splice { range, text } in splices {
            let (start, line_end) = locate(range.start)?;
            spliced.extend(self.bytes.get(copied..start)?);
            spliced.extend(self.encoding.encode(&text.replace('\n', line_end))?);
            copied = locate(range.end)?.0;
        }
        spliced.extend(&self.bytes[copied..]);
        Some(spliced)
    }

    /// How many bytes of a line are the text that it begins with.
    fn length_of(&self, start: &str, line: &[u8]) -> Option<usize> {
        let encoded = self
            .encoding
            .encode(start)
            .filter(|it| line.starts_with(it));
        // A stray byte, or a letter that a code page has twice, is not encoded as it was.
        let search = || {
            let mut lengths = 0..=line.len().min(4 * start.len());
            lengths.rfind(|&length| self.encoding.decode(&line[..length]) == start)
        };
        encoded.map(|it| it.len()).or_else(search)
    }
}
