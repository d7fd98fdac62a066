//! Hands Bevy's pointer and key events to the players that they are meant for.

use std::collections::{HashMap, HashSet};

use bevy::{
    input::keyboard::{Key, KeyboardInput},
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
            (area.to_picture(at)).filter(|&point| {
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
                _ => continue,
            };
            let is_ours = is_over(&event.pointer_id);
            if is_ours {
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

pub(super) fn read_keys(
    mut keys: MessageReader<KeyboardInput>,
    mut composed: MessageReader<Ime>,
    focus: Option<Res<InputFocus>>,
    last_clicked: Option<Res<LastClicked>>,
    windows: Query<(), With<Window>>,
    mut players: Query<
        (Entity, &mut Inputs, Option<&ControlsArea>),
        (With<PictureArea>, Without<InteractionDisabled>),
    >,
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

    // Keys are not for any player while something of the host's has the focus.
    let focused = focus
        .and_then(|focus| focus.get())
        .filter(|&entity| !windows.contains(entity));
    let clicked = last_clicked
        .map(|last| last.0)
        .filter(|&player| players.contains(player));
    let player = focused
        .or(clicked)
        .or(players.single().ok().map(|(player, ..)| player));
    if let Some((_, mut waiting, shield)) = player.and_then(|player| players.get_mut(player).ok())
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
