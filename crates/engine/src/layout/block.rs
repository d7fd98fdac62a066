//! Gives each view its paint, which makes it a block that can be measured and placed.

use std::cell::Cell;

use bevy_math::{UVec2, Vec2};
use bevy_utils::default;
use kinomat_format::document::Widget;

use super::{
    composer::Composer,
    paint::{Inherited, Paint, Theme, Touch},
    screen::Surface,
    targets::{Control, TargetId},
    view::{Author, View, ViewBuilder, ViewKind},
};
use crate::parts::Owner;

pub struct Block {
    pub content: BlockContent,
    pub paint: Paint,
    pub control: Option<(TargetId, Control)>,
    /// What a screen reader calls it, if not its text.
    pub label: Option<String>,
    /// The block's size without a limit on its width, once that has been measured.
    pub free_size: Cell<Option<Vec2>>,
}

pub enum BlockContent {
    Text(String),
    /// An image or a frame, and its natural size.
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
            BlockContent::Text(text)
            | BlockContent::Field {
                placeholder: text, ..
            } => text.clone(),
            BlockContent::Row(children) | BlockContent::Column(children) => {
                let words = children
                    .iter()
                    .map(Self::words)
                    .filter(|words| !words.is_empty());
                words.collect::<Vec<_>>().join(" ")
            }
            BlockContent::Picture(..) | BlockContent::Bar(_) => String::new(),
        })
    }

    pub fn has_text(&self) -> bool {
        match &self.content {
            BlockContent::Text(_) | BlockContent::Field { .. } => true,
            BlockContent::Row(all) | BlockContent::Column(all) => all.iter().any(Self::has_text),
            BlockContent::Picture(..) | BlockContent::Bar(_) => false,
        }
    }

    pub fn has_controls(&self) -> bool {
        match &self.content {
            _ if self.control.is_some() => true,
            BlockContent::Row(all) | BlockContent::Column(all) => {
                all.iter().any(Self::has_controls)
            }
            _ => false,
        }
    }
}

impl Composer<'_> {
    /// A block of widgets that the engine itself has written.
    pub(crate) fn build_own(&self, widget: &Widget, owner: Owner) -> Option<Block> {
        let view = ViewBuilder::new(owner).build(widget, &Author::Engine)?;
        Some(self.build(view))
    }

    pub(crate) fn build(&self, view: View) -> Block {
        self.build_within(view, &default())
    }

    fn build_within(&self, view: View, around: &Inherited) -> Block {
        let theme = Theme {
            unit: self.unit,
            style_unit: if view.is_scaled {
                self.unit
            } else {
                self.magnification
            },
            high_contrast: self.high_contrast,
        };
        let spot = view.control.as_ref().map(|(spot, _)| spot);
        let (paint, inherited) = theme.paint(
            &view,
            around,
            self.touch_on(view.owner, spot),
            self.typesetter,
        );
        let blocks = |children: Vec<View>| {
            children
                .into_iter()
                .map(|it| self.build_within(it, &inherited))
                .collect()
        };
        let content = match view.kind {
            ViewKind::Text(text) | ViewKind::Button(text) => BlockContent::Text(text),
            ViewKind::Image(image) => {
                let size = image
                    .as_ref()
                    .map_or(Vec2::ZERO, |it| it.size() * theme.style_unit);
                BlockContent::Picture(image.map(Surface::Image), size)
            }
            ViewKind::Video(frame) => {
                let size = frame.as_ref().map_or(Vec2::ZERO, |(it, _)| {
                    UVec2::from(it.display_size()).as_vec2()
                });
                // At its own size, an inset could cover the picture that it is set in.
                let size = size * (self.screen.size.x / 4.0 / size.x.max(1.0)).min(1.0);
                BlockContent::Picture(frame.map(|(picture, id)| Surface::Frame(picture, id)), size)
            }
            ViewKind::Input(text) => {
                let focus = self.player.focus;
                let text = focus
                    .draft
                    .clone()
                    .filter(|_| focus.spot.as_ref() == spot)
                    .unwrap_or(text);
                BlockContent::Field {
                    caret: spot.and_then(|spot| focus.caret_in(spot, &text)),
                    placeholder: view.style.placeholder.unwrap_or_default(),
                    text,
                }
            }
            ViewKind::Progress(amount) => BlockContent::Bar(amount),
            ViewKind::Row(children) => BlockContent::Row(blocks(children)),
            ViewKind::Column(children) | ViewKind::Panel(children) => {
                BlockContent::Column(blocks(children))
            }
        };
        Block {
            content,
            paint,
            control: view.control,
            label: view.style.label,
            free_size: Cell::default(),
        }
    }

    /// A control responds to the pointer over itself, and any other widget to that over its owner.
    fn touch_on(&self, owner: Owner, control: Option<&TargetId>) -> Touch {
        let pointer = self.player.pointer;
        let is_on =
            |spot: &TargetId| control.map_or(spot.owner == owner, |control| spot == control);
        match pointer.hovered.as_ref().is_some_and(is_on) {
            true if pointer.pressed().is_some_and(is_on) => Touch::Pressed,
            true => Touch::Hovered,
            false => Touch::None,
        }
    }
}
