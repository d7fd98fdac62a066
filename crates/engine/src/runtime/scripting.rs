//! Evaluates conditions and `{{ }}` templates, and runs scripts, against a player.

mod api;
mod cache;
mod console;
mod fields;
mod widgets;
mod world_access;

use std::{borrow::Cow, collections::HashSet, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::{Action, Diagnostic, Sourced, Value, strings_in};
use rhai::{CallFnOptions, Dynamic};

use super::context::RuleContext;
use crate::{
    playback::events::ProjectError,
    script::{
        Callback, Mode, Piece, Reads, RunError, Script, ScriptContext, as_text, from_script,
        to_script,
    },
};

pub use api::script_api;
pub use cache::ExpressionCache;

/// The expressions whose error has been reported. Many are evaluated on every frame.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Reported {
    #[reflect(ignore)]
    failed: HashSet<Sourced>,
    /// The expressions that met a limit, and are not evaluated again.
    #[reflect(ignore)]
    abandoned: HashSet<Sourced>,
}

impl RuleContext<'_> {
    /// Raises an error that showed while playing.
    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        let message = match diagnostic.position {
            Some(_) => diagnostic.to_string(),
            None => format!("{}: {diagnostic}", self.loaded.location),
        };
        self.raise(ProjectError::with(message));
    }

    pub(crate) fn give_up_on(&mut self, expression: &Sourced, reason: &str) {
        self.report_once(
            expression,
            RunError {
                is_runaway: true,
                ..Diagnostic::at(expression, reason).into()
            },
        );
    }

    fn report_once(&mut self, source: &Sourced, error: RunError) {
        let reported = self.own_mut::<Reported>();
        if error.is_runaway {
            reported.abandoned.insert(source.clone());
        }
        if reported.failed.insert(source.clone()) {
            self.report(error.diagnostic);
        }
    }

    pub(crate) fn evaluate(
        &mut self,
        expression: &Sourced,
        context: &ScriptContext,
    ) -> Result<Value, RunError> {
        if self.own::<Reported>().abandoned.contains(expression) {
            return Err(Diagnostic::at(expression, "this has been switched off").into());
        }
        let script = self.loaded.library.script(expression)?;
        self.value_of(&script, context)
    }

    fn value_of(
        &mut self,
        script: &Arc<Script>,
        context: &ScriptContext,
    ) -> Result<Value, RunError> {
        if let Some(value) = self.cached_value(script, context) {
            return Ok(value);
        }
        let (value, reads) =
            self.run_and_record_reads(script, context, Mode::Read, |engine, scope| {
                engine.eval_ast_with_scope(scope, &script.ast)
            })?;
        let value = from_script(&value).map_err(|error| Diagnostic::at(&script.source, error))?;
        self.cache_value(script, context, reads, &value);
        Ok(value)
    }

    pub(crate) fn evaluate_or_report(
        &mut self,
        expression: &Sourced,
        context: &ScriptContext,
    ) -> Option<Value> {
        self.evaluate(expression, context)
            .map_err(|error| self.report_once(expression, error))
            .ok()
    }

    pub(crate) fn test(
        &mut self,
        condition: &Sourced,
        context: &ScriptContext,
    ) -> Result<bool, RunError> {
        match self.evaluate(condition, context)? {
            Value::Bool(holds) => Ok(holds),
            Value::Null => Ok(false),
            other => Err(Diagnostic::at(
                condition,
                format!("a condition must be true or false, not {other}"),
            )
            .into()),
        }
    }

    /// Whether a condition holds, or there is none. One that fails does not hold.
    pub(crate) fn holds(&mut self, condition: Option<&Sourced>, context: &ScriptContext) -> bool {
        condition.is_none_or(|condition| {
            self.test(condition, context)
                .map_err(|error| self.report_once(condition, error))
                .unwrap_or(false)
        })
    }

    pub(crate) fn run_script(
        &mut self,
        code: &Sourced,
        context: &ScriptContext,
    ) -> Result<(), RunError> {
        let script = self.loaded.library.script(code)?;
        self.run_with_world(&script, context, Mode::Act, |engine, scope| {
            engine.run_ast_with_scope(scope, &script.ast)
        })
    }

    pub(crate) fn call_back(
        &mut self,
        Callback {
            function, script, ..
        }: &Callback,
        context: &ScriptContext,
    ) -> Result<(), RunError> {
        self.run_with_world(script, context, Mode::Act, |engine, _| {
            function.call::<Dynamic>(engine, &script.ast, ())
        })
        .map(drop)
    }

    /// Calls a function of a script with `state` as `this`.
    pub(crate) fn call_function(
        &mut self,
        script: &Arc<Script>,
        name: &str,
        state: &mut Value,
        arguments: &[Value],
        context: &ScriptContext,
        mode: Mode,
    ) -> Result<(Value, Reads), RunError> {
        let mut this = to_script(state);
        let result = self.run_and_record_reads(script, context, mode, |engine, scope| {
            let options = CallFnOptions::new()
                .eval_ast(false)
                .bind_this_ptr(&mut this);
            let arguments: Vec<_> = arguments.iter().map(to_script).collect();
            engine.call_fn_with_options(options, scope, &script.ast, name, arguments)
        });
        // rhai forgets where in a function a limit was met.
        let (result, reads) = result.map_err(|mut error| {
            if error.diagnostic.position == script.source.position {
                error.diagnostic.position = script.position_of(name);
            }
            error
        })?;
        let convert = |value| {
            from_script(value).map_err(|message| Diagnostic {
                position: script.position_of(name),
                message,
            })
        };
        *state = convert(&this)?;
        let result = (mode == Mode::Read).then(|| convert(&result)).transpose()?;
        Ok((result.unwrap_or_default(), reads))
    }

    /// Text that the author wrote, with its `{{ }}` filled in.
    pub(crate) fn fill_text(&mut self, text: &Sourced, context: &ScriptContext) -> String {
        let Some(template) = self.loaded.library.template(text) else {
            return text.to_string();
        };
        if self.own::<Reported>().abandoned.contains(text) {
            return String::new();
        }
        let filled = self
            .fill(&template, context)
            .map_err(|error| self.report_once(text, error));
        match filled {
            Ok(Value::String(text)) => text,
            Ok(value) => as_text(&value),
            Err(()) => String::new(),
        }
    }

    /// Text that is one `{{ }}` and nothing else gives the value itself, of whatever kind.
    fn fill(&mut self, template: &[Piece], context: &ScriptContext) -> Result<Value, RunError> {
        if let [Piece::Value(script)] = template {
            return self.value_of(script, context);
        }
        let mut filled = String::new();
        for piece in template {
            match piece {
                Piece::Text(text) => filled.push_str(text),
                Piece::Value(script) => filled.push_str(&as_text(&self.value_of(script, context)?)),
            }
        }
        Ok(filled.into())
    }

    /// Data that the author wrote, with the `{{ }}` in its strings filled in.
    pub(crate) fn fill_value(
        &mut self,
        value: Value,
        context: &ScriptContext,
    ) -> Result<Value, RunError> {
        Ok(match value {
            Value::String(text) if text.contains("{{") => {
                match self.loaded.library.template(&text.as_str().into()) {
                    Some(template) => self.fill(&template, context)?,
                    None => text.into(),
                }
            }
            Value::Array(items) => items
                .into_iter()
                .map(|it| self.fill_value(it, context))
                .collect::<Result<_, _>>()?,
            Value::Object(fields) => (fields.into_iter())
                .map(|(name, it)| Ok((name, self.fill_value(it, context)?)))
                .collect::<Result<_, RunError>>()?,
            other => other,
        })
    }

    pub(crate) fn fill_action<'a>(
        &mut self,
        action: &'a Action,
        context: &ScriptContext,
    ) -> Result<Cow<'a, Action>, RunError> {
        let arguments =
            (context.is_authored && action.takes_templates()).then(|| action.argument_list());
        let Some(arguments) =
            arguments.filter(|it| strings_in(it).iter().any(|it| it.contains("{{")))
        else {
            return Ok(Cow::Borrowed(action));
        };
        let mut filled = Vec::new();
        for argument in &arguments {
            filled.push(self.fill_value(argument.clone(), context)?);
        }
        // Where text is wanted, a number that a template gave is text too. Such arguments come
        // first.
        let mut outcome = action.signature().call(filled.clone());
        for (index, written) in arguments.iter().enumerate() {
            if outcome.is_err() {
                keep_as_text(written, &mut filled[index]);
                outcome = action.signature().call(filled.clone());
            }
        }
        outcome
            .map(Cow::Owned)
            .map_err(|error| error.to_string().into())
    }
}

/// Makes text again of all that was written as text.
fn keep_as_text(written: &Value, filled: &mut Value) {
    match (written, filled) {
        (Value::String(_), filled) => *filled = as_text(filled).into(),
        (Value::Object(written), Value::Object(filled)) => {
            (written.values().zip(filled.values_mut()))
                .for_each(|(written, filled)| keep_as_text(written, filled))
        }
        _ => {}
    }
}
