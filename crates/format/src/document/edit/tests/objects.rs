//! Adding a tracked object, and saving.

use encoding_rs::SHIFT_JIS;

use super::super::*;
use crate::document::Key;
use crate::time::TimeSpec;

fn add(bytes: &[u8], scene: Option<&str>, id: &str) -> Result<Vec<u8>, Diagnostic> {
    let key = Key::rect(TimeSpec::Frame(3), (1.0, 2.5, 30.0, 40.0));
    add_object(
        "a.ron",
        bytes,
        scene,
        &Object::tracked(id.into(), vec![key]),
    )
}

fn added(text: &str, scene: Option<&str>) -> String {
    String::from_utf8(add(text.as_bytes(), scene, "new").unwrap()).unwrap()
}

#[test]
fn an_object_joins_the_list_after_its_comments() {
    let before = "Project(\n  version: 1, // objects: [\n  objects: [\n    (id: \"a]\") // last";
    assert_eq!(
        added(&format!("{before}\n  ],\n)\n"), None),
        "Project(\n  version: 1, // objects: [\n  objects: [\n    (id: \"a]\"), // last\n    \
             (id: \"new\", track: [\n      (at: \"3f\", rect: (1, 2.5, 30, 40)),\n    ])\n  ],\n)\n"
    );
}

#[test]
fn a_list_is_made_in_the_scene_that_is_named() {
    let text = r##"#![enable(implicit_some)] /* ( /* ( */ */ (version: 1, title: r#"")"#,
            variables: {"objects": ["("]}, objects: [],
            scenes: [(id: "a", objects: []), Scene(id: "b"), (id: "c")])"##;
    let project = parse_project("a.ron", added(text, Some("b")).as_bytes()).unwrap();
    let counts = project.scenes.iter().map(|scene| scene.objects.len());
    assert_eq!(counts.collect::<Vec<_>>(), [0, 1, 0]);
    assert!(project.objects.is_empty());
}

#[test]
fn the_encoding_and_the_line_ends_stay() {
    // In Shift JIS, the second bytes of ゾ and 表 are those of `]` and `\`.
    let text =
        "(\n\tversion: 1,\n\ttitle: \"夜の市場へようこそ、ゾウの表\",\n\tobjects: [(id: \"a\")]\n)";
    let savers: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r")).into(),
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| {
            let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
            text.encode_utf16().flat_map(u16::to_le_bytes).collect()
        },
        |text| SHIFT_JIS.encode(text).0.into(),
    ];
    let expected = added(text, None);
    assert!(expected.contains("\n\t\t(at: "), "{expected}");
    for saved in savers {
        assert_eq!(add(&saved(text), None, "new").unwrap(), saved(&expected));
        let edited = add(&saved(text), None, "Bär \"1\"").unwrap();
        let project = parse_project("a.ron", &edited).unwrap();
        assert_eq!(&*project.objects[1].id, "Bär \"1\"");
    }
}

#[test]
fn a_taken_id_and_a_missing_scene_are_refused() {
    let text = br#"(version: 1, scenes: [(id: "s", objects: [(id: "a")])])"#;
    let message = |scene, id| add(text, scene, id).unwrap_err().message;
    assert!(message(None, "a").contains("already has the id `a`"));
    assert!(message(Some("t"), "b").contains("no scene `t`"));
}

#[cfg(unix)]
#[test]
fn saving_keeps_a_link_and_the_mode() {
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = tempfile::tempdir().unwrap();
    let [real, link] = ["real.ron", "link.ron"].map(|name| folder.path().join(name));
    fs::write(&real, "old").unwrap();
    fs::set_permissions(&real, PermissionsExt::from_mode(0o640)).unwrap();
    symlink(&real, &link).unwrap();
    save(&link, b"new").unwrap();
    assert_eq!(fs::read(&real).unwrap(), b"new");
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
