//! The functions and fields that scripts are compiled and checked against.

use std::{collections::BTreeMap, sync::Arc};

use bevy_ecs::{prelude::*, system::SystemId};
use kinomat_format::document::Value;
use rhai::Engine;

use super::sandbox::confine;

/// A function that the host has given to scripts.
pub type HostFunction = Arc<dyn Fn(&[Value]) -> Result<Value, String> + Send + Sync>;
pub type HostFunctions = BTreeMap<String, HostFunction>;

/// What the host has added to the actions and the script functions.
#[derive(Resource, Default)]
pub struct Extensions {
    pub actions: BTreeMap<String, SystemId<In<(Entity, Value)>>>,
    pub functions: HostFunctions,
}

/// Describes the API of scripts. The runtime supplies it, since most functions need the world.
#[derive(Clone)]
pub struct ScriptApi {
    /// Registers the built-in functions and the host's.
    pub register: fn(&mut Engine, &HostFunctions),
    pub host_functions: HostFunctions,
    /// The fields of `player`.
    pub player_fields: Vec<&'static str>,
    /// The fields of `prefs`.
    pub preference_fields: Vec<&'static str>,
}

impl ScriptApi {
    /// A sandboxed rhai engine with all of the API.
    pub fn engine(&self) -> Engine {
        let mut engine = Engine::new();
        confine(&mut engine);
        (self.register)(&mut engine, &self.host_functions);
        engine
    }
}
