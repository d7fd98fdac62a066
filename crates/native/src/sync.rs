//! What the handles share with their threads.

use std::{
    sync::{Condvar, Mutex, MutexGuard, PoisonError},
    thread,
    time::Duration,
};

/// A value whose changes can be waited for.
#[derive(Default)]
pub struct Monitor<T> {
    value: Mutex<T>,
    changed: Condvar,
}

impl<T> Monitor<T> {
    pub fn new(value: T) -> Self {
        Self {
            value: Mutex::new(value),
            changed: Condvar::new(),
        }
    }

    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.value.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the value and wakes whoever waits.
    pub fn update<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        let result = change(&mut self.lock());
        self.changed.notify_all();
        result
    }

    /// Like [`update`](Self::update), for a change that returns nothing if it changed nothing.
    pub fn update_if<R>(&self, change: impl FnOnce(&mut T) -> Option<R>) -> Option<R> {
        let result = change(&mut self.lock());
        result.inspect(|_| self.changed.notify_all())
    }

    pub fn wait(&self, ready: impl Fn(&T) -> bool) -> MutexGuard<'_, T> {
        self.changed
            .wait_while(self.lock(), |value| !ready(value))
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn wait_at_most(&self, limit: Duration, ready: impl Fn(&T) -> bool) -> MutexGuard<'_, T> {
        self.changed
            .wait_timeout_while(self.lock(), limit, |value| !ready(value))
            .unwrap_or_else(PoisonError::into_inner)
            .0
    }
}

/// Starts a detached thread.
///
/// If the system has none to give, `work` is dropped. Every worker tells its handle when it is
/// dropped, so nobody waits for one that never ran, or that panicked.
pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) {
    let builder = thread::Builder::new().name(format!("kinomat {name}"));
    drop(builder.spawn(work));
}
