//! Places objects between frames, when an action or the host has changed them.

use bevy_ecs::prelude::*;

use super::context::RuleContext;
use crate::parts::{CurrentFrame, OnScreen, Track, TrackedObject};

impl RuleContext<'_> {
    /// Hides or shows an object, or each member of a group.
    pub(crate) fn set_hidden(&mut self, id: &str, hidden: bool) -> Result<(), String> {
        for entity in self.parts().objects_named(id)? {
            self.update(entity, |object: &mut TrackedObject| {
                object.hidden_by_action = Some(hidden)
            });
            self.place_object(entity);
        }
        Ok(())
    }

    /// Puts an object where its track has it on the frame that is on screen.
    pub(crate) fn place_object(&mut self, entity: Entity) {
        let (Some(slot), Some(mut object)) = (
            self.parts().objects.slot_of(entity),
            self.world.get::<TrackedObject>(entity).cloned(),
        ) else {
            return;
        };
        let frame = self.own::<CurrentFrame>();
        let track = self.world.get::<Track>(entity).filter(|_| frame.is_known());
        let place = track
            .and_then(|track| track.place(track.key_for(&object, frame, self.own())?, frame.time));
        self.own_mut::<OnScreen>()
            .set(slot, entity, place.is_some());
        object.move_to(place, self.own_mut());
        self.update(entity, |it| *it = object);
    }
}
