//! Puts the videos of branches in place of their stand-ins, once they have been opened.

use std::{collections::HashMap, sync::Arc};

use bevy_ecs::prelude::*;

use super::SourceSwitch;
use crate::{
    load::{LoadError, OpenedBranches},
    parts::{FromFile, Rule, Span},
    playback::{Playback, PlayerQuery, Unopened, events::ErrorKind},
    runtime::context::RuleContext,
};

impl SourceSwitch<'_> {
    pub(crate) fn follow_branches(&mut self) {
        let job = self.loader.branches.as_mut();
        let Some(outcome) = job.and_then(|it| it.take(false).transpose()) else {
            return;
        };
        self.loader.branches = None;
        let (kind, message) = match outcome {
            Ok(Ok(opened)) => {
                if let Some(mut context) = RuleContext::at_any_time(self.world, self.player) {
                    context.adopt(opened);
                }
                return;
            }
            Ok(Err(LoadError { kind, message })) => (kind, message),
            Err(cause) => (ErrorKind::Decode, cause),
        };
        let player = self.world.entity_mut(self.player);
        if let Ok(mut player) = player.into_components_mut::<PlayerQuery>() {
            player.fail_playback(kind, message);
        }
    }
}

impl RuleContext<'_> {
    fn adopt(&mut self, opened: OpenedBranches) {
        let loaded = self.loaded.clone();
        let spans = loaded.spans.complete.get_or_init(|| opened.spans);
        redirect_cuts(&loaded.spans.at_load, spans);
        let playback = self.own_mut::<Playback>();
        for (name, media) in opened.videos.open {
            if let Some(watched) = playback.videos.get_mut(&name) {
                watched.media = media;
            }
        }

        for (id, track) in opened.tracks {
            self.replace_part(self.parts().objects.get(&id), track);
        }
        for overlay in opened.overlays {
            self.replace_part(self.parts().overlays.get(overlay.id()), overlay);
        }
        // A rule need not have an id, so it is known by when it is due.
        let due = |rule: &Rule| Some((rule.scene?, rule.definition.at.as_ref()?.time));
        let cues = opened
            .rules
            .iter()
            .filter_map(|it| Some((due(it)?, it.cue)));
        let cues = HashMap::<_, _>::from_iter(cues);
        let rules = Vec::from_iter(self.parts().rules.entries().filter_map(|(_, part, rule)| {
            let mut rule = rule.clone();
            rule.cue = *cues.get(&due(&rule)?)?;
            Some((part, rule))
        }));
        for (part, rule) in rules {
            self.replace_part(Some(part), rule);
        }
    }

    /// The host may have despawned the part, or given its id to one of its own.
    fn replace_part(&mut self, part: Option<Entity>, component: impl Component) {
        let part = part.and_then(|it| self.world.get_entity_mut(it).ok());
        if let Some(mut part) = part.filter(|it| it.contains::<FromFile>()) {
            part.insert(component);
        }
    }
}

fn redirect_cuts(estimated: &[Span], exact: &[Span]) {
    let pairs = || estimated.iter().zip(exact);
    for (estimate, span) in pairs() {
        if let Some(stand_in) = Unopened::of(&estimate.media) {
            let starts = pairs()
                .filter(|(_, other)| Arc::ptr_eq(&other.media, &span.media))
                .map(|(estimate, span)| (estimate.opening().target, span.opening().target));
            stand_in.give_way_to(span.media.clone(), starts.collect());
        }
    }
}
