//! Where the GPU puts the picture, and which way up.

use std::fs;

use image::RgbaImage;

use super::{bounds_of, is_near, render_in_turn};
use crate::support::Folder;

/// Blue, 2:1, with a white square in the top left corner.
const FLAG: &str = "-f lavfi -i color=blue:s=64x32,drawbox=0:0:16:16:white:fill";

/// The bounds of the picture and of its white corner, to within a pixel.
#[track_caller]
fn assert_flag(name: &str, frame: &RgbaImage, whole: [u32; 4], corner: [u32; 4]) {
    let seen = [[0, 0, 255], [255; 3]].map(|color| bounds_of(frame, color).unwrap_or_default());
    let mut pairs = seen.iter().flatten().zip(whole.into_iter().chain(corner));
    assert!(pairs.all(|(a, b)| a.abs_diff(b) <= 1), "{name}: {seen:?}");
}

#[test]
fn rotation_and_mirroring_turn_the_picture() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{FLAG} -frames:v 1 -qp 1 flag.mp4"));
    let mut bytes = fs::read(folder.path("flag.mp4")).unwrap();
    let matrix = bytes.windows(4).position(|tag| tag == b"tkhd").unwrap() + 44;
    let (wide, tall) = ([0, 16, 64, 32], [16, 0, 32, 64]);
    let cases = [
        ("0.mp4", [1, 0, 0, 1], wide, (0, 16)),
        ("90.mp4", [0, 1, -1, 0], tall, (32, 0)),
        ("180.mp4", [-1, 0, 0, -1], wide, (48, 32)),
        ("270.mp4", [0, -1, 1, 0], tall, (16, 48)),
        ("mirrored.mp4", [-1, 0, 0, 1], wide, (48, 16)),
        ("transposed.mp4", [0, 1, 1, 0], tall, (16, 0)),
    ];
    for (name, [a, b, c, d], ..) in cases {
        let entries = [a, b, 0, c, d].map(|entry: i32| (entry << 16).to_be_bytes());
        bytes[matrix..][..20].copy_from_slice(entries.as_flattened());
        folder.write(name, &bytes);
    }
    let frames = render_in_turn(&folder, &cases.map(|it| it.0), "64x64");
    assert_eq!(frames.len(), cases.len());
    for (frame, (name, _, whole, (x, y))) in frames.iter().zip(cases) {
        assert_flag(name, frame, whole, [x, y, 16, 16]);
    }
}

#[test]
fn pixel_aspect_odd_sizes_and_padded_rows_keep_the_shape() {
    let folder = Folder::new();
    let cases = [
        ("codec.mp4", "-vf setsar=2 -qp 1", [0, 24, 64, 16]),
        ("container.mkv", "-c:v ffv1 -aspect 1:1", [0, 0, 64, 64]),
        (
            "odd.webm",
            "-vf scale=161:81,setsar=1 -lossless 1",
            [0, 16, 64, 32],
        ),
        (
            "padded.mp4",
            "-vf scale=854:428,setsar=1 -qp 1",
            [0, 16, 64, 32],
        ),
    ];
    for (name, options, _) in cases {
        folder.ffmpeg(&format!("{FLAG} -frames:v 1 {options} {name}"));
    }
    let frames = render_in_turn(&folder, &cases.map(|it| it.0), "64x64");
    assert_eq!(frames.len(), cases.len());
    for (frame, (name, _, whole @ [x, y, width, height])) in frames.iter().zip(cases) {
        assert_flag(name, frame, whole, [x, y, width / 4, height / 2]);
        let last = frame[(x + width - 1, y + height - 1)];
        assert!(is_near(last, [0, 0, 255], 3), "{name}: {last:?}");
    }
    assert_eq!(folder.still("odd.webm").dimensions(), (161, 81));
}

#[test]
fn size_and_format_may_change_in_mid_stream() {
    let folder = Folder::new();
    let parts = [
        "",
        "-vf scale=96:96,setsar=1 -pix_fmt yuv422p10le -output_ts_offset 0.12",
    ]
    .map(|options| {
        folder.ffmpeg(&format!(
            "{FLAG} -frames:v 3 -c:v libx264 -bf 0 -qp 1 {options} -f mpegts -"
        ))
    });
    folder.write("joined.ts", parts.concat());
    let frames = folder.series("joined.ts --size 64x64");
    assert_eq!(frames.len(), 6);
    assert_flag("before", &frames[2], [0, 16, 64, 32], [0, 16, 16, 16]);
    assert_flag("after", &frames[3], [0, 0, 64, 64], [0, 0, 16, 32]);
    let resizes = folder.kinomat("run joined.ts").story("source:resize");
    assert_eq!(resizes, ["source:resize @0", "source:resize @3"]);
}

#[test]
fn the_picture_is_contained_covers_or_fills() {
    let folder = Folder::new();
    folder.ffmpeg(&format!("{FLAG} -frames:v 9 -qp 1 flag.mp4"));
    folder.steps("Do(SetFit(Cover)), Do(SetFit(Fill))");
    let frames = folder.series("flag.mp4 --size 64x40 --input steps.ron");
    assert_flag("contain", &frames[0], [0, 4, 64, 32], [0, 4, 16, 16]);
    assert_flag("cover", &frames[1], [0, 0, 64, 40], [0, 0, 12, 20]);
    assert_flag("fill", &frames[2], [0, 0, 64, 40], [0, 0, 16, 20]);
}

#[test]
fn interlaced_video_shows_no_combing() {
    let folder = Folder::new();
    let fields = "color=s=32x32,geq=lum='16+219*mod(Y+N,2)':cb=128:cr=128,setfield=tff";
    folder.ffmpeg(&format!(
        "-f lavfi -i {fields} -frames:v 5 -flags +ildct -qp 1 a.mp4"
    ));
    let frame = folder.still("a.mp4 --at 2f");
    assert!(frame[(16, 16)][1].abs_diff(frame[(16, 17)][1]) <= 8);
}
