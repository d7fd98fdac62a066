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

#[test]
fn a_converted_video_looks_as_its_source_is_shown() {
    const QUARTERS: &str = "-f lavfi -i color=0xc83c28:s=64x48:d=0.2,format=rgb24,\
        drawbox=32:0:32:24:0x28c83c:fill,drawbox=0:24:32:24:0x3c28c8:fill,format=rgb24";

    let studio = Fixtures::new();
    let mut sources = Vec::from_iter(
        [
            ("601.mkv", "-c:v ffv1 -pix_fmt yuv420p"),
            (
                "709.mkv",
                "-c:v ffv1 -pix_fmt yuv422p10le -colorspace bt709",
            ),
            ("full.avi", "-c:v mjpeg -q:v 1 -pix_fmt yuvj444p"),
            ("rgb.mov", "-c:v png"),
            ("wide.mkv", "-c:v ffv1 -pix_fmt yuv420p -aspect 2"),
            ("odd.mkv", "-c:v ffv1 -pix_fmt yuv444p -s 63x47"),
            (
                "hdr.mkv",
                "-c:v ffv1 -pix_fmt yuv420p10le -color_trc arib-std-b67",
            ),
        ]
        .map(|(name, options)| studio.make(name, &format!("{QUARTERS} {options}"))),
    );
    // The matrix of a track's header turns it by a quarter each way, and mirrors it.
    let plain = studio.read("rgb.mov");
    let matrix = positions(&plain, b"tkhd")[0] + 44;
    for (index, turn) in [[0, 1, -1, 0], [0, -1, 1, 0], [-1, 0, 0, 1]]
        .iter()
        .enumerate()
    {
        let (mut bytes, name) = (plain.clone(), format!("turned-{index}.mov"));
        for (offset, value) in [0, 4, 12, 16].iter().zip(turn) {
            bytes[matrix + offset..][..4].copy_from_slice(&i32::to_be_bytes(value << 16));
        }
        studio.write(&name, bytes);
        sources.push(studio.open(&name));
    }
    assert_eq!(sources[7].info().width, 48);

    for source in sources {
        Encoder::convert(&source, &studio.path("out.mp4"), drop).unwrap();
        let [shown, converted] =
            [&source, &studio.open("out.mp4")].map(|it| next_frame(&mut play(it)).picture);
        let (width, height) = shown.display_size();
        let even = (width.next_multiple_of(2), height.next_multiple_of(2));
        assert_eq!(converted.display_size(), even);
        for (x, y) in [(0.25, 0.25), (0.75, 0.25), (0.25, 0.75), (0.75, 0.75)] {
            let name = source.location().file_name();
            assert_color(&name, pixel(&converted, x, y), pixel(&shown, x, y), 6);
        }
    }
}
