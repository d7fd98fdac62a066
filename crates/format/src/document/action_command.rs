//! Makes an [`Action`] an entity command.
//!
//! Rust lets only this crate implement Bevy's trait for `Action`, and this crate knows nothing of
//! players. So the command triggers [`ActionSent`], which the engine observes.

use bevy_ecs::prelude::*;

use super::Action;

/// An action was queued on an entity.
#[derive(EntityEvent)]
pub struct ActionSent {
    pub entity: Entity,
    pub action: Action,
    pub is_by_viewer: bool,
}

/// An action on the viewer's behalf, for controls of your own. The viewer's restrictions apply.
#[derive(Clone, Debug)]
pub struct ViewerAction(Action);

impl Action {
    /// This action as the viewer's rather than the host's.
    pub fn by_viewer(self) -> ViewerAction {
        ViewerAction(self)
    }

    fn send(self, mut player: EntityWorldMut, is_by_viewer: bool) {
        player.trigger(|entity| ActionSent {
            entity,
            action: self,
            is_by_viewer,
        });
    }
}

impl EntityCommand for Action {
    type Out = ();

    fn apply(self, player: EntityWorldMut) {
        self.send(player, false);
    }
}

impl EntityCommand for ViewerAction {
    type Out = ();

    fn apply(self, player: EntityWorldMut) {
        self.0.send(player, true);
    }
}
