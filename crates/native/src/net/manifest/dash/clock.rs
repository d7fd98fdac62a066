//! Sets the clock of a live stream by its manifest's `UTCTiming`.

use std::time::{Duration, SystemTime};

use kinomat_format::document::{Location, decode_text};

use super::xml::Element;
use crate::net::{Session, cancellation, manifest::parse_date, session::seconds_since_1970};

/// How long each time server may hold up the start.
const TIMEOUT: Duration = Duration::from_secs(2);
const MOST_SERVERS: usize = 4;

/// The seconds by which the stream's clock is ahead of this machine's, if the manifest names a
/// way to tell that works. It was read from `base` at the time `read_at`. Blocks.
pub(super) fn skew(
    mpd: &Element,
    base: &Location,
    read_at: SystemTime,
    session: &Session,
) -> Option<f64> {
    let values = |methods: &'static [&str]| {
        let is_meant = move |it: &&Element| {
            let scheme = it.attribute("schemeIdUri").unwrap_or_default();
            scheme.split(':').any(|part| methods.contains(&part))
        };
        (mpd.children("UTCTiming").filter(is_meant))
            .filter_map(|it| it.attribute("value"))
            .flat_map(str::split_whitespace)
            .take(MOST_SERVERS)
    };
    let ask = |server: &str, read: &dyn Fn(&Location) -> Option<f64>| {
        let time = cancellation::within(TIMEOUT, || read(&base.sibling(server)))?;
        // The answer is already a little old, which errs on the side of segments that exist.
        Some(time - seconds_since_1970(SystemTime::now()))
    };
    let in_body =
        |server: &Location| parse_date(&decode_text(&session.fetch(server, 1 << 20, 0).ok()?));
    let in_header = |server: &Location| Some(session.get(server.as_url()?, None).ok()?.date?.start);

    (values(&["http-iso", "http-xsdate"]).find_map(|it| ask(it, &in_body)))
        .or_else(|| values(&["http-head"]).find_map(|it| ask(it, &in_header)))
        // A time within the manifest comes last, since a cache may have held the manifest.
        .or_else(|| Some(values(&["direct"]).find_map(parse_date)? - seconds_since_1970(read_at)))
}
