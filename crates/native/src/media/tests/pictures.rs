use super::*;

const FLAT: &str = "-f lavfi -i color=0xC83C28:s=32x18,format=rgb24 -frames:v 1";
const BRICK: [u8; 4] = [200, 60, 40, 255];

fn first_picture(media: &Arc<Media>) -> Arc<Picture> {
    next_frame(&mut play(media)).picture
}

#[test]
fn flat_colours_survive_every_format_matrix_and_range() {
    use Layout::*;
    let studio = Fixtures::new();
    for (name, format, matrix, range, codec, layout) in [
        ("601.mp4", "yuv420p", "smpte170m", "tv", "libx264", Planar),
        ("709.mp4", "yuv422p", "bt709", "tv", "libx264", Planar),
        ("full.mp4", "yuvj420p", "bt709", "pc", "libx264", Planar),
        ("full.webm", "yuv420p", "bt709", "pc", "libvpx-vp9", Planar),
        ("10.mp4", "yuv420p10le", "bt709", "tv", "libx264", Planar),
        ("12.mkv", "yuv444p12le", "bt709", "pc", "ffv1", Planar),
        ("411.mkv", "yuv411p", "smpte170m", "tv", "ffv1", Planar),
        (
            "nv12.nut",
            // FFmpeg 7.1 writes no chroma when it goes straight from RGB.
            "yuv420p,format=nv12",
            "smpte170m",
            "tv",
            "rawvideo",
            SemiPlanar,
        ),
        (
            "packed.avi",
            "yuyv422",
            "smpte170m",
            "tv",
            "rawvideo",
            Planar,
        ),
        (
            "big.nut",
            "yuv420p10be",
            "smpte170m",
            "tv",
            "rawvideo",
            Planar,
        ),
    ] {
        let filters = format!("scale=out_color_matrix={matrix}:out_range={range},format={format}");
        let tags = format!("-colorspace {matrix} -color_range {range}");
        let media = studio.make(name, &format!("{FLAT} -vf {filters} {tags} -c:v {codec}"));
        let picture = first_picture(&media);
        assert_eq!(picture.conversion().layout, layout, "{name}");
        assert_color(name, pixel(&picture, 0.5, 0.5), BRICK, 3);
    }
}

#[test]
fn other_formats_become_rgba() {
    let studio = Fixtures::new();
    for (name, options, color) in [
        ("rgb.mp4", "-c:v libx264rgb", BRICK),
        ("rgb.png", "", BRICK),
        (
            "palette.gif",
            "-vf trim=end_frame=1,split[a][b];[a]palettegen[p];[b][p]paletteuse",
            BRICK,
        ),
        ("grey.mkv", "-c:v ffv1 -pix_fmt gray", [100, 100, 100, 255]),
    ] {
        let picture = first_picture(&studio.make(name, &format!("{FLAT} {options}")));
        assert_eq!(picture.conversion().layout, Layout::Rgba, "{name}");
        assert_color(name, pixel(&picture, 0.5, 0.5), color, 3);
    }
}

#[test]
fn untagged_high_definition_is_bt709() {
    let studio = Fixtures::new();
    let filters =
        "scale=1280:16:out_color_matrix=bt709,format=yuv420p,setsar=1,setparams=colorspace=unknown";
    let media = studio.make("a.mp4", &format!("{FLAT} -vf {filters}"));
    assert_color(
        "untagged",
        pixel(&first_picture(&media), 0.5, 0.5),
        BRICK,
        3,
    );
    assert_eq!(media.info().color.as_ref().unwrap().matrix, "BT.709");
}

#[test]
fn high_dynamic_range_keeps_ordinary_colours() {
    let studio = Fixtures::new();
    // BRICK with white at 203 nits, as BT.2020 Y'CbCr of 10 bits.
    for (transfer, [y, u, v]) in [
        ("smpte2084", [379, 455, 583]),
        ("arib-std-b67", [377, 429, 643]),
    ] {
        let input = format!("color=s=32x18,format=yuv420p10le,geq=lum={y}:cb={u}:cr={v}");
        let tags =
            format!("setparams=color_primaries=bt2020:colorspace=bt2020nc:color_trc={transfer}");
        // Old versions of FFmpeg take the tags from the options, and new ones from the frames.
        let options = format!("-color_primaries bt2020 -colorspace bt2020nc -color_trc {transfer}");
        let media = studio.make(
            "a.mp4",
            &format!("-f lavfi -i {input} -frames:v 1 -vf {tags} {options} -qp 0"),
        );
        assert_color(transfer, pixel(&first_picture(&media), 0.5, 0.5), BRICK, 3);
    }
}

#[test]
fn highlights_roll_off_towards_the_peak() {
    let shown = |signal| tone::to_display([signal; 3], Transfer::Pq, None, tone::NOMINAL_PEAK)[0];
    let (white, bright, peak) = (shown(0.58), shown(0.7), shown(0.752));
    assert!(0.88 < white && white < bright && bright < peak && peak > 0.999);
}

#[test]
fn alpha_is_transparent() {
    let studio = Fixtures::new();
    let left_half = "-vf format=rgba,geq=r=200:g=60:b=40:a='255*lt(X,16)'";
    for (name, codec) in [
        ("a.webm", "libvpx-vp9 -pix_fmt yuva420p"),
        ("a.mov", "prores_ks -profile:v 4444"),
        ("a.mkv", "png"),
    ] {
        let picture =
            first_picture(&studio.make(name, &format!("{FLAT} {left_half} -c:v {codec}")));
        assert_color(name, pixel(&picture, 0.2, 0.5), BRICK, 3);
        assert!(pixel(&picture, 0.8, 0.5)[3] <= 3, "{name}");
    }
}

#[test]
fn rotation_and_mirroring_move_the_corner() {
    let studio = Fixtures::new();
    studio.ffmpeg(
        "a.mp4",
        "-f lavfi -i color=s=64x32,drawbox=0:0:16:16:white:fill -frames:v 1",
    );
    let mut bytes = studio.read("a.mp4");
    let matrix = bytes.windows(4).position(|tag| tag == b"tkhd").unwrap() + 44;
    for ([a, b, c, d], size, (x, y)) in [
        ([0, 1, -1, 0], (32, 64), (0.9, 0.1)),
        ([-1, 0, 0, -1], (64, 32), (0.9, 0.9)),
        ([0, -1, 1, 0], (32, 64), (0.1, 0.9)),
        ([-1, 0, 0, 1], (64, 32), (0.9, 0.1)),
        ([0, 1, 1, 0], (32, 64), (0.1, 0.1)),
    ] {
        let entries = [a, b, 0, c, d].map(|entry: i32| (entry << 16).to_be_bytes());
        bytes[matrix..][..20].copy_from_slice(entries.as_flattened());
        let media = Media::open(&studio.write("turned.mp4", &bytes)).unwrap();
        let picture = first_picture(&media);
        assert_eq!((media.info().width, media.info().height), size);
        assert_eq!(picture.display_size(), size);
        assert_color("corner", pixel(&picture, x, y), [255; 4], 8);
    }
}

#[test]
fn pixels_need_not_be_square_nor_sizes_even() {
    let studio = Fixtures::new();
    for (name, options, size) in [
        ("codec.mp4", "-vf setsar=2", (64, 18)),
        ("container.mkv", "-c:v ffv1 -aspect 4:3", (24, 18)),
        (
            "odd.webm",
            "-vf scale=33:19,setsar=1 -pix_fmt yuv420p",
            (33, 19),
        ),
    ] {
        let media = studio.make(name, &format!("{FLAT} {options}"));
        let picture = first_picture(&media);
        assert_eq!((media.info().width, media.info().height), size, "{name}");
        assert_eq!(picture.display_size(), size, "{name}");
        assert_color(name, pixel(&picture, 0.99, 0.99), BRICK, 3);
    }
}

#[test]
fn interlaced_video_loses_its_combing() {
    let studio = Fixtures::new();
    let fields = "color=s=32x32,geq=lum='16+219*mod(N,2)':cb=128:cr=128,interlace=lowpass=0";
    let moving = "geq=lum='if(mod(N,2),251-p(X,Y),p(X,Y))':cb=128:cr=128";
    let options = format!("-f lavfi -i {fields},{moving} -frames:v 5 -flags +ildct -qp 1");
    let media = studio.make("a.mp4", &options);
    assert!(media.info().color.as_ref().unwrap().interlaced);
    let picture = &play_through(&media).0[2].picture;
    assert_color(
        "rows",
        pixel(picture, 0.5, 0.5),
        pixel(picture, 0.5, 0.54),
        8,
    );
}

#[test]
fn filters_keep_the_matrix_and_the_range() {
    let studio = Fixtures::new();
    for (matrix, range) in [("bt709", "tv"), ("bt709", "pc"), ("smpte170m", "tv")] {
        let filters = format!("scale=64:32:out_color_matrix={matrix}:out_range={range}");
        let tags = format!("-colorspace {matrix} -color_range {range} -flags +ildct");
        let options = format!("{FLAT} -vf {filters},format=yuv420p10le,setfield=tff {tags}");
        let picture = first_picture(&studio.make("a.mp4", &options));
        assert_color(&tags, pixel(&picture, 0.5, 0.5), BRICK, 3);
        assert_color(
            &tags,
            pixel(&picture.shrunk(0.5).unwrap(), 0.5, 0.5),
            BRICK,
            3,
        );
    }
}
