//! Splits scenes, adds them, and joins them by options.

use super::{Addition, Ids};
use crate::{
    document::edit::{Document, Edit, Node, Path, quoted, schema::Kind, time_ron},
    time::{MediaTime, TimeSpec},
};

/// Begins a new scene at a time. `scene` is the one that holds that time, if any does, and `resolve`
/// gives the times of its video.
///
/// The new one takes over the ending and the choice, and what begins at that time or later.
pub fn split_scene(
    document: &Document,
    ids: &Ids,
    scene: Option<usize>,
    at: MediaTime,
    resolve: impl Fn(TimeSpec) -> MediaTime,
) -> Addition {
    let (mut ids, scenes, time) = (ids.clone(), Path::ROOT.field("scenes"), time_ron(at));
    let old = Path::of_scene(scene);
    let Some((index, node)) = scene.zip(document.get(&old)) else {
        let mut edits =
            Vec::from_iter(first_scene(document, &mut ids).filter(|_| at > MediaTime::ZERO));
        let path = scenes.index(document.get(&scenes).map_or(0, Node::count) + edits.len());
        let id = quoted(&ids.fresh(Kind::Scene, "scene-1"));
        edits.push(Edit::Insert(
            path.clone(),
            format!("(id: {id}, start: {time})"),
        ));
        return Addition { edits, path };
    };

    let (new, id) = (
        scenes.index(index + 1),
        quoted(&ids.claim(Kind::Scene, "scene-1")),
    );
    let mut edits = vec![Edit::Insert(
        new.clone(),
        format!("(id: {id}, start: {time})"),
    )];
    for field in ["end", "video", "size", "then", "choice"] {
        let value = document.copy(&old.field(field));
        edits.extend(value.map(|it| Edit::Set(new.field(field), it)));
    }
    edits.extend(["then", "choice"].map(|it| Edit::Remove(old.field(it))));
    edits.push(Edit::Set(old.field("end"), time.clone()));

    let limit = time.parse().map_or(at, &resolve);
    let is_late = |time: Option<Node>| {
        time.and_then(Node::time)
            .is_some_and(|it| resolve(it) >= limit)
    };
    let move_late = |from: &Path, to: &Path, start: fn(Node) -> Option<Node>| {
        let items = (0..document.get(from).map_or(0, Node::count)).map(|it| from.index(it));
        let late = Vec::from_iter(items.filter(|it| is_late(document.get(it).and_then(start))));
        let copies = late.iter().filter_map(|it| document.copy(it)).enumerate();
        let copies = copies.map(|(index, ron)| Edit::Insert(to.index(index), ron));
        Vec::from_iter(copies.chain(late.iter().rev().cloned().map(Edit::Remove)))
    };
    edits.extend(move_late(&old.field("rules"), &new.field("rules"), |it| {
        it.field("at")
    }));
    edits.extend(move_late(
        &old.field("objects"),
        &new.field("objects"),
        |it| it.field("track")?.item(0)?.field("at"),
    ));
    let mut layers = (0..).map(|it| new.field("layers").index(it)).peekable();
    for (index, layer) in node.items_in("layers") {
        let (from, to) = (
            old.field("layers").index(index),
            layers.peek().cloned().unwrap_or_default(),
        );
        let moves = move_late(&from.field("overlays"), &to.field("overlays"), |it| {
            it.field("during")?.item(0)
        });
        if !moves.is_empty() {
            let id = ids.claim(Kind::Layer, &layer.string_in("id").unwrap_or_default());
            edits.push(Edit::Insert(to.clone(), format!("(id: {})", quoted(&id))));
            for field in ["order", "opacity", "blend", "active"] {
                edits.extend(
                    layer
                        .field(field)
                        .map(|it| Edit::Set(to.field(field), it.ron().into())),
                );
            }
            edits.extend(moves);
            layers.next();
        }
    }
    Addition { edits, path: new }
}

/// Gives a project without scenes one for its main video.
fn first_scene(document: &Document, ids: &mut Ids) -> Option<Edit> {
    let root = document.root()?;
    (root.items_in("scenes").next().is_none() && root.field("video").is_some()).then(|| {
        let id = quoted(&ids.claim(Kind::Scene, "scene-1"));
        Edit::Insert(Path::of_scene(Some(0)), format!("(id: {id})"))
    })
}

/// Adds a scene that is a file of its own, with an id made of its `name`.
pub fn add_video_scene(document: &Document, ids: &Ids, name: &str, file: &str) -> Addition {
    let (mut ids, scenes) = (ids.clone(), Path::ROOT.field("scenes"));
    let mut edits = Vec::from_iter(first_scene(document, &mut ids));
    let path = scenes.index(document.get(&scenes).map_or(0, Node::count) + edits.len());
    let id = quoted(&ids.fresh(Kind::Scene, &name.trim().to_lowercase().replace(' ', "-")));
    edits.push(Edit::Insert(
        path.clone(),
        format!("(id: {id}, video: {}, then: End)", quoted(file)),
    ));
    Addition { edits, path }
}

/// Gives a scene's choice an option that leads to another. A new choice appears at `from`.
pub fn add_option(
    document: &Document,
    scene: usize,
    to: usize,
    from: MediaTime,
) -> Option<Addition> {
    let (choice, target) = (
        Path::of_scene(Some(scene)).field("choice"),
        document.get(&Path::of_scene(Some(to)))?,
    );
    let (written, go_to) = (document.get(&choice), target.string_in("id")?);
    let mut ids = Ids::default();
    for (_, option) in written.into_iter().flat_map(|it| it.items_in("options")) {
        ids.add(Kind::Option, &option.string_in("id")?);
    }
    let option = format!(
        "(id: {}, label: {}, go_to: {})",
        quoted(&ids.fresh(Kind::Option, &go_to)),
        quoted(&target.string_in("label").unwrap_or(go_to.clone())),
        quoted(&go_to),
    );
    let mut addition = Addition::of(document.end_of(&choice.field("options")), option);
    if written.is_none() {
        let empty = format!(
            "(prompt: \"What now?\", from: {}, options: [\n])",
            time_ron(from)
        );
        addition.edits.insert(0, Edit::Set(choice, empty));
    }
    Some(addition)
}
