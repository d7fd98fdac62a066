//! Runs what an author types into the inspector.

use kinomat_format::document::{Map, Value};

use super::{
    api::look_up,
    fields::{PLAYER_FIELDS, PREFERENCE_FIELDS},
};
use crate::{
    runtime::context::RuleContext,
    script::{Mode, NAMES, Namespace, ScriptContext, from_script, to_script},
};

impl RuleContext<'_> {
    /// Runs a line of rhai for its value. What it defines with `let` is kept in `locals`.
    pub fn run_line(&mut self, line: &str, locals: &mut Map) -> Result<Value, String> {
        let script = (self.loaded.library.script(&line.into())).map_err(|it| it.message)?;
        let result = self.run_with_world(
            &script,
            &ScriptContext::default(),
            Mode::Act,
            |engine, scope| {
                for (name, value) in locals.iter() {
                    scope.push_dynamic(name.clone(), to_script(value));
                }
                let result = engine.eval_ast_with_scope::<rhai::Dynamic>(scope, &script.ast);
                for (name, _, value) in scope.iter().filter(|(name, ..)| !NAMES.contains(name)) {
                    locals.extend(from_script(&value).ok().map(|it| (name.into(), it)));
                }
                result
            },
        );
        let result = result.map_err(|error| error.diagnostic.to_string())?;
        match result.clone().try_cast::<Namespace>() {
            Some(namespace) => Ok(self.spell_out(namespace)),
            None => from_script(&result),
        }
    }

    /// All the fields of `vars`, `timers`, `player` or `prefs`.
    fn spell_out(&self, namespace: Namespace) -> Value {
        let names: Vec<&str> = match namespace {
            Namespace::Variables => self.parts().variables.by_id().map(|(id, _)| id).collect(),
            Namespace::Timers => self.loaded.timers.by_id().map(|(id, _)| id).collect(),
            Namespace::Player => PLAYER_FIELDS.names().collect(),
            Namespace::Preferences => PREFERENCE_FIELDS.names().collect(),
        };
        let field = |name| (name, look_up(self, namespace, name).unwrap_or_default());
        names.into_iter().map(field).collect()
    }
}
