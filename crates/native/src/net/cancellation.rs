//! Cancels a thread's network reads, and marks them as urgent or not.
//!
//! The state is thread-local because a read blocks far below its caller, behind FFmpeg's callbacks
//! and the layers of a pack, where no argument can be passed down.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    thread,
    time::{Duration, Instant},
};

use super::Cause;
use crate::sync::Monitor;

/// How often whatever waits asks whether it should give up.
pub(super) const POLL: Duration = Duration::from_millis(20);

thread_local! {
    static GIVE_UP: RefCell<Option<Rc<dyn Fn() -> bool>>> = const { RefCell::new(None) };
    static IS_BACKGROUND: Cell<bool> = const { Cell::new(false) };
}

/// From now on this thread's reads fail rather than wait, whenever `condition` holds.
pub fn give_up_when(condition: impl Fn() -> bool + 'static) {
    GIVE_UP.set(Some(Rc::new(condition)));
}

/// The files that this thread opens from now on are only fetched with bandwidth to spare.
pub fn run_in_background() {
    IS_BACKGROUND.set(true);
}

pub(super) fn is_background() -> bool {
    IS_BACKGROUND.get()
}

pub fn is_given_up() -> bool {
    let condition = GIVE_UP.with_borrow(Clone::clone);
    condition.is_some_and(|condition| condition())
}

pub fn sleep(length: Duration) -> Result<(), Cause> {
    let start = Instant::now();
    while !is_given_up() {
        match length.checked_sub(start.elapsed()) {
            Some(left) => thread::sleep(left.min(POLL)),
            None => return Ok(()),
        }
    }
    Err(Cause::Cancelled)
}

/// Waits until a value is `ready`.
pub(super) fn wait<T>(monitor: &Monitor<T>, ready: impl Fn(&T) -> bool) -> Result<(), Cause> {
    loop {
        // The lock is let go before asking, as the condition may take others.
        let is_ready = ready(&monitor.wait_at_most(POLL, &ready));
        match is_ready {
            true => return Ok(()),
            false if is_given_up() => return Err(Cause::Cancelled),
            false => {}
        }
    }
}
