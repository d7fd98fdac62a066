//! Live DASH: its clock, its lists that slide, and its moves.

use std::time::{SystemTime, UNIX_EPOCH};

use kinomat::prelude::*;

use super::{Answer, RISING, Server, Viewer, adaptation_set, write_fragments};
use crate::support::Folder;

fn served() -> (Folder, Server) {
    let folder = Folder::new();
    write_fragments(&folder, "m", 12, RISING);
    let server = Server::new(folder.path(""));
    (folder, server)
}

fn dynamic(children: &str) -> String {
    format!(
        r#"<MPD type="dynamic" availabilityStartTime="2001-02-03T04:05:00Z" minimumUpdatePeriod="PT1S">{children}</MPD>"#
    )
}

fn ready(url: &str) -> Viewer {
    let mut viewer = Viewer::of_player(VideoPlayer::new(url).paused(), |_| {});
    viewer.next("player:ready");
    viewer
}

#[test]
fn the_clock_is_the_manifests_or_else_the_servers() {
    let (_folder, server) = served();
    let period = format!("<Period>{}</Period>", adaptation_set("m", "video", "", ""));
    let timing = |scheme: &str, value: &str| {
        format!(r#"<UTCTiming schemeIdUri="urn:mpeg:dash:utc:{scheme}:2014" value="{value}"/>"#)
    };
    let (date, wrong) = (
        "Date: Sat, 03 Feb 2001 04:05:06 GMT",
        "Date: Sat, 03 Feb 2001 09:00:00 GMT",
    );
    for (timing, header) in [
        (
            timing("http-iso", "gone") + &*timing("http-xsdate", "time"),
            wrong,
        ),
        (
            timing("ntp", "never") + &*timing("http-head", "time"),
            wrong,
        ),
        (timing("direct", "2001-02-03T05:05:06+01:00"), wrong),
        (
            String::new(),
            "Date: Sat, 03 Feb 2001 04:04:06 GMT\r\nAge: 60",
        ),
    ] {
        let manifest = dynamic(&(period.clone() + &*timing));
        server.answer(move |request| match &*request.path {
            "live.mpd" => Answer::Headed(200, header, manifest.clone().into()),
            "time" => Answer::Headed(200, date, "2001-02-03T04:05:06.000Z".into()),
            _ => Answer::File,
        });
        let picture = ready(&server.url("live.mpd")).picture();
        assert!((50..300).contains(&picture), "{picture} with {timing}");
    }
}

#[test]
fn an_age_beside_a_current_date_does_not_put_the_clock_ahead() {
    let (folder, server) = served();
    let now = SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .unwrap()
        .as_secs();
    let date = |at: u64, format: &str| {
        let mut command = folder.command("date", &format!("-u -d @{at}"));
        String::from_utf8(command.arg(format).output().unwrap().stdout)
            .unwrap()
            .trim()
            .to_owned()
    };
    let manifest = dynamic(&format!(
        "<Period>{}</Period>",
        adaptation_set("m", "video", "", "")
    ))
    .replace("2001-02-03T04:05:00Z", &date(now - 4, "+%FT%TZ"));
    let header = format!("Date: {}\r\nAge: 500", date(now, "+%a, %d %b %Y %T GMT")).leak();
    let header: &str = header;
    server.answer(move |request| match &*request.path {
        "live.mpd" => Answer::Headed(200, header, manifest.clone().into()),
        _ => Answer::File,
    });
    assert!(
        ready(&server.url("live.mpd"))
            .playback()
            .duration()
            .as_secs_f64()
            < 400.0
    );
}

/// A list of the segments of some seconds, which says by its `startNumber` alone where it is.
fn sliding_list(folder: &str, seconds: std::ops::Range<u32>) -> String {
    let urls = String::from_iter(
        seconds
            .clone()
            .map(|it| format!(r#"<SegmentURL media="{folder}video-{}.m4s"/>"#, it + 1)),
    );
    format!(
        r#"<Period><AdaptationSet mimeType="video/mp4"><Representation id="v">
        <SegmentList duration="1" startNumber="{}"><Initialization sourceURL="{folder}video-0.m4s"/>{urls}</SegmentList>
        </Representation></AdaptationSet></Period>"#,
        seconds.start + 1
    )
}

#[test]
fn a_list_slides_on_at_its_new_location_and_never_back() {
    let (_folder, server) = served();
    server.answer(|request| {
        let children = match (&*request.path, request.repeats) {
            ("live.mpd", _) => format!(
                "<Location>m/moved.mpd</Location>{}",
                sliding_list("m/", 2..6)
            ),
            ("m/moved.mpd", 0) => sliding_list("", 2..6),
            ("m/moved.mpd", 1) => sliding_list("", 4..9),
            ("m/moved.mpd", 2) => sliding_list("", 0..3),
            ("m/moved.mpd", _) => sliding_list("", 5..12),
            _ => return Answer::File,
        };
        Answer::Body(dynamic(&children).into())
    });
    let mut viewer = ready(&server.url("live.mpd"));
    viewer.until("growth", |it| {
        assert!(it.playback().seekable_range().start.as_secs_f64() >= 0.0);
        it.playback().duration().as_secs_f64() == 10.0
    });
    viewer.seek(6.0);
    assert_eq!((viewer.picture(), server.count("live.mpd")), (200, 1));
}

#[test]
fn a_period_may_slide_along_with_its_list() {
    let (_folder, server) = served();
    server.answer(|request| {
        let first = match (&*request.path, request.repeats) {
            ("live.mpd", reloads) => 1 + (reloads.clamp(1, 4) as u32 - 1) * 2,
            _ => return Answer::File,
        };
        let period = sliding_list("m/", first..first + 4)
            .replace("<Period>", &format!(r#"<Period start="PT{first}S">"#));
        let published = format!(r#"<MPD publishTime="2001-02-03T04:05:{:02}Z""#, first + 4);
        Answer::Body(dynamic(&period).replace("<MPD", &published).into())
    });
    let mut viewer = ready(&server.url("live.mpd"));
    viewer.until("growth", |it| {
        it.playback().duration().as_secs_f64() == 10.0
    });
    viewer.seek(7.0);
    assert_eq!(viewer.picture(), 200);
}
