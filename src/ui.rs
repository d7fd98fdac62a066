//! The player's controls and the inspector, in egui. They only send actions and read state, as a
//! host's own could.
//!
//! Each pass, [`chrome`] makes a [`Pane`](pane::Pane) for each player, has the parts draw into it,
//! and then obeys the commands that they left there.

mod bar;
mod capture;
mod chrome;
mod entries;
mod focus;
pub(crate) mod fonts;
mod gestures;
mod help;
mod images;
mod inspector;
mod live;
pub(crate) mod look;
mod menu;
mod notices;
mod pane;
mod previews;
mod seek_bar;
mod settings;
mod status;
mod storage;
mod strings;
mod time_display;
mod tracking_job;
mod waveform;
mod window;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use kinomat_engine::playback::KinomatSystems;

pub use inspector::Inspector;
pub use settings::{Control, HostControl, Placement, PlayerControls, Slot, SlotUi, Theme};
pub use storage::{FileStorage, Storage};
pub use strings::Language;
pub use time_display::TimeFormat;
#[cfg(all(feature = "editor", feature = "models"))]
pub(crate) use tracking_job::Report;
pub(crate) use tracking_job::{Tracked, TrackingJob, TrackingRequest};

/// Draws [`PlayerControls`] and the [`Inspector`] for the players that have them.
///
/// The app must add [`EguiPlugin`](bevy_egui::EguiPlugin) itself, since that changes its camera.
/// Without it, the keys, the stored preferences and the window still work.
#[derive(Default)]
#[non_exhaustive]
pub struct ControlsPlugin;

impl Plugin for ControlsPlugin {
    fn build(&self, app: &mut App) {
        app.add_plugins(inspector::plugin)
            .register_type::<PlayerControls>()
            .register_type::<Inspector>()
            .add_message::<FileDragAndDrop>()
            .add_observer(capture::deliver)
            .add_observer(chrome::remove)
            .add_systems(
                Update,
                (
                    (
                        chrome::bind_keys,
                        storage::restore,
                        window::open_dropped_files,
                    )
                        .chain()
                        .before(KinomatSystems::Input),
                    (
                        storage::remember,
                        chrome::answer_viewer,
                        focus::name_controls,
                        window::follow_modes,
                    )
                        .chain()
                        .after(KinomatSystems::Present),
                ),
            )
            .add_systems(EguiPrimaryContextPass, chrome::show);
    }
}
