//! Lists of items.

use super::clips;
use crate::support::{Clip, Desktop, Folder, Ran, Speakers, eventually, frame_number};

fn items(ran: &Ran) -> Vec<u64> {
    let events = ran.events("playlist:item");
    events
        .iter()
        .map(|it| it["data"]["index"].as_u64().unwrap())
        .collect()
}

fn three() -> Folder {
    let folder = clips(&["a.mp4", "b.mp4", "c.mp4"]);
    folder.write("list.m3u", "a.mp4\nb.mp4\nc.mp4");
    folder
}

#[track_caller]
fn run(folder: &Folder, steps: &str) -> Ran {
    folder.steps(steps);
    folder.kinomat("run list.m3u --input steps.ron").succeeded()
}

const NEXT: &str = r#"WaitFor("playlist:item"), "#;

/// One rising tone, cut into two files with a file between them in the list that is not there.
fn halves() -> (Folder, Vec<f32>) {
    let folder = Folder::new();
    for (name, first) in [("a.mov", 0), ("b.mov", 25)] {
        let t = format!("(t+{})", first / 25);
        Clip {
            frames: 25,
            first,
            sound: Some(&format!("aevalsrc=0.5*sin(2*PI*(200+20*{t})*{t}):s=48000")),
            encoding: "-c:v libx264 -crf 12 -pix_fmt yuv420p -c:a pcm_s16le",
            ..Clip::PLAIN
        }
        .write(&folder, name);
    }
    folder.write("list.m3u", "a.mov\ngone.mov\nb.mov");
    let whole = [folder.samples("a.mov"), folder.samples("b.mov")].concat();
    (folder, whole)
}

#[test]
fn the_join_loses_no_frame_and_no_sample_even_over_a_bad_item() {
    let (folder, whole) = halves();
    let numbers = Vec::from_iter(folder.series("list.m3u").iter().map(frame_number));
    assert_eq!(numbers, Vec::from_iter(0..50));
    let sound = folder.sound("list.m3u");
    assert_eq!(sound.len(), whole.len());
    let error = sound
        .iter()
        .zip(&whole)
        .skip(240)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f32::max);
    assert!(error < 0.01, "{error}");

    let ran = folder.kinomat("run list.m3u").succeeded();
    assert_eq!(items(&ran), [0, 2]);
    assert_eq!(ran.events("playback:frame")[25]["clock"], 1.0);
    assert_eq!(ran.events("player:error")[0]["data"]["fatal"], false);
    assert_eq!(ran.events("playlist:end").len(), 1);
    assert_eq!(ran.stderr, "warning: gone.mov: there is no such file\n");
    assert_eq!(ran.stdout, folder.kinomat("run list.m3u").stdout);
}

#[test]
fn the_join_is_not_heard_on_a_sound_card() {
    let (folder, _) = halves();
    let (desktop, speakers) = (Desktop::new(&folder), Speakers::new(&folder));
    // A busy machine can starve the card anywhere, so one clean pass is asked for.
    eventually("a pass without a gap", || {
        let from = speakers.heard().len();
        desktop
            .run("a.mov b.mov --size 160x90 --no-controls --exit-at-end")
            .succeeded();
        let heard = speakers.heard().split_off(from);
        let start = heard.iter().position(|it| it.abs() > 0.3)?;
        let join = heard.get(start + 36_000..start + 60_000)?;
        let is_smooth = join.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.03);
        (is_smooth
            && join
                .chunks(240)
                .all(|it| it.iter().any(|it| it.abs() > 0.4)))
        .then_some(())
    });
}

#[test]
fn each_mode_has_its_order() {
    let folder = three();
    let order = |mode, count| {
        items(&run(
            &folder,
            &format!("Do(SetPlaylistMode({mode})), {}", NEXT.repeat(count)),
        ))
    };
    assert_eq!(order("Repeat", 4), [0, 1, 2, 0, 1]);
    assert_eq!(order("RepeatOne", 2), [0, 0, 0]);
    let manual = r#"Do(SetPlaylistMode(Manual)), WaitFor("playback:ended"), Wait(2), Expect("player.ended"), Do(PlaylistNext), Expect("player.playing")"#;
    assert_eq!(items(&run(&folder, manual)), [0, 1]);

    folder.write("list.m3u", "a.mp4\n".repeat(12));
    let ran = run(
        &folder,
        r#"Do(SetPlaylistMode(Shuffle)), Do(PlaylistJump(5)), Do(PlaylistAdd("b.mp4")), WaitFor("playlist:end")"#,
    );
    let mut order = items(&ran);
    assert!(order[..2] == [0, 5] && !order[2..].is_sorted(), "{order:?}");
    order.sort_unstable();
    assert_eq!(order, Vec::from_iter(0..13));
}

#[test]
fn items_are_added_removed_and_cleared_while_it_plays() {
    let folder = three();
    let ran = run(
        &folder,
        r#"Do(Pause), Do(PlaylistAdd("c.mp4", 0)), Do(PlaylistRemove(2)), Do(PlaylistNext), Expect("player.paused"),
        Do(PlaylistRemove(2)), Do(PlaylistPrevious), Do(PlaylistPrevious), Do(PlaylistJump(9)), Do(PlaylistClear)"#,
    );
    let sources = Vec::from_iter(
        ran.events("source:change")
            .iter()
            .map(|it| it["data"]["source"].clone()),
    );
    assert_eq!(sources, ["list.m3u", "a.mp4", "c.mp4", "a.mp4", "c.mp4"]);
    assert_eq!(items(&ran), [0, 2, 1, 0]);
    assert_eq!(ran.events("action:error").len(), 2);
    assert_eq!(
        ran.events("playlist:change").pop().unwrap()["data"]["count"],
        0
    );
}

#[test]
fn an_item_remembers_where_it_was_left_until_it_ends() {
    let folder = three();
    folder.write(
        "b.ron",
        r#"Project(version: 1, video: "b.mp4", variables: {"n": 0})"#,
    );
    folder.write("list.m3u", "a.mp4\nb.ron");
    run(
        &folder,
        r#"Do(Pause), Do(Seek("4f")), Do(PlaylistNext), Expect("player.frame == 0"), Do(Seek("7f")), Do(Add("n", 2)),
        Do(PlaylistPrevious), Expect("player.frame == 4"), Do(Play), WaitFor("playlist:item"),
        Expect("player.frame == 7 && vars.n == 2"), Do(Pause), Do(PlaylistPrevious), Expect("player.frame == 0")"#,
    );
}

#[test]
fn a_projects_last_word_comes_before_the_next_item_and_its_parts_take_their_leave() {
    let folder = three();
    folder.write(
        "a.ron",
        r#"Project(version: 1, video: "a.mp4", scenes: [(id: "all")], objects: [(id: "o", track: [(at: 0, rect: (0, 0, 9, 9))])],
        rules: [(on: "playback:ended", then: [Alert("Done")]), (on: "player:ready", then: [PlaylistAdd("c.mp4")])])"#,
    );
    folder.write("list.m3u", "a.ron\nb.mp4");
    let ran = run(
        &folder,
        r#"WaitFor("dialog:show"), Wait(1), Expect("player.ended"), Key("Enter"), WaitFor("playlist:end")"#,
    );
    assert_eq!(items(&ran), [0, 1]);
    assert_eq!(
        ran.story("object:e"),
        ["object:enter o @0", "object:exit o @9"]
    );
    assert_eq!(ran.story("scene:ex"), ["scene:exit all @9"]);
    assert!(ran.stderr.contains("only the host or the viewer"));
}

#[test]
fn bad_items_are_skipped_in_both_directions_and_a_list_of_nothing_else_fails() {
    let folder = three();
    folder.write("junk.mp4", "junk");
    folder.write("typo.ron", "Project(version: 1, vidoe: 3)");
    folder.write(
        "list.m3u",
        "junk.mp4\na.mp4\ntypo.ron\nlist.m3u\nb.mp4\nrtsp://localhost/c.mp4",
    );
    let ran = run(
        &folder,
        &format!(
            r#"{NEXT}{NEXT}Do(PlaylistPrevious), Do(PlaylistJump(5)), WaitFor("playlist:end")"#
        ),
    );
    assert_eq!(items(&ran), [1, 4, 1, 4]);
    for name in ["junk.mp4", "typo.ron", "list.m3u", "c.mp4"] {
        assert!(ran.stderr.contains(name), "{}", ran.stderr);
    }
    folder.write("list.m3u", "junk.mp4\ngone.mp4");
    folder
        .kinomat("run list.m3u")
        .failed_with(2, &["junk.mp4", "gone.mp4"]);
    folder.write("list.m3u", "#EXTM3U\n");
    folder
        .kinomat("run list.m3u")
        .failed_with(2, &["list.m3u", "nothing to play"]);
}

#[test]
fn a_list_from_another_system_reads_like_a_clean_one() {
    let folder = clips(&["a.mp4"]);
    folder.write(
        "Filme/Käse.mp4",
        std::fs::read(folder.path("a.mp4")).unwrap(),
    );
    let text = "\u{feff}#EXTM3U\r\n#EXTINF:1,Eins\r\nfilme\\KÄSE.MP4\r\n\r\n";
    folder.write(
        "LIST.TXT",
        Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)),
    );
    assert_eq!(
        folder.kinomat("run LIST.TXT").succeeded().frames().len(),
        10
    );
}

#[test]
fn of_ten_thousand_items_only_the_next_is_opened() {
    let folder = three();
    folder.write(
        "list.m3u",
        format!("a.mp4\nb.mp4\n{}", "c.mp4\n".repeat(9998)),
    );
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open("list.m3u --size 160x90 --paused");
    let is_open = |window: &crate::support::Window, name| {
        window
            .open_files()
            .contains(&folder.path(name).canonicalize().unwrap())
    };
    eventually("the next item", || is_open(&window, "b.mp4").then_some(()));
    assert!(!is_open(&window, "c.mp4"));
    window.focus();
    desktop.xdotool("key shift+n");
    assert_eq!(window.next("playlist:item")["data"]["count"], 10_000);
    eventually("the first item to be let go", || {
        (is_open(&window, "c.mp4") && !is_open(&window, "a.mp4")).then_some(())
    });
}
