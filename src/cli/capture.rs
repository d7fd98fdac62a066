//! Draws a player without a window, and reads the pixels back.

use std::{thread, time::Duration};

use bevy::{
    app::PluginsState,
    camera::RenderTarget,
    prelude::*,
    render::{
        RenderApp,
        pipelined_rendering::PipelinedRenderingPlugin,
        render_asset::RenderAssets,
        render_resource::{
            BufferDescriptor, BufferUsages, MapMode, PipelineCache, PollType, TexelCopyBufferInfo,
            TexelCopyBufferLayout,
        },
        renderer::{RenderDevice, RenderQueue},
        texture::GpuImage,
    },
    window::ExitCondition,
    winit::WinitPlugin,
};
use kinomat_engine::playback::Frozen;

use super::{Outcome, apps::without_panic, bad_input, plugins::drawing_plugins};
use crate::{
    KinomatPlugins,
    render::{DirectCamera, target_image},
};

/// An app whose every update ends with its frame drawn.
pub(super) fn offscreen_app() -> Outcome<App> {
    let plugins = drawing_plugins()
        .set(WindowPlugin {
            primary_window: None,
            exit_condition: ExitCondition::DontExit,
            ..default()
        })
        .disable::<WinitPlugin>()
        .disable::<bevy::app::TerminalCtrlCHandlerPlugin>()
        .disable::<PipelinedRenderingPlugin>();
    without_panic("pictures cannot be rendered", || {
        let mut app = App::new();
        app.add_plugins((plugins, KinomatPlugins));
        while app.plugins_state() == PluginsState::Adding {
            thread::sleep(Duration::from_millis(1));
        }
        app.finish();
        app.cleanup();
        app
    })
}

pub(super) struct Camera {
    pub size: UVec2,
    player: Entity,
    target: Handle<Image>,
}

impl Camera {
    /// Aims at a player, and draws it until it has been laid out.
    pub fn new(app: &mut App, player: Entity, size: UVec2) -> Outcome<Self> {
        let largest = app
            .world()
            .resource::<RenderDevice>()
            .limits()
            .max_texture_dimension_2d;
        if size.max_element() > largest {
            return Err(bad_input(format!(
                "this GPU renders at most {largest} pixels a side"
            )));
        }
        let world = app.world_mut();
        let target = world
            .resource_mut::<Assets<Image>>()
            .add(target_image(size));
        let camera = DirectCamera::default().bundle(0, Color::NONE.into());
        let camera = world
            .spawn((camera, RenderTarget::Image(target.clone().into())))
            .id();
        world.entity_mut(player).insert((
            Node {
                width: percent(100),
                height: percent(100),
                ..default()
            },
            UiTargetCamera(camera),
        ));
        let camera = Self {
            size,
            player,
            target,
        };
        (0..3).for_each(|_| camera.redraw(app));
        camera.wait_for_shaders(app)?;
        Ok(camera)
    }

    fn redraw(&self, app: &mut App) {
        app.world_mut().entity_mut(self.player).insert(Frozen);
        app.update();
        app.world_mut().entity_mut(self.player).remove::<Frozen>();
    }

    /// Shaders load in the background, and what needs one is left out until then.
    pub fn wait_for_shaders(&self, app: &mut App) -> Outcome {
        const MOST_TRIES: usize = 3000;

        for _ in 0..MOST_TRIES {
            if app
                .sub_app(RenderApp)
                .world()
                .resource::<PipelineCache>()
                .waiting_pipelines()
                .next()
                .is_none()
            {
                return Ok(());
            }
            thread::sleep(Duration::from_millis(5));
            self.redraw(app);
        }
        Err(bad_input("the GPU did not compile the shaders"))
    }

    /// What the last update drew, as sRGB bytes that are multiplied by their alpha.
    pub fn read(&self, app: &App) -> Outcome<Vec<u8>> {
        let world = app.sub_app(RenderApp).world();
        let (device, queue) = (
            world.resource::<RenderDevice>(),
            world.resource::<RenderQueue>(),
        );
        let image = world.resource::<RenderAssets<GpuImage>>().get(&self.target);
        let texture = &image
            .ok_or_else(|| bad_input("the GPU has drawn nothing"))?
            .texture;
        let row = self.size.x as usize * 4;
        let stride = RenderDevice::align_copy_bytes_per_row(row);
        let buffer = device.create_buffer(&BufferDescriptor {
            label: Some("kinomat capture"),
            size: stride as u64 * u64::from(self.size.y),
            usage: BufferUsages::COPY_DST | BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(stride as u32),
            rows_per_image: None,
        };
        let mut encoder = device.create_command_encoder(&default());
        encoder.copy_texture_to_buffer(
            texture.as_image_copy(),
            TexelCopyBufferInfo {
                buffer: &buffer,
                layout,
            },
            texture.size(),
        );
        queue.submit([encoder.finish()]);
        buffer.slice(..).map_async(MapMode::Read, drop);
        device
            .poll(PollType::wait_indefinitely())
            .map_err(bad_input)?;
        let mapped = buffer.slice(..).get_mapped_range();
        Ok(mapped
            .chunks(stride)
            .map(|padded| &padded[..row])
            .collect::<Vec<_>>()
            .concat())
    }
}

/// Makes alpha straight, as PNG has it.
pub(super) fn unmultiply(pixels: &mut [u8]) {
    for pixel in pixels.as_chunks_mut::<4>().0 {
        if pixel[3] != 0 && pixel[3] != 255 {
            let blended = LinearRgba::from(Srgba::from_u8_array(*pixel));
            *pixel = Srgba::from((blended / blended.alpha).with_alpha(blended.alpha)).to_u8_array();
        }
    }
}
