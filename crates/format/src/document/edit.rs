//! Changes a scene file without disturbing its comments or layout.
//!
//! Only what is to change is touched, so every other byte that the author wrote stays as it is.

mod notation;
mod outline;
mod splice;

use std::{
    fs,
    io::{self, Write},
    path::Path,
};

use self::{
    outline::Brackets,
    splice::{Gap, splice},
};
use super::{
    Contents, Diagnostic, Draft, Object, Project, decode_text, parse_project,
    tokens::{Kind, tokens},
};

pub use self::notation::{quoted, write_track_file};

const INDENT: &str = "    ";

/// A scene file with one more object, in the project's own `objects` or in those of a `scene`.
/// `file` names it in messages.
pub fn add_object(
    file: &str,
    bytes: &[u8],
    scene: Option<&str>,
    object: &Object,
) -> Result<Vec<u8>, Diagnostic> {
    let id = &*object.id;
    let refuse = |reason: String| Diagnostic::new(format!("{file}: {reason}"));
    let project = (parse_project(file, bytes).and_then(Project::without_errors))
        .map_err(|errors| Diagnostic::new(errors.to_string()))?;
    let objects = Contents::of(&project).objects;
    if id.is_empty() {
        return Err(refuse("an object needs an id".into()));
    }
    if objects.iter().any(|it| *it.item.id == *id) {
        return Err(refuse(format!("another object already has the id `{id}`")));
    }
    let find_scene = |id: &str| {
        let index = project.scenes.iter().position(|it| *it.id == *id);
        index.ok_or_else(|| refuse(format!("there is no scene `{id}`")))
    };
    let scene = scene.map(find_scene).transpose()?;

    let has_grown = |edited: &Vec<u8>| {
        parse_project(file, edited)
            .and_then(Project::without_errors)
            .is_ok_and(|project| Contents::of(&project).objects.len() == objects.len() + 1)
    };
    (insert_object(bytes, scene, object).filter(has_grown)).ok_or_else(|| {
        refuse(format!(
            "no place was found for `{id}`; nothing was changed"
        ))
    })
}

fn insert_object(bytes: &[u8], scene: Option<usize>, object: &Object) -> Option<Vec<u8>> {
    let mut entry = String::new();
    notation::write_object(&mut entry, object, "");
    add_to_list(bytes, scene, "objects", &entry)
}

/// A scene file with one more `entry`, which is whole lines of RON, in a list of the project or of
/// a scene. The list is made if it is not there.
pub fn add_to_list(bytes: &[u8], scene: Option<usize>, list: &str, entry: &str) -> Option<Vec<u8>> {
    let text = decode_text(bytes);
    let mut owner = Brackets::root(&text)?;
    if let Some(index) = scene {
        owner = owner.field("scenes")?.item(index)?;
    }
    let entry = match str::from_utf8(bytes) {
        Ok(_) => entry.into(),
        Err(_) => notation::in_ascii(entry),
    };
    match owner.field(list) {
        Some(list) => append(bytes, &text, &list, &entry),
        None => {
            let field = format!("{list}: [\n{}],\n", indented(&entry, INDENT));
            append(bytes, &text, &owner, &field)
        }
    }
}

/// The text of a scene file, with each string that may name a file replaced as `rename` says.
pub fn rename_files(text: &str, mut rename: impl FnMut(&str) -> Option<String>) -> String {
    /// Their values are never names of files, even if a file has that name.
    const NOT_FILES: [&str; 3] = ["id", "label", "title"];

    let (mut renamed, mut copied, mut field) = (String::new(), 0, "");
    for token in tokens(text) {
        match token.kind {
            Kind::Word => field = &text[token.span],
            Kind::Colon => {}
            Kind::Text if !NOT_FILES.contains(&std::mem::take(&mut field)) => {
                let name = token.value(text);
                if let Some(new) = rename(&name).filter(|it| *it != name) {
                    renamed += &text[copied..token.span.start];
                    renamed += &quoted(&new);
                    copied = token.span.end;
                }
            }
            _ => field = "",
        }
    }
    renamed + &text[copied..]
}

/// Makes `entry`, which is whole lines, the last thing within some brackets.
fn append(bytes: &[u8], text: &str, within: &Brackets, entry: &str) -> Option<Vec<u8>> {
    let step = if text.contains("\n\t") { "\t" } else { INDENT };
    let outer = margin(text, within.open);
    let inner = match within.items.iter().rfind(|&&at| begins_line(text, at)) {
        Some(&item) => margin(text, item).to_owned(),
        None => format!("{outer}{step}"),
    };
    let lines = indented(&entry.replace(INDENT, step), &inner);
    let (at, addition) = match begins_line(text, within.close) {
        true => (within.close - margin(text, within.close).len(), lines),
        false => (within.close, format!("\n{lines}{outer}")),
    };
    let edited = splice(bytes, Gap::Before(at), &addition)?;
    match within.lacks_comma_after {
        Some(last) => splice(&edited, Gap::After(last), ","),
        None => Some(edited),
    }
}

fn indented(lines: &str, margin: &str) -> String {
    let lines = lines.lines();
    lines.map(|line| format!("{margin}{line}\n")).collect()
}

fn line_before(text: &str, at: usize) -> &str {
    text[..at].rsplit('\n').next().unwrap_or_default()
}

/// The blanks that begin the line in which `at` lies.
fn margin(text: &str, at: usize) -> &str {
    let line = line_before(text, at);
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

fn begins_line(text: &str, at: usize) -> bool {
    line_before(text, at) == margin(text, at)
}

/// Replaces a file's contents all at once. It keeps its permissions, and a link to it stays a link.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    let replace = || -> io::Result<()> {
        let path = path.canonicalize()?;
        let permissions = fs::metadata(&path)?.permissions();
        if permissions.readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        let mut draft = Draft::in_folder(path.parent().unwrap_or(&path))?;
        draft.file.write_all(bytes)?;
        draft.file.set_permissions(permissions)?;
        draft.file.sync_all()?;
        draft.keep(&path)
    };
    replace().map_err(|error| {
        Diagnostic::new(format!("{}: it cannot be saved: {error}", path.display()))
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::SHIFT_JIS;

    use super::*;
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
        let before =
            "Project(\n  version: 1, // objects: [\n  objects: [\n    (id: \"a]\") // last";
        assert_eq!(
            added(&format!("{before}\n  ],\n)\n"), None),
            "Project(\n  version: 1, // objects: [\n  objects: [\n    (id: \"a]\"), // last\n    \
             (id: \"new\", track: [\n        (at: \"3f\", rect: (1, 2.5, 30, 40)),\n    ]),\n  ],\n)\n"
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
        let text = "(\n\tversion: 1,\n\ttitle: \"夜の市場へようこそ、ゾウの表\",\n\tobjects: [(id: \"a\")]\n)";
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
        assert!(expected.contains("\n\t\t\t(at: "), "{expected}");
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
}
