//! Runs the engine's blocking jobs in a page, where nothing can block.
//!
//! A job that asks for something which is still on its way gets an error, and runs on to its end,
//! so that all the files that it can name are requested at once. Its result is then thrown away,
//! and it runs again when they have come. A project takes about four such rounds.

use std::{
    io,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use kinomat_engine::backend::{Cancellation, RestartableWork};

use crate::page::{Host, LoadError};

/// Its clones share their jobs.
#[derive(Clone)]
pub struct Loader(Arc<Shared>);

struct Shared {
    host: Host,
    jobs: Mutex<Vec<(RestartableWork, Cancellation)>>,
    /// Whether the job that is running has asked for something that has not come.
    has_missed: AtomicBool,
}

impl Loader {
    pub fn new(host: Host) -> Self {
        Self(Arc::new(Shared {
            host,
            jobs: Mutex::default(),
            has_missed: AtomicBool::new(false),
        }))
    }

    pub fn host(&self) -> &Host {
        &self.0.host
    }

    /// Asks the page for something that the running job cannot do without.
    pub fn require<T>(
        &self,
        load: impl FnOnce(&Host) -> Result<Option<T>, LoadError>,
    ) -> io::Result<T> {
        let loaded = load(self.host()).map_err(|it| io::Error::other(it.to_media_error()))?;
        loaded.ok_or_else(|| {
            self.0.has_missed.store(true, Ordering::Relaxed);
            io::Error::other("it has not been fetched yet")
        })
    }

    pub fn add_job(&self, work: RestartableWork, cancellation: Cancellation) {
        self.jobs().push((work, cancellation));
    }

    /// Runs each job once, unless the page is still loading what the last round missed.
    pub fn run_jobs(&self) {
        if self.jobs().is_empty() || self.host().is_loading() {
            return;
        }
        let mut jobs = std::mem::take(&mut *self.jobs());
        jobs.retain(|(work, cancellation)| !cancellation.is_cancelled() && !self.finish(work));
        if jobs.is_empty() {
            // A reload should ask the server again.
            self.host().forget_errors();
        }
        self.jobs().append(&mut jobs);
    }

    /// Returns whether the work had all that it needed, and has handed over its result.
    fn finish(&self, work: &RestartableWork) -> bool {
        self.0.has_missed.store(false, Ordering::Relaxed);
        let deliver = work();
        let is_complete = !self.0.has_missed.load(Ordering::Relaxed);
        if is_complete {
            deliver();
        }
        is_complete
    }

    /// Jobs hold clones of the loader, so they would keep each other alive.
    pub fn drop_jobs(&self) {
        self.jobs().clear();
    }

    fn jobs(&self) -> MutexGuard<'_, Vec<(RestartableWork, Cancellation)>> {
        self.0.jobs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
