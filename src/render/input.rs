//! Hands Bevy's pointer and key events to the players that they are meant for.

use std::collections::{HashMap, HashSet};

use bevy::{
    ecs::system::SystemParam,
    input::{
        keyboard::{Key, KeyboardInput},
        mouse::MouseScrollUnit,
    },
    input_focus::InputFocus,
    picking::{
        hover::HoverMap,
        pointer::{PointerAction, PointerId, PointerInput, PointerLocation},
    },
    prelude::*,
};
use kinomat_engine::{
    input::{Input, Inputs},
    layout::Screen,
    parts::InteractionDisabled,
};
use kinomat_format::document::canonical_key;

use super::{PictureArea, surface::Surfaces};

/// How far a notch of the wheel scrolls.
const PIXELS_PER_LINE: f32 = 60.0;

/// The player that was clicked last, which gets the keys when there are several.
#[derive(Resource)]
pub(crate) struct LastClicked(pub Entity);

/// The parts of a player that its controls cover, on the screen.
///
/// egui tells picking about them an update late, which would misplace a tap or a quick click.
#[derive(Component, Default)]
pub(crate) struct ControlsArea {
    /// Overlays still take the pointer there.
    pub yielding: Vec<Rect>,
    /// Menus and panels, which lie over everything.
    pub solid: Vec<Rect>,
    /// Whether picking is about to report them instead of the player.
    pub has_pointer: bool,
    /// Whether the viewer is typing into the controls.
    pub has_keys: bool,
}

impl ControlsArea {
    fn lets_through(&self, at: Vec2, has_overlay: bool) -> bool {
        let covers = |rects: &[Rect]| rects.iter().any(|rect| rect.contains(at));
        !covers(&self.solid) && (has_overlay || !covers(&self.yielding))
    }
}

pub(super) fn read_pointers(
    mut events: MessageReader<PointerInput>,
    hovered: Res<HoverMap>,
    pointers: Query<(&PointerId, &PointerLocation)>,
    mut players: Query<(
        Entity,
        &PictureArea,
        &Screen,
        Option<&ControlsArea>,
        &mut Inputs,
    )>,
    mut surfaces: Surfaces,
    mut last_points: Local<HashMap<Entity, Vec2>>,
    mut commands: Commands,
) {
    let events: Vec<_> = events.read().collect();
    let before = std::mem::take(&mut *last_points);
    for (player, area, screen, shield, mut inputs) in &mut players {
        // The player's own node or one of its surfaces, and the camera that shows it.
        let hits: HashMap<_, _> = (hovered.iter())
            .filter_map(|(pointer, hits)| {
                let is_ours = |it| it == player || surfaces.player_of(it) == Some(player);
                let (&entity, hit) = hits.iter().find(|(entity, _)| is_ours(**entity))?;
                Some((*pointer, (entity, hit.camera)))
            })
            .collect();
        let is_over = |pointer: &PointerId| {
            shield.is_some_and(|shield| shield.has_pointer) || hits.contains_key(pointer)
        };
        let mut to_picture = |pointer: &PointerId, at: Vec2| {
            if area.is_in_texture {
                let &(surface, camera) = hits.get(pointer)?;
                return area.to_picture(surfaces.uv_at(surface, camera, at)? * area.node_size);
            }
            area.to_coordinates(at, screen).filter(|&point| {
                shield.is_none_or(|it| it.lets_through(at, screen.has_overlay_at(point)))
            })
        };
        let mut point = before.get(&player).copied();
        let mut move_to = |inputs: &mut Inputs, next: Option<Vec2>| {
            if std::mem::replace(&mut point, next) != next {
                inputs.queue.push(next.map_or(Input::Leave, Input::Move));
            }
        };
        for event in &events {
            let input = match event.action {
                PointerAction::Press(button) => Input::Press(button.into()),
                PointerAction::Release(button) => Input::Release(button.into()),
                PointerAction::Scroll { unit, y, .. } if is_over(&event.pointer_id) => {
                    let pixels = if unit == MouseScrollUnit::Line {
                        y * PIXELS_PER_LINE
                    } else {
                        y
                    };
                    Input::Scroll(-pixels / area.scale().y.max(1e-3))
                }
                _ => continue,
            };
            let is_ours = is_over(&event.pointer_id);
            if is_ours && !matches!(input, Input::Scroll(_)) {
                commands.insert_resource(LastClicked(player));
            }
            move_to(
                &mut inputs,
                to_picture(&event.pointer_id, event.location.position).filter(|_| is_ours),
            );
            inputs.queue.push(input);
        }
        // A finger that is down goes before the mouse. The picture may also have moved under
        // either.
        let mut over: Vec<_> = pointers
            .iter()
            .filter(|(pointer, _)| is_over(pointer))
            .collect();
        over.sort_by_key(|(pointer, _)| pointer.is_mouse());
        move_to(
            &mut inputs,
            over.first()
                .and_then(|(pointer, at)| to_picture(pointer, at.location()?.position)),
        );
        last_points.extend(point.map(|point| (player, point)));
    }
}

/// Finds the player that keys are meant for.
#[derive(SystemParam)]
pub(crate) struct KeyTarget<'w, 's> {
    focus: Option<Res<'w, InputFocus>>,
    last_clicked: Option<Res<'w, LastClicked>>,
    windows: Query<'w, 's, (), With<Window>>,
    players: Query<'w, 's, Entity, (With<PictureArea>, Without<InteractionDisabled>)>,
}

impl KeyTarget<'_, '_> {
    /// Keys are not for any player while something of the host's has the focus.
    pub fn player(&self) -> Option<Entity> {
        let is_player = |entity: &Entity| self.players.contains(*entity);
        let focused = self
            .focus
            .as_ref()
            .and_then(|it| it.get())
            .filter(|&it| !self.windows.contains(it));
        let clicked = self
            .last_clicked
            .as_ref()
            .map(|last| last.0)
            .filter(is_player);
        focused
            .or(clicked)
            .or(self.players.single().ok())
            .filter(is_player)
    }
}

pub(super) fn read_keys(
    mut keys: MessageReader<KeyboardInput>,
    mut composed: MessageReader<Ime>,
    target: KeyTarget,
    mut players: Query<(&mut Inputs, Option<&ControlsArea>)>,
    mut held: Local<HashSet<KeyCode>>,
) {
    let mut inputs = Vec::new();
    for key in keys.read() {
        // Modifiers are followed event by event, as a chord can come and go within one update.
        if key.state.is_pressed() {
            held.insert(key.key_code);
            inputs.extend(
                name_of(key, &held)
                    .map(|name| Input::Key(name, key.text.as_deref().map(Into::into))),
            );
        } else {
            held.remove(&key.key_code);
        }
    }
    inputs.extend(composed.read().filter_map(|ime| match ime {
        Ime::Commit { value, .. } => Some(Input::Text(value.clone())),
        _ => None,
    }));

    if let Some((mut waiting, shield)) = target
        .player()
        .and_then(|player| players.get_mut(player).ok())
        && !shield.is_some_and(|it| it.has_keys)
    {
        waiting.queue.append(&mut inputs);
    }
}

fn name_of(key: &KeyboardInput, held: &HashSet<KeyCode>) -> Option<String> {
    use KeyCode::*;

    // Shift is already part of a sign such as `?`.
    let (name, is_shiftable) = match &key.logical_key {
        Key::Character(text) => (text.to_string(), text.chars().all(char::is_alphabetic)),
        named => (format!("{named:?}"), true),
    };
    let modifiers = [
        ("Ctrl+", [ControlLeft, ControlRight], true),
        ("Alt+", [AltLeft, AltLeft], true),
        ("Super+", [SuperLeft, SuperRight], true),
        ("Shift+", [ShiftLeft, ShiftRight], is_shiftable),
    ];
    let down = modifiers
        .iter()
        .filter(|(_, keys, counts)| *counts && keys.iter().any(|key| held.contains(key)));
    canonical_key(
        &down
            .map(|(prefix, ..)| *prefix)
            .chain([&*name])
            .collect::<String>(),
    )
    .ok()
}
