//! Keeps a player's UI nodes in step with its [`Screen`].

use std::collections::HashMap;

use bevy::{camera::RenderTarget, prelude::*};
use kinomat_engine::{
    layout::{Drawn, Figure, Screen, Surface},
    playback::{AdSchedule, Clock, Playback, Playlist, Transport, VideoPlayer},
};
use kinomat_native::media::Picture;

use super::{
    DirectCamera, PictureArea,
    detail::Detail,
    figures::{Pool, Sheet},
    material::{PictureMaterial, Pipeline},
    offscreen::OffscreenRoot,
    target_image,
    textures::Textures,
    visibility::reaches_into,
};

/// The number of the main video among those that a player shows.
const MAIN_VIDEO: u64 = u64::MAX;

#[derive(Component)]
#[relationship(relationship_target = CanvasEntities)]
pub(super) struct CanvasEntityOf(pub Entity);

/// The nodes and cameras that draw a player, which go when it goes.
#[derive(Component)]
#[relationship_target(relationship = CanvasEntityOf, linked_spawn)]
pub(super) struct CanvasEntities(Vec<Entity>);

/// Empty while its canvas draws. Taking the component instead would move the whole player.
#[derive(Component, Default)]
struct CanvasSlot(Option<Canvas>);

struct Canvas {
    /// The player, or its [`OffscreenRoot`].
    node: Entity,
    /// Covers the node, and holds the bars.
    frame: Pool,
    /// Covers the visible picture, and clips what is drawn over it.
    picture: Pool,
    layers: HashMap<Entity, BlendedLayer>,
    textures: Textures,
    detail: Detail,
}

/// A layer is drawn to a texture first if it is to be blended as a whole.
struct BlendedLayer {
    camera: Entity,
    texture: Handle<Image>,
    size: UVec2,
    pool: Pool,
    is_used: bool,
}

pub(super) fn remove(removal: On<Remove, VideoPlayer>, mut commands: Commands) {
    commands.entity(removal.entity).queue_silenced(clear_away);
}

pub(super) fn clear_away(mut player: EntityWorldMut) {
    player
        .despawn_related::<CanvasEntities>()
        .remove::<(CanvasSlot, OffscreenRoot, PictureArea)>();
}

pub(super) fn draw(
    world: &mut World,
    players: &mut QueryState<Entity, (With<VideoPlayer>, With<PictureArea>)>,
) {
    for player in players.iter(world).collect::<Vec<_>>() {
        let kept = world
            .get_mut::<CanvasSlot>(player)
            .and_then(|mut it| it.0.take());
        let mut canvas = kept.unwrap_or_else(|| Canvas::new(world, player));
        canvas.draw(world, player);
        let mut player = world.entity_mut(player);
        player.entry::<CanvasSlot>().or_default().get_mut().0 = Some(canvas);
    }
}

fn is_clipped_away(world: &World, node: Entity) -> bool {
    let parts = (world.entity(node))
        .get_components::<(&ComputedNode, &UiGlobalTransform, &CalculatedClip)>();
    parts.is_ok_and(|(node, place, CalculatedClip { clip })| !reaches_into(node, place, *clip))
}

impl Canvas {
    fn new(world: &mut World, player: Entity) -> Self {
        let node = world.get::<OffscreenRoot>(player).map_or(player, |it| it.0);
        // Below any children of the host's.
        let mut root = |z| {
            Pool::new(
                world
                    .spawn((
                        ChildOf(node),
                        CanvasEntityOf(player),
                        ZIndex(z),
                        Pickable::IGNORE,
                    ))
                    .id(),
            )
        };
        Self {
            node,
            frame: root(-2),
            picture: root(-1),
            layers: HashMap::new(),
            textures: default(),
            detail: default(),
        }
    }

    fn draw(&mut self, world: &mut World, player: Entity) -> Option<()> {
        let screen = world.get::<Screen>(player)?;
        let (size, drawn, uses_bars) = (
            screen.size,
            screen.drawn.clone(),
            screen.whole_player.is_some(),
        );
        let area = {
            let mut area = world.get_mut::<PictureArea>(player)?;
            area.coordinates = size;
            area.clone()
        };
        let node = *world.get::<ComputedNode>(self.node)?;
        let shown = world
            .get::<Transport>(player)
            .and_then(Transport::shown)
            .map(|shown| {
                let wait = world
                    .get::<VideoPlayer>(player)
                    .is_some_and(|it| it.clock == Clock::Stepped);
                let own = || {
                    (
                        Picture::downcast(&shown.frame.picture),
                        Rect::new(0.0, 0.0, 1.0, 1.0),
                    )
                };
                self.detail.of(shown, &area, wait).unwrap_or_else(own)
            });
        let visible = if shown.is_some() {
            area.visible()
        } else {
            Rect::default()
        };
        let whole = Rect::from_corners(Vec2::ZERO, area.node_size);
        let clip = if uses_bars && !visible.is_empty() {
            whole
        } else {
            visible
        };
        // Absolute nodes are placed from inside their parent's border.
        let within_border = |rect: Rect| Rect {
            min: rect.min - node.border.min_inset,
            max: rect.max - node.border.min_inset,
        };
        let in_pixels = Sheet {
            origin: Vec2::ZERO,
            scale: Vec2::ONE,
            px: node.inverse_scale_factor,
        };
        let in_picture = Sheet {
            origin: area.picture.min - clip.min,
            scale: area.scale(),
            ..in_pixels
        };

        self.frame.begin(world, within_border(whole), in_pixels);
        let has_alpha = (shown.as_ref()).is_some_and(|(it, _)| it.conversion().has_alpha);
        // A cut to a video of another format must not wait for its pipeline.
        let has_others = world.get::<Playback>(player)?.videos.len() > 1
            || world.get::<Playlist>(player)?.len() > 1
            || (world.get::<AdSchedule>(player)).is_some_and(|it| !it.breaks.is_empty());
        for pipeline in [Pipeline::Opaque, Pipeline::General] {
            if has_others && !(has_alpha && pipeline == Pipeline::Opaque) {
                let speck = Rect::from_corners(Vec2::ZERO, Vec2::ONE);
                self.frame
                    .add_material(world, speck, PictureMaterial::blank(pipeline));
            }
        }
        for bar in bars(whole, visible).filter(|_| !has_alpha) {
            self.frame
                .add_material(world, bar, PictureMaterial::blank(Pipeline::Black));
        }
        self.frame.end(world);

        self.picture.begin(world, within_border(clip), in_picture);
        if let Some((picture, place)) = shown.filter(|_| !visible.is_empty()) {
            let video = Figure::Picture {
                surface: Surface::Frame(picture, MAIN_VIDEO),
                opacity: 1.0,
                radius: 0.0,
                warp: None,
            };
            self.picture.add(
                world,
                &Drawn::plain(
                    Rect::from_corners(place.min * size, place.max * size),
                    video,
                ),
                &mut self.textures,
            );
            // Bevy's pass fails if all the plain nodes that it has ever had are clipped away.
            let drawn = if is_clipped_away(world, self.node) {
                &[][..]
            } else {
                &drawn
            };
            for run in drawn.chunk_by(|a, b| a.blending == b.blending) {
                self.draw_run(world, player, run, clip.size(), in_picture);
            }
        }
        self.picture.end(world);

        self.textures.release_unused();
        for (_, layer) in self
            .layers
            .extract_if(|_, layer| !std::mem::take(&mut layer.is_used))
        {
            layer.despawn(world);
        }
        Some(())
    }

    /// Draws things that all blend in the same way.
    fn draw_run(
        &mut self,
        world: &mut World,
        player: Entity,
        run: &[Drawn],
        size: Vec2,
        sheet: Sheet,
    ) {
        let Some((id, blend)) = run[0].blending else {
            return run
                .iter()
                .for_each(|drawn| self.picture.add(world, drawn, &mut self.textures));
        };
        if self
            .layers
            .get(&id)
            .is_none_or(|layer| layer.size != size.as_uvec2())
        {
            let old = self.layers.insert(
                id,
                BlendedLayer::new(world, player, self.node, size.as_uvec2()),
            );
            old.into_iter().for_each(|old| old.despawn(world));
        }
        let Some(layer) = self.layers.get_mut(&id) else {
            return;
        };
        let (whole, px) = (
            Rect::from_corners(Vec2::ZERO, size),
            world.resource::<UiScale>().0.recip(),
        );
        layer.is_used = true;
        layer.pool.begin(world, whole, Sheet { px, ..sheet });
        run.iter()
            .for_each(|drawn| layer.pool.add(world, drawn, &mut self.textures));
        layer.pool.end(world);
        self.picture.add_material(
            world,
            whole,
            PictureMaterial::of_layer(layer.texture.clone(), blend),
        );
    }
}

impl BlendedLayer {
    fn new(world: &mut World, player: Entity, shown_in: Entity, size: UVec2) -> Self {
        let texture = world
            .resource_mut::<Assets<Image>>()
            .add(target_image(size));
        let camera = DirectCamera {
            shown_in: Some(shown_in),
            ..default()
        };
        let camera = camera.bundle(isize::MIN, Color::NONE.into());
        let target = RenderTarget::Image(texture.clone().into());
        let camera = world.spawn((camera, target, CanvasEntityOf(player))).id();
        let pool = Pool::new(
            world
                .spawn((
                    UiTargetCamera(camera),
                    CanvasEntityOf(player),
                    Pickable::IGNORE,
                ))
                .id(),
        );
        Self {
            camera,
            texture,
            size,
            pool,
            is_used: true,
        }
    }

    fn despawn(self, world: &mut World) {
        world.despawn(self.camera);
        world.despawn(self.pool.root);
    }
}

/// What `whole` has beside `picture`. Filling all of it would draw most pixels twice.
fn bars(whole: Rect, picture: Rect) -> impl Iterator<Item = Rect> {
    [
        Rect::new(0.0, 0.0, whole.max.x, picture.min.y),
        Rect::new(0.0, picture.max.y, whole.max.x, whole.max.y),
        Rect::new(0.0, picture.min.y, picture.min.x, picture.max.y),
        Rect::new(picture.max.x, picture.min.y, whole.max.x, picture.max.y),
    ]
    .into_iter()
    .filter(|bar| !bar.is_empty())
}
