//! Sound that cannot be decoded says so.

use super::*;

/// Overwrites the packets of sound for which an expression of their number `n` is 1.
fn with_noise(studio: &Fixtures, packets: &str) -> Arc<Media> {
    studio.ffmpeg(
        "good.mkv",
        &format!("{COUNTER} {SWEEP} -t 3 -c:a flac -frame_size 1024"),
    );
    let noise = format!("-i good.mkv -c copy -bsf:a noise=amount={packets}");
    studio.make("bad.mkv", &noise)
}

#[test]
fn a_track_that_gives_no_sound_is_known_before_it_is_played() {
    let studio = Fixtures::new();
    let media = with_noise(&studio, "1");
    let error = media.sound_error(Some(0), WaitPolicy::Exact).unwrap();
    assert!(
        error
            .message
            .ends_with("bad.mkv: its sound (flac) cannot be decoded"),
        "{error}"
    );
    assert_eq!(
        decode_sound(media.location()).unwrap_err().message,
        error.message
    );
    let mut stream = SoundStream::start(media, 0);
    let buffer = stream.seek(ms(0), 1.0);
    assert_eq!(loudest(&listen(&buffer, 48_000)), 0.0);
    assert!(
        buffer.failure_at(i64::MAX).is_none(),
        "the picture must go on"
    );
}

#[test]
fn damage_further_on_is_known_once_it_has_been_played() {
    for (packets, is_damaged) in [("0", false), (r"eq(n\,50)", true), (r"gt(n\,50)", true)] {
        let studio = Fixtures::new();
        let media = match is_damaged {
            true => with_noise(&studio, packets),
            false => studio.make("good.ts", &format!("{COUNTER} {SWEEP} -t 3")),
        };
        let mut stream = SoundStream::start(media.clone(), 0);
        assert!(loudest(&listen(&stream.seek(ms(500), 1.0), 3 * 48_000)) > 0.3);
        assert!(media.sound_error(Some(0), WaitPolicy::Exact).is_none());
        let error = media.sound_error(Some(0), WaitPolicy::Brief);
        assert_eq!(error.is_some(), is_damaged, "{packets}");
    }
}

#[test]
fn a_codec_without_a_decoder_is_named() {
    let studio = Fixtures::new();
    studio.ffmpeg("a.mkv", &format!("{COUNTER} {SWEEP} -t 1 -c:a flac"));
    let mut bytes = studio.read("a.mkv");
    let at = positions(&bytes, b"A_FLAC")[0];
    bytes[at..][..6].copy_from_slice(b"A_QQQQ");
    let media = Media::open(&studio.write("b.mkv", bytes)).unwrap();
    let error = media
        .sound_error(media.info().default_audio, WaitPolicy::Exact)
        .unwrap();
    assert_eq!(error.kind, MediaErrorKind::Unsupported, "{error}");

    let mute = studio.make("mute.mkv", &format!("{COUNTER} -t 1"));
    assert!(mute.sound_error(None, WaitPolicy::Exact).is_none());
}
