//! Keeps a player's UI nodes in step with its [`Screen`].

use std::collections::HashMap;

use bevy::{
    camera::{RenderTarget, visibility::RenderLayers},
    prelude::*,
    render::render_resource::TextureFormat,
};

use super::{
    PictureArea,
    detail::Detail,
    figures::{Pool, Sheet},
    material::{PictureMaterial, Pipeline},
    textures::Textures,
};
use crate::{
    document::Rgba,
    interact::{Drawn, Figure, Screen, Surface},
    playback::{Clock, Transport, VideoPlayer},
};

/// The number of the main video among those that a player shows.
const MAIN_VIDEO: u64 = u64::MAX;

#[derive(Component)]
#[relationship(relationship_target = Scenery)]
struct SceneryOf(Entity);

/// The nodes and cameras that draw a player, which go when it goes.
#[derive(Component)]
#[relationship_target(relationship = SceneryOf, linked_spawn)]
struct Scenery(Vec<Entity>);

#[derive(Component)]
pub(super) struct Canvas {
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
    commands
        .entity(removal.entity)
        .queue_silenced(|mut player: EntityWorldMut| {
            player
                .despawn_related::<Scenery>()
                .remove::<(Canvas, PictureArea)>();
        });
}

pub(super) fn draw(
    world: &mut World,
    players: &mut QueryState<Entity, (With<VideoPlayer>, With<PictureArea>)>,
) {
    for player in players.iter(world).collect::<Vec<_>>() {
        let mut canvas = world
            .entity_mut(player)
            .take()
            .unwrap_or_else(|| Canvas::new(world, player));
        canvas.draw(world, player);
        world.entity_mut(player).insert(canvas);
    }
}

impl Canvas {
    fn new(world: &mut World, player: Entity) -> Self {
        // Below any children of the host's.
        let mut root = |z| {
            Pool::new(
                world
                    .spawn((
                        ChildOf(player),
                        SceneryOf(player),
                        ZIndex(z),
                        Pickable::IGNORE,
                    ))
                    .id(),
            )
        };
        Self {
            frame: root(-2),
            picture: root(-1),
            layers: HashMap::new(),
            textures: default(),
            detail: default(),
        }
    }

    fn draw(&mut self, world: &mut World, player: Entity) -> Option<()> {
        let (size, drawn) = world
            .get::<Screen>(player)
            .map(|screen| (screen.size, screen.drawn.clone()))?;
        let area = {
            let mut area = world.get_mut::<PictureArea>(player)?;
            area.coordinates = size;
            area.clone()
        };
        let node = *world.get::<ComputedNode>(player)?;
        let shown = world
            .get::<Transport>(player)
            .and_then(Transport::shown)
            .map(|shown| {
                let wait = world
                    .get::<VideoPlayer>(player)
                    .is_some_and(|it| it.clock == Clock::Stepped);
                let own = || (shown.frame.picture.clone(), Rect::new(0.0, 0.0, 1.0, 1.0));
                self.detail.of(shown, &area, wait).unwrap_or_else(own)
            });
        let visible = if shown.is_some() {
            area.visible()
        } else {
            Rect::default()
        };
        let whole = Rect::from_corners(Vec2::ZERO, area.node_size);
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
            origin: area.picture.min - visible.min,
            scale: area.scale(),
            ..in_pixels
        };

        self.frame.begin(world, within_border(whole), in_pixels);
        if !shown
            .as_ref()
            .is_some_and(|(picture, _)| picture.conversion().has_alpha)
        {
            for bar in bars(whole, visible) {
                self.frame.add(
                    world,
                    &Drawn::plain(bar, Figure::plain(Rgba::BLACK, 0.0)),
                    &mut self.textures,
                );
            }
        }
        // A cut to a video of another format must not wait for its pipeline.
        for pipeline in [Pipeline::Plain, Pipeline::General] {
            let speck = Rect::from_corners(Vec2::ZERO, Vec2::ONE);
            self.frame
                .add_material(world, speck, PictureMaterial::invisible(pipeline));
        }
        self.frame.end(world);

        self.picture
            .begin(world, within_border(visible), in_picture);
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
            for run in drawn.chunk_by(|a, b| a.blending == b.blending) {
                self.draw_run(world, player, run, visible.size(), in_picture);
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
            let old = self
                .layers
                .insert(id, BlendedLayer::new(world, player, size.as_uvec2()));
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
    fn new(world: &mut World, player: Entity, size: UVec2) -> Self {
        let image = Image::new_target_texture(
            size.x.max(1),
            size.y.max(1),
            TextureFormat::Rgba8UnormSrgb,
            None,
        );
        let texture = world.resource_mut::<Assets<Image>>().add(image);
        let camera = Camera {
            order: isize::MIN,
            clear_color: Color::NONE.into(),
            ..default()
        };
        let target = RenderTarget::Image(texture.clone().into());
        let camera = world
            .spawn((
                Camera2d,
                camera,
                target,
                Msaa::Off,
                RenderLayers::none(),
                SceneryOf(player),
            ))
            .id();
        let pool = Pool::new(
            world
                .spawn((UiTargetCamera(camera), SceneryOf(player), Pickable::IGNORE))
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
