//! Changes a scene file without disturbing its comments or layout.
//!
//! A [`Document`] holds a file's bytes and reads them as a tree of [`Node`]s. An [`Edit`] names a
//! value by its [`Path`], and becomes the least change to the text and then to the bytes, so all
//! else that the author wrote stays as it is. The [`schema`] says what each value means, and the
//! [`operations`] use it to work out the edits for larger changes, such as renaming an id.

mod bytes;
mod document;
mod history;
mod mentions;
mod notation;
pub mod operations;
mod path;
mod plugin_forms;
pub mod schema;
mod splice;
mod syntax;
#[cfg(test)]
mod tests;
mod track_cache;

use std::{
    fs,
    io::{self, Write},
};

pub use self::{
    document::{Document, Edit, EditError},
    mentions::{Mention, Role, mentions},
    notation::{key_ron, number_ron, object_ron, quoted, time_ron, value_ron, write_track_file},
    path::{Path, Step},
    plugin_forms::{PluginForm, PluginForms, SettingForm},
    splice::Splice,
    syntax::Node,
    track_cache::{SplitProject, TrackCache},
};
pub use super::tokens::{Kind as TokenKind, tokens};
use super::{Contents, Diagnostic, Draft, Object, Project, parse_project};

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
    (add_to_list(bytes, scene, "objects", &object_ron(object)).filter(has_grown)).ok_or_else(|| {
        refuse(format!(
            "no place was found for `{id}`; nothing was changed"
        ))
    })
}

/// A scene file with one more `entry` in a list of the project or of a scene. The list is made if it
/// is not there.
pub fn add_to_list(bytes: &[u8], scene: Option<usize>, list: &str, entry: &str) -> Option<Vec<u8>> {
    let mut document = Document::new(bytes.into());
    let entry = entry.trim_end().trim_end_matches(',');
    let end = document.end_of(&Path::of_scene(scene).field(list));
    document.apply(&[Edit::Insert(end, entry.into())]).ok()?;
    Some(document.bytes().into())
}

/// The text of a scene file, with each string that may name a file replaced as `rename` says.
pub fn rename_files(text: &str, mut rename: impl FnMut(&str) -> Option<String>) -> String {
    /// Their values are never names of files, even if a file has that name.
    const NOT_FILES: [&str; 3] = ["id", "label", "title"];

    let (mut renamed, mut copied, mut field) = (String::new(), 0, "");
    for token in tokens(text) {
        match token.kind {
            TokenKind::Word => field = &text[token.span],
            TokenKind::Colon => {}
            TokenKind::Text if !NOT_FILES.contains(&std::mem::take(&mut field)) => {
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

/// Replaces a file's contents all at once. It keeps its permissions, and a link to it stays a link.
pub fn save(path: &std::path::Path, bytes: &[u8]) -> Result<(), Diagnostic> {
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
