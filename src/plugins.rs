//! Adds the engine to an app, with FFmpeg, kira and Bevy's assets as its platform.

use std::sync::{Arc, LazyLock};

use bevy::prelude::*;
use kinomat_engine::{
    backend::{Platform, Speakers, Typeface},
    host::{playback_plugin, project_plugin},
    playback::Viewport,
};
use kinomat_format::document::Location;
use kinomat_native::{NativeBackend, audio::Mixer, text::BuiltInTypefaces};

use crate::{KinomatSystems, assets::AssetLocator, events::convert_capture};

static TYPEFACES: LazyLock<BuiltInTypefaces> = LazyLock::new(|| {
    let typeface = |name: &str, data: &'static [u8]| {
        Arc::new(Typeface {
            name: name.into(),
            data: Arc::new(data),
        })
    };
    BuiltInTypefaces {
        regular: typeface(
            "kinomat regular",
            include_bytes!("../assets/fonts/Manrope-Medium.ttf"),
        ),
        bold: typeface(
            "kinomat bold",
            include_bytes!("../assets/fonts/Manrope-ExtraBold.ttf"),
        ),
    }
});

/// The native platform. Without `assets`, it finds files on disk only.
pub(crate) fn native_platform(assets: Option<AssetLocator>) -> Platform {
    Platform(Arc::new(native_backend(assets)))
}

pub(crate) fn native_backend(assets: Option<AssetLocator>) -> NativeBackend {
    let locate = move |name: &str| match &assets {
        Some(assets) => assets.locate(name),
        None => Some(Location::file(name).into()),
    };
    NativeBackend {
        locate: Box::new(locate),
        typefaces: TYPEFACES.clone(),
        media_cache: None,
    }
}

/// Decodes, keeps time and plays sound.
#[derive(Default)]
#[non_exhaustive]
pub struct PlaybackPlugin;

impl Plugin for PlaybackPlugin {
    fn build(&self, app: &mut App) {
        if !app.world().contains_resource::<Platform>() {
            app.insert_resource(native_platform(None));
        }
        if !app.world().contains_resource::<Speakers>() {
            app.insert_resource(Speakers(Box::new(Mixer::default())));
        }
        app.add_plugins(playback_plugin)
            .add_observer(convert_capture)
            .add_systems(
                Update,
                measure_viewports
                    .after(KinomatSystems::Input)
                    .before(KinomatSystems::Advance),
            );
    }
}

fn measure_viewports(mut players: Query<(&mut Viewport, Option<&ComputedNode>)>) {
    for (mut viewport, node) in &mut players {
        viewport.set_if_neq(Viewport(node.map(ComputedNode::size)));
    }
}

/// Loads sources and runs projects. It needs no window and no GPU.
#[derive(Default)]
#[non_exhaustive]
pub struct InteractPlugin;

impl Plugin for InteractPlugin {
    fn build(&self, app: &mut App) {
        if !app.is_plugin_added::<AssetPlugin>() {
            app.add_plugins(AssetPlugin::default());
        }
        app.insert_resource(native_platform(Some(AssetLocator::of(app))))
            .add_plugins(project_plugin);
    }
}
