//! Playlist files.

use super::{Diagnostic, Location, percent_decoded, read_text};

const MAX_BYTES: u64 = 16 << 20;
/// An item takes hundreds of times the memory of the shortest line.
const MAX_ITEMS: usize = 100_000;

#[derive(Debug, PartialEq)]
pub struct Listed {
    /// A path, perhaps relative to the playlist, or a URL.
    pub reference: String,
    pub title: Option<String>,
}

/// Looks at none of the files that it lists.
pub fn read_m3u(location: &Location) -> Result<Vec<Listed>, Diagnostic> {
    parse(&read_text(location, MAX_BYTES)?, location.is_remote())
        .map_err(|reason| Diagnostic::new(format!("{location}: {reason}")))
}

/// In a remote list a `file://` URL stays one, so that it is refused.
fn parse(text: &str, is_remote: bool) -> Result<Vec<Listed>, &'static str> {
    let (mut entries, mut title) = (Vec::new(), None);
    for line in text.split(['\n', '\r']).map(str::trim) {
        if after(line, "#EXT-X-").is_some() {
            return Err("it is an HLS stream, not a list of items");
        } else if let Some(facts) = after(line, "#EXTINF:") {
            title = title_in(facts);
        } else if !line.is_empty() && !line.starts_with('#') {
            if entries.len() == MAX_ITEMS {
                return Err("it lists more than the limit of 100000 items");
            }
            let unquoted = line.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
            let line = unquoted.unwrap_or(line);
            let path = after(line, "file://").filter(|_| !is_remote);
            entries.push(Listed {
                reference: path.map_or_else(|| line.into(), path_of_file_url),
                title: title.take(),
            });
        }
    }
    match entries.is_empty() {
        true => Err("it lists nothing to play"),
        false => Ok(entries),
    }
}

fn after<'a>(line: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// What follows the first comma that is not within an attribute's quotes.
fn title_in(facts: &str) -> Option<String> {
    let mut is_quoted = false;
    let (_, title) = facts.split_once(|letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    })?;
    Some(title.trim().to_owned()).filter(|title| !title.is_empty())
}

/// The path that is meant by what follows `file://`.
pub fn path_of_file_url(url: &str) -> String {
    let url = after(url, "localhost").unwrap_or(url);
    let has_drive = matches!(url.as_bytes(), [b'/', _, b':', ..]);
    percent_decoded(&url[usize::from(has_drive)..])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_titles_quotes_and_file_urls() {
        let text = "#extm3u\r#EXTINF:-1 group=\"a, b\", One, two \r\"one 50%.mp4\"\r\r\
                    FILE:///films/caf%C3%A9%20100%.mp4\rfile:///C:/a.mp4";
        let entries = parse(text, false).unwrap();
        let pairs = entries
            .iter()
            .map(|it| (&*it.reference, it.title.as_deref()));
        assert_eq!(
            Vec::from_iter(pairs),
            [
                ("one 50%.mp4", Some("One, two")),
                ("/films/café 100%.mp4", None),
                ("C:/a.mp4", None),
            ]
        );
    }
}
