//! URLs, HLS and DASH, from nginx and from a server that misbehaves, both on loopback.

mod adaptive;
mod audio_mode;
mod backups;
mod contents;
mod dash;
mod dash_live;
mod faults;
mod files;
mod gaps;
mod hls;
mod http;
mod live;
mod live_playlists;
mod nginx;
mod packs;
mod pages;
mod renditions;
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

/// A tone of 300 Hz that rises by 100 Hz each second, so that sound tells its own time.
const RISING: &str = "aevalsrc=0.3*sin(2*PI*(300+100*floor(t))*t):s=48000";

/// Writes that tone alone as HLS, with the timestamps that a clip's reordered pictures would have.
fn write_rising(folder: &Folder, seconds: u32, options: &str, name: &str) {
    folder.ffmpeg(&format!(
        "-f lavfi -i {RISING} -t {seconds} -output_ts_offset 0.06 {HLS} {options} {name}"
    ));
}

/// The pitch of each whole second of some samples, to the nearest 100 Hz, or 0 for silence.
fn pitches(samples: &[f32]) -> Vec<u32> {
    let pitch = |second: &[f32]| {
        let middle = &second[12_000..36_000];
        let rises = middle
            .windows(2)
            .filter(|it| it[0] < 0.0 && it[1] >= 0.0)
            .count() as u32;
        let is_heard = middle.iter().any(|it| it.abs() > 0.02);
        if is_heard {
            (rises * 2 + 50) / 100 * 100
        } else {
            0
        }
    };
    samples
        .chunks(48_000)
        .filter(|it| it.len() >= 36_000)
        .map(pitch)
        .collect()
}

/// What `kinomat render` makes of a source's sound, as [`pitches`].
#[track_caller]
fn heard(folder: &Folder, arguments: &str) -> Vec<u32> {
    pitches(&folder.sound(&format!("{arguments} --size 32x18")))
}

/// The lines of a playlist for segments of a second, named as FFmpeg names those of `NAME.m3u8`.
fn entries(name: &str, numbers: impl IntoIterator<Item = u32>) -> String {
    numbers
        .into_iter()
        .map(|it| format!("#EXTINF:1,\n{name}{it}.ts\n"))
        .collect()
}

fn live_playlist(sequence: u32, body: &str) -> String {
    format!("#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXT-X-MEDIA-SEQUENCE:{sequence}\n{body}")
}

fn playlist(body: &str) -> String {
    live_playlist(0, body) + "#EXT-X-ENDLIST\n"
}

/// A master playlist for `video.m3u8` with the sound of `audio.m3u8`.
const WITH_AUDIO: &str = "#EXTM3U\n#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"a\",NAME=\"a\",URI=\"audio.m3u8\"\n\
                          #EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO=\"a\"\nvideo.m3u8\n";

/// Writes `NAME/video-1.m4s` and `NAME/audio-1.m4s` on, a second each, and their `-0.m4s` headers.
fn write_fragments(folder: &Folder, name: &str, seconds: u32, sound: &str) {
    folder.write(&format!("{name}/.keep"), "");
    let options = "-f dash -seg_duration 1 -use_timeline 0 -init_seg_name $RepresentationID$-0.m4s \
                   -media_seg_name $RepresentationID$-$Number$.m4s";
    write_sounding(
        folder,
        seconds,
        Some(sound),
        options,
        &format!("{name}/made.mpd"),
    );
    for file in fs::read_dir(folder.path(name)).unwrap().flatten() {
        let old = file.file_name().into_string().unwrap();
        let kind = old
            .strip_prefix("0-")
            .map(|it| ("video", it))
            .or(old.strip_prefix("1-").map(|it| ("audio", it)));
        if let Some((kind, rest)) = kind {
            fs::rename(file.path(), folder.path(&format!("{name}/{kind}-{rest}"))).unwrap();
        }
    }
}

/// An adaptation set for the `video` or the `audio` of those, with further attributes and children.
fn adaptation_set(name: &str, kind: &str, attributes: &str, children: &str) -> String {
    format!(
        r#"<AdaptationSet mimeType="{kind}/mp4" {attributes}>{children}<Representation id="{name}" bandwidth="9">
        <SegmentTemplate duration="1" initialization="{name}/{kind}-0.m4s" media="{name}/{kind}-$Number$.m4s"/>
        </Representation></AdaptationSet>"#
    )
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
