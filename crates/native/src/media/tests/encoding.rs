use super::*;

fn tone(samples: usize) -> Vec<Sample> {
    (0..samples)
        .map(|index| [(index as f32 * 0.05).sin() / 2.0, 0.0])
        .collect()
}

#[test]
fn an_mp4_keeps_colours_times_and_sound() {
    let studio = Fixtures::new();
    let path = studio.path("out.tmp");
    let (color, times) = ([200, 60, 40, 255], [0, 40, 80, 500, 1000].map(ms));
    let mut encoder = Encoder::mp4(&path, 33, 17, 25.0).unwrap();
    for pair in times.windows(2) {
        encoder
            .push_picture(&color.repeat(33 * 17), pair[0], pair[1])
            .unwrap();
        encoder.push_sound(&tone(12_000)).unwrap();
    }
    assert!(encoder.push_picture(&color, ms(1000), ms(1040)).is_err());
    encoder.finish().unwrap();

    let media = Media::open(&Location::file(path)).unwrap();
    let (frames, _) = play_through(&media);
    assert_eq!(
        Vec::from_iter(frames.iter().map(|frame| frame.end)),
        times[1..]
    );
    assert_eq!(frames[0].picture.display_size(), (34, 18));
    assert_color("corner", pixel(&frames[3].picture, 0.99, 0.99), color, 3);
    let sound = decode_sound(media.location()).unwrap();
    assert_eq!(sound.len(), 48_000);
    assert!((sound[6000][0] - tone(6001)[6000][0]).abs() < 0.02);
}

#[cfg(target_os = "linux")]
#[test]
fn an_mp4_needs_neither_sound_nor_a_utf8_name() {
    use std::{ffi::OsStr, os::unix::ffi::OsStrExt};
    let studio = Fixtures::new();
    let path = studio.0.path().join(OsStr::from_bytes(b"\xff"));
    let mut encoder = Encoder::mp4(&path, 2, 2, 30.0).unwrap();
    encoder.push_picture(&[255; 16], ms(0), ms(100)).unwrap();
    encoder.finish().unwrap();
    let (frames, _) = play_through(&Media::open(&Location::file(path)).unwrap());
    assert_eq!(frames[0].end, ms(100));
}

#[test]
fn a_wav_keeps_every_sample() {
    let studio = Fixtures::new();
    let path = studio.path("out.tmp");
    let mut encoder = Encoder::wav(&path).unwrap();
    encoder.push_sound(&tone(12_345)).unwrap();
    encoder.finish().unwrap();
    let sound = decode_sound(&Location::file(path)).unwrap();
    assert_eq!(sound.len(), 12_345);
    assert!(
        sound
            .iter()
            .zip(tone(12_345))
            .all(|(a, b)| (a[0] - b[0]).abs() < 1e-4)
    );
    assert!(Encoder::wav(&studio.path("missing/out.wav")).is_err());
}
