//! The menus of the bar, and the context menu.

mod pages;

use bevy_egui::egui::{
    Align, Align2, Layout, Order, Pos2, Rect, ScrollArea, Sense, Ui, UiBuilder, vec2,
};
use egui_phosphor::regular as icons;

use self::pages::{entries_on, item_entry};
use super::{
    Placement, bar,
    entries::{Entry, mode_name},
    fonts::Face,
    pane::{Command, Icon, Pane, write},
};

const ROW: f32 = 34.0;
const PADDING: f32 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Page {
    More,
    Context,
    Subtitles,
    Speed,
    Tracks,
    Sources,
    Quality,
    Playlist,
    Order,
    Capture,
    Language,
}

pub(super) struct Menu {
    /// The way to the page that is shown, which is last.
    pages: Vec<Page>,
    anchor: Pos2,
    /// Whether the page has yet to scroll to what is chosen on it.
    is_fresh: bool,
    slot_height: f32,
}

impl Menu {
    pub fn new(page: Page, anchor: Pos2) -> Self {
        Self {
            pages: vec![page],
            anchor,
            is_fresh: true,
            slot_height: 0.0,
        }
    }

    pub fn root(&self) -> Page {
        self.pages[0]
    }

    pub fn enter(&mut self, page: Page) {
        self.pages.push(page);
        self.is_fresh = true;
    }

    pub fn leave(&mut self) {
        self.pages.truncate((self.pages.len() - 1).max(1));
        self.is_fresh = true;
    }

    pub fn show(&mut self, pane: &Pane, slot_width: f32) {
        let (page, unit) = (self.pages[self.pages.len() - 1], pane.unit);
        let pinned = self.pinned_rows(pane, page);
        let entries = entries_on(pane, page, slot_width);
        // A playlist can be too long to make all its rows.
        let count = if page == Page::Playlist {
            pane.playlist.len()
        } else {
            entries.len()
        };
        let row_at = |index: usize| {
            entries
                .get(index)
                .cloned()
                .unwrap_or_else(|| item_entry(pane, index))
        };
        let chosen = match page {
            Page::Playlist => pane.playlist.current(),
            Page::More | Page::Context => None,
            _ => entries.iter().position(|it| it.is_on),
        };

        let has_slots = matches!(page, Page::More | Page::Context);
        let fixed = (2.0 * PADDING + pinned.len() as f32 * ROW) * unit
            + if has_slots { self.slot_height } else { 0.0 };
        let widths = pinned
            .iter()
            .chain(&entries)
            .map(|it| natural_width(pane, it));
        let width = widths.fold(
            if page == Page::Playlist { 340.0 } else { 150.0 } * unit,
            f32::max,
        );
        let rect = self.place(pane, width, fixed, count);
        pane.region("menu", Order::Foreground, rect, |ui| {
            pane.panel(ui.painter(), rect);
            let mut room = rect.shrink(PADDING * unit);
            for (index, entry) in pinned.iter().enumerate() {
                let (place, rest) = room.split_top_bottom_at_y(room.top() + ROW * unit);
                row(pane, ui, &format!("pinned {index}"), entry, place);
                room = rest;
            }
            if !pinned.is_empty() {
                ui.painter().hline(
                    rect.x_range().shrink(1.0),
                    room.top(),
                    (1.0, pane.tint(0.14)),
                );
            }
            if has_slots {
                let (rows, below) = room.split_top_bottom_at_y(room.bottom() - self.slot_height);
                self.slot_height = pane
                    .slots(ui, Placement::Menu, below, Layout::top_down(Align::Min))
                    .y;
                room = rows;
            }
            let mut scroll = ScrollArea::vertical()
                .id_salt(page)
                .auto_shrink(false)
                .min_scrolled_height(0.0);
            // An area's first pass only measures it.
            if !ui.is_sizing_pass() && std::mem::take(&mut self.is_fresh) {
                let middle = (chosen.unwrap_or(0) as f32 + 0.5) * ROW * unit;
                scroll = scroll.vertical_scroll_offset((middle - room.height() / 2.0).max(0.0));
            }
            let mut ui = ui.new_child(UiBuilder::new().max_rect(room));
            ui.set_clip_rect(room);
            ui.spacing_mut().item_spacing.y = 0.0;
            pane.style_scroll_bar(&mut ui);
            scroll.show_rows(&mut ui, ROW * unit, count, |ui, shown| {
                for index in shown {
                    let (_, place) = ui.allocate_space(vec2(ui.available_width(), ROW * unit));
                    row(pane, ui, &format!("row {index}"), &row_at(index), place);
                }
            });
        });
        // The bar's buttons decide for themselves what becomes of an open menu.
        let click = pane
            .context
            .input(|it| it.pointer.interact_pos().filter(|_| it.pointer.any_click()));
        let has_orders = !pane.commands.borrow().is_empty();
        if click.is_some_and(|at| !rect.contains(at)) && !has_orders {
            pane.order(Command::CloseMenu);
        }
    }

    fn place(&self, pane: &Pane, width: f32, fixed: f32, rows: usize) -> Rect {
        let (unit, is_context) = (pane.unit, self.root() == Page::Context);
        let bottom = if is_context {
            pane.rect.bottom() - 8.0 * unit
        } else {
            bar::rect(pane).top()
        };
        let room = (bottom - pane.rect.top() - 8.0 * unit - fixed) / (ROW * unit);
        // Half a row shows that there are more.
        let most = ((room - 0.5).floor() + 0.5).clamp(1.0, 12.5);
        let rows = if rows as f32 <= room.min(13.0) {
            rows as f32
        } else {
            most
        };
        let size = vec2(
            width.min(pane.rect.width() - 16.0 * unit),
            fixed + rows * ROW * unit,
        );
        match is_context {
            true => pane.kept_inside(Rect::from_min_size(self.anchor, size)),
            false => pane.above(Pos2::new(self.anchor.x, bottom), size),
        }
    }

    /// The rows above those that scroll.
    fn pinned_rows(&self, pane: &Pane, page: Page) -> Vec<Entry> {
        let title = match page {
            Page::Subtitles => "subtitles",
            Page::Speed => "speed",
            Page::Tracks => "tracks",
            Page::Sources => "sources",
            Page::Quality => "quality",
            Page::Playlist => "playlist",
            Page::Order => "order",
            Page::Capture => "capture",
            Page::Language => "language",
            Page::More | Page::Context => "back",
        };
        let back = Entry::new(
            pane.text(title),
            Some(Icon::outline(icons::CARET_LEFT)),
            Some(Command::Back),
        );
        let (key, icon) = mode_name(pane.playlist.mode());
        let order = Entry {
            value: Some(pane.text(key)),
            ..Entry::new(
                pane.text("order"),
                Some(Icon::outline(icon)),
                Some(Command::Open(Page::Order)),
            )
        };
        let rows = [
            (self.pages.len() > 1).then_some(back),
            (page == Page::Playlist).then_some(order),
        ];
        rows.into_iter().flatten().collect()
    }
}

impl Pane<'_> {
    pub fn style_scroll_bar(&self, ui: &mut Ui) {
        let style = ui.style_mut();
        style.spacing.scroll = bevy_egui::egui::style::ScrollStyle::floating();
        let bar = &mut style.spacing.scroll;
        (
            bar.floating_width,
            bar.bar_width,
            bar.dormant_handle_opacity,
        ) = (3.0, 6.0, 1.0);
        (
            bar.active_background_opacity,
            bar.interact_background_opacity,
        ) = (0.0, 0.0);
        bar.fade.strength = 0.0;
        let widgets = &mut style.visuals.widgets;
        for state in [
            &mut widgets.inactive,
            &mut widgets.hovered,
            &mut widgets.active,
        ] {
            state.fg_stroke.color = self.tint(0.35);
        }
    }
}

/// What stands at the right of a row: the value that it leads to, or its key.
fn aside(pane: &Pane, entry: &Entry) -> Option<String> {
    entry
        .value
        .clone()
        .or_else(|| pane.key_of(entry).filter(|_| entry.icon.is_some()))
}

fn natural_width(pane: &Pane, entry: &Entry) -> f32 {
    let texts = aside(pane, entry).into_iter().chain([entry.label.clone()]);
    let width: f32 = texts
        .map(|it| pane.line(&it, 14.0).size().x + 20.0 * pane.unit)
        .sum();
    (width + 76.0 * pane.unit).min(400.0 * pane.unit)
}

fn row(pane: &Pane, ui: &Ui, name: &str, entry: &Entry, place: Rect) {
    let (painter, unit) = (ui.painter(), pane.unit);
    let response = pane.touch(ui, name, place, Sense::CLICK, &entry.label);
    if response.hovered() && entry.command.is_some() {
        painter.rect_filled(
            place.shrink2(vec2(0.0, unit)),
            pane.controls.theme.radius * unit * 0.6,
            pane.tint(0.12),
        );
    }
    let ink = if entry.command.is_some() {
        pane.ink()
    } else {
        pane.tint(0.5)
    };
    let mut room = place.shrink2(vec2(10.0 * unit, 0.0));
    let check = Icon::outline(icons::CHECK);
    if let Some(icon) = entry.icon.or(entry.is_on.then_some(check)) {
        let tone = if entry.is_on { pane.accent() } else { ink };
        pane.icon(
            painter,
            icon,
            room.left_center() + vec2(9.0 * unit, 0.0),
            18.0,
            tone,
        );
    }
    room.min.x += 30.0 * unit;
    let trailing = match entry.command {
        Some(Command::Open(_)) => Some((Icon::outline(icons::CARET_RIGHT), pane.tint(0.6))),
        _ => (entry.is_on && entry.icon.is_some()).then_some((check, pane.accent())),
    };
    if let Some((icon, tone)) = trailing {
        pane.icon(
            painter,
            icon,
            room.right_center() - vec2(5.0 * unit, 0.0),
            14.0,
            tone,
        );
        room.max.x -= 18.0 * unit;
    }
    if let Some(text) = aside(pane, entry) {
        let text = pane.galley(&text, Face::Text, 13.0, room.width() * 0.55, 1);
        room.max.x = write(
            painter,
            room.right_center(),
            Align2::RIGHT_CENTER,
            text,
            pane.tint(0.6),
        )
        .left()
            - 10.0 * unit;
    }
    let face = if entry.command == Some(Command::Back) {
        Face::Bold
    } else {
        Face::Text
    };
    write(
        painter,
        room.left_center(),
        Align2::LEFT_CENTER,
        pane.galley(&entry.label, face, 14.0, room.width(), 1),
        ink,
    );

    if let Some(command) = entry.command.clone().filter(|_| response.clicked()) {
        if !matches!(command, Command::Open(_) | Command::Back) {
            pane.order(Command::CloseMenu);
        }
        pane.order(command);
    }
}
