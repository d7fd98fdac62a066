//! As much of Bevy as it takes to draw a player.

use bevy::{
    a11y::AccessibilityPlugin,
    app::{PanicHandlerPlugin, PluginGroupBuilder, TerminalCtrlCHandlerPlugin},
    camera::CameraPlugin,
    core_pipeline::CorePipelinePlugin,
    diagnostic::FrameCountPlugin,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    input::InputPlugin,
    input_focus::InputFocusPlugin,
    mesh::MeshPlugin,
    prelude::*,
    render::{RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin},
    sprite::SpritePlugin,
    sprite_render::SpriteRenderPlugin,
    text::TextPlugin,
    time::TimePlugin,
    ui::UiPlugin,
    ui_render::UiRenderPlugin,
    winit::WinitPlugin,
};

use super::session::{quiet_log, unwatched_assets};

/// `DefaultPlugins` would also start whatever another crate in the build has turned on.
pub(super) fn drawing_plugins() -> PluginGroupBuilder {
    PluginGroupBuilder::start::<DefaultPlugins>()
        .add(PanicHandlerPlugin)
        .add(quiet_log())
        .add(TaskPoolPlugin::default())
        .add(FrameCountPlugin)
        .add(TimePlugin)
        .add(TransformPlugin)
        .add(InputPlugin)
        .add(InputFocusPlugin)
        .add(WindowPlugin::default())
        .add(AccessibilityPlugin)
        .add(TerminalCtrlCHandlerPlugin)
        .add(unwatched_assets())
        .add(WinitPlugin::default())
        // Or playback would begin before anything can be drawn.
        .add(RenderPlugin {
            synchronous_pipeline_compilation: true,
            ..default()
        })
        .add(ImagePlugin::default())
        .add(MeshPlugin)
        .add(CameraPlugin)
        .add(PipelinedRenderingPlugin)
        .add(CorePipelinePlugin)
        .add(SpritePlugin)
        .add(SpriteRenderPlugin)
        .add(TextPlugin)
        .add(UiPlugin)
        .add(UiRenderPlugin)
        .add_group(DefaultPickingPlugins)
        .add(SerialSystems)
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
