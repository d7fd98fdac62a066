//! Lets a host add actions and script functions.

use std::sync::Arc;

use bevy_app::App;
use bevy_ecs::prelude::*;
use kinomat_format::document::Value;

use crate::script::Extensions;

/// Gives the projects that an app plays more to work with.
///
/// ```
/// # use {bevy_app::prelude::*, bevy_ecs::prelude::*, tracing::info};
/// # use kinomat_engine::{host::*, playback::VideoPlayer, save::Save};
/// # use serde_json::Value;
/// App::new()
///     .add_player_action("unlock", |In((_player, door)): In<(Entity, Value)>| info!("{door} opens"))
///     .add_script_function("shout", |arguments| match arguments {
///         [Value::String(text)] => Ok(text.to_uppercase().into()),
///         _ => Err("shout takes one text".into()),
///     });
/// ```
pub trait KinomatAppExt: sealed::Sealed {
    /// Runs `system` for each [`Custom(name, data)`](crate::Action::Custom) action, with the
    /// player and the data. It runs after the rules, in order with the events.
    fn add_player_action<M>(
        &mut self,
        name: impl Into<String>,
        system: impl IntoSystem<In<(Entity, Value)>, (), M> + 'static,
    ) -> &mut Self;

    /// Lets the scripts of projects that load from now on call `function`, with up to eight
    /// arguments. An `Err` stops the script with that message.
    fn add_script_function(
        &mut self,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> &mut Self;
}

mod sealed {
    #[expect(unnameable_types, reason = "so that methods can be added")]
    pub trait Sealed {}

    impl Sealed for bevy_app::App {}
}

impl KinomatAppExt for App {
    fn add_player_action<M>(
        &mut self,
        name: impl Into<String>,
        system: impl IntoSystem<In<(Entity, Value)>, (), M> + 'static,
    ) -> &mut Self {
        let system = self.register_system(system);
        self.world_mut()
            .get_resource_or_init::<Extensions>()
            .actions
            .insert(name.into(), system);
        self
    }

    fn add_script_function(
        &mut self,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static,
    ) -> &mut Self {
        let mut extensions = self.world_mut().get_resource_or_init::<Extensions>();
        extensions.functions.insert(name.into(), Arc::new(function));
        self
    }
}
