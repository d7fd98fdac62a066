//! Follows the events that come in pairs, as a host would that mirrors what is on screen.

use std::collections::BTreeSet;

use serde_json::Value;

/// What begins, what ends it, and the data that tells one subject from another.
const PAIRS: [(&str, &str, &[&str]); 8] = [
    ("object:enter", "object:exit", &["id"]),
    ("object:hover", "object:hover_end", &["id"]),
    ("overlay:show", "overlay:hide", &["id", "object"]),
    ("overlay:hover", "overlay:hover_end", &["id", "object"]),
    ("display:show", "display:hide", &["id", "trigger"]),
    ("dialog:show", "dialog:hide", &["id"]),
    ("tracking:show", "tracking:hide", &["id"]),
    ("scene:enter", "scene:exit", &["id"]),
];

/// Each beginning that has had no end, with its subject.
#[derive(Default)]
pub struct Pairs(BTreeSet<(&'static str, Vec<String>)>);

impl Pairs {
    pub fn hear(&mut self, event: &str, data: &Value) -> Result<(), String> {
        if event == "source:change" && !self.0.is_empty() {
            return Err(format!("the source changes during {:?}", self.0));
        }
        let mut pairs = PAIRS.into_iter();
        let Some((beginning, end, fields)) = pairs.find(|it| [it.0, it.1].contains(&event)) else {
            return Ok(());
        };
        let subject = (fields.iter()).filter_map(|field| data[field].as_str().map(String::from));
        let pair = (beginning, subject.collect());
        let is_sound = match event {
            _ if event == end => self.0.remove(&pair),
            "scene:enter" | "dialog:show" => self.open(beginning).is_empty() && self.0.insert(pair),
            // Showing it again changes its options.
            _ => self.0.insert(pair) || event == "tracking:show",
        };
        (is_sound.then_some(())).ok_or_else(|| format!("{event} {data} during {:?}", self.0))
    }

    /// The ids of what this event has begun.
    pub fn open(&self, beginning: &str) -> BTreeSet<&str> {
        let pairs = self.0.iter().filter(|(it, _)| *it == beginning);
        pairs.map(|(_, subject)| &*subject[0]).collect()
    }
}
