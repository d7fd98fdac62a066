use kinomat_engine::backend::SubtitleDecoder;

use super::*;

#[test]
fn lists_tracks_and_plays_the_one_asked_for() {
    let studio = Fixtures::new();
    let inputs = format!("{COUNTER} -f lavfi -i color=s=32x16 -f lavfi -i anullsrc {SWEEP}");
    let maps = "-map 0 -map 1 -map 2 -map 3 -disposition:a:0 0 -disposition:a:1 default";
    let tags = "-metadata:s:a:1 language=fra -metadata:s:a:1 title=Sweep";
    let media = studio.make("a.mkv", &format!("{inputs} {maps} {tags} -t 1 -c:a flac"));
    let info = media.info();
    assert_eq!(info.video[0].details, "64x32, 25 fps");
    assert_eq!(info.default_audio, Some(1));
    let sweep = &info.audio[1];
    assert_eq!((&*sweep.codec, &*sweep.details), ("flac", "48000 Hz, mono"));
    assert_eq!(
        (sweep.language.as_deref(), sweep.title.as_deref()),
        (Some("fra"), Some("Sweep"))
    );

    let mut second = VideoStream::start(
        media.clone(),
        1,
        SeekTarget::From(ms(400)),
        WaitPolicy::Exact,
    );
    let frame = next_frame(&mut second);
    assert_eq!((frame.number, frame.picture.display_size()), (10, (32, 16)));
    for (track, audible) in [(0, false), (1, true), (2, false)] {
        let mut stream = SoundStream::start(media.clone(), track);
        assert_eq!(
            loudest(&listen(&stream.seek(ms(0), 1.0), 1000)) > 0.1,
            audible
        );
    }
}

#[test]
fn sound_alone_shows_its_cover_or_a_plain_picture() {
    let studio = Fixtures::new();
    studio.ffmpeg("cover.png", "-f lavfi -i color=white:s=40x30 -frames:v 1");
    let covered = "-i cover.png -map 0 -map 1 -c:v copy -disposition:v attached_pic";
    for (name, options, size) in [("a.mp3", covered, (40, 30)), ("a.wav", "", (1280, 720))] {
        let media = studio.make(name, &format!("-t 1.01 {SWEEP} {options}"));
        let info = media.info();
        assert!(!info.has_picture && info.video.is_empty());
        assert_eq!((info.width, info.height), size);

        let (frames, _) = play_through(&media);
        assert_eq!((frames.len(), media.frame_count()), (26, Some(26)));
        assert_eq!(
            (frames[25].start, frames[25].end),
            (ms(1000), media.duration())
        );
        assert!(Arc::ptr_eq(&frames[0].picture, &frames[25].picture));

        let mut stream = play(&media);
        stream.seek(SeekTarget::From(ms(410)));
        assert_eq!(next_frame(&mut stream).number, 11);
    }
}

#[test]
fn subtitles_are_plain_text_at_their_times() {
    let studio = Fixtures::new();
    studio.write(
        "a.srt",
        "1\n00:00:00,500 --> 00:00:01,000\n<i>Привет</i>, you\ntwo\n",
    );
    for (name, codec) in [("a.mkv", "srt"), ("b.mkv", "ass"), ("a.mp4", "mov_text")] {
        let media = studio.make(name, &format!("-t 2 {COUNTER} -i a.srt -c:s {codec}"));
        assert!(media.info().subtitles[0].supported);
        let subtitles = Subtitles::start(media, 0);
        subtitles.wait();
        let texts = [499, 500, 999, 1000].map(|millis| subtitles.at(ms(millis), ms(millis)).text());
        assert_eq!(
            texts,
            ["", "Привет, you\ntwo", "Привет, you\ntwo", ""],
            "{name}"
        );
    }
}
