//! Works out where playback may go next, so that those places are decoded before they are needed.

use kinomat_format::document::Action;

use super::{context::RuleContext, scenes::Outcome};
use crate::{
    parts::Navigation,
    playback::{AfterBoundary, Destination, Transport},
};

/// How many jumps of a scene, and of the project, are considered for decoding ahead.
const MOST_JUMPS: usize = 32;

impl RuleContext<'_> {
    pub(crate) fn update_prefetch_targets(&mut self) {
        let loaded = self.loaded.clone();
        let navigation = self.own::<Navigation>();
        let (active, is_leaving) = (navigation.active, navigation.is_leaving);
        let opening = |scene: usize| loaded.spans[scene].opening();

        let mut foreseen = Vec::new();
        let mut onward = AfterBoundary::PlayOn;
        if let Some(scene) = active {
            let outcome = self.outcome_of(scene);
            let player = self.player_mut();
            onward = match outcome {
                Outcome::PlayOn => AfterBoundary::PlayOn,
                Outcome::Go(scene, _) => AfterBoundary::Jump(opening(scene)),
                Outcome::Repeat(_) => AfterBoundary::Jump(opening(scene)),
                Outcome::End => player
                    .after_end()
                    .map_or(AfterBoundary::Stop, AfterBoundary::Jump),
                Outcome::Hold => AfterBoundary::Stop,
            };
            let written = &loaded.project.scenes[scene];
            let options = written.choice.iter().flat_map(|choice| &choice.options);
            let targets = options
                .flat_map(|option| &option.go_to)
                .chain(written.then.targets());
            foreseen.extend(
                targets
                    .filter_map(|id| loaded.scenes.index_of(id).ok())
                    .map(opening),
            );
        }
        let own_jumps = active.map(|scene| &loaded.jumps[scene]);
        for jump in own_jumps
            .into_iter()
            .chain(loaded.jumps.last())
            .flat_map(|jumps| jumps.iter().take(MOST_JUMPS))
        {
            let place: Option<Destination> = match jump {
                Action::Seek(_) => self.seek_destination(jump),
                _ => self.scene_meant_by(jump).ok().map(opening),
            };
            foreseen.extend(place);
        }

        let transport = self.own_mut::<Transport>();
        transport.boundary.stop = active
            .filter(|_| !is_leaving)
            .map(|scene| loaded.spans[scene].time.end);
        (transport.boundary.onward, transport.prefetch.targets) = (onward, foreseen);
    }
}
