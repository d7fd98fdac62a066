//! Reads on past errors, so that an author hears of all of them at once.
//!
//! ron stops at the first. So that one is noted and repaired in a copy of the text, by taking the
//! name that was probably meant or by leaving the entry out, and the copy is read again.

use std::{ops::Range, sync::Arc};

use ron::{Error, error::SpannedError};
use serde::de::DeserializeOwned;

use super::{
    Diagnostics, Written,
    diagnostic::nearest,
    reader::{check_outline, explain, parse},
    sourced::{Shift, unshifted},
    syntax_hints::hint_near,
    tokens::{Kind, Token, entry_around, opening, tokens},
    written::Source,
};

const MOST_ROUNDS: usize = 200;
/// Over all rounds, so that a huge file with many errors is not read for minutes.
const MOST_BYTES: usize = 32 << 20;

pub(super) fn read_past_errors<T: DeserializeOwned>(
    source: &Arc<Source>,
) -> Result<(T, Written), Diagnostics> {
    check_outline(source)?;
    let mut recovery = ErrorRecovery {
        source,
        text: source.text.clone(),
        tokens: Vec::new(),
        shifts: Vec::new(),
        noted: Vec::new(),
        written: Written {
            source: Some(source.clone()),
            ..Written::default()
        },
    };
    for _ in 0..(MOST_BYTES / source.text.len()).clamp(1, MOST_ROUNDS) {
        match parse(source, &recovery.text, &recovery.shifts) {
            Ok(value) => return Ok((value, recovery.written)),
            Err(error) => {
                if recovery.recover(error).is_none() {
                    break;
                }
            }
        }
    }
    Err(recovery.written.errors.sorted())
}

struct ErrorRecovery<'a> {
    source: &'a Source,
    text: String,
    tokens: Vec<Token>,
    shifts: Vec<Shift>,
    /// Where the errors so far are in the source.
    noted: Vec<usize>,
    written: Written,
}

impl ErrorRecovery<'_> {
    /// Nothing if there is no way on.
    fn recover(&mut self, SpannedError { code, span }: SpannedError) -> Option<()> {
        self.tokens = tokens(&self.text).collect();
        let [start, end] = [span.start, span.end].map(|it| self.offset(it.line, it.col));
        let unpaired = self.unpaired();
        let is_name = matches!(
            code,
            Error::NoSuchStructField { .. } | Error::NoSuchEnumVariant { .. }
        );
        let index = self.token_from(if code == Error::ExpectedComma {
            end
        } else {
            start
        });
        if let Some((at, cause)) = hint_near(&self.text, &self.tokens, index).filter(|_| !is_name) {
            self.note(at, cause);
            return unpaired
                .is_none()
                .then(|| self.leave_out(self.token_from(at)))?;
        }
        if unpaired.is_some() || index == self.tokens.len() {
            // With brackets amiss, nothing is where it seems to be.
            if is_name || unpaired.is_none() {
                let at = self.tokens.get(index).map_or(end, |it| it.span.start);
                self.note(at, explain(code));
            }
            if let Some((at, message)) = unpaired {
                self.note(at, message);
            }
            return None;
        }
        let token = self.tokens[index].clone();
        match code {
            Error::NoSuchStructField {
                expected,
                ref found,
                ..
            }
            | Error::NoSuchEnumVariant {
                expected,
                ref found,
                ..
            } => {
                let meant = nearest(found, expected).filter(|_| token.value(&self.text) == *found);
                let is_new = self.note(token.span.start, explain(code));
                match meant.filter(|_| is_new) {
                    Some(meant) => self.replace(token.span, &meant),
                    None => self.leave_out(index),
                }
            }
            Error::MissingStructField { field, .. } => {
                let open = opening(&self.tokens, index)?;
                let span = self.tokens[open].span.clone();
                if !self.written.lost.contains(field) {
                    self.note(span.start, explain(code));
                }
                match field {
                    "version" => self.replace(span.end..span.end, "version: 1,"),
                    _ => self.leave_out(open),
                }
            }
            Error::ExpectedComma => {
                let at = self.tokens[index.checked_sub(1)?].span.end;
                let is_new = self.note(at, explain(code));
                match is_new && at < token.span.start && token.kind != Kind::Colon {
                    true => self.replace(at..at, ","),
                    false => self.leave_out(index),
                }
            }
            _ => {
                // What is wrong with a value shows only once it has been read.
                let is_past = matches!(code, Error::Message(_) | Error::InvalidValueForType { .. })
                    && matches!(token.kind, Kind::Comma | Kind::Close);
                let culprit = &self.tokens[index.saturating_sub(is_past.into())];
                self.note(culprit.inside(&self.text), explain(code));
                self.leave_out(index)
            }
        }
    }

    fn offset(&self, line: usize, column: usize) -> usize {
        let before = self.text.split_inclusive('\n').take(line.saturating_sub(1));
        let start: usize = before.map(str::len).sum();
        let letters = self.text[start..].chars().take(column.saturating_sub(1));
        start + letters.map(char::len_utf8).sum::<usize>()
    }

    /// The index of the token at an offset, or else of the next.
    fn token_from(&self, offset: usize) -> usize {
        self.tokens.partition_point(|it| it.span.end <= offset)
    }

    /// The first bracket or quote that has no partner.
    fn unpaired(&self) -> Option<(usize, String)> {
        let mut open = Vec::<&Token>::new();
        let written = |token: &Token| &self.text[token.span.clone()];
        // A quote that is missing turns all the strings after it inside out.
        let is_unclosed =
            |it: &&Token| it.kind == Kind::Text && ron::from_str::<String>(written(it)).is_err();
        if let Some(last) = self.tokens.last().filter(is_unclosed) {
            let runs_on = |it: &&Token| written(it).starts_with('"') && written(it).contains('\n');
            let first = self.tokens.iter().find(runs_on).unwrap_or(last);
            return Some((first.span.start, "this quote is not closed".into()));
        }
        for token in &self.tokens {
            if token.kind == Kind::Open {
                open.push(token);
            } else if token.kind == Kind::Close {
                let found = written(token);
                let message = match open.pop().map(|it| (written(it), it.span.start)) {
                    Some(("(", _)) if found == ")" => continue,
                    Some(("[", _)) if found == "]" => continue,
                    Some(("{", _)) if found == "}" => continue,
                    Some((bracket, at)) => {
                        let line = self.source.position(unshifted(&self.shifts, at)).line;
                        format!("this `{found}` does not close the `{bracket}` of line {line}")
                    }
                    None => format!("this `{found}` closes no bracket"),
                };
                return Some((token.span.start, message));
            }
        }
        let message = "the file ends too early; this bracket is not closed";
        open.pop().map(|token| (token.span.start, message.into()))
    }

    /// Returns whether it is the first error there. A second comes from repairing the first.
    fn note(&mut self, offset: usize, message: String) -> bool {
        let offset = unshifted(&self.shifts, offset);
        let is_new = !self.noted.contains(&offset);
        if is_new {
            self.noted.push(offset);
            (self.written.errors).push(self.source.diagnostic(offset, message));
        }
        is_new
    }

    fn replace(&mut self, span: Range<usize>, text: &str) -> Option<()> {
        self.shifts.push(Shift {
            at: span.start,
            removed: span.len(),
            added: text.len(),
        });
        self.text.replace_range(span, text);
        Some(())
    }

    /// Blanks out the innermost field or item around a token. A tuple goes as a whole.
    fn leave_out(&mut self, mut index: usize) -> Option<()> {
        let entry = loop {
            let (entry, open) = (
                entry_around(&self.tokens, index)?,
                opening(&self.tokens, index)?,
            );
            let is_name = |it: &Token| !self.text[it.span.clone()].starts_with(char::is_numeric);
            let is_field = match &self.tokens[entry.clone()] {
                [name, next, ..] => is_name(name) && next.kind == Kind::Colon,
                _ => false,
            };
            let is_item = !self.text[self.tokens[open].span.clone()].starts_with('(');
            if !entry.is_empty() && (is_field || is_item) {
                break entry;
            }
            index = open;
        };
        let has_comma = self.tokens[entry.end].kind == Kind::Comma;
        let gone = &self.tokens[entry.start..entry.end + usize::from(has_comma)];
        let names = (gone.iter()).filter(|it| matches!(it.kind, Kind::Word | Kind::Text));
        (self.written.lost).extend(names.map(|it| it.value(&self.text).into_owned()));
        let span = gone.first()?.span.start..gone.last()?.span.end;
        self.text
            .replace_range(span.clone(), &" ".repeat(span.len()));
        Some(())
    }
}
