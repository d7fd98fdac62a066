//! The inspector's colours and style, which leave the host's egui as it is.

use std::sync::{Arc, LazyLock};

use bevy_egui::egui::{
    Area, Button, Color32, Context, FontId, Rect, RichText, ScrollArea, Sense, Stroke, StrokeKind,
    Style, TextStyle, Ui, UiBuilder, Visuals, WidgetInfo, WidgetType, style::ScrollStyle, vec2,
};

use super::Canvas;
use crate::ui::fonts;

pub(super) const PANEL: Color32 = Color32::from_rgb(24, 22, 35);
pub(super) const WELL: Color32 = Color32::from_rgb(14, 13, 22);
pub(super) const LINE: Color32 = Color32::from_rgb(54, 50, 75);
pub(super) const DIM: Color32 = Color32::from_rgb(150, 145, 175);
pub(super) const TEXT: Color32 = Color32::from_rgb(214, 211, 228);
pub(super) const BRIGHT: Color32 = Color32::WHITE;
pub(super) const ACCENT: Color32 = Color32::from_rgb(255, 194, 75);
pub(super) const GREEN: Color32 = Color32::from_rgb(110, 220, 160);
pub(super) const BLUE: Color32 = Color32::from_rgb(110, 190, 255);
pub(super) const VIOLET: Color32 = Color32::from_rgb(180, 150, 255);
pub(super) const RED: Color32 = Color32::from_rgb(255, 120, 120);

pub(super) const CODE_SIZE: f32 = 11.5;
pub(super) const ROW_HEIGHT: f32 = 22.0;

static STYLE: LazyLock<Arc<Style>> = LazyLock::new(|| {
    let mut style = Style {
        visuals: Visuals::dark(),
        ..Style::default()
    };
    style.text_styles.extend([
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Small, FontId::proportional(11.0)),
        (TextStyle::Monospace, FontId::monospace(CODE_SIZE)),
    ]);
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    (spacing.item_spacing, spacing.button_padding) = (vec2(6.0, 4.0), vec2(8.0, 3.0));
    (spacing.interact_size.y, spacing.scroll) = (ROW_HEIGHT, ScrollStyle::thin());
    let visuals = &mut style.visuals;
    (visuals.extreme_bg_color, visuals.weak_text_color) = (WELL, Some(DIM));
    visuals.selection.bg_fill = Color32::from_rgb(72, 58, 38);
    visuals.selection.stroke = Stroke::new(1.0, ACCENT);
    let widgets = &mut visuals.widgets;
    for (widget, fill, ink) in [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, Color32::from_rgb(44, 41, 62), TEXT),
        (&mut widgets.hovered, LINE, BRIGHT),
        (&mut widgets.active, LINE, ACCENT),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.fg_stroke.color, widget.bg_stroke.color) = (ink, LINE);
        (widget.corner_radius, widget.expansion) = (5.into(), 0.0);
    }
    Arc::new(style)
});

/// An area of a fixed size, which cuts off what does not fit.
pub(super) fn panel(canvas: &Canvas, name: &str, rect: Rect, contents: impl FnOnce(&mut Ui)) {
    let area = Area::new(canvas.id.with(name)).fixed_pos(rect.min);
    let area = area
        .default_size(rect.size())
        .constrain(false)
        .fade_in(false);
    area.sense(Sense::CLICK).show(canvas.context, |ui| {
        ui.set_style(STYLE.clone());
        ui.allocate_rect(rect, Sense::hover());
        (ui.painter()).rect(
            rect,
            10.0,
            PANEL,
            Stroke::new(1.0, LINE),
            StrokeKind::Inside,
        );
        let mut inner = ui.new_child(UiBuilder::new().max_rect(rect.shrink2(vec2(10.0, 8.0))));
        inner.set_clip_rect(rect.shrink(4.0));
        contents(&mut inner);
    });
}

/// A list that takes all the room that is left.
pub(super) fn list() -> ScrollArea {
    ScrollArea::vertical()
        .auto_shrink(false)
        .min_scrolled_height(0.0)
}

/// A button with an icon. Returns whether it was clicked.
pub(super) fn tool(ui: &mut Ui, icon: &str, name: &str, is_on: bool) -> bool {
    let icon = RichText::new(icon)
        .size(15.0)
        .color(if is_on { ACCENT } else { DIM });
    let response = ui.scope(|ui| {
        ui.spacing_mut().button_padding = vec2(4.0, 2.0);
        ui.add(Button::new(icon).frame_when_inactive(false))
    });
    let response = response.inner.on_hover_text(name);
    response.widget_info(|| WidgetInfo::labeled(WidgetType::Button, true, name));
    response.clicked()
}

pub(super) fn code(text: impl Into<String>, color: Color32) -> RichText {
    RichText::new(text).monospace().color(color)
}

/// The start of a project's own text, with fonts found for its letters.
pub(super) fn legible(context: &Context, text: &str, most_bytes: usize) -> String {
    let text = abridged(text, most_bytes);
    fonts::cover(context, &text);
    text
}

/// The start of a text that may be far too long to set.
pub(super) fn abridged(text: &str, most_bytes: usize) -> String {
    match text.len() > most_bytes {
        true => format!("{}…", &text[..text.floor_char_boundary(most_bytes)]),
        false => text.into(),
    }
}
