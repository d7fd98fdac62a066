//! Keeps the host's own entities on tracked objects.

use bevy::{prelude::*, sprite::Anchor};
use kinomat_engine::{host::Players, playback::Transport};

use super::{PictureArea, VideoSurface};

/// Keeps a child of a player, or of one of its [surfaces](VideoSurface), on a tracked object.
/// Whatever is parented to it goes along, and is hidden while the object is not in the picture.
///
/// A [`Node`] is given the object's rect. A [`Transform`] is moved to the point of the sprite or
/// mesh that shows the object's centre.
///
/// ```
/// # use bevy::prelude::*;
/// # use kinomat::{ObjectAnchor, prelude::*};
/// # fn spawn(mut commands: Commands) {
/// commands.spawn((
///     VideoPlayer::new("market.ron"),
///     Node { width: percent(100), height: percent(100), ..default() },
///     children![(ObjectAnchor::new("lamp"), Node::default(), children![Text::new("Sold")])],
/// ));
/// # }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(Component, Debug)]
#[require(Visibility::Hidden)]
#[non_exhaustive]
pub struct ObjectAnchor {
    /// The object's id.
    pub id: String,
}

impl ObjectAnchor {
    /// An anchor on the object with this id, in whichever project the player has.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into() }
    }
}

pub(super) fn follow(
    mut anchors: Query<(
        &ObjectAnchor,
        &ChildOf,
        &mut Visibility,
        Option<&mut Node>,
        Option<&mut Transform>,
    )>,
    parents: Query<(
        Option<&VideoSurface>,
        Option<&ComputedNode>,
        Option<(&Sprite, &Anchor)>,
        Option<&Mesh3d>,
        Option<&Mesh2d>,
    )>,
    areas: Query<(&PictureArea, &Transport)>,
    players: Players,
    meshes: Res<Assets<Mesh>>,
) {
    for (anchor, parent, mut visibility, node, transform) in &mut anchors {
        let Ok((surface, frame, sprite, solid, flat)) = parents.get(parent.parent()) else {
            continue;
        };
        let player = VideoSurface::shown_on(parent.parent(), surface);
        let area = areas.get(player).ok();
        if area.is_some_and(|(_, transport)| transport.is_picture_behind()) {
            continue;
        }
        let place = || {
            let (area, _) = area.filter(|(_, transport)| transport.ads.ad_break.is_none())?;
            let rect = area.in_node(players.object(player, &anchor.id)?.rect()?);
            if rect.intersect(area.visible()).is_empty() {
                return None;
            }
            if let Some((mut node, frame)) = node.zip(frame) {
                let placed = over(rect, frame, node.clone());
                node.set_if_neq(placed);
                return Some(());
            }
            let mut transform = transform?;
            let translation = match sprite {
                Some((sprite, anchor)) => on_sprite(rect.center(), area.node_size, sprite, *anchor)
                    .extend(transform.translation.z),
                None => {
                    let mesh = solid.map(|it| &it.0).or(flat.map(|it| &it.0))?;
                    on_mesh(rect.center() / area.node_size, meshes.get(mesh)?)?
                }
            };
            transform.set_if_neq(transform.with_translation(translation));
            Some(())
        };
        visibility.set_if_neq(place().map_or(Visibility::Hidden, |()| Visibility::Inherited));
    }
}

fn over(pixels: Rect, parent: &ComputedNode, node: Node) -> Node {
    let corner = (pixels.min - parent.border.min_inset) * parent.inverse_scale_factor;
    let size = pixels.size() * parent.inverse_scale_factor;
    Node {
        position_type: PositionType::Absolute,
        left: px(corner.x),
        top: px(corner.y),
        width: px(size.x),
        height: px(size.y),
        ..node
    }
}

fn on_sprite(pixel: Vec2, texture: Vec2, sprite: &Sprite, anchor: Anchor) -> Vec2 {
    let part = sprite
        .rect
        .unwrap_or(Rect::from_corners(Vec2::ZERO, texture));
    let flips = BVec2::new(sprite.flip_x, !sprite.flip_y);
    let along = (pixel - part.center()) / part.size();
    (Vec2::select(flips, -along, along) - anchor.as_vec())
        * sprite.custom_size.unwrap_or(part.size())
}

/// The first point of a list of triangles that has these texture coordinates.
fn on_mesh(uv: Vec2, mesh: &Mesh) -> Option<Vec3> {
    use bevy::mesh::VertexAttributeValues::Float32x2;

    let points = mesh
        .try_attribute(Mesh::ATTRIBUTE_POSITION)
        .ok()?
        .as_float3()?;
    let Ok(Float32x2(uvs)) = mesh.try_attribute(Mesh::ATTRIBUTE_UV_0) else {
        return None;
    };
    let indices = mesh.try_indices().ok();
    let indices: Vec<_> =
        indices.map_or_else(|| (0..points.len()).collect(), |it| it.iter().collect());
    indices.as_chunks().0.iter().find_map(|&[a, b, c]| {
        let corner = |index: usize| {
            Some((
                Vec2::from(*uvs.get(index)?),
                Vec3::from(*points.get(index)?),
            ))
        };
        let [a, b, c] = [corner(a)?, corner(b)?, corner(c)?];
        let weights = Mat2::from_cols(b.0 - a.0, c.0 - a.0).inverse() * (uv - a.0);
        (weights.cmpge(Vec2::splat(-1e-5)).all() && weights.element_sum() <= 1.0 + 1e-5)
            .then(|| a.1 + (b.1 - a.1) * weights.x + (c.1 - a.1) * weights.y)
    })
}
