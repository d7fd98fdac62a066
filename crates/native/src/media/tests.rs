//! Tests on small files that the `ffmpeg` command makes.

mod bad_input;
mod counting;
mod durations;
mod encoding;
mod h264;
mod heif;
mod pictures;
mod skipping;
mod sound;
mod sound_errors;
mod timing;
mod tracks;
mod webp;

use std::{env, path::PathBuf, process::Command, sync::Arc};

use kinomat_format::{document::Location, time::MediaTime};
use tempfile::TempDir;

use super::*;

/// An input whose pictures spell their own number in eight stripes, lowest bit first.
const COUNTER: &str = "-f lavfi -i \
    color=s=64x32:r=25,format=yuv420p,geq=lum='16+219*mod(floor(N/pow(2,floor(X/8))),2)':cb=128:cr=128";
/// An input whose pitch rises, so that no two stretches of it are alike.
const SWEEP: &str = "-f lavfi -i aevalsrc=0.5*sin(2*PI*(200+50*t)*t):s=48000";
const H264: &str = "-c:v libx264 -preset veryfast";

/// A folder of generated files.
struct Fixtures(TempDir);

impl Fixtures {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Runs the first `ffmpeg` on the path that has the encoders, since builds differ in those.
    fn ffmpeg(&self, name: &str, arguments: &str) -> Location {
        let mut complaint = "these tests need the ffmpeg command".to_owned();
        for folder in env::split_paths(&env::var_os("PATH").unwrap()) {
            let output = Command::new(folder.join("ffmpeg"))
                .current_dir(&self.0)
                // It may lead to the libraries of another FFmpeg.
                .env_remove("LD_LIBRARY_PATH")
                .args(["-nostdin", "-y", "-v", "error"])
                .args(arguments.split_whitespace())
                .arg(name)
                .output();
            let Ok(output) = output else { continue };
            if output.status.success() {
                return Location::file(self.path(name));
            }
            complaint = String::from_utf8_lossy(&output.stderr).into();
            let lacks = [
                "Unknown encoder",
                "Unrecognized option",
                "probably disabled",
            ];
            if !lacks.iter().any(|words| complaint.contains(words)) {
                break;
            }
        }
        panic!("{name}: {complaint}");
    }

    fn open(&self, name: &str) -> Arc<Media> {
        Media::open(&Location::file(self.path(name))).unwrap()
    }

    fn make(&self, name: &str, arguments: &str) -> Arc<Media> {
        Media::open(&self.ffmpeg(name, arguments)).unwrap()
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Location {
        std::fs::write(self.path(name), bytes).unwrap();
        Location::file(self.path(name))
    }

    /// The bytes of some files, one after another.
    fn join(&self, name: &str, parts: &[&str]) -> Arc<Media> {
        let bytes: Vec<_> = parts.iter().flat_map(|part| self.read(part)).collect();
        Media::open(&self.write(name, bytes)).unwrap()
    }
}

#[test]
fn the_libraries_are_those_that_the_headers_describe() {
    let headers = ffmpeg_next::ffi::LIBAVCODEC_VERSION_MAJOR as u32;
    assert_eq!(ffmpeg_next::codec::version() >> 16, headers);
}

/// Where `pattern` occurs in `bytes`.
fn positions(bytes: &[u8], pattern: &[u8]) -> Vec<usize> {
    (0..bytes.len())
        .filter(|&at| bytes[at..].starts_with(pattern))
        .collect()
}

fn ms(millis: i64) -> MediaTime {
    MediaTime::from_millis(millis)
}

fn play(media: &Arc<Media>) -> VideoStream {
    let (track, start) = (
        media.info().default_video,
        SeekTarget::From(MediaTime::ZERO),
    );
    VideoStream::start(media.clone(), track, start, WaitPolicy::Exact)
}

fn next(stream: &mut VideoStream) -> Decoded {
    stream.wait();
    stream.pop().unwrap()
}

fn next_frame(stream: &mut VideoStream) -> Frame {
    match next(stream) {
        Decoded::Frame(frame) => frame,
        Decoded::End { .. } => panic!("the video ended"),
        Decoded::Failed(error) => panic!("{error}"),
    }
}

/// Every frame, and the damage that is reported after them.
fn play_through(media: &Arc<Media>) -> (Vec<Frame>, Option<MediaError>) {
    let (mut stream, mut frames) = (play(media), Vec::new());
    loop {
        match next(&mut stream) {
            Decoded::Frame(frame) => frames.push(frame),
            Decoded::End { damage } => return (frames, damage),
            Decoded::Failed(error) => panic!("{error}"),
        }
    }
}

/// The number in a picture from [`COUNTER`].
fn painted_number(frame: &Frame) -> u64 {
    let luma = &frame.picture.planes()[0];
    let stripe = luma.width as usize / 8;
    let is_bright = |column: usize| match (luma.texel_bytes, column * luma.texel_bytes as usize) {
        // The high byte of ten bits.
        (2, at) => luma.data[at + 1] >= 2,
        (_, at) => luma.data[at] > 128,
    };
    let bit = |place: usize| u64::from(is_bright(place * stripe + stripe / 2)) << place;
    (0..8).map(bit).sum()
}

/// The colour at a place given from 0 to 1.
fn pixel(picture: &Picture, x: f32, y: f32) -> [u8; 4] {
    let (width, height) = picture.display_size();
    let (x, y) = ((x * width as f32) as usize, (y * height as f32) as usize);
    picture.to_rgba().as_chunks().0[y * width as usize + x]
}

#[track_caller]
fn assert_color(name: &str, actual: [u8; 4], expected: [u8; 4], tolerance: u8) {
    let close = actual
        .iter()
        .zip(expected)
        .all(|(a, e)| a.abs_diff(e) <= tolerance);
    assert!(close, "{name}: {actual:?} is not {expected:?}");
}

fn listen(buffer: &SoundBuffer, samples: i64) -> Vec<Sample> {
    let hear = |index| {
        buffer.wait_for(index);
        buffer.get(index).unwrap()
    };
    (0..samples).map(hear).collect()
}

fn loudest(samples: &[Sample]) -> f32 {
    samples
        .as_flattened()
        .iter()
        .fold(0.0, |max, value| value.abs().max(max))
}
