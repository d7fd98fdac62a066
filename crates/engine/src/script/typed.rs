//! Reads what a viewer has typed as a person would.

use icu_normalizer::ComposingNormalizerBorrowed;
use kinomat_format::document::Value;

/// Text without the differences that a reader would not notice: Unicode forms, the shapes of quotes
/// and dashes, and the amount of space.
fn normalized(text: &str) -> String {
    let mut plain = String::new();
    for letter in text.chars() {
        match letter {
            '‘' | '’' | '‚' | 'ʼ' | '´' | '`' => plain.push('\''),
            '“' | '”' | '„' => plain.push('"'),
            '‐' | '‑' | '–' | '—' | '−' => plain.push('-'),
            '…' => plain.push_str("..."),
            // Soft hyphens, zero-width spaces, direction marks and byte order marks.
            '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}' => {}
            // Only ligatures and wide or narrow letters are folded. Folding all would turn 10² into
            // 102.
            '\u{fb00}'..='\u{fb06}' | '\u{ff01}'..='\u{ffee}' => plain.extend(
                ComposingNormalizerBorrowed::new_nfkc().normalize_iter([letter].into_iter()),
            ),
            _ => plain.push(letter),
        }
    }
    let plain = ComposingNormalizerBorrowed::new_nfc().normalize(&plain);
    Vec::from_iter(plain.split_whitespace()).join(" ")
}

/// The number that some text is if `point` is its decimal sign, in a form that is the same for
/// equal numbers. It is text so that no digit of a long number is lost.
fn number_with(text: &str, point: char) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|it| it.is_ascii_digit());
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text).trim_start();
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
    let groups = Vec::from_iter(whole.split([' ', '\'', ',', '.']));
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|it| it.len() == 3);
    let whole = groups.concat();
    let is_number = (groups.len() == 1 || is_grouped)
        && is_digits(&whole)
        && is_digits(fraction)
        && whole.len() + fraction.len() > 0;

    let (whole, fraction) = (
        whole.trim_start_matches('0'),
        fraction.trim_end_matches('0'),
    );
    let sign = if text.starts_with('-') && whole.len() + fraction.len() > 0 {
        "-"
    } else {
        ""
    };
    let whole = if whole.is_empty() { "0" } else { whole };
    let point = if fraction.is_empty() { "" } else { "." };
    is_number.then(|| [sign, whole, point, fraction].concat())
}

/// The numbers that some text can mean, the likelier first. `1,500` is either 1.5 or 1500.
fn readings(text: &str) -> impl Iterator<Item = String> {
    let has_only_commas = text.contains(',') && !text.contains('.');
    let points = if has_only_commas {
        [',', '.']
    } else {
        ['.', ',']
    };
    points
        .into_iter()
        .filter_map(|point| number_with(text, point))
}

/// What was typed into a field as a number, if it reads as one.
pub fn read_number(text: &str) -> Option<Value> {
    let text = normalized(text);
    let number = readings(&text).next();
    number.unwrap_or(text).parse().ok().map(Value::Number)
}

/// Whether a typed answer says the same as the author's.
pub fn same_answer(given: &str, wanted: &str, is_case_sensitive: bool) -> bool {
    let [given, wanted] = [given, wanted].map(normalized);
    // The author's point is always a decimal sign. Their comma, like a viewer's, may be either.
    let mut meant = readings(&wanted).take(if wanted.contains('.') { 1 } else { 2 });
    meant.any(|number| readings(&given).any(|it| it == number))
        || match is_case_sensitive {
            true => given == wanted,
            // Going through capitals makes ß equal to ss, and both forms of sigma equal.
            false => given.to_uppercase().to_lowercase() == wanted.to_uppercase().to_lowercase(),
        }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn answers_are_compared_as_a_person_would() {
        for (given, wanted) in [
            ("2,50", "2.5"),
            (".5", "0,5"),
            ("+07.0", "7"),
            ("−3", "-3"),
            ("-0", "0"),
            ("1,000", "1000"),
            ("1 234,5", "1,234.5"),
            ("４２", "42"),
            ("don’t  know ", "Don't know"),
            ("cafe\u{301}", "Café"),
            ("ｶﾞｽ", "ガス"),
            ("STRASSE", "Straße"),
            ("a\u{a0}b", "a b"),
        ] {
            assert!(same_answer(given, wanted, false), "{given} is {wanted}");
        }
        for (given, wanted) in [
            ("25", "2.5"),
            ("1500", "1.500"),
            ("102", "10²"),
            ("cafe", "café"),
            ("1,2,3", "123"),
            ("-", "0"),
            ("ab", "a b"),
            ("9007199254740993", "9007199254740992"),
        ] {
            assert!(
                !same_answer(given, wanted, false),
                "{given} is not {wanted}"
            );
        }
        assert!(same_answer("Co ", "Co", true) && !same_answer("CO", "Co", true));
    }

    #[test]
    fn a_field_reads_a_number_in_any_usual_form() {
        let numbers = [
            "025", "2.50", "2,5", "1.", "-,5", "1e3", "1.234,5", "", "-", "x",
        ]
        .map(read_number);
        assert_eq!(
            json!(numbers),
            json!([25, 2.5, 2.5, 1, -0.5, 1000.0, 1234.5, null, null, null])
        );
    }
}
