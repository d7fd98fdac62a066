//! Takes an action from its asking to its `action:*` event: fills its templates, applies the
//! restrictions and the limits, and has it carried out.

mod carry_out;
mod effects;
mod without_source;

use bevy_ecs::prelude::*;
use kinomat_format::document::Action;

use self::carry_out::ActionTarget;
use super::context::RuleContext;
use crate::{
    input::Requests,
    playback::{
        Inbox, Origin, PendingEvent,
        events::{ActionFailed, Restricted},
    },
    script::{RunError, ScriptContext, weight},
};

pub use carry_out::finite_pair;
pub use without_source::{carry_out_on_list, is_leaving, load_next, wait_for_source};

impl RuleContext<'_> {
    /// Performs actions in order, and stops at the first that fails.
    pub(crate) fn perform_all(
        &mut self,
        actions: &[Action],
        context: &ScriptContext,
    ) -> Result<(), RunError> {
        actions
            .iter()
            .try_for_each(|action| self.perform(action, context).map(drop))
    }

    /// Returns whether the action was allowed.
    pub(crate) fn perform(
        &mut self,
        action: &Action,
        context: &ScriptContext,
    ) -> Result<bool, RunError> {
        let outcome = self.fill_action(action, context).and_then(|action| {
            if let Some(by) = self.restriction_on(&action) {
                self.raise(Restricted::with(action.name().into(), by));
                return Ok(false);
            }
            let mut arguments = action.arguments();
            self.spend(32 + arguments.values().map(weight).sum::<u64>())?;
            let mut target = ActionTarget {
                world: self.world,
                entity: self.player,
                loaded: Some(self.loaded.clone()),
            };
            target.carry_out(&action, context)?;
            // `analytics:track` is all the trace that tracking leaves, so that it can leave none.
            if matches!(*action, Action::Track(..)) {
                arguments.clear();
            }
            let origin = self.own::<Inbox>().cause.origin;
            note_request(self.world, self.player, &action, origin);
            let event = PendingEvent::action(action.name(), arguments);
            match *action {
                Action::SeekSilently(_) => self.own_mut::<Inbox>().tell_host(event),
                _ => self.raise(event),
            }
            Ok(true)
        });
        outcome.map_err(|mut error| {
            if !std::mem::replace(&mut error.is_announced, true) {
                self.raise(ActionFailed::with(
                    action.name().into(),
                    error.diagnostic.to_string(),
                ));
            }
            error
        })
    }
}

/// Lets a player's controls answer an action of the viewer's, such as by showing the new volume.
fn note_request(world: &mut World, player: Entity, action: &Action, origin: Origin) {
    if let Some(mut requests) = world
        .get_mut::<Requests>(player)
        .filter(|_| origin == Origin::Viewer)
    {
        requests.actions.push(action.clone());
    }
}
