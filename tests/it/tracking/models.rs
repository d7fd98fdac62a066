//! `kinomat track --outline` and `kinomat detect`, with the real models on a frame or two.
//!
//! The first run downloads the models.

use std::fs;

use serde::Deserialize;

use super::folder_with;
use crate::support::{Answer, Folder, Ran, Server};

#[derive(Deserialize)]
struct Object {
    id: String,
    #[serde(default)]
    label: String,
    #[serde(default)]
    groups: Vec<String>,
    track: Vec<Key>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Key {
    at: f32,
    rect: (f32, f32, f32, f32),
    polygon: Vec<(f32, f32)>,
    confidence: f32,
}

#[track_caller]
fn objects(folder: &Folder, arguments: &str) -> Vec<Object> {
    ron::from_str(&folder.kinomat(arguments).succeeded().stdout).unwrap()
}

/// `v.mp4`, at 10 frames a second, from the contents of an SVG for each frame.
fn drawn(frames: u32, (width, height): (u32, u32), draw: impl Fn(u32) -> String) -> Folder {
    let folder = Folder::new();
    for frame in 0..frames {
        let svg = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">{}</svg>"#,
            draw(frame)
        );
        let tree =
            resvg::usvg::Tree::from_str(&svg, &Default::default(), &Default::default()).unwrap();
        let mut pixmap = resvg::tiny_skia::Pixmap::new(width, height).unwrap();
        resvg::render(
            &tree,
            resvg::tiny_skia::Transform::identity(),
            &mut pixmap.as_mut(),
        );
        let image = image::RgbaImage::from_raw(width, height, pixmap.take()).unwrap();
        image.save(folder.path(&format!("{frame}.png"))).unwrap();
    }
    folder.ffmpeg("-framerate 10 -i %d.png -preset ultrafast -crf 12 -pix_fmt yuv420p v.mp4");
    folder
}

#[test]
fn a_click_gives_an_outline_that_follows_a_change_of_shape() {
    // A triangle moves right, and its tip moves further.
    let corners = |frame: f32| {
        [
            (90.0 + 9.0 * frame, 40.0),
            (150.0 + 5.0 * frame, 140.0),
            (50.0 + 5.0 * frame, 140.0),
        ]
    };
    let folder = drawn(7, (320, 180), |frame| {
        let points = corners(frame as f32)
            .map(|(x, y)| format!("{x},{y}"))
            .join(" ");
        format!(
            r#"<rect width="320" height="180" fill="tan"/><polygon points="{points}" fill="navy"/>"#
        )
    });
    let objects = objects(
        &folder,
        "track v.mp4 --outline --at 0 --point 100,110 --exclude 250,40 --every 0.6",
    );
    let keys = &objects[0].track;
    assert_eq!((keys[0].at, keys[keys.len() - 1].at), (0.0, 0.6));
    for key in keys {
        assert!(key.polygon.len() <= 12 && key.polygon.len() == keys[0].polygon.len());
        let sides = key.polygon.iter().zip(key.polygon.iter().cycle().skip(1));
        let area = sides.map(|(a, b)| a.0 * b.1 - a.1 * b.0).sum::<f32>() / 2.0;
        assert!((area - 5000.0).abs() < 700.0, "at {}: {area}", key.at);
        for (x, y) in corners(key.at * 10.0) {
            let is_near = |it: &(f32, f32)| (it.0 - x).hypot(it.1 - y) < 9.0;
            assert!(
                key.polygon.iter().any(is_near),
                "at {}: {:?}",
                key.at,
                key.polygon
            );
        }
    }
}

#[test]
fn a_clock_is_one_object_on_both_sides_of_a_cut() {
    let middle = |frame: u32| {
        if frame < 4 {
            120 + 6 * frame
        } else {
            480 - 6 * frame
        }
    };
    let folder = drawn(8, (640, 180), |frame| {
        let mark = |hour| format!(r#"<path d="M0,-52v10" transform="rotate({})"/>"#, 30 * hour);
        let (marks, x) = (String::from_iter((0..12).map(mark)), middle(frame));
        let wall = if frame < 4 { "tan" } else { "steelblue" };
        format!(
            r#"<rect width="640" height="180" fill="{wall}"/>
            <g transform="translate({x},90)" stroke="black" stroke-width="4">
            <circle r="60" fill="white" stroke-width="6"/>{marks}<path d="M-22,-16L0,0L30,-26" fill="none"/></g>"#
        )
    });
    let objects = objects(&folder, "detect v.mp4 --classes clock,person");
    let [clock] = &objects[..] else {
        panic!("{} objects", objects.len());
    };
    assert_eq!(
        (&*clock.id, &*clock.label, &*clock.groups[0]),
        ("clock-1", "clock", "clock")
    );
    assert_eq!(clock.track[clock.track.len() - 1].at, 0.7);
    for key in &clock.track {
        let (x, _, width, _) = key.rect;
        let truth = middle((key.at * 10.0).round() as u32) as f32;
        assert!(
            (x + width / 2.0 - truth).abs() < 5.0 && (width - 126.0).abs() < 15.0,
            "{:?}",
            key.rect
        );
        assert!(key.confidence == 0.0 || key.confidence > 0.5);
    }

    (folder.kinomat("detect v.mp4 --classes clok"))
        .failed_with(2, &["`clok`", "did you mean `clock`"]);
}

#[test]
fn a_prompt_that_cannot_be_outlined_is_refused() {
    let folder = folder_with(&[]);
    for (arguments, words) in [
        ("--point 9,9", &["--outline"][..]),
        ("--rect 0,0,9,9 --every 1", &["--outline"]),
        ("--outline --point 9", &["x and y"]),
        (
            "--outline --point 400,9",
            &["clip.mp4", "outside", "320x180"],
        ),
        (
            "--outline --point 9,9 --rect 0,0,9,9 --rect 9,9,9,9",
            &["at most one --rect"],
        ),
    ] {
        (folder.kinomat(&format!("track clip.mp4 --at 0 {arguments}"))).failed_with(2, words);
    }
}

#[test]
fn a_folder_that_is_not_the_model_is_named() {
    let folder = folder_with(&[
        ("sam/config.json", r#"{"model_type": "sam2"}"#),
        ("cut/config.json", "{"),
    ]);
    for (model, words) in [
        ("sam", &["config.json", "`sam2`", "`detr`"][..]),
        ("cut", &["config.json", "damaged"]),
        (".", &["config.json", "cannot be read"]),
        ("../gone", &["../gone", "neither a folder nor"]),
    ] {
        (folder.kinomat(&format!("detect clip.mp4 --model {model}"))).failed_with(2, words);
    }
}

/// A hub with the model `a/b`, whose weights are a thousand zeros.
struct Hub {
    folder: Folder,
    server: Server,
}

impl Hub {
    const WEIGHTS: &str = "a/b/resolve/c0/model.safetensors";
    const CHECKSUM: &str = "541b3e9daa09b20bf85fa273e5cbd3e80185aa4ec298e765db87742b70138a53";

    fn new() -> Self {
        let config = r#"{"model_type": "detr", "d_model": 8, "num_queries": 1, "encoder_layers": 1,
            "decoder_layers": 1, "encoder_attention_heads": 1, "decoder_attention_heads": 1,
            "encoder_ffn_dim": 8, "decoder_ffn_dim": 8, "dilation": false, "id2label": {},
            "activation_function": "relu", "position_embedding_type": "sine"}"#;
        let folder = folder_with(&[
            ("hub/a/b/resolve/c0/config.json", config),
            ("hub/api/models/a/b", r#"{"cardData": {"license": "mit"}}"#),
        ]);
        folder.write(&format!("hub/{}", Self::WEIGHTS), [0; 1000]);
        let server = Server::new(folder.path("hub"));
        Self { folder, server }
    }

    /// Runs `kinomat detect`, while the weights are sent in this way.
    fn detect(&self, weights: fn() -> Answer, variables: &[(&str, &str)]) -> Ran {
        self.server.answer(move |request| match (request.head.starts_with("head"), &*request.path) {
            (true, path) if path.ends_with(".json") => Answer::Headed(200, "X-Repo-Commit: c0\r\nETag: \"cf\"", Vec::new()),
            (true, _) => Answer::Headed(
                302,
                "X-Repo-Commit: c0\r\nX-Linked-Size: 1000\r\nX-Linked-ETag: \"541b3e9daa09b20bf85fa273e5cbd3e80185aa4ec298e765db87742b70138a53\"",
                Vec::new(),
            ),
            (false, Self::WEIGHTS) => weights(),
            (false, _) => Answer::File,
        });
        let mut command = self.folder.kinomat_command("detect clip.mp4 --model a/b");
        command
            .env("HF_ENDPOINT", self.server.url(""))
            .env("HF_HUB_CACHE", self.folder.path("cache"));
        command
            .env("NO_PROXY", "127.0.0.1")
            .env_remove("HF_TOKEN")
            .env_remove("HF_HUB_OFFLINE");
        command
            .envs(variables.iter().copied())
            .output()
            .unwrap()
            .into()
    }
}

#[test]
fn a_download_is_announced_checked_and_resumed() {
    let (hub, offline) = (Hub::new(), [("HF_HUB_OFFLINE", "1")]);
    (hub.detect(|| Answer::File, &offline))
        .failed_with(2, &["a/b", "not in the cache", "HF_HUB_OFFLINE"]);
    assert!(hub.server.requests().is_empty());

    (hub.detect(|| Answer::Status(404), &[])).failed_with(2, &["a/b", "no such model"]);
    (hub.detect(|| Answer::Body(vec![1; 1000]), &[]))
        .failed_with(2, &["licence: mit", "arrived damaged"]);
    (hub.detect(|| Answer::CutAfter(400), &[])).failed_with(2, &["a/b", "broke off"]);
    // Zeros are no weights, so a whole download gets as far as reading them.
    (hub.detect(|| Answer::File, &[])).failed_with(2, &[Hub::CHECKSUM, "damaged", "header"]);
    let requests = hub.server.requests();
    let last = requests.iter().rfind(|it| it.path == Hub::WEIGHTS).unwrap();
    assert!(last.head.contains("bytes=400-"), "{}", last.head);

    let blob = hub
        .folder
        .path(&format!("cache/models--a--b/blobs/{}", Hub::CHECKSUM));
    fs::write(blob, [1; 1000]).unwrap();
    (hub.detect(|| Answer::File, &[])).failed_with(2, &[Hub::CHECKSUM, "checksum is wrong"]);
    assert_eq!(hub.server.requests().len(), requests.len());
}
