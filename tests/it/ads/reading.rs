//! Reading the responses of ad servers.

use kinomat::{
    MediaTime,
    vast::{Ad, Creative, ErrorCode, Linear, Macros, Offset, TrackingEvent, Vast, Viewport},
};

const ORIGIN: &str = "https://ads.example/tags/one?slot=1";

const INLINE: &str = r#"<Ad id="café"><InLine>
    <AdSystem>Server</AdSystem><AdTitle> Größe &amp; Côté </AdTitle>
    <Impression><![CDATA[
        https://t.example/seen?a=1&b=2
    ]]></Impression>
    <Impression/>
    <Error>/error?code=[ERRORCODE]</Error>
    <Creatives>
        <Creative><Linear>
            <TrackingEvents><Tracking event="start">https://t.example/vpaid</Tracking></TrackingEvents>
            <MediaFiles><MediaFile type="application/javascript">ad.js</MediaFile></MediaFiles>
        </Linear></Creative>
        <Creative><Linear skipoffset="25%">
            <Duration>00:00:20.500</Duration>
            <TrackingEvents>
                <Tracking event="start">https://t.example/start</Tracking>
                <Tracking event="progress" offset="00:00:03">https://t.example/3s</Tracking>
                <Tracking event="progress">https://t.example/never</Tracking>
                <Tracking event="closeLinear">//t.example/close</Tracking>
            </TrackingEvents>
            <VideoClicks>
                <ClickThrough>mailto:shop@shop.example</ClickThrough>
                <ClickTracking>https://t.example/click</ClickTracking>
            </VideoClicks>
            <MediaFiles>
                <MediaFile type="video/mp4">file:///home/viewer/private.mp4</MediaFile>
                <MediaFile type="video/MP4; codecs=avc1" width="640" height="360">ad.mp4</MediaFile>
            </MediaFiles>
        </Linear></Creative>
    </Creatives>
</InLine></Ad>"#;

fn response(ads: &str) -> String {
    format!("<VAST version=\"4.2\">{ads}</VAST>")
}

fn parse(ads: &str) -> Vast {
    Vast::parse(ORIGIN, response(ads)).unwrap()
}

fn linear(ad: &Ad) -> &Linear {
    match &ad.creative {
        Creative::Linear(linear) => linear,
        other => panic!("{other:?}"),
    }
}

fn with_files(files: &str) -> Linear {
    let linear_ad = format!(
        "<Ad><InLine><Creatives><Creative><Linear><MediaFiles>{files}</MediaFiles></Linear>\
         </Creative></Creatives></InLine></Ad>"
    );
    linear(&Vast::parse("ad.xml", response(&linear_ad)).unwrap().ads[0]).clone()
}

#[test]
fn an_inline_ad_has_the_trackers_of_the_creative_that_plays() {
    let ad = &parse(INLINE).ads[0];
    assert_eq!(ad.title.as_deref(), Some("Größe & Côté"));
    let trackers = ad.trackers.iter().map(|it| (it.event.clone(), &*it.url));
    let three_seconds = Offset::Time(MediaTime::from_millis(3000));
    assert_eq!(
        Vec::from_iter(trackers),
        [
            (TrackingEvent::Impression, "https://t.example/seen?a=1&b=2"),
            (
                TrackingEvent::Error,
                "https://ads.example/error?code=[ERRORCODE]"
            ),
            (TrackingEvent::Start, "https://t.example/start"),
            (
                TrackingEvent::Progress(three_seconds),
                "https://t.example/3s"
            ),
            (
                TrackingEvent::Other("closelinear".into()),
                "https://t.example/close"
            ),
            (TrackingEvent::Click, "https://t.example/click"),
        ]
    );
    let linear = linear(ad);
    let skip = (linear.skip_offset.unwrap()).time_in(linear.duration.unwrap());
    assert_eq!(skip, MediaTime::from_millis(5125));
    assert_eq!(
        linear.click_through.as_deref(),
        Some("mailto:shop@shop.example")
    );
    let [file] = &linear.media_files[..] else {
        panic!("a local file is on offer: {linear:?}");
    };
    assert_eq!(file.url, "https://ads.example/tags/ad.mp4");
    assert_eq!(file.mime_type.as_deref(), Some("video/mp4"));
}

#[test]
fn a_pod_is_in_sequence_order_and_a_wrapper_hands_down_its_trackers() {
    let wrapper = |id: &str, attributes: &str| {
        format!(
            r#"<Ad id="{id}" {attributes}><Wrapper followAdditionalWrappers="0">
                <VASTAdTagURI>next.xml</VASTAdTagURI><Impression>/{id}</Impression>
                <Creatives><Creative><Linear><TrackingEvents>
                    <Tracking event="start">/{id}/start</Tracking>
                </TrackingEvents></Linear></Creative></Creatives>
            </Wrapper></Ad>"#
        )
    };
    let ads = [("c", "sequence='10'"), ("spare", ""), ("a", "sequence='2'")];
    let vast = parse(&ads.map(|(id, place)| wrapper(id, place)).concat());
    let id = |ad: &Ad| ad.id.clone().unwrap();
    assert_eq!(Vec::from_iter(vast.pod().into_iter().map(id)), ["a", "c"]);
    assert_eq!(Vec::from_iter(vast.stand_alone().map(id)), ["spare"]);

    let Creative::Wrapper(link) = &vast.ads[0].creative else {
        panic!("{vast:?}");
    };
    assert_eq!(link.url, "https://ads.example/tags/next.xml");
    assert!(!link.follows_wrappers && !link.allows_multiple_ads);
    let ad = parse(INLINE).ads.remove(0).wrapped_in(&vast.ads[0]);
    assert_eq!(ad.sequence, Some(10));
    assert_eq!(
        Vec::from_iter(ad.urls(&TrackingEvent::Start)),
        ["https://ads.example/c/start", "https://t.example/start"]
    );
}

#[test]
fn the_media_file_suits_the_player_and_its_bandwidth() {
    let linear = with_files(
        r#"<MediaFile type="application/javascript" apiFramework="VPAID" width="1280" height="720">js</MediaFile>
        <MediaFile type="audio/mpeg" bitrate="64">sound</MediaFile>
        <MediaFile type="video/mp4" width="1920" height="1080" bitrate="6000">1080</MediaFile>
        <MediaFile type="video/mp4" width="1280" height="720" bitrate="1500">720 light</MediaFile>
        <MediaFile type="video/webm" width="1280" height="720" bitrate="2500">720</MediaFile>
        <MediaFile type="video/mp4" width="640" height="360" bitrate="700">360</MediaFile>"#,
    );
    for (viewport, expected) in [
        (Viewport::new(320, 180), "360"),
        (Viewport::new(1000, 600), "720"),
        (Viewport::new(600, 1200), "360"),
        (Viewport::new(3840, 2160), "1080"),
        (
            Viewport::new(1920, 1080).with_bandwidth(2_000_000),
            "720 light",
        ),
        (Viewport::new(1920, 1080).with_bandwidth(100_000), "360"),
    ] {
        let chosen = linear.media_file_for(viewport).unwrap();
        assert_eq!(chosen.url, expected, "{viewport:?}");
    }
}

#[test]
fn an_address_that_lacks_a_slash_does_not_look_like_a_file() {
    let ad = &parse(&INLINE.replace(">ad.mp4<", ">http:/cdn.example/ad.mp4<")).ads[0];
    assert_eq!(linear(ad).media_files[0].url, "http://cdn.example/ad.mp4");
}

#[test]
fn programs_are_declined() {
    for file in [
        r#"<MediaFile type="application/javascript" apiFramework="VPAID">ad</MediaFile>"#,
        r#"<MediaFile type="application/x-shockwave-flash">ad</MediaFile>"#,
        r#"<MediaFile>ad.SWF?video=a.mp4</MediaFile>"#,
        r#"<InteractiveCreativeFile type="text/html" apiFramework="SIMID">ad</InteractiveCreativeFile>"#,
    ] {
        let linear = with_files(file);
        let error = linear.media_file_for(Viewport::new(640, 360)).unwrap_err();
        assert_eq!(error.code, ErrorCode(403));
        assert!(error.message.contains("program"), "{file}: {error}");
    }
}

#[test]
fn macros_are_filled_in_and_encoded() {
    let macros = (Macros::new().with_error(ErrorCode::NO_AD))
        .with_playheads(
            MediaTime::from_millis(1500),
            MediaTime::from_millis(3_723_000),
        )
        .with("ASSETURI", "https://a.example/é [1]");
    assert_eq!(
        macros.expand("http://[::1]/?e=%5bErrorCode%5D&p=[ADPLAYHEAD],[CONTENTPLAYHEAD]&u=[ASSETURI]&i=[IFA]&s[domain]=[OWN]["),
        "http://[::1]/?e=303&p=00%3A00%3A01.500,01%3A02%3A03.000\
         &u=https%3A%2F%2Fa.example%2F%C3%A9%20%5B1%5D&i=-1&s[domain]=[OWN]["
    );
    let shape = |url: &str| {
        macros
            .expand(url)
            .replace(|it: char| it.is_ascii_digit(), "0")
    };
    assert_eq!(shape("[CACHEBUSTING] [random]"), "00000000 00000000");
    assert_eq!(shape("[TIMESTAMP]"), "0000-00-00T00%0A00%0A00.000Z");
}

#[test]
fn every_way_of_sending_a_response_reads_the_same() {
    let declared = |encoding: &str| {
        let declaration = format!("<?xml version=\"1.0\" encoding=\"{encoding}\"?>");
        format!("\n{declaration}\n{}", response(INLINE)).replace('\n', "\r\n")
    };
    let utf_16 = format!("\u{feff}{}", declared("UTF-16"));
    for bytes in [
        format!("\u{feff}{}", declared("UTF-8")).into_bytes(),
        utf_16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        declared("ISO-8859-1").chars().map(|it| it as u8).collect(),
        declared("ISO-8859-1").into_bytes(),
        declared("UTF-16").into_bytes(),
        (response(INLINE).replace("InLine", "Inline"))
            .replace("skipoffset", "skipOffset")
            .replace("20.500", "20,5")
            .replace("<VAST", "<VAST xmlns=\"http://www.iab.com/VAST\"")
            .into_bytes(),
    ] {
        assert_eq!(Vast::parse(ORIGIN, bytes), Ok(parse(INLINE)));
    }
}

#[test]
fn a_bad_response_has_its_code_its_origin_and_its_cause() {
    let nested = |levels| response(&["<a>", "</a>"].map(|tag| tag.repeat(levels)).concat());
    for (text, code, cause) in [
        (" \n".into(), 303, "empty"),
        ("{\"ads\": []}".into(), 100, "not XML"),
        (response("\n<Ad>"), 100, "line 2"),
        (response("<Error>/e?a=1&b=2</Error>"), 100, "`&amp;`"),
        (
            "<!DOCTYPE VAST [<!ENTITY a 'b'>]><VAST/>".into(),
            100,
            "DOCTYPE",
        ),
        (nested(64), 100, "64 levels"),
        (nested(200_000), 100, "64 levels"),
        (response(&" ".repeat(16 << 20)), 100, "16 MiB"),
        ("<html></html>".into(), 101, "<html>"),
        ("<VideoAdServingTemplate/>".into(), 102, "VAST 1"),
        ("<VAST version='5.0'/>".into(), 102, "VAST 5.0"),
    ] {
        let error = Vast::parse(ORIGIN, text).unwrap_err();
        assert_eq!(error.code, ErrorCode(code), "{error}");
        assert!(
            error
                .message
                .starts_with("https://ads.example/tags/one?…: "),
            "{error}"
        );
        assert!(error.message.contains(cause), "{error}");
    }
    assert!(Vast::parse(ORIGIN, nested(63)).is_ok());
}

#[test]
fn a_bad_ad_spoils_only_itself() {
    let vast = parse(&format!(
        "<Error>/none</Error><Ad/><Ad><Wrapper><VASTAdTagURI>file:///tag.xml</VASTAdTagURI></Wrapper></Ad>
        <Ad><InLine><Creatives><Creative><NonLinearAds/></Creative></Creatives></InLine></Ad>
        <Ad><InLine><Error>/bare</Error></InLine></Ad>{INLINE}"
    ));
    let codes = vast.ads.iter().map(|ad| match &ad.creative {
        Creative::Unusable(error) => error.code.0,
        _ => 0,
    });
    assert_eq!(Vec::from_iter(codes), [101, 300, 201, 303, 0]);
    assert!((vast.ads[3].urls(&TrackingEvent::Error)).eq(["https://ads.example/bare"]));
    assert_eq!(vast.error_urls, ["https://ads.example/none"]);
}
