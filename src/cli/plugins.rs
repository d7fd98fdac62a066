//! As much of Bevy as it takes to draw a player.

use std::{
    panic::resume_unwind,
    thread::{self, JoinHandle},
};

use bevy::{
    a11y::AccessibilityPlugin,
    app::{PanicHandlerPlugin, PluginGroupBuilder, TerminalCtrlCHandlerPlugin},
    camera::CameraPlugin,
    core_pipeline::schedule::camera_driver,
    diagnostic::FrameCountPlugin,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    image::TextureAtlasPlugin,
    input::InputPlugin,
    input_focus::InputFocusPlugin,
    mesh::MeshPlugin,
    prelude::*,
    render::{
        RenderApp, RenderPlugin,
        pipelined_rendering::PipelinedRenderingPlugin,
        renderer::{PendingCommandBuffers, RenderGraph, RenderGraphSystems, RenderQueue},
        settings::RenderResources,
    },
    sprite_render::{SpriteAssetEvents, extract_sprite_events},
    text::{FontCx, TextPlugin},
    time::TimePlugin,
    ui::UiPlugin,
    ui_render::UiRenderPlugin,
    winit::WinitPlugin,
};
use kinomat_native::text::adopt_system_fonts;

use super::{
    apps::quiet_log,
    gpu::{COMPILES_AT_ONCE, PresentingGpu, start_gpu},
};

/// `DefaultPlugins` would also start whatever another crate in the build has turned on.
pub(super) fn drawing_plugins() -> PluginGroupBuilder {
    PluginGroupBuilder::start::<DefaultPlugins>()
        .add(PanicHandlerPlugin)
        .add(quiet_log())
        .add(TaskPoolPlugin::default())
        .add(HeadStart)
        .add(FrameCountPlugin)
        .add(TimePlugin)
        .add(TransformPlugin)
        .add(InputPlugin)
        .add(InputFocusPlugin)
        .add(WindowPlugin::default())
        .add(AccessibilityPlugin)
        .add(TerminalCtrlCHandlerPlugin)
        .add(AssetPlugin::default())
        .add(WinitPlugin::default())
        .add(ImagePlugin::default())
        .add(TextureAtlasPlugin)
        .add(MeshPlugin)
        .add(CameraPlugin)
        .add(SystemFonts)
        .add(TextPlugin)
        .add(UiPlugin)
        .add_group(DefaultPickingPlugins)
        // As late as can be, since it waits for the GPU.
        .add(Renderer)
        .add(PresentingGpu)
        .add(PipelinedRenderingPlugin)
        .add(NodesOnly)
        .add(UiRenderPlugin)
        .add(SerialSystems)
}

/// Starts the GPU and lists the system's fonts on threads, while the other plugins are built.
struct HeadStart;

impl Plugin for HeadStart {
    fn build(&self, app: &mut App) {
        app.insert_non_send(thread::spawn(|| start_gpu(None)));
        app.insert_non_send(thread::spawn(|| {
            let fonts = FontCx::default();
            adopt_system_fonts(&fonts);
            fonts
        }));
    }
}

/// What a thread of [`HeadStart`] has made.
fn finished<T: 'static>(app: &mut App) -> T {
    let thread = app.world_mut().remove_non_send::<JoinHandle<T>>();
    let result = thread.expect("`HeadStart` comes first").join();
    result.unwrap_or_else(|panic| resume_unwind(panic))
}

struct Renderer;

impl Plugin for Renderer {
    fn build(&self, app: &mut App) {
        // The first shader compiles the patterns that all are read with, which passes the time.
        drop(Shader::from_wgsl("", ""));
        let gpu: RenderResources = finished(app);
        app.add_plugins(RenderPlugin {
            render_creation: gpu.into(),
            synchronous_pipeline_compilation: COMPILES_AT_ONCE,
            ..default()
        });
    }
}

/// What `bevy_ui` and a [`DirectCamera`](crate::render::DirectCamera) need of `CorePipelinePlugin`
/// and `SpriteRenderPlugin`. Those read and compile shaders for 2D and 3D scenes as they start.
struct NodesOnly;

impl Plugin for NodesOnly {
    fn build(&self, app: &mut App) {
        app.sub_app_mut(RenderApp)
            .init_resource::<SpriteAssetEvents>()
            .add_systems(ExtractSchedule, extract_sprite_events)
            .add_systems(
                RenderGraph,
                (
                    camera_driver.in_set(RenderGraphSystems::Render),
                    submit.in_set(RenderGraphSystems::Submit),
                ),
            );
    }
}

fn submit(mut pending: ResMut<PendingCommandBuffers>, queue: Res<RenderQueue>) {
    if !pending.is_empty() {
        queue.submit(pending.take());
    }
}

struct SystemFonts;

impl Plugin for SystemFonts {
    fn build(&self, app: &mut App) {
        let fonts: FontCx = finished(app);
        app.insert_resource(fonts);
    }
}

/// A player's systems are so small that handing them to threads costs more than running them.
struct SerialSystems;

impl Plugin for SerialSystems {
    fn build(&self, _: &mut App) {}

    fn finish(&self, app: &mut App) {
        for sub_app in app.sub_apps_mut().iter_mut() {
            if let Some(mut schedules) = sub_app.world_mut().get_resource_mut::<Schedules>() {
                for (_, schedule) in schedules.iter_mut() {
                    // Extraction's commands are applied later, which the executor must be told.
                    let applies_commands = schedule.label() != ExtractSchedule.intern();
                    schedule
                        .set_executor(SingleThreadedExecutor::new())
                        .set_apply_final_deferred(applies_commands);
                }
            }
        }
    }
}
