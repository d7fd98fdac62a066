//! Objects, overlays, layers, variables and rules as entities, which you can spawn too.
//!
//! An entity with one of these components is a *part* of the player that it is [`PartOf`]. Loading
//! a scene file spawns the same components, so your queries see both kinds.
//!
//! ```
//! # use bevy::prelude::*;
//! use kinomat::{parts::*, prelude::*};
//!
//! fn spawn_film(mut commands: Commands) -> Result {
//!     let player = commands.spawn(VideoPlayer::new("cave.mp4")).id();
//!     commands.spawn((
//!         PartOf(player),
//!         TrackedObject::new("chest").with_label("Old chest"),
//!         Track::fixed(Rect::new(200.0, 300.0, 360.0, 420.0)),
//!     ));
//!     commands.spawn((PartOf(player), Variable::new("gold", 0)));
//!     let rule = r#"(on: "object:click", target: "chest", once: true, then: [Add("gold", 50)])"#;
//!     commands.spawn((PartOf(player), Rule::from_ron(rule)?));
//!     Ok(())
//! }
//! ```
//!
//! - To change a part, insert its component again. With the same id it stays the same part, and
//!   keeps what playback and actions have made of it.
//! - Spawns, changes and despawns take effect just before the rules next run, which is in
//!   [`Advance`](crate::KinomatSystems::Advance) and in [`React`](crate::KinomatSystems::React).
//!   What leaves the screen raises its usual event, such as `object:exit`.
//! - A disabled part counts as despawned, until it is enabled again.
//! - A part whose id is empty or taken is ignored, and raises `project:error`.
//! - Your parts stay when the player goes on to another source, and go when it is despawned.

#[doc(inline)]
pub use kinomat_engine::parts::{
    Layer, Overlay, ParsePartError, PartOf, Parts, Rule, Track, Variable,
};

#[doc(no_inline)]
pub use crate::TrackedObject;
