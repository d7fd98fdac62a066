//! The kinds of DASH.

use kinomat::prelude::*;

use super::{
    H264, Nginx, RISING, TONE, Viewer, adaptation_set, assert_unbroken_tone, heard, ladder, read,
    write_clip, write_fragments,
};
use crate::support::{Clip, Folder};

const DASH: &str = "-f dash -seg_duration 1";

fn single_file(name: &str, kind: &str, base: &str) -> String {
    format!(
        r#"<MPD mediaPresentationDuration="PT4S"><Period><AdaptationSet mimeType="video/{kind}">
        <Representation id="1" bandwidth="1"><BaseURL>{name}</BaseURL>{base}</Representation>
        </AdaptationSet></Period></MPD>"#
    )
}

#[test]
fn every_way_of_naming_segments_plays_whole_and_seeks_exactly() {
    let folder = Folder::new();
    write_clip(&folder, 4, "", "clip.mp4");
    let kinds = [
        ("template", "-use_timeline 0"),
        ("timeline", ""),
        ("by-time", "-media_seg_name t$Time$.m4s"),
        ("list", "-use_template 0"),
        ("ranges", "-single_file 1"),
    ];
    for (name, options) in kinds {
        folder.write(&format!("{name}/.keep"), "");
        folder.ffmpeg(&format!(
            "-i clip.mp4 -c copy {DASH} {options} {name}/a.mpd"
        ));
    }
    folder.ffmpeg("-i clip.mp4 -c copy -movflags dash+global_sidx+frag_keyframe indexed.mp4");
    folder.write(
        "indexed.mpd",
        single_file("indexed.mp4", "mp4", "<SegmentBase/>"),
    );
    folder.ffmpeg(
        "-i clip.mp4 -c:v libvpx -deadline realtime -g 25 -keyint_min 25 -dash 1 cued.webm",
    );
    folder.ffmpeg("-f webm_dash_manifest -i cued.webm -c copy -map 0 -f webm_dash_manifest -adaptation_sets id=0,streams=0 cued.mpd");

    let nginx = Nginx::new(&folder);
    let names = kinds.map(|(name, _)| format!("{name}/a.mpd"));
    for name in names
        .iter()
        .map(String::as_str)
        .chain(["indexed.mpd", "cued.mpd"])
    {
        println!("{name}");
        let mut viewer = Viewer::stepped(&nginx.url(name));
        viewer.seeks_exactly(&[63, 24, 25]);
        viewer.plays_through(100);
        Viewer::stepped(&folder.path(name).display().to_string()).seeks_exactly(&[99]);
    }
    // Each single file was fetched in parts, by its index.
    let log = read(&folder, "access.log");
    assert!(
        ["indexed.mp4", "cued.webm"]
            .iter()
            .all(|it| log.matches(&format!("{it} HTTP/1.1\" 206")).count() >= 5)
    );
}

#[test]
fn periods_follow_each_other_without_a_gap() {
    let folder = Folder::new();
    // The second period starts 1.2 s into its media, and the first ends within a segment.
    for (name, first, size) in [("one", 0, "320x180"), ("two", 10, "640x360")] {
        folder.write(&format!("{name}/.keep"), "");
        let encoding = &format!("{H264} -s {size} {DASH} -use_timeline 0");
        Clip {
            frames: 75,
            first,
            sound: Some(TONE),
            encoding,
            ..Clip::PLAIN
        }
        .write(&folder, &format!("{name}/a.mpd"));
    }
    let period = |name: &str, seconds: f64, offset: u32| {
        let set = |kind: &str, id: u32| {
            format!(
                r#"<AdaptationSet mimeType="{kind}/mp4"><SegmentTemplate timescale="1000" presentationTimeOffset="{offset}"
            initialization="init-stream{id}.m4s" media="chunk-stream$RepresentationID$-$Number%05d$.m4s">
            <SegmentTimeline><S t="0" d="1000" r="2"/></SegmentTimeline></SegmentTemplate>
            <Representation id="{id}" bandwidth="9"/></AdaptationSet>"#
            )
        };
        format!(
            r#"<Period duration="PT{seconds}S"><BaseURL>{name}/</BaseURL>{}{}</Period>"#,
            set("video", 0),
            set("audio", 1)
        )
    };
    folder.write(
        "show.mpd",
        format!(
            "<MPD>{}{}</MPD>",
            period("one", 1.6, 0),
            period("two", 1.8, 1200)
        ),
    );
    let nginx = Nginx::new(&folder);
    let mut viewer = Viewer::stepped(&nginx.url("show.mpd"));
    viewer.seeks_exactly(&[70, 39, 40, 41]);
    viewer.plays_through(85);
    let samples = folder.sound("show.mpd --size 32x18");
    assert_unbroken_tone(&samples[4_000..76_000]);
    assert_unbroken_tone(&samples[80_000..160_000]);
}

#[test]
fn probe_lists_the_levels_and_objects_stay_put_on_each() {
    let folder = Folder::new();
    write_clip(
        &folder,
        2,
        &format!("{} {DASH} -adaptation_sets id=0,streams=v", ladder()),
        "a.mpd",
    );
    let nginx = Nginx::new(&folder);
    let probed = folder
        .kinomat(&format!("probe {}", nginx.url("a.mpd")))
        .succeeded()
        .stdout;
    assert!(
        [
            "640x360\n",
            "frames      50",
            "level 0     160x90, 100 kbit/s"
        ]
        .iter()
        .all(|it| probed.contains(it)),
        "{probed}"
    );

    // The red box of frame 10, in the pixels of the top level.
    folder.write("scene.ron", r##"Project(version: 1, video: "a.mpd", objects: [(id: "box", track: [(at: 0, rect: (80, 160, 80, 80))])],
        layers: [(id: "ui", overlays: [(id: "cover", place: Object("box", Over), content: Panel((fill: "#00ff00", radius: 0)))])])"##);
    folder.steps(
        r#"Do(Pause), Do(Seek("10f")), Do(SetQuality(0)), Wait(0.2), Expect("player.frame == 10")"#,
    );
    let frames = folder.series(&format!("{} --input steps.ron", nginx.url("scene.ron")));
    let last = frames.last().unwrap();
    assert_eq!(last.dimensions(), (640, 360));
    let is_red = |it: &&image::Rgba<u8>| it[0] > 200 && it[1] < 50;
    assert!(last[(120, 200)][1] > 200 && last.pixels().filter(is_red).count() < 80);
    assert!(read(&folder, "access.log").contains("chunk-stream0"));
}

#[test]
fn drm_and_damage_are_refused_with_the_reason() {
    let folder = Folder::new();
    let nginx = Nginx::new(&folder);
    let widevine =
        r#"<ContentProtection schemeIdUri="urn:uuid:EDEF8BA9-79D6-4ACE-A3C8-27DCD51D21ED"/>"#;
    let endless = r#"<SegmentTemplate media="$Number$" timescale="1000000" duration="1"/>"#;
    for (text, kind, words) in [
        (
            single_file("a.mp4", "mp4", widevine),
            "unsupported",
            "DRM (Widevine)",
        ),
        (
            single_file("a.mp4", "mp4", endless),
            "unsupported",
            "limit of 200000 segments",
        ),
        (single_file("a.mp4", "mp4", ""), "not_found", "a.mp4"),
        (
            single_file("a.mp4", "mp4", "")[..90].into(),
            "decode",
            "not a valid DASH manifest",
        ),
        (
            format!("<MPD>{}", "<Period>".repeat(9000)),
            "unsupported",
            "nesting",
        ),
        ("<MPD/>".into(), "decode", "no period"),
    ] {
        folder.write("bad.mpd", text);
        Viewer::of_player(VideoPlayer::new(nginx.url("bad.mpd")), |_| {})
            .fails_with(kind, &[words]);
    }
}

#[test]
fn a_list_honours_its_offset_and_a_period_ends_when_the_manifest_says() {
    let folder = Folder::new();
    write_fragments(&folder, "m", 4, RISING);
    let urls =
        String::from_iter((3..5).map(|it| format!(r#"<SegmentURL media="m/video-{it}.m4s"/>"#)));
    for timing in [
        r#"duration="10">"#,
        r#"><SegmentTimeline><S t="20" d="10" r="1"/></SegmentTimeline>"#,
    ] {
        let period = |seconds: &str| {
            format!(
                r#"<Period duration="PT{seconds}S"><AdaptationSet mimeType="video/mp4"><Representation>
            <SegmentList timescale="10" presentationTimeOffset="20" {timing}<Initialization sourceURL="m/video-0.m4s"/>{urls}</SegmentList>
            </Representation></AdaptationSet></Period>"#
            )
        };
        folder.write(
            "a.mpd",
            format!("<MPD>{}{}</MPD>", period("2"), period("1.4")),
        );
        assert_eq!(
            folder.kinomat("run a.mpd").succeeded().frames(),
            Vec::from_iter(0..85)
        );
        let mut viewer = Viewer::stepped(&folder.path("a.mpd").display().to_string());
        for (seconds, picture) in [(0.0, 50), (1.96, 99), (2.0, 50), (9.0, 84)] {
            viewer.seek(seconds);
            assert_eq!(viewer.picture(), picture, "at {seconds}");
        }
    }
}

#[test]
fn the_sound_keeps_its_language_and_role_across_periods() {
    let folder = Folder::new();
    for (name, pitch) in [("main", 300), ("told", 500), ("german", 700)] {
        write_fragments(&folder, name, 1, &format!("sine={pitch}:r=48000"));
    }
    let video = adaptation_set("main", "video", "", "");
    let audio = |name: &str, language: &str, role: &str| {
        let set = adaptation_set(name, "audio", &format!(r#"lang="{language}""#), role);
        set.replace(&format!(r#"id="{name}""#), r#"id="a""#)
    };
    let (main, told) = (r#"<Role value="main"/>"#, r#"<Role value="commentary"/>"#);
    let periods = [
        [
            audio("told", "en", told),
            audio("main", "en", ""),
            audio("german", "de", ""),
        ],
        [
            audio("german", "ger", main),
            audio("main", "en-GB", main),
            audio("told", "eng", told),
        ],
        [
            audio("told", "fr", told),
            audio("main", "fr", main),
            String::new(),
        ],
    ];
    let periods =
        periods.map(|it| format!(r#"<Period duration="PT1S">{video}{}</Period>"#, it.concat()));
    folder.write("a.mpd", format!("<MPD>{}</MPD>", periods.concat()));
    assert_eq!(heard(&folder, "a.mpd"), [300, 300, 300]);
    for (track, expected) in [(0, [500, 500, 500]), (2, [700, 700, 300])] {
        folder.steps(&format!(
            r#"Do(SelectTrack(Audio, {track})), WaitFor("playback:ended")"#
        ));
        assert_eq!(heard(&folder, "a.mpd --input steps.ron"), expected);
    }
}

#[test]
fn only_an_attribute_that_is_used_can_get_a_manifest_refused() {
    let folder = Folder::new();
    write_fragments(&folder, "m", 1, RISING);
    let unused = r#"segmentAlignment="2" startWithSAP="x" maxPlayoutRate="" id="one" x:y="&""#;
    let set = adaptation_set(
        "m",
        "video",
        unused,
        "<Resync dT='-1'/><Unknown><Period/></Unknown>",
    );
    let manifest = format!(
        r#"<d:MPD minBufferTime="?" publishTime="now"><Period duration="P0Y0M0DT0H0M1.0S">{set}</Period></d:MPD>"#
    );
    folder.write("a.mpd", &manifest);
    assert_eq!(folder.kinomat("run a.mpd").succeeded().frames().len(), 25);
    folder.write(
        "a.mpd",
        manifest.replace(r#"duration="1""#, r#"duration="one""#),
    );
    (folder.kinomat("run a.mpd")).failed_with(
        2,
        &[
            "a.mpd",
            r#""one" is no valid `duration` of a `SegmentTemplate`"#,
        ],
    );
}
