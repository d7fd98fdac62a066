//! Redundant HLS playlists and further `BaseURL`s.

use super::{
    Answer, HLS, RISING, Server, adaptation_set, heard, write_clip, write_fragments, write_rising,
};
use crate::support::Folder;

/// Plays `name`, whose files are in the folders `first` and `second`, while those whose paths begin
/// with one of the `broken` get an answer. Returns how many requests went to `second`.
#[track_caller]
fn plays_despite(
    folder: &Folder,
    name: &str,
    broken: &'static [&str],
    answer: fn() -> Answer,
) -> usize {
    let server = Server::new(folder.path(""));
    server.answer(
        move |request| match broken.iter().any(|it| request.path.starts_with(it)) {
            true => answer(),
            false => Answer::File,
        },
    );
    let url = server.url(name);
    let ran = folder.kinomat(&format!("run {url}")).succeeded();
    assert_eq!(ran.frames(), Vec::from_iter(0..75), "{broken:?}");
    assert_eq!(ran.events("player:error").len(), 0, "{broken:?}");
    assert_eq!(heard(folder, &url), [300, 400, 500], "{broken:?}");
    server.count("second/")
}

#[test]
fn a_backup_playlist_is_used_when_the_first_fails_and_only_then() {
    let folder = Folder::new();
    let mut master = String::from("#EXTM3U\n");
    for (place, number) in [("first", 0), ("second", 70)] {
        folder.write(&format!("{place}/.keep"), "");
        let start = format!("-start_number {number}");
        write_clip(
            &folder,
            3,
            &format!("{HLS} {start}"),
            &format!("{place}/v.m3u8"),
        );
        write_rising(&folder, 3, &start, &format!("{place}/a.m3u8"));
        master += &format!(
            "#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID=\"{place}\",NAME=\"a\",URI=\"{place}/a.m3u8\"\n\
             #EXT-X-STREAM-INF:BANDWIDTH=9,AUDIO=\"{place}\"\n{place}/v.m3u8\n"
        );
    }
    folder.write("master.m3u8", master);
    let plays = |broken, answer| plays_despite(&folder, "master.m3u8", broken, answer);
    assert_eq!(plays(&[], || Answer::File), 0);
    plays(&["first/"], || Answer::Status(403));
    plays(&["first/v1.ts", "first/a1.ts", "second/v72.ts"], || {
        Answer::Status(404)
    });
    plays(&["first/v1.ts"], || Answer::Body(b"<html>".into()));
}

#[test]
fn a_further_base_url_is_used_when_the_first_fails_and_only_then() {
    let folder = Folder::new();
    write_fragments(&folder, "first/m", 3, RISING);
    write_fragments(&folder, "second/m", 3, RISING);
    let sets = adaptation_set("m", "video", "", "") + &*adaptation_set("m", "audio", "", "");
    let bases =
        r#"<BaseURL dvb:priority="2">second/</BaseURL><BaseURL dvb:priority="1">first/</BaseURL>"#;
    folder.write(
        "a.mpd",
        format!(r#"<MPD>{bases}<Period duration="PT3S">{sets}</Period></MPD>"#),
    );
    let plays = |broken, answer| plays_despite(&folder, "a.mpd", broken, answer);
    assert_eq!(plays(&[], || Answer::File), 0);
    plays(&["first/"], || Answer::Status(503));
    plays(&["first/m/video-2", "first/m/audio-2"], || {
        Answer::Status(404)
    });
}
