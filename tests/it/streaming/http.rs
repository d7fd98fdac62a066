//! What servers expect of a client: cookies, logins, patience, compression and care.

use std::{
    fs,
    sync::{Arc, Mutex},
    time::{Duration, Instant},
};

use kinomat::prelude::*;

use super::{HLS, Viewer, write_clip};
use crate::support::{Answer, Folder, Server};

/// `film.m3u8`, of the two segments `film0.ts` and `film1.ts`.
fn served(options: &str) -> (Folder, Server) {
    let folder = Folder::new();
    folder.write("key", "sixteen byte key");
    folder.write("key.info", "key\nkey\n");
    write_clip(&folder, 2, &format!("{HLS} {options}"), "film.m3u8");
    let server = Server::new(folder.path(""));
    (folder, server)
}

#[track_caller]
fn assert_plays(folder: &Folder, url: &str) {
    let ran = folder.kinomat(&format!("run {url}")).succeeded();
    assert_eq!(ran.frames(), Vec::from_iter(0..50));
}

#[test]
fn a_cookie_of_the_playlist_goes_with_the_segments_and_with_the_hosts_own() {
    let (folder, server) = served("");
    let playlist = fs::read(folder.path("film.m3u8")).unwrap();
    server.answer(move |request| match &*request.path {
        "film.m3u8" => Answer::Headed(
            200,
            "Set-Cookie: ticket=7; Path=/; HttpOnly",
            playlist.clone(),
        ),
        _ if request.head.contains("cookie: ticket=7; own=1") => Answer::File,
        _ => Answer::Status(403),
    });
    assert_plays(
        &folder,
        &format!("{} --header Cookie:own=1", server.url("film.m3u8")),
    );
}

#[test]
fn a_login_in_the_url_is_decoded() {
    let (folder, server) = served("");
    // `ann@home:p/ss` in Base64, in the lower case that the server keeps heads in.
    let login = "authorization: Basic YW5uQGhvbWU6cC9zcw==".to_lowercase();
    server.answer(move |request| {
        if request.head.contains(&login) {
            Answer::File
        } else {
            Answer::Status(401)
        }
    });
    assert_plays(
        &folder,
        &server
            .url("film.m3u8")
            .replace("//", "//ann%40home:p%2Fss@"),
    );
}

#[test]
fn a_server_is_not_asked_again_before_it_said() {
    let (folder, server) = served("");
    let asked = Arc::new(Mutex::new(Vec::new()));
    let noted = asked.clone();
    server.answer(move |request| {
        if request.path != "film1.ts" {
            return Answer::File;
        }
        noted.lock().unwrap().push(Instant::now());
        match request.repeats {
            0 => Answer::Headed(429, "Retry-After: 2", Vec::new()),
            _ => Answer::File,
        }
    });
    assert_plays(&folder, &server.url("film.m3u8"));
    let asked = asked.lock().unwrap();
    assert!(asked[1] - asked[0] >= Duration::from_secs(2));
}

#[test]
fn a_key_may_be_inline_or_stand_beside_another_format() {
    let (folder, server) = served("-hls_key_info_file key.info");
    let playlist = fs::read_to_string(folder.path("film.m3u8")).unwrap();
    let other = "#EXT-X-KEY:METHOD=SAMPLE-AES,URI=\"skd://a\",KEYFORMAT=\"com.apple.streamingkeydelivery\"\n";
    for edited in [
        playlist.replace(
            "\"key\"",
            "\"data:text/plain;base64,c2l4dGVlbiBieXRlIGtleQ==\"",
        ),
        playlist.replace("#EXTINF", &format!("{other}#EXTINF")),
        playlist.replace("#EXT-X-KEY", &format!("{other}#EXT-X-KEY")),
    ] {
        folder.write("edited.m3u8", edited);
        assert_plays(&folder, &server.url("edited.m3u8"));
    }
    folder.write(
        "edited.m3u8",
        playlist.replace("\"key\"", "\"data:,secret\""),
    );
    let ran = folder.kinomat(&format!("run {}", server.url("edited.m3u8")));
    ran.failed_with(2, &["edited.m3u8", "16 bytes"]);
    assert!(!ran.stderr.contains("secret") && !ran.stdout.contains("secret"));
}

#[test]
fn the_names_in_a_project_are_encoded_for_its_server() {
    let (folder, server) = served("");
    write_clip(&folder, 2, "", "take%3A%232%3F%25.mp4");
    folder.write(
        "scene.ron",
        r#"Project(version: 1, video: "take:#2?%.mp4?v=1")"#,
    );
    assert_plays(&folder, &server.url("scene.ron"));
    assert!(server.count("take%3A%232%3F%25.mp4?v=1") > 0);
}

#[test]
fn files_arrive_whole_from_a_server_that_compresses_even_ranges() {
    let (folder, server) = served("");
    write_clip(&folder, 2, "", "clip.mp4");
    folder.scene("");
    let root = folder.path("");
    server.answer(move |request| {
        let mut gzip = std::process::Command::new("gzip");
        let packed = gzip
            .arg("-c")
            .arg(root.join(&request.path))
            .output()
            .unwrap()
            .stdout;
        Answer::Instead(packed, "Content-Encoding: gzip")
    });
    for name in ["clip.mp4", "scene.ron", "film.m3u8"] {
        assert_plays(&folder, &server.url(name));
    }
    server.answer(|_| Answer::Instead(vec![7; 99], "Content-Encoding: br"));
    (folder.kinomat(&format!("run {}", server.url("clip.mp4"))))
        .failed_with(2, &["clip.mp4", "compressed it as `br`"]);
}

#[test]
fn a_file_that_is_replaced_is_not_mixed_with_its_old_parts() {
    let (folder, server) = served("");
    write_clip(
        &folder,
        2,
        "-b:v 8M -maxrate 8M -bufsize 1M -nal-hrd cbr",
        "clip.mp4",
    );
    let bytes = fs::read(folder.path("clip.mp4")).unwrap();
    for marks in [
        ["ETag: \"old\"", "ETag: \"new\""],
        [
            "Last-Modified: Sat, 03 Feb 2001 04:05:06 GMT",
            "Last-Modified: Sun, 04 Feb 2001 04:05:06 GMT",
        ],
    ] {
        let bytes = bytes.clone();
        // Its index is at its end, which takes a second request.
        server.answer(move |request| {
            Answer::Instead(
                bytes.clone(),
                marks[usize::from(!request.head.contains("bytes=0-"))],
            )
        });
        server.throttle(Some(1000));
        Viewer::of_player(VideoPlayer::new(server.url("clip.mp4")), |_| {})
            .fails_with("network", &["clip.mp4", "it changed on the server"]);
    }
}
