//! The traps of each format.

use std::io::{Cursor, Write};

use serde_json::json;

use super::{folder_with, imported};

#[test]
fn mot_counts_from_one_and_is_absent_where_it_has_no_row() {
    let rows = "4,7,9,9,5,5,0.25,-1,-1,-1\n1,7,-3.5,2,10,20,-1,-1,-1,-1\n2,7,1,2,10,20,-1,-1,-1,-1";
    let folder = folder_with(&[("t.txt", rows)]);
    assert_eq!(
        imported(&folder, "t.txt"),
        ["7 @0f -3.5 2 10 20 @1f 1 2 10 20 @2f @3f 9 9 5 5 confidence: 0.25 @4f"]
    );
    assert_eq!(
        imported(
            &folder,
            "t.txt --bridge 1 --first-frame 2 --rate 10 --prefix p"
        ),
        ["p7 @0 1 2 10 20 @0.2 9 9 5 5 confidence: 0.25 @0.3"]
    );
    assert_eq!(
        imported(
            &folder,
            "t.txt --min-confidence 0.5 --size 160x90 --video clip.mp4"
        ),
        ["7 size: 320 180 @0 -7 4 20 40 @0.04 2 4 20 40 @0.08"]
    );
}

#[test]
fn mot_ground_truth_has_classes_and_boxes_to_ignore() {
    let folder = folder_with(&[("gt/gt.txt", "1,1,0,0,9,9,1,3,0.5\n1,2,5,5,9,9,0,8,1\n")]);
    let expected = |class| [format!("1 label: {class} groups: {class} @0f 0 0 9 9 @1f")];
    assert_eq!(imported(&folder, "gt/gt.txt"), expected("car"));
    folder.write("gt/labels.txt", "cat\ndog\nbird\n");
    assert_eq!(imported(&folder, "."), expected("bird"));
    assert_eq!(imported(&folder, "gt --classes a,b,c"), expected("c"));
}

#[test]
fn untracked_boxes_are_strung_together_only_where_they_overlap() {
    let rows = "1,-1,0,0,20,20\n1,-1,100,0,20,20\n2,-1,102,0,20,20\n2,-1,50,0,20,20\n";
    assert_eq!(
        imported(&folder_with(&[("det.txt", rows)]), "det.txt"),
        [
            "untracked-1 @0f 0 0 20 20 @1f",
            "untracked-2 @0f 100 0 20 20 @1f 102 0 20 20 @2f",
            "untracked-3 @1f 50 0 20 20 @2f",
        ]
    );
}

const CVAT: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<annotations><version>1.1</version>
  <meta><task><start_frame>10</start_frame><stop_frame>59</stop_frame><frame_filter>step=5</frame_filter>
    <segments><segment><stop>9</stop></segment></segments>
    <original_size><width>640</width><height>360</height></original_size></task></meta>
  <track id="0" label="R&amp;D">
    <box frame="10" outside="0" xtl="20" ytl="20" xbr="60" ybr="40"><attribute name="price">12</attribute></box>
    <box frame="15" outside="1" xtl="20" ytl="20" xbr="60" ybr="40"/>
    <box frame="30" outside="0" xtl="0" ytl="0" xbr="8" ybr="8"/>
  </track>
  <track id="1" label="p">
    <polygon frame="10" outside="0" points="0,0;20,0;0,20"/>
    <polygon frame="15" outside="1" points="0,0;20,0;20,20;0,20"/>
  </track>
  <track id="2" label="s">
    <skeleton frame="10"><points label="a" outside="0" points="20,20"/><points label="b" outside="0" points="60,80"/>
      <points label="c" outside="1" points="600,300"/></skeleton>
    <skeleton frame="15"><points label="a" outside="1" points="20,20"/></skeleton>
  </track>
  <track id="3" label="r"><box frame="59" xtl="0" ytl="20" xbr="80" ybr="60" rotation="90"/></track>
</annotations>"#;

#[test]
fn cvat_has_absolute_frames_and_tracks_that_resume() {
    let folder = folder_with(&[("t.xml", CVAT)]);
    assert_eq!(
        imported(&folder, "t.xml --video clip.mp4"),
        [
            "0 label: R&D groups: R&D data: {price:12} size: 320 180 @0.4 10 10 20 10 @0.6 @1.2 0 0 4 4 @2.4",
            "1 label: p groups: p size: 320 180 @0.4 polygon: 0.0 0.0 10.0 0.0 0.0 10.0 @0.6",
            "2 label: s groups: s size: 320 180 @0.4 10 10 20 30 @0.6",
            "3 label: r groups: r size: 320 180 @2.36 quad: 30.0 0.0 30.0 40.0 10.0 40.0 10.0 0.0 @2.4",
        ]
    );
    let tracks = &CVAT[CVAT.find("<track").unwrap()..];
    folder.write("bare.xml", format!("<annotations>{tracks}"));
    assert!(imported(&folder, "bare.xml")[0].ends_with("@15f @30f 0 0 8 8"));
}

#[test]
fn an_export_is_read_inside_its_zip_archive() {
    let folder = folder_with(&[("t.xml", CVAT)]);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    zip.start_file("job/annotations.xml", options).unwrap();
    zip.write_all(CVAT.as_bytes()).unwrap();
    folder.write("t.zip", zip.finish().unwrap().into_inner());
    assert_eq!(imported(&folder, "t.zip"), imported(&folder, "t.xml"));
}

fn label_studio_region(rate: f64) -> serde_json::Value {
    let key = |frame: u32, enabled: bool| {
        json!({"frame": frame, "time": f64::from(frame) / rate, "enabled": enabled,
            "x": 10, "y": 50, "width": 25, "height": 10, "rotation": 0})
    };
    json!({"labels": ["Cat"], "sequence": [key(1, true), key(11, false), key(21, true)]})
}

#[test]
fn label_studio_counts_at_its_own_rate_and_holds_its_last_key() {
    let task = |id, video, rate| {
        json!({"id": id, "data": {"video": video}, "predictions": [4], "annotations": [
            {"result": [{"id": "xY", "type": "videorectangle", "value": label_studio_region(rate)}]},
            {"was_cancelled": true, "result": []},
        ]})
    };
    let tasks = json!([
        task(1, "/upload/9f-other.mp4", 25.0),
        task(2, "/upload/1a-clip.mp4", 10.0)
    ]);
    let least = json!([{"video": "clip.mp4", "id": 5, "box": [label_studio_region(25.0)]}]);
    let folder = folder_with(&[
        ("t.json", &tasks.to_string()),
        ("min.json", &least.to_string()),
    ]);
    let expected = |id, [a, b, c, d]: [&str; 4]| {
        let rect = "32 90 80 18";
        [format!(
            "{id} label: Cat groups: Cat size: 320 180 @{a} {rect} @{b} {rect} @{c} @{d} {rect}"
        )]
    };
    let frames = ["0", "0.4", "0.44", "0.8"];
    let read = |arguments| imported(&folder, &format!("{arguments} --video clip.mp4"));
    assert_eq!(read("t.json"), expected("xY", ["0", "1", "1.1", "2"]));
    assert_eq!(read("t.json --sequence 1"), expected("xY", frames));
    assert_eq!(read("min.json"), expected("1", frames));
    (folder.kinomat("import t.json")).failed_with(2, &["t.json", "(1, 2)", "--sequence"]);
    (folder.kinomat("import min.json")).failed_with(2, &["--video", "--size"]);
}

#[test]
fn ultralytics_has_unpadded_names_and_a_sixth_column_of_either_kind() {
    let folder = folder_with(&[
        ("ids/labels/cam_2_9.txt", "1 0.5 0.5 0.25 0.5 4\n"),
        ("ids/labels/cam_2_10.txt", "1 0.25 0.5 0.25 0.5 4\n"),
        ("ids/data.yaml", "names:\n  0: cat\n  1: dog\n"),
        ("scores/clip_1.txt", "0 0.5 0.5 0.25 0.5 0.75\n"),
        ("scores/other_1.txt", "0 0.1 0.1 0.1 0.1 0.5\n"),
        ("shapes/clip_3.txt", "0 0 0 0.5 0 0.5 1 0.9 2\n"),
        ("ones/clip_1.txt", "0 0.5 0.5 0.25 0.5 1\n"),
    ]);
    let read = |arguments| imported(&folder, &format!("{arguments} --video clip.mp4"));
    assert_eq!(
        read("ids"),
        ["4 label: dog groups: dog size: 320 180 @0.32 120 45 80 90 @0.36 40 45 80 90 @0.4"]
    );
    assert_eq!(
        read("scores --classes a"),
        ["untracked-1 label: a groups: a size: 320 180 @0 120 45 80 90 confidence: 0.75 @0.04"]
    );
    assert_eq!(
        read("shapes --classes a"),
        [
            "2 label: a groups: a size: 320 180 @0.08 polygon: 0.0 0.0 160.0 0.0 160.0 180.0 \
             confidence: 0.9 @0.12"
        ]
    );
    (folder.kinomat("import ones --video clip.mp4"))
        .failed_with(2, &["ones", "`sixth_column: \"id\"`", "--sixth-column id"]);
    assert!(read("ones --sixth-column id")[0].starts_with("1 label: class 0"));
}

#[test]
fn coco_takes_the_frame_from_the_image_and_not_from_its_id() {
    let image = |id, video, frame| json!({"id": id, "video_id": video, "frame_id": frame, "width": 640, "height": 360});
    let file = json!({
        "videos": [{"id": 1, "name": "a"}, {"id": 2, "name": "b"}],
        "categories": [{"id": 3, "name": "bus"}],
        "images": [image(50, 1, 1), image(70, 1, 0), image(1, 2, 5)],
        "annotations": [
            {"image_id": 50, "instance_id": 9, "category_id": 3, "bbox": [2, 2, 8, 8]},
            {"image_id": 70, "instance_id": 9, "category_id": 3, "bbox": [0, 0, 8, 8]},
            {"image_id": 70, "instance_id": 4, "ignore": true, "bbox": [0, 0, 8, 8]},
            {"image_id": 1, "track_id": 6, "bbox": [4, 4, 8, 8]},
        ],
    });
    let folder = folder_with(&[("t.json", &file.to_string())]);
    assert_eq!(
        imported(&folder, "t.json --sequence a --video clip.mp4"),
        ["9 label: bus groups: bus size: 320 180 @0 0 0 4 4 @0.04 1 1 4 4 @0.08"]
    );
    assert_eq!(
        imported(&folder, "t.json --sequence 2"),
        ["6 size: 640 360 @5f 4 4 8 8 @6f"]
    );
    (folder.kinomat("import t.json")).failed_with(2, &["(a, b)", "`sequence: \"a\"`"]);
}

#[test]
fn a_project_adds_to_an_imported_object_and_its_conversion_plays_the_same() {
    let folder = folder_with(&[("t.xml", &CVAT.replace("R&amp;D", "{{1 + 1}}"))]);
    folder
        .kinomat("import t.xml --video clip.mp4 -o t.ron")
        .succeeded();
    let [direct, converted] = ["t.xml", "t.ron"].map(|file| {
        folder.scene(&format!(
            r#"tracks: [(file: "{file}")], objects: [(id: "0", z: 1, groups: ["mine"], data: {{"sku": 5}},
                rules: [(on: "object:click", then: [Emit("got", "{{{{object.label}}}}")])])]"#
        ));
        folder.run(r#"WaitFor("object:enter"), Click(25, 15), Wait(3)"#)
    });
    assert_eq!(direct.stdout, converted.stdout);
    let click = &direct.events("object:click")[0]["data"];
    assert_eq!(click["data"], json!({"price": 12, "sku": 5}));
    assert_eq!(click["groups"], json!(["mine", "{{1 + 1}}"]));
    assert_eq!(direct.events("custom:got")[0]["data"]["value"], "{{1 + 1}}");
    assert!(
        direct
            .story("object:exit")
            .contains(&"object:exit 0 @15".into())
    );
}

#[test]
fn two_files_with_the_same_ids_need_a_prefix() {
    let folder = folder_with(&[("a.txt", "1,1,0,0,9,9"), ("b.txt", "1,1,5,5,9,9")]);
    folder.scene(r#"tracks: [(file: "a.txt"), (file: "b.txt")]"#);
    (folder.kinomat("run scene.ron")).failed_with(2, &["scene.ron:2:", "b.txt", "prefix"]);
    folder.scene(r#"tracks: [(file: "a.txt"), (file: "b.txt", prefix: "b")]"#);
    assert_eq!(
        folder.run("Wait(0)").story("object:enter"),
        ["object:enter 1 @0", "object:enter b1 @0"]
    );
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_cause() {
    let folder = folder_with(&[]);
    let cut = &CVAT[..CVAT.find("<track id=\"1\"").unwrap()];
    for (text, words) in [
        ("", &["t: the file is empty"][..]),
        ("Dear reader", &["known format", "--format"]),
        (
            "1,1,0,0,9,9\n2,1,0,nan,9,9",
            &["t:2:7", "top edge", "`nan`"],
        ),
        ("1,1,0,0,9,9\n2,1,0,0", &["t:2:", "width is missing"]),
        ("1,1,0,0\n2,1,0,0,9,9", &["t:1:", "this has 4"]),
        ("1,1,0,0,-9,9", &["t:1:9", "negative size"]),
        ("1,1,0.1,0.2,0.3,0.4", &["shares", "--size 1x1"]),
        (cut, &["t:11:", "ends too early"]),
        (
            &CVAT.replace("xtl=\"0\"", "xtl=\"inf\""),
            &["t:9:", "`xtl`"],
        ),
        (
            "<annotations><image id=\"0\"/></annotations>",
            &["CVAT for video"],
        ),
        ("{\"annotations\": [", &["t:1:", "ends too early"]),
        (
            r#"{"images": [{"id": 1}], "annotations": [{"image_id": 1}]}"#,
            &["frame_id"],
        ),
        (r#"[{"a": 1}]"#, &["no video rectangles"]),
        ("PK\x03\x04 and no more", &["archive cannot be read"]),
    ] {
        folder.write("t", text);
        folder.kinomat("import t").failed_with(2, words);
    }
}

#[test]
fn import_replaces_neither_its_input_nor_a_scene_file() {
    let folder = folder_with(&[("t.txt", "1,1,0,0,9,9")]);
    folder.scene("");
    (folder.kinomat("import t.txt -o t.txt")).failed_with(2, &["one of the inputs"]);
    (folder.kinomat("import t.txt -o scene.ron")).failed_with(2, &["not a track file"]);
    for _ in 0..2 {
        folder.kinomat("import t.txt -o t.ron").succeeded();
    }
}
