use std::{io::Write, process::Stdio};

use image::{Rgb, RgbImage, RgbaImage};

use super::Folder;

const BITS: u32 = 16;

/// A 320x180 clip on dark grey. A strip along its top shows each frame's number in binary, and a
/// red box of 40x40 moves right from (0, 80) by 4 pixels a frame, starting again every 70 frames.
#[derive(Clone, Copy)]
pub struct Clip<'a> {
    pub frames: u32,
    /// The number that the first frame shows.
    pub first: u32,
    pub rate: &'a str,
    /// A source of FFmpeg's, such as `sine=440:r=48000`.
    pub sound: Option<&'a str>,
    /// FFmpeg's output options.
    pub encoding: &'a str,
}

impl Clip<'_> {
    /// Four silent seconds.
    pub const PLAIN: Self = Self {
        frames: 100,
        first: 0,
        rate: "25",
        sound: None,
        encoding: "-c:v libx264 -preset veryfast -crf 12 -pix_fmt yuv420p",
    };

    /// The left edge of the box.
    pub fn box_x(frame: u32) -> u32 {
        frame % 70 * 4
    }

    #[track_caller]
    pub fn write(self, folder: &Folder, name: &str) {
        let Self { rate, encoding, .. } = self;
        let (frames, per_second) = rate.split_once('/').unwrap_or((rate, "1"));
        let seconds = f64::from(self.frames) * per_second.parse::<f64>().unwrap()
            / frames.parse::<f64>().unwrap();
        let sound = self.sound.map_or(String::new(), |it| {
            format!("-f lavfi -i {it},atrim=end={seconds}")
        });
        let input = format!("-f rawvideo -pix_fmt rgb24 -s 320x180 -r {rate} -i -");
        let mut ffmpeg = folder.command(
            "ffmpeg",
            &format!("-v error -y {input} {sound} {encoding} {name}"),
        );
        let mut ffmpeg = ffmpeg.stdin(Stdio::piped()).spawn().unwrap();
        let mut pipe = ffmpeg.stdin.take().unwrap();
        for number in self.first..self.first + self.frames {
            pipe.write_all(&draw(number)).unwrap();
        }
        drop(pipe);
        assert!(ffmpeg.wait().unwrap().success(), "{name} was not encoded");
    }
}

fn draw(number: u32) -> RgbImage {
    let mut frame = RgbImage::from_raw(320, 180, vec![64; 320 * 180 * 3]).unwrap();
    let mut fill = |x: u32, y: u32, width: usize, height: u32, color: Rgb<u8>| {
        let row = color.0.repeat(width);
        for y in y..y + height {
            let start = (y * 320 + x) as usize * 3;
            (*frame)[start..start + row.len()].copy_from_slice(&row);
        }
    };
    for bit in 0..BITS {
        fill(
            bit * 20,
            0,
            20,
            20,
            Rgb([if number >> bit & 1 == 1 { 255 } else { 0 }; 3]),
        );
    }
    fill(Clip::box_x(number), 80, 40, 40, Rgb([255, 0, 0]));
    frame
}

/// The number that a picture of a [`Clip`] shows, at any size.
pub fn frame_number(picture: &RgbaImage) -> u32 {
    let is_set = |bit: &u32| {
        picture[(
            picture.width() * (2 * bit + 1) / (2 * BITS),
            picture.height() / 18,
        )][1]
            > 127
    };
    (0..BITS).filter(is_set).map(|bit| 1 << bit).sum()
}
