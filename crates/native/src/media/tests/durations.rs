//! Files whose headers or timestamps do not say how long they are.

use super::{timing::check, *};

const FRAGMENTED: &str = "-movflags frag_keyframe+empty_moov+default_base_moof+skip_trailer";

fn scanned_duration(media: &Media) -> MediaTime {
    media.wait_for_scan();
    media.duration()
}

#[test]
fn an_unknown_duration_is_not_a_long_one() {
    let studio = Fixtures::new();
    for (inputs, boxes) in [
        (COUNTER.to_owned(), &[b"mdhd"][..]),
        (format!("{COUNTER} {SWEEP}"), &[b"mdhd", b"mvhd"]),
        (format!("{COUNTER} {SWEEP}"), &[b"mvhd"]),
    ] {
        studio.ffmpeg("a.mp4", &format!("{inputs} -t 2 {H264} -g 10 {FRAGMENTED}"));
        let mut bytes = studio.read("a.mp4");
        for at in Vec::from_iter(boxes.iter().flat_map(|name| positions(&bytes, *name))) {
            bytes[at + 20..][..4].fill(0xff);
        }
        let media = Media::open(&studio.write("b.mp4", bytes)).unwrap();
        let before_the_scan = media.probe().duration;
        assert!(
            (before_the_scan - ms(2000)).abs() < ms(100),
            "{before_the_scan}"
        );
        check(&media, 0..50);
        assert_eq!(media.duration(), ms(2000));
    }
}

#[test]
fn pictures_and_sound_go_on_after_timestamps_restart() {
    let studio = Fixtures::new();
    // FFmpeg reads no more than two Matroska files that are joined.
    for (name, parts, options) in [
        ("a.mkv", 2, format!("{H264} -c:a flac")),
        ("a.webm", 2, "-c:v libvpx -c:a libopus".into()),
        ("a.mp4", 3, format!("{H264} {FRAGMENTED}")),
        ("a.ogv", 3, "-c:v libtheora -q:v 8 -c:a libvorbis".into()),
    ] {
        studio.ffmpeg(name, &format!("{COUNTER} {SWEEP} -t 2 -g 10 {options}"));
        let media = studio.join(&format!("joined-{name}"), &[name; 3][..parts]);
        check(&media, (0..50 * parts as u64).map(|number| number % 50));
        assert!(
            (media.duration() - ms(2000 * parts as i64)).abs() < ms(50),
            "{name}"
        );

        // The sweep is at 350 Hz a second and a half into each part.
        let mut sound = SoundStream::start(media, 0);
        for millis in [2000 * parts as i64 - 600, 1400, 3400] {
            let heard = listen(&sound.seek(ms(millis), 1.0), 9600);
            let rises = heard
                .windows(2)
                .filter(|it| it[0][0] < 0.0 && it[1][0] >= 0.0);
            let pitch = rises.count() * 5;
            assert!(
                pitch.abs_diff(350) <= 15,
                "{name} at {millis} ms: {pitch} Hz"
            );
        }
    }
}

#[test]
fn chained_sound_lasts_as_long_as_its_parts() {
    let studio = Fixtures::new();
    for (extension, codec) in [("ogg", "libvorbis"), ("opus", "libopus"), ("mka", "flac")] {
        let [short, long, both] = ["short", "long", "both"].map(|it| format!("{it}.{extension}"));
        studio.ffmpeg(&short, &format!("{SWEEP} -t 1 -c:a {codec}"));
        studio.ffmpeg(&long, &format!("{SWEEP} -t 2 -c:a {codec}"));
        let media = studio.join(&both, &[&short, &long]);
        let duration = scanned_duration(&media);
        assert!((duration - ms(3000)).abs() < ms(30), "{both}: {duration}");
        let sound = decode_sound(media.location()).unwrap();
        assert!(
            sound.len().abs_diff(3 * 48_000) < 1440,
            "{both}: {}",
            sound.len()
        );
        assert!(
            media.sound_error(Some(0), WaitPolicy::Brief).is_none(),
            "{both}"
        );
    }
}

#[test]
fn the_last_packet_of_sound_counts_for_what_it_holds() {
    let studio = Fixtures::new();
    for (name, codec) in [
        ("alac.m4a", "alac"),
        ("alac.caf", "alac"),
        ("alac.mka", "alac"),
        ("dts.mka", "dca"),
        ("dts.ts", "dca"),
        ("a.dts", "dca"),
    ] {
        let media = studio.make(name, &format!("{SWEEP} -t 1 -c:a {codec} -strict -2"));
        studio.ffmpeg("decoded", &format!("-i {name} -ac 1 -f u8"));
        let samples = studio.read("decoded").len();
        assert_eq!(
            sample_at(scanned_duration(&media)),
            samples as i64,
            "{name}"
        );
        assert_eq!(
            decode_sound(media.location()).unwrap().len(),
            samples,
            "{name}"
        );
    }
}
