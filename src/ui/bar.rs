//! The bar along the bottom, and the title along the top.

use Item::Of;
use bevy_egui::egui::{
    Align, Align2, Color32, Layout, Mesh, Order, Painter, Rect, Sense, Ui, pos2, vec2,
};
use egui_phosphor::regular as icons;
use kinomat_format::{document::Action, media::MediaKind};

use super::{
    Control::{self, *},
    Placement,
    chrome::Chrome,
    entries::Entry,
    fonts::Face,
    live,
    menu::Page,
    pane::{Command, Icon, Pane, color, write},
    seek_bar, time_display,
};

const BUTTON: f32 = 40.0;
const SEEK_BAR: f32 = 20.0;
const MARGIN: f32 = 8.0;
const SLIDER: f32 = 80.0;

/// A thing in the row of buttons.
#[derive(Clone, Copy, PartialEq)]
enum Item {
    Of(Control),
    VolumeSlider,
    Host,
    Slots,
}

const LEFT: [Item; 9] = [
    Of(Previous),
    Of(Play),
    Of(Next),
    Of(SkipBack),
    Of(SkipForward),
    Of(Volume),
    Item::VolumeSlider,
    Of(Live),
    Of(Time),
];
const RIGHT: [Item; 15] = [
    Item::Slots,
    Item::Host,
    Of(Zoom),
    Of(Subtitles),
    Of(Speed),
    Of(Loop),
    Of(Tracks),
    Of(Sources),
    Of(Quality),
    Of(Playlist),
    Of(Capture),
    // What it hides lies to its left, so that it stays under the pointer.
    Of(AudioMode),
    Of(Pip),
    Of(Theater),
    Of(Fullscreen),
];
/// The order in which they fold into the overflow menu.
const FOLDING: [Item; 22] = [
    Of(Theater),
    Of(Capture),
    Of(Loop),
    Of(Tracks),
    Of(Sources),
    Of(AudioMode),
    Of(Pip),
    Item::VolumeSlider,
    Item::Host,
    Of(SkipBack),
    Of(SkipForward),
    Of(Playlist),
    Of(Speed),
    Of(Quality),
    Item::Slots,
    Of(Zoom),
    Of(Subtitles),
    Of(Previous),
    Of(Next),
    Of(Time),
    Of(Volume),
    Of(Fullscreen),
];

pub(super) fn rect(pane: &Pane) -> Rect {
    let height = (SEEK_BAR + BUTTON + MARGIN / 2.0) * pane.unit;
    pane.rect.with_min_y(pane.rect.bottom() - height)
}

/// The row as it fits into the player.
pub(super) struct Row {
    shown: Vec<(Item, f32)>,
    /// What the overflow menu holds.
    pub overflow: Vec<Entry>,
}

impl Row {
    pub fn of(pane: &Pane, slot_width: f32) -> Self {
        let unit = pane.unit;
        let width_of = |item| match item {
            Item::VolumeSlider if pane.entries(Volume).is_empty() => 0.0,
            Item::VolumeSlider => SLIDER * unit,
            Item::Slots => slot_width,
            Of(Time) => time_display::width(pane),
            Of(Live) => live::width(pane),
            _ => entries_of(pane, item)
                .iter()
                .map(|it| width_of(pane, it))
                .sum(),
        };
        let mut shown: Vec<_> = LEFT
            .into_iter()
            .chain(RIGHT)
            .map(|it| (it, width_of(it)))
            .collect();
        let room = pane.rect.width() - (2.0 * MARGIN + BUTTON + 8.0) * unit;
        let mut folded = Vec::new();
        for item in FOLDING {
            let is_pair = item == Of(SkipForward) && folded.contains(&Of(SkipBack));
            if is_pair || shown.iter().map(|it| it.1).sum::<f32>() > room {
                shown.retain(|it| it.0 != item);
                folded.push(item);
            }
        }
        let folded = RIGHT
            .into_iter()
            .chain(LEFT)
            .filter(|it| folded.contains(it));
        let overflow = (folded.flat_map(|item| entries_of(pane, item)))
            .chain(pane.host_entries(Placement::Menu))
            .chain([Language, Help].into_iter().flat_map(|it| pane.entries(it)));
        Self {
            shown,
            overflow: overflow.collect(),
        }
    }
}

fn entries_of(pane: &Pane, item: Item) -> Vec<Entry> {
    match item {
        Of(control) => pane.entries(control),
        Item::Host => pane.host_entries(Placement::Bar),
        Item::VolumeSlider | Item::Slots => Vec::new(),
    }
}

/// A button shows text if it has no icon, or if it is the speed.
fn caption_of(entry: &Entry) -> Option<&str> {
    match entry.icon {
        None => Some(&entry.label),
        Some(icon) => entry
            .value
            .as_deref()
            .filter(|_| icon == Icon::outline(icons::GAUGE)),
    }
}

fn width_of(pane: &Pane, entry: &Entry) -> f32 {
    match (caption_of(entry), entry.icon) {
        (Some(text), None) => pane.line(text, 14.0).size().x + 24.0 * pane.unit,
        (Some(_), Some(_)) => 48.0 * pane.unit,
        (None, _) => BUTTON * pane.unit,
    }
}

pub(super) fn show(pane: &Pane, chrome: &mut Chrome) {
    let (bar, unit, row) = (rect(pane), pane.unit, Row::of(pane, chrome.slot_width));
    let has_seek_bar = pane.shows(SeekBar)
        && live::has_past(pane)
        && (pane.is_timed() || pane.is(MediaKind::Document));
    let has_slots = pane
        .controls
        .slots
        .iter()
        .any(|it| it.placement != Placement::Welcome);
    let has_row = has_slots || !row.overflow.is_empty() || row.shown.iter().any(|it| it.1 > 0.0);
    if chrome.presence == 0.0 {
        return;
    }
    if pane.playback.ad().is_none() {
        show_title(pane, chrome.presence);
    }
    if !has_row && !has_seek_bar {
        return;
    }
    pane.yielding_region("bar", bar, |ui| {
        let mut backdrop = pane.painter(Order::Background);
        backdrop.set_opacity(chrome.presence);
        shade(pane, &backdrop, bar.bottom(), bar.top() - 44.0 * unit, 1.0);
        ui.set_opacity(chrome.presence);

        let inner = bar.shrink2(vec2(MARGIN * unit, 0.0));
        let (above, below) = inner.split_top_bottom_at_y(bar.top() + SEEK_BAR * unit);
        let mut room = below.with_max_y(below.top() + BUTTON * unit);
        let has_menu_slots = pane
            .controls
            .slots
            .iter()
            .any(|it| it.placement == Placement::Menu);
        let more = (has_menu_slots || !row.overflow.is_empty()).then(|| {
            let icon = Icon::solid(icons::DOTS_THREE_OUTLINE_VERTICAL);
            Entry::new(
                pane.text("more"),
                Some(icon),
                Some(Command::Open(Page::More)),
            )
        });
        let more = more.map(|more| (more, take(&mut room, BUTTON * unit, false)));
        let (left, right): (Vec<_>, Vec<_>) =
            row.shown.into_iter().partition(|it| LEFT.contains(&it.0));
        let place = |(item, width)| (item, room, take(&mut room, width, LEFT.contains(&item)));
        let mut placed = Vec::from_iter(left.into_iter().chain(right.into_iter().rev()).map(place));
        // The focus moves in the order in which they are drawn.
        placed.sort_by(|a, b| a.2.left().total_cmp(&b.2.left()));
        for (item, free, place) in placed {
            show_item(pane, ui, chrome, item, place, free);
        }
        if let Some((more, place)) = more {
            button(pane, ui, chrome, &more, place);
        }
        show_section(pane, ui.painter(), room);
        if has_seek_bar {
            seek_bar::show(pane, ui, chrome, above.shrink2(vec2(8.0 * unit, 0.0)));
        }
    });
}

fn take(room: &mut Rect, width: f32, from_left: bool) -> Rect {
    let at = if from_left {
        room.left() + width
    } else {
        room.right() - width
    };
    let (left, right) = room.split_left_right_at_x(at);
    *room = if from_left { right } else { left };
    if from_left { left } else { right }
}

fn show_item(
    pane: &Pane,
    ui: &mut Ui,
    chrome: &mut Chrome,
    item: Item,
    mut place: Rect,
    free: Rect,
) {
    match item {
        Item::Slots => {
            let layout = Layout::right_to_left(Align::Center);
            chrome.slot_width = pane.slots(ui, Placement::Bar, free, layout).x;
        }
        _ if place.width() == 0.0 => {}
        Item::VolumeSlider => volume_slider(pane, ui, place),
        Of(Time) => time_display::show(pane, ui, place),
        Of(Live) => live::show(pane, ui, place),
        _ => {
            for entry in entries_of(pane, item) {
                button(
                    pane,
                    ui,
                    chrome,
                    &entry,
                    take(&mut place, width_of(pane, &entry), true),
                );
            }
        }
    }
}

fn button(pane: &Pane, ui: &Ui, chrome: &Chrome, entry: &Entry, place: Rect) {
    let (painter, unit) = (ui.painter(), pane.unit);
    // Its label changes with what it does, but a press must find the same button on release.
    let name = format!("button at {}", place.left().round());
    let response = pane.touch(ui, &name, place, Sense::CLICK, &entry.label);
    let page = match entry.command {
        Some(Command::Open(page)) => Some(page),
        _ => None,
    };
    let is_open = page.is_some() && chrome.menu.as_ref().map(|it| it.root()) == page;
    if entry.command.is_some() && response.hovered() || is_open {
        let strength = if response.is_pointer_button_down_on() {
            0.3
        } else {
            0.2
        };
        painter.rect_filled(
            place.shrink(2.0 * unit),
            pane.controls.theme.radius * unit * 0.8,
            pane.tint(strength),
        );
    }
    let ink = match (&entry.command, entry.is_on) {
        (None, _) => pane.tint(0.42),
        (_, true) => pane.accent(),
        (_, false) => pane.ink(),
    };
    let is_more = page == Some(Page::More);
    match (caption_of(entry), entry.icon) {
        (Some(text), _) => drop(write(
            painter,
            place.center(),
            Align2::CENTER_CENTER,
            pane.galley(text, Face::Bold, 14.0, f32::INFINITY, 1),
            ink,
        )),
        (None, Some(icon)) => pane.icon(
            painter,
            icon,
            place.center(),
            if is_more { 16.0 } else { 22.0 },
            ink,
        ),
        (None, None) => {}
    }
    let top = pos2(place.center().x, rect(pane).top());
    if response.hovered() && chrome.menu.is_none() && entry.icon.is_some() {
        pane.tooltip(top, &entry.label, pane.key_of(entry));
    }
    match (response.clicked(), page, entry.command.clone()) {
        (true, Some(page), _) => pane.order(Command::Menu(page, top)),
        (true, None, Some(command)) => [Command::CloseMenu, command]
            .into_iter()
            .for_each(|it| pane.order(it)),
        _ => {}
    }
}

fn volume_slider(pane: &Pane, ui: &Ui, place: Rect) {
    let (playback, painter, unit) = (pane.playback, ui.painter(), pane.unit);
    let response = pane.touch(
        ui,
        "volume",
        place,
        Sense::CLICK | Sense::DRAG,
        &pane.text("volume"),
    );
    let track = Rect::from_center_size(
        place.center(),
        vec2(place.width() - 16.0 * unit, 4.0 * unit),
    );
    let level = if playback.is_muted() {
        0.0
    } else {
        playback.volume()
    };
    let (filled, _) = track.split_left_right_at_fraction(level as f32);
    painter.rect_filled(track, track.height(), pane.tint(0.35));
    painter.rect_filled(filled, track.height(), pane.ink());
    painter.circle_filled(filled.right_center(), 6.0 * unit, pane.ink());

    if response.hovered() || response.dragged() {
        let text = pane
            .controls
            .text_with("volume_at", (level * 100.0).round());
        pane.tooltip(pos2(place.center().x, rect(pane).top()), &text, None);
    }
    let wanted = response.interact_pointer_pos().map(|at| {
        (f64::from((at.x - track.left()) / track.width()).clamp(0.0, 1.0) * 100.0).round() / 100.0
    });
    if let Some(wanted) = wanted.filter(|&it| it != level) {
        pane.order(Command::ActQuietly(Action::SetVolume(wanted)));
        if playback.is_muted() {
            pane.order(Command::ActQuietly(Action::Unmute));
        }
    }
}

/// The name of the scene or the chapter, where there is room for it.
fn show_section(pane: &Pane, painter: &Painter, room: Rect) {
    let room = room.shrink2(vec2(8.0 * pane.unit, 0.0));
    let name = seek_bar::section_at(pane, pane.playback.time());
    if let Some(name) = name.filter(|_| room.width() > 80.0 * pane.unit && pane.shows(Time)) {
        let text = pane.galley(&name, Face::Text, 14.0, room.width(), 1);
        write(
            painter,
            room.left_center(),
            Align2::LEFT_CENTER,
            text,
            pane.tint(0.78),
        );
    }
}

/// A project has its own use for the top of the picture.
fn show_title(pane: &Pane, presence: f32) {
    if !pane.shows(Title) || pane.is(MediaKind::Audio) || pane.screen.has_overlays() {
        return;
    }
    let (mut painter, unit) = (pane.painter(Order::Background), pane.unit);
    painter.set_opacity(presence);
    shade(
        pane,
        &painter,
        pane.rect.top(),
        pane.rect.top() + 104.0 * unit,
        0.9,
    );
    let title = pane.galley(
        &pane.metadata.title,
        Face::Bold,
        16.0,
        pane.rect.width() - 40.0 * unit,
        1,
    );
    write(
        &painter,
        pane.rect.left_top() + vec2(18.0, 24.0) * unit,
        Align2::LEFT_CENTER,
        title,
        pane.ink(),
    );
}

/// Darkens the picture from an edge to where it is `clear`.
fn shade(pane: &Pane, painter: &Painter, edge: f32, clear: f32, strength: f32) {
    const STEPS: u8 = 12;

    let mut mesh = Mesh::default();
    for step in 0..=STEPS {
        let along = f32::from(step) / f32::from(STEPS);
        // Light is blended linearly, so it takes most of the alpha to look half dark.
        let alpha = 1.0 - (along * along * (3.0 - 2.0 * along)).powf(2.0);
        let tone: Color32 = color(pane.controls.theme.shade.faded(alpha * strength));
        for x in [pane.rect.left(), pane.rect.right()] {
            mesh.colored_vertex(pos2(x, edge + (clear - edge) * along), tone);
        }
        if let Some(corner) = (u32::from(step) * 2).checked_sub(2) {
            mesh.add_triangle(corner, corner + 1, corner + 2);
            mesh.add_triangle(corner + 1, corner + 2, corner + 3);
        }
    }
    painter.add(mesh);
}
