//! Reads and sets variables within their limits, and keeps the computed ones up to date.

use kinomat_format::document::{Limits, Map, Value};

use super::context::RuleContext;
use crate::{
    parts::Variable,
    playback::events::VariableChanged,
    script::{ScriptContext, check_size, number_like, same},
};

fn apply_limits(limits: &Limits, id: &str, value: Value) -> Result<Value, String> {
    if !limits.allowed.is_empty() && !limits.allowed.iter().any(|allowed| same(allowed, &value)) {
        return Err(format!(
            "`{id}` must be one of {}, not {value}",
            Value::from(&*limits.allowed)
        ));
    }
    if limits.min.is_none() && limits.max.is_none() {
        return Ok(value);
    }
    let number = value
        .as_f64()
        .ok_or_else(|| format!("`{id}` must be a number, not {value}"))?;
    Ok(number_like(
        &value,
        number
            .max(limits.min.unwrap_or(number))
            .min(limits.max.unwrap_or(f64::MAX)),
    ))
}

impl RuleContext<'_> {
    pub(crate) fn variable_part(&self, id: &str) -> Result<&Variable, String> {
        let variable = self.world.get(self.parts().variables.find(id)?);
        variable.ok_or_else(|| format!("variable `{id}` has been despawned"))
    }

    pub(crate) fn variable(&self, id: &str) -> Result<&Value, String> {
        self.variable_part(id).map(Variable::value)
    }

    fn value_mut(&mut self, id: &str) -> Option<&mut Value> {
        let variable = self
            .world
            .get_mut::<Variable>(self.parts().variables.get(id)?)?;
        Some(&mut variable.into_inner().value)
    }

    /// The value as the variable would hold it.
    pub(crate) fn admit(&self, id: &str, value: Value) -> Result<Value, String> {
        self.variable(id)?;
        if self.loaded.project.computed.contains_key(id) {
            return Err(format!("`{id}` is computed, so it cannot be set"));
        }
        check_size(&value).map_err(|error| format!("`{id}` would hold {error}"))?;
        match self.loaded.project.limits.get(id) {
            Some(limits) => apply_limits(limits, id, value),
            None => Ok(value),
        }
    }

    pub(crate) fn set_variable(&mut self, id: &str, value: Value) -> Result<(), String> {
        let value = self.admit(id, value)?;
        if self.store(id, value) {
            self.compute_variables(true);
        }
        Ok(())
    }

    /// Returns whether it changed.
    fn store(&mut self, id: &str, new: Value) -> bool {
        let Some(value) = self.value_mut(id) else {
            return false;
        };
        let old = std::mem::replace(value, new.clone());
        let changed = !same(&old, &new);
        if changed {
            self.raise(VariableChanged::with(id.into(), old, new));
        }
        changed
    }

    pub(crate) fn add_to_variable(&mut self, id: &str, amount: f64) -> Result<(), String> {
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

    pub(crate) fn toggle_variable(&mut self, id: &str) -> Result<(), String> {
        match self.variable(id)? {
            &Value::Bool(on) => self.set_variable(id, (!on).into()),
            other => Err(format!("`{id}` is {other}, not true or false")),
        }
    }

    pub(crate) fn reset_variable(&mut self, id: &str) -> Result<(), String> {
        self.set_variable(id, self.variable_part(id)?.initial.clone())
    }

    pub(crate) fn reset_variables(&mut self) {
        let ids = self
            .parts()
            .variables
            .iter()
            .map(|(id, _)| id)
            .filter(|&id| !self.loaded.project.computed.contains_key(id));
        let initial = ids
            .filter_map(|id| Some((id.to_owned(), self.variable_part(id).ok()?.initial.clone())));
        for (id, value) in Vec::from_iter(initial) {
            self.store(&id, value);
        }
        self.compute_variables(true);
    }

    pub(crate) fn remove_item(&mut self, id: &str, item: &Value) -> Result<(), String> {
        self.edit_list(id, |items| {
            if let Some(index) = items.iter().position(|it| same(it, item)) {
                items.remove(index);
            }
        })
    }

    pub(crate) fn clear_items(&mut self, id: &str) -> Result<(), String> {
        match self.variable(id)? {
            Value::Object(_) => self.set_variable(id, Map::new().into()),
            _ => self.edit_list(id, Vec::clear),
        }
    }

    pub(crate) fn edit_list(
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
    pub(crate) fn compute_variables(&mut self, announce: bool) {
        let loaded = self.loaded.clone();
        let computed = &loaded.project.computed;
        let before: Vec<_> = computed
            .keys()
            .map(|id| self.variable(id).cloned().unwrap_or_default())
            .collect();
        for rounds_left in (0..=computed.len()).rev() {
            let mut unsettled = None;
            for (id, expression) in computed {
                // Until the last round, an error may only mean that another has yet to be computed.
                let value = match rounds_left {
                    0 => self.evaluate_or_report(expression, &ScriptContext::default()),
                    _ => self.evaluate(expression, &ScriptContext::default()).ok(),
                };
                let Some(held) = self.value_mut(id) else {
                    continue;
                };
                match value {
                    Some(value) if same(held, &value) => continue,
                    Some(value) => *held = value,
                    // Its error has been reported, and it may do better with other values.
                    None if rounds_left == 0 => continue,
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
