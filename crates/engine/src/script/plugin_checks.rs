//! Checks the settings of plugins at load, against the project and by the plugins' own rules.

use std::{
    cell::LazyCell,
    sync::{Arc, Mutex, PoisonError},
};

use kinomat_format::document::{Checker, Contents, Diagnostic, Diagnostics, Hook, Map, Project};
use rhai::{CallFnOptions, Dynamic, Engine, Scope};

use super::{
    api::ScriptApi,
    library::{CompiledPlugin, Library},
    sandbox::metered,
    values::{from_script, to_script},
};

/// Runs `check()` functions. There is no player yet, so `config` is all that they can read.
struct CheckRunner {
    engine: Engine,
    config: Arc<Mutex<Dynamic>>,
}

impl CheckRunner {
    fn new(api: &ScriptApi) -> Self {
        let (mut engine, config) = (api.engine(), Arc::<Mutex<Dynamic>>::default());
        let held = config.clone();
        #[expect(
            deprecated,
            reason = "rhai marks this as liable to change, not as going away"
        )]
        engine.on_var(move |name, _, mut script| {
            if name == "config" && !script.scope().contains(name) {
                let config = held.lock().unwrap_or_else(PoisonError::into_inner).clone();
                script.scope_mut().push_dynamic("config", config);
            }
            Ok(None)
        });
        Self { engine, config }
    }

    /// Each problem is the name of a setting and a message.
    fn run(
        &self,
        library: &Library,
        plugin: &CompiledPlugin,
        config: Map,
    ) -> Result<Vec<(String, String)>, Diagnostic> {
        *self.config.lock().unwrap_or_else(PoisonError::into_inner) = to_script(&config.into());
        let (script, options) = (&plugin.script, CallFnOptions::new().eval_ast(false));
        let (said, _) = metered(|| {
            self.engine
                .call_fn_with_options(options, &mut Scope::new(), &script.ast, "check", ())
        });
        let said: Dynamic = said.map_err(|error| library.explain(script, *error).diagnostic)?;
        let problems = from_script(&said)
            .ok()
            .and_then(|it| serde_json::from_value::<Option<_>>(it).ok());
        problems
            .map(Option::unwrap_or_default)
            .ok_or_else(|| Diagnostic {
                position: script.position_of("check"),
                message: "`check` must give a list of [setting, message] pairs".into(),
            })
    }
}

impl Library {
    pub(crate) fn check_plugins(
        &self,
        project: &Project,
        contents: &Contents,
        checker: &Checker,
        api: &ScriptApi,
        warnings: &mut Diagnostics,
    ) {
        let runner = LazyCell::new(|| CheckRunner::new(api));
        for &(id, config) in contents.plugins.iter().map(|it| &it.item) {
            let Some(plugin) = self.plugin(id) else {
                continue;
            };
            let manifest = &plugin.source.manifest;
            let mut problems = Vec::from_iter(manifest.references(config).filter_map(
                |(setting, kind, name)| {
                    Some((
                        setting.to_owned(),
                        checker.check_reference(project, kind, name)?,
                    ))
                },
            ));
            if plugin.has(Hook::Check) && manifest.check_settings(config).is_empty() {
                let own = runner.run(self, plugin, manifest.complete(config.clone()));
                problems.extend(warnings.note(own).into_iter().flatten());
            }
            for (setting, problem) in problems {
                // A setting that was left at its default has no place of its own.
                let word = if config.contains_key(&setting) {
                    &setting
                } else {
                    &**id
                };
                let message = format!("plugin `{id}`, setting `{setting}`: {problem}");
                warnings.push(project.written.diagnostic(Some(id), &[word], message));
            }
        }
    }
}
