//! The colours and the style of the inspector and the editor. A host's egui is left as it is.

use std::sync::{Arc, LazyLock};

use bevy_egui::egui::{
    Button, Color32, Context, FontId, Painter, Pos2, Rect, RichText, ScrollArea, Stroke, Style,
    TextStyle, Ui, Visuals, WidgetInfo, WidgetType, style::ScrollStyle, vec2,
};

use super::fonts;

pub(crate) const PANEL: Color32 = Color32::from_rgb(24, 22, 35);
pub(crate) const WELL: Color32 = Color32::from_rgb(14, 13, 22);
pub(crate) const LINE: Color32 = Color32::from_rgb(54, 50, 75);
pub(crate) const DIM: Color32 = Color32::from_rgb(150, 145, 175);
pub(crate) const TEXT: Color32 = Color32::from_rgb(214, 211, 228);
pub(crate) const BRIGHT: Color32 = Color32::WHITE;
pub(crate) const ACCENT: Color32 = Color32::from_rgb(255, 194, 75);
pub(crate) const GREEN: Color32 = Color32::from_rgb(110, 220, 160);
pub(crate) const BLUE: Color32 = Color32::from_rgb(110, 190, 255);
pub(crate) const VIOLET: Color32 = Color32::from_rgb(180, 150, 255);
pub(crate) const RED: Color32 = Color32::from_rgb(255, 120, 120);

pub(crate) const CODE_SIZE: f32 = 11.5;
pub(crate) const ROW_HEIGHT: f32 = 22.0;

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
    (
        visuals.panel_fill,
        visuals.window_fill,
        visuals.window_stroke.color,
    ) = (PANEL, PANEL, LINE);
    visuals.selection.bg_fill = Color32::from_rgb(72, 58, 38);
    visuals.selection.stroke = Stroke::new(1.0, ACCENT);
    let widgets = &mut visuals.widgets;
    for (widget, fill, ink) in [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, Color32::from_rgb(44, 41, 62), TEXT),
        (&mut widgets.hovered, LINE, BRIGHT),
        (&mut widgets.active, LINE, ACCENT),
        (&mut widgets.open, LINE, BRIGHT),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.fg_stroke.color, widget.bg_stroke.color) = (ink, LINE);
        (widget.corner_radius, widget.expansion) = (5.into(), 0.0);
    }
    Arc::new(style)
});

/// A list that takes all the room that is left.
pub(crate) fn list() -> ScrollArea {
    ScrollArea::vertical()
        .auto_shrink(false)
        .min_scrolled_height(0.0)
}

/// A button with an icon. Returns whether it was clicked.
pub(crate) fn tool(ui: &mut Ui, icon: &str, name: &str, is_on: bool) -> bool {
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

pub(crate) fn code(text: impl Into<String>, color: Color32) -> RichText {
    RichText::new(text).monospace().color(color)
}

/// The start of a project's own text, with fonts found for its letters.
pub(crate) fn legible(context: &Context, text: &str, most_bytes: usize) -> String {
    let text = abridged(text, most_bytes);
    fonts::cover(context, &text);
    text
}

/// The start of a text that may be far too long to set.
pub(crate) fn abridged(text: &str, most_bytes: usize) -> String {
    match text.len() > most_bytes {
        true => format!("{}…", &text[..text.floor_char_boundary(most_bytes)]),
        false => text.into(),
    }
}

pub(crate) fn style() -> Arc<Style> {
    STYLE.clone()
}

/// Writes a label above a corner, or as near to that as the player has room.
pub(crate) fn tag(painter: &Painter, corner: Pos2, text: &str, color: Color32) {
    let text = legible(painter.ctx(), text, 120);
    let galley = painter.layout_no_wrap(text, FontId::proportional(12.0), WELL);
    let (padding, room) = (vec2(5.0, 2.0), painter.clip_rect());
    let size = galley.size() + padding * 2.0;
    let corner = (corner - vec2(1.0, size.y))
        .min(room.max - size)
        .max(room.min);
    painter.rect_filled(Rect::from_min_size(corner, size), 3.0, color);
    painter.galley(corner + padding, galley, WELL);
}

/// A dialog for picking a file, in the middle of the window.
#[cfg(feature = "cli")]
pub(crate) fn file_dialog(title: &str) -> egui_file_dialog::FileDialog {
    let dialog = egui_file_dialog::FileDialog::new()
        .title(title)
        .default_size([720.0, 420.0]);
    dialog.anchor(bevy_egui::egui::Align2::CENTER_CENTER, [0.0, 0.0])
}

/// The round number of seconds between the marks of a ruler, which need at least so many.
pub(crate) fn ruler_step(least: f64) -> f64 {
    const STEPS: [f64; 15] = [
        0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0, 3600.0,
    ];

    let step = STEPS.into_iter().find(|&step| step >= least);
    step.unwrap_or((least / 3600.0).ceil() * 3600.0)
}
