//! When breaks play, and what the content makes of them.

use serde_json::json;

use super::*;
use crate::support::{assert_spliced, frame_number};

const SAMPLES_A_FRAME: usize = 1920;

#[test]
fn no_join_loses_a_frame_or_a_sample() {
    let studio = Studio::new();
    let (folder, tag) = (&studio.folder, studio.short("a"));
    folder.ffmpeg("-i clip.mp4 -t 0.4 -c:v libx264 -crf 12 -c:a alac item.mp4");
    folder.write("list.m3u", "item.mp4\nitem.mp4\n");
    let arguments = format!("list.m3u --preroll {tag} --midroll 0.15={tag} --postroll {tag}");

    // The badge covers the lower part of the number.
    let number = |it: &image::RgbaImage| {
        frame_number(&image::imageops::crop_imm(it, 0, 0, 320, 36).to_image())
    };
    let shown = Vec::from_iter(folder.series(&arguments).iter().map(number));
    let item = [AD..AD + 5, 0..4, AD..AD + 5, 4..10, AD..AD + 5];
    assert_eq!(
        shown,
        Vec::from_iter([item.clone(), item].into_iter().flatten().flatten())
    );

    let (ad, content) = (folder.samples("short.mp4"), folder.samples("item.mp4"));
    let (before, after) = content[..10 * SAMPLES_A_FRAME].split_at(4 * SAMPLES_A_FRAME);
    let pieces = [&ad[..], before, &ad, after, &ad].repeat(2);
    assert_spliced(&folder.sound(&arguments), &pieces, 0.001);
}

#[test]
fn sound_alone_and_a_still_have_midrolls_too_and_ads_keep_their_speed() {
    let studio = Studio::new();
    let (folder, tag) = (&studio.folder, studio.short("a"));
    folder.ffmpeg("-i clip.mp4 -vn song.wav");
    let (ad, song) = (folder.samples("short.mp4"), folder.samples("song.wav"));
    let (before, after) = song.split_at(19 * SAMPLES_A_FRAME);
    let sound = folder.sound(&format!("song.wav --midroll 0.75={tag}"));
    assert_spliced(&sound, &[before, &ad, after], 0.001);

    folder.ffmpeg("-i clip.mp4 -frames:v 1 picture.png");
    let ran = folder
        .kinomat(&format!("run picture.png --midroll 2={tag}"))
        .succeeded();
    let clocks =
        ["ad:start", "ad:complete", "playback:ended"].map(|it| ran.events(it)[0]["clock"].clone());
    assert_eq!(clocks, [2.0, 2.2, 5.2]);

    let ran = studio.run(
        &format!("--midroll 1={tag}"),
        r#"Do(SetRate(2)), WaitFor("playback:ended")"#,
    );
    let clock = |name| ran.events(name)[0]["clock"].as_f64().unwrap();
    assert!((clock("ad:complete") - clock("ad:start") - 0.2).abs() < 1e-6);
}

#[test]
fn the_project_rests_and_sees_no_seam() {
    let studio = Studio::new();
    let fields = r#"
        variables: {"frames": 0, "heard": []},
        timers: [(id: "real", to: 1.5, clock: Real, running: true), (id: "media", to: 1.3, running: true)],
        objects: [(id: "box", track: [(at: 0, rect: (0, 0, 320, 180))])],
        layers: [(id: "ui", overlays: [(id: "note", during: (0, 1.8), content: Text("Note"))])],
        scenes: [(id: "one", end: 1), (id: "two", start: 1)],
        rules: [
            (on: "playback:frame", then: [Add("frames", 1)]),
            (on: "player:ready", then: [Delay(1.6, [Emit("late")])]),
            (on: "playback:play", then: [Emit("played")]),
            (at: 1, then: [Emit("cue")]),
            (key: "M", then: [Emit("key")]),
            (on: "ad:break_end", then: [AddItem("heard", "{{event.id}}")]),
        ],"#;
    let story = |ran: Ran| {
        let kinds = [
            "custom:",
            "timer:complete",
            "scene:",
            "object:",
            "overlay:",
            "source:resize",
            "playback:ended",
        ];
        kinds.map(|kind| ran.story(kind))
    };
    studio.folder.scene(fields);
    let without = story(studio.folder.run(r#"WaitFor("playback:ended")"#));

    studio
        .folder
        .ffmpeg("-i ad.mp4 -vf scale=640:480 -c:a copy large.mp4");
    let [pre, post] = ["pre", "post"].map(|id| studio.short(id));
    let mid = studio.tag("mid.xml", &[inline("mid", "large.mp4")]);
    let ads = format!(
        r#"ads: (preroll: "{pre}", midrolls: [(at: 1, tag: "{mid}")], postroll: "{post}")"#
    );
    studio.folder.scene(&format!("{fields} {ads}"));
    let ran = studio.folder.run(
        r#"WaitFor("ad:progress"), Key("M"), Expect("player.muted && vars.heard == [\"pre\"]"),
        WaitFor("playback:ended"), Expect("vars.frames == 50 && player.frame == 49"),
        Expect("vars.heard == [\"pre\", \"mid\", \"post\"]")"#,
    );
    assert_eq!(runs(&ran), "0-4 0-24 0-49 25-49 0-4");
    assert_eq!(ran.story("player:ready").len(), 1);
    assert_eq!(story(ran), without);
}

#[test]
fn the_viewer_cannot_seek_in_an_ad() {
    let studio = Studio::new();
    let tag = studio.tag("a.xml", &[inline("a", "ad.mp4")]);
    let steps =
        r#"Key("Right"), Key("."), Do(Seek(1)), Do(SetRange(1, 2)), WaitFor("playback:ended")"#;
    let ran = studio.run(&format!("--preroll {tag}"), steps);
    assert_eq!(ran.events("playback:restricted").len(), 4);
    assert_eq!(runs(&ran), "0-49 0-49");
}

#[test]
fn another_source_ends_the_break_and_has_its_own() {
    let studio = Studio::new();
    let tag = studio.tag("a.xml", &[inline("a", "ad.mp4")]);
    let steps = r#"Do(Load("short.mp4")), WaitFor("playback:ended")"#;
    let ran = studio.run(&format!("--preroll {tag}"), steps);
    assert_eq!(started(&ran), ["a", "a"]);
    assert_eq!(ran.events("ad:break_end").len(), 2);
}

#[test]
fn a_seek_past_several_midrolls_plays_the_last_and_none_plays_twice() {
    let studio = Studio::new();
    let flags = [("a", 0.4), ("b", 0.8), ("c", 1.2)]
        .map(|(id, at)| format!("--midroll {at}={}", studio.short(id)));
    let ran = studio.run(
        &flags.join(" "),
        r#"Do(Seek(1)), WaitFor("playback:seeked"), Expect("player.frame == 25"), Do(Seek(0.6)),
        WaitFor("playback:ended"), Do(Play), WaitFor("playback:ended")"#,
    );
    assert_eq!(started(&ran), ["b", "c", "a"]);
    assert_eq!(runs(&ran), "0-0 0-4 25-25 15-29 0-4 30-49 0-9 0-4 10-49");
}

#[test]
fn while_paused_a_break_waits_for_play() {
    let studio = Studio::new();
    let [pre, early, late] = ["pre", "early", "late"].map(|id| studio.short(id));
    let ran = studio.run(
        &format!("--preroll {pre} --midroll 0.4={early} --midroll 1.6={late}"),
        r#"Begin(paused: true), Wait(1), Expect("player.ad == ()"), Do(Play), WaitFor("ad:break_end"),
        Do(Pause), Do(Seek(1.8)), Do(Seek(1)), Expect("player.ad == ()"), Do(Play), WaitFor("playback:ended")"#,
    );
    assert_eq!(started(&ran), ["pre", "early", "late"]);
    assert_eq!(runs(&ran), "0-0 0-4 0-0 45-45 25-25 0-4 25-39 0-4 40-49");
}

#[test]
fn a_cut_goes_round_a_midroll_but_not_round_one_at_its_target() {
    let studio = Studio::new();
    let [skipped, met, post] = ["skipped", "met", "post"].map(|id| studio.short(id));
    studio.folder.scene(&format!(
        r#"scenes: [(id: "one", end: 0.4, then: GoTo("two")), (id: "two", start: 1.2, end: 1.4, then: End)],
        ads: (midrolls: [(at: 0.4, tag: "{skipped}"), (at: 1.2, tag: "{met}")], postroll: "{post}")"#
    ));
    let ran = studio.folder.kinomat("run scene.ron").succeeded();
    assert_eq!(started(&ran), ["met", "post"]);
    assert_eq!(runs(&ran), "0-9 0-4 30-34 0-4");
    assert_eq!(
        ran.story("scene:end"),
        ["scene:end one @9", "scene:end two @34"]
    );
}

#[test]
fn flags_replace_a_projects_breaks_and_a_pack_takes_its_own_along() {
    let studio = Studio::new();
    let folder = &studio.folder;
    folder.write(
        "house/short.mp4",
        fs::read(folder.path("short.mp4")).unwrap(),
    );
    studio.tag("house/own.xml", &[inline("own", "short.mp4")]);
    folder.scene(r#"ads: (preroll: "house/own.xml", postroll: "house/own.xml")"#);
    let ads = |arguments: &str| started(&folder.kinomat(&format!("run {arguments}")).succeeded());
    assert_eq!(
        ads(&format!("scene.ron --preroll {}", studio.short("given"))),
        ["given", "own"]
    );
    assert_eq!(ads("scene.ron --no-ads"), [""; 0]);
    assert_eq!(frame_number(&folder.still("scene.ron --at 1")), 25);

    folder.kinomat("pack scene.ron -o film.mp4").succeeded();
    fs::remove_dir_all(folder.path("house")).unwrap();
    assert_eq!(ads("film.mp4"), ["own", "own"]);

    folder.scene(r#"ads: (midrolls: [(at: 9, tag: "gone.xml")])"#);
    let checked = folder.kinomat("check scene.ron").succeeded();
    let said = [checked.stdout, checked.stderr].concat();
    assert!(
        said.contains("gone.xml: there is no such file") && said.contains("past the video's end"),
        "{said}"
    );
    folder
        .kinomat("run clip.mp4 --midroll https://ads.example")
        .failed_with(2, &["a time and a URL"]);
}

#[test]
fn a_save_and_a_reload_go_by_the_content() {
    let studio = Studio::new();
    let (pre, mid) = (
        studio.short("pre"),
        studio.tag("mid.xml", &[inline("mid", "ad.mp4")]),
    );
    studio.folder.scene(&format!(
        r#"ads: (preroll: "{pre}", midrolls: [(at: 1, tag: "{mid}")])"#
    ));
    studio.folder.steps(r#"WaitFor("ad:progress"), Wait(0.5)"#);
    studio
        .folder
        .kinomat("run scene.ron --input steps.ron --resume=save.json")
        .succeeded();
    let save: serde_json::Value =
        serde_json::from_slice(&fs::read(studio.folder.path("save.json")).unwrap()).unwrap();
    assert_eq!(save["position"]["time"], json!(0.96));

    let ran = studio
        .folder
        .run(r#"Wait(0.6), Do(Reload), WaitFor("project:reload"), WaitFor("playback:ended")"#);
    assert_eq!(started(&ran), ["pre", "mid"]);
}

#[test]
fn a_recording_replays_with_its_ads() {
    let studio = Studio::new();
    studio.tag("a.xml", &[skippable(inline("a", "ad.mp4"), "10%")]);
    let steps = r#"WaitFor("ad:quartile"), ClickOn("skip_ad"), Wait(0.3)"#;
    let recorded = studio.run("--midroll 10f=a.xml --record seen.ron", steps);
    let seen = fs::read_to_string(studio.folder.path("seen.ron")).unwrap();
    let command = seen
        .lines()
        .find_map(|it| it.strip_prefix("// Replay: kinomat "));
    let replayed = studio.folder.kinomat(command.unwrap()).succeeded();
    assert_eq!(replayed.story("ad:"), recorded.story("ad:"));
    assert_eq!(runs(&replayed), runs(&recorded));
}

#[test]
fn an_ad_shows_its_own_marks_and_none_of_the_projects() {
    let studio = Studio::new();
    let tag = studio.tag("a.xml", &[skippable(inline("a", "ad.mp4"), "50%")]);
    studio.folder.scene(&format!(
        r##"size: (3200, 1800), ads: (midrolls: [(at: 0.2, tag: "{tag}")]),
        layers: [(id: "ui", overlays: [(id: "patch", place: Rect(1400, 1300, 400, 400), content: Panel((fill: "#00ff00")))])]"##
    ));
    let still = |steps| {
        studio.folder.steps(steps);
        studio
            .folder
            .still("scene.ron --input steps.ron --size 1280x720")
    };
    let (during, after) = (still("Wait(0.6)"), still(r#"WaitFor("ad:break_end")"#));
    let is_green = |picture: &image::RgbaImage| picture[(640, 600)].0[..3] == [0, 255, 0];
    let has_plates = |picture: &image::RgbaImage| {
        [(34, 56), (1246, 56), (1246, 590)].map(|at| picture[at].0[0] < 40)
    };
    assert_eq!((is_green(&during), has_plates(&during)), (false, [true; 3]));
    assert_eq!(
        (
            is_green(&after),
            has_plates(&after)[2],
            frame_number(&after)
        ),
        (true, false, 5)
    );
}
