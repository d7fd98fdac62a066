//! Segments that are declared as gaps, or are missing, and where a playlist says to start.

use super::{HLS, Server, Viewer, WITH_AUDIO, entries, heard, playlist, write_clip, write_rising};
use crate::support::Folder;

fn gaps(count: usize) -> String {
    "#EXTINF:1,\n#EXT-X-GAP\nnever.ts\n".repeat(count)
}

#[test]
fn gaps_and_missing_segments_are_played_past() {
    let folder = Folder::new();
    write_clip(&folder, 7, HLS, "a.m3u8");
    let server = Server::new(folder.path(""));
    for (body, seconds, warnings) in [
        (
            entries("a", [0]) + &*gaps(4) + &*entries("a", 5..7),
            &[0, 5, 6][..],
            0,
        ),
        (gaps(2) + &*entries("a", 2..4) + &*gaps(3), &[2, 3], 0),
        (entries("lost", 0..3) + &*entries("a", 3..5), &[3, 4], 3),
        (
            entries("a", [0]) + &*entries("lost", 1..6) + &*entries("a", [6]),
            &[0, 6],
            5,
        ),
    ] {
        folder.write("holes.m3u8", playlist(&body));
        let ran = folder
            .kinomat(&format!("run {}", server.url("holes.m3u8")))
            .succeeded();
        let expected = seconds.iter().flat_map(|it| it * 25..it * 25 + 25);
        assert_eq!(ran.frames(), Vec::from_iter(expected), "{body}");
        assert_eq!(ran.events("player:error").len(), warnings, "{body}");
    }
    assert_eq!(server.count("never"), 0);

    let mut viewer = Viewer::stepped(&server.url("holes.m3u8"));
    viewer.seek(3.5);
    assert_eq!((viewer.playback().frame(), viewer.picture()), (24, 24));
}

#[test]
fn sound_plays_through_a_gap_in_the_picture_and_the_reverse() {
    let folder = Folder::new();
    write_clip(&folder, 4, HLS, "v.m3u8");
    write_rising(&folder, 4, "", "a.m3u8");
    folder.write("master.m3u8", WITH_AUDIO);
    folder.write("video.m3u8", playlist(&(gaps(2) + &*entries("v", 2..4))));
    folder.write(
        "audio.m3u8",
        playlist(&(entries("a", 0..2) + &*gaps(1) + &*entries("a", [3]))),
    );
    assert_eq!(heard(&folder, "master.m3u8"), [300, 400, 0, 600]);
}

#[test]
fn playback_begins_where_the_playlist_says_unless_a_scene_file_plays_it() {
    let folder = Folder::new();
    write_clip(&folder, 4, HLS, "a.m3u8");
    let first_frame = |source: &str| {
        folder
            .kinomat(&format!("run {source}"))
            .succeeded()
            .frames()[0]
    };
    for (start, frame) in [
        ("2.4", 50),
        ("2.4,PRECISE=YES", 60),
        ("-0.5", 75),
        ("99", 75),
        ("soon", 0),
    ] {
        let tag = format!("#EXT-X-START:TIME-OFFSET={start}\n");
        folder.write("late.m3u8", playlist(&(tag + &*entries("a", 0..4))));
        assert_eq!(first_frame("late.m3u8"), frame, "{start}");
    }
    folder.write(
        "master.m3u8",
        "#EXTM3U\n#EXT-X-START:TIME-OFFSET=1\n#EXT-X-STREAM-INF:BANDWIDTH=1\na.m3u8",
    );
    assert_eq!(first_frame("master.m3u8"), 25);
    folder.write("scene.ron", r#"Project(version: 1, video: "master.m3u8")"#);
    assert_eq!(first_frame("scene.ron"), 0);
}
