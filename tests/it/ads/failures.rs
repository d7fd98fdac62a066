//! Ads that come to nothing, after which the content plays whole.

use super::*;
use crate::support::Answer;

/// Asserts the codes that a preroll raises, and that all the content is shown.
#[track_caller]
fn assert_fails(studio: &Studio, flags: &str, codes: &[u64]) -> Ran {
    let ran = studio.run(flags, "");
    let code = |event: serde_json::Value| event["data"]["code"].as_u64().unwrap();
    assert_eq!(
        Vec::from_iter(ran.events("ad:error").into_iter().map(code)),
        codes,
        "{}",
        ran.stderr
    );
    assert!(runs(&ran).ends_with("0-49"), "{}", runs(&ran));
    assert_eq!(ran.story("player:error"), [""; 0]);
    assert_eq!(ran.story("playback:ended").len(), 1);
    ran
}

#[test]
fn a_bad_response_gives_its_code_to_the_host_and_to_the_wrapper() {
    let empty = "<VAST version=\"3.0\"><Error>/t/root/error?[ERRORCODE]</Error></VAST>";
    for (response, code) in [
        (Some("<VAST version=\"3.0\"><Ad>"), 100),
        (Some("<html></html>"), 101),
        (Some("<VAST version=\"9.0\"/>"), 102),
        (Some(empty), 303),
        (Some(""), 303),
        (None, 301),
    ] {
        let studio = Studio::new();
        (response.into_iter()).for_each(|text| studio.folder.write("bad.xml", text));
        let tag = studio.tag("w.xml", &[wrapper("w", "bad.xml?key=secret")]);
        let ran = assert_fails(&studio, &format!("--preroll {tag}"), &[code]);
        let told: &[_] = if response == Some(empty) {
            &["w", "root"]
        } else {
            &["w"]
        };
        assert_eq!(studio.beacons(), calls(told, &format!("error?{code}")));
        assert!(
            ran.stderr.contains("bad.xml") && !ran.stderr.contains("secret"),
            "{}",
            ran.stderr
        );
        assert_eq!(runs(&ran), "0-49");
    }
}

#[test]
fn bad_media_gives_its_code() {
    let vpaid = inline("a", "ad.js").replace(
        "\"video/mp4\"",
        "\"application/javascript\" apiFramework=\"VPAID\"",
    );
    let banner = inline("a", "").replace("Linear>", "NonLinearAds>");
    let studio = Studio::new();
    studio.folder.write("noise.mp4", [7; 5000]);
    studio
        .folder
        .write("page.mp4", "<!DOCTYPE html><html></html>");
    let local = format!("file://{}", studio.folder.path("short.mp4").display());
    let mut told = Vec::new();
    for (ad, code) in [
        (vpaid, 403),
        (banner, 201),
        (inline("a", "gone.mp4"), 401),
        (inline("a", "noise.mp4"), 405),
        (inline("a", "page.mp4"), 405),
        (inline("a", &local), 403),
    ] {
        assert_fails(
            &studio,
            &format!("--preroll {}", studio.tag("a.xml", &[ad])),
            &[code],
        );
        told.push(format!("a/error?{code}"));
        assert_eq!(studio.beacons(), told);
    }
    assert_eq!(studio.server.count("ad.js"), 0);
}

#[test]
fn an_ad_that_breaks_off_is_an_error_and_not_complete() {
    let studio = Studio::new();
    let whole = fs::read(studio.folder.path("ad.mp4")).unwrap();
    studio.folder.write("cut.mp4", &whole[..whole.len() / 2]);
    let tag = studio.tag("a.xml", &[inline("a", "cut.mp4")]);
    assert_fails(&studio, &format!("--preroll {tag}"), &[405]);
    let beacons = studio.beacons();
    assert_eq!(beacons[..3], calls(&["a"], BEGINNING));
    assert_eq!(beacons.last().unwrap(), "a/error?405");
    assert!(!beacons.contains(&"a/complete".into()));
}

#[test]
fn a_silent_or_dead_server_is_given_up() {
    let studio = Studio::new();
    let (slow_tag, slow_media) = (
        studio.short("slow"),
        studio.tag("a.xml", &[inline("a", "ad.mp4")]),
    );
    studio.server.answer(|request| match &*request.path {
        "slow.xml" => Answer::StallAfter(10),
        "ad.mp4" => Answer::StallAfter(9000),
        _ => Answer::File,
    });
    assert_fails(
        &studio,
        &format!("--preroll {slow_tag} --ad-timeout 0.3"),
        &[301],
    );
    assert_fails(
        &studio,
        &format!("--preroll {slow_media} --ad-timeout 2"),
        &[402],
    );
    assert_eq!(studio.beacons(), ["a/error?402"]);

    studio.server.answer(|_| Answer::NotHttp);
    let flags = format!("--preroll {slow_tag} --midroll 1={slow_tag} --postroll gone.xml");
    assert_eq!(runs(&assert_fails(&studio, &flags, &[301; 3])), "0-49");
}

#[test]
fn a_stand_alone_ad_takes_the_place_of_one_that_fails() {
    let studio = Studio::new();
    studio.tag("empty.xml", &[]);
    let is_final =
        wrapper("final", "empty.xml").replace("<Wrapper>", "<Wrapper fallbackOnNoAd=\"false\">");
    let ads = [
        in_pod(is_final, 1),
        in_pod(inline("gone", "gone.mp4"), 2),
        in_pod(inline("last", "short.mp4"), 3),
        wrapper("dry", "empty.xml"),
        inline("spare", "short.mp4"),
        inline("unused", "short.mp4"),
    ];
    let ran = assert_fails(
        &studio,
        &format!("--preroll {}", studio.tag("pod.xml", &ads)),
        &[303, 401, 303],
    );
    let errors = ["final/error?303", "gone/error?401", "dry/error?303"].map(String::from);
    assert_eq!(
        studio.beacons(),
        [
            errors.into(),
            calls(&["spare"], WHOLE),
            calls(&["last"], WHOLE)
        ]
        .concat()
    );
    assert_eq!(ran.events("ad:start")[0]["data"]["pod_total"], 2);
}

#[test]
fn wrappers_that_lead_to_themselves_come_to_an_end() {
    let studio = Studio::new();
    let ads = Vec::from_iter((1..=12).map(|it| in_pod(wrapper("w", "loop.xml"), it)));
    let ads = [ads
        .concat()
        .replace("<Wrapper>", "<Wrapper allowMultipleAds=\"true\">")];
    let ran = studio.run(
        &format!(
            "--preroll {} --prefer do-not-track",
            studio.tag("loop.xml", &ads)
        ),
        "",
    );
    assert_eq!(runs(&ran), "0-49");
    assert!(studio.server.count("loop.xml") <= 65);
}
