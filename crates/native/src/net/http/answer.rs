//! Reads what a successful answer says of its file, and decompresses its body.

use std::{io::Read, ops::Range};

use flate2::read::{MultiGzDecoder, ZlibDecoder};
use ureq::{
    Body,
    http::{self, header},
};
use url::Url;

use crate::net::{
    Cause,
    response::{Response, Version},
};

pub(super) type Answer = http::Response<Body>;

pub(super) fn text_of(answer: &Answer, name: header::HeaderName) -> Option<&str> {
    str::from_utf8(answer.headers().get(name)?.as_bytes()).ok()
}

/// Whether its range counts compressed bytes, which say nothing of where in the file it lies.
pub(super) fn is_compressed_part(answer: &Answer) -> bool {
    answer.status() == http::StatusCode::PARTIAL_CONTENT && compression(answer).is_some()
}

/// Some stores send a character set or the like in this header, which is no compression.
fn compression(answer: &Answer) -> Option<&'static str> {
    let stated = text_of(answer, header::CONTENT_ENCODING)?.to_ascii_lowercase();
    let is_stated = |name: &&str| {
        stated
            .split(',')
            .any(|it| it.trim().trim_start_matches("x-") == *name)
    };
    ["gzip", "deflate", "br", "zstd", "compress"]
        .into_iter()
        .find(is_stated)
}

pub(super) fn describe(
    url: Url,
    answer: Answer,
    asked: Option<&Range<u64>>,
) -> Result<Response, Cause> {
    let is_partial = answer.status() == http::StatusCode::PARTIAL_CONTENT;
    let compression = compression(&answer);
    let (position, end, length) = if is_partial {
        let start = asked.map_or(0, |range| range.start);
        let sent = text_of(&answer, header::CONTENT_RANGE).and_then(content_range);
        let (range, length) = sent
            .filter(|(range, _)| range.contains(&start) && compression.is_none())
            .ok_or_else(|| Cause::Protocol("the server sent the wrong part of it".into()))?;
        (range.start, Some(range.end), length)
    } else {
        let length = answer
            .body()
            .content_length()
            .filter(|_| compression.is_none());
        (0, length, length)
    };
    let version = Version {
        server: url.origin().ascii_serialization(),
        // A server changes the tag of a file when it compresses it.
        etag: (text_of(&answer, header::ETAG).filter(|_| compression.is_none()))
            .map(|it| it.trim_start_matches("W/").into()),
        last_modified: text_of(&answer, header::LAST_MODIFIED).map(Into::into),
        length,
    };
    Ok(Response {
        url: url.into(),
        position,
        end,
        length,
        is_partial,
        media_type: answer.body().mime_type().unwrap_or_default().into(),
        date: date_of(&answer),
        version,
        body: decompressed(answer.into_body(), compression)?,
    })
}

fn decompressed(body: Body, compression: Option<&str>) -> Result<Box<dyn Read + Send>, Cause> {
    let body = body.into_reader();
    match compression {
        None => Ok(Box::new(body)),
        Some("gzip") => Ok(Box::new(MultiGzDecoder::new(body))),
        Some("deflate") => Ok(Box::new(ZlibDecoder::new(body))),
        Some(other) => Err(Cause::Protocol(format!(
            "the server compressed it as `{other}`, which was not asked for"
        ))),
    }
}

fn date_of(answer: &Answer) -> Option<Range<f64>> {
    let date = chrono::DateTime::parse_from_rfc2822(text_of(answer, header::DATE)?).ok()?;
    let age = text_of(answer, header::AGE).and_then(|age| age.parse::<u32>().ok());
    let date = date.timestamp() as f64;
    Some(date..date + f64::from(age.unwrap_or(0)))
}

/// Reads `bytes 0-99/1234` or `bytes 0-99/*`.
fn content_range(text: &str) -> Option<(Range<u64>, Option<u64>)> {
    let (range, length) = text.split_once([' ', '='])?.1.split_once('/')?;
    let (first, last) = range.trim().split_once('-')?;
    let end = last.parse::<u64>().ok()?.checked_add(1)?;
    Some((first.parse().ok()?..end, length.trim().parse().ok()))
}
