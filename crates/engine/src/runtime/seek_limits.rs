//! Keeps a viewer from seeking past what they must answer, or into a branch that is not on offer.
//!
//! None of this applies to rules or to the host.

use std::{collections::BTreeSet, sync::Arc};

use bevy_utils::default;
use kinomat_format::{
    document::{Action, ChoiceOption, Ending},
    time::MediaTime,
};

use super::{context::RuleContext, scenes::Outcome};
use crate::{
    parts::{ChoiceState, Dialogs, Instances, Marks, Navigation, Span},
    playback::{Destination, Media, Playback, Status},
    script::InstanceKey,
};

/// A time in a scene, or else in the main video.
type SceneTime = (Option<usize>, MediaTime);

impl RuleContext<'_> {
    /// Whether a dialog, a required question or the film's branches rule out a viewer's action.
    pub(crate) fn is_held_back(&mut self, action: &Action) -> bool {
        let shown_in = |kind: &dyn Fn(&str) -> bool| {
            let is_shown = |key: &InstanceKey| {
                self.own::<Instances>()
                    .live
                    .get(key)
                    .is_some_and(|it| it.is_shown && !it.has_failed)
            };
            self.own::<Marks>()
                .owed()
                .any(|key| kind(key.kind) && is_shown(key))
        };
        let (is_asked, is_asked_in_dialog) =
            (shown_in(&|_| true), shown_in(&|kind| kind == "dialog"));
        let has_dialog = self.own::<Dialogs>().is_open();
        match action {
            Action::CloseDialog(_) => is_asked_in_dialog,
            Action::Play | Action::TogglePlay => {
                is_asked && !has_dialog && self.own::<Playback>().status != Status::Playing
            }
            Action::GoTo(_) | Action::NextScene => is_asked,
            &Action::SetRange(start, _) => {
                let to = Destination::at(&self.loaded.main, start);
                is_asked
                    || self.is_locked(&to)
                    || self.stop_at_required(to.clone()).time() < to.time()
            }
            _ => self.seek_destination(action).is_some_and(|to| {
                let is_forward = to.time() > self.own::<Playback>().time;
                has_dialog || is_asked && is_forward || self.is_locked(&to)
            }),
        }
    }

    /// Ends a viewer's seek early, at the first required question or choice that it would pass.
    pub(crate) fn stop_at_required(&mut self, to: Destination) -> Destination {
        let open = self.open_scenes();
        let (playback, loaded) = (self.own::<Playback>(), &self.loaded);
        if !playback
            .media
            .as_ref()
            .is_some_and(|it| Arc::ptr_eq(it, &to.media))
        {
            return to;
        }
        let questions = self
            .own::<Marks>()
            .owed()
            .flat_map(|key| self.times_of_question(key));
        let scenes = loaded
            .project
            .scenes
            .iter()
            .zip(loaded.spans.iter())
            .enumerate();
        let choices =
            scenes.filter(|(_, (scene, _))| scene.choice.as_ref().is_some_and(|it| it.required));
        let choices = choices.map(|(index, (_, span))| (Some(index), span.choice.start));
        let passed = questions.chain(choices).filter(|&(scene, time)| {
            let media = scene
                .and_then(|it| loaded.spans.get(it))
                .map_or(&loaded.main, |it| &it.media);
            Arc::ptr_eq(media, &to.media) && playback.time < time && time < to.time()
        });
        // A question in a branch that the viewer is not taking does not stand in their way.
        let on_the_way = passed.filter(|&(_, time)| {
            let scenes = self.scenes_at(&to.media, time);
            scenes.is_empty() || !scenes.is_disjoint(&open)
        });
        match on_the_way.map(|(_, time)| time).min() {
            Some(time) => Destination::starting_from(&to.media, time),
            None => to,
        }
    }

    /// The questions that have not been shown, and come up only in scenes that are not on offer.
    pub(crate) fn questions_in_other_branches(&mut self) -> Vec<InstanceKey> {
        let open = self.open_scenes();
        let is_closed = |&(scene, time): &SceneTime| match scene {
            Some(scene) => !open.contains(&scene),
            None => {
                let scenes = self.scenes_at(&self.loaded.main, time);
                !scenes.is_empty() && scenes.is_disjoint(&open)
            }
        };
        let is_bypassed = |key: &&InstanceKey| {
            let times = self.times_of_question(key);
            !times.is_empty()
                && times.iter().all(is_closed)
                && !self.own::<Instances>().live.contains_key(key)
        };
        let keys = self.own::<Marks>().questions.iter().map(|(key, _)| key);
        keys.filter(is_bypassed).cloned().collect()
    }

    /// When a question comes up, as far as that can be told without playing.
    fn times_of_question(&self, key: &InstanceKey) -> Vec<SceneTime> {
        let span = |scene: usize| {
            self.loaded
                .spans
                .get(scene)
                .map(|it| it.time.start..it.time.end.min(it.media.duration()))
        };
        let start_of = |scene: usize| Some((Some(scene), span(scene)?.start));
        let frame_of = |scene: usize| self.loaded.spans[scene].media.frame_duration();
        let mut times = Vec::new();
        let overlay = self
            .parts()
            .overlays
            .get(&key.holder)
            .and_then(|it| self.parts().overlays.data(it));
        if let Some(overlay) = overlay
            .map(|it| &it.overlay)
            .filter(|it| key.kind == "overlay" && !it.definition.hidden)
        {
            let scenes = overlay
                .definition
                .scenes
                .iter()
                .filter_map(|id| self.loaded.scenes.slot_named(id));
            match &overlay.during {
                Some(during) => times.push((overlay.scene, during.start)),
                None => times.extend(scenes.chain(overlay.scene).filter_map(start_of)),
            }
        }
        for (.., rule) in self
            .parts()
            .rules
            .entries()
            .filter(|(.., it)| it.definition.all_actions().any(|it| opens(it, &key.holder)))
        {
            let target = rule
                .definition
                .target
                .as_ref()
                .and_then(|id| self.loaded.scenes.slot_named(id));
            let scene = target.or(rule.scene);
            times.extend(match (rule.cue, rule.definition.on.as_deref(), scene) {
                (Some(time), ..) => Some((rule.scene, time)),
                (_, Some("scene:enter"), Some(scene)) => start_of(scene),
                // These are raised only by playing, so the seek ends on the frame before them.
                (_, Some("scene:start"), Some(scene)) => {
                    span(scene).map(|it| (Some(scene), it.start - frame_of(scene)))
                }
                (_, Some("scene:end"), Some(scene)) => {
                    span(scene).map(|it| (Some(scene), it.end - frame_of(scene)))
                }
                _ => None,
            });
        }
        times
    }

    /// Whether a place lies in a scene that the viewer has not been in, and cannot come to from
    /// here by playing on or by an option that is on offer.
    fn is_locked(&mut self, to: &Destination) -> bool {
        let (loaded, time) = (self.loaded.clone(), to.time());
        let active = self.own::<Navigation>().active;
        let must_choose = loaded.choice(self.own()).is_some_and(|(_, it)| it.required)
            && self.own::<ChoiceState>().made.is_none();
        if must_choose && active.is_some_and(|it| time >= loaded.spans[it].time.end) {
            return true;
        }
        let scenes = self.scenes_at(&to.media, time);
        !scenes.is_empty() && self.open_scenes().is_disjoint(&scenes)
    }

    /// The scenes that hold a time. Between scenes, the one that playback comes to next, and after
    /// them all, the last.
    fn scenes_at(&self, media: &Arc<Media>, time: MediaTime) -> BTreeSet<usize> {
        let spans = || {
            self.loaded
                .spans
                .iter()
                .enumerate()
                .filter(|(_, it)| Arc::ptr_eq(&it.media, media))
        };
        let holding = BTreeSet::from_iter(
            spans()
                .filter(|(_, it)| it.time.contains(&time))
                .map(|it| it.0),
        );
        let last = || spans().max_by_key(|(_, it)| it.time.end).map(|it| it.0);
        match holding.is_empty() {
            true => {
                BTreeSet::from_iter(Span::next_in(&self.loaded.spans, media, time).or_else(last))
            }
            false => holding,
        }
    }

    fn open_scenes(&mut self) -> BTreeSet<usize> {
        let first = self
            .loaded
            .first_scene
            .or_else(|| Span::next_in(&self.loaded.spans, &self.loaded.main, MediaTime::ZERO));
        let mut open =
            BTreeSet::from_iter(self.own::<Navigation>().path.iter().copied().chain(first));
        let mut pending = Vec::from_iter(open.clone());
        while let Some(scene) = pending.pop() {
            pending.extend(
                self.ways_on(scene)
                    .into_iter()
                    .filter(|&it| open.insert(it)),
            );
        }
        open
    }

    /// The scenes that a viewer may go on to from one, as things stand.
    fn ways_on(&mut self, scene: usize) -> Vec<usize> {
        let loaded = self.loaded.clone();
        let written = &loaded.project.scenes[scene];
        let navigation = self.own::<Navigation>();
        let (is_active, was_visited) = (
            navigation.active == Some(scene),
            navigation.path.contains(&scene),
        );
        let mut options: Vec<&ChoiceOption> = Vec::new();
        let mut follows_ending = true;
        if let Some(choice) = &written.choice {
            let possible = Vec::from_iter(
                choice
                    .options
                    .iter()
                    .filter(|it| self.holds(it.when.as_ref(), &default())),
            );
            let state = self.own::<ChoiceState>();
            let is_default = |it: &&ChoiceOption| choice.default.as_deref() == Some(&it.id);
            options = match state.made.filter(|_| is_active) {
                Some(made) => vec![&choice.options[made]],
                None if choice.required => possible
                    .iter()
                    .copied()
                    .filter(|it| it.go_to.is_none() && !is_active)
                    .collect(),
                None if is_active && state.is_open() => possible.clone(),
                // Options that lead nowhere else, and a default that playback would take by itself.
                None => possible
                    .iter()
                    .copied()
                    .filter(|it| {
                        it.go_to.is_none() || is_default(it) && (is_active || !was_visited)
                    })
                    .collect(),
            };
            follows_ending = possible.is_empty() || options.iter().any(|it| it.go_to.is_none());
        }
        let mut ways = Vec::from_iter(
            options
                .iter()
                .filter_map(|it| loaded.scenes.slot_named(it.go_to.as_ref()?)),
        );
        ways.extend(
            follows_ending
                .then(|| self.way_of_ending(scene, &written.then, is_active))
                .flatten(),
        );
        ways
    }

    fn way_of_ending(&mut self, scene: usize, ending: &Ending, is_active: bool) -> Option<usize> {
        match ending {
            Ending::Loop {
                times: None,
                until: None,
                ..
            } => return None,
            Ending::Loop { then, .. } => return self.way_of_ending(scene, then, is_active),
            // Only the active scene's number has been drawn.
            Ending::Random(_) if !is_active => return None,
            _ => {}
        }
        match self.outcome_of_ending(ending) {
            Outcome::Go(next, _) => Some(next),
            Outcome::PlayOn => Span::after(&self.loaded.spans, &self.loaded.project, scene),
            Outcome::Repeat(_) | Outcome::Hold | Outcome::End => None,
        }
    }
}

/// Whether an action may show the dialog or the overlay with this id.
fn opens(action: &Action, id: &str) -> bool {
    match action {
        Action::ShowDialog(shown) | Action::ShowOverlay(shown) => shown == id,
        Action::Script(code) => code.0.contains(&format!("\"{id}\"")),
        _ => false,
    }
}
