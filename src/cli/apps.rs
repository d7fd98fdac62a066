//! What the apps of all commands have in common.

use std::{io, panic};

use bevy::{
    log::{Level, LogPlugin, tracing_subscriber},
    prelude::*,
};

use super::{Failure, Outcome};
use crate::KinomatPlugins;

/// Prints our own warnings and what scripts print, and of the libraries only errors.
pub(super) fn quiet_log() -> LogPlugin {
    LogPlugin {
        level: Level::ERROR,
        filter: "kinomat=info,wgpu_hal=off".into(),
        fmt_layer: |_| {
            let plain = tracing_subscriber::fmt::layer()
                .without_time()
                .with_target(false)
                .with_ansi(false);
            Some(Box::new(plain.with_writer(io::stderr)))
        },
        ..default()
    }
}

/// An app with neither window nor GPU.
pub(super) fn headless_app() -> App {
    let mut app = App::new();
    app.add_plugins((
        MinimalPlugins,
        quiet_log(),
        AssetPlugin::default(),
        KinomatPlugins,
    ));
    app.finish();
    app.cleanup();
    app
}

/// Bevy panics if it finds no display or no GPU, which is no bug to report.
pub(super) fn without_panic<T>(what: &str, work: impl FnOnce() -> T) -> Outcome<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(panic::AssertUnwindSafe(work));
    panic::set_hook(hook);
    result.map_err(|panic| {
        let cause = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref().copied());
        let hint = if cause.is_some_and(|it| it.contains("GPU")) {
            "there is no GPU and no software Vulkan driver"
        } else {
            "the display cannot be reached"
        };
        Failure::BadInput(format!("{what}: {hint}"))
    })
}
