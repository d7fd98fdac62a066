//! Finds the mistakes in a project that need neither its media nor its scripts to be found.

use std::collections::BTreeSet;

use super::{
    Action, Contents, Ending, Mistake, Mistakes, Place, Project, Rule, Scene, Signature, Sourced,
    Widget, Written, pattern_matches, quoted, unknown,
};

/// The names that the engine provides.
pub(crate) struct Known<'a> {
    pub events: &'a [&'a str],
}

impl Known<'_> {
    /// What is wrong with a pattern that no event can match.
    pub fn pattern_fault(&self, pattern: &str) -> Option<String> {
        let actions = Action::SIGNATURES
            .iter()
            .map(|it| format!("action:{}", it.name));
        let names: Vec<_> = self
            .events
            .iter()
            .map(|&name| name.into())
            .chain(actions)
            .collect();
        let fits =
            pattern.starts_with("custom:") || names.iter().any(|it| pattern_matches(pattern, it));
        (!fits).then(|| unknown("event", pattern, names))
    }
}

struct Names<'a> {
    kind: &'static str,
    all: BTreeSet<&'a str>,
}

impl<'a> Names<'a> {
    fn new(kind: &'static str, all: impl IntoIterator<Item = &'a str>) -> Self {
        let all = all.into_iter().collect();
        Self { kind, all }
    }

    fn unique(
        kind: &'static str,
        ids: impl IntoIterator<Item = &'a Sourced>,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut all = BTreeSet::new();
        for id in ids {
            if id.is_empty() {
                mistakes.push(Mistake::at(id, format!("this {kind}'s id is empty")));
            } else if !all.insert(&**id) {
                mistakes.push(Mistake::at(
                    id,
                    format!("another {kind} already has the id `{id}`"),
                ));
            }
        }
        Self { kind, all }
    }

    fn or(&self, kind: &'static str, other: &Self) -> Self {
        Self::new(kind, self.all.union(&other.all).copied())
    }

    fn fault(&self, name: &str) -> Option<String> {
        let found = self.all.contains(name) || name.contains("{{");
        (!found).then(|| unknown(self.kind, name, &self.all))
    }

    fn require(&self, name: &Sourced, mistakes: &mut Mistakes) {
        if let Some(fault) = self.fault(name) {
            mistakes.push(Mistake::at(name, fault));
        }
    }
}

/// The names that a project defines.
pub(crate) struct Checker<'a> {
    written: &'a Written,
    known: &'a Known<'a>,
    variables: Names<'a>,
    /// With the computed ones.
    all_variables: Names<'a>,
    timers: Names<'a>,
    objects: Names<'a>,
    groups: Names<'a>,
    objects_and_groups: Names<'a>,
    layers: Names<'a>,
    overlays: Names<'a>,
    scenes: Names<'a>,
    dialogs: Names<'a>,
    options: Names<'a>,
}

pub(crate) fn check<'a>(
    project: &'a Project,
    contents: &Contents<'a>,
    known: &'a Known,
    mistakes: &mut Mistakes,
) -> Checker<'a> {
    let objects = Names::unique(
        "object",
        contents.objects.iter().map(|it| &it.item.id),
        mistakes,
    );
    let mut groups = Names::unique("group", project.groups.iter().map(|it| &it.id), mistakes);
    let memberships = contents.objects.iter().flat_map(|it| &it.item.groups);
    groups.all.extend(memberships.map(String::as_str));
    Names::unique(
        "rule",
        contents.rules.iter().flat_map(|it| &it.item.rule.id),
        mistakes,
    );
    Names::unique(
        "service",
        project.services.iter().map(|it| &it.id),
        mistakes,
    );
    let choices = project.scenes.iter().flat_map(|scene| &scene.choice);
    let checker = Checker {
        written: &project.written,
        known,
        variables: Names::new("variable", project.variables.keys().map(String::as_str)),
        all_variables: Names::new(
            "variable",
            (project.variables.keys().chain(project.computed.keys())).map(String::as_str),
        ),
        timers: Names::unique("timer", project.timers.iter().map(|it| &it.id), mistakes),
        objects_and_groups: objects.or("object or group", &groups),
        objects,
        groups,
        layers: Names::unique(
            "layer",
            contents.layers.iter().map(|it| &it.item.id),
            mistakes,
        ),
        overlays: Names::unique(
            "overlay",
            contents.overlays.iter().map(|it| &it.item.id),
            mistakes,
        ),
        scenes: Names::unique("scene", project.scenes.iter().map(|it| &it.id), mistakes),
        dialogs: Names::unique("dialog", project.dialogs.iter().map(|it| &it.id), mistakes),
        options: Names::new(
            "option",
            choices.flat_map(|it| &it.options).map(|it| &*it.id),
        ),
    };

    checker.check_project(project, mistakes);
    checker.check_pictures(project, contents, mistakes);
    for scene in &project.scenes {
        checker.check_scene(project, scene, mistakes);
    }
    for rule in &contents.rules {
        checker.check_rule(rule.item.rule, mistakes);
    }
    for written in contents.actions.iter().map(|it| &it.item) {
        if let Some(message) = checker.action_fault(written.action) {
            let name = quoted(&message).next().unwrap_or_default();
            let words = [written.action.signature().variant, name];
            mistakes.push(project.written.mistake(written.near, &words, &message));
        }
    }
    checker
}

fn size_fault(size: Option<(f32, f32)>) -> Option<&'static str> {
    let fits = |side: f32| (1.0..=16_384.0).contains(&side);
    (size.is_some_and(|(width, height)| !fits(width) || !fits(height)))
        .then_some("`size` must be from 1 to 16384 pixels a side")
}

impl Checker<'_> {
    fn check_project(&self, project: &Project, mistakes: &mut Mistakes) {
        let mut fault_at = |words: &[&str], message: String| {
            mistakes.push(self.written.mistake(None, words, message));
        };
        if let Some(fault) = size_fault(project.size) {
            fault_at(&["size"], fault.into());
        }
        let is_main = |source: &super::VideoSource| Some(&source.file) == project.video.as_ref();
        if !project.sources.is_empty() && !project.sources.iter().any(is_main) {
            fault_at(
                &["video"],
                "`sources` takes the place of `video`; leave this out".into(),
            );
        }
        if project.video.is_none() && project.scenes.is_empty() {
            fault_at(
                &["version"],
                "there is nothing to play; name a `video`".into(),
            );
        }
        for (id, limits) in &project.limits {
            if let Some(fault) = self.variables.fault(id) {
                fault_at(&["limits", id], format!("in `limits`, {fault}"));
            }
            if (limits.min.zip(limits.max)).is_some_and(|(min, max)| min > max) {
                let message = format!("the `min` of `{id}` is above its `max`");
                fault_at(&["limits", id], message);
            } else if let Some(value) = project.variables.get(id).filter(|it| !limits.hold(it)) {
                let message = format!("`{id}` starts as {value}, which its `limits` do not allow");
                fault_at(&["variables", id], message);
            }
        }
        for name in (project.restrictions.blocked.iter()).filter(|it| Signature::find(it).is_none())
        {
            let fault = unknown(
                "action",
                name,
                Action::SIGNATURES.iter().map(|it| it.variant),
            );
            fault_at(&["blocked", name], format!("in `blocked`, {fault}"));
        }
        for (id, expression) in &project.computed {
            if project.variables.contains_key(id) {
                mistakes.push(Mistake::at(
                    expression,
                    format!("`{id}` is already a variable"),
                ));
            }
        }
        for timer in &project.timers {
            let sound = |seconds: f64| (0.0..1e9).contains(&seconds);
            if !sound(timer.from) || !timer.to.is_none_or(sound) || timer.to == Some(timer.from) {
                let message = "`from` and `to` must be two different numbers of seconds, from 0 up";
                mistakes.push(Mistake::at(&timer.id, message));
            }
        }
        for variable in project.dialogs.iter().flat_map(|dialog| &dialog.variable) {
            self.variables.require(variable, mistakes);
        }
        if let Some(scene) = &project.first_scene {
            self.scenes.require(scene, mistakes);
        }
    }

    fn check_pictures(&self, project: &Project, contents: &Contents, mistakes: &mut Mistakes) {
        for object in contents.objects.iter().map(|it| it.item) {
            if let Some((at, fault)) = object
                .track
                .iter()
                .find_map(|key| Some((key.at, key.fault()?)))
            {
                mistakes.push(Mistake::at(&object.id, format!("the key at {at} {fault}")));
            }
        }
        for overlay in contents.overlays.iter().map(|it| it.item) {
            overlay
                .scenes
                .iter()
                .for_each(|scene| self.scenes.require(scene, mistakes));
            match &overlay.place {
                Place::Pin(_)
                    if !matches!(overlay.content, Widget::Image(..) | Widget::Video(..)) =>
                {
                    mistakes.push(Mistake::at(
                        &overlay.id,
                        "only an Image or a Video can be pinned",
                    ));
                }
                Place::Object(object, _) | Place::Pin(object) => {
                    self.objects.require(object, mistakes)
                }
                Place::Group(group, _) => self.groups.require(group, mistakes),
                Place::Rect(.., width, height) if *width < 0.0 || *height < 0.0 => {
                    mistakes.push(Mistake::at(
                        &overlay.id,
                        "a Rect is (x, y, width, height), and its size cannot be negative",
                    ));
                }
                Place::Rect(..) | Place::Anchor(_) => {}
            }
        }
        let fonts = Names::new("font", project.fonts.keys().map(String::as_str));
        for widget in &contents.widgets {
            if let Widget::Input(variable, _) = widget {
                self.variables.require(variable, mistakes);
            }
            if let Some(font) = widget.style().and_then(|style| style.font.as_ref())
                && let Some(fault) = fonts.fault(font)
            {
                let message = format!("in `fonts`, {fault}");
                mistakes.push(self.written.mistake(None, &["font", font], message));
            }
        }
    }

    fn check_scene(&self, project: &Project, scene: &Scene, mistakes: &mut Mistakes) {
        let mut faults = Vec::from_iter(size_fault(scene.size));
        if scene.video.is_none() && project.video.is_none() {
            faults.push("neither this scene nor the project names a `video`");
        }
        if let Ending::Random(branches) = &scene.then
            && !branches
                .iter()
                .flat_map(|it| it.weight)
                .all(|it| it.is_finite() && it >= 0.0)
        {
            faults.push("a `weight` must be a number from 0 up");
        }
        if scene
            .choice
            .as_ref()
            .is_some_and(|choice| choice.options.is_empty())
        {
            faults.push("its choice has no options");
        }
        faults
            .into_iter()
            .for_each(|fault| mistakes.push(Mistake::at(&scene.id, fault)));

        scene
            .then
            .targets()
            .into_iter()
            .for_each(|it| self.scenes.require(it, mistakes));
        if let Some(choice) = &scene.choice {
            let options = Names::unique("option", choice.options.iter().map(|it| &it.id), mistakes);
            choice
                .default
                .iter()
                .for_each(|it| options.require(it, mistakes));
            for target in choice.options.iter().flat_map(|option| &option.go_to) {
                self.scenes.require(target, mistakes);
            }
        }
    }

    fn check_rule(&self, rule: &Rule, mistakes: &mut Mistakes) {
        let causes = [rule.on.is_some(), rule.key.is_some(), rule.at.is_some()];
        if causes.iter().filter(|&&given| given).count() != 1 {
            let near = rule.source().or(rule.id.as_ref()).or(rule.target.as_ref());
            mistakes.push(Mistake {
                position: near.and_then(|it| it.position.clone()),
                message: "a rule needs exactly one of `on`, `key` and `at`".into(),
            });
        }
        let Some(on) = &rule.on else { return };
        if let Some(fault) = self.known.pattern_fault(on) {
            mistakes.push(Mistake::at(on, fault));
        }
        let subjects = match on.split(':').next() {
            Some("object") => &self.objects_and_groups,
            Some("scene") => &self.scenes,
            Some("layer") => &self.layers,
            Some("timer") => &self.timers,
            Some("variable") => &self.all_variables,
            // Other events can be about things that are only named while playing.
            _ => return,
        };
        rule.target
            .iter()
            .for_each(|target| subjects.require(target, mistakes));
    }

    /// What is wrong with the name that an action is about.
    pub fn action_fault(&self, action: &Action) -> Option<String> {
        use Action::*;
        match action {
            Set(id, _)
            | Add(id, _)
            | Toggle(id)
            | Reset(id)
            | AddItem(id, _)
            | RemoveItem(id, _)
            | ClearItems(id) => self.variables.fault(id),
            Alert(_, options) | Confirm(_, options) | Prompt(_, options) => {
                self.variables.fault(options.variable.as_ref()?)
            }
            StartTimer(id) | PauseTimer(id) | ResetTimer(id) => self.timers.fault(id),
            ShowOverlay(id)
            | HideOverlay(id)
            | ToggleOverlay(id)
            | MoveOverlay(id, ..)
            | ResizeOverlay(id, ..)
            | ResetOverlay(id) => self.overlays.fault(id),
            ActivateLayer(id) | DeactivateLayer(id) | ToggleLayer(id) => self.layers.fault(id),
            ShowTracking(id, _) | HideTracking(id) if id == "*" => None,
            ShowObject(id) | HideObject(id) | ShowTracking(id, _) | HideTracking(id) => {
                self.objects_and_groups.fault(id)
            }
            ShowDisplay(id, _) => self
                .objects
                .or("object or overlay", &self.overlays)
                .fault(id),
            ShowDialog(id) => self.dialogs.fault(id),
            GoTo(id) => self.scenes.fault(id),
            Choose(id) => self.options.fault(id),
            Load(_) => Some("only the host or the viewer can `Load` another source".into()),
            _ => None,
        }
    }
}
