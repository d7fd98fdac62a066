//! Widgets as they stand in this update: templates filled, files loaded and plugins expanded.

use std::{ops::RangeFrom, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_utils::default;
use kinomat_format::{
    document::{self, Map, Sourced, Style, Widget},
    time::MediaTime,
};

use super::targets::{Binding, Control, TargetId};
use crate::{
    backend::{Picture, StillImage},
    parts::{Appearance, OverlayState, Owner, PluginHost, Popup},
    script::InstanceKey,
};

/// A widget with nothing left to evaluate.
pub struct View {
    pub kind: ViewKind,
    pub style: Style,
    pub owner: Owner,
    pub control: Option<(TargetId, Control)>,
    /// Whether the style's lengths are for a 720-line picture, rather than in its coordinates.
    pub is_scaled: bool,
    /// Whether children were written in it, even if they are plugins that show nothing now.
    pub has_children: bool,
}

pub enum ViewKind {
    Text(String),
    Button(String),
    /// `None` until the image has loaded.
    Image(Option<Arc<dyn StillImage>>),
    /// The frame of an inset video, and a number that stays the same from frame to frame.
    Video(Option<(Arc<dyn Picture>, u64)>),
    Input(String),
    Progress(f32),
    Panel(Vec<View>),
    Row(Vec<View>),
    Column(Vec<View>),
}

/// All that a project shows in this update. Layout takes it, and leaves `None`. While it is
/// `None`, the screen stays as it is.
#[derive(Component, Default)]
pub struct Views(pub Option<ProjectViews>);

#[derive(Default)]
pub struct ProjectViews {
    /// From the bottom up.
    pub overlays: Vec<OverlayView>,
    pub popups: Vec<(Popup, View)>,
    pub choice: Option<ChoiceText>,
    pub dialog: Option<View>,
}

/// One appearance of an overlay.
pub struct OverlayView {
    pub entity: Entity,
    pub definition: Arc<document::Overlay>,
    pub layer: Option<(Entity, Arc<document::Layer>)>,
    pub state: OverlayState,
    pub appearance: Appearance,
    pub view: View,
}

/// The words of the choice that is on screen.
pub struct ChoiceText {
    /// One for each option that is on offer.
    pub labels: Vec<String>,
    pub prompt: String,
}

/// Who wrote some widgets, which decides how their text and lengths are read.
#[derive(Clone)]
pub enum Author {
    /// Text may hold `{{ }}`, and lengths are in the picture's coordinates.
    Project,
    /// Text is taken as it stands, and lengths are for a 720-line picture.
    Plugin(Arc<InstanceKey>),
    /// Text and lengths are read as a plugin's are.
    Engine,
}

/// Evaluates the parts of widgets that need scripts or files. `object` is what a script means by
/// that name.
pub trait ViewSource {
    fn text(&mut self, template: &Sourced, object: Option<Entity>) -> String;
    fn number(&mut self, expression: &Sourced, object: Option<Entity>) -> Option<f64>;
    fn field_text(&mut self, binding: &Binding) -> String;
    fn image(&mut self, name: &str) -> Option<Arc<dyn StillImage>>;
    /// The frame that an inset shows `age` after it began. `key` tells the insets apart.
    fn video(
        &mut self,
        key: (Owner, usize),
        name: &str,
        age: MediaTime,
    ) -> Option<(Arc<dyn Picture>, u64)>;
    fn plugin(
        &mut self,
        key: &InstanceKey,
        id: &Sourced,
        config: &Map,
        object: Option<Entity>,
    ) -> Option<Arc<Widget>>;
}

/// Makes the views of one overlay, pop-up, dialog or other [`Owner`].
pub struct ViewBuilder<'a> {
    owner: Owner,
    /// Without one, text is taken as it stands, and files and plugins show nothing.
    source: Option<&'a mut dyn ViewSource>,
    plugin_host: PluginHost,
    /// How long the owner's inset videos have been playing.
    age: MediaTime,
    // These number the owner's controls, plugins and videos in the order in which they are met.
    controls: RangeFrom<usize>,
    plugins: RangeFrom<usize>,
    videos: RangeFrom<usize>,
}

impl<'a> ViewBuilder<'a> {
    pub fn new(owner: Owner) -> Self {
        Self {
            owner,
            source: None,
            plugin_host: default(),
            age: default(),
            controls: 0..,
            plugins: 0..,
            videos: 0..,
        }
    }

    pub fn with_source(
        self,
        source: &'a mut dyn ViewSource,
        plugin_host: PluginHost,
        age: MediaTime,
    ) -> Self {
        Self {
            source: Some(source),
            plugin_host,
            age,
            ..self
        }
    }

    /// Returns `None` for a plugin that shows nothing.
    pub fn build(&mut self, widget: &Widget, author: &Author) -> Option<View> {
        let control = widget
            .style()
            .and_then(|style| self.control_of(widget, style, author));
        let kind = match widget {
            Widget::Plugin(id, config) => return self.build_plugin(id, config, author),
            Widget::Text(text, _) => ViewKind::Text(self.fill(text, author)),
            Widget::Button(text, _) => ViewKind::Button(self.fill(text, author)),
            Widget::Image(name, _) => {
                let name = self.fill(name, author);
                ViewKind::Image(self.source.as_mut()?.image(&name))
            }
            Widget::Video(name, _) => {
                let (name, key) = (self.fill(name, author), (self.owner, self.videos.next()?));
                ViewKind::Video(self.source.as_mut()?.video(key, &name, self.age))
            }
            Widget::Input(..) => {
                let binding = control.as_ref()?.1.field.as_ref()?;
                ViewKind::Input(self.source.as_mut()?.field_text(binding))
            }
            Widget::Progress(amount, _) => ViewKind::Progress(match (author, &mut self.source) {
                (Author::Project, Some(source)) => source
                    .number(amount, self.plugin_host.object)
                    .unwrap_or(0.0) as f32,
                _ => amount.parse().unwrap_or(0.0),
            }),
            Widget::Panel(_, children) => ViewKind::Panel(self.build_all(children, author)),
            Widget::Row(children, _) => ViewKind::Row(self.build_all(children, author)),
            Widget::Column(children, _) => ViewKind::Column(self.build_all(children, author)),
        };
        Some(View {
            kind,
            style: widget.style()?.clone(),
            owner: self.owner,
            control,
            is_scaled: !matches!(author, Author::Project),
            has_children: !widget.children().is_empty(),
        })
    }

    fn build_all(&mut self, widgets: &[Widget], author: &Author) -> Vec<View> {
        widgets
            .iter()
            .filter_map(|it| self.build(it, author))
            .collect()
    }

    fn fill(&mut self, text: &Sourced, author: &Author) -> String {
        match (author, &mut self.source) {
            (Author::Project, Some(source)) => source.text(text, self.plugin_host.object),
            _ => text.to_string(),
        }
    }

    fn build_plugin(&mut self, id: &Sourced, config: &Map, author: &Author) -> Option<View> {
        if !matches!(author, Author::Project) {
            return None;
        }
        let key = Arc::new(self.plugin_host.key(id, self.plugins.next()?));
        let widget = self
            .source
            .as_mut()?
            .plugin(&key, id, config, self.plugin_host.object)?;
        self.build(&widget, &Author::Plugin(key))
    }

    fn control_of(
        &mut self,
        widget: &Widget,
        style: &Style,
        author: &Author,
    ) -> Option<(TargetId, Control)> {
        let plugin = match author {
            Author::Plugin(key) => Some(key.clone()),
            Author::Project | Author::Engine => None,
        };
        let (id, field) = match (widget, author) {
            (Widget::Input(name, _), author) => (
                style.id.clone().or(Some(name.to_string())),
                Some(match author {
                    Author::Project => Binding::Variable(name.to_string()),
                    Author::Plugin(key) => Binding::PluginState(key.clone(), name.to_string()),
                    Author::Engine => Binding::Prompt,
                }),
            ),
            (Widget::Button(..), _) => (style.id.clone(), None),
            _ if style.id.is_some() || style.answer.is_some() => (style.id.clone(), None),
            _ => return None,
        };
        let number = self.controls.next()?;
        let spot = TargetId {
            owner: self.owner,
            control: Some(id.clone().unwrap_or_else(|| format!("#{number}"))),
        };
        Some((
            spot,
            Control {
                id,
                plugin,
                answer: style.answer.clone(),
                field,
            },
        ))
    }
}
