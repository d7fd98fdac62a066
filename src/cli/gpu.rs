//! Chooses the GPU that draws.
//!
//! The GPU is started before there is a window, since that takes longest. On a machine with
//! several, the one that was chosen may turn out to be unable to present to the window, such as a
//! card that no screen is plugged into. [`PresentingGpu`] then puts another in its place.

use std::process;

use bevy::{
    image::{CompressedImageFormatSupport, CompressedImageFormats},
    prelude::*,
    render::{
        RenderApp,
        render_resource::PipelineCache,
        renderer::{RenderAdapter, RenderInstance, initialize_renderer},
        settings::{InstanceFlags, MemoryHints, RenderResources, WgpuSettings},
    },
    tasks::block_on,
    window::{PrimaryWindow, RawHandleWrapperHolder},
    winit::WINIT_WINDOWS,
};

use super::output;

/// Whether a frame waits for its pipelines. If not, playback would begin before anything is drawn.
pub(super) const COMPILES_AT_ONCE: bool = true;

/// Starts the best GPU, or the best that can present to `window`. Panics if there is none.
pub(super) fn start_gpu(window: Option<RawHandleWrapperHolder>) -> RenderResources {
    let mut settings = WgpuSettings {
        memory_hints: MemoryHints::MemoryUsage,
        ..default()
    };
    // It takes pipelines of its own, and nothing is drawn indirectly.
    settings.instance_flags -= InstanceFlags::VALIDATION_INDIRECT_CALL;
    let backends = settings.backends.unwrap_or_default();
    block_on(initialize_renderer(backends, window, &settings))
}

/// Holds the app back until its window is open, and replaces a GPU that cannot present to it.
/// It must come after `RenderPlugin`.
pub(super) struct PresentingGpu;

impl Plugin for PresentingGpu {
    fn build(&self, _: &mut App) {}

    fn ready(&self, app: &App) -> bool {
        primary_window(app.world())
            .is_none_or(|(_, handle)| handle.0.lock().is_ok_and(|handle| handle.is_some()))
    }

    fn finish(&self, app: &mut App) {
        let Some((window, handle)) = primary_window(app.world()) else {
            return;
        };
        match who_can_present(app.sub_app(RenderApp).world(), window) {
            Presenter::Current => {}
            Presenter::Another => replace_gpu(app, start_gpu(Some(handle))),
            // An app that is asked to exit still draws one frame, and Bevy would panic in it.
            Presenter::None => {
                output::tell("error: no GPU or software Vulkan driver can draw on this display");
                process::exit(2);
            }
        }
    }
}

fn primary_window(world: &World) -> Option<(Entity, RawHandleWrapperHolder)> {
    let mut windows =
        world.try_query_filtered::<(Entity, &RawHandleWrapperHolder), With<PrimaryWindow>>()?;
    let (window, handle) = windows.single(world).ok()?;
    Some((window, handle.clone()))
}

enum Presenter {
    Current,
    Another,
    None,
}

fn who_can_present(render_world: &World, window: Entity) -> Presenter {
    let instance = render_world.resource::<RenderInstance>();
    WINIT_WINDOWS.with_borrow(|windows| {
        let window = windows.get_window(window);
        let Some(Ok(surface)) = window.map(|window| instance.create_surface(&**window)) else {
            return Presenter::None;
        };
        if (render_world.resource::<RenderAdapter>()).is_surface_supported(&surface) {
            return Presenter::Current;
        }
        let adapters = block_on(instance.enumerate_adapters(default()));
        match adapters.iter().any(|it| it.is_surface_supported(&surface)) {
            true => Presenter::Another,
            false => Presenter::None,
        }
    })
}

/// Nothing has been made on the first GPU yet, since Bevy does that in its first frame.
fn replace_gpu(app: &mut App, gpu: RenderResources) {
    let RenderResources(device, queue, info, adapter, instance, ..) = gpu;
    let formats = CompressedImageFormats::from_features(device.features());
    app.insert_resource(CompressedImageFormatSupport(formats));
    for sub_app in app.sub_apps_mut().iter_mut() {
        sub_app
            .insert_resource(device.clone())
            .insert_resource(queue.clone())
            .insert_resource(info.clone())
            .insert_resource(adapter.clone());
    }
    app.sub_app_mut(RenderApp)
        .insert_resource(instance)
        .insert_resource(PipelineCache::new(device, adapter, COMPILES_AT_ONCE));
}
