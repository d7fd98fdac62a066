//! The exact list of what an ad's servers are told.

use serde_json::json;

use super::*;
use crate::support::Answer;

#[test]
fn a_full_play_calls_each_tracker_once_and_when_it_is_due() {
    let studio = Studio::new();
    let offsets = [
        ("00:00:00.400", "early"),
        ("90%", "late"),
        ("00:00:09", "never"),
    ];
    let progress = offsets.map(|(offset, name)| {
        format!(
            "<Tracking event=\"progress\" offset=\"{offset}\">/t/a/{name}?[ADPLAYHEAD]</Tracking>"
        )
    });
    let ad = inline("a", "ad.mp4").replace(
        "<TrackingEvents>",
        &format!("<TrackingEvents>{}", progress.concat()),
    );
    let ran = studio.run(&format!("--preroll {}", studio.tag("a.xml", &[ad])), "");
    let expected = "impression creativeView start early?00%3A00%3A00.400 firstQuartile midpoint \
        thirdQuartile late?00%3A00%3A01.800 complete";
    assert_eq!(studio.beacons(), calls(&["a"], expected));
    assert_eq!(
        ran.story("ad:"),
        [
            "ad:loaded a @0",
            "ad:impression a @0",
            "ad:start a @0",
            "ad:quartile a @13",
            "ad:quartile a @25",
            "ad:progress a @25",
            "ad:quartile a @38",
            "ad:complete a @49",
            "ad:break_end a @49",
        ]
    );
    assert_eq!(
        ran.events("ad:quartile")[2]["data"],
        json!({"id": "a", "pod_index": 0, "pod_total": 1, "quartile": 3})
    );
    assert_eq!(runs(&ran), "0-49 0-49");
    assert_eq!(ran.stderr, "");
    assert_eq!(
        studio
            .run(&format!("--preroll {}", studio.server.url("a.xml")), "")
            .stdout,
        ran.stdout
    );
}

#[test]
fn a_skip_waits_for_its_offset_and_ends_the_ad() {
    for offset in ["00:00:00.600", "30%"] {
        let studio = Studio::new();
        let tag = studio.tag("a.xml", &[skippable(inline("a", "ad.mp4"), offset)]);
        let ran = studio.run(
            &format!("--preroll {tag}"),
            r#"Wait(0.4), ClickOn("skip_ad"), Do(SkipAd), Expect("player.ad.id == \"a\""),
            Wait(0.2), ClickOn("skip_ad"), WaitFor("playback:ended")"#,
        );
        assert_eq!(
            studio.beacons(),
            calls(&["a"], &format!("{BEGINNING} firstQuartile skip"))
        );
        let refusals = Vec::from_iter(
            ran.events("playback:restricted")
                .into_iter()
                .map(|it| it["data"].clone()),
        );
        assert_eq!(refusals, vec![json!({"action": "skip_ad", "by": "ad"}); 2]);
        assert_eq!(runs(&ran), "0-17 0-49");
    }
}

#[test]
fn clicks_pauses_and_mutes_are_told_each_time() {
    let studio = Studio::new();
    let tag = studio.tag("a.xml", &[inline("a", "ad.mp4")]);
    let ran = studio.run(
        &format!("--preroll {tag}"),
        r#"Click(160, 90), Key("Space"), Wait(3), Key("Space"), Key("M"), Do(SetVolume(0)), Key("M"),
        Do(SetVolume(1)), Key("Tab"), Key("Enter"), Do(Pause), Do(Pause), RightClick(160, 90), Do(SkipAd)"#,
    );
    let told = format!("{BEGINNING} click pause resume mute unmute click pause");
    assert_eq!(studio.beacons(), calls(&["a"], &told));
    for event in ["ad:click", "action:open_url"] {
        let urls = Vec::from_iter(
            ran.events(event)
                .into_iter()
                .map(|it| it["data"]["url"].clone()),
        );
        assert_eq!(urls, ["https://shop.example/lamp"; 2]);
    }
    let counts =
        ["ad:pause", "ad:resume", "ad:mute", "ad:unmute", "ad:skip"].map(|it| ran.events(it).len());
    assert_eq!(counts, [2, 1, 1, 1, 0]);
}

#[test]
fn a_link_that_is_no_web_address_is_neither_opened_nor_counted() {
    let studio = Studio::new();
    let ad = inline("a", "ad.mp4").replace("https://shop.example/lamp", "steam://run/1");
    let ran = studio.run(
        &format!("--preroll {}", studio.tag("a.xml", &[ad])),
        "Click(160, 90)",
    );
    assert_eq!(studio.beacons(), calls(&["a"], BEGINNING));
    assert!(ran.events("action:open_url").is_empty());
}

#[test]
fn a_pod_plays_in_the_order_of_its_sequence() {
    let studio = Studio::new();
    let ads = [
        in_pod(inline("c", "short.mp4"), 7),
        inline("spare", "short.mp4"),
        in_pod(inline("a", "short.mp4"), 1),
        in_pod(skippable(inline("b", "ad.mp4"), "0%"), 2),
    ];
    let steps = r#"WaitFor("ad:complete"), ClickOn("skip_ad"), WaitFor("playback:ended")"#;
    let ran = studio.run(&format!("--preroll {}", studio.tag("pod.xml", &ads)), steps);
    let skipped = calls(&["b"], &format!("{BEGINNING} skip"));
    assert_eq!(
        studio.beacons(),
        [calls(&["a"], WHOLE), skipped, calls(&["c"], WHOLE)].concat()
    );
    assert_eq!(runs(&ran), "0-4 0-0 0-4 0-49");
    assert_eq!(
        ran.events("ad:start")[1]["data"],
        json!({"id": "b", "pod_index": 1, "pod_total": 3})
    );
    assert_eq!(ran.story("ad:break_end"), ["ad:break_end c @4"]);
}

#[test]
fn five_wrappers_all_hear_of_the_ad_and_a_sixth_is_an_error() {
    let studio = Studio::new();
    studio.tag("0.xml", &[inline("a", "short.mp4")]);
    for depth in 1..=6 {
        let to = format!("{}.xml?n=[CACHEBUSTING]", depth - 1);
        studio.tag(
            &format!("{depth}.xml"),
            &[wrapper(&format!("w{depth}"), &to)],
        );
    }
    studio.run(&format!("--preroll {}", studio.server.url("5.xml")), "");
    let whole = calls(&["w5", "w4", "w3", "w2", "w1", "a"], WHOLE);
    assert_eq!(studio.beacons(), whole);
    let asked = studio
        .server
        .requests()
        .into_iter()
        .find_map(|it| it.path.strip_prefix("0.xml?n=")?.parse().ok());
    assert!(matches!(asked, Some(10_000_000..100_000_000)));

    let ran = studio.run(&format!("--preroll {}", studio.server.url("6.xml")), "");
    let errors = calls(&["w6", "w5", "w4", "w3", "w2", "w1"], "error?302");
    assert_eq!(studio.beacons(), [whole, errors].concat());
    assert_eq!(runs(&ran), "0-49");
}

#[test]
fn a_wrapper_gives_a_whole_pod_only_if_it_says_so() {
    let studio = Studio::new();
    studio.tag(
        "pod.xml",
        &[1, 2].map(|it| in_pod(inline(&format!("a{it}"), "short.mp4"), it)),
    );
    let open = wrapper("w", "pod.xml").replace("<Wrapper>", "<Wrapper allowMultipleAds=\"true\">");
    let ads_of =
        |ad| started(&studio.run(&format!("--preroll {}", studio.tag("w.xml", &[ad])), ""));
    assert_eq!(ads_of(open), ["a1", "a2"]);
    assert_eq!(ads_of(wrapper("w", "pod.xml")), ["a1"]);
}

#[test]
fn do_not_track_calls_no_tracker_and_ad_servers_get_no_credentials() {
    let studio = Studio::new();
    let tag = studio.tag(
        "a.xml",
        &[inline("broken", "gone.mp4"), inline("a", "short.mp4")],
    );
    let flags = "--prefer do-not-track --header Authorization:secret --header X-Key:secret";
    let ran = studio.run(
        &format!("--preroll {tag}?limit=[LIMITADTRACKING] {flags}"),
        "Click(160, 90), Wait(1)",
    );
    assert_eq!(started(&ran), ["a"]);
    assert_eq!(studio.beacons(), [""; 0]);
    assert_eq!(studio.server.count("a.xml?limit=1"), 1);
    assert!(
        studio
            .server
            .requests()
            .iter()
            .all(|it| !it.head.contains("secret"))
    );
}

#[test]
fn a_tracker_that_never_answers_holds_up_neither_the_others_nor_the_exit() {
    let studio = Studio::new();
    studio.folder.write("t/a/impression", "a pixel");
    studio.server.answer(|request| match &*request.path {
        "t/a/impression" => Answer::StallAfter(0),
        "t/a/start" => Answer::Status(503),
        _ => Answer::File,
    });
    studio.run(&format!("--postroll {}", studio.short("a")), "");
    let [mut called, mut expected] = [studio.beacons(), calls(&["a"], WHOLE)];
    called.sort();
    expected.sort();
    assert_eq!(called, expected);
}

#[test]
fn many_silent_trackers_lose_no_beacon() {
    let studio = Studio::new();
    studio.folder.write("t/slow", "a pixel");
    studio
        .server
        .answer(|request| match request.path.starts_with("t/slow") {
            true => Answer::StallAfter(0),
            false => Answer::File,
        });
    let slow: String = (0..40)
        .map(|it| format!("<Impression>/t/slow?{it}</Impression>"))
        .collect();
    let ad = inline("a", "short.mp4").replace("<InLine>", &format!("<InLine>{slow}"));
    studio.run(&format!("--postroll {}", studio.tag("a.xml", &[ad])), "");
    assert_eq!(
        [
            studio.server.count("t/slow"),
            studio.server.count("t/a/complete")
        ],
        [40, 1]
    );
}

#[test]
fn the_next_media_file_stands_in_and_a_program_never_does() {
    let studio = Studio::new();
    studio.folder.write("broken.mp4", "not a video");
    let files = r#"<MediaFiles>
        <InteractiveCreativeFile type="video/mp4">ad.mp4</InteractiveCreativeFile>
        <MediaFile type="video/mp4" bitrate="90000">gone.mp4</MediaFile>
        <MediaFile type="video/mp4" bitrate="90001">broken.mp4</MediaFile>
        <MediaFile type="video/mp4" bitrate="90002">short.mp4</MediaFile>
    </MediaFiles>"#;
    let pod = [
        in_pod(inline("b", "short.mp4"), 1),
        in_pod(ad("InLine", "a", "", files), 0),
    ];
    studio.run(&format!("--preroll {}", studio.tag("pod.xml", &pod)), "");
    assert_eq!(
        studio.beacons(),
        [calls(&["a"], WHOLE), calls(&["b"], WHOLE)].concat()
    );
    assert_eq!(studio.server.count("ad.mp4"), 0);
}

#[test]
fn the_media_file_fits_the_player() {
    let studio = Studio::new();
    let files = [
        ("small", 160, 100),
        ("right", 320, 500),
        ("heavy", 320, 9000),
        ("large", 1280, 1500),
    ]
    .map(|(name, width, bitrate)| {
        let facts = format!(
            "width=\"{width}\" height=\"{}\" bitrate=\"{bitrate}\"",
            width * 9 / 16
        );
        format!("<MediaFile type=\"video/mp4\" {facts}>short.mp4?{name}</MediaFile>")
    });
    let ad = ad(
        "InLine",
        "a",
        "",
        &format!("<MediaFiles>{}</MediaFiles>", files.concat()),
    );
    studio.run(&format!("--preroll {}", studio.tag("a.xml", &[ad])), "");
    assert!(studio.server.count("short.mp4?right") > 0);
    assert_eq!(
        studio.server.count("short.mp4?right"),
        studio.server.count("short.mp4")
    );
}
