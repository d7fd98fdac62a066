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
pub const POLL: Duration = Duration::from_millis(20);

thread_local! {
    static GIVE_UP: RefCell<Option<Rc<dyn Fn() -> bool>>> = const { RefCell::new(None) };
    static FETCH_MODE: Cell<FetchMode> = const { Cell::new(FetchMode::ReadAhead) };
}

/// How the remote files that a thread opens are fetched.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FetchMode {
    /// By each file's own thread, which keeps ahead of its readers.
    ReadAhead,
    /// The same, but only with bandwidth to spare.
    Background,
    /// By the reader itself and little at a time, so that many can read at once, even in one file.
    Direct,
}

/// From now on this thread's reads fail rather than wait, whenever `condition` holds.
pub fn give_up_when(condition: impl Fn() -> bool + 'static) {
    GIVE_UP.set(Some(Rc::new(condition)));
}

/// Runs `work` with reads that also give up once `limit` has passed.
pub(super) fn within<T>(limit: Duration, work: impl FnOnce() -> T) -> T {
    let (outer, start) = (GIVE_UP.take(), Instant::now());
    let inherited = outer.clone();
    give_up_when(move || start.elapsed() > limit || inherited.as_ref().is_some_and(|it| it()));
    let result = work();
    GIVE_UP.set(outer);
    result
}

/// The files that this thread opens from now on are only fetched with bandwidth to spare.
pub fn run_in_background() {
    set_fetch_mode(FetchMode::Background);
}

pub fn set_fetch_mode(mode: FetchMode) {
    FETCH_MODE.set(mode);
}

pub(super) fn fetch_mode() -> FetchMode {
    FETCH_MODE.get()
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
