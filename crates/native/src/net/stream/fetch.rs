//! A lane's thread: it carries out the plan, and decides when a failure is final.

use std::{
    cell::Cell,
    ops::{ControlFlow, Range},
    rc::Rc,
    sync::Arc,
    time::{Duration, Instant},
};

use kinomat_format::time::MediaTime;

use super::{
    MAIN_LANE, Shared, State,
    cursor::FAILURE_STANDS,
    download::Downloader,
    lane::{ALL_TIME, LaneError},
    piece::{Completion, Piece},
    plan::Job,
    timeline::Listed,
};
use crate::{
    net::{Cause, NetError, Segment, cancellation, error::back_off},
    sync,
};

/// How often the plan is looked at while there is nothing to do, and while a piece arrives.
const REST: Duration = Duration::from_millis(40);
/// How long a segment or a listing that is not there is not asked for again.
const FAULT_STANDS: Duration = Duration::from_secs(30);

pub(super) fn ensure_running(shared: &Arc<Shared>, lane: usize) {
    if !std::mem::replace(&mut shared.state.lock().lanes[lane].is_running, true) {
        let fetcher = Fetcher {
            shared: shared.clone(),
            lane,
            downloader: Downloader::new(shared.session.clone()),
            failures: 0,
            awaited_failures: 0,
        };
        sync::spawn("segments", move || fetcher.run());
    }
}

struct Fetcher {
    shared: Arc<Shared>,
    lane: usize,
    downloader: Downloader,
    /// Those in a row that may pass.
    failures: u32,
    /// Those of them that a reader has waited through.
    awaited_failures: u32,
}

impl Fetcher {
    fn run(mut self) {
        let shared = self.shared.clone();
        loop {
            let mut state = shared.state.lock();
            if state.is_closed {
                return;
            }
            self.review(&mut state);
            let (job, demands) = (shared.next_job(&state, self.lane), self.waiting(&state));
            let wants_probe = std::mem::take(&mut state.lanes[self.lane].wants_probe);
            drop(state);
            self.give_up_when(|state| state.is_closed);
            match job {
                _ if wants_probe => self.probe(),
                Some(Job::List(level)) => {
                    let outcome = self.list(level);
                    self.conclude(outcome, level, ALL_TIME);
                }
                Some(Job::Fetch(level, segment)) if segment.is_gap => {
                    let gap = LaneError::new(level, segment.time, Cause::Gap.at(&shared.location));
                    shared
                        .state
                        .update(|state| state.lanes[self.lane].errors.push(gap));
                }
                Some(Job::Fetch(level, segment)) => {
                    let time = segment.time.clone();
                    let outcome = self.fetch(level, segment);
                    self.conclude(outcome, level, time);
                }
                None => drop(
                    shared
                        .state
                        .wait_at_most(REST, |it| it.is_closed || self.waiting(it) != demands),
                ),
            }
        }
    }

    /// The times that readers wait for in vain.
    fn waiting(&self, state: &State) -> Vec<MediaTime> {
        let waiting = (state.demands.values()).filter(|it| it.lane == self.lane && it.is_waiting);
        let unserved = waiting.filter(|it| self.shared.find(state, it).is_none());
        unserved.map(|it| it.time.start).collect()
    }

    fn give_up_when(&self, condition: impl Fn(&State) -> bool + 'static) {
        let shared = self.shared.clone();
        cancellation::give_up_when(move || condition(&shared.state.lock()));
    }

    /// Forgets errors that may have passed, and notices a live stream that has died.
    fn review(&mut self, state: &mut State) {
        let is_awaited = !self.waiting(state).is_empty();
        let (lane, settings) = (&mut state.lanes[self.lane], &self.shared.session.settings);
        let pause = back_off(self.failures);
        let stands = match lane.extent.as_ref().filter(|it| it.is_live) {
            Some(extent) => Duration::from_secs_f64(extent.pace.as_secs_f64()),
            None => FAULT_STANDS,
        };
        lane.errors.retain(|it| {
            it.is_permanent || it.at.elapsed() < if it.error.may_pass() { pause } else { stands }
        });
        if let Some(extent) = lane.extent.as_ref().filter(|it| it.is_live) {
            lane.failover.leave_if_stalled(extent.grown_at, extent.pace);
        }

        let has_died = lane.extent.as_ref().is_some_and(|extent| {
            let wait_policy =
                extent.pace.scaled(3.0) + MediaTime::from(settings.timeout).scaled(2.0);
            let is_current = lane.newest_listing().is_some_and(|it| !it.is_stale());
            extent.is_live && is_current && MediaTime::from(extent.grown_at.elapsed()) > wait_policy
        });
        if has_died && is_awaited && lane.errors.is_empty() {
            let error =
                Cause::Connection("the live stream has stopped".into()).at(&self.shared.location);
            lane.failure = Some((error, Instant::now()));
        }
    }

    /// A failure bars that level for a while, so that the next attempt is at another if there is
    /// one. There is no end to the attempts while what is at hand lasts.
    fn conclude(&mut self, outcome: Result<(), NetError>, level: usize, time: Range<MediaTime>) {
        let error = match outcome {
            Ok(()) => return,
            Err(error) if error.cause == Cause::Cancelled => return,
            Err(error) => error,
        };
        let (shared, at) = (self.shared.clone(), Instant::now());
        let mut state = shared.state.lock();
        let is_awaited = !self.waiting(&state).is_empty();
        let lane = &mut state.lanes[self.lane];
        let sources = lane.source_counts[level];
        let Some(mut failed) = lane
            .failover
            .note(LaneError::new(level, time, error), sources)
        else {
            return;
        };
        let (error, time) = (&mut failed.error, &failed.time);
        // A live server may be a moment late with a segment, or be rewriting its listing.
        let is_hiccup = lane.is_live()
            && !matches!(error.cause, Cause::Refused(_))
            && !error.may_pass()
            && (time.end == MediaTime::MAX || self.failures < 2);
        let reported = error.clone();
        if is_hiccup {
            error.cause = Cause::Connection(error.cause.to_string());
        }
        let may_pass = error.may_pass();
        self.failures += u32::from(may_pass);
        self.awaited_failures += u32::from(may_pass && is_awaited);
        let has_failed = self.awaited_failures > shared.session.settings.retries;
        if has_failed {
            (self.awaited_failures, lane.failure) = (0, Some((reported.clone(), at)));
        }
        if has_failed || !may_pass {
            shared.session.note_failure(&reported);
        }
        lane.errors.push(LaneError { at, ..failed });
        drop(state);
        shared.state.update(|_| {});
        // The first time, another level is tried at once.
        if may_pass && self.failures > 1 {
            let pause = if has_failed {
                FAILURE_STANDS
            } else {
                back_off(self.failures - 1)
            };
            self.give_up_when(|state| state.is_closed);
            drop(cancellation::sleep(pause));
        }
    }

    fn list(&mut self, level: usize) -> Result<(), NetError> {
        let (shared, lane) = (&self.shared, self.lane);
        let (rendition, source) = (
            &shared.renditions[lane][level],
            shared.state.lock().lanes[lane].source_of(level),
        );
        let listing = shared.catalogue.list(rendition, source, &shared.session)?;
        if listing.span().is_none_or(|it| it.is_empty()) && !listing.is_live && lane == MAIN_LANE {
            return Err(Cause::Damaged("it lists no segments".into()).at(&shared.location));
        }
        // A live manifest may have gained a period with more sources.
        let sources = shared.catalogue.source_count(rendition);
        shared.state.update(|state| {
            state.lanes[lane].source_counts[level] = sources;
            state.accept_listing(lane, level, source, listing);
        });
        Ok(())
    }

    fn probe(&mut self) {
        let is_stale = |state: &State| {
            state.lanes[self.lane].listings[0]
                .as_ref()
                .is_none_or(Listed::is_stale)
        };
        if is_stale(&self.shared.state.lock()) {
            drop(self.list(0));
        }
        let state = self.shared.state.lock();
        let time = state.playhead().map_or(MediaTime::ZERO, |it| it.time);
        let listed = state.lanes[self.lane].listings[0].as_ref();
        if let Some(Segment { media, .. }) =
            listed.and_then(|it| it.listing.segment_at(time)).cloned()
        {
            drop(state);
            self.shared
                .session
                .probe(media.link.location(), media.range);
        }
    }

    fn fetch(&mut self, level: usize, segment: Segment) -> Result<(), NetError> {
        let shared = self.shared.clone();
        let piece = Piece::new(level, segment, &shared.session);
        let _pin = piece.blob.pin();
        shared.state.update(|state| {
            state.lanes[self.lane].add(piece.clone());
            state.lanes[self.lane].level = Some(level);
        });
        let bytes_left = Rc::new(Cell::new(None));
        self.watch(&piece, bytes_left.clone());
        let outcome = self.downloader.fill(&piece, |left| {
            bytes_left.set(left);
            ControlFlow::Continue(())
        });
        piece
            .progress
            .update(|progress| match (&outcome, progress.completion) {
                (Ok(()), Completion::Arriving) => progress.completion = Completion::Whole,
                _ => progress.completion = Completion::Void,
            });
        if outcome.is_ok() {
            (self.failures, self.awaited_failures) = (0, 0);
        }
        shared.state.update(|state| self.tidy(state));
        // Its readers come back for another, and only then count as waiting.
        if outcome.is_err() {
            drop(piece.progress.wait_at_most(REST, |it| it.readers == 0));
            drop(
                shared
                    .state
                    .wait_at_most(cancellation::POLL, |it| !self.waiting(it).is_empty()),
            );
        }
        outcome
    }

    /// Lets go of what the cache has lost, and of what has long left a live stream's window.
    fn tidy(&self, state: &mut State) {
        const GRACE: MediaTime = MediaTime::from_millis(60_000);

        let lane = &mut state.lanes[self.lane];
        let start = lane.extent.as_ref().map(|it| it.span.start - GRACE);
        lane.retain_pieces(|piece| start.is_none_or(|start| piece.segment.time.end > start));
    }

    /// Has the reads for a piece give up as soon as the plan no longer wants it.
    fn watch(&self, piece: &Arc<Piece>, bytes_left: Rc<Cell<Option<u64>>>) {
        let (shared, lane, piece) = (self.shared.clone(), self.lane, piece.clone());
        let (looked, verdict) = (Cell::new(Instant::now()), Cell::new(false));
        cancellation::give_up_when(move || {
            if !verdict.get() && looked.get().elapsed() >= REST {
                looked.set(Instant::now());
                verdict.set(shared.should_abandon(
                    &shared.state.lock(),
                    lane,
                    &piece,
                    bytes_left.get(),
                ));
            }
            verdict.get()
        });
    }
}

impl Drop for Fetcher {
    fn drop(&mut self) {
        (self.shared.state).update(|state| state.lanes[self.lane].is_running = false);
    }
}
