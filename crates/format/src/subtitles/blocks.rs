//! SRT and WebVTT files: a line of times, and text up to the next blank line.

use super::cue::{Skipped, time_between};
use crate::time::MediaTime;

const ARROW: &str = "-->";

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Srt,
    WebVtt,
}

/// A cue as it is written.
#[derive(Clone, Debug)]
pub struct RawCue {
    pub start: MediaTime,
    pub end: MediaTime,
    pub payload: String,
    /// What follows the times on their line.
    pub settings: String,
}

pub(super) fn parse(text: &str, dialect: Dialect) -> (Vec<RawCue>, Vec<Skipped>) {
    let (mut cues, mut skipped) = (Vec::<RawCue>::new(), Vec::new());
    let lines = numbered_lines(text, dialect);
    let blocks = lines.split(|(_, line)| line.is_empty());
    // Whether the last thing read was a sound cue, which more text may belong to.
    let mut is_in_cue = false;
    for block in blocks.filter(|block| !block.is_empty()) {
        let (number, first) = block[0];
        if dialect == Dialect::WebVtt && opens_with(first, &["NOTE", "STYLE", "REGION"]) {
            continue;
        }
        // A cue may follow another without a blank line.
        let timings: Vec<_> = (0..block.len())
            .filter(|&index| is_timing(block[index].1))
            .collect();
        for (place, &index) in timings.iter().enumerate() {
            let end = match timings.get(place + 1) {
                Some(&next) if is_counter(block[next - 1].1) => next - 1,
                Some(&next) => next,
                None => block.len(),
            };
            let cue = read_cue(block[index].1, joined(&block[index + 1..end]));
            is_in_cue = cue.is_ok();
            match cue {
                Ok(cue) => cues.push(cue),
                Err(reason) => skipped.push((block[index].0, reason)),
            }
        }
        let is_header = dialect == Dialect::WebVtt && opens_with(first, &["WEBVTT"]);
        if !timings.is_empty() || is_header || block.len() == 1 && is_counter(first) {
            continue;
        }
        let attempt = block.iter().take(2).find(|(_, line)| is_like_time(line));
        is_in_cue &= dialect == Dialect::Srt && attempt.is_none() && !is_counter(first);
        match cues.last_mut().filter(|_| is_in_cue) {
            // SRT files in the wild have blank lines within their text.
            Some(cue) => cue.payload.extend(["\n", &joined(block)]),
            None => skipped.push((
                attempt.map_or(number, |(number, _)| *number),
                format!("it has no line of the form `start {ARROW} end`"),
            )),
        }
    }
    (cues, skipped)
}

/// The lines without their outer blanks. In WebVTT a line of blanks does not end a cue, so it is
/// left out, unless another block plainly follows it.
fn numbered_lines(text: &str, dialect: Dialect) -> Vec<(usize, &str)> {
    let lines = Vec::from_iter(text.lines());
    let begins_block = |at: usize| {
        let next = &lines[at..lines.len().min(at + 2)];
        next.iter().any(|it| is_timing(it))
            || next
                .first()
                .is_some_and(|it| opens_with(it, &["NOTE", "STYLE", "REGION"]))
    };
    let is_kept = |&(number, line): &(usize, &&str)| {
        dialect == Dialect::Srt
            || line.is_empty()
            || !line.trim().is_empty()
            || begins_block(number)
    };
    (1..)
        .zip(&lines)
        .filter(is_kept)
        .map(|(number, line)| (number, line.trim()))
        .collect()
}

fn read_cue(timing: &str, payload: String) -> Result<RawCue, String> {
    let (start, rest) = timing.split_once(ARROW).unwrap_or_default();
    let rest = rest.trim_start();
    let (end, settings) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    let time = time_between(start, end)?;
    Ok(RawCue {
        start: time.start,
        end: time.end,
        payload,
        settings: settings.into(),
    })
}

/// Text may hold an arrow too, but not after one word with a colon in it.
pub(super) fn is_timing(line: &str) -> bool {
    line.split_once(ARROW).is_some_and(|(start, _)| {
        let start = start.trim();
        start.trim_end_matches(':').contains(':') && !start.contains(' ')
    })
}

fn is_like_time(line: &str) -> bool {
    line.starts_with(|it: char| it.is_ascii_digit()) && line.matches(':').count() >= 2
}

fn is_counter(line: &str) -> bool {
    (line.trim_start_matches('\u{feff}').bytes()).all(|it| it.is_ascii_digit())
}

pub(super) fn opens_with(line: &str, words: &[&str]) -> bool {
    let first = line.split_whitespace().next().unwrap_or_default();
    words.iter().any(|word| first.eq_ignore_ascii_case(word))
}

fn joined(lines: &[(usize, &str)]) -> String {
    let lines: Vec<_> = lines.iter().map(|(_, line)| *line).collect();
    lines.join("\n")
}
