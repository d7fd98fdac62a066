use std::thread;

use crossbeam_channel::{Receiver, TryRecvError};

/// Work that blocks, on a thread of its own.
pub(crate) struct Job<T>(Receiver<T>);

impl<T: Send + 'static> Job<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (sender, receiver) = crossbeam_channel::bounded(1);
        let thread = thread::Builder::new()
            .name("kinomat load".into())
            .stack_size(16 << 20);
        // If no thread starts, the sender is dropped and `take` says so.
        drop(thread.spawn(move || sender.send(work()).is_ok()));
        Self(receiver)
    }

    /// The result, once.
    pub fn take(&mut self, wait: bool) -> Result<Option<T>, String> {
        let result = if wait {
            self.0.recv().map_err(Into::into)
        } else {
            self.0.try_recv()
        };
        match result {
            Ok(result) => Ok(Some(result)),
            Err(TryRecvError::Empty) => Ok(None),
            Err(TryRecvError::Disconnected) => Err("loading stopped unexpectedly".into()),
        }
    }
}
