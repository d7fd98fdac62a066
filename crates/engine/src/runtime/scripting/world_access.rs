//! Gives a running script access to the world.
//!
//! rhai's functions must be `'static`, so they cannot borrow the world. It is swapped into a
//! thread-local for the length of a run instead, with an empty one left in its place.

use std::{
    cell::{Cell, RefCell},
    sync::Arc,
};

use bevy_ecs::prelude::*;
use kinomat_format::document::Value;
use rhai::{Dynamic, Engine, EvalAltResult, Scope};

use super::api::{look_up, resolve_name};
use crate::{
    parts::LoadedProject,
    runtime::context::RuleContext,
    script::{Mode, Namespace, Reads, RunError, Script, ScriptContext, ScriptResult, metered},
};

/// What the running script is, and what it may do.
pub struct Run {
    pub script: Arc<Script>,
    pub context: ScriptContext,
    pub mode: Mode,
}

struct ScriptWorld {
    world: Box<World>,
    player: Entity,
    loaded: Arc<LoadedProject>,
    run: Run,
    reads: Reads,
}

thread_local! {
    static SCRIPT_WORLD: Cell<Option<ScriptWorld>> = const { Cell::new(None) };
    #[expect(clippy::vec_box, reason = "a world is large, and these move in and out of loans")]
    static EMPTY_WORLDS: RefCell<Vec<Box<World>>> = const { RefCell::new(Vec::new()) };
}

impl RuleContext<'_> {
    pub(crate) fn run_with_world<T>(
        &mut self,
        script: &Arc<Script>,
        context: &ScriptContext,
        mode: Mode,
        run: impl FnOnce(&Engine, &mut Scope) -> ScriptResult<T>,
    ) -> Result<T, RunError> {
        let outcome = self.run_and_record_reads(script, context, mode, run);
        outcome.map(|(result, _)| result)
    }

    /// Also tells what the script read.
    pub(crate) fn run_and_record_reads<T>(
        &mut self,
        script: &Arc<Script>,
        context: &ScriptContext,
        mode: Mode,
        run: impl FnOnce(&Engine, &mut Scope) -> ScriptResult<T>,
    ) -> Result<(T, Reads), RunError> {
        let (mut scope, reads) = (Scope::new(), Reads::new(self, script, context));
        for &name in &script.names {
            scope.push_dynamic(name, resolve_name(name, self, context));
        }
        let mut world = EMPTY_WORLDS.with_borrow_mut(Vec::pop).unwrap_or_default();
        std::mem::swap(self.world, &mut world);
        SCRIPT_WORLD.set(Some(ScriptWorld {
            world,
            player: self.player,
            loaded: self.loaded.clone(),
            run: Run {
                script: script.clone(),
                context: context.clone(),
                mode,
            },
            reads,
        }));

        let (result, operations) = metered(|| run(&self.loaded.library.engine, &mut scope));

        let mut borrowed = SCRIPT_WORLD
            .take()
            .expect("whoever takes the loan puts it back");
        std::mem::swap(self.world, &mut borrowed.world);
        EMPTY_WORLDS.with_borrow_mut(|worlds| worlds.push(borrowed.world));
        let result = result.map_err(|error| self.loaded.library.explain(script, *error))?;
        if mode == Mode::Act {
            self.spend(operations)?;
        }
        Ok((result, borrowed.reads))
    }
}

/// Does `work` on the player whose script is running. It may run further scripts.
pub fn with_runtime<T>(
    work: impl FnOnce(&mut RuleContext, &Run) -> Result<T, RunError>,
) -> ScriptResult<T> {
    with_script_world(|runtime, run, reads| {
        reads.note_other();
        work(runtime, run)
    })
}

/// A field of `vars` or the like, for the running script.
pub fn read_field(namespace: Namespace, name: &str) -> ScriptResult<Value> {
    with_script_world(|runtime, _, reads| {
        // A script can catch the error, and go on to a result that depends on it.
        let value = look_up(runtime, namespace, name).inspect_err(|_| reads.note_other())?;
        reads.note_field(namespace, name, &value);
        Ok(value)
    })
}

/// Says that the running script, if there is one, depends on more than its player.
pub fn note_outside_read() {
    drop(with_runtime(|_, _| Ok(())));
}

fn with_script_world<T>(
    work: impl FnOnce(&mut RuleContext, &Run, &mut Reads) -> Result<T, RunError>,
) -> ScriptResult<T> {
    let mut borrowed = SCRIPT_WORLD
        .take()
        .ok_or("the player cannot be used outside a function of this file")?;
    let mut runtime = RuleContext {
        world: &mut borrowed.world,
        player: borrowed.player,
        loaded: borrowed.loaded.clone(),
    };
    let result = work(&mut runtime, &borrowed.run, &mut borrowed.reads);
    SCRIPT_WORLD.set(Some(borrowed));
    result.map_err(|error| {
        EvalAltResult::ErrorRuntime(Dynamic::from(error), rhai::Position::NONE).into()
    })
}
