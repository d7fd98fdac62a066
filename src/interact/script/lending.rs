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

use super::{Context, Fault, Mode, api, confine::metered, library::Script};
use crate::interact::{production::Production, stage::Stage};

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
        let mut scope = Scope::new();
        for name in api::NAMES {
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
        }));

        let (result, operations) = metered(|| run(&self.production.library.engine, &mut scope));

        let mut loan = LOAN.take().expect("whoever takes the loan puts it back");
        std::mem::swap(self.world, &mut loan.world);
        EMPTY_WORLDS.with_borrow_mut(|worlds| worlds.push(loan.world));
        let result = result.map_err(|error| self.production.library.explain(script, *error))?;
        if mode == Mode::Act {
            self.spend(operations)?;
        }
        Ok(result)
    }
}

/// Does `work` on the player whose script is running. It may run further scripts.
pub(super) fn with_stage<T>(
    work: impl FnOnce(&mut Stage, &Run) -> Result<T, Fault>,
) -> ScriptResult<T> {
    let mut loan = LOAN
        .take()
        .ok_or("the player cannot be used outside a function of this file")?;
    let mut stage = Stage {
        world: &mut loan.world,
        player: loan.player,
        production: loan.production.clone(),
    };
    let result = work(&mut stage, &loan.run);
    LOAN.set(Some(loan));
    result.map_err(|fault| {
        EvalAltResult::ErrorRuntime(Dynamic::from(fault), rhai::Position::NONE).into()
    })
}
