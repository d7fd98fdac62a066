//! Turns widgets into blocks, in which templates are filled and plugins have shown their views.

use std::{cell::Cell, ops::RangeFrom, sync::Arc};

use bevy::prelude::*;

use super::{
    Binding, Composer, Control, Owner, Spot, Surface,
    paint::{Inherited, Paint, Theme, Touch},
};
use crate::{
    document::{Map, Sourced, Style, Widget},
    interact::{
        files::Art,
        keyboard::Focus,
        plugins::{InstanceKey, Seat},
        pointer::Pointer,
        script::Context,
    },
    time::MediaTime,
};

pub(super) struct Block {
    pub content: Content,
    pub paint: Paint,
    pub control: Option<(Spot, Control)>,
    /// What a screen reader calls it, if not its text.
    pub label: Option<String>,
    /// Its size when it has all the room that it wants, once that has been measured.
    pub free_size: Cell<Option<Vec2>>,
}

pub(super) enum Content {
    Text(String),
    /// And its own size.
    Picture(Option<Surface>, Vec2),
    /// The caret is a byte offset, while the field has the focus.
    Field {
        text: String,
        placeholder: String,
        caret: Option<usize>,
    },
    Bar(f32),
    Row(Vec<Block>),
    Column(Vec<Block>),
}

impl Block {
    /// All its text, for screen readers.
    pub fn words(&self) -> String {
        self.label.clone().unwrap_or_else(|| match &self.content {
            Content::Text(text)
            | Content::Field {
                placeholder: text, ..
            } => text.clone(),
            Content::Row(children) | Content::Column(children) => {
                let words = children
                    .iter()
                    .map(Self::words)
                    .filter(|words| !words.is_empty());
                words.collect::<Vec<_>>().join(" ")
            }
            Content::Picture(..) | Content::Bar(_) => String::new(),
        })
    }

    pub fn has_text(&self) -> bool {
        match &self.content {
            Content::Text(_) | Content::Field { .. } => true,
            Content::Row(all) | Content::Column(all) => all.iter().any(Self::has_text),
            Content::Picture(..) | Content::Bar(_) => false,
        }
    }

    pub fn has_controls(&self) -> bool {
        self.control.is_some()
            || matches!(&self.content, Content::Row(all) | Content::Column(all) if all.iter().any(Self::has_controls))
    }
}

/// Who wrote some widgets, which decides how their text and lengths are read.
#[derive(Clone)]
pub(super) enum Author {
    /// Text may hold `{{ }}`.
    Project,
    /// Text is as it stands, and lengths are for a 720-line picture.
    Plugin(Arc<InstanceKey>),
    /// Like a plugin.
    Engine,
}

/// The thing whose widgets are being built.
pub(super) struct Holder {
    owner: Owner,
    seat: Seat,
    /// How long its inset videos have been playing.
    age: MediaTime,
    // How many of each have been met in it so far.
    controls: RangeFrom<usize>,
    plugins: RangeFrom<usize>,
    videos: RangeFrom<usize>,
}

impl Holder {
    pub fn new(owner: Owner, seat: Seat, age: MediaTime) -> Self {
        Self {
            owner,
            seat,
            age,
            controls: 0..,
            plugins: 0..,
            videos: 0..,
        }
    }
}

impl Composer<'_, '_> {
    /// Nothing if it is a plugin that shows nothing.
    pub(super) fn build(
        &mut self,
        widget: &Widget,
        holder: &mut Holder,
        author: &Author,
        around: &Inherited,
    ) -> Option<Block> {
        let style = match widget {
            Widget::Plugin(id, config) => {
                return self.build_plugin(id, config, holder, author, around);
            }
            other => other.style()?,
        };
        let control = self.control_of(widget, style, holder, author);
        let theme = Theme {
            unit: self.unit,
            style_unit: if matches!(author, Author::Project) {
                1.0
            } else {
                self.unit
            },
            high_contrast: self.high_contrast,
        };
        let touch = self.touch_on(holder.owner, control.as_ref().map(|(spot, _)| spot));
        let (paint, inherited) = theme.paint(widget, style, around, touch, self.stage.own());

        let context = Context {
            object: holder.seat.object,
            ..default()
        };
        let mut filled = |text: &Sourced| match author {
            Author::Project => self.stage.fill_text(text, &context),
            Author::Plugin(_) | Author::Engine => text.to_string(),
        };
        let content = match widget {
            Widget::Text(text, _) | Widget::Button(text, _) => Content::Text(filled(text)),
            Widget::Image(name, _) => {
                let name = filled(name);
                let art = self.stage.file::<Art>(&name);
                Content::Picture(
                    art.clone().map(Surface::Art),
                    art.map_or(Vec2::ZERO, |art| art.size() * theme.style_unit),
                )
            }
            Widget::Video(name, _) => {
                let name = filled(name);
                let frame = self.stage.inset_frame(
                    (holder.owner, holder.videos.next()?),
                    &name,
                    holder.age,
                );
                let size = frame.as_ref().map_or(Vec2::ZERO, |(it, _)| {
                    UVec2::from(it.display_size()).as_vec2()
                });
                // At its own size, an inset could cover the picture that it is set in.
                let size = size * (self.screen.size.x / 4.0 / size.x.max(1.0)).min(1.0);
                Content::Picture(frame.map(|(picture, id)| Surface::Frame(picture, id)), size)
            }
            Widget::Input(..) => {
                let (spot, control) = control.as_ref()?;
                let text = self.stage.text_in(control.field.as_ref()?);
                let caret = self.stage.own::<Focus>().caret_in(spot, &text);
                Content::Field {
                    text,
                    placeholder: style.placeholder.clone().unwrap_or_default(),
                    caret,
                }
            }
            Widget::Progress(amount, _) => Content::Bar(match author {
                Author::Project => self
                    .stage
                    .evaluate_or_report(amount, &context)
                    .and_then(|it| it.as_f64())
                    .unwrap_or(0.0) as f32,
                Author::Plugin(_) | Author::Engine => amount.parse().unwrap_or(0.0),
            }),
            _ => {
                let children = widget
                    .children()
                    .iter()
                    .filter_map(|it| self.build(it, holder, author, &inherited))
                    .collect();
                if matches!(widget, Widget::Row(..)) {
                    Content::Row(children)
                } else {
                    Content::Column(children)
                }
            }
        };
        Some(Block {
            content,
            paint,
            control,
            label: style.label.clone(),
            free_size: Cell::default(),
        })
    }

    fn build_plugin(
        &mut self,
        id: &Sourced,
        config: &Map,
        holder: &mut Holder,
        author: &Author,
        around: &Inherited,
    ) -> Option<Block> {
        if !matches!(author, Author::Project) {
            return None;
        }
        let key = Arc::new(holder.seat.key(id, holder.plugins.next()?));
        let view = self
            .stage
            .plugin_view(&key, id, config, holder.seat.object)?;
        self.build(&view, holder, &Author::Plugin(key), around)
    }

    fn control_of(
        &self,
        widget: &Widget,
        style: &Style,
        holder: &mut Holder,
        author: &Author,
    ) -> Option<(Spot, Control)> {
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
        let number = holder.controls.next()?;
        let spot = Spot {
            owner: holder.owner,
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

    /// A control responds to the pointer over itself, and any other widget to that over its owner.
    fn touch_on(&self, owner: Owner, control: Option<&Spot>) -> Touch {
        let pointer = self.stage.own::<Pointer>();
        let is_on = |spot: &Spot| control.map_or(spot.owner == owner, |control| spot == control);
        match pointer.hovered.as_ref().is_some_and(is_on) {
            true if pointer.pressed().is_some_and(is_on) => Touch::Pressed,
            true => Touch::Hovered,
            false => Touch::None,
        }
    }
}
