//! What an app calls: the engine's two plugins, and the ways to read and extend its players.
//!
//! An app inserts a [`Platform`](crate::backend::Platform) resource, and adds [`playback_plugin`]
//! and [`project_plugin`]. From then on data goes in as actions and inputs, and comes out as
//! events, through [`Players`], and as each player's [`Screen`](crate::layout::Screen).

mod extensions;
mod players;
// A page has no inspector, and reflection would add much to its download.
#[cfg(not(target_arch = "wasm32"))]
mod reflection;

use bevy_app::App;

pub use extensions::KinomatAppExt;
pub use players::Players;

/// Keeps the time of each player, and chooses the frame that is on screen.
pub fn playback_plugin(app: &mut App) {
    app.add_plugins((crate::playback::plugin, crate::runtime::stepping_plugin));
}

/// Loads sources and runs their projects.
pub fn project_plugin(app: &mut App) {
    app.add_plugins((
        crate::parts::plugin,
        crate::layout::plugin,
        crate::input::plugin,
        crate::runtime::plugin,
        crate::xapi::plugin,
        #[cfg(not(target_arch = "wasm32"))]
        reflection::register_types,
    ));
}
