use super::*;

#[track_caller]
pub(super) fn assert_refused(location: &Location, kind: MediaErrorKind, reason: &str) {
    let error = Media::open(location).err().expect("it opened");
    assert_eq!(error.kind, kind, "{error}");
    assert!(error.message.starts_with(&location.to_string()), "{error}");
    assert!(error.message.contains(reason), "{error}");
}

#[test]
fn says_why_a_file_cannot_be_played() {
    use MediaErrorKind::*;
    let studio = Fixtures::new();
    assert_refused(
        &Location::file(studio.path("none.mp4")),
        NotFound,
        "no such file",
    );
    assert_refused(&Location::file(studio.path("")), NotFound, "folder");
    assert_refused(&studio.write("empty.mp4", ""), Decode, "not a media file");
    assert_refused(
        &studio.write("a.txt", "Dear reader,\n".repeat(500)),
        Decode,
        "not a media file",
    );
    let subtitles = studio.write("a.srt", "1\n00:00:00,500 --> 00:00:01,000\nHello\n");
    assert_refused(&subtitles, Decode, "no video or sound");
    let wide = studio.ffmpeg(
        "wide.mkv",
        "-f lavfi -i color=s=16400x2 -frames:v 1 -c:v ffv1",
    );
    assert_refused(&wide, Unsupported, "16400x2");
    let odd = studio.ffmpeg(
        "a.avi",
        &format!("{COUNTER} -t 1 -c:v ffv1 -tag:v QQQQ -strict -2"),
    );
    assert_refused(&odd, Unsupported, "QQQQ");
}

#[test]
fn a_file_cannot_open_another() {
    let studio = Fixtures::new();
    let other = studio.ffmpeg("other.ts", &format!("{COUNTER} -t 1"));
    assert!(Media::open(&other).is_ok());
    let list = "ffconcat version 1.0\nfile other.ts\n";
    assert!(Media::open(&studio.write("a.ffconcat", list)).is_err());
}

#[test]
fn half_a_file_plays_as_far_as_it_goes() {
    let studio = Fixtures::new();
    for (name, options) in [("a.mp4", "-movflags faststart"), ("a.mkv", "")] {
        studio.ffmpeg(
            name,
            &format!("{COUNTER} {SWEEP} -t 6 {H264} -c:a aac {options}"),
        );
        let bytes = studio.read(name);
        let media = Media::open(&studio.write(name, &bytes[..bytes.len() / 2])).unwrap();
        let (frames, damage) = play_through(&media);
        assert!((40..100).contains(&frames.len()), "{name}");
        assert_eq!(frames.last().unwrap().end, media.duration());
        let damage = damage.unwrap().message;
        assert!(
            damage.contains("ends early") && damage.ends_with("of 0:06"),
            "{damage}"
        );
    }
}

#[test]
fn damaged_packets_are_skipped_and_counted() {
    let studio = Fixtures::new();
    studio.ffmpeg(
        "a.mp4",
        &format!("{COUNTER} -t 4 {H264} -g 10 -movflags faststart"),
    );
    let mut bytes = studio.read("a.mp4");
    let place = bytes.len() * 3 / 4;
    bytes[place..][..200].fill(0xff);
    let (frames, damage) = play_through(&Media::open(&studio.write("b.mp4", bytes)).unwrap());
    assert!(damage.unwrap().message.contains("damaged packet"));
    assert!(frames.windows(2).all(|pair| pair[0].end == pair[1].start));
    let last = frames.last().unwrap();
    assert_eq!((last.number, painted_number(last)), (99, 99));
}

#[test]
fn random_damage_never_panics_or_hangs() {
    let studio = Fixtures::new();
    let mut random = fastrand::Rng::with_seed(1);
    for name in ["a.mp4", "a.mkv", "a.ts", "a.avi"] {
        studio.ffmpeg(name, &format!("{COUNTER} {SWEEP} -t 1 -g 10"));
        for _ in 0..15 {
            let mut bytes = studio.read(name);
            for _ in 0..random.usize(1..100) {
                let place = random.usize(..bytes.len());
                bytes[place] = random.u8(..);
            }
            let Ok(media) = Media::open(&studio.write(&format!("bad-{name}"), bytes)) else {
                continue;
            };
            let mut stream = play(&media);
            for millis in [700, 0] {
                stream.seek(SeekTarget::From(ms(millis)));
                let frames = (0..100).map(|_| next(&mut stream));
                match frames.last().unwrap() {
                    Decoded::Failed(error) => {
                        assert!(!error.message.contains("stopped"), "{error}")
                    }
                    Decoded::Frame(_) | Decoded::End { .. } => {}
                }
            }
            listen(&SoundStream::start(media, 0).seek(ms(600), 2.0), 12_000);
        }
    }
}

#[test]
fn a_sound_effect_must_be_short_and_have_sound() {
    let studio = Fixtures::new();
    let long = studio.ffmpeg("a.wav", "-f lavfi -i anullsrc=r=8000:cl=mono -t 301");
    assert!(
        decode_sound(&long)
            .unwrap_err()
            .message
            .contains("5 minutes")
    );
    let silent = studio.ffmpeg("a.mp4", &format!("{COUNTER} -t 1"));
    assert!(
        decode_sound(&silent)
            .unwrap_err()
            .message
            .contains("no sound")
    );
}
