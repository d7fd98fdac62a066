//! Frame numbers, checked against the pictures that the `ffmpeg` command decodes.

use super::{timing::check, *};

/// The numbers painted on the pictures that FFmpeg itself gets from a file.
fn decoded_by_ffmpeg(studio: &Fixtures, name: &str) -> Vec<u64> {
    let options = "-an -fps_mode passthrough -vf crop=64:2:0:0,format=gray -f rawvideo";
    studio.ffmpeg("decoded", &format!("-i {name} {options}"));
    let number = |row: &[u8]| {
        (0..8)
            .map(|bit| u64::from(row[bit * 8 + 4] > 128) << bit)
            .sum()
    };
    studio.read("decoded").chunks(64 * 2).map(number).collect()
}

fn check_against_ffmpeg(studio: &Fixtures, name: &str) -> Vec<Frame> {
    check(&studio.open(name), decoded_by_ffmpeg(studio, name))
}

fn count_packets(studio: &Fixtures, name: &str) -> usize {
    let mut input = demux::open_input(&Location::file(studio.path(name))).unwrap();
    std::iter::from_fn(|| demux::read_packet(&mut input)).count()
}

#[test]
fn every_codec_has_the_frames_that_ffmpeg_decodes() {
    let studio = Fixtures::new();
    for (name, codec) in [
        ("h264.mp4", "libx264 -bf 3"),
        (
            "mbaff.ts",
            "libx264 -flags +ildct+ilme -x264-params cqm=jvt",
        ),
        ("hevc.mkv", "libx265 -preset ultrafast"),
        ("vp8.webm", "libvpx"),
        ("vp9.webm", "libvpx-vp9 -cpu-used 8"),
        ("av1.mp4", "libaom-av1 -cpu-used 8"),
        ("mpeg2.ts", "mpeg2video -bf 2 -q:v 2"),
        ("mpeg4.mp4", "mpeg4 -bf 2 -q:v 2"),
        ("packed.avi", "libxvid -bf 2 -q:v 2"),
        ("theora.ogv", "libtheora -q:v 8"),
        ("prores.mov", "prores_ks"),
        ("ffv1.mkv", "ffv1"),
        ("mjpeg.avi", "mjpeg -q:v 2"),
        ("png.mov", "png"),
        ("raw.nut", "rawvideo"),
        ("a.gif", "gif"),
    ] {
        studio.ffmpeg(name, &format!("{COUNTER} -t 1.2 -g 12 -c:v {codec}"));
        assert!(check_against_ffmpeg(&studio, name).len() >= 28, "{name}");
    }
}

#[test]
fn a_hidden_reference_frame_has_no_number() {
    let studio = Fixtures::new();
    // Encoders make such frames only where there is something to predict.
    let moving = "-f lavfi -i testsrc2=s=64x64:r=25 -filter_complex vstack -t 2";
    for (name, codec, split) in [
        ("vp8", "libvpx", "null"),
        ("vp9", "libvpx-vp9 -cpu-used 4", "vp9_superframe_split"),
        ("av1", "libaom-av1 -cpu-used 8", "av1_frame_split"),
    ] {
        let options = format!("{COUNTER} {moving} -c:v {codec} -auto-alt-ref 1 -lag-in-frames 25");
        // libvpx needs two passes for them. libaom does not, and its first crashes FFmpeg 7.1.
        let passes: &[_] = if name == "av1" {
            &[""]
        } else {
            &["-pass 1", "-pass 2"]
        };
        for pass in passes {
            studio.ffmpeg("whole.mkv", &format!("{options} {pass}"));
        }
        // Each hidden frame gets a time of its own, just before that of the next picture.
        let times = r"setts=ts=max(PTS\,PREV_OUTPTS+1)";
        let name = format!("{name}.nut");
        studio.ffmpeg(
            &name,
            &format!("-i whole.mkv -c copy -bsf:v {split},{times}"),
        );
        assert!(count_packets(&studio, &name) > 50, "{name}");
        assert_eq!(check_against_ffmpeg(&studio, &name).len(), 50, "{name}");
    }
}

#[test]
fn two_fields_are_one_frame() {
    let studio = Fixtures::new();
    studio.write("fields.h264", h264::interlaced(30, |_| true));
    let times = "-c copy -bsf:v setts=ts=N/50/TB:duration=1/50/TB";
    studio.ffmpeg("fields.mp4", &format!("-i fields.h264 {times}"));
    for name in ["fields.ts", "fields.mkv", "fields.flv", "fields.avi"] {
        studio.ffmpeg(name, "-i fields.mp4 -c copy");
    }
    for container in ["h264", "mp4", "ts", "mkv", "flv", "avi"] {
        let name = format!("fields.{container}");
        assert_eq!(count_packets(&studio, &name), 60, "{name}");
        let frames = check_against_ffmpeg(&studio, &name);
        assert_eq!((frames.len(), frames[29].end), (30, ms(1200)), "{name}");
        assert_eq!(studio.open(&name).info().frame_rate, 25.0, "{name}");
    }
}

#[cfg(feature = "net")]
#[test]
fn two_fields_are_one_frame_in_a_stream() {
    let studio = Fixtures::new();
    studio.write("fields.h264", h264::interlaced(30, |_| true));
    let times = "-c copy -bsf:v setts=ts=N/50/TB:duration=1/50/TB";
    studio.ffmpeg("fields.mp4", &format!("-i fields.h264 {times}"));
    let media = studio.make(
        "fields.m3u8",
        "-i fields.mp4 -c copy -hls_playlist_type vod",
    );
    let numbers = play_through(&media).0.into_iter().map(|it| it.number);
    assert_eq!(Vec::from_iter(numbers), Vec::from_iter(0..30));
    assert_eq!(media.info().frame_rate, 25.0);
}

#[test]
fn frames_and_fields_may_take_turns() {
    let studio = Fixtures::new();
    studio.write("mixed.h264", h264::interlaced(30, |number| number % 3 != 0));
    let frames = check_against_ffmpeg(&studio, "mixed.h264");
    assert_eq!((frames.len(), frames[29].end), (30, ms(1200)));
}

#[test]
fn an_uncoded_picture_only_prolongs_the_one_before() {
    const CODED: u8 = 0x20;

    let studio = Fixtures::new();
    for name in ["a.avi", "a.mp4"] {
        studio.ffmpeg(name, &format!("{COUNTER} -t 0.8 -c:v mpeg4 -g 1 -q:v 2"));
        let mut bytes = studio.read(name);
        let pictures = positions(&bytes, &[0, 0, 1, 0xb6]);
        for number in [3, 4, 5, 11, 18, 19] {
            bytes[pictures[number] + 5] &= !CODED;
        }
        studio.write(name, bytes);
        let shown = (0..18).filter(|number| ![3, 4, 5, 11].contains(number));
        // Some versions of FFmpeg repeat the last picture after uncoded ones.
        let mut decoded = decoded_by_ffmpeg(&studio, name);
        decoded.dedup();
        assert_eq!(decoded, Vec::from_iter(shown.clone()), "{name}");
        let frames = check(&studio.open(name), shown);
        assert_eq!(
            (frames[2].end, frames[13].end),
            (ms(240), ms(800)),
            "{name}"
        );
    }
}

#[test]
fn empty_packets_at_the_end_hold_the_last_picture() {
    let studio = Fixtures::new();
    let still = "-vf loop=65:1:9,setpts=N/25/TB -frames:v 75";
    studio.ffmpeg(
        "a.ogv",
        &format!("{COUNTER} {still} -c:v libtheora -q:v 10 -g 250"),
    );

    // FFmpeg writes empty packets only up to a last picture, which is then turned into padding.
    let gap = "-vf trim=end_frame=75,select='lt(n,10)+eq(n,74)' -fps_mode vfr -c:v mjpeg -q:v 2";
    studio.ffmpeg("a.avi", &format!("{COUNTER} {gap}"));
    let mut bytes = studio.read("a.avi");
    let index = *positions(&bytes, b"idx1").last().unwrap();
    let last = *positions(&bytes[..index], b"00dc").last().unwrap();
    bytes[last..][..4].copy_from_slice(b"JUNK");
    studio.write("a.avi", bytes);

    for name in ["a.ogv", "a.avi"] {
        let frames = check_against_ffmpeg(&studio, name);
        assert!(frames.len() < 30, "{name}");
        assert_eq!(frames.last().unwrap().end, ms(3000), "{name}");
    }
}
