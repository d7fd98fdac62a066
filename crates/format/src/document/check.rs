//! Finds the errors in a project that need neither its media nor its scripts to be found.

use std::collections::BTreeSet;

use super::{
    Action, Contents, Diagnostic, Diagnostics, Ending, Place, Project, Reference, Rule, Scene,
    Signature, Sourced, Widget, Written, pattern_matches, unknown,
};

/// The names that the engine provides.
pub struct Known<'a> {
    pub events: &'a [&'a str],
    /// Which names cannot be checked, because not all definitions are at hand.
    pub unchecked: Unchecked,
}

/// The names that a check takes on trust.
#[derive(Clone, Copy, PartialEq)]
pub enum Unchecked {
    Nothing,
    /// Those of objects and groups, which may be defined in a track file that could not be read.
    Objects,
    /// All of them, as for a part that is checked apart from its project.
    Everything,
}

impl Known<'_> {
    /// What is wrong with a pattern that no event can match.
    pub fn check_pattern(&self, pattern: &str) -> Option<String> {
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
    /// Whether there may be further names, so that none counts as unknown.
    is_incomplete: bool,
}

impl<'a> Names<'a> {
    fn new(kind: &'static str, all: impl IntoIterator<Item = &'a str>) -> Self {
        let all = all.into_iter().collect();
        Self {
            kind,
            all,
            is_incomplete: false,
        }
    }

    fn unique(
        kind: &'static str,
        ids: impl IntoIterator<Item = &'a Sourced>,
        errors: &mut Diagnostics,
    ) -> Self {
        let mut all = BTreeSet::new();
        for id in ids {
            if id.is_empty() {
                errors.push(Diagnostic::at(id, format!("this {kind}'s id is empty")));
            } else if !all.insert(&**id) {
                errors.push(Diagnostic::at(
                    id,
                    format!("another {kind} already has the id `{id}`"),
                ));
            }
        }
        Self {
            kind,
            all,
            is_incomplete: false,
        }
    }

    fn or(&self, kind: &'static str, other: &Self) -> Self {
        Self {
            is_incomplete: self.is_incomplete || other.is_incomplete,
            ..Self::new(kind, self.all.union(&other.all).copied())
        }
    }

    fn check(&self, name: &str) -> Option<String> {
        let found = self.is_incomplete || self.all.contains(name) || name.contains("{{");
        (!found).then(|| unknown(self.kind, name, &self.all))
    }

    fn require(&self, name: &Sourced, errors: &mut Diagnostics) {
        if let Some(error) = self.check(name) {
            errors.push(Diagnostic::at(name, error));
        }
    }
}

/// The names that a project defines.
pub struct Checker<'a> {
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

pub fn check<'a>(
    project: &'a Project,
    contents: &Contents<'a>,
    known: &'a Known,
    errors: &mut Diagnostics,
) -> Checker<'a> {
    let mut objects = Names::unique(
        "object",
        contents.objects.iter().map(|it| &it.item.id),
        errors,
    );
    let mut groups = Names::unique("group", project.groups.iter().map(|it| &it.id), errors);
    let memberships = contents.objects.iter().flat_map(|it| &it.item.groups);
    groups.all.extend(memberships.map(String::as_str));
    objects.is_incomplete = known.unchecked != Unchecked::Nothing;
    groups.is_incomplete = objects.is_incomplete;
    Names::unique(
        "rule",
        contents.rules.iter().flat_map(|it| &it.item.rule.id),
        errors,
    );
    Names::unique("service", project.services.iter().map(|it| &it.id), errors);
    let choices = project.scenes.iter().flat_map(|scene| &scene.choice);
    let mut checker = Checker {
        written: &project.written,
        known,
        variables: Names::new("variable", project.variables.keys().map(String::as_str)),
        all_variables: Names::new(
            "variable",
            (project.variables.keys().chain(project.computed.keys())).map(String::as_str),
        ),
        timers: Names::unique("timer", project.timers.iter().map(|it| &it.id), errors),
        objects_and_groups: objects.or("object or group", &groups),
        objects,
        groups,
        layers: Names::unique(
            "layer",
            contents.layers.iter().map(|it| &it.item.id),
            errors,
        ),
        overlays: Names::unique(
            "overlay",
            contents.overlays.iter().map(|it| &it.item.id),
            errors,
        ),
        scenes: Names::unique("scene", project.scenes.iter().map(|it| &it.id), errors),
        dialogs: Names::unique("dialog", project.dialogs.iter().map(|it| &it.id), errors),
        options: Names::new(
            "option",
            choices.flat_map(|it| &it.options).map(|it| &*it.id),
        ),
    };

    match known.unchecked {
        Unchecked::Everything => checker.trust_all_names(),
        Unchecked::Nothing | Unchecked::Objects => checker.check_project(project, errors),
    }
    checker.check_pictures(project, contents, errors);
    for scene in &project.scenes {
        checker.check_scene(project, scene, errors);
    }
    for rule in &contents.rules {
        checker.check_rule(rule.item.rule, errors);
    }
    for written in contents.actions.iter().map(|it| &it.item) {
        if let Some(message) = checker.check_action(written.action) {
            let name = subject_of(written.action).map_or("Load", |(_, name)| name);
            let words = [written.action.signature().variant, name];
            errors.push(project.written.diagnostic(written.near, &words, &message));
        }
    }
    checker
}

fn check_size(size: Option<(f32, f32)>) -> Option<&'static str> {
    let fits = |side: f32| (1.0..=16_384.0).contains(&side);
    (size.is_some_and(|(width, height)| !fits(width) || !fits(height)))
        .then_some("`size` must be from 1 to 16384 pixels a side")
}

impl Checker<'_> {
    fn trust_all_names(&mut self) {
        for names in [
            &mut self.variables,
            &mut self.all_variables,
            &mut self.timers,
            &mut self.layers,
            &mut self.overlays,
            &mut self.scenes,
            &mut self.dialogs,
            &mut self.options,
        ] {
            names.is_incomplete = true;
        }
    }

    fn check_project(&self, project: &Project, errors: &mut Diagnostics) {
        let mut error_at = |words: &[&str], message: String| {
            errors.push(self.written.diagnostic(None, words, message));
        };
        if let Some(error) = check_size(project.size) {
            error_at(&["size"], error.into());
        }
        let is_main = |source: &super::VideoSource| Some(&source.file) == project.video.as_ref();
        if !project.sources.is_empty() && !project.sources.iter().any(is_main) {
            error_at(
                &["video"],
                "`sources` takes the place of `video`; leave this out".into(),
            );
        }
        if project
            .results
            .pass
            .is_some_and(|it| !(0.0..=1.0).contains(&it))
        {
            error_at(
                &["results", "pass"],
                "`pass` is a share of the points, from 0 to 1; write 0.8 for 80%".into(),
            );
        }
        if project.video.is_none() && project.scenes.is_empty() {
            error_at(
                &["version"],
                "there is nothing to play; name a `video`".into(),
            );
        }
        for (id, limits) in &project.limits {
            if let Some(error) = self.variables.check(id) {
                error_at(&["limits", id], format!("in `limits`, {error}"));
            }
            if (limits.min.zip(limits.max)).is_some_and(|(min, max)| min > max) {
                let message = format!("the `min` of `{id}` is above its `max`");
                error_at(&["limits", id], message);
            } else if let Some(value) = project.variables.get(id).filter(|it| !limits.hold(it)) {
                let message = format!("`{id}` starts as {value}, which its `limits` do not allow");
                error_at(&["variables", id], message);
            }
        }
        for name in (project.restrictions.blocked.iter()).filter(|it| Signature::find(it).is_none())
        {
            let error = unknown(
                "action",
                name,
                Action::SIGNATURES.iter().map(|it| it.variant),
            );
            error_at(&["blocked", name], format!("in `blocked`, {error}"));
        }
        for (id, expression) in &project.computed {
            if project.variables.contains_key(id) {
                errors.push(Diagnostic::at(
                    expression,
                    format!("`{id}` is already a variable"),
                ));
            }
        }
        for timer in &project.timers {
            let sound = |seconds: f64| (0.0..1e9).contains(&seconds);
            if !sound(timer.from) || !timer.to.is_none_or(sound) || timer.to == Some(timer.from) {
                let message = "`from` and `to` must be two different numbers of seconds, from 0 up";
                errors.push(Diagnostic::at(&timer.id, message));
            }
        }
        for variable in project.dialogs.iter().flat_map(|dialog| &dialog.variable) {
            self.variables.require(variable, errors);
        }
        if let Some(scene) = &project.first_scene {
            self.scenes.require(scene, errors);
        }
    }

    fn check_pictures(&self, project: &Project, contents: &Contents, errors: &mut Diagnostics) {
        for object in contents.objects.iter().map(|it| it.item) {
            if let Some(error) = check_size(object.size) {
                errors.push(Diagnostic::at(&object.id, error));
            }
            if let Some((at, error)) = object
                .track
                .iter()
                .find_map(|key| Some((key.at, key.check()?)))
            {
                errors.push(Diagnostic::at(
                    &object.id,
                    format!("the key at {at} {error}"),
                ));
            }
        }
        for overlay in contents.overlays.iter().map(|it| it.item) {
            overlay
                .scenes
                .iter()
                .for_each(|scene| self.scenes.require(scene, errors));
            match &overlay.place {
                Place::Pin(_)
                    if !matches!(overlay.content, Widget::Image(..) | Widget::Video(..)) =>
                {
                    errors.push(Diagnostic::at(
                        &overlay.id,
                        "only an Image or a Video can be pinned",
                    ));
                }
                Place::Object(object, _) | Place::Pin(object) => {
                    self.objects.require(object, errors)
                }
                Place::Group(group, _) => self.groups.require(group, errors),
                Place::Rect(.., width, height) if *width < 0.0 || *height < 0.0 => {
                    errors.push(Diagnostic::at(
                        &overlay.id,
                        "a Rect is (x, y, width, height), and its size cannot be negative",
                    ));
                }
                Place::Rect(..) | Place::Anchor(_) => {}
            }
        }
        let mut fonts = Names::new("font", project.fonts.keys().map(String::as_str));
        fonts.is_incomplete = self.known.unchecked == Unchecked::Everything;
        for widget in &contents.widgets {
            if let Widget::Input(variable, _) = widget {
                self.variables.require(variable, errors);
            }
            if let Some(font) = widget.style().and_then(|style| style.font.as_ref())
                && let Some(error) = fonts.check(font)
            {
                let message = format!("in `fonts`, {error}");
                errors.push(self.written.diagnostic(None, &["font", font], message));
            }
        }
    }

    fn check_scene(&self, project: &Project, scene: &Scene, errors: &mut Diagnostics) {
        let mut problems = Vec::from_iter(check_size(scene.size));
        if scene.video.is_none() && project.video.is_none() {
            problems.push("neither this scene nor the project names a `video`");
        }
        if let Ending::Random(branches) = &scene.then
            && !branches
                .iter()
                .flat_map(|it| it.weight)
                .all(|it| it.is_finite() && it >= 0.0)
        {
            problems.push("a `weight` must be a number from 0 up");
        }
        if scene
            .choice
            .as_ref()
            .is_some_and(|choice| choice.options.is_empty())
        {
            problems.push("its choice has no options");
        }
        problems
            .into_iter()
            .for_each(|error| errors.push(Diagnostic::at(&scene.id, error)));

        scene
            .then
            .targets()
            .into_iter()
            .for_each(|it| self.scenes.require(it, errors));
        if let Some(choice) = &scene.choice {
            let options = Names::unique("option", choice.options.iter().map(|it| &it.id), errors);
            choice
                .default
                .iter()
                .for_each(|it| options.require(it, errors));
            for target in choice.options.iter().flat_map(|option| &option.go_to) {
                self.scenes.require(target, errors);
            }
        }
    }

    fn check_rule(&self, rule: &Rule, errors: &mut Diagnostics) {
        let causes = [rule.on.is_some(), rule.key.is_some(), rule.at.is_some()];
        if causes.iter().filter(|&&given| given).count() != 1 {
            let near = rule.source().or(rule.id.as_ref()).or(rule.target.as_ref());
            errors.push(Diagnostic {
                position: near.and_then(|it| it.position.clone()),
                message: "a rule needs exactly one of `on`, `key` and `at`".into(),
            });
        }
        let Some(on) = &rule.on else { return };
        if let Some(error) = self.known.check_pattern(on) {
            errors.push(Diagnostic::at(on, error));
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
            .for_each(|target| subjects.require(target, errors));
    }

    /// What is wrong with a name in a plugin's settings.
    pub fn check_reference(
        &self,
        project: &Project,
        kind: Reference,
        name: &str,
    ) -> Option<String> {
        let value = project.variables.get(name);
        match kind {
            Reference::NumberVariable if value.is_some_and(|it| !it.is_number()) => {
                Some(format!("the variable `{name}` must start as a number"))
            }
            Reference::ListVariable if value.is_some_and(|it| !it.is_array()) => {
                Some(format!("the variable `{name}` must start as a list"))
            }
            Reference::Variable | Reference::NumberVariable | Reference::ListVariable => {
                self.all_variables.check(name)
            }
            Reference::Scene => self.scenes.check(name),
            Reference::Timer => self.timers.check(name),
            Reference::Object => self.objects_and_groups.check(name),
            Reference::Overlay => self.overlays.check(name),
            Reference::Layer => self.layers.check(name),
            Reference::Dialog => self.dialogs.check(name),
            Reference::File => None,
        }
    }

    /// What is wrong with the name that an action is about.
    pub fn check_action(&self, action: &Action) -> Option<String> {
        if matches!(action, Action::Load(_)) {
            return Some("only the host or the viewer can `Load` another source".into());
        }
        let (subject, name) = subject_of(action)?;
        match subject {
            Subject::Variable => self.variables.check(name),
            Subject::Timer => self.timers.check(name),
            Subject::Overlay => self.overlays.check(name),
            Subject::Layer => self.layers.check(name),
            Subject::ObjectOrGroup => self.objects_and_groups.check(name),
            Subject::ObjectOrOverlay => self
                .objects
                .or("object or overlay", &self.overlays)
                .check(name),
            Subject::Dialog => self.dialogs.check(name),
            Subject::Scene => self.scenes.check(name),
            Subject::ChoiceOption => self.options.check(name),
        }
    }
}

/// The kind of thing that an action names.
pub(super) enum Subject {
    Variable,
    Timer,
    Overlay,
    Layer,
    ObjectOrGroup,
    ObjectOrOverlay,
    Dialog,
    Scene,
    ChoiceOption,
}

/// The part of the project that an action names, if it names one.
pub(super) fn subject_of(action: &Action) -> Option<(Subject, &str)> {
    use Action::*;

    Some(match action {
        Set(id, _)
        | Add(id, _)
        | Toggle(id)
        | Reset(id)
        | AddItem(id, _)
        | RemoveItem(id, _)
        | ClearItems(id) => (Subject::Variable, id),
        Alert(_, options) | Confirm(_, options) | Prompt(_, options) => {
            (Subject::Variable, options.variable.as_ref()?)
        }
        StartTimer(id) | PauseTimer(id) | ResetTimer(id) => (Subject::Timer, id),
        ShowOverlay(id)
        | HideOverlay(id)
        | ToggleOverlay(id)
        | MoveOverlay(id, ..)
        | ResizeOverlay(id, ..)
        | ResetOverlay(id) => (Subject::Overlay, id),
        ActivateLayer(id) | DeactivateLayer(id) | ToggleLayer(id) => (Subject::Layer, id),
        ShowTracking(id, _) | HideTracking(id) if id == "*" => return None,
        ShowObject(id) | HideObject(id) | ShowTracking(id, _) | HideTracking(id) => {
            (Subject::ObjectOrGroup, id)
        }
        ShowDisplay(id, _) => (Subject::ObjectOrOverlay, id),
        ShowDialog(id) => (Subject::Dialog, id),
        GoTo(id) => (Subject::Scene, id),
        Choose(id) => (Subject::ChoiceOption, id),
        _ => return None,
    })
}
