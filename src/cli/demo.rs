//! The demo, built into the command.

use bevy::{asset::io::embedded::EmbeddedAssetRegistry, prelude::*};

pub(super) const SOURCE: &str = "embedded://kinomat/demo/demo.ron";

pub(super) fn embed(app: &App) {
    macro_rules! embed {
        ($($file:literal),*) => {$(
            let bytes: &[u8] = include_bytes!(concat!("../../assets/demo/", $file));
            let path = concat!("kinomat/demo/", $file);
            app.world().resource::<EmbeddedAssetRegistry>().insert_asset(default(), path.as_ref(), bytes);
        )*};
    }
    embed!(
        "demo.ron",
        "tracks.ron",
        "film.mp4",
        "film.en.vtt",
        "film.ja.vtt",
        "lantern.svg",
        "kite.svg",
        "teapot.svg",
        "scarf.svg",
        "poster.svg"
    );
}
