//! Colours as the GPU draws them.

use super::{is_near, render_in_turn};
use crate::support::Folder;

/// Brick on the left and teal on the right, so that planes cannot be swapped or shifted unseen.
const HALVES: &str = "-f lavfi -i color=s=64x32,format=gbrp,geq=r='if(lt(X,32),200,30)':g='if(lt(X,32),60,140)':b='if(lt(X,32),40,160)' -frames:v 1";
const BRICK: [u8; 4] = [200, 60, 40, 255];
const TEAL: [u8; 4] = [30, 140, 160, 255];

/// Each file has one frame, whose halves must have these colours to within 3.
#[track_caller]
fn assert_halves(folder: &Folder, names: &[&str], expected: [[u8; 4]; 2]) {
    let frames = render_in_turn(folder, names, "64x32");
    assert_eq!(frames.len(), names.len());
    let halves = frames.iter().map(|it| [it[(24, 16)], it[(40, 16)]]);
    let wrong: Vec<_> = (names.iter().zip(halves))
        .filter(|(_, seen)| !(0..2).all(|half| is_near(seen[half], expected[half], 3)))
        .collect();
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn every_layout_depth_matrix_and_range_keeps_its_colours() {
    let folder = Folder::new();
    let mut names = Vec::new();
    for (name, format, matrix, range, codec) in [
        ("601.mp4", "yuv420p", "smpte170m", "tv", "libx264 -qp 1"),
        ("709.mp4", "yuv420p", "bt709", "tv", "libx264 -qp 1"),
        ("2020.mkv", "yuv420p10le", "bt2020nc", "tv", "ffv1"),
        ("full.mp4", "yuvj420p", "bt709", "pc", "libx264 -qp 1"),
        (
            "full.webm",
            "yuv420p",
            "bt709",
            "pc",
            "libvpx-vp9 -lossless 1",
        ),
        ("422.mp4", "yuv422p", "bt709", "tv", "libx264 -qp 1"),
        ("444.mp4", "yuv444p", "bt709", "tv", "libx264 -qp 1"),
        ("420p10.mp4", "yuv420p10le", "bt709", "tv", "libx264 -qp 1"),
        ("422p10.mov", "yuv422p10le", "bt709", "tv", "prores_ks"),
        ("444p12.mkv", "yuv444p12le", "bt709", "pc", "ffv1"),
        ("nv12.nut", "nv12", "smpte170m", "tv", "rawvideo"),
        ("nv21.nut", "nv21", "smpte170m", "tv", "rawvideo"),
        ("yuyv.avi", "yuyv422", "smpte170m", "tv", "rawvideo"),
    ] {
        let scale = matrix.trim_end_matches("nc");
        let filters = format!(
            "scale=out_color_matrix={scale}:out_range={range},format={format},setparams=colorspace={matrix}"
        );
        let tags = format!("-colorspace {matrix} -color_range {range}");
        folder.ffmpeg(&format!(
            "{HALVES} -vf {filters} {tags} -c:v {codec} {name}"
        ));
        names.push(name);
    }
    for (name, options) in [
        ("untagged_sd.mp4", "-pix_fmt yuv420p -qp 1"),
        (
            "untagged_hd.mp4",
            "-vf scale=1440:720:out_color_matrix=bt709,format=yuv420p,setparams=colorspace=unknown",
        ),
        ("rgb.mp4", "-c:v libx264rgb -qp 1"),
        ("rgb48.png", "-pix_fmt rgb48be"),
        (
            "palette.gif",
            "-vf trim=end_frame=1,split[a][b];[a]palettegen[p];[b][p]paletteuse",
        ),
    ] {
        folder.ffmpeg(&format!("{HALVES} {options} {name}"));
        names.push(name);
    }
    assert_halves(&folder, &names, [BRICK, TEAL]);
}

#[test]
fn grey_keeps_its_levels() {
    let folder = Folder::new();
    let input = "-f lavfi -i color=s=64x32,format=gray,geq=lum='if(lt(X,32),10,240)' -frames:v 1";
    folder.ffmpeg(&format!("{input} -c:v ffv1 8.mkv"));
    folder.ffmpeg(&format!("{input} -pix_fmt gray16be 16.png"));
    let greys = [[10, 10, 10, 255], [240, 240, 240, 255]];
    assert_halves(&folder, &["8.mkv", "16.png"], greys);
}

#[test]
fn high_dynamic_range_keeps_ordinary_colours_and_reaches_white() {
    let folder = Folder::new();
    // Brick with white at 203 nits, beside 1,000 nits, as BT.2020 Y'CbCr of 10 bits.
    for (name, transfer, [y, u, v], peak) in [
        ("pq.mp4", "smpte2084", [379, 455, 583], 723),
        ("hlg.mp4", "arib-std-b67", [377, 429, 643], 940),
    ] {
        let [y, u, v] = [(y, peak), (u, 512), (v, 512)]
            .map(|(left, right)| format!("'if(lt(X,W/2),{left},{right})'"));
        let input = format!("color=s=64x32,format=yuv420p10le,geq=lum={y}:cb={u}:cr={v}");
        let tags = format!("-color_primaries bt2020 -colorspace bt2020nc -color_trc {transfer}");
        folder.ffmpeg(&format!(
            "-f lavfi -i {input} -frames:v 1 {tags} -qp 0 {name}"
        ));
    }
    assert_halves(&folder, &["pq.mp4", "hlg.mp4"], [BRICK, [255; 4]]);
}

#[test]
fn alpha_is_transparent() {
    let folder = Folder::new();
    let input = "-f lavfi -i color=s=64x32,format=rgba,geq=r=200:g=60:b=40:a='128*lt(X,32)'";
    let files = [
        ("vp9.webm", "libvpx-vp9 -lossless 1 -pix_fmt yuva420p"),
        ("prores.mov", "prores_ks -profile:v 4444"),
        ("png.mkv", "png"),
    ];
    for (name, codec) in files {
        folder.ffmpeg(&format!("{input} -frames:v 1 -c:v {codec} {name}"));
    }
    assert_halves(&folder, &files.map(|it| it.0), [[200, 60, 40, 128], [0; 4]]);
}

#[test]
fn chroma_lies_where_the_file_says() {
    let folder = Folder::new();
    let edge = "-f lavfi -i color=s=16x8,format=yuv420p,geq=lum=126:cb=128:cr='if(lt(X,4),88,168)'";
    let names = ["left", "center"].map(|place| {
        let tag = format!("-chroma_sample_location {place}");
        folder.ffmpeg(&format!("{edge} -frames:v 1 -qp 0 {tag} {place}.mp4"));
        format!("{place}.mp4")
    });
    let frames = render_in_turn(&folder, &[&names[0], &names[1]], "256x128");
    let turn = |frame: &image::RgbaImage| (0..256).find(|&x| frame[(x, 64)][0] >= 128).unwrap();
    // Half a pixel of the file is 8 of the output.
    let turns = [turn(&frames[0]), turn(&frames[1])];
    assert!(
        turns[0].abs_diff(120) <= 1 && turns[1].abs_diff(128) <= 1,
        "{turns:?}"
    );
}
