//! Begins a project afresh, without loading it again.

use bevy_ecs::{component::Mutable, prelude::*};
use bevy_utils::default;

use super::{context::RuleContext, rules::Scheduler};
use crate::{
    layout::Focus,
    parts::{
        ChoiceState, Instances, LayerState, Marks, Navigation, OnScreen, OverlayState, RuleState,
        SceneState, TimerState, TrackedObject,
    },
    playback::{Inbox, Item, SoundOutput, Transport, events::SceneReason},
};

impl RuleContext<'_> {
    pub(crate) fn restart(&mut self) {
        // Rules that heard of the old run's end would leave their marks on the new one.
        let inbox = self.own_mut::<Inbox>();
        inbox
            .items
            .retain(|(item, _)| matches!(item, Item::Action(_)));
        let were_rules_skipped = std::mem::replace(&mut inbox.are_rules_skipped, true);
        self.close_shown();
        self.reset_parts();
        self.own_mut::<Inbox>().are_rules_skipped = were_rules_skipped;

        *self.own_mut() = Navigation::restarting();
        let mut player = self.player_mut();
        player.seek(player.beginning(), true);
        player.playback.has_played = false;
        player.pause();
        player.play();
        self.start_timers();
        self.start_services();
    }

    /// Whether playback has yet to come to the first frame of a restart.
    pub(crate) fn is_restarting(&self) -> bool {
        self.own::<Navigation>().is_restarting && self.own::<Transport>().pending().is_some()
    }

    fn close_shown(&mut self) {
        self.announce_closing(SceneReason::Seek);
        *self.own_mut() = OnScreen::default();
        *self.own_mut() = Focus::default();
        *self.own_mut() = ChoiceState::default();
        self.own_mut::<SoundOutput>().stop_effects();
    }

    fn reset_parts(&mut self) {
        let loaded = self.loaded.clone();
        self.own_mut::<Scheduler>().cancel_delays();
        let plugins = self.own_mut::<Instances>();
        *plugins = Instances {
            restarts: plugins.restarts + 1,
            ..default()
        };
        let marks = self.own_mut::<Marks>();
        (marks.answers, marks.is_complete, marks.surveyed_at) = default();

        for timer in &loaded.project.timers {
            drop(self.run_timer(&timer.id, false));
        }
        self.reset_all::<TimerState>(loaded.timers.entities().collect());
        self.reset_all::<SceneState>(loaded.scenes.entities().collect());
        self.reset_all::<OverlayState>(self.parts().overlays.entities().collect());
        for rule in Vec::from_iter(self.parts().rules.entities()) {
            self.update(rule, |state: &mut RuleState| state.is_spent = false);
        }
        for (id, layer) in Vec::from_iter(
            self.parts()
                .layers
                .iter()
                .map(|(id, it)| (id.to_owned(), it)),
        ) {
            let was_active = self.is_active(layer);
            self.update(layer, |state: &mut LayerState| *state = default());
            self.announce_layer(&id, was_active, self.is_active(layer));
        }
        for object in Vec::from_iter(self.parts().objects.entities()) {
            self.update(object, |it: &mut TrackedObject| it.continue_from(None));
        }
        self.reset_variables();
    }

    fn reset_all<C: Component<Mutability = Mutable> + Default>(&mut self, parts: Vec<Entity>) {
        for part in parts {
            self.update(part, |state: &mut C| *state = default());
        }
    }
}
