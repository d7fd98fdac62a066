//! Packs and projects with many branches, played by URL.

use std::{
    fs,
    sync::{Arc, Condvar, Mutex},
    time::Duration,
};

use kinomat::{NetworkSettings, Status, prelude::*};

use super::{Answer, Server, Viewer, write_clip};
use crate::support::Folder;

/// Makes each second of a clip about 300 kB, which is more than is fetched to open it.
const HEAVY: &str = "-b:v 2400k -maxrate 2400k -bufsize 1M -nal-hrd cbr -movflags faststart";

/// `scene.ron` and its pack `film.mp4`. The main video leads on to the last of the `branches`.
fn branching(branches: usize, arguments: &str) -> (Folder, Server) {
    let folder = Folder::new();
    write_clip(&folder, 1, "-movflags faststart", "clip.mp4");
    write_clip(&folder, 2, HEAVY, "branch.mp4");
    let scenes = String::from_iter((1..=branches).map(|it| {
        fs::copy(
            folder.path("branch.mp4"),
            folder.path(&format!("b{it}.mp4")),
        )
        .unwrap();
        format!(r#"(id: "b{it}", video: "b{it}.mp4", then: End),"#)
    }));
    folder.scene(&format!(
        r#"scenes: [(id: "main", then: GoTo("b{branches}")), {scenes}]"#
    ));
    folder.write("bulk.bin", vec![7; 24 << 20]);
    folder
        .kinomat(&format!("pack scene.ron -o film.mp4 {arguments}"))
        .succeeded();
    let server = Server::new(folder.path(""));
    (folder, server)
}

fn find(bytes: &[u8], text: &str) -> usize {
    bytes
        .windows(text.len())
        .position(|it| it == text.as_bytes())
        .unwrap()
}

fn start_of_range(head: &str) -> usize {
    let range = head.split("range: bytes=").nth(1);
    range.map_or(0, |it| it.split('-').next().unwrap().parse().unwrap())
}

#[test]
fn a_pack_starts_without_what_it_does_not_need_yet() {
    let (folder, server) = branching(1, "--include bulk.bin");
    // An older pack has no checksums for its blocks or its index.
    let mut older = fs::read(folder.path("film.mp4")).unwrap();
    let index = find(&older, r#"{"scene""#);
    let end = index + u32::from_be_bytes(older[index - 4..index].try_into().unwrap()) as usize;
    let text = String::from_utf8(older[index..end].into()).unwrap();
    let text = text
        .replace("\"blocks\"", "\"unused\"")
        .replace("}],\"blake3\"", "}],\"unused\"");
    older.splice(index..end, text.bytes());
    folder.write("older.mp4", older);

    // All of it would take longer to arrive than a test waits.
    server.throttle(Some(1500));
    for name in ["film.mp4", "older.mp4"] {
        let mut viewer = Viewer::of_player(VideoPlayer::new(server.url(name)).paused(), |_| {});
        viewer.next("player:ready");
        assert_eq!(viewer.heard("player:error").first(), None, "{name}");
        assert_eq!(viewer.heard("scene:enter")[0]["id"], "main");
    }
    assert!(server.bytes_sent() < 12 << 20);
}

#[test]
fn damage_is_found_where_it_is_read_and_a_failed_request_is_not_called_damage() {
    let (folder, server) = branching(1, "--include bulk.bin");
    let pack = fs::read(folder.path("film.mp4")).unwrap();
    let scene = find(&pack, "Project(");
    let damaged_at = |at: usize| {
        let mut bytes = pack.clone();
        bytes[at] ^= 1;
        folder.write("damaged.mp4", bytes);
        Viewer::of_player(
            VideoPlayer::new(server.url("damaged.mp4")).with_rate(4.0),
            |_| {},
        )
    };
    for at in [find(&pack, "bulk.bin"), scene + 20] {
        let mut viewer = damaged_at(at);
        viewer.ends_after(25);
        let message = viewer.heard("player:error")[0]["message"].to_string();
        assert!(
            message.contains("damaged") && message.contains("plain video"),
            "{message}"
        );
    }
    damaged_at(scene + 400_000).fails_with("decode", &["b1.mp4", "checksum does not match"]);
    damaged_at(pack.len() - 9).until("end", |it| it.playback().status() == Status::Ended);

    server.answer(move |request| match start_of_range(&request.head) {
        0 => Answer::CutAfter(scene - 20),
        _ => Answer::Status(503),
    });
    let mut viewer = Viewer::with(&server.url("film.mp4"), |it| it.retries = 1);
    viewer.fails_with("network", &["film.mp4", "503"]);
    assert_eq!(viewer.heard("player:error").len(), 1);
}

#[test]
fn branches_are_opened_side_by_side() {
    const BRANCHES: usize = 20;

    let (folder, server) = branching(BRANCHES, "");
    let pack = fs::read(folder.path("film.mp4")).unwrap();
    let first = find(&pack, "Project(") + 200_000;
    // The first branch of the pack may arrive with its index.
    for (name, together) in [("scene.ron", BRANCHES), ("film.mp4", BRANCHES - 2)] {
        let waiting = Arc::new((Mutex::new(0), Condvar::new()));
        // No request for a branch is answered before those for the others have come.
        server.answer(move |request| {
            if request.path.starts_with('b') || start_of_range(&request.head) > first {
                let (count, changed) = &*waiting;
                let mut count = count.lock().unwrap();
                *count += 1;
                changed.notify_all();
                drop(
                    changed
                        .wait_timeout_while(count, Duration::from_secs(200), |it| *it < together),
                );
            }
            Answer::File
        });
        let player = VideoPlayer::new(server.url(name)).with_rate(4.0);
        let mut viewer = Viewer::of_player(player, |it| it.timeout = Duration::from_secs(600));
        viewer.until("end", |it| it.playback().status() == Status::Ended);
        assert_eq!(viewer.picture(), 49);
    }
}

#[test]
fn a_slow_branch_does_not_hold_up_the_film_and_its_times_are_exact_all_the_same() {
    let folder = Folder::new();
    write_clip(&folder, 1, "-movflags faststart", "clip.mp4");
    // At the main video's rate, frame 10 would come before 0.5 s, and frame 15 before 1.1 s.
    write_clip(&folder, 2, "-r 10 -movflags faststart", "slow.mp4");
    folder.scene(
        r#"scenes: [
            (id: "main", then: GoTo("slow")),
            (id: "slow", video: "slow.mp4", start: "10f", then: End,
             rules: [(at: "15f", then: [Pause])],
             objects: [(id: "box", track: [(at: "14f", rect: (0, 0, 9, 9)), (at: "17f", rect: (0, 0, 9, 9))])],
             layers: [(id: "l", overlays: [(id: "note", during: (1.1, "16f"), content: Text("Hi"))])]),
        ]"#,
    );
    let server = Server::new(folder.path(""));
    let (release, released) = crossbeam_channel::bounded::<()>(0);
    server.answer(move |request| {
        if request.path == "slow.mp4" {
            _ = released.recv();
        }
        Answer::File
    });
    let patient = |it: &mut NetworkSettings| it.timeout = Duration::from_secs(600);
    let mut viewer = Viewer::with(&server.url("scene.ron"), patient);
    viewer.next("scene:end");
    viewer.until("a wait", |it| it.playback().is_buffering());
    drop(release);

    assert_eq!(viewer.next("scene:enter")["id"], "slow");
    viewer.until("the cue", |it| it.playback().status() == Status::Paused);
    assert_eq!(viewer.playback().frame(), 15);
    let started = viewer.heard("scene:start");
    assert_eq!(started.last().unwrap()["id"], "slow");
    assert_eq!(viewer.heard("object:enter").len(), 1);
    assert_eq!(viewer.heard("object:exit").len(), 0);
    assert_eq!(viewer.heard("overlay:show").len(), 1);
    assert_eq!(viewer.heard("overlay:hide").len(), 0);
}

#[test]
fn a_missing_branch_is_reported_before_its_cut() {
    let (folder, server) = branching(2, "");
    fs::remove_file(folder.path("b1.mp4")).unwrap();
    let player = VideoPlayer::new(server.url("scene.ron")).paused();
    Viewer::of_player(player, |_| {}).fails_with("not_found", &["scene.ron:", "b1.mp4", "404"]);
}

#[test]
fn a_pack_is_found_on_a_server_that_gives_no_length() {
    let (_folder, server) = branching(1, "");
    server.answer(|_| Answer::WithoutLength);
    let player = VideoPlayer::new(server.url("film.mp4")).with_rate(4.0);
    let mut viewer = Viewer::of_player(player, |_| {});
    viewer.until("end", |it| it.playback().status() == Status::Ended);
    assert_eq!(viewer.heard("scene:enter")[1]["id"], "b1");
}
