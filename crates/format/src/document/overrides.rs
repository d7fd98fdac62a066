//! A host's changes to the parts of a project.

use serde::{Serialize, de::DeserializeOwned};

use super::{Diagnostic, Project, Value};

/// A kind of thing in a project that `VideoPlayer::with_override` can change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// A variable's first value.
    Variable,
    /// An object.
    Object,
    /// A group.
    Group,
    /// A layer.
    Layer,
    /// An overlay.
    Overlay,
    /// A scene.
    Scene,
    /// A timer.
    Timer,
    /// A rule that has an id.
    Rule,
}

#[derive(Clone, Debug)]
pub struct Patch {
    pub part: Part,
    pub id: String,
    pub fields: Value,
}

impl Patch {
    pub fn apply(&self, project: &mut Project) -> Result<(), Diagnostic> {
        let Project {
            scenes,
            objects,
            layers,
            rules,
            ..
        } = project;
        let id = self.id.as_str();
        let (mut scene_objects, mut scene_layers, mut scene_rules) = (vec![], vec![], vec![]);
        if self.part == Part::Scene {
            return self.merge_into(scenes.iter_mut().find(|it| *it.id == *id));
        }
        for scene in scenes {
            scene_objects.extend(&mut scene.objects);
            scene_layers.extend(&mut scene.layers);
            scene_rules.extend(&mut scene.rules);
        }
        let mut layers = layers.iter_mut().chain(scene_layers);
        match self.part {
            Part::Variable => self.merge_into(project.variables.get_mut(id)),
            Part::Group => self.merge_into(project.groups.iter_mut().find(|it| *it.id == *id)),
            Part::Timer => self.merge_into(project.timers.iter_mut().find(|it| *it.id == *id)),
            Part::Layer => self.merge_into(layers.find(|it| *it.id == *id)),
            Part::Overlay => self.merge_into(
                layers
                    .flat_map(|it| &mut it.overlays)
                    .find(|it| *it.id == *id),
            ),
            Part::Object => self.merge_into(
                objects
                    .iter_mut()
                    .chain(scene_objects)
                    .find(|it| *it.id == *id),
            ),
            Part::Rule | Part::Scene => self.merge_into(
                (rules.iter_mut().chain(scene_rules)).find(|it| it.id.as_deref() == Some(id)),
            ),
        }
    }

    fn merge_into<T: Serialize + DeserializeOwned>(
        &self,
        part: Option<&mut T>,
    ) -> Result<(), Diagnostic> {
        let invalid = |cause: String| {
            let kind = format!("{:?}", self.part).to_lowercase();
            Diagnostic::new(format!(
                "the host's override of {kind} `{}` failed: {cause}",
                self.id
            ))
        };
        let part = part.ok_or_else(|| invalid("there is none with that id".into()))?;
        let mut value = serde_json::to_value(&*part).map_err(|error| invalid(error.to_string()))?;
        merge(&mut value, &self.fields);
        *part = serde_json::from_value(value).map_err(|error| invalid(error.to_string()))?;
        Ok(())
    }
}

/// Maps are merged key by key, except that one variant of an enum replaces another.
fn merge(value: &mut Value, patch: &Value) {
    let is_variant = |key: &String| key.starts_with(char::is_uppercase);
    match (value, patch) {
        (Value::Object(fields), Value::Object(changes))
            if fields.len() != 1 || !changes.keys().any(is_variant) =>
        {
            for (key, change) in changes {
                merge(fields.entry(key).or_insert(Value::Null), change);
            }
        }
        (value, patch) => *value = patch.clone(),
    }
}
