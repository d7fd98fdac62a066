//! The ways from scene to scene, as far as they can be told without playing.

use std::{collections::BTreeSet, sync::Arc};

use kinomat_format::{
    document::{Action, Contents, Diagnostic, Diagnostics, Ending, Project, Scene},
    time::MediaTime,
};

use crate::{parts::Span, playback::Media, script::Library};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    Start,
    /// Wherever playback is when a rule or a script of the whole project jumps.
    Anywhere,
    Scene(usize),
    End,
}

#[derive(Clone, PartialEq)]
pub struct FlowEdge {
    pub from: Stop,
    pub to: Stop,
    /// The option, condition or event that leads this way.
    pub label: String,
    /// Whether an action leads this way, rather than the scene's own ending or choice.
    pub is_jump: bool,
}

pub struct Flow {
    /// Their labels, or else their ids.
    pub scenes: Vec<String>,
    pub ways: Vec<FlowEdge>,
    /// The indices of the scenes that have no way in.
    pub unreachable: Vec<usize>,
    /// Of those that are reached, and have no way out.
    pub dead_ends: Vec<usize>,
}

pub struct FlowBuilder<'a> {
    pub project: &'a Project,
    pub spans: &'a [Span],
    pub main: &'a Arc<Media>,
    pub ways: Vec<FlowEdge>,
}

impl FlowBuilder<'_> {
    /// `jumps` are those of each scene, and last of the whole project.
    pub fn survey(mut self, contents: &Contents, jumps: &[Vec<Action>], library: &Library) -> Flow {
        let project = self.project;
        let first = match &project.first_scene {
            Some(id) => self.named(id),
            None if project.video.is_none() => Some(Stop::Scene(0)),
            None => Some(self.next_in(self.main, MediaTime::ZERO)),
        };
        self.add(Stop::Start, first, "", false);
        for (index, scene) in project.scenes.iter().enumerate() {
            self.add_scene(index, scene);
        }
        for (index, jumps) in jumps.iter().enumerate() {
            let scene = (index < project.scenes.len()).then_some(index);
            for jump in jumps {
                let label = cause_of(jump, scene, contents);
                for to in self.targets_of(jump, scene) {
                    self.add(
                        scene.map_or(Stop::Anywhere, Stop::Scene),
                        Some(to),
                        &label,
                        true,
                    );
                }
            }
        }
        for (index, scene) in project.scenes.iter().enumerate() {
            let to = Stop::Scene(index);
            if library.may_lead_to(&scene.id) && !self.ways.iter().any(|it| it.to == to) {
                self.add(Stop::Anywhere, Some(to), "script", true);
            }
        }
        let title = |it: &Scene| it.label.clone().unwrap_or_else(|| it.id.to_string());
        Flow {
            scenes: project.scenes.iter().map(title).collect(),
            ways: self.ways,
            unreachable: Vec::new(),
            dead_ends: Vec::new(),
        }
    }

    fn add(&mut self, from: Stop, to: Option<Stop>, label: &str, is_jump: bool) {
        let way = to.map(|to| FlowEdge {
            from,
            to,
            label: label.into(),
            is_jump,
        });
        self.ways.extend(way.filter(|way| !self.ways.contains(way)));
    }

    fn named(&self, id: &str) -> Option<Stop> {
        (self.project.scenes.iter().position(|it| *it.id == *id)).map(Stop::Scene)
    }

    fn next_in(&self, media: &Arc<Media>, time: MediaTime) -> Stop {
        Span::next_in(self.spans, media, time).map_or(Stop::End, Stop::Scene)
    }

    fn add_scene(&mut self, index: usize, scene: &Scene) {
        let options = scene.choice.iter().flat_map(|choice| &choice.options);
        for option in options.clone() {
            let to = option.go_to.as_ref().and_then(|id| self.named(id));
            let label = option.label.as_ref().unwrap_or(&option.id);
            self.add(Stop::Scene(index), to, label, false);
        }
        let is_always_chosen = options.clone().all(|it| it.go_to.is_some())
            && options.clone().any(|it| it.when.is_none());
        if !is_always_chosen {
            self.add_ending(index, &scene.then);
        }
    }

    fn add_ending(&mut self, index: usize, ending: &Ending) {
        let from = Stop::Scene(index);
        match ending {
            Ending::PlayOn => self.add(from, Some(self.after(index)), "", false),
            Ending::GoTo(id) => self.add(from, self.named(id), "", false),
            Ending::End => self.add(from, Some(Stop::End), "", false),
            Ending::Hold => {}
            Ending::First(branches) | Ending::Random(branches) => {
                let is_random = matches!(ending, Ending::Random(_));
                for branch in branches {
                    let otherwise = if is_random { "by chance" } else { "otherwise" };
                    let label = branch.when.as_deref().unwrap_or(otherwise);
                    self.add(from, self.named(&branch.go_to), label, false);
                    if branch.when.is_none() && !is_random {
                        break;
                    }
                }
                if branches.iter().all(|branch| branch.when.is_some()) {
                    self.add(from, Some(self.after(index)), "otherwise", false);
                }
            }
            Ending::Loop { times, until, then } => {
                self.add(from, Some(from), "loop", false);
                if times.is_some() || until.is_some() {
                    self.add_ending(index, then);
                }
            }
        }
    }

    fn after(&self, index: usize) -> Stop {
        Span::after(self.spans, self.project, index).map_or(Stop::End, Stop::Scene)
    }

    fn targets_of(&self, jump: &Action, scene: Option<usize>) -> Vec<Stop> {
        let count = self.spans.len();
        let scenes = match (jump, scene) {
            (Action::GoTo(id), _) if !id.contains("{{") => return Vec::from_iter(self.named(id)),
            (&Action::Seek(time), _) => {
                let media = scene.map_or(self.main, |scene| &self.spans[scene].media);
                return vec![self.next_in(media, media.estimate(time))];
            }
            (Action::NextScene, Some(scene)) => scene + 1..(scene + 2).min(count),
            (Action::PreviousScene, Some(scene)) => scene.saturating_sub(1)..scene,
            (Action::Back, _) => {
                let ways_in = (self.ways.iter()).filter(|it| Some(it.to) == scene.map(Stop::Scene));
                return ways_in
                    .map(|it| it.from)
                    .filter(|it| matches!(it, Stop::Scene(_)))
                    .collect();
            }
            _ => 0..count,
        };
        scenes.map(Stop::Scene).collect()
    }
}

/// What sets off the rule that holds a jump.
fn cause_of(jump: &Action, scene: Option<usize>, contents: &Contents) -> String {
    let mut written = (contents.actions.iter()).filter(|it| it.scene == scene);
    let near = written
        .find(|it| it.item.action == jump)
        .map(|it| it.item.near);
    match near {
        Some(near) => near.map(ToString::to_string).unwrap_or_default(),
        None => "script".into(),
    }
}

impl Flow {
    /// Warns of the scenes that have no way in, and of those that have no way out.
    pub(crate) fn warn(
        &mut self,
        project: &Project,
        has_go_back: bool,
        warnings: &mut Diagnostics,
    ) {
        let mut reached = BTreeSet::from([Stop::Start, Stop::Anywhere]);
        let mut pending = Vec::from_iter(reached.clone());
        while let Some(from) = pending.pop() {
            let onward = self.ways.iter().filter(|way| way.from == from);
            pending.extend(onward.map(|way| way.to).filter(|&to| reached.insert(to)));
        }
        for (index, scene) in project.scenes.iter().enumerate() {
            let (here, id) = (Stop::Scene(index), &scene.id);
            let leads_out =
                |way: &FlowEdge| [here, Stop::Anywhere].contains(&way.from) && way.to != here;
            let message = if !reached.contains(&here) {
                self.unreachable.push(index);
                format!("scene `{id}` is unreachable: no ending, option or rule leads to it")
            } else if !has_go_back && project.scenes.len() > 1 && !self.ways.iter().any(leads_out) {
                self.dead_ends.push(index);
                format!("scene `{id}` is a dead end: it leads nowhere and does not `End`")
            } else {
                continue;
            };
            warnings.push(Diagnostic::at(id, message));
        }
        self.warn_of_merging_branches(project, warnings);
    }

    /// Warns of a branch that plays on into another of the same fork, for want of an ending.
    fn warn_of_merging_branches(&self, project: &Project, warnings: &mut Diagnostics) {
        for (index, scene) in project.scenes.iter().enumerate() {
            let here = Stop::Scene(index);
            let mut onward = self.ways.iter().filter(|way| way.from == here);
            let (
                Ending::PlayOn,
                None,
                Some(&FlowEdge {
                    to: Stop::Scene(next),
                    ..
                }),
                None,
            ) = (&scene.then, &scene.choice, onward.next(), onward.next())
            else {
                continue;
            };
            let (id, sibling) = (&scene.id, &project.scenes[next].id);
            let forks_to_both = |fork: &&Scene| {
                let options = fork
                    .choice
                    .iter()
                    .flat_map(|it| &it.options)
                    .flat_map(|it| &it.go_to);
                let branches = Vec::from_iter(options.chain(fork.then.targets()).map(|it| &**it));
                [&**id, &**sibling]
                    .iter()
                    .all(|it| branches.contains(it) && **it != *fork.id)
            };
            if let Some(fork) = project.scenes.iter().find(forks_to_both) {
                let message = format!(
                    "scene `{id}` plays on into `{sibling}`, another branch of `{}`; give it \
                     `then: End` or a `then: GoTo(..)`",
                    fork.id
                );
                warnings.push(Diagnostic::at(id, message));
            }
        }
    }
}
