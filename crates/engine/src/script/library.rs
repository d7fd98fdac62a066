//! All of a project's rhai, compiled at load.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError},
};

use bevy_platform::collections::HashMap;
use kinomat_format::document::{
    Action, Contents, Diagnostic, Diagnostics, Hook, Known, Location, MAX_SCENE_BYTES,
    PluginSource, Position, Project, Sourced, Written, lowercase_start, pattern_matches, read_text,
    strings_in,
};
use kinomat_plugins::BUNDLED;
use rhai::{AST, Engine, Module, Scope};

use super::{
    api::ScriptApi,
    explain::locate_in,
    reads::{NAMES, may_read_pose},
    sandbox::{confine, metered},
    template::{Template, parse_template},
};

pub struct Script {
    pub(crate) source: Sourced,
    pub(crate) ast: AST,
    /// Those of [`NAMES`] that occur in its text.
    pub(crate) names: Vec<&'static str>,
    pub(crate) may_read_pose: bool,
}

pub struct CompiledPlugin {
    pub source: PluginSource,
    pub script: Arc<Script>,
}

impl CompiledPlugin {
    pub fn id(&self) -> &str {
        &self.source.manifest.id
    }

    pub fn defines(&self, function: &str) -> bool {
        self.script.defines(function)
    }

    pub fn has(&self, hook: Hook) -> bool {
        self.source.manifest.hooks.contains(&hook)
    }
}

impl Script {
    pub(crate) fn defines(&self, function: &str) -> bool {
        self.ast.iter_functions().any(|it| it.name == function)
    }

    /// Where a function begins, or else the script.
    pub fn position_of(&self, function: &str) -> Option<Position> {
        let start = self.source.find(&format!("fn {function}(")).unwrap_or(0);
        self.source.slice(start..start).position
    }
}

pub struct Library {
    pub(crate) engine: Engine,
    pub(crate) scripts: HashMap<Sourced, Arc<Script>>,
    pub(crate) templates: HashMap<Sourced, Template>,
    /// The templates that do not know their position, each with a string beside it that does.
    pub(crate) unplaced_texts: Vec<(Option<Sourced>, String)>,
    pub(crate) plugins: BTreeMap<String, CompiledPlugin>,
    /// The files of `scripts`, in their order.
    pub(crate) shared: Vec<Arc<Script>>,
    /// The scripts and templates of the host's parts and actions, compiled when they are first
    /// used.
    late: Mutex<LateCode>,
    /// The bundled plugins that only the host's overlays use, in the order of [`BUNDLED`].
    late_plugins: Vec<OnceLock<CompiledPlugin>>,
}

#[derive(Default)]
struct LateCode {
    scripts: HashMap<Sourced, Arc<Script>>,
    templates: HashMap<Sourced, Template>,
}

/// Adds to a cache that starts afresh when it is full, since a host may make new code for ever.
fn insert_bounded<T>(cache: &mut HashMap<Sourced, T>, source: &Sourced, compiled: T) {
    const MOST_ENTRIES: usize = 4096;
    const MOST_BYTES: usize = 4096;

    if cache.len() >= MOST_ENTRIES {
        cache.clear();
    }
    if source.len() <= MOST_BYTES {
        cache.insert(source.clone(), compiled);
    }
}

impl Library {
    fn new(engine: Engine) -> Self {
        Self {
            engine,
            scripts: HashMap::new(),
            templates: HashMap::new(),
            unplaced_texts: Vec::new(),
            plugins: BTreeMap::new(),
            shared: Vec::new(),
            late: Mutex::default(),
            late_plugins: BUNDLED.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// Compiles all of a project's rhai, and reads its shared scripts and plugins. Blocks.
    pub fn compile(
        project: &Project,
        contents: &Contents,
        location: &Location,
        api: &ScriptApi,
        known: &Known,
        errors: &mut Diagnostics,
    ) -> Self {
        let mut library = Self::new(api.engine());
        for name in &project.scripts {
            errors.note(library.share_functions_of(name, location));
        }
        library.add_inline_code(project, contents, errors);
        library.add_plugins(project, contents, location, known, errors);
        library
    }

    /// Finds the syntax errors in the rhai that is written in a project. It reads no file.
    pub fn check_syntax(project: &Project, contents: &Contents, errors: &mut Diagnostics) {
        let mut engine = Engine::new_raw();
        confine(&mut engine);
        Self::new(engine).add_inline_code(project, contents, errors);
    }

    fn add_inline_code(
        &mut self,
        project: &Project,
        contents: &Contents,
        errors: &mut Diagnostics,
    ) {
        let code = contents
            .actions
            .iter()
            .filter_map(|it| match it.item.action {
                Action::Script(code) => Some(&code.0),
                _ => None,
            });
        for source in contents.expressions.iter().copied().chain(code) {
            let script = self
                .compile_script(source)
                .map_err(|it| project.written.within(source, it));
            self.scripts
                .extend(errors.note(script).map(|it| (source.clone(), it)));
        }
        for text in &contents.texts {
            errors.note(
                self.add_template(text)
                    .map_err(|it| project.written.within(text, it)),
            );
        }
        for written in contents
            .actions
            .iter()
            .map(|it| &it.item)
            .filter(|it| it.action.takes_templates())
        {
            self.add_templates_in(
                &strings_in(&written.action.argument_list()),
                written.near,
                &project.written,
                errors,
            );
        }
        for &(id, config) in contents.plugins.iter().map(|it| &it.item) {
            self.add_templates_in(
                &strings_in(config.values()),
                Some(id),
                &project.written,
                errors,
            );
        }
    }

    fn add_plugins(
        &mut self,
        project: &Project,
        contents: &Contents,
        location: &Location,
        known: &Known,
        errors: &mut Diagnostics,
    ) {
        for &(id, config) in contents.plugins.iter().map(|it| &it.item) {
            if !self.plugins.contains_key(&**id) {
                let plugin =
                    PluginSource::find(id, location).and_then(|it| self.compile_plugin(it, known));
                self.plugins
                    .extend(errors.note(plugin).map(|plugin| (id.to_string(), plugin)));
            }
            let problems = self
                .plugin(id)
                .map(|it| it.source.manifest.check_settings(config));
            for (name, message) in problems.into_iter().flatten() {
                errors.push(project.written.diagnostic(Some(id), &[name], message));
            }
        }
    }

    /// What the project has compiled already. Anything else, such as a host's, is compiled now.
    pub fn script(&self, source: &Sourced) -> Result<Arc<Script>, Diagnostic> {
        let known = self.scripts.get(source).cloned();
        if let Some(script) = known.or_else(|| self.late().scripts.get(source).cloned()) {
            return Ok(script);
        }
        let script = self.compile_script(source)?;
        insert_bounded(&mut self.late().scripts, source, script.clone());
        Ok(script)
    }

    fn late(&self) -> MutexGuard<'_, LateCode> {
        self.late.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn compile_script(&self, source: &Sourced) -> Result<Arc<Script>, Diagnostic> {
        match self.engine.compile(&**source) {
            Ok(ast) => Ok(Arc::new(Script {
                source: source.clone(),
                ast,
                names: (NAMES.into_iter().filter(|it| source.contains(it))).collect(),
                may_read_pose: may_read_pose(source),
            })),
            Err(error) => Err(Diagnostic {
                position: locate_in(source, error.position()),
                message: lowercase_start(&error.err_type().to_string()),
            }),
        }
    }

    /// Returns `None` if the text has no `{{ }}` to fill.
    pub fn template(&self, text: &Sourced) -> Option<Template> {
        if !text.contains("{{") {
            return None;
        }
        let known = self.templates.get(text).cloned();
        known
            .or_else(|| self.late().templates.get(text).cloned())
            .or_else(|| {
                let template = self.parse_template(text).ok()?;
                insert_bounded(&mut self.late().templates, text, template.clone());
                Some(template)
            })
    }

    fn all_plugins(&self) -> impl Iterator<Item = &CompiledPlugin> {
        self.plugins
            .values()
            .chain(self.late_plugins.iter().filter_map(OnceLock::get))
    }

    pub fn plugin(&self, id: &str) -> Option<&CompiledPlugin> {
        self.all_plugins().find(|plugin| plugin.id() == id)
    }

    /// A plugin for one of the host's overlays: one that the project uses, or a bundled one.
    pub fn require_plugin(
        &self,
        id: &Sourced,
        known: &Known,
    ) -> Result<&CompiledPlugin, Diagnostic> {
        if let Some(plugin) = self.plugin(id) {
            return Ok(plugin);
        }
        let plugin = self.compile_plugin(PluginSource::bundled(id)?, known)?;
        let index = BUNDLED
            .iter()
            .position(|it| it.0 == &**id)
            .unwrap_or_default();
        Ok(self.late_plugins[index].get_or_init(|| plugin))
    }

    /// The plugins that listen for an event.
    pub fn listeners(&self, event: &str) -> impl Iterator<Item = &str> {
        let listens = move |plugin: &CompiledPlugin| {
            let mut patterns = plugin.source.manifest.listens.iter();
            patterns.any(|pattern| pattern_matches(pattern, event))
        };
        self.all_plugins()
            .filter(move |plugin| listens(plugin))
            .map(CompiledPlugin::id)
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

    pub(crate) fn parse_template(&self, text: &Sourced) -> Result<Template, Diagnostic> {
        parse_template(text, |source| self.compile_script(source))
    }

    fn add_template(&mut self, text: &Sourced) -> Result<(), Diagnostic> {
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
        errors: &mut Diagnostics,
    ) {
        for &text in strings.iter().filter(|text| text.contains("{{")) {
            self.unplaced_texts.push((near.cloned(), text.into()));
            if self.add_template(&text.into()).is_err() {
                let text = written.string(near, text);
                errors.note((self.parse_template(&text)).map_err(|it| written.within(&text, it)));
            }
        }
    }

    fn share_functions_of(&mut self, name: &Sourced, scene: &Location) -> Result<(), Diagnostic> {
        let file = scene.sibling(name);
        let text =
            read_text(&file, MAX_SCENE_BYTES).map_err(|it| Diagnostic::at(name, it.message))?;
        let script = self.compile_script(&Sourced::whole_file(&file.to_string(), text))?;
        let (module, _) =
            metered(|| Module::eval_ast_as_new(Scope::new(), &script.ast, &self.engine));
        let module = module.map_err(|error| self.explain(&script, *error).diagnostic)?;
        self.engine.register_global_module(module.into());
        self.shared.push(script);
        Ok(())
    }

    fn compile_plugin(
        &self,
        source: PluginSource,
        known: &Known,
    ) -> Result<CompiledPlugin, Diagnostic> {
        for pattern in &source.manifest.listens {
            known
                .check_pattern(pattern)
                .map_or(Ok(()), |error| Err(Diagnostic::at(pattern, error)))?;
        }
        let script = self.compile_script(&source.script)?;
        Ok(CompiledPlugin { source, script })
    }
}
