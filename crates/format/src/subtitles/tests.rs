use super::{Cue, Emphasis, file::parse};
use crate::{
    document::{Align, Rgba},
    time::MediaTime,
};

fn cues(text: &str) -> Vec<Cue> {
    let (_, cues, skipped) = parse(text).unwrap();
    assert_eq!(skipped, []);
    cues
}

fn srt(payload: &str) -> Cue {
    cues(&format!("1\n00:00:01,000 --> 00:00:02,000\n{payload}\n")).remove(0)
}

fn vtt(settings: &str, payload: &str) -> Cue {
    cues(&format!(
        "WEBVTT\n\n00:01.000 --> 00:02.000 {settings}\n{payload}\n"
    ))
    .remove(0)
}

fn ass(style: &str, text: &str) -> Cue {
    cues(&format!(
        "[Script Info]\nPlayResX: 640\nPlayResY: 360\n[V4+ Styles]\n\
         Format: Name, PrimaryColour, Bold, Italic, Alignment\n\
         Style: Default,&H00FFFFFF,0,0,2\nStyle: Sign,&H0000FFFF,-1,0,7\n\
         [Events]\nFormat: Layer, Start, End, Style, Text\n\
         Comment: 0,0:00:00.00,0:00:09.00,Default,unseen\n\
         Dialogue: 0,0:00:01.00,0:00:02.50,{style},{text}\n"
    ))
    .remove(0)
}

/// Each run as its text and the letters of its emphasis, with `c` for a colour other than white.
fn runs(cue: &Cue) -> Vec<String> {
    let letters = |it: &Emphasis| -> String {
        let is_colored = it.color.is_some_and(|color| color != Rgba::WHITE);
        let marks = [it.bold, it.italic, it.underline, is_colored].into_iter();
        (marks.zip("biuc".chars()))
            .filter_map(|(is_on, letter)| is_on.then_some(letter))
            .collect()
    };
    let runs = cue.runs.iter();
    runs.map(|(run, it)| format!("{}|{}", &cue.text[run.clone()], letters(it)))
        .collect()
}

#[test]
fn every_format_gives_the_same_runs() {
    for cue in [
        srt("a <B>b <i>c</b></i>\n<u>d</u> <font face=x color='#FF0000'>e</font>"),
        vtt("", "<v Ann>a <b>b <i>c</b></i>\n<u>d</u> <c.red>e</c>"),
        ass(
            "Default",
            r"a {\b1\blur2}b {\i1}c{\r}\N{\u1}d{\u} {\1c&H0000FF&\t(\b1)}e",
        ),
    ] {
        assert_eq!(
            runs(&cue),
            ["a |", "b |b", "c|bi", "\n|", "d|u", " |", "e|c"]
        );
        assert_eq!(cue.runs[6].1.color, Some(Rgba::hex(0xff0000ff)));
    }
}

#[test]
fn what_is_not_markup_stays_text() {
    for text in [
        "1 < 2 > 0, <Ann> & <3",
        "{{vars.a}} {b} R&D; C:\\New",
        "left --> right",
        "Ann: go --> there",
        "42",
    ] {
        assert_eq!(srt(text).text, text);
    }
    assert_eq!(vtt("", "&lt;b&gt; &amp;&#233;<00:01.5>").text, "<b> &é");
    assert_eq!(ass("", r"a, \{b\} {note}c {é").text, "a, {b} c {é");
    assert_eq!(ass("", r"{\p1}m 0 0 l 9 9{\p0}d").text, "d");
}

#[test]
fn places_are_read_from_settings_styles_and_tags() {
    let place = vtt("line:10%,center position:20% align:left size:50%", "a").place;
    assert_eq!((place.x, place.y), (Some(0.2), Some(0.1)));
    assert_eq!((place.anchor, place.max_width), ([0.0, 0.5], Some(0.5)));
    let place = vtt("line:-3 position:200% align:end", "a").place;
    assert_eq!((place.anchor, place.lines_in), ([1.0, 1.0], 2.0));
    assert_eq!((place.x, place.align), (None, Align::End));
    assert_eq!(vtt("line:0", "a").place.anchor, [0.5, 0.0]);
    assert_eq!(srt(r"{\an9}a").place.anchor, [1.0, 0.0]);

    let sign = ass("sign", r"{\pos(160,90)}a");
    assert_eq!(runs(&sign), ["a|bc"]);
    assert_eq!(sign.place.anchor, [0.0, 0.0]);
    assert_eq!((sign.place.x, sign.place.y), (Some(0.25), Some(0.25)));
    assert_eq!(sign.time.end, MediaTime::from_millis(2500));
}

#[test]
fn untidy_srt_reads_like_tidy() {
    let tidy = "1\n00:00:01,000 --> 00:00:02,500\na\nb\n\n2\n00:00:03,000 --> 00:00:04,000\nc\n";
    for untidy in [
        tidy.replace("\n\n", "\n"),
        tidy.replace('\n', "\n\n"),
        tidy.replace('\n', " \t\n"),
        tidy.replace(',', ".").replace(" --> ", "-->"),
        tidy.replace(',', ":"),
        tidy.replace("00:00:0", "0:0:").replace(",500", ",5"),
        tidy.replace("2\n0", "0").replace(",500", ",500 X1:4 X2:9"),
    ] {
        assert_eq!(cues(&untidy), cues(tidy), "{untidy}");
    }
}

#[test]
fn a_bad_cue_is_skipped_and_its_line_is_known() {
    let text = "1\n00:00:01,000 --> 00:0x:02,000\na\n\n2\n00:00:03,000 -> 00:00:04,000\nb\n\n\
                3\n00:00:05,000 --> 00:00:04,000\nc\n\n4\n00:00:06,000 --> 00:00:07,000\nd";
    let (_, cues, skipped) = parse(text).unwrap();
    assert_eq!(Vec::from_iter(cues.iter().map(|it| &*it.text)), ["d"]);
    assert_eq!(Vec::from_iter(skipped.iter().map(|it| it.0)), [2, 6, 10]);
    assert!(parse("a letter, and no subtitles").is_none());
}

#[test]
fn no_cut_of_a_cue_upsets_the_parsers() {
    let text = r"é{\pos(1,2)\c&Hé&\é}<font color=é>&#xé;\é\{{\t(}}<</i> \N ";
    for end in (0..=text.len()).filter(|&end| text.is_char_boundary(end)) {
        for cue in [
            srt(&text[..end]),
            vtt("", &text[..end]),
            ass("", &text[..end]),
        ] {
            let parts = cue.runs.iter().map(|(run, _)| &cue.text[run.clone()]);
            assert_eq!(parts.collect::<String>(), cue.text);
        }
    }
}

#[test]
fn in_webvtt_a_line_of_blanks_is_part_of_its_cue() {
    assert_eq!(vtt("", " \ngood\n\t\nmorning").text, "good\nmorning");
    let two =
        cues("WEBVTT\n \n00:01.000 --> 00:02.000\na\n \nsecond\n00:02.000 --> 00:03.000\nb\n");
    assert_eq!([&two[0].text, &two[1].text], ["a", "b"]);
}

#[test]
fn any_named_character_is_decoded() {
    assert_eq!(
        vtt("", "caf&eacute; &rarr; R&D &amp;lt; &nope;").text,
        "café → R&D &lt; &nope;"
    );
}
