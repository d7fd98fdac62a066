//! Where the picture lies within a player's node.

use bevy::{camera::RenderTarget, math::Affine2, prelude::*};
use kinomat_engine::{
    layout::{Crop, PlayerSize, Screen},
    playback::Playback,
};
use kinomat_format::document::Fit;

use super::offscreen::OffscreenRoot;

/// Converts between a player's picture and the screen, as they were last drawn.
///
/// Picture coordinates are those of the scene file. Screen coordinates are the logical pixels of
/// the window, like [`Window::cursor_position`]; for a player with a
/// [`VideoTexture`](super::VideoTexture), they are the pixels of that.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect)]
#[reflect(Component, Debug, Default)]
pub struct PictureArea {
    /// The node's size in physical pixels.
    pub(super) node_size: Vec2,
    /// The whole picture in those pixels, from the node's corner. It may be larger than the node.
    pub(super) picture: Rect,
    /// From those pixels to the screen.
    node_to_screen: Affine2,
    /// The picture's size in its own coordinates.
    pub(super) coordinates: Vec2,
    pub(crate) is_in_texture: bool,
}

impl PictureArea {
    /// Where a point of the picture is on the screen.
    pub fn to_screen(&self, point: Vec2) -> Vec2 {
        self.node_to_screen
            .transform_point2(self.picture.min + point * self.scale())
    }

    /// The point of the picture at a point of the screen, unless that is beside the picture.
    pub fn to_picture(&self, point: Vec2) -> Option<Vec2> {
        let point = self.node_to_screen.inverse().transform_point2(point);
        (!self.visible().is_empty() && self.visible().contains(point))
            .then(|| (point - self.picture.min) / self.scale())
    }

    /// Like [`to_picture`](Self::to_picture), but also on the bars while `screen` draws on them.
    pub(crate) fn to_coordinates(&self, point: Vec2, screen: &Screen) -> Option<Vec2> {
        let Some(whole) = screen.whole_player else {
            return self.to_picture(point);
        };
        let point = self.node_to_screen.inverse().transform_point2(point);
        Some((point - self.picture.min) / self.scale()).filter(|&it| whole.contains(it))
    }

    /// The player's whole node on the screen, with any bars beside the picture.
    pub fn screen_rect(&self) -> Rect {
        let [a, b] =
            [Vec2::ZERO, self.node_size].map(|corner| self.node_to_screen.transform_point2(corner));
        Rect::from_corners(a, b)
    }

    /// The whole picture on the screen. It may reach beyond the node.
    pub fn picture_rect(&self) -> Rect {
        let corners = [self.picture.min, self.picture.max];
        let [a, b] = corners.map(|corner| self.node_to_screen.transform_point2(corner));
        Rect::from_corners(a, b)
    }

    /// The part of the node that the picture covers.
    pub(super) fn visible(&self) -> Rect {
        self.picture
            .intersect(Rect::from_corners(Vec2::ZERO, self.node_size))
    }

    /// A rect of the picture in the node's pixels.
    pub(super) fn in_node(&self, rect: Rect) -> Rect {
        let [a, b] = [rect.min, rect.max].map(|it| self.picture.min + it * self.scale());
        Rect::from_corners(a, b)
    }

    /// Physical pixels for each of the picture's.
    pub(super) fn scale(&self) -> Vec2 {
        self.picture.size() / self.coordinates.max(Vec2::ONE)
    }
}

pub(super) fn fit(
    mut players: Query<(
        Entity,
        &Playback,
        &Screen,
        Option<&OffscreenRoot>,
        &mut Crop,
        &mut PlayerSize,
        Option<&mut PictureArea>,
    )>,
    nodes: Query<(&ComputedNode, &UiGlobalTransform, &ComputedUiTargetCamera)>,
    cameras: Query<(&Camera, &RenderTarget)>,
    mut commands: Commands,
) {
    for (entity, playback, screen, offscreen_root, mut crop, mut player_size, area) in &mut players
    {
        let Ok((node, transform, camera)) = nodes.get(offscreen_root.map_or(entity, |it| it.0))
        else {
            continue;
        };
        let (room, size) = (node.size(), playback.size().as_vec2());
        let ratios = room / size.max(Vec2::ONE);
        let shown = match playback.fit() {
            Fit::Cover => size * ratios.max_element(),
            Fit::Fill => size * ratios,
            _ => size * ratios.min_element(),
        } * playback.view.zoom as f32;
        // Along a side on which the picture overflows, it can be moved as far as its edge.
        let slack = room - shown.round();
        let panned = (room / 2.0 - shown.round() * playback.view.centre)
            .max(slack)
            .min(Vec2::ZERO);
        let corner = Vec2::select(slack.cmplt(Vec2::ZERO), panned, slack / 2.0).floor();
        let (camera, target) = camera
            .get()
            .and_then(|camera| cameras.get(camera).ok())
            .unzip();
        let viewport = camera
            .and_then(Camera::physical_viewport_rect)
            .unwrap_or_default();
        let pixels_per_point = camera
            .and_then(Camera::target_scaling_factor)
            .unwrap_or(1.0);
        let is_in_window = matches!(target, Some(RenderTarget::Window(_)));
        player_size.set_if_neq(PlayerSize(is_in_window.then(|| room / pixels_per_point)));
        let fitted = PictureArea {
            node_size: room,
            picture: Rect::from_corners(corner, corner + shown.round()),
            node_to_screen: Affine2::from_scale(Vec2::splat(pixels_per_point.recip()))
                * Affine2::from_translation(viewport.min.as_vec2())
                * transform.affine()
                * Affine2::from_translation(-room / 2.0),
            coordinates: screen.size,
            is_in_texture: offscreen_root.is_some(),
        };
        if !fitted.visible().is_empty() {
            crop.set_if_neq(Crop(fitted.visible().normalize(fitted.picture)));
        }
        match area {
            Some(mut area) => drop(area.set_if_neq(fitted)),
            None => drop(commands.entity(entity).insert(fitted)),
        }
    }
}
