//! URLs, HLS and DASH, from nginx and from a server that misbehaves, both on loopback.

mod adaptive;
mod audio_mode;
mod dash;
mod faults;
mod files;
mod hls;
mod http;
mod live;
mod nginx;
mod pages;
mod viewer;

use std::fs;

use self::{nginx::Nginx, viewer::Viewer};
use crate::support::{Answer, Clip, Folder, Server};

/// With B-frames, and a keyframe every second.
const H264: &str =
    "-c:v libx264 -preset veryfast -pix_fmt yuv420p -g 25 -keyint_min 25 -sc_threshold 0";
const HLS: &str = "-f hls -hls_time 1 -hls_playlist_type vod";
const TONE: &str = "sine=440:r=48000";

/// Writes a silent clip of so many seconds with these output options.
fn write_clip(folder: &Folder, seconds: u32, options: &str, name: &str) {
    write_sounding(folder, seconds, None, options, name);
}

fn write_sounding(folder: &Folder, seconds: u32, sound: Option<&str>, options: &str, name: &str) {
    let encoding = &format!("{H264} {options}");
    let frames = seconds * 25;
    Clip {
        frames,
        sound,
        encoding,
        ..Clip::PLAIN
    }
    .write(folder, name);
}

/// The options for three levels of 90, 180 and 360 lines, at 100, 400 and 1,200 kbit/s.
fn ladder() -> String {
    let level = |(index, (size, rate)): (usize, (&str, u32))| {
        format!(
            "-map 0:v -s:v:{index} {size} -b:v:{index} {rate}k -maxrate:v:{index} {rate}k -bufsize:v:{index} {rate}k "
        )
    };
    let levels = [("160x90", 100), ("320x180", 400), ("640x360", 1200)];
    levels
        .into_iter()
        .enumerate()
        .map(level)
        .collect::<String>()
        + "-nal-hrd cbr"
}

/// Writes `master.m3u8` and the silent levels `v0.m3u8` to `v2.m3u8`, with segments `v0-0.ts` on.
fn write_hls_ladder(folder: &Folder, seconds: u32) {
    let options = format!("{} -f mpegts", ladder());
    write_clip(folder, seconds, &options, "levels.ts");
    let mut master = String::from("#EXTM3U\n");
    for (level, facts) in [
        "130000,RESOLUTION=160x90",
        "440000,RESOLUTION=320x180",
        "1280000,RESOLUTION=640x360",
    ]
    .iter()
    .enumerate()
    {
        folder.ffmpeg(&format!(
            "-i levels.ts -map 0:v:{level} -c copy {HLS} -hls_segment_filename v{level}-%d.ts v{level}.m3u8"
        ));
        master += &format!("#EXT-X-STREAM-INF:BANDWIDTH={facts}\nv{level}.m3u8\n");
    }
    folder.write("master.m3u8", master);
}

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

/// Asserts that samples are one unbroken sine of 440 Hz, by what each two foretell of the next.
#[track_caller]
fn assert_unbroken_tone(samples: &[f32]) {
    let factor = 2.0 * (std::f32::consts::TAU * 440.0 / 48_000.0).cos();
    for (place, three) in samples.windows(3).enumerate() {
        let error = (three[2] - factor * three[1] + three[0]).abs();
        assert!(
            error < 0.01,
            "a click of {error} at {} s",
            place as f32 / 48_000.0
        );
    }
    for (place, part) in samples.chunks_exact(120).enumerate() {
        assert!(
            part.iter().any(|it| it.abs() > 0.05),
            "a gap at {} s",
            place as f32 / 400.0
        );
    }
}
