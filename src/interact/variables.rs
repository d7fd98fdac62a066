//! A project's variables, plain and computed.

use bevy::prelude::*;

use super::{
    script::{Context, check_size},
    stage::Stage,
};
use crate::{
    document::{Limits, Value},
    playback::events::VariableChanged,
};

#[derive(Component, Reflect)]
#[reflect(Component)]
pub(super) struct Variable {
    pub id: String,
    #[reflect(ignore)]
    pub value: Value,
}

impl Variable {
    pub fn new(id: &str, value: Value) -> Self {
        Self {
            id: id.into(),
            value,
        }
    }
}

/// Equality by which 1 and 1.0 are the same.
pub(super) fn same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) if a.is_f64() || b.is_f64() => {
            a.as_f64() == b.as_f64()
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            a.len() == b.len()
                && a.iter()
                    .all(|(key, a)| b.get(key).is_some_and(|b| same(a, b)))
        }
        _ => a == b,
    }
}

/// A number that stays whole if `like` is, since rhai divides and indexes by kind.
fn number_like(like: &Value, number: f64) -> Value {
    let is_whole = !like.is_f64() && number.fract() == 0.0 && number.abs() < 9e15;
    if is_whole {
        (number as i64).into()
    } else {
        number.into()
    }
}

impl Limits {
    fn admit(&self, id: &str, value: Value) -> Result<Value, String> {
        if !self.allowed.is_empty() && !self.allowed.iter().any(|allowed| same(allowed, &value)) {
            return Err(format!(
                "`{id}` must be one of {}, not {value}",
                Value::from(&*self.allowed)
            ));
        }
        if self.min.is_none() && self.max.is_none() {
            return Ok(value);
        }
        let number = value
            .as_f64()
            .ok_or_else(|| format!("`{id}` must be a number, not {value}"))?;
        Ok(number_like(
            &value,
            number
                .max(self.min.unwrap_or(number))
                .min(self.max.unwrap_or(f64::MAX)),
        ))
    }
}

impl Stage<'_> {
    pub(super) fn variable(&self, id: &str) -> Result<&Value, String> {
        Ok(&self
            .part::<Variable>(self.production.variables.find(id)?)
            .value)
    }

    /// The value as the variable would hold it.
    pub(super) fn admit(&self, id: &str, value: Value) -> Result<Value, String> {
        self.variable(id)?;
        if self.production.project.computed.contains_key(id) {
            return Err(format!("`{id}` is computed, so it cannot be set"));
        }
        check_size(&value).map_err(|fault| format!("`{id}` would hold {fault}"))?;
        match self.production.project.limits.get(id) {
            Some(limits) => limits.admit(id, value),
            None => Ok(value),
        }
    }

    pub(super) fn is_for_numbers(&self, id: &str) -> bool {
        (self.production.project.variables.get(id)).is_some_and(Value::is_number)
    }

    /// What was typed, as a number, if it is one and the variable is for one.
    pub(super) fn typed_number(&self, id: &str, text: &str) -> Option<Value> {
        let number = text.trim().parse().ok().map(Value::Number);
        number.filter(|_| self.is_for_numbers(id))
    }

    pub(super) fn set_variable(&mut self, id: &str, value: Value) -> Result<(), String> {
        let value = self.admit(id, value)?;
        if self.store(id, value) {
            self.compute_variables(true);
        }
        Ok(())
    }

    /// Returns whether it changed.
    fn store(&mut self, id: &str, new: Value) -> bool {
        let Some(variable) = self.production.variables.get(id) else {
            return false;
        };
        let old = std::mem::replace(&mut self.part_mut::<Variable>(variable).value, new.clone());
        let changed = !same(&old, &new);
        if changed {
            self.raise(VariableChanged::with(id.into(), old, new));
        }
        changed
    }

    pub(super) fn add_to_variable(&mut self, id: &str, amount: f64) -> Result<(), String> {
        let value = self.variable(id)?;
        let sum = value
            .as_f64()
            .ok_or_else(|| format!("`{id}` is {value}, not a number"))?
            + amount;
        if !sum.is_finite() {
            return Err(format!("adding {amount} to `{id}` does not give a number"));
        }
        self.set_variable(id, number_like(value, sum))
    }

    pub(super) fn toggle_variable(&mut self, id: &str) -> Result<(), String> {
        match self.variable(id)? {
            &Value::Bool(on) => self.set_variable(id, (!on).into()),
            other => Err(format!("`{id}` is {other}, not true or false")),
        }
    }

    pub(super) fn reset_variable(&mut self, id: &str) -> Result<(), String> {
        self.set_variable(
            id,
            self.production
                .project
                .variables
                .get(id)
                .cloned()
                .unwrap_or_default(),
        )
    }

    pub(super) fn edit_list(
        &mut self,
        id: &str,
        edit: impl FnOnce(&mut Vec<Value>),
    ) -> Result<(), String> {
        let value = self.variable(id)?;
        let mut items = value
            .as_array()
            .ok_or_else(|| format!("`{id}` is {value}, not a list"))?
            .clone();
        edit(&mut items);
        self.set_variable(id, items.into())
    }

    /// Brings computed variables up to date. They may use each other, in any order.
    pub(super) fn compute_variables(&mut self, announce: bool) {
        let production = self.production.clone();
        let computed = &production.project.computed;
        let before: Vec<_> = computed
            .keys()
            .map(|id| self.variable(id).cloned().unwrap_or_default())
            .collect();
        for rounds_left in (0..=computed.len()).rev() {
            let mut unsettled = None;
            for (id, expression) in computed {
                // Until the last round, an error may only mean that another has yet to be computed.
                let value = match rounds_left {
                    0 => self.evaluate_or_report(expression, &Context::default()),
                    _ => self.evaluate(expression, &Context::default()).ok(),
                };
                let Some(variable) = production.variables.get(id) else {
                    continue;
                };
                let held = &mut self.part_mut::<Variable>(variable).value;
                match value {
                    Some(value) if same(held, &value) => continue,
                    Some(value) => *held = value,
                    None => {}
                }
                unsettled = Some(expression);
            }
            match unsettled {
                None => break,
                Some(expression) if rounds_left == 0 => {
                    self.give_up_on(
                        expression,
                        "this computed variable never settles on a value",
                    );
                }
                Some(_) => {}
            }
        }
        for (id, old) in computed.keys().zip(before) {
            let new = self.variable(id).cloned().unwrap_or_default();
            if announce && !same(&old, &new) {
                self.raise(VariableChanged::with(id.clone(), old, new));
            }
        }
    }
}
