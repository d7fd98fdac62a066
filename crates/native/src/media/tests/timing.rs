use kinomat_format::time::TimeSpec;

use super::*;

/// Checks a straight decode against the numbers painted on the frames, and seeks against that.
pub(super) fn check(media: &Arc<Media>, painted: impl IntoIterator<Item = u64>) -> Vec<Frame> {
    let name = media.location();
    let (frames, damage) = play_through(media);
    assert!(damage.is_none(), "{damage:?}");
    let seen: Vec<_> = frames.iter().map(painted_number).collect();
    assert_eq!(seen, Vec::from_iter(painted), "{name}");
    assert_eq!(media.frame_count(), Some(frames.len() as u64), "{name}");

    let mut due = MediaTime::ZERO;
    for (number, frame) in (0..).zip(&frames) {
        assert_eq!((frame.number, frame.start), (number, due), "{name}");
        assert_eq!(frame.is_last, number + 1 == frames.len() as u64, "{name}");
        assert_eq!(
            media.resolve(TimeSpec::Frame(number), WaitPolicy::Exact),
            due,
            "{name}"
        );
        assert_eq!(media.snap(due, WaitPolicy::Exact), due, "{name}");
        assert_eq!(
            media.snap(due + MediaTime::TICK, WaitPolicy::Exact),
            frame.end,
            "{name}"
        );
        due = frame.end;
    }
    assert_eq!(media.duration(), due, "{name}");

    let summary = |frame: &Frame| (frame.number, painted_number(frame), frame.start, frame.end);
    let mut order: Vec<_> = (0..frames.len()).collect();
    let mut random = fastrand::Rng::with_seed(7);
    random.shuffle(&mut order);
    let mut stream = play(media);
    stream.set_standby(true);
    for place in order {
        let frame = &frames[place];
        let target = match random.u8(..3) {
            0 => SeekTarget::At(TimeSpec::Frame(frame.number)),
            1 => SeekTarget::At((frame.end - MediaTime::TICK).into()),
            _ => SeekTarget::From(frame.start - ms(1)),
        };
        stream.seek(target);
        for expected in frames[place..].iter().take(2) {
            assert_eq!(
                summary(&next_frame(&mut stream)),
                summary(expected),
                "{name}: {target:?}"
            );
        }
    }
    frames
}

fn check_steady(studio: &Fixtures, name: &str, options: &str) {
    let media = studio.make(name, &format!("{COUNTER} {SWEEP} -t 3 {options}"));
    for frame in check(&media, 0..75) {
        assert_eq!(frame.start, ms(frame.number as i64 * 40), "{name}");
    }
    assert_eq!(media.duration(), ms(3000), "{name}");
    assert_eq!(media.info().frame_rate, 25.0, "{name}");
}

#[test]
fn finds_every_frame_in_every_container() {
    let studio = Fixtures::new();
    for name in ["a.mp4", "a.mkv", "a.ts", "a.flv", "a.avi", "a.h264"] {
        check_steady(&studio, name, &format!("{H264} -g 20 -bf 3"));
    }
    check_steady(&studio, "a.webm", "-c:v libvpx -deadline realtime -g 20");
    check_steady(&studio, "a.mpg", "-c:v mpeg2video -bf 2 -q:v 2");
    check_steady(&studio, "mpeg4.avi", "-c:v mpeg4 -bf 2 -q:v 2");
    check_steady(
        &studio,
        "fragments.mp4",
        "-an -g 20 -movflags frag_keyframe+empty_moov",
    );
}

#[test]
fn finds_every_frame_of_open_gops() {
    let studio = Fixtures::new();
    let open = format!("{H264} -x264-params open-gop=1:keyint=24:scenecut=0:bframes=4:b-adapt=0");
    for name in ["a.mp4", "a.mkv", "a.ts", "a.avi"] {
        check_steady(&studio, name, &open);
    }
    check_steady(
        &studio,
        "hevc.mp4",
        "-c:v libx265 -preset ultrafast -x265-params keyint=25",
    );
    check_steady(
        &studio,
        "refresh.ts",
        &format!("{H264} -g 20 -intra-refresh 1"),
    );
}

#[test]
fn time_starts_at_zero_whatever_the_first_timestamp() {
    let studio = Fixtures::new();
    check_steady(
        &studio,
        "late.ts",
        &format!("{H264} -g 20 -output_ts_offset 600"),
    );
    check_steady(
        &studio,
        "late.mkv",
        &format!("{H264} -g 20 -output_ts_offset 600"),
    );
    check_steady(
        &studio,
        "wraps.ts",
        &format!("{H264} -g 20 -output_ts_offset 95441"),
    );
    check_steady(
        &studio,
        "unedited.mp4",
        &format!("{H264} -bf 3 -use_editlist 0"),
    );
}

#[test]
fn an_edit_list_hides_the_frames_before_it() {
    let studio = Fixtures::new();
    studio.ffmpeg("whole.mp4", &format!("{COUNTER} -t 3 {H264} -g 25"));
    check(
        &studio.make("cut.mp4", "-ss 0.48 -i whole.mp4 -c copy"),
        12..75,
    );
}

#[test]
fn frame_numbers_are_true_at_a_variable_rate() {
    let options =
        format!("{COUNTER} -t 4 -vf select='lt(t,2)+not(mod(n,5))' -fps_mode vfr {H264} -g 20");
    let studio = Fixtures::new();
    for name in ["a.mp4", "a.mkv"] {
        for frame in check(
            &studio.make(name, &options),
            (0..50).chain((50..100).step_by(5)),
        ) {
            assert_eq!(frame.start, ms(painted_number(&frame) as i64 * 40));
        }
    }
}

#[test]
fn joined_broadcasts_play_on_across_the_break() {
    let studio = Fixtures::new();
    studio.ffmpeg("a.ts", &format!("{COUNTER} {SWEEP} -t 2 {H264} -g 20"));
    studio.ffmpeg(
        "b.ts",
        &format!("{COUNTER} {SWEEP} -t 1 {H264} -s 128x48 -output_ts_offset 500"),
    );
    let media = studio.join("joined.ts", &["a.ts", "a.ts", "b.ts"]);
    let frames = check(&media, (0..50).chain(0..50).chain(0..25));
    assert_eq!(media.duration(), ms(5000));
    assert_eq!(frames[100].picture.display_size().1, 48);
}

#[test]
fn deinterlacing_keeps_every_frame_in_its_place() {
    let options = format!("{H264} -g 20 -flags +ildct -vf setfield=tff");
    check_steady(&Fixtures::new(), "interlaced.ts", &options);
}

#[test]
fn a_long_file_can_be_sought_while_it_is_scanned() {
    let studio = Fixtures::new();
    studio.ffmpeg("part.mp4", &format!("{COUNTER} -t 10 {H264} -g 50"));
    let media = studio.make("long.mkv", "-stream_loop 179 -i part.mp4 -c copy");
    let target = SeekTarget::At(TimeSpec::Frame(44_123));
    let frame = next_frame(&mut VideoStream::start(
        media.clone(),
        0,
        target,
        WaitPolicy::Brief,
    ));
    assert_eq!((frame.number, painted_number(&frame)), (44_123, 123));
    assert_eq!(media.duration(), ms(1_800_000));
}

#[test]
fn a_seek_ahead_of_the_scan_is_exact_at_a_variable_rate() {
    let studio = Fixtures::new();
    let uneven = "-vf select='lt(n,100)+not(mod(n,3))' -fps_mode vfr";
    studio.ffmpeg(
        "part.mp4",
        &format!("{COUNTER} -t 10 {uneven} {H264} -g 50"),
    );
    let media = studio.make("long.mkv", "-stream_loop 719 -i part.mp4 -c copy");
    let target = SeekTarget::At(TimeSpec::Frame(700 * 150 + 42));
    let frame = next_frame(&mut VideoStream::start(media, 0, target, WaitPolicy::Brief));
    assert_eq!((frame.number, painted_number(&frame)), (700 * 150 + 42, 42));
}

#[test]
fn a_single_frame_is_a_video() {
    let studio = Fixtures::new();
    for (name, duration) in [("one.mp4", 40), ("one.jpg", 5000)] {
        let media = studio.make(name, &format!("{COUNTER} -frames:v 1"));
        check(&media, [0]);
        assert_eq!(media.duration(), ms(duration));
    }
}

#[test]
fn millisecond_timestamps_do_not_shorten_a_loop() {
    let studio = Fixtures::new();
    let media = studio.make(
        "a.mkv",
        &format!("-f lavfi -i color=s=16x16:r=24:d=1 {H264}"),
    );
    media.wait_for_scan();
    assert_eq!(media.duration(), ms(1000));
}

#[test]
fn the_first_and_last_frames_are_held_while_there_is_sound() {
    let studio = Fixtures::new();
    let inputs = format!("-itsoffset 1 -t 1 {COUNTER} -t 3 {SWEEP}");
    let media = studio.make("a.mkv", &format!("{inputs} {H264} -c:a flac"));
    let frames = check(&media, 0..25);
    assert_eq!(frames[0].end, ms(1040));
    assert!((media.duration() - ms(3000)).abs() <= ms(1));
}

#[test]
fn the_newest_seek_wins_and_the_end_stays() {
    let studio = Fixtures::new();
    let media = studio.make("a.mp4", &format!("{COUNTER} -t 4 {H264}"));
    for wait_policy in [WaitPolicy::Exact, WaitPolicy::Brief] {
        let mut stream = VideoStream::start(media.clone(), 0, SeekTarget::From(ms(0)), wait_policy);
        for number in [90, 3, 60, 41] {
            stream.seek(SeekTarget::At(TimeSpec::Frame(number)));
        }
        assert_eq!(painted_number(&next_frame(&mut stream)), 41);
        stream.seek(SeekTarget::At(TimeSpec::Frame(u64::MAX)));
        assert_eq!(next_frame(&mut stream).number, 99);
        for _ in 0..2 {
            assert!(matches!(next(&mut stream), Decoded::End { damage: None }));
        }
        stream.seek(SeekTarget::From(ms(-500)));
        assert_eq!(next_frame(&mut stream).number, 0);
    }
    assert_eq!(media.estimate("00:00:02:05".parse().unwrap()), ms(2200));
    assert_eq!(media.estimate(TimeSpec::Frame(110)), ms(4400));
}
