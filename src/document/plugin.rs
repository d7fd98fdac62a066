//! Scene plugins: a folder with a manifest and a script.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::{
    Location, MAX_SCENE_BYTES, Map, Mistake, Position, Sourced, Value, read_text, reader::from_ron,
    unknown,
};

macro_rules! bundled {
    ($($id:literal),*) => {
        [$((
            $id,
            include_str!(concat!("../../plugins/", $id, "/plugin.ron")),
            include_str!(concat!("../../plugins/", $id, "/main.rhai")),
        )),*]
    };
}

const BUNDLED: &[(&str, &str, &str)] = &bundled![
    "cart",
    "countdown",
    "hotspot",
    "lower-third",
    "poll",
    "product-card",
    "quiz",
    "tooltip"
];

#[derive(Debug, Deserialize)]
#[serde(rename = "Plugin", deny_unknown_fields)]
pub(crate) struct Manifest {
    pub id: Sourced,
    #[serde(default)]
    config: BTreeMap<String, Setting>,
    /// The names of the `plugin:event`s that it raises.
    #[serde(default)]
    pub emits: Vec<String>,
    /// The patterns of the events that its `on_event` is given.
    #[serde(default)]
    pub listens: Vec<Sourced>,
}

/// A setting without a default must be given.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Setting {
    kind: Kind,
    default: Option<Value>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
enum Kind {
    Text,
    Number,
    Bool,
    Color,
    List,
    Map,
    Any,
}

impl Kind {
    fn admits(self, value: &Value) -> bool {
        match (self, value) {
            // What a template gives is only known when it runs.
            (_, Value::String(text)) if text.contains("{{") => true,
            (Self::Color, Value::String(text)) => text.parse::<super::Rgba>().is_ok(),
            (Self::Text, Value::String(_))
            | (Self::Number, Value::Number(_))
            | (Self::Bool, Value::Bool(_))
            | (Self::List, Value::Array(_))
            | (Self::Map, Value::Object(_))
            | (Self::Any, _) => true,
            _ => false,
        }
    }
}

#[derive(Debug)]
pub(crate) struct PluginSource {
    pub manifest: Manifest,
    pub script: Sourced,
}

impl PluginSource {
    /// The plugin in `plugins/<id>` beside the scene file, or else the bundled one.
    pub fn find(id: &Sourced, scene: &Location) -> Result<Self, Mistake> {
        let own = |file: &str| scene.sibling(&format!("plugins/{id}/{file}"));
        let (manifest, script) = (own("plugin.ron"), own("main.rhai"));
        let plugin = if manifest.open().is_ok() {
            let read =
                |file| read_text(file, MAX_SCENE_BYTES).map_err(|it| Mistake::at(id, it.message));
            Self {
                manifest: from_ron(&manifest.to_string(), &read(&manifest)?)?,
                script: Sourced::whole_file(&script.to_string(), read(&script)?),
            }
        } else if let Some((_, manifest, script)) = BUNDLED.iter().find(|it| *it.0 == **id) {
            Self {
                manifest: from_ron(&format!("{id}/plugin.ron"), manifest)?,
                script: Sourced::whole_file(&format!("{id}/main.rhai"), (*script).into()),
            }
        } else {
            return Err(Mistake::at(
                id,
                unknown("plugin", id, BUNDLED.iter().map(|it| it.0)),
            ));
        };
        if *plugin.manifest.id != **id {
            let message = format!("the id must be `{id}`, the name of the plugin's folder");
            return Err(Mistake::at(&plugin.manifest.id, message));
        }
        Ok(plugin)
    }
}

impl Manifest {
    /// What is wrong with an author's settings.
    pub fn faults(&self, config: &Map) -> Vec<String> {
        let id = &self.id;
        let given = config
            .iter()
            .filter_map(|(name, value)| match self.config.get(name) {
                None => Some(format!(
                    "plugin `{id}`: {}",
                    unknown("setting", name, self.config.keys())
                )),
                Some(Setting { kind, .. }) if !kind.admits(value) => Some(format!(
                    "plugin `{id}`: `{name}` must be of kind {kind:?}, not {value}"
                )),
                Some(_) => None,
            });
        let missing = (self.config.iter())
            .filter(|(name, setting)| setting.default.is_none() && !config.contains_key(*name))
            .map(|(name, _)| format!("plugin `{id}` needs the setting `{name}`"));
        given.chain(missing).collect()
    }

    /// Fills in the defaults, also where a template gave nothing, and makes text of text settings.
    pub fn complete(&self, mut config: Map) -> Map {
        for (name, setting) in &self.config {
            let value = config.entry(name).or_insert(Value::Null);
            match (&*value, setting.kind) {
                (Value::Null, _) => *value = setting.default.clone().unwrap_or_default(),
                (Value::Number(_) | Value::Bool(_), Kind::Text) => {
                    *value = value.to_string().into()
                }
                _ => {}
            }
        }
        config
    }
}

impl Sourced {
    pub fn whole_file(file: &str, text: String) -> Self {
        let position = Some(Position {
            file: file.into(),
            line: 1,
            column: 1,
        });
        Self { text, position }
    }
}
