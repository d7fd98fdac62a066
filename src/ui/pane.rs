//! What every part of the controls draws with.

use std::{
    cell::{Cell, RefCell},
    sync::Arc,
};

use bevy_egui::egui::{
    self, Align2, Area, Color32, Context, Galley, Id, LayerId, Order, Painter, Pos2, Rect,
    Response, Sense, Shadow, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo, WidgetType,
    text::{LayoutJob, TextWrapping},
    vec2,
};
use kinomat_engine::{
    input::KeyBindings,
    layout::Screen,
    load::ItemMetadata,
    playback::{Playback, Playlist},
};
use kinomat_format::{
    document::{Action, Restrictions, Rgba},
    media::MediaKind,
};

use super::{
    Control, Language, Placement, PlayerControls, SlotUi,
    capture::Destination,
    focus::NamedControl,
    fonts::{self, Face},
    menu::Page,
};
use crate::render::PictureArea;

/// What a part of the controls asks for.
#[derive(Clone, PartialEq)]
pub(super) enum Command {
    Act(Action),
    /// An action whose effect is in plain view, and needs no status.
    ActQuietly(Action),
    /// Opens a menu, or closes it if it is open.
    Menu(Page, Pos2),
    /// Shows a page of the open menu, or opens one at the button.
    Open(Page),
    Back,
    CloseMenu,
    Speak(Language),
    Capture(Destination),
    NextTimeFormat,
    Help,
    Inspector,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Icon(Face, char);

impl Icon {
    pub fn outline(glyph: &str) -> Self {
        Self(Face::Outline, glyph.chars().next().unwrap_or_default())
    }

    pub fn solid(glyph: &str) -> Self {
        Self(Face::Solid, Self::outline(glyph).1)
    }
}

/// One player in one pass.
pub(super) struct Pane<'a> {
    pub context: &'a Context,
    pub id: Id,
    /// The player's whole node.
    pub rect: Rect,
    /// The length of a point of the design.
    pub unit: f32,
    pub now: f64,
    pub pointer: Option<Pos2>,
    /// Whether the pointer is on the player, with nothing of the host's or of egui's in between.
    pub is_pointed_at: bool,
    pub is_still: bool,
    pub controls: &'a PlayerControls,
    pub keys: &'a KeyBindings,
    pub playback: &'a Playback,
    pub playlist: &'a Playlist,
    pub metadata: &'a ItemMetadata,
    pub screen: &'a Screen,
    pub area: &'a PictureArea,
    pub restrictions: Vec<&'a Restrictions>,
    pub commands: RefCell<Vec<Command>>,
    /// The areas that let the pointer through to an overlay under them.
    pub yielding: RefCell<Vec<(Id, Rect)>>,
    /// Whether the controls that are drawn next can take the keyboard focus.
    pub offers_focus: Cell<bool>,
    pub named: RefCell<Vec<NamedControl>>,
}

pub(super) fn color(Rgba([r, g, b, a]): Rgba) -> Color32 {
    Color32::from_rgba_unmultiplied(r, g, b, a)
}

impl Pane<'_> {
    pub fn order(&self, command: Command) {
        self.commands.borrow_mut().push(command);
    }

    pub fn shows(&self, control: Control) -> bool {
        self.controls.shows(control)
    }

    pub fn text(&self, key: &str) -> String {
        self.controls.text(key)
    }

    pub fn is(&self, kind: MediaKind) -> bool {
        self.playback.kind() == Some(kind)
    }

    /// Whether what is on screen runs in time.
    pub fn is_timed(&self) -> bool {
        self.is(MediaKind::Video) || self.is(MediaKind::Audio)
    }

    pub fn allows(&self, action: &Action) -> bool {
        (self.playback.ad().is_none() || action.goes_with_ads())
            && !self.restrictions.iter().any(|it| it.blocks(action))
    }

    fn picture_point(&self) -> Option<bevy::math::Vec2> {
        let at = self.pointer? * self.context.zoom_factor();
        self.area.to_coordinates((at.x, at.y).into(), self.screen)
    }

    pub fn is_pointer_on_overlay(&self) -> bool {
        self.picture_point()
            .is_some_and(|it| self.screen.has_overlay_at(it))
    }

    pub fn is_pointer_on_project(&self) -> bool {
        self.picture_point()
            .is_some_and(|it| self.screen.has_target_at(it))
    }

    pub fn in_points(&self, rect: bevy::math::Rect) -> Rect {
        from_screen(self.context, rect)
    }

    /// The text's colour, `amount` of the way from the panel's. Bevy blends in linear light, where
    /// thin alpha looks much stronger than designed, so tints are mixed here.
    pub fn tint(&self, amount: f32) -> Color32 {
        color(
            self.controls
                .theme
                .panel
                .mixed(self.controls.theme.text, amount),
        )
    }

    pub fn ink(&self) -> Color32 {
        color(self.controls.theme.text)
    }

    pub fn accent(&self) -> Color32 {
        color(self.controls.theme.accent)
    }

    /// For what takes no pointer.
    pub fn painter(&self, order: Order) -> Painter {
        let layer = LayerId::new(order, self.id.with("paint"));
        Painter::new(self.context.clone(), layer, self.rect)
    }

    /// For what takes the pointer within `rect`.
    pub fn region<T>(
        &self,
        name: &str,
        order: Order,
        rect: Rect,
        draw: impl FnOnce(&mut Ui) -> T,
    ) -> T {
        let area = Area::new(self.id.with(name))
            .order(order)
            .fixed_pos(rect.min);
        let area = area
            .default_size(rect.size())
            .constrain(false)
            .fade_in(false);
        let shown = area.sense(Sense::CLICK).show(self.context, |ui| {
            ui.allocate_rect(rect, Sense::hover());
            // A child does not stretch the area, whatever it draws beyond it.
            let mut ui = ui.new_child(UiBuilder::new().max_rect(rect));
            ui.set_clip_rect(self.rect);
            draw(&mut ui)
        });
        shown.inner
    }

    /// Like [`region`](Self::region), but it steps aside for a button of the project's under it.
    pub fn yielding_region(&self, name: &str, rect: Rect, draw: impl FnOnce(&mut Ui)) {
        self.yielding.borrow_mut().push((self.id.with(name), rect));
        let is_in_the_way = self.pointer.is_some_and(|it| rect.contains(it))
            && self.is_pointer_on_overlay()
            && self.context.dragged_id().is_none();
        if !is_in_the_way {
            self.region(name, Order::Middle, rect, draw);
        }
    }

    /// Makes a control of a rect. Sliders take no focus, since they have keys of their own.
    pub fn touch(&self, ui: &Ui, name: &str, rect: Rect, sense: Sense, label: &str) -> Response {
        let kind = if sense.senses_drag() {
            WidgetType::Slider
        } else {
            WidgetType::Button
        };
        let takes_focus = self.offers_focus.get() && sense == Sense::CLICK;
        let sense = if takes_focus {
            sense | Sense::FOCUSABLE
        } else {
            sense
        };
        // Asked first, since a control that Tab is leaving gives up the focus as it is made.
        let is_first = takes_focus && self.context.memory(|it| it.focused().is_none());
        let response = ui.interact(rect, self.id.with(("control", name)), sense);
        if is_first {
            response.request_focus();
        }
        if response.gained_focus() {
            response.scroll_to_me(None);
        }
        if response.has_focus() {
            let (radius, stroke) = (
                self.controls.theme.radius * self.unit * 0.8,
                (2.0 * self.unit, self.ink()),
            );
            self.painter(Order::Tooltip)
                .rect_stroke(rect, radius, stroke, StrokeKind::Inside);
        }
        self.named.borrow_mut().push(NamedControl {
            name: label.into(),
            rect: rect * self.context.pixels_per_point(),
            is_slider: sense.senses_drag(),
            has_focus: response.has_focus(),
        });
        response.widget_info(|| WidgetInfo::labeled(kind, true, label));
        response
    }

    /// Text within `width` and `rows`, cut short with an ellipsis.
    pub fn galley(
        &self,
        text: &str,
        face: Face,
        size: f32,
        width: f32,
        rows: usize,
    ) -> Arc<Galley> {
        fonts::cover(self.context, text);
        let font = face.at(size * self.unit);
        let mut job = LayoutJob::simple(text.into(), font, Color32::PLACEHOLDER, width);
        job.wrap = TextWrapping {
            max_width: width.max(1.0),
            max_rows: rows,
            break_anywhere: rows == 1,
            overflow_character: Some('…'),
        };
        self.context.fonts_mut(|fonts| fonts.layout_job(job))
    }

    pub fn line(&self, text: &str, size: f32) -> Arc<Galley> {
        self.galley(
            text,
            Face::Text,
            size,
            self.rect.width() - 96.0 * self.unit,
            1,
        )
    }

    pub fn icon(
        &self,
        painter: &Painter,
        Icon(face, glyph): Icon,
        at: Pos2,
        size: f32,
        color: Color32,
    ) {
        painter.text(
            at,
            Align2::CENTER_CENTER,
            glyph,
            face.at(size * self.unit),
            color,
        );
    }

    pub fn panel(&self, painter: &Painter, rect: Rect) {
        self.plate(painter, rect, self.controls.theme.radius * self.unit);
    }

    pub fn plate(&self, painter: &Painter, rect: Rect, radius: f32) {
        let shadow = Shadow {
            offset: [0, 3],
            blur: 14,
            spread: 0,
            color: Color32::from_black_alpha(130),
        };
        painter.add(shadow.as_shape(rect, radius));
        let edge = Stroke::new(1.0, self.tint(0.12));
        painter.rect(rect, radius, self.tint(0.0), edge, StrokeKind::Inside);
    }

    /// A rect of some size with its bottom middle at a point, kept within the player.
    pub fn above(&self, at: Pos2, size: egui::Vec2) -> Rect {
        self.kept_inside(Align2::CENTER_BOTTOM.anchor_size(at, size))
    }

    pub fn kept_inside(&self, rect: Rect) -> Rect {
        let room = self.rect.shrink(8.0 * self.unit);
        Rect::from_min_size(
            rect.min.min(room.max - rect.size()).max(room.min),
            rect.size(),
        )
    }

    /// A name above a point, with the key that does the same.
    pub fn tooltip(&self, at: Pos2, text: &str, key: Option<String>) {
        let (painter, unit) = (self.painter(Order::Tooltip), self.unit);
        let (text, key) = (self.line(text, 13.0), key.map(|key| self.line(&key, 13.0)));
        let key_width = key.as_ref().map_or(0.0, |it| it.size().x + 8.0 * unit);
        let rect = self.above(
            at,
            vec2(text.size().x + key_width + 20.0 * unit, 28.0 * unit),
        );
        self.plate(&painter, rect, self.controls.theme.radius * unit * 0.6);
        let inner = rect.shrink2(vec2(10.0 * unit, 0.0));
        write(
            &painter,
            inner.left_center(),
            Align2::LEFT_CENTER,
            text,
            self.ink(),
        );
        if let Some(key) = key {
            write(
                &painter,
                inner.right_center(),
                Align2::RIGHT_CENTER,
                key,
                self.tint(0.6),
            );
        }
    }

    /// A filled button, centred on a point. Returns whether it was clicked.
    pub fn call_to_action(&self, ui: &Ui, at: Pos2, label: &str, icon: Option<Icon>) -> bool {
        let unit = self.unit;
        let text = self.galley(label, Face::Bold, 14.0, self.rect.width() * 0.6, 1);
        let indent = icon.map_or(0.0, |_| 24.0 * unit);
        let rect =
            Rect::from_center_size(at, vec2(text.size().x + indent + 40.0 * unit, 38.0 * unit));
        let response = self.touch(ui, label, rect, Sense::CLICK, label);
        let accent = self.controls.theme.accent;
        let fill = accent.mixed(Rgba::WHITE, if response.hovered() { 0.25 } else { 0.0 });
        let ink = if accent.is_light() {
            Color32::from_gray(20)
        } else {
            Color32::WHITE
        };
        ui.painter()
            .rect_filled(rect, rect.height() / 2.0, color(fill));
        let start = rect.left_center() + vec2(20.0 * unit, 0.0);
        if let Some(icon) = icon {
            self.icon(ui.painter(), icon, start + vec2(7.0 * unit, 0.0), 16.0, ink);
        }
        write(
            ui.painter(),
            start + vec2(indent, 0.0),
            Align2::LEFT_CENTER,
            text,
            ink,
        );
        response.clicked()
    }

    /// Has the host draw its egui for a place, and returns the size that it took.
    pub fn slots(
        &self,
        ui: &mut Ui,
        placement: Placement,
        rect: Rect,
        layout: egui::Layout,
    ) -> egui::Vec2 {
        let mut slots = self
            .controls
            .slots
            .iter()
            .filter(|it| it.placement == placement)
            .peekable();
        if slots.peek().is_none() {
            return egui::Vec2::ZERO;
        }
        let mut ui = ui.new_child(UiBuilder::new().max_rect(rect).layout(layout));
        let mut slot = SlotUi {
            ui: &mut ui,
            playback: self.playback,
            actions: Vec::new(),
        };
        slots.for_each(|it| (it.show)(&mut slot));
        slot.actions
            .into_iter()
            .for_each(|it| self.order(Command::Act(it)));
        ui.min_size()
    }
}

pub(super) fn from_screen(context: &Context, rect: bevy::math::Rect) -> Rect {
    let [min, max] = [rect.min, rect.max].map(|it| egui::pos2(it.x, it.y) / context.zoom_factor());
    Rect::from_min_max(min, max)
}

pub(super) fn write(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: Arc<Galley>,
    color: Color32,
) -> Rect {
    let rect = anchor.anchor_size(at, text.size());
    painter.galley(rect.min, text, color);
    rect
}
