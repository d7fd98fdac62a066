use std::{fs, path::Path};

use super::*;

fn listing_of(path: &Path) -> Result<Listing, NetError> {
    let location = Location::file(path);
    let manifest = Manifest::read(&location, Content::of(&location), |_| true)?;
    let session = Session::new(Default::default(), true);
    manifest.catalogue.list(&manifest.levels[0], 0, &session)
}

/// Each segment as its reference, its bytes and its seconds.
fn segments_in(bytes: impl AsRef<[u8]>) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let line = |Segment { media, time, .. }: Segment| {
        let bytes = media.range.map(|it| format!(" {it:?}")).unwrap_or_default();
        let key = media.key.map_or("", |_| " locked");
        format!("{}{bytes}{key} {time:?}", media.link.reference)
    };
    listing_of(file.path())
        .unwrap()
        .segments
        .into_iter()
        .map(line)
        .collect()
}

#[test]
fn a_playlist_reads_the_same_however_it_was_saved() {
    let clean = "#EXTM3U\n#EXT-X-TARGETDURATION:4.5\n#EXT-X-KEY:METHOD=AES-128,URI=\"k\"\n\
                 #EXTINF:4.004,Größe, und mehr\n#EXT-X-BYTERANGE:10@5\na.ts\n#EXT-X-KEY:METHOD=NONE\n\
                 #EXT-X-BYTERANGE:20\n#EXTINF:2\na.ts\n#EXT-X-ENDLIST";
    let expected = ["a.ts 5..15 locked 0s..4.004s", "a.ts 15..35 4.004s..6.004s"];
    let utf_16 = Vec::from_iter(
        format!("\u{feff}{clean}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    for bytes in [
        clean.into(),
        format!("\u{feff}\n{}", clean.replace('\n', " \r\n\r\n  ")).into_bytes(),
        clean
            .to_lowercase()
            .replace(",uri=", ", uri = ")
            .into_bytes(),
        encoding_rs::WINDOWS_1252.encode(clean).0.into_owned(),
        utf_16,
    ] {
        assert_eq!(segments_in(bytes), expected);
    }
}

#[test]
fn a_template_inherits_and_a_timeline_repeats_up_to_the_end() {
    let mpd = r#"<MPD mediaPresentationDuration="PT7S"><BaseURL>http://a.test/x/y?z</BaseURL><Period>
        <SegmentTemplate timescale="10" presentationTimeOffset="100" startNumber="7"/>
        <AdaptationSet contentType="video"><BaseURL>v/</BaseURL>
          <SegmentTemplate media="$RepresentationID$-$Number%03d$-$Time$$$">
            <SegmentTimeline><S t="100" d="10"/><S t="120" d="20" r="-1"/></SegmentTimeline>
          </SegmentTemplate>
          <Representation id="low" bandwidth="1"/>
        </AdaptationSet></Period></MPD>"#;
    let expected = [
        "007-100$ 0s..2s",
        "008-120$ 2s..4s",
        "009-140$ 4s..6s",
        "010-160$ 6s..7s",
    ];
    assert_eq!(
        segments_in(mpd),
        expected.map(|it| format!("http://a.test/x/v/low-{it}"))
    );
}
