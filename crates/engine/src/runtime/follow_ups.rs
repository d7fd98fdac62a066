//! Runs the input systems, and between their turns does what needs a script.

use bevy_ecs::prelude::*;
use kinomat_format::document::Action;

use super::context::RuleContext;
use crate::{
    input::{FollowUp, Inputs, collect_inputs, handle_inputs, hover_event, refresh_hover},
    layout::{Pointer, TargetId},
    playback::{Cause, Inbox, events::ActionFailed},
    script::Mode,
};

pub fn answer_inputs(world: &mut World, players: &mut QueryState<(Entity, &mut Inputs)>) -> Result {
    world.run_system_cached(collect_inputs)?;
    while world.run_system_cached(handle_inputs)? {
        follow_up_all(world, players);
    }
    if world.run_system_cached(refresh_hover)? {
        follow_up_all(world, players);
    }
    Ok(())
}

fn follow_up_all(world: &mut World, players: &mut QueryState<(Entity, &mut Inputs)>) {
    let all = players
        .iter_mut(world)
        .map(|(player, mut inputs)| (player, std::mem::take(&mut inputs.follow_ups)));
    for (player, follow_ups) in Vec::from_iter(all) {
        let Some(mut runtime) = RuleContext::of(world, player) else {
            continue;
        };
        for (follow_up, cause) in follow_ups {
            runtime.own_mut::<Inbox>().cause = cause;
            runtime.follow_up(follow_up);
            runtime.own_mut::<Inbox>().cause = Cause::default();
        }
    }
}

impl RuleContext<'_> {
    fn follow_up(&mut self, follow_up: FollowUp) {
        match follow_up {
            FollowUp::ClickPlugin(plugin, id) => {
                drop(self.call_plugin(&plugin, "on_click", vec![id.into()], Mode::Act))
            }
            FollowUp::OpenPopup(subject, trigger) => _ = self.open_popup(subject, trigger),
            FollowUp::SetVariable(id, value) => {
                if let Err(message) = self.set_variable(&id, value) {
                    self.raise(ActionFailed::with("set".into(), message));
                }
            }
            FollowUp::Answer(result) => {
                let inbox = self.own_mut::<Inbox>();
                inbox.send(
                    Action::CloseDialog(result),
                    Cause {
                        is_answer: true,
                        ..inbox.cause
                    },
                );
            }
        }
    }

    /// Takes the pointer off whatever it is over, because that is going away.
    pub(crate) fn end_hover(&mut self) {
        let pointer = self.own_mut::<Pointer>();
        let point = pointer.position.unwrap_or_default();
        let Some(TargetId { owner, .. }) = pointer.hovered.take() else {
            return;
        };
        let object = owner.object().and_then(|it| self.object(it));
        if let Some(event) = hover_event(self.parts(), owner, object, point, false) {
            self.raise(event);
        }
    }
}
