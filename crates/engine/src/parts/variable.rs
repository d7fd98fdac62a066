//! Variables, which rules and scripts read and set.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::Value;

use crate::script::read_number;

/// A value that scripts know as `vars.<id>`.
///
/// To change the value, send [`Action::Set`](crate::Action::Set) or insert the component again.
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[type_path = "kinomat::parts"]
pub struct Variable {
    id: String,
    pub(crate) value: Value,
    /// What `Reset` goes back to.
    pub(crate) initial: Value,
}

impl Variable {
    /// A variable that starts with this value.
    pub fn new(id: impl Into<String>, value: impl Into<Value>) -> Self {
        let value = value.into();
        Self {
            id: id.into(),
            initial: value.clone(),
            value,
        }
    }

    /// Its name.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// What it holds now.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// What was typed as a number, if it is one and this variable is for numbers.
    pub(crate) fn parse_number(&self, text: &str) -> Option<Value> {
        read_number(text).filter(|_| self.initial.is_number())
    }
}
