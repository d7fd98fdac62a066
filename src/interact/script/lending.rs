//! Lends the world to a running script.
//!
//! rhai's functions must be `'static`, so they cannot borrow the world. It is swapped into a
//! thread-local for the length of a run instead, with an empty one left in its place.

use std::{
    cell::{Cell, RefCell},
    sync::Arc,
};

use bevy::prelude::*;
use rhai::{Dynamic, Engine, EvalAltResult, Scope};

use super::{
    Context, Fault, Mode, Reads,
    api::{self, View},
    confine::metered,
    library::Script,
};
use crate::{
    document::Value,
    interact::{production::Production, stage::Stage},
};

pub(super) type ScriptResult<T> = Result<T, Box<EvalAltResult>>;

/// What the running script is, and what it may do.
pub(super) struct Run {
    pub script: Arc<Script>,
    pub context: Context,
    pub mode: Mode,
}

struct Loan {
    world: Box<World>,
    player: Entity,
    production: Arc<Production>,
    run: Run,
    reads: Reads,
}

thread_local! {
    static LOAN: Cell<Option<Loan>> = const { Cell::new(None) };
    #[expect(clippy::vec_box, reason = "a world is large, and these move in and out of loans")]
    static EMPTY_WORLDS: RefCell<Vec<Box<World>>> = const { RefCell::new(Vec::new()) };
}

impl Stage<'_> {
    pub(super) fn lend<T>(
        &mut self,
        script: &Arc<Script>,
        context: &Context,
        mode: Mode,
        run: impl FnOnce(&Engine, &mut Scope) -> ScriptResult<T>,
    ) -> Result<T, Fault> {
        let outcome = self.lend_and_watch(script, context, mode, run);
        outcome.map(|(result, _)| result)
    }

    /// Also tells what the script read.
    pub(super) fn lend_and_watch<T>(
        &mut self,
        script: &Arc<Script>,
        context: &Context,
        mode: Mode,
        run: impl FnOnce(&Engine, &mut Scope) -> ScriptResult<T>,
    ) -> Result<(T, Reads), Fault> {
        let (mut scope, reads) = (Scope::new(), Reads::new(self, script, context));
        for &name in &script.names {
            scope.push_dynamic(name, api::resolve(name, self, context));
        }
        let mut world = EMPTY_WORLDS.with_borrow_mut(Vec::pop).unwrap_or_default();
        std::mem::swap(self.world, &mut world);
        LOAN.set(Some(Loan {
            world,
            player: self.player,
            production: self.production.clone(),
            run: Run {
                script: script.clone(),
                context: context.clone(),
                mode,
            },
            reads,
        }));

        let (result, operations) = metered(|| run(&self.production.library.engine, &mut scope));

        let mut loan = LOAN.take().expect("whoever takes the loan puts it back");
        std::mem::swap(self.world, &mut loan.world);
        EMPTY_WORLDS.with_borrow_mut(|worlds| worlds.push(loan.world));
        let result = result.map_err(|error| self.production.library.explain(script, *error))?;
        if mode == Mode::Act {
            self.spend(operations)?;
        }
        Ok((result, loan.reads))
    }
}

/// Does `work` on the player whose script is running. It may run further scripts.
pub(super) fn with_stage<T>(
    work: impl FnOnce(&mut Stage, &Run) -> Result<T, Fault>,
) -> ScriptResult<T> {
    with_loan(|stage, run, reads| {
        reads.note_other();
        work(stage, run)
    })
}

/// A field of `vars` or the like, for the running script.
pub(super) fn read_field(view: View, name: &str) -> ScriptResult<Value> {
    with_loan(|stage, _, reads| {
        // A script can catch the error, and go on to a result that depends on it.
        let value = api::look_up(stage, view, name).inspect_err(|_| reads.note_other())?;
        reads.note_field(view, name, &value);
        Ok(value)
    })
}

/// Says that the running script, if there is one, depends on more than its player.
pub(super) fn note_outside_read() {
    drop(with_stage(|_, _| Ok(())));
}

fn with_loan<T>(
    work: impl FnOnce(&mut Stage, &Run, &mut Reads) -> Result<T, Fault>,
) -> ScriptResult<T> {
    let mut loan = LOAN
        .take()
        .ok_or("the player cannot be used outside a function of this file")?;
    let mut stage = Stage {
        world: &mut loan.world,
        player: loan.player,
        production: loan.production.clone(),
    };
    let result = work(&mut stage, &loan.run, &mut loan.reads);
    LOAN.set(Some(loan));
    result.map_err(|fault| {
        EvalAltResult::ErrorRuntime(Dynamic::from(fault), rhai::Position::NONE).into()
    })
}
