//! Ads, from a server on loopback that notes each beacon.

mod beacons;
mod breaks;
mod failures;
mod hosting;
mod reading;

use std::{fs, sync::LazyLock};

use crate::support::{Clip, Folder, Ran, Server};

/// The number that an ad's first frame shows.
const AD: u32 = 1000;
const EVENTS: [&str; 11] = [
    "creativeView",
    "start",
    "firstQuartile",
    "midpoint",
    "thirdQuartile",
    "complete",
    "pause",
    "resume",
    "mute",
    "unmute",
    "skip",
];

/// A folder that is also served. It holds `clip.mp4` and `ad.mp4` of 50 frames, and `short.mp4`, an
/// ad of 5, each with a tone of its own.
pub struct Studio {
    pub folder: Folder,
    pub server: Server,
}

impl Studio {
    pub fn new() -> Self {
        const CLIPS: [(&str, u32, u32, &str); 3] = [
            ("clip.mp4", 50, 0, "sine=440:r=48000"),
            ("ad.mp4", 50, AD, "sine=700:r=48000"),
            ("short.mp4", 5, AD, "sine=310:r=48000"),
        ];
        static BYTES: LazyLock<[Vec<u8>; 3]> = LazyLock::new(|| {
            let folder = Folder::new();
            CLIPS.map(|(name, frames, first, sound)| {
                let clip = Clip {
                    frames,
                    first,
                    sound: Some(sound),
                    encoding: "-c:v libx264 -crf 12 -pix_fmt yuv420p -c:a alac -movflags +faststart",
                    ..Clip::PLAIN
                };
                clip.write(&folder, name);
                fs::read(folder.path(name)).unwrap()
            })
        });

        let folder = Folder::new();
        for ((name, ..), bytes) in CLIPS.iter().zip(&*BYTES) {
            folder.write(name, bytes);
        }
        let server = Server::new(folder.path(""));
        Self { folder, server }
    }

    /// Serves a response with these ads, and returns its address.
    pub fn tag(&self, name: &str, ads: &[String]) -> String {
        let response = format!("<VAST version=\"4.2\">{}</VAST>", ads.concat());
        self.folder.write(name, response);
        self.server.url(name)
    }

    /// A tag of one short ad, which is named like it.
    pub fn short(&self, id: &str) -> String {
        self.tag(&format!("{id}.xml"), &[inline(id, "short.mp4")])
    }

    /// Those since the start, as `ad/event`.
    pub fn beacons(&self) -> Vec<String> {
        let requests = self.server.requests().into_iter();
        (requests.filter_map(|it| Some(it.path.strip_prefix("t/")?.to_owned()))).collect()
    }

    /// Runs the clip with these flags, and with steps if there are any.
    #[track_caller]
    fn run(&self, flags: &str, steps: &str) -> Ran {
        self.folder.steps(steps);
        let input = if steps.is_empty() {
            ""
        } else {
            "--input steps.ron"
        };
        let command = format!("run clip.mp4 {flags} {input}");
        self.folder.kinomat(&command).succeeded()
    }
}

/// What an ad and a wrapper both have, around what only one of them has.
fn ad(kind: &str, id: &str, outer: &str, linear: &str) -> String {
    let tracker = |event| format!("<Tracking event=\"{event}\">/t/{id}/{event}</Tracking>");
    let trackers = EVENTS.map(tracker).concat();
    format!(
        "<Ad id=\"{id}\"><{kind}>{outer}<Impression>/t/{id}/impression</Impression>
        <Error>/t/{id}/error?[ERRORCODE]</Error><Creatives><Creative><Linear>{linear}
        <TrackingEvents>{trackers}</TrackingEvents>
        <VideoClicks><ClickTracking>/t/{id}/click</ClickTracking></VideoClicks>
        </Linear></Creative></Creatives></{kind}></Ad>"
    )
}

pub fn inline(id: &str, file: &str) -> String {
    let files =
        format!("<MediaFiles><MediaFile type=\"video/mp4\">{file}</MediaFile></MediaFiles>");
    let link = "<VideoClicks><ClickThrough>https://shop.example/lamp</ClickThrough>";
    ad("InLine", id, "", &files).replace("<VideoClicks>", link)
}

fn wrapper(id: &str, to: &str) -> String {
    ad(
        "Wrapper",
        id,
        &format!("<VASTAdTagURI>{to}</VASTAdTagURI>"),
        "",
    )
}

fn skippable(ad: String, offset: &str) -> String {
    ad.replace("<Linear>", &format!("<Linear skipoffset=\"{offset}\">"))
}

fn in_pod(ad: String, sequence: u32) -> String {
    ad.replace("<Ad ", &format!("<Ad sequence=\"{sequence}\" "))
}

/// The beacons of these events, each for all of an ad's `ids` in turn.
pub fn calls(ids: &[&str], events: &str) -> Vec<String> {
    let of_event = |event| ids.iter().map(move |id| format!("{id}/{event}"));
    events.split_whitespace().flat_map(of_event).collect()
}

pub const BEGINNING: &str = "impression creativeView start";
pub const WHOLE: &str =
    "impression creativeView start firstQuartile midpoint thirdQuartile complete";

/// The frames that were shown, as runs such as `0-24`. Each ad's are numbered from 0 too.
fn runs(ran: &Ran) -> String {
    let frames = ran.frames();
    let runs = frames.chunk_by(|a, b| a + 1 == *b);
    Vec::from_iter(runs.map(|run| format!("{}-{}", run[0], run[run.len() - 1]))).join(" ")
}

/// The ids of the ads that started.
fn started(ran: &Ran) -> Vec<String> {
    let id = |event: serde_json::Value| event["data"]["id"].as_str().unwrap().to_owned();
    ran.events("ad:start").into_iter().map(id).collect()
}
