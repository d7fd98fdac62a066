//! Damage to a file. Most of it leaves the syntax whole, so that it gets past the first check.

use std::ops::Range;

use fastrand::Rng;

const NUMBERS: &str = "0 1 -1 2 0.0 -0.0 0.5 0.001 59 60 255 256 65535 65536 16385 1000000 \
    2147483647 -2147483648 4294967295 4294967296 9223372036854775807 -9223372036854775808 \
    18446744073709551615 99999999999999999999999 1e9 1e18 3e38 -3e38 1e308 1e999 1e-320 NaN inf \
    -inf 1,5 1.000,5 +1 0x10";
const SCRAPS: [&str; 44] = [
    "\"", "'", "\\", "(", ")", "[", "]", "{", "}", "{{", "}}", "<", ">", "</", "/>", "&", "&#",
    ",", ";", ":", ".", "..", "/", "//", "/*", "#", "%", "-", "=", "r#\"", "-->", " ", "\t", "\n",
    "\n\n", "\r", "\0", "é", "İ", "夜", "🎬", "\u{feff}", "\u{a0}", "null",
];
const MOST_BYTES: usize = 1 << 16;

pub(super) fn mutated(original: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..[1, 1, 1, 2, 2, 4][rng.usize(..6)] {
        let (place, new) = edit(&bytes, rng);
        bytes.splice(place, new);
    }
    bytes.truncate(MOST_BYTES);
    bytes
}

/// A part of the file, and what takes its place.
fn edit(bytes: &[u8], rng: &mut Rng) -> (Range<usize>, Vec<u8>) {
    let is_digit = |it: u8| it.is_ascii_digit() || it == b'.';
    let is_letter = |it: u8| it.is_ascii_alphabetic() || it == b'_';
    let span = |rng: &mut Rng| {
        let start = rng.usize(..=bytes.len());
        start..bytes.len().min(start + rng.usize(1..32))
    };
    let run = |fits: &dyn Fn(u8) -> bool, rng: &mut Rng| run_of(bytes, fits, rng);
    let line = |rng: &mut Rng| run(&|it| it != b'\n', rng);
    let at = rng.usize(..=bytes.len());
    match rng.u8(..16) {
        0..=4 => {
            let numbers = Vec::from_iter(NUMBERS.split_whitespace());
            (run(&is_digit, rng), rng.choice(numbers).unwrap().into())
        }
        5 => (run(&is_letter, rng), bytes[run(&is_letter, rng)].into()),
        6 => (quoted(bytes, rng), bytes[quoted(bytes, rng)].into()),
        7 => (quoted(bytes, rng), rng.choice(SCRAPS).unwrap().into()),
        8 => (line(rng), Vec::new()),
        9 => (line(rng), bytes[line(rng)].into()),
        10 | 11 => (at..at, rng.choice(SCRAPS).unwrap().into()),
        12 => (span(rng), Vec::new()),
        13 => (at..at, bytes[span(rng)].repeat(1 << rng.u8(..8))),
        14 => {
            // The marks of binary formats lie near the start.
            let at = rng.usize(..=at.min(128));
            (at..bytes.len().min(at + 1), vec![rng.u8(..)])
        }
        _ => (at..bytes.len(), Vec::new()),
    }
}

/// One of the longest stretches of bytes that all fit.
fn run_of(bytes: &[u8], fits: &dyn Fn(u8) -> bool, rng: &mut Rng) -> Range<usize> {
    let from = rng.usize(..=bytes.len());
    let mut places = (from..bytes.len()).chain(0..from);
    let Some(inside) = places.find(|&at| fits(bytes[at])) else {
        return from..from;
    };
    let before = bytes[..inside].iter().rev().take_while(|&&it| fits(it));
    let after = bytes[inside..].iter().take_while(|&&it| fits(it));
    inside - before.count()..inside + after.count()
}

/// What lies within one pair of quotes.
fn quoted(bytes: &[u8], rng: &mut Rng) -> Range<usize> {
    let quotes = Vec::from_iter((0..bytes.len()).filter(|&at| bytes[at] == b'"'));
    (rng.choice(quotes.as_chunks().0)).map_or(0..0, |&[open, close]| open + 1..close)
}
