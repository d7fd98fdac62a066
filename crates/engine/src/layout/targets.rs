//! The things on screen that the pointer and the keys can reach.

use std::sync::Arc;

use bevy_math::{Rect, Vec2};
use kinomat_format::document::Value;

use super::screen::Screen;
use crate::{
    parts::{Dialogs, Instances, Owner, Shape},
    script::{InstanceKey, as_text},
};

/// A thing on screen, or one control within it.
#[derive(Clone, Debug, PartialEq)]
pub struct TargetId {
    pub owner: Owner,
    /// The control's id, or else its number among the owner's controls.
    pub control: Option<String>,
}

#[derive(Clone)]
pub struct Target {
    pub spot: TargetId,
    pub area: Area,
    pub control: Option<Control>,
    /// A target that takes no clicks can still be hovered.
    pub takes_clicks: bool,
    pub is_tab_stop: bool,
}

impl Target {
    pub fn is_field(&self) -> bool {
        self.control.as_ref().is_some_and(|it| it.field.is_some())
    }
}

#[derive(Clone)]
pub enum Area {
    Rect(Rect),
    Shape(Shape),
}

impl Area {
    pub fn contains(&self, point: Vec2) -> bool {
        match self {
            Self::Rect(rect) => point.cmpge(rect.min).all() && point.cmplt(rect.max).all(),
            Self::Shape(shape) => shape.contains(point),
        }
    }

    pub fn bounds(&self) -> Rect {
        match self {
            Self::Rect(rect) => *rect,
            Self::Shape(shape) => shape.bounds(),
        }
    }
}

/// A widget that can be pressed or typed into.
#[derive(Clone)]
pub struct Control {
    pub id: Option<String>,
    pub plugin: Option<Arc<InstanceKey>>,
    pub answer: Option<Value>,
    pub field: Option<Binding>,
}

/// Where a text field keeps its text.
#[derive(Clone)]
pub enum Binding {
    Variable(String),
    PluginState(Arc<InstanceKey>, String),
    Prompt,
}

impl Binding {
    /// The text that a field shows. `variable` finds a variable's value by its id.
    pub fn text<'a>(
        &self,
        variable: impl FnOnce(&str) -> Option<&'a Value>,
        plugins: &Instances,
        dialogs: &Dialogs,
    ) -> String {
        match self {
            Self::Variable(id) => variable(id).map(as_text),
            Self::PluginState(key, name) => {
                plugins.state(key).and_then(|it| it.get(name)).map(as_text)
            }
            Self::Prompt => dialogs.queue.front().map(|it| it.text.clone()),
        }
        .unwrap_or_default()
    }
}

impl Screen {
    /// Whether a click here would be taken by something that is drawn over the picture.
    pub fn has_overlay_at(&self, point: Vec2) -> bool {
        let is_drawn = |Target { spot, .. }: &Target| match spot.owner {
            Owner::Object(_) => false,
            Owner::Ad => spot.control.is_some(),
            _ => true,
        };
        self.target_at(point, true).is_some_and(is_drawn)
    }

    /// Whether a click here is the project's.
    pub fn has_target_at(&self, point: Vec2) -> bool {
        self.is_modal || self.target_at(point, true).is_some()
    }

    /// Whether there is nothing that a click could have been aimed at.
    pub fn is_bare(&self) -> bool {
        !self.targets.iter().any(|it| it.takes_clicks)
    }

    pub fn target_at(&self, point: Vec2, for_click: bool) -> Option<&Target> {
        let in_picture = point.cmpge(Vec2::ZERO).all() && point.cmplt(self.size).all();
        let in_player = self.whole_player.is_some_and(|it| it.contains(point));
        let is_reached =
            |it: &&Target| in_picture || in_player && !matches!(it.spot.owner, Owner::Object(_));
        self.targets
            .iter()
            .filter(is_reached)
            .rfind(|it| (it.takes_clicks || !for_click) && it.area.contains(point))
    }
}
