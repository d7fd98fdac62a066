//! The forms of plugins, which come from their manifests and the comments in those.

use std::collections::BTreeMap;

use kinomat_plugins::BUNDLED;

use super::{
    Document, Node, Step,
    notation::value_ron,
    schema::{DATA_LIST, DATA_MAP, Kind, Type},
};
use crate::document::{
    Location, MAX_SCENE_BYTES, Reference, Value, from_ron,
    plugin::{self, Manifest, Setting},
};

/// The plugins that a scene file can use, by their ids.
#[derive(Default)]
pub struct PluginForms(pub BTreeMap<String, PluginForm>);

pub struct PluginForm {
    /// The first line of the comment that its manifest begins with.
    pub about: String,
    /// In the order of the manifest.
    pub settings: Vec<SettingForm>,
}

pub struct SettingForm {
    pub name: String,
    /// The comment above it.
    pub help: String,
    pub ty: Type,
    /// `None` if it must be given.
    pub default: Option<Value>,
    /// What a new use of the plugin gives it, as RON.
    pub example: Option<String>,
    /// The list setting whose items it picks from.
    pub among: Option<String>,
    pub refers: Option<Reference>,
}

impl PluginForms {
    /// The bundled plugins, and the author's own in `plugins` beside the scene file.
    pub fn beside(scene: &Location) -> Self {
        let bundled =
            (BUNDLED.iter()).map(|(id, manifest, _)| (id.to_string(), manifest.as_bytes().into()));
        let own = scene
            .sibling("plugins")
            .list()
            .into_iter()
            .flatten()
            .filter_map(|id| {
                let manifest = scene.sibling(&format!("plugins/{id}/plugin.ron"));
                Some((id, manifest.read(MAX_SCENE_BYTES).ok()?))
            });
        let forms = bundled
            .chain(own)
            .filter_map(|(id, bytes)| Some((id, PluginForm::read(bytes)?)));
        Self(forms.collect())
    }

    /// The form of the settings in a `Plugin` widget or a service.
    pub fn of_use(&self, user: Node) -> Option<&PluginForm> {
        let id = user.field("plugin").or(user.item(0))?.string()?;
        self.0.get(&*id)
    }
}

impl PluginForm {
    fn read(bytes: Vec<u8>) -> Option<Self> {
        let document = Document::new(bytes);
        let text = document.text();
        let mut manifest: Manifest = from_ron("", text).ok()?;
        let written = document
            .root()?
            .field("config")
            .into_iter()
            .flat_map(Node::children);
        let settings = written.filter_map(|(step, node)| {
            let Step::Key(name) = step else { return None };
            let above = text[..node.span().start].lines().rev().skip(1);
            let mut help = Vec::from_iter(above.map_while(comment));
            help.reverse();
            Some(SettingForm::new(
                manifest.config.remove(&name)?,
                name,
                help.join(" "),
            ))
        });
        Some(Self {
            about: text
                .lines()
                .next()
                .and_then(comment)
                .unwrap_or_default()
                .into(),
            settings: settings.collect(),
        })
    }

    pub fn setting(&self, name: &str) -> Option<&SettingForm> {
        self.settings.iter().find(|it| it.name == name)
    }
}

fn comment(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix("//")?.trim())
}

impl SettingForm {
    fn new(setting: Setting, name: String, help: String) -> Self {
        use Reference::*;

        let ty = match (setting.refers, setting.kind) {
            (Some(Variable | NumberVariable | ListVariable), _) => Type::Use(&[Kind::Variable]),
            (Some(Scene), _) => Type::Use(&[Kind::Scene]),
            (Some(Timer), _) => Type::Use(&[Kind::Timer]),
            (Some(Object), _) => Type::Use(&[Kind::Object, Kind::Group]),
            (Some(Overlay), _) => Type::Use(&[Kind::Overlay]),
            (Some(Layer), _) => Type::Use(&[Kind::Layer]),
            (Some(Dialog), _) => Type::Use(&[Kind::Dialog]),
            (Some(File), _) => Type::File,
            (None, plugin::Kind::Text) => Type::Text,
            (None, plugin::Kind::Number) => Type::Number,
            (None, plugin::Kind::Bool) => Type::Bool,
            (None, plugin::Kind::Color) => Type::Color,
            (None, plugin::Kind::List) => DATA_LIST,
            (None, plugin::Kind::Map) => DATA_MAP,
            (None, plugin::Kind::Any) => Type::Data,
        };
        Self {
            name,
            help,
            ty,
            default: setting.default,
            example: setting.example.as_ref().map(value_ron),
            among: setting.among,
            refers: setting.refers,
        }
    }
}
