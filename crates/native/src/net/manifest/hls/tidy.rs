//! Rewrites a playlist in the one spelling that the parser reads correctly.
//!
//! The parser takes whatever it does not expect for a comment or a URL, so a comma in a title or a
//! tag in small letters would silently change what plays.

use crate::net::{Cause, manifest::parse_date};

/// The tags that are used, and whether they have attributes. All others are left out.
const TAGS: [(&str, bool); 15] = [
    ("#EXTINF", false),
    ("#EXT-X-BYTERANGE", false),
    ("#EXT-X-DISCONTINUITY", false),
    ("#EXT-X-DISCONTINUITY-SEQUENCE", false),
    ("#EXT-X-ENDLIST", false),
    ("#EXT-X-GAP", false),
    ("#EXT-X-KEY", true),
    ("#EXT-X-MAP", true),
    ("#EXT-X-MEDIA", true),
    ("#EXT-X-MEDIA-SEQUENCE", false),
    ("#EXT-X-PLAYLIST-TYPE", false),
    ("#EXT-X-PROGRAM-DATE-TIME", false),
    ("#EXT-X-START", true),
    ("#EXT-X-STREAM-INF", true),
    ("#EXT-X-TARGETDURATION", false),
];
const QUOTED: [&str; 9] = [
    "AUDIO",
    "BYTERANGE",
    "CODECS",
    "GROUP-ID",
    "KEYFORMAT",
    "LANGUAGE",
    "NAME",
    "SUBTITLES",
    "URI",
];
const UNQUOTED: [&str; 8] = [
    "BANDWIDTH",
    "DEFAULT",
    "FRAME-RATE",
    "IV",
    "METHOD",
    "PRECISE",
    "RESOLUTION",
    "TYPE",
];
/// What the parser insists on. An attribute that is written later replaces its default.
const DEFAULTS: [(&str, &str); 2] = [
    ("#EXT-X-MEDIA", "NAME=\" \","),
    ("#EXT-X-STREAM-INF", "BANDWIDTH=0,"),
];

pub(super) fn tidy(text: &str) -> Result<String, Cause> {
    let (mut tidied, mut has_tags) = (String::from("#EXTM3U\n"), false);
    let mut has_plain_key = false;
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let (name, value) = line.split_once(':').unwrap_or((line, ""));
        let tag = TAGS
            .iter()
            .find(|(tag, _)| tag.eq_ignore_ascii_case(name.trim_end()));
        let wrong = |name| Cause::Damaged(format!("line {number}: {name} has no valid value"));
        match tag {
            // Keys of several formats may stand together, and the parser would keep only the last.
            Some(&(name @ "#EXT-X-KEY", _)) => {
                let key = attributes(name, value);
                let lower = key.to_ascii_lowercase();
                if !key.contains("KEYFORMAT=") || lower.contains("keyformat=\"identity\"") {
                    has_plain_key = key.contains("METHOD=AES-128");
                } else if has_plain_key && !key.contains("METHOD=NONE") {
                    continue;
                }
                tidied += &format!("{name}:{key}");
            }
            // These two are only hints, so one that cannot be read is left out.
            Some(&(name @ "#EXT-X-PROGRAM-DATE-TIME", _)) => {
                let micros = parse_date(value).map(|it| (it * 1e6).round() as i64);
                let Some(date) = micros.and_then(chrono::DateTime::from_timestamp_micros) else {
                    continue;
                };
                tidied += &format!("{name}:{}", date.to_rfc3339());
            }
            Some(&(name @ "#EXT-X-START", _))
                if !attributes(name, value).contains("TIME-OFFSET=") =>
            {
                continue;
            }
            Some(&(name, true)) => tidied += &format!("{name}:{}", attributes(name, value)),
            Some(&(name, false)) => {
                tidied += &plain(name, value.trim()).ok_or_else(|| wrong(name))?
            }
            None if line.starts_with('#') || line.is_empty() || !has_tags => continue,
            None => tidied += line,
        }
        has_tags = true;
        tidied.push('\n');
    }
    match has_tags {
        true => Ok(tidied),
        false => Err(Cause::Damaged("it is not an HLS playlist".into())),
    }
}

fn plain(name: &str, value: &str) -> Option<String> {
    /// A day.
    const LONGEST: f64 = 86_400.0;

    let seconds = || {
        let number = value.split([',', ' ', '\t']).next()?.parse::<f64>().ok()?;
        (0.0..=LONGEST).contains(&number).then_some(number)
    };
    let whole = |text: &str| text.trim().parse::<u64>().ok().filter(|&it| it < 1 << 62);
    Some(match name {
        "#EXT-X-DISCONTINUITY" | "#EXT-X-ENDLIST" | "#EXT-X-GAP" => name.into(),
        "#EXTINF" => format!("{name}:{:.6},", seconds()?),
        "#EXT-X-TARGETDURATION" => format!("{name}:{}", seconds()?.ceil()),
        "#EXT-X-PLAYLIST-TYPE" => {
            format!("{name}:{}", value.get(..3).map(|_| value.to_uppercase())?)
        }
        "#EXT-X-BYTERANGE" => match value.split_once('@') {
            Some((length, offset)) => format!("{name}:{}@{}", whole(length)?, whole(offset)?),
            None => format!("{name}:{}", whole(value)?),
        },
        _ => format!("{name}:{}", whole(value)?),
    })
}

fn attributes(tag: &str, list: &str) -> String {
    let mut is_quoted = false;
    let pairs = list.split(|letter| {
        is_quoted ^= letter == '"';
        letter == ',' && !is_quoted
    });
    let attribute = |pair: &str| {
        let (name, value) = pair.split_once('=')?;
        let (name, value) = (
            name.trim().to_ascii_uppercase(),
            value.trim().replace('"', ""),
        );
        Some(match &*name {
            _ if value.is_empty() => return None,
            // The parser wants a vector with this method, of all methods.
            "METHOD" if value.eq_ignore_ascii_case("NONE") => "METHOD=NONE,IV=0x0".into(),
            "RESOLUTION" => format!("{name}={}", value.to_ascii_lowercase()),
            "BANDWIDTH" => format!("{name}={}", value.parse::<f64>().ok()? as u64),
            "FRAME-RATE" | "TIME-OFFSET" => {
                format!(
                    "{name}={}",
                    value.parse::<f64>().ok().filter(|it| it.is_finite())?
                )
            }
            "DEFAULT" | "PRECISE" if !["YES", "NO"].contains(&&*value.to_ascii_uppercase()) => {
                return None;
            }
            _ if QUOTED.contains(&&*name) => format!("{name}=\"{value}\""),
            _ if UNQUOTED.contains(&&*name) => format!("{name}={}", value.to_ascii_uppercase()),
            _ => return None,
        })
    };
    let default = DEFAULTS.iter().find(|(name, _)| *name == tag);
    let written = Vec::from_iter(pairs.filter_map(attribute)).join(",");
    format!("{}{written}", default.map_or("", |(_, text)| text))
}
