use bevy::prelude::{Commands, Component, Entity, Query, Result, With};
use bevy_egui::{
    EguiContexts,
    egui::{
        Align2, Area, Color32, FontId, Id, Rect, Response, Sense, Ui, WidgetInfo, WidgetType, pos2,
        vec2,
    },
};

use super::{PlayerControls, icons::Icon};
use crate::{
    document::Action,
    interact::Screen,
    playback::{Playback, Status},
    render::{PictureArea, Shield},
};

const HEIGHT: f32 = 44.0;
const MARGIN: f32 = 12.0;
/// Seconds without a move of the pointer after which the bar hides.
const HIDE_AFTER: f64 = 2.5;
const ACCENT: Color32 = Color32::from_rgb(255, 194, 75);

#[derive(Component, Default)]
pub(super) struct Activity {
    last_move: Option<f64>,
}

pub(super) fn show(
    mut contexts: EguiContexts,
    mut players: Query<
        (
            Entity,
            &Playback,
            &PictureArea,
            &Screen,
            &mut Activity,
            &mut Shield,
        ),
        With<PlayerControls>,
    >,
    mut commands: Commands,
) -> Result {
    let context = contexts.ctx_mut()?;
    let (now, pointer, is_moving) = context.input(|it| {
        (
            it.time,
            it.pointer.hover_pos(),
            it.pointer.delta() != vec2(0.0, 0.0),
        )
    });
    for (player, playback, area, screen, mut activity, mut shield) in &mut players {
        let (node, zoom) = (area.screen_rect(), context.zoom_factor());
        let node = Rect::from_min_max(
            pos2(node.min.x, node.min.y) / zoom,
            pos2(node.max.x, node.max.y) / zoom,
        );
        let bar = Rect::from_min_max(pos2(node.left(), node.bottom() - HEIGHT), node.max)
            .shrink2(vec2(MARGIN, 0.0))
            .translate(vec2(0.0, -MARGIN));
        let id = Id::new(("kinomat controls", player));
        let is_in = |rect: Rect| pointer.is_some_and(|pointer| rect.contains(pointer));
        let is_dragging = context
            .dragged_id()
            .is_some_and(|dragged| dragged == id.with("Position") || dragged == id.with("Volume"));
        if is_in(node) && is_moving || is_in(bar) || is_dragging {
            activity.last_move = Some(now);
        }

        // It steps aside for a button of the project's that lies under it.
        let is_in_the_way = !is_dragging
            && is_in(bar)
            && pointer
                .and_then(|it| area.to_picture((it.x * zoom, it.y * zoom).into()))
                .is_some_and(|it| screen.has_overlay_at(it));
        let is_wanted = match playback.status() {
            Status::Loading | Status::Failed => false,
            Status::Playing => activity
                .last_move
                .is_some_and(|last| now - last < HIDE_AFTER),
            Status::Paused | Status::Ended => true,
        };
        let opacity = context.animate_bool_with_time(id, is_wanted && !is_in_the_way, 0.15);
        if opacity == 0.0 || is_in_the_way || bar.width() < 3.0 * HEIGHT {
            *shield = Shield::default();
            continue;
        }
        let covered = if is_dragging { node } else { bar } * zoom;
        *shield = Shield {
            rect: bevy::math::Rect::new(covered.min.x, covered.min.y, covered.max.x, covered.max.y),
            has_pointer: is_in(bar),
        };
        Area::new(id)
            .fixed_pos(bar.min)
            .default_size(bar.size())
            .constrain(false)
            .fade_in(false)
            .sense(Sense::CLICK)
            .show(context, |ui| {
                ui.set_opacity(opacity);
                ui.allocate_rect(bar, Sense::hover());
                for action in contents(ui, id, bar, playback) {
                    commands.entity(player).queue(action.by_viewer());
                }
            });
    }
    Ok(())
}

fn contents(ui: &Ui, id: Id, bar: Rect, playback: &Playback) -> Vec<Action> {
    ui.painter()
        .rect_filled(bar, 12.0, Color32::from_rgba_unmultiplied(20, 18, 31, 245));
    let mut actions = Vec::new();
    let mut room = bar.shrink2(vec2(4.0, 0.0));
    let mut take = |width: f32, from_left: bool| {
        let at = if from_left {
            room.left() + width
        } else {
            room.right() - width
        };
        let (left, right) = room.split_left_right_at_x(at);
        room = if from_left { right } else { left };
        if from_left { left } else { right }
    };

    let (icon, name) = match playback.status() {
        Status::Playing => (Icon::Pause, "Pause"),
        Status::Ended => (Icon::Replay, "Play again"),
        _ => (Icon::Play, "Play"),
    };
    actions.extend(
        button(ui, id.with("play"), take(HEIGHT, true), icon, name).then_some(Action::TogglePlay),
    );

    let is_wide = bar.width() > 420.0;
    if is_wide {
        let level = if playback.is_muted() {
            0.0
        } else {
            playback.volume() as f32
        };
        if let Some(level) = slider(ui, id, take(96.0, false), level, Color32::WHITE, "Volume") {
            actions.push(Action::SetVolume(level.into()));
            actions.extend(playback.is_muted().then_some(Action::Unmute));
        }
    }
    let (icon, name) = if playback.is_muted() {
        (Icon::Muted, "Unmute")
    } else {
        (Icon::Sound, "Mute")
    };
    actions.extend(
        button(ui, id.with("mute"), take(HEIGHT, false), icon, name).then_some(Action::ToggleMute),
    );

    let (position, duration) = (playback.position(), playback.duration());
    if is_wide {
        // As wide as the longest time, so that the seek bar does not twitch.
        let width = 8.0 * (2 * duration.to_string().len() + 3) as f32;
        let font = FontId::proportional(14.0);
        ui.painter().text(
            take(width, false).center(),
            Align2::CENTER_CENTER,
            format!("{position} / {duration}"),
            font,
            Color32::WHITE,
        );
    }
    let played = position.fraction_of(Default::default(), duration);
    if let Some(fraction) = slider(ui, id, room, played, ACCENT, "Position") {
        actions.push(Action::Seek(duration.scaled(fraction.into()).into()));
    }
    actions
}

/// The controls take no keyboard focus, which belongs to the project's overlays.
fn interact(ui: &Ui, id: Id, rect: Rect, sense: Sense, kind: WidgetType, name: &str) -> Response {
    let response = ui.interact(rect, id, sense);
    response.widget_info(|| WidgetInfo::labeled(kind, true, name));
    response
}

fn button(ui: &Ui, id: Id, rect: Rect, icon: Icon, name: &str) -> bool {
    let response = interact(ui, id, rect, Sense::CLICK, WidgetType::Button, name);
    icon.paint(
        ui.painter(),
        rect.center(),
        if response.hovered() {
            ACCENT
        } else {
            Color32::WHITE
        },
    );
    response.clicked()
}

/// Returns where it has been moved to, from 0 to 1.
fn slider(ui: &Ui, bar: Id, rect: Rect, value: f32, color: Color32, name: &str) -> Option<f32> {
    let response = interact(
        ui,
        bar.with(name),
        rect,
        Sense::CLICK | Sense::DRAG,
        WidgetType::Slider,
        name,
    );
    let is_active = response.hovered() || response.dragged();
    let track = Rect::from_center_size(
        rect.center(),
        vec2(rect.width() - 24.0, if is_active { 6.0 } else { 4.0 }),
    );
    let wanted = response
        .interact_pointer_pos()
        .map(|at| ((at.x - track.left()) / track.width()).clamp(0.0, 1.0));
    let (filled, _) = track.split_left_right_at_fraction(wanted.unwrap_or(value));
    ui.painter()
        .rect_filled(track, 3.0, Color32::from_rgb(72, 66, 99));
    ui.painter().rect_filled(filled, 3.0, color);
    ui.painter().circle_filled(
        filled.right_center(),
        if is_active { 7.5 } else { 5.5 },
        color,
    );
    let is_pressed = ui.input(|it| it.pointer.primary_pressed()) && response.contains_pointer();
    wanted.filter(|_| is_pressed || response.drag_started() || response.drag_delta().x != 0.0)
}
