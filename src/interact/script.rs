//! rhai: conditions, `{{ }}` templates, scripts and plugins.

mod api;
mod confine;
#[cfg(feature = "ui")]
mod console;
mod lending;
mod library;
mod lint;
mod memo;
mod template;
mod values;
mod views;
mod widgets;

use std::{borrow::Cow, collections::HashSet, sync::Arc};

use bevy::prelude::*;
use rhai::{CallFnOptions, Dynamic, FnPtr};

pub(super) use library::Library;
use library::Script;
pub(super) use memo::{Memos, Reads};
use template::{Piece, Template};
pub(super) use values::{as_text, check_size, weight};
use values::{from_script, to_script};

use super::{plugins::InstanceKey, stage::Stage};
use crate::{
    document::{Action, Mistake, Sourced, Value},
    playback::events::ProjectError,
};

/// What a script or a list of actions runs on behalf of.
#[derive(Clone, Default)]
pub(super) struct Context {
    pub event: Option<Arc<Value>>,
    pub object: Option<Entity>,
    pub config: Option<Arc<Value>>,
    pub rule: Option<Entity>,
    pub plugin: Option<Arc<InstanceKey>>,
    /// Whether the actions were written in the scene file. Only then is `{{ }}` in them filled.
    pub is_authored: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Act,
    /// Actions are errors.
    Read,
    /// Actions are skipped.
    Rehearse,
}

/// Why a script or an action stopped.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    pub mistake: Mistake,
    /// Whether it met a limit, and so would again.
    pub is_runaway: bool,
    /// Whether `action:error` has been raised for it.
    pub is_announced: bool,
}

impl Fault {
    pub fn runaway(message: String) -> Self {
        Self {
            is_runaway: true,
            ..message.into()
        }
    }
}

impl From<Mistake> for Fault {
    fn from(mistake: Mistake) -> Self {
        Self {
            mistake,
            is_runaway: false,
            is_announced: false,
        }
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Mistake::new(message).into()
    }
}

/// A closure that a script handed to `delay`.
pub(super) struct Callback {
    function: FnPtr,
    script: Arc<Script>,
    /// Of the values that it holds.
    pub weight: u64,
}

/// The project's seeded randomness.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub(super) struct Dice(#[reflect(ignore)] fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn state(&self) -> u64 {
        self.0.get_seed()
    }

    /// From 0 up to, but not including, 1.
    pub fn fraction(&mut self) -> f64 {
        self.0.f64()
    }
}

/// Expressions that are evaluated on every frame must not report on every frame.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Reported {
    #[reflect(ignore)]
    failed: HashSet<Sourced>,
    /// Those that are not even tried again.
    #[reflect(ignore)]
    abandoned: HashSet<Sourced>,
}

impl Stage<'_> {
    /// Raises a mistake that showed while playing.
    pub(super) fn report(&mut self, mistake: Mistake) {
        let message = match mistake.position {
            Some(_) => mistake.to_string(),
            None => format!("{}: {mistake}", self.production.location),
        };
        self.raise(ProjectError::with(message));
    }

    pub(super) fn give_up_on(&mut self, expression: &Sourced, reason: &str) {
        self.report_once(
            expression,
            Fault {
                is_runaway: true,
                ..Mistake::at(expression, reason).into()
            },
        );
    }

    fn report_once(&mut self, source: &Sourced, fault: Fault) {
        let reported = self.own_mut::<Reported>();
        if fault.is_runaway {
            reported.abandoned.insert(source.clone());
        }
        if reported.failed.insert(source.clone()) {
            self.report(fault.mistake);
        }
    }

    pub(super) fn evaluate(
        &mut self,
        expression: &Sourced,
        context: &Context,
    ) -> Result<Value, Fault> {
        if self.own::<Reported>().abandoned.contains(expression) {
            return Err(Mistake::at(expression, "this has been switched off").into());
        }
        let script = self.production.library.script(expression)?;
        self.value_of(&script, context)
    }

    fn value_of(&mut self, script: &Arc<Script>, context: &Context) -> Result<Value, Fault> {
        if let Some(value) = self.recall(script, context) {
            return Ok(value);
        }
        let (value, reads) =
            self.lend_and_watch(script, context, Mode::Read, |engine, scope| {
                engine.eval_ast_with_scope(scope, &script.ast)
            })?;
        let value = from_script(&value).map_err(|fault| Mistake::at(&script.source, fault))?;
        self.remember(script, context, reads, &value);
        Ok(value)
    }

    pub(super) fn evaluate_or_report(
        &mut self,
        expression: &Sourced,
        context: &Context,
    ) -> Option<Value> {
        self.evaluate(expression, context)
            .map_err(|fault| self.report_once(expression, fault))
            .ok()
    }

    pub(super) fn test(&mut self, condition: &Sourced, context: &Context) -> Result<bool, Fault> {
        match self.evaluate(condition, context)? {
            Value::Bool(holds) => Ok(holds),
            Value::Null => Ok(false),
            other => Err(Mistake::at(
                condition,
                format!("a condition must be true or false, not {other}"),
            )
            .into()),
        }
    }

    /// Whether a condition holds, or there is none. One that fails does not hold.
    pub(super) fn holds(&mut self, condition: Option<&Sourced>, context: &Context) -> bool {
        condition.is_none_or(|condition| {
            self.test(condition, context)
                .map_err(|fault| self.report_once(condition, fault))
                .unwrap_or(false)
        })
    }

    pub(super) fn run_script(&mut self, code: &Sourced, context: &Context) -> Result<(), Fault> {
        let script = self.production.library.script(code)?;
        self.lend(&script, context, Mode::Act, |engine, scope| {
            engine.run_ast_with_scope(scope, &script.ast)
        })
    }

    pub(super) fn call_back(
        &mut self,
        Callback {
            function, script, ..
        }: &Callback,
        context: &Context,
    ) -> Result<(), Fault> {
        self.lend(script, context, Mode::Act, |engine, _| {
            function.call::<Dynamic>(engine, &script.ast, ())
        })
        .map(drop)
    }

    /// Calls a function of a script with `state` as `this`.
    pub(super) fn call_function(
        &mut self,
        script: &Arc<Script>,
        name: &str,
        state: &mut Value,
        arguments: &[Value],
        context: &Context,
        mode: Mode,
    ) -> Result<(Value, Reads), Fault> {
        let mut this = to_script(state);
        let result = self.lend_and_watch(script, context, mode, |engine, scope| {
            let options = CallFnOptions::new()
                .eval_ast(false)
                .bind_this_ptr(&mut this);
            let arguments: Vec<_> = arguments.iter().map(to_script).collect();
            engine.call_fn_with_options(options, scope, &script.ast, name, arguments)
        });
        // rhai forgets where in a function a limit was met.
        let (result, reads) = result.map_err(|mut fault| {
            if fault.mistake.position == script.source.position {
                fault.mistake.position = script.position_of(name);
            }
            fault
        })?;
        let convert = |value| {
            from_script(value).map_err(|message| Mistake {
                position: script.position_of(name),
                message,
            })
        };
        *state = convert(&this)?;
        let result = (mode == Mode::Read).then(|| convert(&result)).transpose()?;
        Ok((result.unwrap_or_default(), reads))
    }

    /// Text that the author wrote, with its `{{ }}` filled in.
    pub(super) fn fill_text(&mut self, text: &Sourced, context: &Context) -> String {
        let production = self.production.clone();
        let Some(template) = production.library.template(text) else {
            return text.to_string();
        };
        if self.own::<Reported>().abandoned.contains(text) {
            return String::new();
        }
        let filled = self
            .fill(template, context)
            .map_err(|fault| self.report_once(text, fault));
        match filled {
            Ok(Value::String(text)) => text,
            Ok(value) => as_text(&value),
            Err(()) => String::new(),
        }
    }

    /// Text that is one `{{ }}` and nothing else gives the value itself, of whatever kind.
    fn fill(&mut self, template: &Template, context: &Context) -> Result<Value, Fault> {
        if let [Piece::Value(script)] = &template[..] {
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
    pub(super) fn fill_value(&mut self, value: Value, context: &Context) -> Result<Value, Fault> {
        Ok(match value {
            Value::String(text) if text.contains("{{") => match self
                .production
                .clone()
                .library
                .template(&text.as_str().into())
            {
                Some(template) => self.fill(template, context)?,
                None => text.into(),
            },
            Value::Array(items) => items
                .into_iter()
                .map(|it| self.fill_value(it, context))
                .collect::<Result<_, _>>()?,
            Value::Object(fields) => (fields.into_iter())
                .map(|(name, it)| Ok((name, self.fill_value(it, context)?)))
                .collect::<Result<_, Fault>>()?,
            other => other,
        })
    }

    pub(super) fn fill_action<'a>(
        &mut self,
        action: &'a Action,
        context: &Context,
    ) -> Result<Cow<'a, Action>, Fault> {
        let arguments =
            (context.is_authored && action.takes_templates()).then(|| action.argument_list());
        let Some(arguments) = arguments.filter(|it| {
            crate::document::strings_in(it)
                .iter()
                .any(|it| it.contains("{{"))
        }) else {
            return Ok(Cow::Borrowed(action));
        };
        let mut filled = Vec::new();
        for argument in &arguments {
            filled.push(self.fill_value(argument.clone(), context)?);
        }
        // Where text is wanted, a number that a template gave is text too. Such arguments come first.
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
