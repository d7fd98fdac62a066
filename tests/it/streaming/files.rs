//! Plain files, scene files and packs over HTTP.

use kinomat::{Status, prelude::*};

use super::{Answer, Nginx, Server, TONE, Viewer, read, write_clip, write_sounding};
use crate::support::Folder;

/// About 1 MB a second.
const HEAVY: &str = "-b:v 8M -maxrate 8M -bufsize 1M -nal-hrd cbr";

fn served(seconds: u32, options: &str, name: &str) -> (Folder, Server) {
    let folder = Folder::new();
    write_clip(&folder, seconds, options, name);
    let server = Server::new(folder.path(""));
    (folder, server)
}

#[test]
fn a_scene_file_runs_from_a_url_as_it_does_from_disk() {
    let folder = Folder::new();
    folder.write(
        "show/dot.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>"#,
    );
    write_sounding(&folder, 2, Some(TONE), "", "clip.mp4");
    folder.write("show/en.srt", "1\n00:00:00,400 --> 00:00:00,800\nHello\n");
    folder.write("show/scene.ron", r#"Project(version: 1, video: "../clip.mp4", subtitles: [(file: "en.srt")],
        layers: [(id: "ui", overlays: [(id: "dot", content: Image("dot.svg", ()))])],
        scenes: [(id: "a", end: 1, then: GoTo("c")), (id: "b", start: 1), (id: "c", start: "41f")])"#);
    folder
        .kinomat("pack show/scene.ron -o packed.mp4")
        .succeeded();
    let nginx = Nginx::with(
        &folder,
        "location = /latest { return 302 /show/scene.ron; }",
    );

    let story = |source: &str| {
        let ran = folder.kinomat(&format!("run {source}")).succeeded();
        ["playback:", "scene:", "overlay:", "subtitle:"].map(|it| ran.story(it))
    };
    let local = story("show/scene.ron");
    assert!(local.iter().all(|it| !it.is_empty()));
    for path in ["show/scene.ron", "latest", "packed.mp4"] {
        assert_eq!(story(&nginx.url(path)), local, "{path}");
    }
    folder
        .kinomat(&format!("check {}", nginx.url("show/scene.ron")))
        .succeeded();
    folder.write("list.m3u", "clip.mp4\nshow/scene.ron");
    let ran = folder
        .kinomat(&format!("run {}", nginx.url("list.m3u")))
        .succeeded();
    assert_eq!(ran.events("playlist:item").len(), 2);
}

#[test]
fn seeks_are_exact_whatever_the_server_can_do() {
    let (folder, server) = served(4, "-crf 2", "clip.mp4");
    folder.ffmpeg("-i clip.mp4 -c copy clip.mkv -c copy clip.ts");
    let answers: [fn() -> Answer; 4] = [
        || Answer::File,
        || Answer::WithoutRanges,
        || Answer::WithoutLength,
        || Answer::CutAfter(9000),
    ];
    for answer in answers {
        server.answer(move |_| answer());
        for name in ["clip.mp4", "clip.mkv", "clip.ts"] {
            Viewer::stepped(&server.url(name)).seeks_exactly(&[93, 12, 50, 99]);
        }
    }
}

#[test]
fn a_file_that_an_edit_list_cuts_begins_on_the_right_frame() {
    let (folder, server) = served(1, "-x264-params b-adapt=0", "clip.mp4");
    for first in [1, 2, 5] {
        let start = f64::from(first) / 25.0;
        folder.ffmpeg(&format!("-ss {start} -i clip.mp4 -c copy cut.mp4"));
        assert_eq!(Viewer::stepped(&server.url("cut.mp4")).picture(), first);
    }
}

#[test]
fn a_far_seek_does_not_wait_for_what_lies_before_it() {
    let (_folder, server) = served(8, &format!("{HEAVY} -movflags faststart"), "clip.mp4");
    // The first megabytes never end, so only another request can reach the last.
    server.answer(|request| match request.head.contains("bytes=0-") {
        true => Answer::StallAfter(1_200_000),
        false if request.head.contains("bytes=12") => Answer::StallAfter(0),
        false => Answer::File,
    });
    let mut viewer = Viewer::of_player(VideoPlayer::new(server.url("clip.mp4")).paused(), |_| {});
    viewer.next("player:ready");
    viewer.seeks_exactly(&[190]);
    assert!(viewer.is_buffered(7.6) && !viewer.is_buffered(3.0));
}

#[test]
fn the_cache_fills_in_the_background_and_then_needs_no_server() {
    // A jump to an index at the end would drop a connection, whose unread bytes count as sent.
    let (_folder, server) = served(6, &format!("{HEAVY} -movflags faststart"), "clip.mp4");
    let mut viewer = Viewer::of_player(VideoPlayer::new(server.url("clip.mp4")).paused(), |_| {});
    viewer.until("whole film", |it| {
        it.heard("source:cache")
            .last()
            .is_some_and(|it| it["state"] == "complete")
    });
    assert_eq!(
        viewer.heard("source:progress").pop().unwrap()["buffered"],
        kinomat::json!([[0.0, 6.0]])
    );
    assert!(
        server.bytes_sent() < 9_000_000,
        "{} bytes",
        server.bytes_sent()
    );
    server.answer(|_| Answer::Status(500));
    viewer.seeks_exactly(&[140, 3, 77]);
}

#[test]
fn a_film_that_is_larger_than_the_cache_plays_within_it() {
    let (_folder, server) = served(10, HEAVY, "clip.mp4");
    let player = VideoPlayer::new(server.url("clip.mp4")).with_rate(4.0);
    let mut viewer = Viewer::of_player(player, |it| it.cache_bytes = 4 << 20);
    viewer.ends_after(250);
    let held = viewer
        .playback()
        .buffered_ranges()
        .into_iter()
        .map(|it| (it.end - it.start).as_secs_f64());
    assert!(held.sum::<f64>() < 4.5);
    assert!(
        viewer
            .heard("source:cache")
            .iter()
            .any(|it| it["state"] == "full")
    );
    viewer.seeks_exactly(&[60]);
}

#[test]
fn the_target_of_a_branch_is_fetched_before_the_cut() {
    let (folder, server) = served(1, "", "clip.mp4");
    write_clip(&folder, 6, super::HLS, "far.m3u8");
    folder.scene(
        r#"scenes: [(id: "a", then: GoTo("b")), (id: "b", video: "far.m3u8", start: "110f")]"#,
    );
    let player = VideoPlayer::new(server.url("scene.ron")).paused();
    let mut viewer = Viewer::of_player(player, |it| it.retries = 0);
    viewer.until("target", |_| {
        server.count("far5.ts") > 0 && server.open_connections() == 0
    });
    assert_eq!(server.count("far2.ts"), 0);
    server.answer(|_| Answer::Status(500));
    viewer.send(Action::Play);
    viewer.until("end", |it| it.playback().status() == Status::Ended);
    assert_eq!(viewer.picture(), 149);
}

#[test]
fn credentials_stay_with_their_server_and_out_of_the_log() {
    let (folder, other) = served(1, "", "clip.mp4");
    let (own, target) = (
        Server::new(folder.path("")),
        other.url("clip.mp4?key=SECRET"),
    );
    own.answer(move |request| match &*request.path {
        "film?token=SECRET" => Answer::Redirect(target.clone()),
        "list.m3u" => Answer::Body(target.clone().into()),
        _ => Answer::Status(403),
    });
    let run = |path: &str| {
        let mut command = folder.kinomat_command(&format!(
            "run {} --header X-Viewer:7 --header",
            own.url(path)
        ));
        // A proxy must not be asked for loopback; this one would refuse.
        command
            .env("ALL_PROXY", own.url(""))
            .env_remove("NO_PROXY")
            .env_remove("no_proxy");
        let ran = crate::support::Ran::from(
            command
                .arg("Authorization: Bearer SECRET")
                .output()
                .unwrap(),
        );
        assert!(!format!("{}{}", ran.stdout, ran.stderr).contains("SECRET"));
        ran
    };
    for path in ["film?token=SECRET", "list.m3u"] {
        assert_eq!(run(path).succeeded().frames().len(), 25);
    }
    assert!(
        own.requests()
            .iter()
            .all(|it| it.head.contains("authorization: bearer secret"))
    );
    let heads = other.requests().into_iter().map(|it| it.head);
    assert!(
        heads
            .map(|it| (it.contains("x-viewer: 7"), it.contains("bearer")))
            .all(|it| it == (true, false))
    );
    let refused = run("film?token=SECRET2");
    refused.failed_with(2, &[&own.url("film?…"), "403"]);
    assert_eq!(
        refused.events("source:request_failed")[0]["data"]["status"],
        403
    );
}

#[test]
fn a_mime_type_says_what_a_url_without_an_extension_holds() {
    let (folder, server) = served(1, "", "clip.mp4");
    folder.write("show", r#"(version: 1, title: "Bare", video: "clip.mp4")"#);
    let url = server.url("show");
    folder
        .kinomat(&format!("run {url}"))
        .failed_with(2, &["not a media file"]);
    let ran = folder
        .kinomat(&format!("run {url} --mime-type application/ron"))
        .succeeded();
    assert_eq!(ran.events("project:load")[0]["data"]["title"], "Bare");
}

#[test]
fn https_needs_a_certificate_that_is_trusted() {
    let (folder, _) = served(1, "", "clip.mp4");
    let arguments = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -keyout key.pem -out own.pem
        -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=critical,CA:FALSE";
    assert!(
        folder
            .command("openssl", arguments)
            .output()
            .unwrap()
            .status
            .success()
    );
    let nginx = Nginx::with(
        &folder,
        "ssl_certificate own.pem; ssl_certificate_key key.pem;",
    );
    let run = format!("run {}", nginx.url("clip.mp4"));
    folder
        .kinomat(&run)
        .failed_with(2, &["https://", "no secure connection"]);
    let trusting = folder
        .kinomat_command(&run)
        .env("SSL_CERT_FILE", "own.pem")
        .output()
        .unwrap();
    assert_eq!(
        crate::support::Ran::from(trusting)
            .succeeded()
            .frames()
            .len(),
        25
    );
}

#[test]
fn what_comes_from_a_url_opens_no_local_file() {
    let (folder, server) = served(2, super::HLS, "clip.m3u8");
    let path = folder.path("clip0.ts").display().to_string();
    let refused = |name: &str, text: String, words: &str| {
        folder.write(name, text);
        folder
            .kinomat(&format!("run {}", server.url(name)))
            .failed_with(2, &[words]);
    };
    let scene = |video: &str| format!(r#"Project(version: 1, video: "{video}")"#);
    let (local, words) = (format!("file://{path}"), "may not name a local file");
    refused("a.ron", scene(&local), words);
    refused("a.m3u", local.clone(), words);
    refused(
        "a.m3u8",
        read(&folder, "clip.m3u8").replace("clip1.ts", &local),
        words,
    );
    let key = format!("#EXT-X-KEY:METHOD=AES-128,URI=\"{local}\"\n#EXTINF");
    refused(
        "b.m3u8",
        read(&folder, "clip.m3u8").replace("#EXTINF", &key),
        words,
    );
    refused(
        "a.mpd",
        format!(
            r#"<MPD mediaPresentationDuration="PT1S"><Period><AdaptationSet mimeType="video/mp2t">
        <Representation id="a"><BaseURL>{local}</BaseURL></Representation></AdaptationSet></Period></MPD>"#
        ),
        words,
    );
    let to = local.clone();
    server.answer(move |it| match &*it.path {
        "moved.mp4" => Answer::Redirect(to.clone()),
        "b.ron" | "a.ffconcat" => Answer::File,
        _ => Answer::Status(404),
    });
    refused("moved.mp4", String::new(), words);
    // A path is one on the server.
    refused("b.ron", scene(&path), "404");
    refused(
        "a.ffconcat",
        "ffconcat version 1.0\nfile clip0.ts\n".into(),
        "not a media file",
    );
}

#[test]
fn a_script_cannot_send_what_it_knows_to_another_server() {
    let (folder, server) = served(1, "", "clip.mp4");
    let url = server.url("{{vars.name}}.png");
    folder.scene(&format!(
        r#"variables: {{"name": "Ann"}}, layers: [(id: "ui", overlays: [(id: "a", content: Image("{url}", ()))])]"#
    ));
    assert!(
        folder
            .run("Wait(0.2)")
            .stderr
            .contains("must be written out")
    );
    assert!(server.requests().is_empty());
}
