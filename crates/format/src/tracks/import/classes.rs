//! The names of classes that a track file only numbers.

use std::collections::BTreeMap;

use super::reading::Reading;
use crate::document::decode_text;

/// By their place in the list, from 0.
pub(super) struct ClassNames(BTreeMap<i64, String>);

impl ClassNames {
    /// Those of the `classes` option, or else of the first of some files that there is.
    pub fn find(reading: &Reading, files: &[String]) -> Self {
        if !reading.options.classes.is_empty() {
            return Self::of(reading.options.classes.iter().map(String::as_str));
        }
        let read = |name: &String| {
            let text = decode_text(&reading.bytes(name).ok()?);
            Some(match name.ends_with(".yaml") {
                true => Self::in_yaml(&text),
                false => Self::of(text.trim().lines()),
            })
        };
        files.iter().find_map(read).unwrap_or(Self::of([]))
    }

    pub fn of<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        let names = names.into_iter().map(|name| name.trim().to_owned());
        Self((0..).zip(names).filter(|it| !it.1.is_empty()).collect())
    }

    /// The `names` of a data set's description: a list or a map, on one line or on many.
    fn in_yaml(text: &str) -> Self {
        let lines = text.lines().map(|it| it.split(" #").next().unwrap_or(it));
        let mut lines = lines.skip_while(|line| !line.starts_with("names:"));
        let first = lines.next().map_or("", |line| &line["names:".len()..]);
        let rest = lines.take_while(|it| it.is_empty() || it.starts_with([' ', '\t', '-', '#']));
        let block = Vec::from_iter([first].into_iter().chain(rest)).join("\n");
        let (block, separator) = match block.trim().strip_prefix(['[', '{']) {
            Some(inline) => (inline.trim_end_matches([']', '}']), ','),
            None => (&*block, '\n'),
        };
        let items = block.split(separator).map(str::trim);
        let items = items.filter(|item| !item.is_empty() && !item.starts_with('#'));
        let entry = |(place, item): (i64, &str)| {
            let numbered = (item.split_once(':'))
                .and_then(|(number, name)| Some((number.trim().parse().ok()?, name)));
            let (number, name) = numbered.unwrap_or((place, item.trim_start_matches("- ")));
            (number, name.trim().trim_matches(['"', '\'']).to_owned())
        };
        Self((0..).zip(items).map(entry).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The name of a class in a file that counts them from `first`.
    pub fn name(&self, class: i64, first: i64) -> String {
        let name = self.0.get(&(class - first)).cloned();
        name.unwrap_or_else(|| format!("class {class}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_in_each_way_that_yaml_lists_them() {
        for names in [
            " ['cat', \"traffic light\"] # two",
            " [cat,\n   traffic light]",
            " {0: cat, 1: traffic light}",
            "\n  1: traffic light\n  # pets\n  0: cat",
            "\n- cat\n- 'traffic light'",
        ] {
            let classes = ClassNames::in_yaml(&format!("nc: 2\nnames:{names}\nval: images\n"));
            let names = [0, 1, 2].map(|class| classes.name(class, 0));
            assert_eq!(names, ["cat", "traffic light", "class 2"]);
        }
    }
}
