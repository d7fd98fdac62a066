//! All the text that a project holds, wherever it stands.

use std::{collections::BTreeSet, io};

use serde::Serialize;
use serde_json::ser::{CharEscape, Formatter, Serializer};

use super::Project;

impl Project {
    /// Its strings, without the keys of maps.
    pub(super) fn texts(&self) -> BTreeSet<String> {
        texts_of(self)
    }
}

/// It listens to the value being written as JSON, since a tree of that would be many times its
/// size.
fn texts_of(value: &impl Serialize) -> BTreeSet<String> {
    let mut texts = BTreeSet::new();
    let listener = Listener {
        texts: &mut texts,
        text: String::new(),
        is_key: false,
    };
    let written = value.serialize(&mut Serializer::with_formatter(io::sink(), listener));
    written.expect("a project's maps all have text for keys");
    texts
}

struct Listener<'a> {
    texts: &'a mut BTreeSet<String>,
    text: String,
    is_key: bool,
}

impl Formatter for Listener<'_> {
    fn begin_object_key<W: ?Sized>(&mut self, _: &mut W, _: bool) -> io::Result<()> {
        self.is_key = true;
        Ok(())
    }

    fn write_string_fragment<W: ?Sized>(&mut self, _: &mut W, fragment: &str) -> io::Result<()> {
        self.text.push_str(fragment);
        Ok(())
    }

    fn write_char_escape<W: ?Sized>(&mut self, _: &mut W, escape: CharEscape) -> io::Result<()> {
        self.text.push(match escape {
            CharEscape::Quote => '"',
            CharEscape::ReverseSolidus => '\\',
            CharEscape::Solidus => '/',
            CharEscape::Backspace => '\x08',
            CharEscape::FormFeed => '\x0c',
            CharEscape::LineFeed => '\n',
            CharEscape::CarriageReturn => '\r',
            CharEscape::Tab => '\t',
            CharEscape::AsciiControl(byte) => byte.into(),
        });
        Ok(())
    }

    fn end_string<W: ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        if !std::mem::take(&mut self.is_key) && !self.texts.contains(&self.text) {
            self.texts.insert(self.text.clone());
        }
        self.text.clear();
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_whole_and_keys_do_not() {
        let awkward = "art\\\"é\"\t\r\n\u{1}.png";
        let value = serde_json::json!({"key": [1, "a", {"other": awkward, "": "a"}, null]});
        assert_eq!(Vec::from_iter(texts_of(&value)), ["a", awkward]);
    }
}
