//! What the panes look up in the text, worked out once for each version of it.

use std::collections::HashMap;

use egui_phosphor::regular as icon;
use kinomat_format::{
    document::edit::{
        Document, Mention, Node, Path, PluginForms, mentions, operations::Ids, schema::PROJECT,
    },
    time::TimeSpec,
};

/// The lists whose items can be selected, with the name and the icon of an item.
const PARTS: [(&str, &str, &str); 10] = [
    ("scenes", "Scene", icon::FILM_SLATE),
    ("objects", "Object", icon::BOUNDING_BOX),
    ("layers", "Layer", icon::STACK),
    ("overlays", "Overlay", icon::TEXTBOX),
    ("rules", "Rule", icon::LIGHTNING),
    ("dialogs", "Dialog", icon::CHAT_CENTERED_TEXT),
    ("groups", "Group", icon::CIRCLES_THREE),
    ("timers", "Timer", icon::TIMER),
    ("options", "Option", icon::GIT_BRANCH),
    ("track", "Key", icon::DIAMOND),
];

#[derive(Default)]
pub(super) struct Index {
    pub mentions: Vec<Mention>,
    pub ids: Ids,
    /// Each part under the one that holds it.
    pub rows: Vec<Row>,
    pub objects: HashMap<String, Path>,
    pub overlays: HashMap<String, Path>,
    /// The rules that have a time.
    pub cues: Vec<(Path, TimeSpec)>,
}

pub(super) struct Row {
    pub path: Path,
    pub title: String,
    pub depth: usize,
}

/// The name and the icon of the kind of part at a path, if it is one.
pub(super) fn kind_of(path: &Path) -> Option<(&'static str, &'static str)> {
    let (list, _) = path.list_item()?;
    // An object's `groups` and an overlay's `scenes` only name some.
    if matches!(list, "groups" | "scenes") && path.0.len() > 2 {
        return None;
    }
    PARTS.iter().find(|it| it.0 == list).map(|it| (it.1, it.2))
}

/// The innermost part that a path leads into, or else the project.
pub(super) fn part_around(path: &Path) -> Path {
    path.ancestors()
        .find(|it| kind_of(it).is_some())
        .unwrap_or_default()
}

pub(super) fn title_of(part: Node) -> String {
    let named = |field| part.string_in(field).map(String::from);
    let time = || Some(format!("at {}", part.field("at")?.time()?));
    let key = || Some(format!("key {}", named("key")?));
    let option = || named("go_to").and(named("label"));
    (option()
        .or_else(|| named("id"))
        .or_else(|| named("on"))
        .or_else(time)
        .or_else(key))
    .unwrap_or_default()
}

impl Index {
    pub fn of(document: &Document, plugins: &PluginForms) -> Self {
        let Some(root) = document.root() else {
            return Self::default();
        };
        let mentions = mentions(root, PROJECT, plugins);
        let mut index = Self {
            ids: Ids::of(&mentions),
            mentions,
            ..Self::default()
        };
        index.add_parts(root, &Path::ROOT, 0);
        index
    }

    fn add_parts(&mut self, owner: Node, path: &Path, depth: usize) {
        let is_listed =
            |list| list != "track" && (depth == 0 || !matches!(list, "groups" | "scenes"));
        for (list, ..) in PARTS.iter().filter(|it| is_listed(it.0)) {
            for (index, part) in owner.items_in(list) {
                let (path, title) = (path.field(list).index(index), title_of(part));
                match *list {
                    "objects" => drop(self.objects.insert(title.clone(), path.clone())),
                    "overlays" => drop(self.overlays.insert(title.clone(), path.clone())),
                    "rules" => self.cues.extend(
                        part.field("at")
                            .and_then(Node::time)
                            .map(|it| (path.clone(), it)),
                    ),
                    _ => {}
                }
                self.rows.push(Row {
                    path: path.clone(),
                    title,
                    depth,
                });
                self.add_parts(part, &path, depth + 1);
            }
        }
        if let Some(choice) = owner.field("choice") {
            self.add_parts(choice, &path.field("choice"), depth);
        }
    }
}
