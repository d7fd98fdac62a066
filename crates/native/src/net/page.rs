//! Asks yt-dlp which media a web page plays.

use std::{
    collections::BTreeMap,
    io::{self, Read, Seek},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use kinomat_format::document::{Location, is_url, redacted};
use serde::Deserialize;

use super::{Cause, NetError, Session, cancellation, http};

const PROGRAM: &str = "yt-dlp";
const LONGEST: Duration = Duration::from_secs(60);
const MAX_ANSWER_BYTES: u64 = 64 << 20;
/// The best picture and the best sound, or else the best that has both.
const FORMATS: &str = "bv*+ba/b";

/// What a page plays.
pub struct PageMedia {
    pub media: Location,
    /// If it is in a file of its own.
    pub sound: Option<Location>,
    pub title: Option<String>,
}

/// The part of yt-dlp's answer that describes an item, or one format of it.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Answer {
    title: Option<String>,
    url: Option<String>,
    manifest_url: Option<String>,
    http_headers: BTreeMap<String, String>,
    requested_formats: Option<Vec<Answer>>,
    entries: Option<Vec<Option<Answer>>>,
}

/// Blocks.
pub fn resolve_page(page: &Location) -> Result<PageMedia, NetError> {
    let (Some(url), Some(session)) = (page.as_url(), Session::of(page)) else {
        return Err(Cause::Refused("it is a web page, not a media file".into()).at(page));
    };
    let mut item = ask(url).map_err(|cause| cause.at(page))?;
    if let Some(first) = item.entries.take().into_iter().flatten().flatten().next() {
        item = first;
    }
    let title = item.title.take();
    let formats = item.requested_formats.take().unwrap_or_else(|| vec![item]);

    let mut settings = session.settings.clone();
    // The host's credentials are for the page, and the media may be anywhere.
    settings.headers = Vec::from_iter(
        formats
            .first()
            .into_iter()
            .flat_map(|it| it.http_headers.clone()),
    );
    let session = Session::new(settings, session.is_exact);
    // A whole manifest keeps all the levels to choose from.
    let urls = formats
        .into_iter()
        .filter_map(|it| it.manifest_url.or(it.url));
    let mut files =
        (urls.filter(|it| is_url(it))).map(|it| Location::url(&it).with_web(session.clone()));
    let nothing = || Cause::Refused(format!("{PROGRAM} found nothing in it that HTTP can fetch"));
    let media = files.next().ok_or_else(|| nothing().at(page))?;
    Ok(PageMedia {
        sound: files.find(|it| *it != media),
        media,
        title,
    })
}

fn ask(url: &str) -> Result<Answer, Cause> {
    let failed = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Cause::Refused(format!(
            "it is a web page; to play what is on it, install {PROGRAM} \
             (`pipx install {PROGRAM}`) and have it on PATH"
        )),
        _ => Cause::Refused(format!("{PROGRAM} cannot be run: {error}")),
    };
    // Files cannot fill up and stall the program, as pipes would.
    let (mut output, mut complaints) = (
        tempfile::tempfile().map_err(failed)?,
        tempfile::tempfile().map_err(failed)?,
    );
    let mut child = Command::new(PROGRAM)
        .args(["--dump-single-json", "--no-warnings", "--no-playlist"])
        .args(http::is_loopback(url).then_some("--proxy="))
        .args(["--playlist-items", "1", "--format", FORMATS, "--", url])
        .stdin(Stdio::null())
        .stdout(output.try_clone().map_err(failed)?)
        .stderr(complaints.try_clone().map_err(failed)?)
        .spawn()
        .map_err(failed)?;
    let outcome = wait_for(&mut child);
    drop(child.kill().and_then(|()| child.wait()));
    let text = |file: &mut std::fs::File| {
        let mut bytes = Vec::new();
        drop((file.rewind()).and_then(|()| file.take(MAX_ANSWER_BYTES).read_to_end(&mut bytes)));
        String::from_utf8_lossy(&bytes).into_owned()
    };
    if outcome? {
        return serde_json::from_str(&text(&mut output))
            .map_err(|_| Cause::Refused(format!("the answer of {PROGRAM} cannot be read")));
    }
    let complaints = text(&mut complaints);
    let last = complaints.lines().rfind(|it| it.starts_with("ERROR:"));
    let words = last
        .unwrap_or("ERROR: it gave no reason")
        .split(' ')
        .skip(1);
    // It repeats the URL, or the end of it, to say what it is about.
    let shown = |word: &str| match word.split_once('?') {
        Some((name, _)) if !word.contains("://") && word.contains('=') => format!("{name}?…"),
        _ => redacted(word),
    };
    let reason = Vec::from_iter(words.map(shown)).join(" ");
    Err(Cause::Refused(format!(
        "it is a web page, and {PROGRAM} found no video in it: {reason}"
    )))
}

/// Returns whether it succeeded.
fn wait_for(child: &mut Child) -> Result<bool, Cause> {
    let start = Instant::now();
    while start.elapsed() < LONGEST {
        match child.try_wait() {
            Ok(None) => cancellation::sleep(cancellation::POLL)?,
            outcome => return Ok(outcome.is_ok_and(|it| it.is_some_and(|it| it.success()))),
        }
    }
    Err(Cause::Connection(format!(
        "{PROGRAM} did not answer in time"
    )))
}
