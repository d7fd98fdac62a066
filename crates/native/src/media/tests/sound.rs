use super::*;

const SECOND: usize = SAMPLE_RATE as usize;

/// An input with a beep in the first tenth of every second.
const BEEPS: &str = "-f lavfi -i aevalsrc='0.5*sin(2*PI*1000*t)*lt(mod(t,1),0.1)':s=48000";

/// The seconds at which sound follows a silence.
fn onsets(samples: &[Sample]) -> Vec<f64> {
    let loud: Vec<_> = (0..samples.len())
        .filter(|&index| samples[index][0].abs() > 0.2)
        .collect();
    let sounds = loud.chunk_by(|a, b| b - a < SECOND / 10);
    sounds
        .map(|sound| sound[0] as f64 / SECOND as f64)
        .collect()
}

#[track_caller]
fn assert_onsets(name: &str, samples: &[Sample], expected: &[f64], tolerance: f64) {
    let heard = onsets(samples);
    let close = heard
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() <= tolerance);
    assert!(
        close && heard.len() == expected.len(),
        "{name}: {heard:?} is not {expected:?}"
    );
}

fn hear(media: &Arc<Media>, from: MediaTime, rate: f64, seconds: f64) -> Vec<Sample> {
    let mut stream = SoundStream::start(media.clone(), 0);
    listen(&stream.seek(from, rate), (seconds * SECOND as f64) as i64)
}

#[test]
fn a_seek_gives_the_samples_of_a_straight_decode() {
    let studio = Fixtures::new();
    for (name, options) in [
        ("aac.mp4", "-aac_pns 0"),
        ("aac.mkv", "-c:a aac -aac_pns 0 -ar 44100"),
        ("vorbis.mkv", "-c:a libvorbis"),
        ("opus.mkv", "-c:a libopus"),
        ("mp2.ts", "-ar 44100"),
        ("mp2.mpg", ""),
        ("mp3.avi", ""),
        ("a.mp3", "-vn -ar 44100"),
        ("a.flac", "-vn -ar 22050"),
        ("vorbis.ogg", "-vn -c:a libvorbis"),
        ("flac.ogg", "-vn -c:a flac"),
        ("a.wav", "-vn -ar 96000"),
    ] {
        let media = studio.make(name, &format!("{COUNTER} {SWEEP} -t 3 -g 12 {options}"));
        let whole = decode_sound(media.location()).unwrap();
        let mut stream = SoundStream::start(media, 0);
        for millis in [2345, 100, 1501, 0, 777, 2900, 2500] {
            let heard = listen(&stream.seek(ms(millis), 1.0), 2400);
            let expected = &whole[millis as usize * 48..];
            let errors: Vec<_> = (heard.iter().zip(expected))
                .map(|(a, b)| [a[0] - b[0], a[1] - b[1]])
                .collect();
            assert!(loudest(&heard) > 0.3, "{name} at {millis} ms");
            assert!(
                loudest(&errors) < 0.002,
                "{name} at {millis} ms: {}",
                loudest(&errors)
            );
        }
    }
}

#[test]
fn a_second_of_sound_has_no_padding() {
    let studio = Fixtures::new();
    for name in ["a.m4a", "a.mp3", "a.opus", "a.wav"] {
        let media = studio.make(name, &format!("{SWEEP} -t 1"));
        assert_eq!(
            decode_sound(media.location()).unwrap().len(),
            SECOND,
            "{name}"
        );
        media.wait_for_scan();
        assert_eq!(media.duration(), ms(1000), "{name}");
    }
}

#[test]
fn late_and_missing_sound_is_silence() {
    let studio = Fixtures::new();
    let late = studio.make(
        "late.mkv",
        &format!("{COUNTER} -itsoffset 0.5 {BEEPS} -t 2 -c:a flac"),
    );
    assert_onsets("late", &hear(&late, ms(0), 1.0, 4.0), &[0.5, 1.5], 0.002);
    assert_onsets("early", &hear(&late, ms(-250), 1.0, 1.0), &[0.75], 0.002);
    assert_onsets("after", &hear(&late, ms(60_000), 1.0, 0.1), &[], 0.0);

    let gap = "-af aselect='not(between(t,0.5,1.7))' -c:a pcm_s16le";
    let gap = studio.make("gap.mkv", &format!("{COUNTER} {BEEPS} -t 3 {gap}"));
    assert_onsets("gap", &hear(&gap, ms(0), 1.0, 3.0), &[0.0, 2.0], 0.002);
    assert_onsets("in the gap", &hear(&gap, ms(1500), 1.0, 1.0), &[0.5], 0.002);
}

#[test]
fn sound_stays_in_step_across_a_break_and_a_change_of_format() {
    let studio = Fixtures::new();
    studio.ffmpeg("a.ts", &format!("{COUNTER} {BEEPS} -t 2"));
    studio.ffmpeg("b.ts", &format!("{COUNTER} {BEEPS} -t 2 -ac 2 -ar 44100"));
    let media = studio.join("joined.ts", &["a.ts", "b.ts", "a.ts"]);
    let beeps = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0];
    assert_onsets("straight", &hear(&media, ms(0), 1.0, 6.0), &beeps, 0.03);
    assert_onsets(
        "sought",
        &hear(&media, ms(2750), 1.0, 2.0),
        &[0.25, 1.25],
        0.03,
    );
}

#[test]
fn other_rates_keep_pitch_and_time() {
    let studio = Fixtures::new();
    let media = studio.make("a.wav", &format!("{BEEPS} -t 4"));
    let tone = studio.make("b.wav", "-f lavfi -i sine=1000:d=4");
    for rate in [0.25, 0.5, 1.5, 2.0, 4.0] {
        let expected = [0.5, 1.5, 2.5].map(|seconds| seconds / rate);
        let heard = hear(&media, ms(500), rate, 3.0 / rate);
        assert_onsets(
            &format!("rate {rate}"),
            &heard,
            &expected,
            0.03 / rate.min(1.0),
        );

        let heard = hear(&tone, ms(500), rate, 0.5);
        let cycles = heard
            .windows(2)
            .filter(|pair| pair[0][0] < 0.0 && pair[1][0] >= 0.0);
        assert!(cycles.count().abs_diff(500) <= 5, "rate {rate}");
    }
}

#[test]
fn every_layout_reaches_both_ears() {
    let studio = Fixtures::new();
    for (name, options, level) in [
        ("mono.wav", "", 0.49),
        ("stereo.wav", "-af pan=stereo|c0=c0|c1=c0", 0.49),
        ("centre.ac3", "-af pan=5.1|FC=c0", 0.3),
        ("unnamed.mkv", "-af pan=5.1|FC=c0 -c:a pcm_s16le", 0.3),
    ] {
        let sound =
            decode_sound(&studio.ffmpeg(name, &format!("{SWEEP} -t 0.2 {options}"))).unwrap();
        assert!(loudest(&sound) > level, "{name}");
        assert!(
            sound
                .iter()
                .all(|[left, right]| (left - right).abs() < 0.01),
            "{name}"
        );
    }
    studio.write("eleven.raw", [192; 11 * 2000]);
    let nameless = "-f u8 -ar 48000 -ac 11 -i eleven.raw -c copy";
    let sound = decode_sound(&studio.ffmpeg("eleven.wav", nameless)).unwrap();
    assert!((sound[1000][0] - 0.5).abs() < 0.01);
}

#[test]
fn the_buffer_follows_its_reader_and_keeps_a_second_behind() {
    let studio = Fixtures::new();
    let mut stream = SoundStream::start(studio.make("a.wav", "-f lavfi -i sine=d=10"), 0);
    let buffer = stream.seek(ms(1000), 1.0);
    let at = |millis| buffer.index_of(ms(millis));
    assert_eq!(buffer.get(-1), Some([0.0; 2]));
    assert_eq!(buffer.get(at(4000)), None);

    buffer.release(at(6000));
    buffer.wait_for(at(7999));
    assert!(buffer.get(at(5000)).is_some() && buffer.get(at(2000)).is_none());

    stream.seek(ms(0), 1.0);
    buffer.wait_for(at(9500));
    assert!(!buffer.is_ready(at(9500)) && buffer.get(at(6000)).is_some());
}
