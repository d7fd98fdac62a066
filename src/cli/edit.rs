//! `kinomat edit`

use std::{path::PathBuf, sync::Arc};

use bevy::{prelude::*, window::WindowResizeConstraints};

use kinomat_engine::backend::Platform;
use kinomat_native::{MediaCache, NativeBackend};

use super::{
    Outcome, bad_input, parse_size,
    play::{egui_layer, pace::Pace, windowed_app},
};
use crate::{
    editor::{self, Editor},
    plugins::native_backend,
    render::{DirectCamera, RestCameras},
    ui::look,
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scene file, or a video to start one from
    file: Option<PathBuf>,
    /// The size of the window
    #[arg(long, value_name = "WxH", value_parser = parse_size, default_value = "1280x720")]
    size: UVec2,
}

pub(super) fn edit(Arguments { file, size }: Arguments) -> Outcome {
    let mut editor = Editor::default();
    file.map_or(Ok(()), |it| editor.open(&it))
        .map_err(bad_input)?;

    let window = Window {
        resolution: size.into(),
        resize_constraints: WindowResizeConstraints {
            min_width: 800.0,
            min_height: 500.0,
            ..default()
        },
        ..default()
    };
    // The editor asks about unsaved work before its window closes.
    let mut app = windowed_app(window, false)?;
    let backend = NativeBackend {
        media_cache: Some(MediaCache::default()),
        ..native_backend(None)
    };
    let [red, green, blue, _] = look::WELL.to_array();
    app.add_plugins((egui_layer::plugin, editor::plugin))
        .insert_resource(editor)
        .insert_resource(Platform(Arc::new(backend)))
        .insert_resource(ClearColor(Color::srgb_u8(red, green, blue)))
        .add_systems(Last, stay_awake.before(RestCameras));
    app.world_mut()
        .spawn(DirectCamera::default().bundle(0, default()));
    app.run();
    Ok(())
}

fn stay_awake(editor: Res<Editor>, mut pace: ResMut<Pace>) {
    pace.is_driven = editor.is_busy();
}
