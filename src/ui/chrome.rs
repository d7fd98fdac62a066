//! The systems that run the controls, and what they keep from one pass to the next.

use std::sync::Arc;

use bevy::{ecs::query::QueryData, picking::hover::HoverMap, prelude::*};
use bevy_egui::{
    EguiContexts,
    egui::{self, AreaState, Context, Id, Order},
};
use kinomat_engine::{
    input::{KeyBindings, Requests, Shortcut},
    layout::{ControlsTop, Screen},
    load::ItemMetadata,
    parts::{HostRestrictions, InteractionDisabled, Preferences},
    playback::{Inbox, Playback, Playlist, Status},
};
use kinomat_format::document::{Action, ViewMode};

use super::{
    Control, Inspector, PlayerControls, bar,
    capture::Captures,
    focus::ControlFocus,
    fonts,
    gestures::Gestures,
    help,
    images::Images,
    menu::Menu,
    notices,
    pane::{Command, Pane, from_screen},
    previews::Previews,
    seek_bar::{self, Scrub},
    status::StatusPill,
    storage::Memory,
    waveform,
};
use crate::{
    events::*,
    render::{ControlsArea, KeyTarget, PictureArea},
};

#[derive(Component, Default)]
pub(crate) struct Chrome {
    /// When the viewer last moved the pointer over the player, by egui's clock.
    last_stir: Option<f64>,
    is_active: bool,
    had_pointer: bool,
    /// How far the bar has faded in.
    pub(super) presence: f32,
    pub(super) menu: Option<Menu>,
    pub(super) shows_help: bool,
    pub(super) status: StatusPill,
    pub(super) scrub: Option<Scrub>,
    pub(super) gestures: Gestures,
    pub(super) images: Images,
    pub(super) previews: Previews,
    pub(super) waveform: waveform::Cache,
    pub(super) captures: Captures,
    pub(super) waiting_since: Option<f64>,
    /// The width that the host's slots took in the bar.
    pub(super) slot_width: f32,
    pub(super) is_file_over: bool,
    /// The warnings that were last shown, and since when.
    pub(super) warned: Option<(Arc<str>, f64)>,
    pub(super) focus: ControlFocus,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Player {
    entity: Entity,
    controls: &'static mut PlayerControls,
    chrome: &'static mut Chrome,
    memory: &'static mut Memory,
    shield: &'static mut ControlsArea,
    floor: &'static mut ControlsTop,
    inbox: &'static mut Inbox,
    keys: &'static KeyBindings,
    playback: &'static Playback,
    playlist: &'static Playlist,
    metadata: &'static ItemMetadata,
    screen: &'static Screen,
    preferences: &'static Preferences,
    host: Option<&'static HostRestrictions>,
    area: Option<&'static PictureArea>,
    visibility: Option<&'static InheritedVisibility>,
    is_disabled: Has<InteractionDisabled>,
    has_inspector: Has<Inspector>,
}

pub(super) fn bind_keys(
    mut players: Query<(&PlayerControls, &mut KeyBindings), Changed<PlayerControls>>,
) {
    for (controls, mut keys) in &mut players {
        *keys = controls.keys.clone();
        (keys.seek_step, keys.speeds) = (controls.seek_step, controls.speeds.clone());
    }
}

pub(super) fn remove(removal: On<Remove, PlayerControls>, mut commands: Commands) {
    commands
        .entity(removal.entity)
        .try_remove::<(KeyBindings, Requests, ControlsArea, Chrome, Memory)>()
        .try_insert(ControlsTop::default());
}

/// Does what the viewer's keys ask of the controls, and says what their actions did.
pub(super) fn answer_viewer(
    mut players: Query<(Player, &mut Requests)>,
    mut events: MessageReader<PlayerEvent>,
    mut commands: Commands,
) {
    for event in events.read() {
        if let Ok((mut player, _)) = players.get_mut(event.entity) {
            if matches!(&*event.name, "source:change" | "project:reload") {
                (player.chrome.images, player.chrome.previews) = default();
            }
            (player.chrome.status).hear(event, &player.controls, player.playback, player.playlist);
        }
    }
    for (mut player, mut requests) in &mut players {
        let chrome = &mut *player.chrome;
        for action in requests.actions.drain(..) {
            chrome
                .status
                .tell_of(&action, &player.controls, player.playback);
        }
        chrome.captures.report(&mut chrome.status, &player.controls);
        for shortcut in requests.shortcuts.drain(..) {
            let command = match shortcut {
                Shortcut::Help if player.controls.shows(Control::Help) => Command::Help,
                Shortcut::Inspector if player.controls.shows(Control::Inspector) => {
                    Command::Inspector
                }
                Shortcut::Dismiss if player.chrome.menu.is_some() => Command::CloseMenu,
                Shortcut::Dismiss if player.chrome.shows_help => Command::Help,
                Shortcut::Dismiss => {
                    let mut modes = [ViewMode::Fullscreen, ViewMode::Pip].into_iter();
                    match modes.find(|&mode| player.playback.is_in(mode)) {
                        Some(mode) => Command::Act(Action::SetViewMode(mode, false)),
                        None => continue,
                    }
                }
                Shortcut::Quit if player.controls.owns_window => {
                    commands.write_message(AppExit::Success);
                    continue;
                }
                _ => continue,
            };
            player.obey(command, &mut commands);
        }
    }
}

pub(super) fn show(
    mut contexts: EguiContexts,
    mut players: Query<Player>,
    inspectors: Query<(), With<Inspector>>,
    hovered: Option<Res<HoverMap>>,
    keys: KeyTarget,
    mut commands: Commands,
) {
    let Ok(context) = contexts.ctx_mut() else {
        return;
    };
    if players.is_empty() && inspectors.is_empty() || !fonts::install(context) {
        return;
    }
    let keyed = keys.player();
    for mut player in &mut players {
        let mut hits = hovered.iter().flat_map(|it| it.values());
        let is_hovered = hits.any(|hits| hits.contains_key(&player.entity));
        for command in player.show(context, is_hovered, keyed == Some(player.entity)) {
            player.obey(command, &mut commands);
        }
    }
}

impl PlayerItem<'_, '_> {
    fn show(&mut self, context: &Context, is_hovered: bool, has_keys: bool) -> Vec<Command> {
        let is_shown = self.visibility.is_none_or(|it| it.get()) && !self.is_disabled;
        let area = self
            .area
            .filter(|it| is_shown && !it.is_in_texture)
            .filter(|it| it.screen_rect().size().min_element() >= 48.0);
        let Some(area) = area else {
            *self.shield = ControlsArea::default();
            self.chrome.focus = default();
            return Vec::new();
        };
        let rect = from_screen(context, area.screen_rect());
        let (now, pointer) = context.input(|it| (it.time, it.pointer.latest_pos()));
        let is_covered = pointer
            .and_then(|it| context.layer_id_at(it))
            .is_some_and(|it| it.order != Order::Background);
        let is_small = rect.width() < 560.0 || rect.height() < 340.0;
        let pane = Pane {
            context,
            id: Id::new(("kinomat controls", self.entity)),
            rect,
            unit: self.controls.theme.size.max(0.25) * if is_small { 0.875 } else { 1.0 },
            now,
            pointer,
            is_pointed_at: (is_hovered || self.shield.has_pointer) && !is_covered,
            is_still: self.preferences.reduced_motion,
            controls: &self.controls,
            keys: self.keys,
            playback: self.playback,
            playlist: self.playlist,
            metadata: self.metadata,
            screen: self.screen,
            area,
            restrictions: self
                .host
                .map(|it| &it.0)
                .into_iter()
                .chain([&self.metadata.restrictions])
                .collect(),
            commands: default(),
            yielding: default(),
            offers_focus: default(),
            named: default(),
        };
        let chrome = &mut *self.chrome;
        let was_active = chrome.is_active;
        chrome
            .focus
            .follow_keys(&pane, has_keys, chrome.menu.is_some());
        chrome.draw(&pane);
        chrome.focus.named = pane.named.take();
        if chrome.is_active != was_active {
            self.inbox
                .raise(UserActivityChanged::with(chrome.is_active));
        }
        *self.shield = shield(&pane, chrome);
        // Picking may go on reporting the controls for an update after the pointer has left them.
        let had_pointer = std::mem::replace(&mut chrome.had_pointer, self.shield.has_pointer);
        self.shield.has_pointer |= had_pointer;
        let picture = pane.in_points(area.picture_rect());
        let floor = (bar::rect(&pane).top() - picture.top()) / picture.height();
        self.floor
            .set_if_neq(ControlsTop((chrome.presence > 0.0).then_some(floor)));
        pane.commands.take()
    }

    fn obey(&mut self, command: Command, commands: &mut Commands) {
        let (chrome, mut player) = (&mut *self.chrome, commands.entity(self.entity));
        match command {
            Command::Act(action) => drop(player.queue(action.by_viewer())),
            Command::ActQuietly(action) => {
                chrome.status.pass_over(&action);
                player.queue(action.by_viewer());
            }
            Command::Menu(page, at) => {
                let was_open = chrome.menu.take().is_some_and(|it| it.root() == page);
                chrome.menu = (!was_open).then(|| Menu::new(page, at));
            }
            Command::Open(page) => chrome.menu.iter_mut().for_each(|it| it.enter(page)),
            Command::Back => chrome.menu.iter_mut().for_each(Menu::leave),
            Command::CloseMenu => chrome.menu = None,
            Command::Speak(language) => {
                (self.controls.language, self.memory.chosen_language) =
                    (Some(language), Some(language));
            }
            Command::Capture(destination) => {
                chrome.captures.wanted = Some(destination);
                player.queue(Action::Capture.by_viewer());
            }
            Command::NextTimeFormat => {
                self.controls.time_format = self.controls.time_format.next(self.playback);
            }
            Command::Help => (chrome.shows_help, chrome.menu) = (!chrome.shows_help, None),
            Command::Inspector if self.has_inspector => drop(player.remove::<Inspector>()),
            Command::Inspector => drop(player.insert(Inspector::default())),
        }
    }
}

impl Chrome {
    /// Whether the controls have gone away over a picture that plays.
    pub(super) fn is_idle(&self, playback: &Playback) -> bool {
        self.last_stir.is_some() && !self.is_active && playback.status() == Status::Playing
    }

    fn draw(&mut self, pane: &Pane) {
        let is_within = pane.pointer.is_some_and(|it| pane.rect.contains(it));
        let is_stirring = pane.context.input(|it| {
            it.events
                .iter()
                .any(|it| matches!(it, egui::Event::PointerMoved(_)))
                || it.pointer.any_down()
        });
        let is_on_bar = pane.pointer.is_some_and(|it| bar::rect(pane).contains(it));
        if is_within && is_stirring
            || is_on_bar
            || self.menu.is_some()
            || self.scrub.is_some()
            || self.focus.is_within
        {
            self.last_stir = Some(pane.now);
        }
        let delay = pane.controls.hide_delay.as_secs_f64();
        self.is_active = self.last_stir.is_some_and(|last| pane.now - last < delay);

        // A picture that stands still by nature should not stay half covered.
        let waits =
            pane.playback.status() != Status::Playing && pane.is_timed() && !pane.screen.is_modal;
        let has_picture = pane.playback.kind().is_some() && pane.playback.error().is_none();
        let is_wanted =
            has_picture && (self.is_active || waits || pane.is(crate::MediaKind::Audio));
        let seconds = if pane.is_still { 0.0 } else { 0.18 };
        self.presence = pane
            .context
            .animate_bool_with_time(pane.id, is_wanted, seconds);

        self.images.begin_pass();
        self.gestures
            .follow(pane, self.menu.is_some() || self.shows_help);
        notices::show_poster(pane, &mut self.images);
        waveform::show(pane, self);
        pane.offers_focus
            .set(self.focus.is_within && self.menu.is_none());
        bar::show(pane, self);
        seek_bar::release(pane, &mut self.scrub);
        notices::show(pane, self);
        self.status.show(pane);
        pane.offers_focus.set(self.focus.is_within);
        if let Some(menu) = &mut self.menu {
            menu.show(pane, self.slot_width);
        }
        if self.shows_help {
            help::show(pane);
        }
    }
}

fn shield(pane: &Pane, chrome: &Chrome) -> ControlsArea {
    let (context, yielding) = (pane.context, pane.yielding.borrow());
    let to_screen = |rect: egui::Rect| {
        let rect = rect * context.zoom_factor();
        Rect::new(rect.min.x, rect.min.y, rect.max.x, rect.max.y)
    };
    let layers = context.memory(|it| it.areas().visible_layer_ids());
    let solid = (layers.into_iter())
        .filter(|layer| {
            layer.order != Order::Background && !yielding.iter().any(|it| it.0 == layer.id)
        })
        .filter_map(|layer| AreaState::load(context, layer.id))
        .filter(|area| area.interactable)
        .map(|area| area.rect());
    // The click that closes a menu, or that ends a drag, does nothing else.
    let takes_all =
        chrome.menu.is_some() || chrome.scrub.is_some() || chrome.gestures.is_dragging();
    let solid = Vec::from_iter(solid.chain(takes_all.then_some(pane.rect)));
    let mut all = yielding.iter().map(|it| it.1).chain(solid.iter().copied());
    ControlsArea {
        has_pointer: pane.pointer.is_some_and(|at| all.any(|it| it.contains(at))),
        yielding: yielding.iter().map(|it| to_screen(it.1)).collect(),
        solid: solid.into_iter().map(to_screen).collect(),
        has_keys: context.egui_wants_keyboard_input() || chrome.focus.is_within,
    }
}
