//! Runs tasks that wait for servers on threads of their own, so that their round trips overlap.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
};

use crate::net::cancellation::{self, FetchMode};

const MOST_THREADS: usize = 32;

/// The first task runs on this thread, and only its files are read ahead of.
pub(super) fn run(tasks: Vec<Box<dyn FnOnce() + Send + '_>>) {
    let (mut tasks, (sender, queue)) = (tasks.into_iter(), crossbeam_channel::unbounded());
    let first = tasks.next();
    tasks.for_each(|task| drop(sender.send(task)));
    let is_cancelled = Arc::new(AtomicBool::new(false));
    let work = || queue.try_iter().for_each(|task| task());
    // Nothing is sent on this channel. It is disconnected when the last worker has ended.
    let (alive, ended) = crossbeam_channel::bounded::<()>(0);
    thread::scope(|scope| {
        for _ in 0..queue.len().min(MOST_THREADS) {
            let (is_cancelled, alive) = (is_cancelled.clone(), alive.clone());
            let worker = move || {
                cancellation::give_up_when(move || is_cancelled.load(Relaxed));
                cancellation::set_fetch_mode(FetchMode::Direct);
                work();
                drop(alive);
            };
            drop(
                thread::Builder::new()
                    .name("kinomat open".into())
                    .spawn_scoped(scope, worker),
            );
        }
        drop(alive);
        first.into_iter().for_each(|task| task());
        while ended
            .recv_timeout(cancellation::POLL)
            .is_err_and(|it| it.is_timeout())
        {
            is_cancelled.store(cancellation::is_given_up(), Relaxed);
        }
        // Some are left only if the system had no thread to give.
        work();
    });
}
