//! Scene plugins: a folder with a manifest and a script.

use std::collections::BTreeMap;

use kinomat_plugins::BUNDLED;
use serde::Deserialize;

use super::{
    Diagnostic, Location, MAX_SCENE_BYTES, Map, Position, Sourced, Value, read_text,
    reader::from_ron, unknown,
};

#[derive(Debug, Deserialize)]
#[serde(rename = "Plugin", deny_unknown_fields)]
pub struct Manifest {
    pub id: Sourced,
    #[serde(default)]
    pub(super) config: BTreeMap<String, Setting>,
    /// The names of the `plugin:event`s that it raises.
    #[serde(default)]
    pub emits: Vec<String>,
    /// The patterns of the events that its `on_event` is given.
    #[serde(default)]
    pub listens: Vec<Sourced>,
    /// The further functions that the engine is to call. Older plugins may have functions of these
    /// names for their own use.
    #[serde(default)]
    pub hooks: Vec<Hook>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Hook {
    /// `check()` finds fault with the settings at load.
    Check,
    /// `question()` describes a question that counts towards the results.
    Question,
}

/// The kind of thing in the project that a setting names.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
pub enum Reference {
    Variable,
    NumberVariable,
    ListVariable,
    Scene,
    Timer,
    Object,
    Overlay,
    Layer,
    Dialog,
    /// A file beside the scene file.
    File,
}

/// A setting without a default must be given.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Setting {
    pub kind: Kind,
    pub default: Option<Value>,
    pub refers: Option<Reference>,
    /// What the editor gives it in a new use of the plugin.
    pub example: Option<Value>,
    /// The list setting from whose items the editor has it picked.
    pub among: Option<String>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(super) enum Kind {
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
pub struct PluginSource {
    pub manifest: Manifest,
    pub script: Sourced,
}

impl PluginSource {
    /// The plugin in `plugins/<id>` beside the scene file, or else the bundled one.
    pub fn find(id: &Sourced, scene: &Location) -> Result<Self, Diagnostic> {
        let own = |file: &str| scene.sibling(&format!("plugins/{id}/{file}"));
        let (manifest, script) = (own("plugin.ron"), own("main.rhai"));
        if !manifest.exists() {
            return Self::bundled(id);
        }
        let read =
            |file| read_text(file, MAX_SCENE_BYTES).map_err(|it| Diagnostic::at(id, it.message));
        let plugin = Self {
            manifest: from_ron(&manifest.to_string(), &read(&manifest)?)?,
            script: Sourced::whole_file(&script.to_string(), read(&script)?),
        };
        if *plugin.manifest.id != **id {
            let message = format!("the id must be `{id}`, the name of the plugin's folder");
            return Err(Diagnostic::at(&plugin.manifest.id, message));
        }
        Ok(plugin)
    }

    /// The plugin of this id that comes with Kinomat. No file is read.
    pub fn bundled(id: &Sourced) -> Result<Self, Diagnostic> {
        let Some((_, manifest, script)) = BUNDLED.iter().find(|it| *it.0 == **id) else {
            return Err(Diagnostic::at(
                id,
                unknown("plugin", id, BUNDLED.iter().map(|it| it.0)),
            ));
        };
        Ok(Self {
            manifest: from_ron(&format!("{id}/plugin.ron"), manifest)?,
            script: Sourced::whole_file(&format!("{id}/main.rhai"), (*script).into()),
        })
    }
}

impl Manifest {
    /// What is wrong with an author's settings. Each message comes with the name to point at: the
    /// setting if it was written, and otherwise the plugin.
    pub fn check_settings<'a>(&'a self, config: &'a Map) -> Vec<(&'a str, String)> {
        let id = &self.id;
        let given = config.iter().filter_map(|(name, value)| {
            let message = match self.config.get(name) {
                None => unknown("setting", name, self.config.keys()),
                Some(Setting { kind, .. }) if !kind.admits(value) => {
                    format!("`{name}` must be of kind {kind:?}, not {value}")
                }
                Some(_) => return None,
            };
            Some((&**name, format!("plugin `{id}`: {message}")))
        });
        let missing = (self.config.iter())
            .filter(|(name, setting)| setting.default.is_none() && !config.contains_key(*name))
            .map(|(name, _)| (&**id, format!("plugin `{id}` needs the setting `{name}`")));
        given.chain(missing).collect()
    }

    /// Each setting that names a thing in the project, with the kind and the name of that thing.
    pub fn references<'a>(
        &'a self,
        config: &'a Map,
    ) -> impl Iterator<Item = (&'a str, Reference, &'a str)> {
        self.config.iter().filter_map(|(name, setting)| {
            let named = config.get(name).or(setting.default.as_ref())?.as_str()?;
            (!named.is_empty()).then_some((&**name, setting.refers?, named))
        })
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
