//! Runs what an author types into the inspector.

use super::{
    Context, Mode,
    api::{self, View},
    values::{from_script, to_script},
    views,
};
use crate::{
    document::{Map, Value},
    interact::stage::Stage,
};

impl Stage<'_> {
    /// Runs a line of rhai for its value. What it defines with `let` is kept in `locals`.
    pub fn run_line(&mut self, line: &str, locals: &mut Map) -> Result<Value, String> {
        let script = (self.production.library.script(&line.into())).map_err(|it| it.message)?;
        let result = self.lend(&script, &Context::default(), Mode::Act, |engine, scope| {
            for (name, value) in locals.iter() {
                scope.push_dynamic(name.clone(), to_script(value));
            }
            let result = engine.eval_ast_with_scope::<rhai::Dynamic>(scope, &script.ast);
            for (name, _, value) in scope.iter().filter(|(name, ..)| !api::NAMES.contains(name)) {
                locals.extend(from_script(&value).ok().map(|it| (name.into(), it)));
            }
            result
        });
        let result = result.map_err(|fault| fault.mistake.to_string())?;
        match result.clone().try_cast::<View>() {
            Some(view) => Ok(self.spell_out(view)),
            None => from_script(&result),
        }
    }

    /// All the fields of `vars`, `timers`, `player` or `prefs`.
    fn spell_out(&self, view: View) -> Value {
        let production = &self.production;
        let names: Vec<&str> = match view {
            View::Variables => production.variables.by_id().map(|(id, _)| &**id).collect(),
            View::Timers => production.timers.by_id().map(|(id, _)| &**id).collect(),
            View::Player => views::PLAYER.names().collect(),
            View::Preferences => views::PREFERENCES.names().collect(),
        };
        let field = |name| (name, api::look_up(self, view, name).unwrap_or_default());
        names.into_iter().map(field).collect()
    }
}
