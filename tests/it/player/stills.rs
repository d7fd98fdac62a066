//! Images and documents.

use image::RgbaImage;
use serde_json::Value;

use super::{BUTTONS, WIDE, count, is_near, see, see_color};
use crate::support::{Desktop, Folder};

const RED: [u8; 3] = [255, 0, 0];
const BLUE: [u8; 3] = [0, 0, 255];
const WHITE: [u8; 3] = [255; 3];
/// Red on the left and blue on the right.
const HALVES: &str = "-f lavfi -i color=red:s=32x32,pad=64:32:0:0:blue -frames:v 1";
const HALVES_SVG: &str = r##"<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" width="64" height="32">
    <path d="M0 0h64v32H0z" fill="#00f"/><path d="M0 0h32v32H0z" fill="#f00"/></svg>"##;

/// A document of 390x220 points, each page of which has these drawing operators.
fn pdf(pages: &[&str]) -> String {
    let kids: String = (0..pages.len())
        .map(|page| format!("{} 0 R ", 3 + 2 * page))
        .collect();
    let mut objects = vec![
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        format!("<</Type/Pages/Kids[{kids}]/Count {}>>", pages.len()),
    ];
    for page in pages {
        let contents = objects.len() + 2;
        objects.push(format!(
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 390 220]/Contents {contents} 0 R>>"
        ));
        objects.push(format!(
            "<</Length {}>>\nstream\n{page}\nendstream",
            page.len()
        ));
    }
    let (mut file, mut table) = ("%PDF-1.4\n".to_owned(), "0000000000 65535 f \n".to_owned());
    for (number, object) in (1..).zip(&objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let (size, start) = (objects.len() + 1, file.len());
    format!(
        "{file}xref\n0 {size}\n{table}trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n"
    )
}

fn probe(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(
        &folder
            .kinomat(&format!("probe {name} --json"))
            .succeeded()
            .stdout,
    )
    .unwrap()
}

#[test]
fn an_image_is_known_by_its_content_whatever_its_name() {
    let folder = Folder::new();
    let formats = [
        ("a.jpg", "-c:v png -f image2"),
        ("b.png", "-c:v mjpeg -q:v 1 -f image2"),
        ("c.mp4", "-f gif"),
        ("d", "-f webp"),
        ("e.gif", "-c:v libaom-av1 -still-picture 1 -crf 4 -f avif"),
    ];
    formats
        .iter()
        .for_each(|(name, format)| drop(folder.ffmpeg(&format!("{HALVES} {format} {name}"))));
    folder.write("f.txt", HALVES_SVG);
    let names = Vec::from_iter(formats.iter().map(|it| it.0).chain(["f.txt"]));
    folder.write("all.m3u", names.join("\n"));
    let pictures = folder.series("all.m3u");
    assert_eq!(pictures.len(), names.len());
    for (name, picture) in names.into_iter().zip(pictures) {
        assert!(
            is_near(&picture, 10, 16, RED) && is_near(&picture, 54, 16, BLUE),
            "{name}"
        );
        assert_eq!(probe(&folder, name)["kind"], "image", "{name}");
    }
}

#[test]
fn an_animation_is_a_video_and_so_is_a_film_with_the_name_of_an_image() {
    let folder = Folder::new();
    for (name, format) in [
        ("a.gif", "gif"),
        ("b.png", "apng"),
        ("c.jpg", "mp4"),
        ("d.pdf", "matroska"),
    ] {
        folder.ffmpeg(&format!(
            "-f lavfi -i testsrc2=s=64x32:r=10 -frames:v 6 -f {format} {name}"
        ));
        let facts = probe(&folder, name);
        assert_eq!(
            (&facts["kind"], &facts["frames"]),
            (&"video".into(), &6.into()),
            "{name}"
        );
    }
}

#[test]
fn a_photo_is_turned_as_its_camera_noted() {
    let folder = Folder::new();
    let mut jpeg = folder.ffmpeg(&format!("{HALVES} -q:v 1 -f mjpeg -"));
    let exif =
        b"\xff\xe1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    jpeg.splice(2..2, *exif);
    folder.write("photo.jpg", jpeg);
    let picture = folder.still("photo.jpg");
    assert_eq!(picture.dimensions(), (32, 64));
    assert!(is_near(&picture, 16, 10, RED) && is_near(&picture, 16, 54, BLUE));
}

/// How many pixels of a row are neither of two colours.
fn blur(picture: &RgbaImage, colors: [[u8; 3]; 2]) -> usize {
    (0..picture.width())
        .filter(|&x| {
            !colors
                .iter()
                .any(|&it| is_near(picture, x, picture.height() / 2, it))
        })
        .count()
}

#[test]
fn drawings_stay_sharp_at_any_zoom_and_fine_pixels_do_not_break_up() {
    let folder = Folder::new();
    folder.write("a.svg", HALVES_SVG);
    folder.write("a.pdf", pdf(&["1 0 0 rg 0 0 195 220 re f"]));
    folder.steps("Do(SetZoom(30)), Do(PanTo(0.51, 0.5))");
    for (name, size, colors) in [
        ("a.svg", "400x200", [RED, BLUE]),
        ("a.pdf", "400x226", [RED, WHITE]),
    ] {
        let picture = folder.still(&format!("{name} --size {size} --input steps.ron"));
        assert!(blur(&picture, colors) <= 1, "{name}");
        // A hundredth of the picture is now 120 pixels.
        assert!(
            is_near(&picture, 77, 100, RED) && is_near(&picture, 83, 100, colors[1]),
            "{name}"
        );
    }
    folder.ffmpeg("-f lavfi -i color=s=1000x1000,format=gray,geq=255*eq(mod(X\\,4)\\,0) -frames:v 1 lines.png");
    let small = folder.still("lines.png --size 50x50");
    assert_eq!(count(&small, [64; 3]), 50 * 50);
}

fn three_pages() -> Folder {
    let folder = Folder::new();
    folder.write(
        "notes",
        pdf(&[
            "1 0 0 rg 0 110 195 110 re f",
            "0 0 1 rg 0 110 195 110 re f",
            "",
        ]),
    );
    folder
}

#[test]
fn each_page_of_a_document_is_a_frame() {
    let folder = three_pages();
    let pages = folder.series("notes");
    assert_eq!(pages.len(), 3);
    for (page, color) in pages.iter().zip([RED, BLUE, WHITE]) {
        assert_eq!(page.dimensions(), (780, 440));
        assert!(is_near(page, 100, 100, color) && is_near(page, 100, 300, WHITE));
    }
    assert_eq!(probe(&folder, "notes")["kind"], "document");
}

#[test]
fn pages_are_turned_zoomed_and_panned_in_a_window() {
    let folder = three_pages();
    let desktop = Desktop::new(&folder);
    let mut window = desktop.open(&format!("notes {WIDE}"));
    window.focus();
    desktop.xdotool("mousemove 500 300 key Right");
    assert_eq!(window.next("playback:seeked")["frame"], 1);
    see_color(&desktop, 200, 150, BLUE);
    desktop.xdotool("mousemove 510 300 click 5");
    assert_eq!(window.next("playback:seeked")["frame"], 2);
    desktop.xdotool(&format!("mousemove 28 {BUTTONS}"));
    see_color(&desktop, 100, super::SEEK_BAR, super::ACCENT);
    desktop.click(28, BUTTONS);
    see_color(&desktop, 200, 150, BLUE);

    desktop.xdotool("key plus plus plus");
    desktop.xdotool("mousemove 500 300");
    see(&desktop, "the page to grow", |_| window_zoom(&folder) > 1.9);
    desktop.xdotool("mousedown 1 sleep 0.3 mousemove 550 320 sleep 0.3 mousemove 600 340");
    // The blue quarter's corner was in the middle, and has come along.
    see(&desktop, "the page to move", |screen| {
        is_near(screen, 486, 256, BLUE)
            && is_near(screen, 494, 256, WHITE)
            && is_near(screen, 486, 264, WHITE)
    });
    desktop.xdotool("mouseup 1");
    assert_eq!(window.close().succeeded().story("playback:play"), [""; 0]);
}

fn window_zoom(folder: &Folder) -> f64 {
    let log = std::fs::read_to_string(folder.path("events.jsonl")).unwrap();
    let events = log
        .lines()
        .filter_map(|line| serde_json::from_str::<Value>(line).ok());
    events
        .filter_map(|event| event["data"]["zoom"].as_f64())
        .next_back()
        .unwrap_or(1.0)
}

#[test]
fn a_damaged_image_or_document_says_so() {
    let folder = Folder::new();
    folder.write("a.pdf", "%PDF-1.7\nnothing follows");
    folder.write("b.svg", "<svg><g></svg>");
    folder.write(
        "c.png",
        &folder.ffmpeg(&format!("{HALVES} -c:v png -f image2 -"))[..60],
    );
    folder
        .kinomat("run a.pdf")
        .failed_with(2, &["a.pdf", "damaged"]);
    folder
        .kinomat("run b.svg")
        .failed_with(2, &["b.svg", "SVG"]);
    folder.kinomat("run c.png").failed_with(2, &["c.png"]);
}
