//! A reader's place in a lane.

use std::{ops::Range, sync::Arc, time::Duration};

use kinomat_format::time::MediaTime;

use super::{
    Shared, State, fetch,
    lane::{LaneError, SLACK},
    piece::{Completion, Piece, PieceReader},
};
use crate::net::{Cause, Kind, NetError, cancellation};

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
        time: Range<MediaTime>,
        error: NetError,
    },
    End,
}

pub struct Cursor {
    shared: Arc<Shared>,
    id: u64,
    lane: usize,
    needs_video: bool,
    /// How much is fetched from the time that it asks for.
    lookahead: MediaTime,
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
            lookahead: NEAR,
        }
    }

    /// For a look at one segment, which should not have those after it fetched.
    pub fn without_lookahead(mut self) -> Self {
        self.lookahead = MediaTime::TICK;
        self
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

    /// Reports a piece that holds no media, so that a backup or another level is tried.
    pub fn reject(&self, reader: &PieceReader, reason: &str) {
        let (level, error) = (
            reader.level(),
            Cause::Damaged(reason.into()).at(reader.location()),
        );
        let failed = LaneError::new(level, reader.segment().time.clone(), error);
        self.shared.state.update(|state| {
            // Picture and sound may both be reading it, and only the first may switch the source.
            let before = (reader.piece.progress)
                .update(|it| std::mem::replace(&mut it.completion, Completion::Void));
            let lane = &mut state.lanes[self.lane];
            if before != Completion::Void {
                lane.errors
                    .extend(lane.failover.note(failed, lane.source_counts[level]));
            }
        });
    }

    /// Reports a piece without a picture that can be decoded. If another level may have one, this
    /// level is left out for the rest of the epoch, and the result is true.
    ///
    /// `has_video` is whether it has a picture at all.
    pub fn pass_over(&self, reader: &PieceReader, has_video: bool) -> bool {
        let (shared, level, segment) = (&self.shared, reader.level(), reader.segment());
        let declared = shared.renditions[self.lane][level].holds(Kind::Video);
        if !self.needs_video || self.lane != super::MAIN_LANE || declared == Some(false) {
            return false;
        }
        shared.state.update(|state| {
            let lane = &mut state.lanes[self.lane];
            // A level that claims no picture and has none is only sound, as are those below it.
            let lowest = if has_video || declared.is_some() {
                0
            } else {
                level
            };
            let mut others = (lowest..shared.levels.len()).filter(|&it| it != level);
            if !others.any(|it| lane.error_at(segment.time.start + SLACK, it).is_none()) {
                return false;
            }
            let listed = lane.listings[level]
                .iter()
                .flat_map(|it| &it.listing.segments);
            let mut later = listed.filter(|it| it.time.start >= segment.time.end);
            let end = later
                .find(|it| it.epoch != segment.epoch)
                .map_or(MediaTime::MAX, |it| it.time.start);
            let time = segment.time.start..end;
            lane.retain_pieces(|it| it.level != level || !time.contains(&it.segment.time.start));
            let cause = Cause::Refused("it has no picture that can be decoded".into());
            lane.errors.push(LaneError {
                // The epoch of a live stream has no end yet, and its picture may only be paused.
                is_permanent: !lane.is_live() || has_video || declared.is_none(),
                ..LaneError::new(level, time, cause.at(reader.location()))
            });
            true
        })
    }

    fn take(&mut self, time: MediaTime, has_jumped: bool) -> Result<Found, NetError> {
        let demand = self.demand(time..time + self.lookahead, has_jumped, true);
        let found = self.wait(|state| self.shared.find(state, &demand))?;
        if let Found::Piece(reader) = &found {
            let end = if has_jumped {
                time
            } else {
                reader.segment().time.end + SLACK + SLACK
            };
            self.demand(time..end.max(time + self.lookahead), has_jumped, false);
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
            time: loss.time.clone(),
            error: loss.error.clone(),
        })
    }
}
