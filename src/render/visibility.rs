//! Tells which players nobody can see.

use std::cell::LazyCell;

use bevy::{
    prelude::*,
    ui::{CalculatedClip, ComputedUiRenderTargetInfo},
};
use kinomat_engine::playback::Transport;

use super::{VideoTexture, surface::Surfaces};

/// Has a [`VideoPlayer`](crate::VideoPlayer) decode no pictures while it plays off screen.
///
/// Its sound, cues and rules go on, but it raises no `playback:frame` and its overlays stand
/// still. Back on screen, it takes as long as a seek to show the right frame.
///
/// A node is off screen when it is hidden, clipped away or outside its window. A
/// [`VideoTexture`] is when no camera sees any of its [surfaces](super::VideoSurface).
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component, Debug, Default)]
#[expect(clippy::exhaustive_structs, reason = "a marker")]
#[type_path = "kinomat::render::sight"]
pub struct RestOffScreen;

/// Whether any of a node lies within a rect of its target.
pub(super) fn reaches_into(node: &ComputedNode, place: &UiGlobalTransform, room: Rect) -> bool {
    let reach = place.matrix2.abs() * node.size();
    let bounds = Rect::from_center_size(place.translation, reach);
    !bounds.intersect(room).is_empty()
}

pub(super) fn look(
    mut players: Query<(
        Entity,
        &mut Transport,
        Has<RestOffScreen>,
        Has<VideoTexture>,
    )>,
    nodes: Query<(
        &ComputedNode,
        &UiGlobalTransform,
        &ComputedUiRenderTargetInfo,
        &InheritedVisibility,
        Option<&CalculatedClip>,
    )>,
    surfaces: Surfaces,
) {
    let textures = LazyCell::new(|| surfaces.visibilities());
    let is_node_seen = |player| {
        let (node, place, target, visibility, clip) = nodes.get(player).ok()?;
        let window = Rect::from_corners(Vec2::ZERO, target.physical_size().as_vec2());
        let room = clip.map_or(window, |it| it.clip.intersect(window));
        Some(visibility.get() && reaches_into(node, place, room))
    };
    for (player, mut transport, rests, has_texture) in &mut players {
        let is_seen = || match has_texture {
            true => textures.get(&player).copied(),
            false => is_node_seen(player),
        };
        transport.output.is_unseen = rests && is_seen() == Some(false);
    }
}
