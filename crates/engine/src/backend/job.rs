//! Slow work that the backend runs away from the update.

use std::sync::{Arc, Weak};

use crossbeam_channel::{Receiver, TryRecvError};

use super::Backend;

/// Each call does the work from its beginning, and returns a function that hands over the result.
pub type RestartableWork = Box<dyn Fn() -> Box<dyn FnOnce()> + Send>;

/// Work that blocks, and the way to its result. Dropping it cancels the work.
pub struct Job<T> {
    result: Receiver<T>,
    _cancel: CancelOnDrop,
}

impl<T: Send + 'static> Job<T> {
    /// The backend may run clones of `work` several times, and keeps the result of the last.
    pub fn start(backend: &dyn Backend, work: impl FnOnce() -> T + Clone + Send + 'static) -> Self {
        let (sender, result) = crossbeam_channel::bounded(1);
        let cancel = CancelOnDrop::default();
        let attempt = move || -> Box<dyn FnOnce()> {
            let (sender, outcome) = (sender.clone(), work.clone()());
            Box::new(move || drop(sender.send(outcome)))
        };
        backend.run_restartable(Box::new(attempt), cancel.token());
        Self {
            result,
            _cancel: cancel,
        }
    }

    /// Like [`start`](Self::start), for work that `run` does once.
    pub fn start_with(
        run: impl FnOnce(Box<dyn FnOnce() + Send>, Cancellation),
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Self {
        let (sender, result) = crossbeam_channel::bounded(1);
        let cancel = CancelOnDrop::default();
        // If the work never runs or panics, the sender is dropped and `take` says so.
        run(Box::new(move || drop(sender.send(work()))), cancel.token());
        Self {
            result,
            _cancel: cancel,
        }
    }

    /// Takes the result if it is there. With `wait`, blocks until it is.
    pub fn take(&mut self, wait: bool) -> Result<Option<T>, String> {
        let result = match wait {
            true => self.result.recv().map_err(Into::into),
            false => self.result.try_recv(),
        };
        match result {
            Ok(result) => Ok(Some(result)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err("loading stopped unexpectedly".into()),
        }
    }
}

/// Does `work` for each item through [`Backend::run_side_by_side`], and keeps their order.
pub(crate) fn map_side_by_side<T: Sync, R: Send>(
    backend: &dyn Backend,
    items: &[T],
    work: impl Fn(&T) -> R + Sync,
) -> Vec<R> {
    let (mut results, work) = (Vec::from_iter(items.iter().map(|_| None)), &work);
    let tasks = (items.iter().zip(&mut results))
        .map(|(item, result)| Box::new(move || *result = Some(work(item))) as _);
    backend.run_side_by_side(tasks.collect());
    results.into_iter().flatten().collect()
}

/// Cancels some work by being dropped.
#[derive(Default)]
pub struct CancelOnDrop(Arc<()>);

impl CancelOnDrop {
    pub fn token(&self) -> Cancellation {
        Cancellation(Arc::downgrade(&self.0))
    }
}

/// Lets work find out whether its [`CancelOnDrop`] has been dropped.
#[derive(Clone)]
pub struct Cancellation(Weak<()>);

impl Cancellation {
    pub fn is_cancelled(&self) -> bool {
        self.0.strong_count() == 0
    }
}
