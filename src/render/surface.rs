//! The sprites and meshes that show a player's texture, and where the pointer meets them.

use bevy::{
    camera::visibility::RenderLayers,
    ecs::{entity::EntityHashMap, system::SystemParam},
    picking::backend::{HitData, PointerHits, ray::RayMap},
    prelude::*,
    sprite::Anchor,
};

use super::VideoTexture;

/// Marks a sprite or a mesh that shows the [`VideoTexture`] of a player on another entity.
///
/// The pointer then reaches the player through it, and it counts for
/// [`RestOffScreen`](super::RestOffScreen). A sprite is given the image; a mesh's material must
/// have it.
#[derive(Component, Clone, Copy, Debug, Reflect)]
#[reflect(Component, Debug)]
#[non_exhaustive]
pub struct VideoSurface {
    /// The entity with the [`VideoPlayer`](crate::VideoPlayer).
    #[entities]
    pub player: Entity,
}

impl VideoSurface {
    /// A surface of `player`.
    pub fn of(player: Entity) -> Self {
        Self { player }
    }

    /// The player that an entity shows: its own, unless it is marked as another's surface.
    pub(super) fn shown_on(entity: Entity, mark: Option<&Self>) -> Entity {
        mark.map_or(entity, |it| it.player)
    }
}

pub(super) type IsSurface = Or<(With<VideoSurface>, With<VideoTexture>)>;

/// Where a ray meets a surface.
struct Touch {
    distance: f32,
    /// In the texture, from 0 to 1.
    uv: Vec2,
}

#[derive(SystemParam)]
pub(super) struct Surfaces<'w, 's> {
    all: Query<
        'w,
        's,
        (
            Entity,
            Option<&'static VideoSurface>,
            &'static ViewVisibility,
        ),
        IsSurface,
    >,
    sprites: Query<'w, 's, (&'static Sprite, &'static Anchor, &'static GlobalTransform)>,
    cameras: Query<'w, 's, (&'static Camera, &'static GlobalTransform)>,
    images: Res<'w, Assets<Image>>,
    layouts: Option<Res<'w, Assets<TextureAtlasLayout>>>,
    meshes: MeshRayCast<'w, 's>,
}

impl Surfaces<'_, '_> {
    pub fn player_of(&self, surface: Entity) -> Option<Entity> {
        let (_, of, _) = self.all.get(surface).ok()?;
        Some(VideoSurface::shown_on(surface, of))
    }

    /// For each player that has surfaces, whether a camera sees one.
    pub fn visibilities(&self) -> EntityHashMap<bool> {
        let mut players = EntityHashMap::default();
        for (surface, of, visibility) in &self.all {
            *players
                .entry(VideoSurface::shown_on(surface, of))
                .or_default() |= visibility.get();
        }
        players
    }

    /// The point of the texture, from 0 to 1, that a camera shows at a point of its viewport.
    pub fn uv_at(&mut self, surface: Entity, camera: Entity, point: Vec2) -> Option<Vec2> {
        let (camera, place) = self.cameras.get(camera).ok()?;
        let ray = camera.viewport_to_world(place, point).ok()?;
        Some(self.touch(surface, ray)?.uv)
    }

    fn touch(&mut self, surface: Entity, ray: Ray3d) -> Option<Touch> {
        let Ok((sprite, anchor, place)) = self.sprites.get(surface) else {
            let only_it = |entity| entity == surface;
            let settings = MeshRayCastSettings::default().with_filter(&only_it);
            let (_, hit) = self.meshes.cast_ray(ray, &settings).first()?;
            return Some(Touch {
                distance: hit.distance,
                uv: hit.uv?,
            });
        };
        let plane = InfinitePlane3d::new(place.back());
        let distance = ray.intersect_plane(place.translation(), plane)?;
        let local = place
            .affine()
            .inverse()
            .transform_point3(ray.get_point(distance));
        let layouts = self.layouts.as_deref()?;
        let pixel = sprite.compute_pixel_space_point(local.xy(), *anchor, &self.images, layouts);
        Some(Touch {
            distance,
            uv: pixel.ok()? / self.images.get(&sprite.image)?.size_f32(),
        })
    }
}

/// A picking backend. So the host needs none for meshes, and its UI still blocks the pointer.
pub(super) fn pick(
    rays: Res<RayMap>,
    mut surfaces: Surfaces,
    traits: Query<(Option<&RenderLayers>, Option<&Pickable>)>,
    mut hits: MessageWriter<PointerHits>,
) {
    let visible = surfaces
        .all
        .iter()
        .filter(|(.., visibility)| visibility.get());
    let visible: Vec<_> = visible.map(|(surface, ..)| surface).collect();
    let layers_of = |entity| {
        traits
            .get(entity)
            .ok()
            .and_then(|it| it.0)
            .unwrap_or_default()
    };
    let blocks = |entity| {
        let pickable = traits.get(entity).ok().and_then(|it| it.1);
        pickable.is_none_or(|it| it.should_block_lower)
    };
    for (id, &ray) in rays.iter().filter(|_| !visible.is_empty()) {
        let is_seen = |entity| layers_of(entity).intersects(layers_of(id.camera));
        let mut picks = Vec::new();
        for &surface in visible.iter().filter(|&&it| is_seen(it)) {
            let Some(Touch { distance, .. }) = surfaces.touch(surface, ray) else {
                continue;
            };
            let is_in_the_way = |entity| entity != surface && is_seen(entity) && blocks(entity);
            let settings = MeshRayCastSettings::default().with_filter(&is_in_the_way);
            let nearest = surfaces.meshes.cast_ray(ray, &settings).first();
            if nearest.is_none_or(|(_, hit)| hit.distance >= distance) {
                let point = Some(ray.get_point(distance));
                picks.push((surface, HitData::new(id.camera, distance, point, None)));
            }
        }
        if let Ok((camera, _)) = surfaces.cameras.get(id.camera)
            && !picks.is_empty()
        {
            hits.write(PointerHits::new(id.pointer, picks, camera.order as f32));
        }
    }
}
