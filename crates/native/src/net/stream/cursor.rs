//! A reader's place in a lane.

use std::{
    ops::Range,
    sync::Arc,
    time::{Duration, Instant},
};

use kinomat_format::time::MediaTime;

use super::{
    Shared, State, fetch,
    lane::{LaneError, SLACK},
    piece::{Completion, Piece, PieceReader},
};
use crate::net::{Cause, NetError, cancellation};

/// How much is fetched for a reader that is not on screen, such as one at the target of a branch.
const NEAR: MediaTime = MediaTime::from_millis(4000);
/// How long a lane that has failed is not waited for again.
pub(super) const FAILURE_STANDS: Duration = Duration::from_secs(1);

/// What a cursor wants at hand.
#[derive(Clone)]
pub(super) struct Demand {
    pub lane: usize,
    pub time: Range<MediaTime>,
    pub needs_video: bool,
    /// Whether it has jumped there, so that it may as well wait for the level that was picked.
    pub has_jumped: bool,
    pub is_waiting: bool,
}

pub enum Found {
    Piece(PieceReader),
    /// No rendition has this segment.
    Lost {
        until: MediaTime,
        error: NetError,
    },
    End,
}

pub struct Cursor {
    shared: Arc<Shared>,
    id: u64,
    lane: usize,
    needs_video: bool,
}

impl Cursor {
    pub(super) fn new(shared: Arc<Shared>, lane: usize, needs_video: bool) -> Self {
        let id = shared.state.update(|state| {
            state.last_demand += 1;
            state.last_demand
        });
        Self {
            shared,
            id,
            lane,
            needs_video,
        }
    }

    /// Has what lies at `time` fetched, without waiting for it.
    pub fn update_prefetch_targets(&self, time: MediaTime) {
        self.demand(time..time + SLACK, true, false);
    }

    /// Blocks until the lane has been listed, and fetches none of it.
    pub fn wait_for_listing(&self) -> Result<(), NetError> {
        self.demand(MediaTime::MAX..MediaTime::MAX, true, true);
        self.wait(|state| {
            let lane = &state.lanes[self.lane];
            let is_listed = lane
                .extent
                .as_ref()
                .is_some_and(|it| !it.is_live || !it.span.is_empty());
            let loss = lane.loss_at(MediaTime::ZERO, self.shared.usable_levels(self.lane, true));
            is_listed
                .then_some(Ok(()))
                .or(loss.map(|it| Err(it.error.clone())))
        })?
    }

    pub fn is_at_hand(&self, time: MediaTime) -> bool {
        let state = self.shared.state.lock();
        (self.shared)
            .piece_for(&state, &self.demand_of(time..time, true, false))
            .is_some()
    }

    /// The piece that holds `time`, or else the first after it. Blocks until it begins to arrive.
    pub fn jump_to(&mut self, time: MediaTime) -> Result<Found, NetError> {
        self.take(time, true)
    }

    /// The piece that follows one that ends at `end`.
    pub fn go_on_from(&mut self, end: MediaTime) -> Result<Found, NetError> {
        self.take(end + SLACK, false)
    }

    /// Reports a piece that holds no media, so that another level is tried.
    pub fn reject(&self, reader: &PieceReader, reason: &str) {
        let lane_error = LaneError {
            level: reader.level(),
            time: reader.segment().time.clone(),
            error: Cause::Damaged(reason.into()).at(reader.location()),
            at: Instant::now(),
        };
        reader
            .piece
            .progress
            .update(|it| it.completion = Completion::Void);
        (self.shared.state).update(|state| state.lanes[self.lane].errors.push(lane_error));
    }

    fn take(&mut self, time: MediaTime, has_jumped: bool) -> Result<Found, NetError> {
        let demand = self.demand(time..time + NEAR, has_jumped, true);
        let found = self.wait(|state| self.shared.find(state, &demand))?;
        if let Found::Piece(reader) = &found {
            let end = if has_jumped {
                time
            } else {
                reader.segment().time.end + SLACK + SLACK
            };
            self.demand(time..end.max(time + NEAR), has_jumped, false);
        }
        Ok(found)
    }

    fn demand_of(&self, time: Range<MediaTime>, has_jumped: bool, is_waiting: bool) -> Demand {
        Demand {
            lane: self.lane,
            time,
            needs_video: self.needs_video,
            has_jumped,
            is_waiting,
        }
    }

    fn demand(&self, time: Range<MediaTime>, has_jumped: bool, is_waiting: bool) -> Demand {
        let demand = self.demand_of(time, has_jumped, is_waiting);
        (self.shared.state).update(|state| state.demands.insert(self.id, demand.clone()));
        fetch::ensure_running(&self.shared, self.lane);
        demand
    }

    fn wait<T>(&self, look: impl Fn(&State) -> Option<T>) -> Result<T, NetError> {
        let failure = |state: &State| {
            let lane = &state.lanes[self.lane];
            let standing = (lane.failure.as_ref()).filter(|(_, at)| at.elapsed() < FAILURE_STANDS);
            let is_over = state.is_closed || !lane.is_running;
            (standing.map(|(error, _)| error.clone()))
                .or_else(|| is_over.then(|| Cause::Cancelled.at(&self.shared.location)))
        };
        loop {
            let is_decided = |state: &State| look(state).is_some() || failure(state).is_some();
            let waited = cancellation::wait(&self.shared.state, is_decided);
            let mut state = self.shared.state.lock();
            let outcome = match waited {
                Ok(()) => look(&state).map(Ok).or_else(|| failure(&state).map(Err)),
                Err(cause) => Some(Err(cause.at(&self.shared.location))),
            };
            if let Some(outcome) = outcome {
                state
                    .demands
                    .entry(self.id)
                    .and_modify(|it| it.is_waiting = false);
                return outcome;
            }
        }
    }
}

impl Drop for Cursor {
    fn drop(&mut self) {
        self.shared
            .state
            .update(|state| state.demands.remove(&self.id));
    }
}

impl Shared {
    /// The renditions of a lane that will do.
    pub(super) fn usable_levels(&self, lane: usize, needs_video: bool) -> Range<usize> {
        match lane == super::MAIN_LANE && needs_video {
            true => 0..self.levels.len(),
            false => 0..self.renditions[lane].len(),
        }
    }

    /// The best of the pieces that a demand can start with.
    pub(super) fn piece_for<'a>(
        &self,
        state: &'a State,
        demand: &Demand,
    ) -> Option<&'a Arc<Piece>> {
        let lane = &state.lanes[demand.lane];
        let time = lane.clamp(demand.time.start);
        let picked = self.picked_level(state, demand.lane);
        let is_insisted_on = |&level: &usize| {
            (demand.has_jumped || self.session.is_exact) && lane.error_at(time, level).is_none()
        };
        let levels = match picked.filter(is_insisted_on) {
            Some(level) => level..level + 1,
            None => self.usable_levels(demand.lane, demand.needs_video),
        };
        let pieces = lane.pieces_at(time).filter(|it| levels.contains(&it.level));
        pieces.max_by_key(|it| {
            let has_video = it.level < self.levels.len();
            (
                it.completion() == Completion::Whole,
                Some(it.level) == picked,
                has_video,
                it.level,
            )
        })
    }

    pub(super) fn find(&self, state: &State, demand: &Demand) -> Option<Found> {
        let lane = &state.lanes[demand.lane];
        let time = lane.clamp(demand.time.start);
        if let Some(piece) = self.piece_for(state, demand) {
            return Some(Found::Piece(PieceReader::new(piece.clone())));
        }
        if lane.has_ended_by(time) {
            return Some(Found::End);
        }
        let loss = lane.loss_at(time, self.usable_levels(demand.lane, demand.needs_video))?;
        Some(Found::Lost {
            until: loss.time.end,
            error: loss.error.clone(),
        })
    }
}
