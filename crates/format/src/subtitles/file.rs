//! Subtitles in files of their own.

use std::sync::Arc;

use super::{
    Cue, ass,
    blocks::{self, Dialect},
    cue::Skipped,
    markup,
};
use crate::{
    document::{Diagnostic, Location, Position, read_text},
    media::MediaTrack,
};

const MAX_SUBTITLE_BYTES: u64 = 16 << 20;
const EXTENSIONS: [&str; 4] = ["srt", "vtt", "ass", "ssa"];
const MOST_WARNINGS: usize = 20;

/// A subtitle file, as one more track of a video.
pub struct SideSubtitles {
    pub location: Location,
    pub track: MediaTrack,
    /// The cues that were skipped.
    pub warnings: Vec<Diagnostic>,
    pub cues: Vec<Arc<Cue>>,
}

impl SideSubtitles {
    /// The format is told by the contents, and the language by a name such as `film.en.srt`.
    pub fn read(location: &Location, video: &Location) -> Result<Self, Diagnostic> {
        let text = read_text(location, MAX_SUBTITLE_BYTES)?;
        let (codec, cues, skipped) = parse(&text).ok_or_else(|| {
            Diagnostic::new(match text.trim() {
                "" => format!("{location}: it is empty"),
                _ => format!("{location}: it is not WebVTT, SRT or ASS text"),
            })
        })?;
        let name = location.file_name();
        let own_words = words_after(&video.file_name(), &name);
        let mut words = own_words.unwrap_or_else(|| {
            let last = name.rsplit('.').nth(1).filter(|it| is_language(it));
            last.into_iter().map(Into::into).collect()
        });
        let language = (words.iter().position(|it| is_language(it))).map(|at| words.remove(at));
        let title = match (words.is_empty(), &language) {
            (false, _) => Some(words.join(" ")),
            (true, None) => Some(name.clone()),
            (true, Some(_)) => None,
        };
        Ok(Self {
            location: location.clone(),
            track: MediaTrack {
                codec: codec.into(),
                language: language.map(|it| tidy_language(&it)),
                title,
                default: false,
                supported: true,
                details: name,
            },
            warnings: warnings(location, skipped),
            cues: cues.into_iter().map(Arc::new).collect(),
        })
    }

    /// Whether it is the index of a sheet of preview pictures, which is WebVTT too.
    pub fn is_sprite_sheet(&self) -> bool {
        (self.cues.first()).is_some_and(|cue| cue.text.contains("#xywh="))
    }
}

/// FFmpeg's name for the format, the cues, and those that were skipped.
pub fn parse(text: &str) -> Option<(&'static str, Vec<Cue>, Vec<Skipped>)> {
    let is_section = |line: &str| {
        let sections = ["[script info]", "[events]"];
        (sections.iter()).any(|it| line.trim().eq_ignore_ascii_case(it))
    };
    let telling = (text.lines()).find(|line| is_section(line) || blocks::is_timing(line));
    let (codec, dialect) = match telling {
        _ if blocks::opens_with(text, &["WEBVTT"]) => ("webvtt", Dialect::WebVtt),
        Some(line) if is_section(line) => {
            let (_, cues, skipped) = ass::parse(text);
            return Some(("ass", cues, skipped));
        }
        Some(_) => ("subrip", Dialect::Srt),
        None => return None,
    };
    let (written, skipped) = blocks::parse(text, dialect);
    let cues = written.iter().map(|raw| markup::cue(raw, dialect));
    Some((codec, cues.collect(), skipped))
}

/// The cues of a WebVTT file as they are written, for uses other than subtitles.
pub fn read_webvtt(location: &Location) -> Result<Vec<blocks::RawCue>, Diagnostic> {
    let text = read_text(location, MAX_SUBTITLE_BYTES)?;
    match blocks::parse(&text, Dialect::WebVtt).0 {
        cues if cues.is_empty() => Err(Diagnostic::new(format!(
            "{location}: it holds no WebVTT cue"
        ))),
        cues => Ok(cues),
    }
}

fn warnings(location: &Location, skipped: Vec<Skipped>) -> Vec<Diagnostic> {
    let (file, count) = (Arc::<str>::from(location.to_string()), skipped.len());
    let told = skipped.into_iter().take(MOST_WARNINGS).zip(1..);
    told.map(|((line, reason), number)| {
        let mut message = format!("a cue is skipped: {reason}");
        if number == MOST_WARNINGS && count > number {
            message += &format!("; so are {} more after it", count - number);
        }
        let (file, column) = (file.clone(), 1);
        let position = Some(Position { file, line, column });
        Diagnostic { position, message }
    })
    .collect()
}

/// The subtitle files that are named after a video: `film.srt` first, then `film.en.vtt` and such.
pub fn subtitles_beside(video: &Location) -> Vec<Location> {
    // Each guess would cost a request.
    if video.as_url().is_some() {
        return Vec::new();
    }
    let name = video.file_name();
    let Some(neighbours) = video.neighbours() else {
        let guesses = EXTENSIONS.map(|it| video.sibling(&format!("{}.{it}", stem(&name))));
        return (guesses.into_iter().filter(|it| it.exists())).collect();
    };
    let related = |it: &String| Some((words_after(&name, it)?.len(), it.clone()));
    let related = neighbours.iter().filter_map(related);
    let (mut found, others): (Vec<_>, Vec<_>) =
        related.partition(|(_, it)| EXTENSIONS.contains(&&*Location::file(it).extension()));
    // `film.part2.srt` belongs to `film.part2.mp4`.
    let is_next_after_ad = |(words, other): &&(usize, String)| {
        *words > 0 && Location::file(other).extension() == video.extension()
    };
    for (_, next_after_ad) in others.iter().filter(is_next_after_ad) {
        found.retain(|(_, it)| words_after(next_after_ad, it).is_none());
    }
    found.sort_by_key(|(words, name)| (*words, name.to_lowercase()));
    found.iter().map(|(_, it)| video.sibling(it)).collect()
}

fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

/// If `file` is named after `video`, the words between that name and its own extension.
fn words_after(video: &str, file: &str) -> Option<Vec<String>> {
    let is_same = |a: &str, b: &str| a.to_lowercase() == b.to_lowercase();
    let mut words = stem(file).split('.').peekable();
    for expected in stem(video).split('.') {
        words.next_if(|word| is_same(word, expected))?;
    }
    words.next_if(|word| video.rsplit('.').next().is_some_and(|it| is_same(word, it)));
    Some(words.map(Into::into).collect())
}

/// Whether a word looks like `en`, `deu` or `pt-BR`.
fn is_language(word: &str) -> bool {
    let code = word.split(['-', '_']).next().unwrap_or_default();
    (2..=3).contains(&code.len())
        && word.len() <= 8
        && code.bytes().all(|it| it.is_ascii_alphabetic())
        && !["sdh", "cc", "sub"].contains(&&*code.to_ascii_lowercase())
}

fn tidy_language(word: &str) -> String {
    match word.split_once(['-', '_']) {
        Some((code, region)) => format!("{}-{region}", code.to_ascii_lowercase()),
        None => word.to_ascii_lowercase(),
    }
}
