//! Works out where playback may go next, so that those places are decoded before they are needed.

use super::{
    scenes::{Outcome, Story},
    stage::Stage,
};
use crate::{
    document::{Action, Contents, Project, strings_in},
    playback::{Destination, Onward, Transport},
};

/// Of the jumps of a scene, and of the project's. Only the first few places are decoded ahead.
const MOST_JUMPS: usize = 32;

/// The jumps in the rules and plugins of each scene; last, those of the whole project.
pub(super) fn reaches(project: &Project, contents: &Contents) -> Vec<Vec<Action>> {
    let mut reaches = vec![Vec::new(); project.scenes.len() + 1];
    let mut add = |scene: Option<usize>, jump: Action| {
        let list = &mut reaches[scene.unwrap_or(project.scenes.len())];
        if !list.contains(&jump) {
            list.push(jump);
        }
    };
    let scene_ids = || project.scenes.iter().map(|scene| &*scene.id);
    for written in &contents.actions {
        match written.item.action {
            jump @ (Action::GoTo(_) | Action::NextScene | Action::PreviousScene | Action::Back) => {
                add(written.scene, jump.clone());
            }
            Action::Seek(time) | Action::SeekSilently(time) => {
                add(written.scene, Action::Seek(*time))
            }
            // A script that names a scene may well go there.
            Action::Script(code) => {
                for id in scene_ids().filter(|id| code.0.contains(&format!("\"{id}\""))) {
                    add(written.scene, Action::GoTo(id.into()));
                }
            }
            _ => {}
        }
    }
    for plugin in &contents.plugins {
        let settings = strings_in(plugin.item.1.values());
        for id in scene_ids().filter(|id| settings.contains(id)) {
            add(plugin.scene, Action::GoTo(id.into()));
        }
    }
    reaches
}

impl Stage<'_> {
    pub(super) fn foresee(&mut self) {
        let production = self.production.clone();
        let story = self.own::<Story>();
        let (active, is_leaving) = (story.active, story.is_leaving);
        let opening = |scene: usize| production.spans[scene].opening();

        let mut foreseen = Vec::new();
        let mut onward = Onward::PlayOn;
        if let Some(scene) = active {
            let outcome = self.outcome_of(scene);
            let deck = self.deck();
            onward = match outcome {
                Outcome::PlayOn => Onward::PlayOn,
                Outcome::Go(scene, _) => Onward::Jump(opening(scene)),
                Outcome::Repeat(_) => Onward::Jump(opening(scene)),
                Outcome::End => deck.after_end().map_or(Onward::Stop, Onward::Jump),
                Outcome::Hold => Onward::Stop,
            };
            let written = &production.project.scenes[scene];
            let options = written.choice.iter().flat_map(|choice| &choice.options);
            let targets = options
                .flat_map(|option| &option.go_to)
                .chain(written.then.targets());
            foreseen.extend(
                targets
                    .filter_map(|id| production.scenes.index_of(id).ok())
                    .map(opening),
            );
        }
        let own_jumps = active.map(|scene| &production.jumps[scene]);
        for jump in own_jumps
            .into_iter()
            .chain(production.jumps.last())
            .flat_map(|jumps| jumps.iter().take(MOST_JUMPS))
        {
            let place: Option<Destination> = match jump {
                Action::Seek(_) => self.seek_destination(jump),
                _ => self.scene_meant_by(jump).ok().map(opening),
            };
            foreseen.extend(place);
        }

        let transport = self.own_mut::<Transport>();
        transport.stop = active
            .filter(|_| !is_leaving)
            .map(|scene| production.spans[scene].time.end);
        (transport.onward, transport.foreseen) = (onward, foreseen);
    }
}
