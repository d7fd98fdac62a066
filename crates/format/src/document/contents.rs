//! Everything in a project, by kind, wherever it was written.

use super::{Action, Layer, Map, Object, Overlay, Project, Rule, Sourced, Value, Widget};

/// A part of a project, and the index of the scene that it was written in.
pub struct Scoped<T> {
    pub scene: Option<usize>,
    pub item: T,
}

pub struct OwnedRule<'a> {
    pub rule: &'a Rule,
    /// The object, group or overlay that it was written on.
    pub owner: Option<&'a Sourced>,
}

pub struct WrittenAction<'a> {
    pub action: &'a Action,
    /// The nearest thing to it that has a position.
    pub near: Option<&'a Sourced>,
}

#[derive(Default)]
pub struct Contents<'a> {
    pub objects: Vec<Scoped<&'a Object>>,
    pub layers: Vec<Scoped<&'a Layer>>,
    pub overlays: Vec<Scoped<&'a Overlay>>,
    /// In the order of the file.
    pub rules: Vec<Scoped<OwnedRule<'a>>>,
    /// With those inside other actions.
    pub actions: Vec<Scoped<WrittenAction<'a>>>,
    /// With those inside other widgets.
    pub widgets: Vec<&'a Widget>,
    /// Each use of a plugin, with its settings.
    pub plugins: Vec<Scoped<(&'a Sourced, &'a Map)>>,
    pub expressions: Vec<&'a Sourced>,
    /// Text that may hold `{{ }}`.
    pub texts: Vec<&'a Sourced>,
}

impl<'a> Contents<'a> {
    /// A part can be written in a few bytes, and takes hundreds of times as many when it runs.
    pub const MOST_PARTS: usize = 1_000_000;

    pub fn part_count(&self) -> usize {
        let things = self.objects.len() + self.layers.len() + self.overlays.len();
        things + self.widgets.len() + self.rules.len() + self.actions.len()
    }

    pub fn of(project: &'a Project) -> Self {
        let mut all = Self::default();
        all.add_body(None, &project.objects, &project.layers, &project.rules);
        all.add_widgets(None, project.hover.iter().chain(&project.click));
        all.add_widgets(None, project.dialogs.iter().map(|dialog| &dialog.content));
        all.expressions.extend(project.computed.values());
        for service in &project.services {
            let item = (service.plugin(), &service.config);
            all.plugins.push(Scoped { scene: None, item });
        }
        for group in &project.groups {
            all.add_widgets(None, group.hover.iter().chain(&group.click));
            all.add_rules(None, Some(&group.id), &group.rules);
        }
        for (index, scene) in project.scenes.iter().enumerate() {
            all.add_body(Some(index), &scene.objects, &scene.layers, &scene.rules);
            all.expressions.extend(scene.then.conditions());
            let Some(choice) = &scene.choice else {
                continue;
            };
            all.texts.push(&choice.prompt);
            for option in &choice.options {
                all.texts.extend(&option.label);
                all.expressions.extend(&option.when);
                all.add_actions(Some(index), Some(&option.id), option.then.iter());
            }
        }
        // Rules that a host has overridden have no position, and come last.
        all.rules.sort_by_key(|it| {
            let position = it
                .item
                .rule
                .source()
                .and_then(|source| source.position.as_ref());
            (position.is_none(), position)
        });
        all
    }

    fn add_body(
        &mut self,
        scene: Option<usize>,
        objects: &'a [Object],
        layers: &'a [Layer],
        rules: &'a [Rule],
    ) {
        for object in objects {
            self.objects.push(Scoped {
                scene,
                item: object,
            });
            self.add_widgets(scene, object.hover.iter().chain(&object.click));
            self.add_rules(scene, Some(&object.id), &object.rules);
        }
        self.layers
            .extend(layers.iter().map(|item| Scoped { scene, item }));
        for overlay in layers.iter().flat_map(|layer| &layer.overlays) {
            self.overlays.push(Scoped {
                scene,
                item: overlay,
            });
            self.add_widgets(scene, overlay.hover.iter().chain(&overlay.click));
            self.add_widgets(scene, [&overlay.content]);
            self.add_rules(scene, Some(&overlay.id), &overlay.rules);
            self.expressions.extend(&overlay.when);
        }
        self.add_rules(scene, None, rules);
    }

    fn add_rules(&mut self, scene: Option<usize>, owner: Option<&'a Sourced>, rules: &'a [Rule]) {
        for rule in rules {
            let item = OwnedRule { rule, owner };
            self.rules.push(Scoped { scene, item });
            self.expressions.extend(&rule.when);
            self.add_actions(scene, rule.source(), rule.then.iter());
        }
    }

    fn add_actions(
        &mut self,
        scene: Option<usize>,
        near: Option<&'a Sourced>,
        actions: impl Iterator<Item = &'a Action>,
    ) {
        let mut pending: Vec<_> = actions.collect();
        while let Some(action) = pending.pop() {
            let item = WrittenAction { action, near };
            self.actions.push(Scoped { scene, item });
            if let Action::If(condition, ..) = action {
                self.expressions.push(&condition.0);
            }
            pending.extend(action.nested());
        }
    }

    fn add_widgets(&mut self, scene: Option<usize>, widgets: impl IntoIterator<Item = &'a Widget>) {
        let mut pending = Vec::from_iter(widgets);
        while let Some(widget) = pending.pop() {
            self.widgets.push(widget);
            match widget {
                Widget::Text(text, _)
                | Widget::Button(text, _)
                | Widget::Image(text, _)
                | Widget::Video(text, _) => {
                    self.texts.push(text);
                }
                Widget::Progress(amount, _) => self.expressions.push(amount),
                Widget::Plugin(id, config) => self.plugins.push(Scoped {
                    scene,
                    item: (id, config),
                }),
                _ => pending.extend(widget.children()),
            }
        }
    }
}

/// Every string in some values, however deep.
pub fn strings_in<'a>(values: impl IntoIterator<Item = &'a Value>) -> Vec<&'a str> {
    let (mut pending, mut strings) = (Vec::from_iter(values), Vec::new());
    while let Some(value) = pending.pop() {
        match value {
            Value::String(text) => strings.push(text.as_str()),
            Value::Array(items) => pending.extend(items),
            Value::Object(fields) => pending.extend(fields.values()),
            _ => {}
        }
    }
    strings
}
