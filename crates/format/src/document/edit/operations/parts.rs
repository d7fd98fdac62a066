//! Adds an overlay to a fitting layer, and deletes a part with what cannot do without it.

use super::{Addition, Ids};
use crate::document::edit::{
    Document, Edit, Mention, Node, Path, Role, Step, quoted, schema::Kind, splice::indented_once,
};

/// It goes into the last layer of a scene, or of the project, that is drawn plainly.
pub fn add_overlay(document: &Document, ids: &Ids, scene: Option<usize>, ron: &str) -> Addition {
    let (owner, layers) = (Path::of_scene(scene), Path::of_scene(scene).field("layers"));
    let is_plain = |(_, layer): &(usize, Node)| {
        ["active", "blend", "opacity"]
            .iter()
            .all(|it| layer.field(it).is_none())
    };
    let written = document
        .get(&owner)
        .into_iter()
        .flat_map(|it| it.items_in("layers"));
    if let Some((index, _)) = written.filter(is_plain).last() {
        return Addition::of(
            document.end_of(&layers.index(index).field("overlays")),
            ron.into(),
        );
    }
    let (layer, id) = (
        document.end_of(&layers),
        quoted(&ids.fresh(Kind::Layer, "layer")),
    );
    let ron = format!("(id: {id}, overlays: [\n    {},\n])", indented_once(ron));
    Addition {
        path: layer.field("overlays").index(0),
        edits: vec![Edit::Insert(layer, ron)],
    }
}

/// Also takes out the overlays that are on a deleted object, and the ways to a deleted scene. Other
/// uses are left for the checker to point at.
pub fn delete(root: Node, mentions: &[Mention], path: &Path) -> Vec<Edit> {
    let id = root.at(path).and_then(|it| it.field("id"));
    let definition = mentions
        .iter()
        .find(|it| Some(&it.span) == id.map(Node::span).as_ref());
    let mut doomed = vec![path.clone()];
    if let Some(Mention {
        role: Role::Definition(kind),
        text,
        ..
    }) = definition
    {
        let uses = mentions.iter().filter(|it| it.is_use_of(*kind, text));
        doomed.extend(uses.filter_map(|it| dependant(&it.path(root), path)));
    }
    // A choice without options is an error.
    for option in doomed
        .clone()
        .iter()
        .filter(|it| matches!(it.list_item(), Some(("options", _))))
    {
        let [list, choice] = [1, 2].map(|up| option.ancestors().nth(up).unwrap_or_default());
        let count = root.at(&list).map_or(0, Node::count);
        doomed.extend(
            (0..count)
                .all(|it| doomed.contains(&list.index(it)))
                .then_some(choice),
        );
    }
    doomed.sort();
    doomed.dedup_by(|inner, outer| inner.starts_with(outer));
    // From the last, so that no index changes before it is used.
    doomed.into_iter().rev().map(Edit::Remove).collect()
}

/// What has no meaning without the `deleted` part that it names at a path.
fn dependant(usage: &Path, deleted: &Path) -> Option<Path> {
    let names = usage.0.iter().map(|step| match step {
        Step::Field(name) => name.as_str(),
        _ => "",
    });
    let up = match Vec::from_iter(names)[..] {
        ["first_scene"] => 0,
        [.., "choice", "default"] if usage.scene() == deleted.scene() => 0,
        ["scenes", "", "then", ""] | [.., "go_to"] => 1,
        [.., "place", ""] => 2,
        _ => return None,
    };
    usage.ancestors().nth(up)
}
