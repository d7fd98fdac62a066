//! Copies a part as text, and pastes it with ids of its own.

use std::collections::HashMap;

use super::{Addition, Ids, add_overlay};
use crate::document::edit::{
    Document, Edit, EditError, Path, PluginForms, Role, Splice, Step, mentions, quoted,
    schema::{Kind, OVERLAY, PROJECT, Type},
};

/// The name that a copy bears, and the list that it belongs in.
const PARTS: [(&str, &str); 8] = [
    ("Overlay", "overlays"),
    ("Object", "objects"),
    ("Rule", "rules"),
    ("Layer", "layers"),
    ("Scene", "scenes"),
    ("Dialog", "dialogs"),
    ("Timer", "timers"),
    ("Group", "groups"),
];

/// The part as RON with the name of its type, such as `Overlay(id: "hint")`.
pub fn copy(document: &Document, path: &Path) -> Option<String> {
    let (name, _) = PARTS
        .iter()
        .find(|it| Some(it.1) == path.list_item().map(|it| it.0))?;
    let ron = document.copy(path)?;
    Some(format!("{name}{}", ron.trim_start_matches(name)))
}

/// Adds what [`copy`] gave to a `scene`, or to the project if a scene cannot hold it.
pub fn paste(
    document: &Document,
    (ids, plugins): (&Ids, &PluginForms),
    scene: Option<usize>,
    copied: &str,
) -> Result<Addition, EditError> {
    let refusal = || EditError::Refused("the clipboard holds no part of a project".into());
    let copied = copied.trim().trim_end_matches(',');
    let mut parts = PARTS
        .iter()
        .filter_map(|(name, list)| Some((copied.strip_prefix(name)?, *list)));
    let (ron, list) = parts.next().ok_or_else(refusal)?;
    let root = document.root().ok_or(EditError::Syntax)?;
    let ty = match PROJECT.child(root, &Step::Field(list.into())) {
        Some(Type::List(item)) => *item,
        _ => OVERLAY,
    };
    let ron = with_fresh_ids(ron, ty, ids, plugins).ok_or_else(refusal)?;
    let scene = scene.filter(|_| ["overlays", "objects", "rules", "layers"].contains(&list));
    Ok(match list {
        "overlays" => add_overlay(document, ids, scene, &ron),
        _ => Addition::of(document.end_of(&Path::of_scene(scene).field(list)), ron),
    })
}

/// Adds a copy of an item of a list, right after it.
pub fn duplicate(
    document: &Document,
    (ids, plugins): (&Ids, &PluginForms),
    path: &Path,
) -> Option<Addition> {
    let ty = Type::at(document.root()?, path)?;
    let ron = with_fresh_ids(&document.copy(path)?, ty, ids, plugins)?;
    Some(Addition::of(
        path.parent()?.index(path.list_item()?.1 + 1),
        ron,
    ))
}

/// What the part defines is renamed where the project has it already, with its uses in the part.
fn with_fresh_ids(ron: &str, ty: Type, ids: &Ids, plugins: &PluginForms) -> Option<String> {
    let (mut part, mut taken) = (Document::new(ron.into()), ids.clone());
    let root = part.root().filter(|it| it.bracket() == Some('('))?;
    let (mentions, mut renamed) = (mentions(root, ty, plugins), HashMap::new());
    for mention in &mentions {
        // The ids of widgets need not differ, nor those of options in different scenes.
        if let Role::Definition(kind) = mention.role
            && ids.contains(kind, &mention.text)
            && (!matches!(kind, Kind::Widget | Kind::Option) || mention.path(root).0.len() == 1)
        {
            renamed.insert((kind, &mention.text), taken.claim(kind, &mention.text));
        }
    }
    let splices = mentions.iter().filter_map(|mention| {
        let new = match mention.role {
            Role::Definition(kind) => renamed.get(&(kind, &mention.text)),
            Role::Use(kinds) => kinds
                .iter()
                .find_map(|&it| renamed.get(&(it, &mention.text))),
            _ => None,
        };
        Some(Splice::new(mention.span.clone(), quoted(new?)))
    });
    let edit = Edit::Splice(splices.collect());
    part.apply(&[edit]).ok()?;
    Some(part.text().into())
}
