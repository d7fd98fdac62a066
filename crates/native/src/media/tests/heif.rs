//! HEIF and AVIF images. FFmpeg writes no tiles and no HEIC, so their containers are made here.

use super::{bad_input::assert_refused, timing::check, *};

const AV1: &str = "-c:v libaom-av1 -cpu-used 8 -crf 4";
const HEVC: &str = "-c:v libx265 -preset ultrafast -crf 4";
const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const BLUE: [u8; 4] = [0, 0, 255, 255];
const WHITE: [u8; 4] = [255; 4];

#[derive(Clone)]
struct Item {
    kind: [u8; 4],
    data: Vec<u8>,
    /// Whole boxes.
    properties: Vec<Vec<u8>>,
}

fn boxed(name: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    [&(contents.len() as u32 + 8).to_be_bytes(), name, &contents].concat()
}

/// A picture of 64x64 pixels in one colour.
fn coded(studio: &Fixtures, codec: &str, color: &str) -> Item {
    studio.ffmpeg(
        "a.mp4",
        &format!("-f lavfi -i color={color}:s=64x64 -frames:v 1 {codec}"),
    );
    let bytes = studio.read("a.mp4");
    let find = |name: &[u8]| {
        let start = positions(&bytes, name)[0] - 4;
        bytes[start..][..u32::from_be_bytes(*bytes[start..].first_chunk().unwrap()) as usize]
            .to_vec()
    };
    let (kind, header) = if codec == AV1 {
        (b"av01", b"av1C")
    } else {
        (b"hvc1", b"hvcC")
    };
    Item {
        kind: *kind,
        data: find(b"mdat").split_off(8),
        properties: vec![find(header)],
    }
}

fn grid(width: u8, height: u8, properties: &[Vec<u8>]) -> Item {
    Item {
        kind: *b"grid",
        data: vec![0, 0, 1, 1, 0, width, 0, height],
        properties: properties.to_vec(),
    }
}

/// Items are numbered from 1, and the first is the image. A reference lists its source first.
fn file(items: &[Item], references: &[(&[u8; 4], &[u8])]) -> Vec<u8> {
    let (mut kinds, mut places, mut links, mut properties, mut data) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (id, item) in (1..).zip(items) {
        kinds.extend(boxed(
            b"infe",
            &[&[2, 0, 0, 0, 0, id, 0, 0], &item.kind, &[0]],
        ));
        places.extend([0, id, 0, 1, 0, 0, 0, 1]);
        places.extend(
            [data.len(), item.data.len()]
                .iter()
                .flat_map(|&it| (it as u32).to_be_bytes()),
        );
        data.extend(&item.data);
        links.extend([0, id, item.properties.len() as u8]);
        for property in &item.properties {
            properties.push(property.as_slice());
            links.push(0x80 | properties.len() as u8);
        }
    }
    let reference = |&(kind, ids): &(&[u8; 4], &[u8])| {
        let targets = Vec::from_iter(ids[1..].iter().flat_map(|&id| [0, id]));
        boxed(kind, &[&[0, ids[0], 0, ids.len() as u8 - 1], &targets])
    };
    let count = items.len() as u8;
    let links = boxed(b"ipma", &[&[0; 7], &[count], &links]);
    let meta = [
        boxed(b"pitm", &[&[0, 0, 0, 0, 0, 1]]),
        boxed(b"iinf", &[&[0; 5], &[count], &kinds]),
        boxed(b"iloc", &[&[1, 0, 0, 0, 0x44, 0, 0, count], &places]),
        boxed(
            b"iref",
            &[
                &[0; 4],
                &Vec::from_iter(references.iter().flat_map(reference)),
            ],
        ),
        boxed(b"iprp", &[&boxed(b"ipco", &properties), &links]),
        boxed(b"idat", &[&data]),
    ];
    [
        boxed(b"ftyp", &[b"mif1", &[0; 4]]),
        boxed(b"meta", &[&[0; 4], &meta.concat()]),
    ]
    .concat()
}

/// Red and green over blue and white, of which 120x100 pixels are kept.
fn tiled(tiles: &[Item], properties: &[Vec<u8>]) -> Vec<u8> {
    let items = [&[grid(120, 100, properties)], tiles].concat();
    file(&items, &[(b"dimg", &[1, 2, 3, 4, 5])])
}

fn four_tiles(studio: &Fixtures, codec: &str) -> [Item; 4] {
    ["red", "lime", "blue", "white"].map(|color| coded(studio, codec, color))
}

fn show(studio: &Fixtures, bytes: Vec<u8>) -> Arc<Picture> {
    let media = Media::open(&studio.write("a.heif", bytes)).unwrap();
    let picture = next_frame(&mut play(&media)).picture;
    assert_eq!(media.info().kind, MediaKind::Image);
    assert_eq!(
        (media.info().width, media.info().height),
        picture.display_size()
    );
    picture
}

#[track_caller]
fn assert_corners(picture: &Picture, size: (u32, u32), colors: [[u8; 4]; 4]) {
    assert_eq!(picture.display_size(), size);
    let corners = [(0.0, 0.0), (0.999, 0.0), (0.0, 0.999), (0.999, 0.999)];
    for ((x, y), color) in corners.into_iter().zip(colors) {
        assert_color("corner", pixel(picture, x, y), color, 6);
    }
}

#[test]
fn a_tiled_image_is_whole() {
    let studio = Fixtures::new();
    for codec in [AV1, HEVC] {
        let picture = show(&studio, tiled(&four_tiles(&studio, codec), &[]));
        assert_corners(&picture, (120, 100), [RED, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn an_image_is_cropped_turned_and_mirrored() {
    let studio = Fixtures::new();
    let tiles = four_tiles(&studio, AV1);
    let (turn, mirror) = (|it| boxed(b"irot", &[&[it]]), |it| boxed(b"imir", &[&[it]]));
    let top_right = [40, 1, 80, 1, 40, 1, -10, 1].map(i32::to_be_bytes);
    let crop = boxed(b"clap", &[top_right.as_flattened()]);
    for (properties, size, corners) in [
        (vec![turn(1)], (100, 120), [GREEN, WHITE, RED, BLUE]),
        (vec![turn(3)], (100, 120), [BLUE, RED, WHITE, GREEN]),
        (vec![mirror(0)], (120, 100), [BLUE, WHITE, RED, GREEN]),
        (
            vec![turn(1), mirror(1)],
            (100, 120),
            [WHITE, GREEN, BLUE, RED],
        ),
        (vec![crop], (40, 80), [GREEN, GREEN, WHITE, WHITE]),
    ] {
        assert_corners(&show(&studio, tiled(&tiles, &properties)), size, corners);
    }
}

#[test]
fn only_a_picture_that_is_called_alpha_makes_an_image_transparent() {
    let studio = Fixtures::new();
    let (color, grey) = (
        coded(&studio, HEVC, "0x643214"),
        coded(&studio, HEVC, "0x808080"),
    );
    for (name, references, expected) in [
        ("auxid:1", 1, [100, 50, 20, 128]),
        ("auxid:1", 2, [200, 100, 40, 128]),
        ("auxid:2", 1, [100, 50, 20, 255]),
    ] {
        let mut auxiliary = grey.clone();
        let name = format!("urn:mpeg:hevc:2015:{name}\0");
        (auxiliary.properties).push(boxed(b"auxC", &[&[0; 4], name.as_bytes()]));
        let all: [(_, &[u8]); 2] = [(b"auxl", &[2, 1]), (b"prem", &[1, 2])];
        let picture = show(
            &studio,
            file(&[color.clone(), auxiliary], &all[..references]),
        );
        assert_color(&name, pixel(&picture, 0.5, 0.5), expected, 6);
    }
}

#[test]
fn an_avif_keeps_its_alpha_whether_still_or_animated() {
    let studio = Fixtures::new();
    // Frame n is opaque up to column 4n + 8.
    let mask = "-f lavfi -i color=s=64x32:r=25,format=gray,geq=lum='255*lt(X,4*N+8)'";
    for frames in [1, 12] {
        let trim = format!("-vf trim=end_frame={frames} -color_range:v:1 pc");
        let options = format!("{COUNTER} {mask} -map 0 -map 1 {trim} {AV1} -g 5");
        let media = studio.make("a.avif", &options);
        assert_eq!(media.info().video.len(), 1);
        check(&media, 0..frames);
        let mut stream = play(&media);
        for number in (0..frames).rev() {
            stream.seek(SeekTarget::From(ms(number as i64 * 40)));
            let picture = next_frame(&mut stream).picture;
            let alpha = |column: u64| pixel(&picture, column as f32 / 64.0, 0.5)[3];
            assert!(
                alpha(4 * number + 6) > 240 && alpha(4 * number + 10) < 15,
                "{number}"
            );
        }
    }
}

#[test]
fn an_animated_avif_without_alpha_has_all_its_frames() {
    let studio = Fixtures::new();
    check(
        &studio.make("a.avif", &format!("{COUNTER} -t 0.4 {AV1}")),
        0..10,
    );
}

#[test]
fn an_image_that_cannot_be_shown_whole_is_refused() {
    use MediaErrorKind::*;
    let studio = Fixtures::new();
    let tiles = four_tiles(&studio, AV1);
    let refuse = |bytes, kind, reason| assert_refused(&studio.write("a.heif", bytes), kind, reason);
    refuse(tiled(&tiles[..3], &[]), Decode, "list of pictures");
    let too_wide = [&[grid(200, 100, &[])], &tiles[..]].concat();
    refuse(
        file(&too_wide, &[(b"dimg", &[1, 2, 3, 4, 5])]),
        Decode,
        "grid of tiles",
    );
    refuse(
        file(&too_wide, &[(b"dimg", &[1, 1, 1, 1, 1])]),
        Unsupported,
        "`grid`",
    );
    let overlay = Item {
        kind: *b"iovl",
        ..grid(1, 1, &[])
    };
    refuse(file(&[overlay], &[]), Unsupported, "`iovl`");
    let whole = tiled(&tiles, &[]);
    refuse(whole[..whole.len() - 5].to_vec(), Decode, "av1 picture");

    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let mut bytes = whole.clone();
        bytes[random.usize(..whole.len())] = random.u8(..);
        if let Err(error) = Media::open(&studio.write("b.heif", bytes)) {
            assert!(error.message.contains("b.heif"), "{error}");
        }
    }
}
