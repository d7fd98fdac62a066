//! All of a project's rhai, compiled at load.

use std::{collections::BTreeMap, sync::Arc};

use bevy::platform::collections::HashMap;
use rhai::{AST, Engine, EvalAltResult, Module, Scope};

use super::{
    Fault, api,
    confine::{LONGEST_RUN, MAX_OPERATIONS, metered},
    memo::may_read_pose,
    template::{self, Template},
    values::MAX_ITEMS,
};
use crate::{
    document::{
        Action, Contents, Known, Location, MAX_SCENE_BYTES, Mistake, Mistakes, PluginSource,
        Position, Project, Sourced, Written, lowercase_start, pattern_matches, quoted, read_text,
        strings_in,
    },
    interact::host::Functions,
};

pub(in crate::interact) struct Script {
    pub(super) source: Sourced,
    pub(super) ast: AST,
    /// Those of [`api::NAMES`] that occur in its text.
    pub(super) names: Vec<&'static str>,
    pub(super) may_read_pose: bool,
}

pub(in crate::interact) struct Plugin {
    pub source: PluginSource,
    pub script: Arc<Script>,
}

impl Plugin {
    pub fn defines(&self, function: &str) -> bool {
        self.script.defines(function)
    }
}

impl Script {
    fn defines(&self, function: &str) -> bool {
        self.ast.iter_functions().any(|it| it.name == function)
    }

    /// Where a function begins, or else the script.
    pub fn position_of(&self, function: &str) -> Option<Position> {
        let start = self.source.find(&format!("fn {function}(")).unwrap_or(0);
        self.source.slice(start..start).position
    }
}

pub(in crate::interact) struct Library {
    pub(super) engine: Engine,
    pub(super) scripts: HashMap<Sourced, Arc<Script>>,
    pub(super) templates: HashMap<Sourced, Template>,
    /// The templates that do not know their position, each with a string beside it that does.
    pub(super) unplaced_texts: Vec<(Option<Sourced>, String)>,
    pub(super) plugins: BTreeMap<String, Plugin>,
    /// The files of `scripts`, in their order.
    pub(super) shared: Vec<Arc<Script>>,
}

impl Library {
    pub fn compile(
        project: &Project,
        contents: &Contents,
        location: &Location,
        functions: &Functions,
        known: &Known,
        mistakes: &mut Mistakes,
    ) -> Self {
        let mut library = Self {
            engine: api::engine(functions),
            scripts: HashMap::new(),
            templates: HashMap::new(),
            unplaced_texts: Vec::new(),
            plugins: BTreeMap::new(),
            shared: Vec::new(),
        };
        for name in &project.scripts {
            mistakes.note(library.share_functions_of(name, location));
        }
        let code = contents
            .actions
            .iter()
            .filter_map(|it| match it.item.action {
                Action::Script(code) => Some(&code.0),
                _ => None,
            });
        for source in contents.expressions.iter().copied().chain(code) {
            let script = (library.script(source)).map_err(|it| project.written.within(source, it));
            (library.scripts).extend(mistakes.note(script).map(|it| (source.clone(), it)));
        }
        for text in &contents.texts {
            mistakes
                .note((library.add_template(text)).map_err(|it| project.written.within(text, it)));
        }
        for written in contents
            .actions
            .iter()
            .map(|it| &it.item)
            .filter(|it| it.action.takes_templates())
        {
            library.add_templates_in(
                &strings_in(&written.action.argument_list()),
                written.near,
                &project.written,
                mistakes,
            );
        }
        for &(id, config) in contents.plugins.iter().map(|it| &it.item) {
            library.add_templates_in(
                &strings_in(config.values()),
                Some(id),
                &project.written,
                mistakes,
            );
            if !library.plugins.contains_key(&**id) {
                let plugin = mistakes.note(library.load_plugin(id, location, known));
                library
                    .plugins
                    .extend(plugin.map(|plugin| (id.to_string(), plugin)));
            }
            let faults = library
                .plugin(id)
                .map(|plugin| plugin.source.manifest.faults(config));
            for fault in faults.into_iter().flatten() {
                let setting = quoted(&fault).find(|name| config.contains_key(*name));
                mistakes.push(
                    project
                        .written
                        .mistake(Some(id), &[setting.unwrap_or(id)], &fault),
                );
            }
        }
        library
    }

    /// What the project has compiled already; anything else, such as a host's, is compiled now.
    pub fn script(&self, source: &Sourced) -> Result<Arc<Script>, Mistake> {
        if let Some(script) = self.scripts.get(source) {
            return Ok(script.clone());
        }
        match self.engine.compile(&**source) {
            Ok(ast) => Ok(Arc::new(Script {
                source: source.clone(),
                ast,
                names: (api::NAMES.into_iter().filter(|it| source.contains(it))).collect(),
                may_read_pose: may_read_pose(source),
            })),
            Err(error) => Err(Mistake {
                position: locate(source, error.position()),
                message: lowercase_start(&error.err_type().to_string()),
            }),
        }
    }

    pub(super) fn template(&self, text: &Sourced) -> Option<&Template> {
        text.contains("{{").then(|| self.templates.get(text))?
    }

    pub fn plugin(&self, id: &str) -> Option<&Plugin> {
        self.plugins.get(id)
    }

    /// The plugins that listen for an event.
    pub fn listeners(&self, event: &str) -> impl Iterator<Item = &String> {
        let listens = move |plugin: &Plugin| {
            let mut patterns = plugin.source.manifest.listens.iter();
            patterns.any(|pattern| pattern_matches(pattern, event))
        };
        (self.plugins.iter()).filter_map(move |(id, plugin)| listens(plugin).then_some(id))
    }

    /// Whether a script may jump to a scene: it names it, or works out where to go as it runs.
    pub fn may_lead_to(&self, scene: &str) -> bool {
        let name = format!("\"{scene}\"");
        let is_worked_out = |script: &Script| {
            let mut calls = script.source.split("go_to(").skip(1);
            calls.any(|rest| !rest.trim_start().starts_with('"'))
        };
        let plugins = self.plugins.values().map(|plugin| &plugin.script);
        (self.shared.iter().chain(plugins)).any(|script| script.source.contains(&name))
            || (self.shared.iter().chain(self.scripts.values())).any(|it| is_worked_out(it))
    }

    pub(super) fn parse_template(&self, text: &Sourced) -> Result<Template, Mistake> {
        template::parse(text, |source| self.script(source))
    }

    fn add_template(&mut self, text: &Sourced) -> Result<(), Mistake> {
        if text.contains("{{") {
            let template = self.parse_template(text)?;
            self.templates.insert(text.clone(), template);
        }
        Ok(())
    }

    /// For strings that do not know their own position.
    fn add_templates_in(
        &mut self,
        strings: &[&str],
        near: Option<&Sourced>,
        written: &Written,
        mistakes: &mut Mistakes,
    ) {
        for &text in strings.iter().filter(|text| text.contains("{{")) {
            self.unplaced_texts.push((near.cloned(), text.into()));
            if self.add_template(&text.into()).is_err() {
                let text = written.string(near, text);
                mistakes.note((self.parse_template(&text)).map_err(|it| written.within(&text, it)));
            }
        }
    }

    fn share_functions_of(&mut self, name: &Sourced, scene: &Location) -> Result<(), Mistake> {
        let file = scene.sibling(name);
        let text = read_text(&file, MAX_SCENE_BYTES).map_err(|it| Mistake::at(name, it.message))?;
        let script = self.script(&Sourced::whole_file(&file.to_string(), text))?;
        let (module, _) =
            metered(|| Module::eval_ast_as_new(Scope::new(), &script.ast, &self.engine));
        let module = module.map_err(|error| self.explain(&script, *error).mistake)?;
        self.engine.register_global_module(module.into());
        self.shared.push(script);
        Ok(())
    }

    fn load_plugin(
        &self,
        id: &Sourced,
        scene: &Location,
        known: &Known,
    ) -> Result<Plugin, Mistake> {
        let source = PluginSource::find(id, scene)?;
        for pattern in &source.manifest.listens {
            known
                .pattern_fault(pattern)
                .map_or(Ok(()), |fault| Err(Mistake::at(pattern, fault)))?;
        }
        let script = self.script(&source.script)?;
        Ok(Plugin { source, script })
    }
}

pub(super) fn locate(source: &Sourced, position: rhai::Position) -> Option<Position> {
    source.position_of(
        position.line().unwrap_or(1),
        position.position().unwrap_or(1),
    )
}

impl Library {
    /// Puts an error in the author's terms, at its place in the file where it happened.
    pub(super) fn explain(&self, script: &Script, mut error: EvalAltResult) -> Fault {
        let mut file = script;
        let mut position = locate(&file.source, error.position());
        // The file that rhai names is often the caller's, so the function is looked up instead.
        while let EvalAltResult::ErrorInFunctionCall(function, _, inner, _) = error {
            let shared = self.shared.iter().rev().map(|it| &**it);
            let mut files = [script].into_iter().chain(shared);
            file = files.find(|it| it.defines(&function)).unwrap_or(file);
            if !inner.position().is_none() {
                position = locate(&file.source, inner.position());
            }
            error = *inner;
        }
        let mut fault = match error {
            EvalAltResult::ErrorRuntime(thrown, _) => match thrown.try_cast_result::<Fault>() {
                Ok(fault) => fault,
                Err(thrown) => thrown.to_string().into(),
            },
            EvalAltResult::ErrorTooManyOperations(_) => Fault::runaway(format!(
                "the script ran past the limit of {MAX_OPERATIONS} operations"
            )),
            EvalAltResult::ErrorTerminated(reason, _) => reason.try_cast().unwrap_or_else(|| {
                Fault::runaway(format!("the script ran past the limit of {LONGEST_RUN:?}"))
            }),
            EvalAltResult::ErrorDataTooLarge(what, _) if what.contains("string") => {
                Fault::runaway("text grew past the limit of 1 MiB".into())
            }
            EvalAltResult::ErrorDataTooLarge(..) => Fault::runaway(format!(
                "a list or map grew past the limit of {MAX_ITEMS} items"
            )),
            EvalAltResult::ErrorStackOverflow(_) => {
                Fault::runaway("functions call each other too deeply".into())
            }
            mut other => lowercase_start(&other.clear_position().to_string()).into(),
        };
        fault.mistake.position = fault.mistake.position.or(position);
        fault
    }
}
