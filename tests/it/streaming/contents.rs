//! What a stream holds is decided by all of it, and not by its first segment or its lowest level.

use kinomat::{TrackKind, prelude::*};

use super::{
    H264, HLS, RISING, Server, Viewer, adaptation_set, entries, heard, playlist, write_clip,
    write_fragments, write_rising, write_sounding,
};
use crate::support::{Clip, Folder};

const BREAK: &str = "#EXT-X-DISCONTINUITY\n";

#[test]
fn a_bumper_takes_away_neither_sound_nor_picture_nor_size() {
    let folder = Folder::new();
    write_sounding(&folder, 3, Some(RISING), HLS, "film.m3u8");
    let encoding = &format!("{H264} -s 160x90 {HLS}");
    Clip {
        frames: 10,
        rate: "10",
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "mute.m3u8");
    folder.ffmpeg(&format!(
        "-f lavfi -i sine=900:r=48000 -t 0.97 {HLS} jingle.m3u8"
    ));
    let server = Server::new(folder.path(""));
    let url = server.url("show.m3u8");
    for (bumper, separator, first) in [("mute", BREAK, 0), ("mute", "", 0), ("jingle", BREAK, 900)]
    {
        folder.write(
            "show.m3u8",
            playlist(&(entries(bumper, [0]) + separator + &*entries("film", 0..3))),
        );
        assert_eq!(
            heard(&folder, &url),
            [first, 300, 400, 500],
            "{bumper} {separator}"
        );
        if separator == BREAK {
            let probed = folder.kinomat(&format!("probe {url}")).succeeded().stdout;
            assert!(probed.contains("320x180, 25 fps"), "{probed}");
            let mut viewer = Viewer::stepped(&url);
            viewer.seek(2.0);
            assert_eq!((viewer.playback().frame(), viewer.picture()), (50, 25));
        }
    }
}

#[test]
fn a_level_that_is_only_sound_does_not_hide_the_picture() {
    let folder = Folder::new();
    write_sounding(&folder, 3, Some(RISING), HLS, "film.m3u8");
    write_rising(&folder, 3, "", "sound.m3u8");
    folder.write(
        "master.m3u8",
        "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=64000\nsound.m3u8\n\
         #EXT-X-STREAM-INF:BANDWIDTH=900000000,RESOLUTION=320x180\nfilm.m3u8",
    );
    let server = Server::new(folder.path(""));
    let player = VideoPlayer::new(server.url("master.m3u8")).with_rate(4.0);
    let mut viewer = Viewer::of_player(player, |_| {});
    viewer.ends_after(75);
    assert_eq!(viewer.playback().tracks(TrackKind::Audio).len(), 1);
    assert!(server.count("sound0.ts") > 0);
}

#[test]
fn levels_in_a_codec_that_cannot_be_decoded_are_passed_over() {
    let folder = Folder::new();
    write_fragments(&folder, "m", 2, RISING);
    write_clip(
        &folder,
        2,
        &format!("{HLS} -hls_segment_type fmp4"),
        "good.m3u8",
    );
    // The same segments under a header that names a codec which nobody has.
    let mut header = std::fs::read(folder.path("init.mp4")).unwrap();
    let entry = header.windows(4).rposition(|it| it == b"avc1").unwrap();
    header[entry..entry + 4].copy_from_slice(b"zzzz");
    folder.write("odd.mp4", header);
    folder.write(
        "odd.m3u8",
        super::read(&folder, "good.m3u8").replace("init.mp4", "odd.mp4"),
    );
    let variant =
        |facts: &str, name: &str| format!("#EXT-X-STREAM-INF:BANDWIDTH={facts}\n{name}\n");
    let good = variant("1,CODECS=\"avc1.64000d\"", "good.m3u8");
    for (name, first) in [
        (
            "video.m3u8",
            variant("9,CODECS=\"dvh1.05.06\"", "never.m3u8"),
        ),
        (
            "sound.m3u8",
            variant("9,CODECS=\"avc1.64000d,ac-4.02.01.01\"", "never.m3u8"),
        ),
        ("unknown.m3u8", variant("9,CODECS=\"zzzz\"", "never.m3u8")),
        ("unstated.m3u8", variant("9", "odd.m3u8")),
    ] {
        folder.write(name, format!("#EXTM3U\n{first}{good}"));
    }
    let sets = adaptation_set("never", "video", r#"codecs="zzzz""#, "")
        + &*adaptation_set("m", "video", r#"codecs="avc3.64000d""#, "");
    folder.write(
        "a.mpd",
        format!(r#"<MPD><Period duration="PT2S">{sets}</Period></MPD>"#),
    );
    let server = Server::new(folder.path(""));
    for name in [
        "video.m3u8",
        "sound.m3u8",
        "unknown.m3u8",
        "unstated.m3u8",
        "a.mpd",
    ] {
        let ran = folder
            .kinomat(&format!("run {}", server.url(name)))
            .succeeded();
        assert_eq!(ran.frames(), Vec::from_iter(0..50), "{name}");
    }
    assert_eq!(server.count("never"), 0);
    folder
        .kinomat("run odd.m3u8")
        .failed_with(2, &["the codec zzzz is not supported"]);
}
