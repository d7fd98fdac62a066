//! Inserts text into a file's bytes, in the encoding and with the line ends that the file has.

use crate::document::decode_text;

/// A place beside an ASCII character, which is given by its offset in the decoded text.
#[derive(Clone, Copy)]
pub(super) enum Gap {
    Before(usize),
    After(usize),
}

/// How ASCII is stored. Only single bytes can take any other text, and that as UTF-8.
#[derive(Clone, Copy)]
struct Units {
    width: usize,
    is_big_endian: bool,
}

impl Units {
    /// Every scene file has the word `version`, which shows how it is stored.
    fn of(bytes: &[u8]) -> Option<Self> {
        let all = [(1, false), (2, false), (2, true), (4, false), (4, true)];
        all.into_iter()
            .map(|(width, is_big_endian)| Self {
                width,
                is_big_endian,
            })
            .find(|units| units.find(bytes, "version").next().is_some())
    }

    fn encode(self, text: &str) -> Vec<u8> {
        let place = if self.is_big_endian {
            self.width - 1
        } else {
            0
        };
        let unit = |byte| (0..self.width).map(move |at| if at == place { byte } else { 0 });
        text.bytes().flat_map(unit).collect()
    }

    fn find(self, bytes: &[u8], text: &str) -> impl Iterator<Item = usize> + use<> {
        let wanted = self.encode(text);
        let starts = (0..bytes.len()).step_by(self.width);
        Vec::from_iter(starts.filter(|&at| bytes[at..].starts_with(&wanted))).into_iter()
    }
}

pub(super) fn splice(bytes: &[u8], gap: Gap, addition: &str) -> Option<Vec<u8>> {
    let (units, text) = (Units::of(bytes)?, decode_text(bytes));
    let line_end = (["\r\n", "\n", "\r"].into_iter())
        .find(|end| units.find(bytes, end).next().is_some())
        .unwrap_or("\n");
    let encoded = units.encode(&addition.replace('\n', line_end));
    let (at, past) = match gap {
        Gap::Before(at) => (at, 0),
        Gap::After(at) => (at, 1),
    };
    let neighbour = text.get(at..=at)?;
    let expected = [&text[..at + past], addition, &text[at + past..]].concat();
    // In some code pages the neighbour's byte is also half of other characters, so its true place
    // can be a later one than counting gives.
    (units.find(bytes, neighbour))
        .skip(text[..at].matches(neighbour).count())
        .map(|found| bytes.split_at(found + past * units.width))
        .map(|(before, after)| [before, &encoded, after].concat())
        .find(|edited| decode_text(edited) == expected)
}
