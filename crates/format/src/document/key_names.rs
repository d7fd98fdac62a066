//! How keys are written in scene files, steps and bindings.

use crate::document::unknown;

const MODIFIERS: [&str; 4] = ["Ctrl", "Alt", "Super", "Shift"];
const NAMED_KEYS: [&str; 27] = [
    "Space",
    "Enter",
    "Tab",
    "Escape",
    "Backspace",
    "Delete",
    "Insert",
    "Left",
    "Right",
    "Up",
    "Down",
    "Home",
    "End",
    "PageUp",
    "PageDown",
    "F1",
    "F2",
    "F3",
    "F4",
    "F5",
    "F6",
    "F7",
    "F8",
    "F9",
    "F10",
    "F11",
    "F12",
];

/// The one spelling of a key, such as `Shift+Left`, from any that people use.
pub fn canonical_key(written: &str) -> Result<String, String> {
    let (held, key) = match written.rsplit_once('+') {
        Some((held, "")) => (held.trim_end_matches('+'), "+"),
        Some(split) => split,
        None => ("", written),
    };
    let named = |name: &str, known: &[&'static str]| {
        let lower = name.trim().to_lowercase();
        let name = match lower.strip_prefix("arrow").unwrap_or(&lower) {
            "" => "space",
            "esc" => "escape",
            "return" => "enter",
            "control" => "ctrl",
            "cmd" | "meta" => "super",
            other => other,
        };
        known
            .iter()
            .copied()
            .find(|known| known.eq_ignore_ascii_case(name))
    };
    let bare = ["Key", "Digit"]
        .iter()
        .find_map(|prefix| key.strip_prefix(prefix))
        .unwrap_or(key)
        .trim();
    let key = match named(key, &NAMED_KEYS).filter(|_| !key.is_empty()) {
        Some(name) => name.to_owned(),
        None if bare.chars().count() == 1 => bare.to_uppercase(),
        None => return Err(unknown("key", key, NAMED_KEYS)),
    };
    let held = (held.split('+').filter(|name| !name.is_empty()))
        .map(|name| named(name, &MODIFIERS).ok_or_else(|| unknown("modifier key", name, MODIFIERS)))
        .collect::<Result<Vec<_>, _>>()?;
    let names = MODIFIERS
        .into_iter()
        .filter(|modifier| held.contains(modifier));
    Ok(names.chain([&*key]).collect::<Vec<_>>().join("+"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_have_one_spelling() {
        for (written, canonical) in [
            ("a", "A"),
            ("KeyA", "A"),
            ("Digit1", "1"),
            (" ", "Space"),
            ("SPACE", "Space"),
            ("ArrowLeft", "Left"),
            ("shift + control+esc", "Ctrl+Shift+Escape"),
            ("+", "+"),
            ("Ctrl++", "Ctrl++"),
            ("é", "É"),
        ] {
            assert_eq!(canonical_key(written).as_deref(), Ok(canonical));
        }
        assert_eq!(
            canonical_key("Spcae").unwrap_err(),
            "there is no key `Spcae`; did you mean `Space`?"
        );
        assert!(canonical_key("").is_err());
    }
}
