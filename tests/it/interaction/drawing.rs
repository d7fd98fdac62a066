//! The pixels of overlays. The clip is grey (64) wherever these tests look.

use std::{fs, ops::Range};

use image::{Rgb, RgbImage, RgbaImage};

use super::{layer, project};
use crate::support::{Clip, Folder, frame_number};

const GREY: [u8; 3] = [64; 3];
const RED: [u8; 3] = [255, 0, 0];
const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];

fn is_near(picture: &RgbaImage, at: (u32, u32), color: [u8; 3]) -> bool {
    (0..3).all(|channel| picture[at][channel].abs_diff(color[channel]) <= 12)
}

#[track_caller]
fn assert_pixels(picture: &RgbaImage, expected: &[(u32, u32, [u8; 3])]) {
    for &(x, y, color) in expected {
        assert!(
            is_near(picture, (x, y), color),
            "({x}, {y}) is {:?}, not {color:?}",
            picture[(x, y)]
        );
    }
}

fn count(picture: &RgbaImage, xs: Range<u32>, ys: Range<u32>, color: [u8; 3]) -> usize {
    let points = xs.flat_map(|x| ys.clone().map(move |y| (x, y)));
    points.filter(|&at| is_near(picture, at, color)).count()
}

/// Writes `flag.png`: red and green above blue and white.
fn write_flag(folder: &Folder) {
    let quarter = |x: u32, y: u32| Rgb([RED, GREEN, BLUE, WHITE][(y / 32 * 2 + x / 32) as usize]);
    RgbImage::from_fn(64, 64, quarter)
        .save(folder.path("flag.png"))
        .unwrap();
}

#[test]
fn overlays_stand_where_they_are_placed_and_scale_with_the_picture() {
    let dot = r##"content: Panel((fill: "#0f0", width: 10, height: 10))"##;
    let folder = project(&format!(
        r#"objects: [(id: "o", track: [(at: 0, rect: (150, 100, 20, 20))])], {}"#,
        layer(&format!(
            r#"(id: "rect", place: Rect(100, 30, 20, 10), {dot}),
            (id: "anchor", place: Anchor(BottomRight), offset: (-10, 0), {dot}),
            (id: "above", place: Object("o", Above), {dot}), (id: "right", place: Object("o", Right), {dot}),
            (id: "outside", place: Rect(-50, 500, 10, 10), {dot})"#
        ))
    ));
    assert_pixels(
        &folder.still("scene.ron --size 1280x720"),
        &[
            (400, 120, GREEN),
            (479, 159, GREEN),
            (399, 140, GREY),
            (480, 140, GREY),
            (1211, 691, GREEN),
            (1213, 691, GREY),
            (640, 370, GREEN),
            (710, 440, GREEN),
            (640, 440, GREY),
            (1, 718, GREEN),
        ],
    );
}

#[test]
fn an_overlay_is_on_its_object_in_every_frame() {
    let folder = project(&format!(
        r#"objects: [(id: "box", track: [(at: 0, rect: (0, 80, 40, 40)), (at: "69f", rect: (276, 80, 40, 40))])], {}"#,
        layer(r##"(id: "cover", place: Object("box", Over), content: Panel((fill: "#0f0")))"##)
    ));
    folder.steps(r#"Wait(0.2), Do(Seek("50f")), Wait(0.2), Do(StepBack)"#);
    let frames = folder.series("scene.ron --input steps.ron");
    assert!(frames.len() > 10);
    for frame in frames {
        let x = Clip::box_x(frame_number(&frame));
        assert_eq!(count(&frame, x..x + 40, 80..120, GREEN), 1600);
    }
}

#[test]
fn every_kind_of_widget_is_drawn() {
    let folder = project(&format!(
        r#"variables: {{"words": "MMM"}}, {}"#,
        layer(
            r##"(id: "png", place: Rect(50, 30, 40, 40), content: Image("flag.png")),
        (id: "jpeg", place: Rect(100, 30, 40, 40), content: Image("flag.jpg")),
        (id: "svg", place: Rect(150, 30, 40, 40), content: Image("half.svg")),
        (id: "bar", place: Rect(200, 30, 100, 10), content: Progress("0.25", (color: "#0f0", fill: "#00f"))),
        (id: "field", place: Rect(200, 50, 100, 30), content: Input("words", (size: 18, color: "#0f0"))),
        (id: "row", place: Rect(50, 130, 100, 20), content: Row([
            Panel((fill: "#f00", width: 20)), Column([Panel((fill: "#00f", height: 20))], (grow: true)),
        ], (gap: 10))),
        (id: "text", place: Rect(200, 130, 100, 30), content: Text("{{vars.words}}", (size: 20, color: "#0f0")))"##,
        )
    ));
    write_flag(&folder);
    folder.ffmpeg("-i flag.png -q:v 1 flag.jpg");
    folder.write(
        "half.svg",
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2">
        <rect width="1" height="2" fill="blue"/></svg>"#,
    );
    let picture = folder.still("scene.ron");
    assert_pixels(
        &picture,
        &[
            (60, 40, RED),
            (80, 60, WHITE),
            (130, 40, GREEN),
            (169, 50, BLUE),
            (170, 50, GREY),
            (220, 35, GREEN),
            (230, 35, BLUE),
            (60, 140, RED),
            (75, 140, GREY),
            (149, 140, BLUE),
        ],
    );
    assert!(count(&picture, 200..300, 50..80, GREEN) > 20);
    assert!(count(&picture, 200..300, 130..160, GREEN) > 20);
}

#[test]
fn an_inset_video_plays_from_when_it_appears_and_loops() {
    let folder = project(&layer(
        r#"(id: "a", place: Rect(160, 90, 160, 90), during: (1, 4), content: Video("short.mp4"))"#,
    ));
    Clip {
        frames: 10,
        first: 500,
        ..Clip::PLAIN
    }
    .write(&folder, "short.mp4");
    folder.steps("Wait(1.52)");
    let picture = folder.still("scene.ron --input steps.ron");
    let inset = image::imageops::crop_imm(&picture, 160, 90, 160, 90).to_image();
    assert_eq!(frame_number(&inset), 503);
}

#[test]
fn pictures_are_pinned_to_a_quad_in_perspective_and_to_a_mesh() {
    let folder = project(&format!(
        r#"objects: [
            (id: "quad", track: [(at: 0, quad: [(90, 30), (110, 30), (150, 150), (50, 150)])]),
            (id: "mesh", track: [(at: 0, mesh: [
                (200, 30, 0, 0), (300, 30, 1, 0), (300, 130, 1, 1), (200, 130, 0, 1), (220, 50, 0.5, 0.5),
            ])]),
        ], {}"#,
        layer(
            r#"(id: "a", place: Pin("quad"), content: Video("flag.mkv")),
            (id: "b", place: Pin("mesh"), content: Image("flag.png"))"#
        )
    ));
    write_flag(&folder);
    folder.ffmpeg("-loop 1 -i flag.png -t 1 -c:v ffv1 flag.mkv");
    // The diagonals of the quad cross at y = 50, far above its middle.
    assert_pixels(
        &folder.still("scene.ron"),
        &[
            (95, 44, RED),
            (105, 44, GREEN),
            (95, 58, BLUE),
            (105, 58, WHITE),
            (60, 40, GREY),
            (210, 42, RED),
            (240, 66, WHITE),
            (280, 36, GREEN),
            (206, 110, BLUE),
        ],
    );
}

#[test]
fn layers_blend_in_linear_light() {
    let layers = [
        "blend: Normal",
        "blend: Add",
        "blend: Multiply",
        "blend: Screen",
        "opacity: 0.5",
    ];
    let layers = layers.iter().zip(1..).map(|(setting, at)| {
        format!(
            r##"(id: "l{at}", {setting}, overlays: [
            (id: "o{at}", place: Rect({}, 130, 40, 40), content: Panel((fill: "#ff4000"))),
        ]),"##,
            at * 50
        )
    });
    let picture = project(&format!("layers: [{}]", layers.collect::<String>())).still("scene.ron");
    assert_pixels(
        &picture,
        &[
            (70, 150, [255, 64, 0]),
            (120, 150, [255, 90, 64]),
            (170, 150, [64, 9, 0]),
            (220, 150, [255, 89, 64]),
            (270, 150, [192, 64, 44]),
        ],
    );
}

#[test]
fn transitions_take_their_time_unless_motion_is_reduced() {
    let panel = r##"during: (0.2, 4), content: Panel((fill: "#fff"))"##;
    let folder = project(&layer(&format!(
        r##"(id: "fade", place: Rect(20, 130, 40, 40), enter: Fade(1), {panel}),
        (id: "slide", place: Rect(100, 130, 40, 40), enter: Slide(Left, 1), {panel}),
        (id: "pop", place: Rect(180, 130, 40, 40), enter: Pop(1), {panel}),
        (id: "exit", place: Rect(260, 130, 40, 40), during: (0, 0.2), exit: Fade(1), content: Panel((fill: "#fff")))"##
    )));
    folder.steps("Wait(0.32)");
    let moving = folder.still("scene.ron --input steps.ron");
    assert_pixels(
        &moving,
        &[
            (40, 150, [112; 3]),
            (138, 150, GREY),
            (180, 150, GREY),
            (280, 150, [242; 3]),
        ],
    );
    assert!(moving[(95, 150)][0] > 100 && moving[(200, 150)][0] > 100);
    assert_pixels(
        &folder.still("scene.ron --input steps.ron --prefer reduced-motion"),
        &[
            (40, 150, WHITE),
            (138, 150, WHITE),
            (180, 150, WHITE),
            (280, 150, GREY),
        ],
    );
}

#[test]
fn tracking_draws_the_part_of_the_shape_that_its_mode_names() {
    let modes = ["Box", "Polygon", "Corners", "Mesh", "Outline", "All"];
    let object = |(mode, x): (&&str, u32)| {
        format!(
            r##"(id: "{mode}", track: [(at: 0,
            mesh: [({x}, 130, 0, 0), ({r}, 130, 1, 0), ({x}, 170, 0, 1), ({m}, 140, 0.25, 0.25)],
            outline: [({x}, 122), ({r}, 122), ({x}, 170)],
        )], rules: [(at: 0, then: [ShowTracking("{mode}", (mode: {mode}, color: "#0f0", width: 3))])]),"##,
            r = x + 40,
            m = x + 10,
        )
    };
    let objects: String = modes.iter().zip((10..).step_by(50)).map(object).collect();
    let picture = project(&format!("objects: [{objects}]")).still("scene.ron");
    // On the box, the slanted edge, a corner's dot, an inner edge and the outline.
    let probes = [(40, 160), (20, 149), (13, 142), (5, 135), (20, 122)];
    let drawn = [10, 60, 110, 160, 210, 260]
        .map(|left| probes.map(|(x, y)| u8::from(picture[(left + x, y)][1] > 150)));
    assert_eq!(
        drawn,
        [
            [1, 0, 0, 0, 0],
            [0, 1, 0, 0, 0],
            [0, 0, 1, 0, 0],
            [0, 1, 0, 1, 0],
            [0, 0, 0, 0, 1],
            [1; 5],
        ]
    );
}

#[test]
fn hover_and_focus_show() {
    let folder = project(&layer(
        r##"(id: "a", place: Rect(100, 130, 60, 30), content: Button("", (fill: "#f00", hover: (fill: "#0f0")))),
        (id: "b", place: Rect(200, 130, 60, 30), content: Button("", (fill: "#f00", hover: (fill: "#00f"))))"##,
    ));
    folder.steps("Hover(210, 140)");
    let picture = folder.still("scene.ron --input steps.ron --size 1280x720");
    assert_pixels(
        &picture,
        &[(520, 580, RED), (920, 580, BLUE), (920, 516, GREY)],
    );
    folder.steps(r#"Key("Tab")"#);
    let picture = folder.still("scene.ron --input steps.ron --size 1280x720");
    assert_pixels(
        &picture,
        &[(520, 580, GREEN), (920, 580, RED), (520, 516, WHITE)],
    );
}

#[test]
fn high_contrast_sets_text_in_white_on_solid_black_whatever_its_layer() {
    let folder = project(
        r##"layers: [(id: "l", blend: Add, opacity: 0.3, overlays: [
            (id: "a", place: Rect(100, 130, 200, 40), content: Text("MMM", (size: 24, color: "#555"))),
        ])]"##,
    );
    let picture = folder.still("scene.ron --prefer high-contrast");
    assert_pixels(&picture, &[(280, 150, [0; 3])]);
    assert!(count(&picture, 100..200, 130..170, WHITE) > 50);
}

#[test]
fn text_in_other_scripts_has_letters_of_its_own_and_a_project_can_bring_a_font() {
    // Two words that lacked their letters would be the same boxes.
    let pairs = [
        ["夜市", "提灯"],
        ["سوق", "نهر"],
        ["कमल", "नगर"],
        ["ตลก", "นคร"],
    ];
    let mut overlays = String::new();
    let mut add = |x: u32, y: u32, word: &str, style: &str| {
        overlays += &format!(
            r#"(id: "{x} {y}", place: Rect({x}, {y}, 60, 28), content: Text("{word}", (size: 18, {style}))),"#
        );
    };
    for ([first, second], x) in pairs.into_iter().zip((0..).step_by(64)) {
        add(x, 122, first, "");
        add(x, 152, second, "");
    }
    add(256, 122, "Pip", "");
    add(256, 152, "Pip", r#"font: "own""#);
    let folder = project(&format!(
        r#"fonts: {{"own": "own.ttf"}}, {}"#,
        layer(&overlays)
    ));
    let font = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/assets/fonts/Manrope-ExtraBold.ttf"
    );
    fs::copy(font, folder.path("own.ttf")).unwrap();
    let picture = folder.still("scene.ron");
    for left in (0..320).step_by(64) {
        let points = (left..left + 60).flat_map(|x| (122..150).map(move |y| (x, y)));
        let differing =
            points.filter(|&(x, y)| picture[(x, y)][0].abs_diff(picture[(x, y + 30)][0]) > 80);
        assert!(differing.count() > 20, "at {left}");
    }
}

#[test]
fn the_subtitle_is_drawn_while_its_cue_lasts() {
    let folder = project("");
    folder.write("words.srt", "1\n00:00:01,000 --> 00:00:02,000\nMMMMMM\n");
    folder.ffmpeg("-i clip.mp4 -i words.srt -c copy subtitled.mkv");
    let lit = |seconds: f32| {
        folder.steps(&format!("Do(SelectTrack(Subtitle, 0)), Wait({seconds})"));
        let picture = folder.still("subtitled.mkv --input steps.ron --size 1280x720");
        count(&picture, 500..780, 560..660, WHITE)
    };
    assert!(lit(1.5) > 100);
    assert_eq!(lit(2.5), 0);
}
