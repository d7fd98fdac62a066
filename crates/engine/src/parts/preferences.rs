//! What the viewer and the host ask of a player.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::Restrictions;
use serde::{Deserialize, Serialize};

/// The viewer's wishes. The engine obeys them, and scripts and plugins read them as `prefs`.
#[derive(Component, Clone, Debug, Default, PartialEq, Reflect, Serialize, Deserialize)]
#[reflect(Component, Default)]
#[serde(default)]
#[non_exhaustive]
#[type_path = "kinomat::interact::preferences"]
pub struct Preferences {
    /// No `analytics:track` event is raised.
    pub do_not_track: bool,
    /// [`identity`](Self::identity) is kept from scripts and analytics.
    pub do_not_share_identity: bool,
    /// A [`Save`](crate::Save) holds only the position.
    pub limit_storage: bool,
    /// Overlays and scenes come and go without transitions.
    pub reduced_motion: bool,
    /// Text is white on solid black, and controls have borders.
    pub high_contrast: bool,
    /// Who the viewer is, if the host knows.
    pub identity: Option<String>,
    /// What the project's rules may not do to this viewer.
    #[reflect(ignore)]
    pub restrictions: Restrictions,
}

impl Preferences {
    pub(crate) fn shared_identity(&self) -> Option<&str> {
        self.identity
            .as_deref()
            .filter(|_| !self.do_not_share_identity)
    }
}

/// What the host forbids the viewer and the project's rules. Its own actions are never refused.
///
/// ```
/// # use {kinomat_engine::parts::HostRestrictions, kinomat_format::document::Restrictions};
/// HostRestrictions(Restrictions::default().blocking("SetRate").without_skipping_ahead());
/// ```
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component)]
#[type_path = "kinomat::interact::preferences"]
pub struct HostRestrictions(#[reflect(ignore)] pub Restrictions);

/// Makes a player ignore the pointer and the keys. It plays on, and its rules still run.
#[derive(Component, Clone, Copy, Debug, Default, Reflect)]
#[reflect(Component)]
#[type_path = "kinomat::interact::preferences"]
pub struct InteractionDisabled;
