//! Decides what a lane's thread does next, and when it should drop what it is doing.

use kinomat_format::time::MediaTime;

use super::{
    Demand, MAIN_LANE, Shared, State,
    adapt::{self, Conditions},
    lane::SLACK,
    piece::{Completion, Piece},
};
use crate::net::Segment;

/// Decoders read this far ahead of the picture, so a nearer piece is not worth replacing.
const DECODED_AHEAD: MediaTime = MediaTime::from_millis(1500);

pub(super) enum Job {
    /// Read the listing of a rendition.
    List(usize),
    Fetch(usize, Segment),
}

/// A time that nothing suitable is at hand for.
struct Hole {
    time: MediaTime,
    /// How much is at hand before it.
    lead: MediaTime,
    needs_video: bool,
}

impl Shared {
    /// The level that is not for the connection to decide.
    pub(super) fn picked_level(&self, state: &State, lane: usize) -> Option<usize> {
        let top = self.levels.len() - 1;
        // The first picture then tells the size that coordinates refer to.
        let must_see_top = self.levels[top].height == 0 && state.lanes[lane].level.is_none();
        let fixed = (self.session.is_exact || must_see_top).then_some(top);
        (state.choice.or(fixed)).filter(|_| lane == MAIN_LANE && !state.is_audio_only)
    }

    pub(super) fn next_job(&self, state: &State, lane: usize) -> Option<Job> {
        let own = &state.lanes[lane];
        let demands = || state.demands.values().filter(|it| it.lane == lane);
        demands().next()?;
        if own.extent.is_none() {
            let hole = Hole {
                time: MediaTime::ZERO,
                lead: MediaTime::ZERO,
                needs_video: true,
            };
            return self.level_for(state, lane, &hole).map(Job::List);
        }
        let needs_video = demands().any(|it| it.needs_video) || !state.is_audio_only;
        let playhead = state.playhead();
        let played = playhead.and_then(|it| {
            let time = it.time..it.time + self.buffer_length(state, lane).scaled(it.rate.max(1.0));
            self.hole_in(
                state,
                &Demand {
                    lane,
                    time,
                    needs_video,
                    has_jumped: false,
                    is_waiting: false,
                },
            )
        });
        // While it plays, nothing else may take the bandwidth that it needs to go on.
        let is_pressing = |hole: &Hole| {
            playhead.is_some_and(|it| it.is_running)
                && hole.lead < self.safe_lead(state, lane).scaled(0.5)
        };
        let (pressing, played) = match played {
            Some(hole) if is_pressing(&hole) => (Some(hole), None),
            other => (None, other),
        };
        let mut wanted = Vec::from_iter(demands().filter_map(|demand| {
            let distance = playhead.map(|it| (demand.time.start - it.time).abs());
            Some((self.hole_in(state, demand)?, distance))
        }));
        wanted.sort_by_key(|(hole, distance)| (hole.lead > MediaTime::ZERO, *distance, hole.lead));
        let wanted = wanted.into_iter().map(|(hole, _)| hole);

        let edge = Hole {
            time: MediaTime::MAX - SLACK,
            lead: MediaTime::ZERO,
            needs_video,
        };
        let stale = (own.newest_listing().filter(|it| it.is_stale())).and_then(|_| {
            let current = own
                .level
                .filter(|&level| own.error_at(edge.time, level).is_none());
            current.or_else(|| self.level_for(state, lane, &edge))
        });
        let mut holes = pressing.into_iter().chain(wanted).chain(played);
        (stale.map(Job::List))
            .or_else(|| holes.find_map(|hole| self.job_for(state, lane, &hole)))
            .or_else(|| self.improvement(state, lane).filter(|_| needs_video))
    }

    /// How far ahead to fetch: as the settings say, if the cache holds that much.
    fn buffer_length(&self, state: &State, lane: usize) -> MediaTime {
        let level = state.lanes[MAIN_LANE]
            .level
            .and_then(|it| self.levels.get(it));
        let bits = level.map_or(0, |it| it.bandwidth).max(1) as f64;
        let held = MediaTime::from_secs_f64(self.session.cache.reach() as f64 * 8.0 / bits);
        let least = state.lanes[lane].extent.as_ref().map(|it| it.pace);
        let wanted = MediaTime::from(self.session.settings.buffer).min(held);
        wanted.max(least.unwrap_or_default())
    }

    fn safe_lead(&self, state: &State, lane: usize) -> MediaTime {
        let (settings, extent) = (&self.session.settings, &state.lanes[lane].extent);
        let most = match extent.as_ref().filter(|it| it.is_live) {
            Some(extent) => extent.delay(settings),
            None => self.buffer_length(state, lane),
        };
        MediaTime::from(settings.low_buffer).min(most.scaled(0.5))
    }

    /// Goes along a demand until `suits` accepts none of the pieces.
    fn first_unsuited(
        &self,
        state: &State,
        demand: &Demand,
        suits: impl Fn(&Piece, MediaTime) -> bool,
    ) -> Option<Hole> {
        let lane = &state.lanes[demand.lane];
        let start = lane.clamp(demand.time.start);
        let (mut time, end) = (start, start + (demand.time.end - demand.time.start));
        let levels = self.usable_levels(demand.lane, demand.needs_video);
        while time < end && !lane.has_ended_by(time) {
            let pieces = lane
                .pieces_at(time)
                .filter(|it| levels.contains(&it.level) && suits(it, time));
            let reached = pieces.map(|it| it.segment.time.end).max();
            match reached.or_else(|| Some(lane.loss_at(time, levels.clone())?.time.end)) {
                Some(reached) => time = reached + SLACK,
                None => {
                    return Some(Hole {
                        time,
                        lead: time - start,
                        needs_video: demand.needs_video,
                    });
                }
            }
        }
        None
    }

    fn hole_in(&self, state: &State, demand: &Demand) -> Option<Hole> {
        let lane = &state.lanes[demand.lane];
        let picked = self.picked_level(state, demand.lane);
        let is_strict = self.session.is_exact || demand.has_jumped && demand.is_waiting;
        let soon = state
            .playhead()
            .map_or(MediaTime::MAX, |it| it.time + DECODED_AHEAD);
        self.first_unsuited(state, demand, |piece, time| match picked {
            Some(level) if level != piece.level && lane.error_at(time, level).is_none() => {
                !is_strict && piece.segment.time.start < soon
            }
            _ => true,
        })
    }

    /// Replaces a piece ahead that is poorer than the connection now allows.
    fn improvement(&self, state: &State, lane: usize) -> Option<Job> {
        let playhead = state
            .playhead()
            .filter(|_| lane == MAIN_LANE && !state.is_audio_only)?;
        let safe_lead = self.safe_lead(state, lane);
        let start = playhead.time + DECODED_AHEAD;
        // It takes a margin, so that a wavering estimate does not have everything fetched twice.
        let bandwidth = self.bandwidth(state) * 0.75;
        let conditions = Conditions {
            current: None,
            bandwidth,
            ..self.conditions(state, safe_lead)
        };
        let level = adapt::choose(&self.levels, &conditions, &self.session.settings);
        let time = start..playhead.time + self.buffer_length(state, lane);
        let demand = Demand {
            lane,
            time,
            needs_video: true,
            has_jumped: false,
            is_waiting: false,
        };
        let hole = self.first_unsuited(state, &demand, |piece, _| {
            let time = &piece.segment.time;
            let fetching =
                (time.end - time.start).scaled(self.levels[level].bandwidth as f64 / bandwidth);
            piece.level >= level || time.start < start + fetching
        })?;
        let is_free = self.picked_level(state, lane).is_none();
        let is_sound = state.lanes[lane].error_at(hole.time, level).is_none();
        (is_free && is_sound).then(|| self.job_at(state, lane, level, hole.time))?
    }

    fn job_for(&self, state: &State, lane: usize, hole: &Hole) -> Option<Job> {
        self.job_at(state, lane, self.level_for(state, lane, hole)?, hole.time)
    }

    /// Nothing while a live stream has yet to get there.
    pub(super) fn job_at(
        &self,
        state: &State,
        lane: usize,
        level: usize,
        time: MediaTime,
    ) -> Option<Job> {
        let own = &state.lanes[lane];
        let Some(listed) = own.listing(level) else {
            return Some(Job::List(level));
        };
        let is_announced = own.extent.as_ref().is_some_and(|it| time < it.span.end);
        match listed.listing.segment_at(time) {
            Some(segment) => {
                let mut segment = segment.clone();
                // It stands in for whatever this rendition lacks before it.
                segment.time.start = segment.time.start.min(time);
                if segment.is_gap {
                    segment.time.end = listed.listing.end_of_gap(time);
                }
                Some(Job::Fetch(level, segment))
            }
            None => (is_announced && listed.is_stale()).then_some(Job::List(level)),
        }
    }

    /// Bits a second, for each second of the stream.
    fn bandwidth(&self, state: &State) -> f64 {
        let assumed = match self.location.is_remote() {
            true => self.session.settings.initial_bandwidth as f64,
            false => f64::MAX,
        };
        let rate = state.playhead().map_or(1.0, |it| it.rate);
        self.session.bandwidth().unwrap_or(assumed) / rate
    }

    fn conditions(&self, state: &State, lead: MediaTime) -> Conditions {
        Conditions {
            bandwidth: self.bandwidth(state),
            lead: lead.as_secs_f64(),
            safe_lead: self.safe_lead(state, MAIN_LANE).as_secs_f64(),
            current: state.lanes[MAIN_LANE].level,
            viewport: state.viewport,
        }
    }

    /// The level that is wanted, or else the nearest that has not failed there.
    fn level_for(&self, state: &State, lane: usize, hole: &Hole) -> Option<usize> {
        let levels = self.usable_levels(lane, hole.needs_video);
        let wanted = match self.picked_level(state, lane) {
            Some(level) => level,
            None if lane != MAIN_LANE => 0,
            None if state.is_audio_only && !hole.needs_video => Some(self.levels.len())
                .filter(|it| levels.contains(it))
                .unwrap_or(0),
            None => adapt::choose(
                &self.levels,
                &self.conditions(state, hole.lead),
                &self.session.settings,
            ),
        };
        let sound = levels.filter(|&level| state.lanes[lane].error_at(hole.time, level).is_none());
        sound.min_by_key(|&level| (level > wanted, level.abs_diff(wanted)))
    }

    /// Whether a piece that is arriving should be given up for something else.
    pub(super) fn should_abandon(
        &self,
        state: &State,
        lane: usize,
        piece: &Piece,
        bytes_left: Option<u64>,
    ) -> bool {
        let progress = *piece.progress.lock();
        let waiting = (state.demands.values()).filter(|it| it.lane == lane && it.is_waiting);
        let waiting = Vec::from_iter(waiting.map(|it| (self.find(state, it).is_some(), it)));
        let is_wanted = progress.readers > 0
            || (waiting.iter()).any(|(_, it)| {
                piece.segment.time.contains(&it.time.start) && self.piece_for(state, it).is_some()
            });
        let is_in_the_way = !state.playhead().is_some_and(|it| it.is_running)
            && (waiting.iter()).any(|(is_served, it)| {
                !is_served
                    && self
                        .hole_in(state, it)
                        .is_some_and(|hole| self.job_for(state, lane, &hole).is_some())
            });
        state.is_closed
            || progress.completion == Completion::Void
            || is_in_the_way && !is_wanted
            || lane == MAIN_LANE && self.is_too_slow(state, piece, progress.bytes, bytes_left)
    }

    /// Whether playback would run dry waiting for a piece, and would not with a lower level.
    fn is_too_slow(
        &self,
        state: &State,
        piece: &Piece,
        bytes: u64,
        bytes_left: Option<u64>,
    ) -> bool {
        let (level, bandwidth) = (piece.level, self.bandwidth(state));
        if !(1..self.levels.len()).contains(&level) {
            return false;
        }
        let (time, lane) = (&piece.segment.time, &state.lanes[MAIN_LANE]);
        let length = (time.end - time.start).as_secs_f64();
        let bits = |level: usize| self.levels[level].bandwidth as f64 * length;
        let left = bytes_left.map_or(bits(level) - bytes as f64 * 8.0, |it| it as f64 * 8.0);
        let lead = state
            .playhead()
            .map_or(0.0, |it| (time.start - it.time).as_secs_f64());
        // Waiting may use up half of what is at hand, as the connection may get worse still.
        let is_late = left / bandwidth > (lead / 2.0).max(length / 2.0) && bits(0) < left * 0.8;
        let is_replacement = lane.pieces_at(time.start + SLACK).count() > 1;
        self.picked_level(state, MAIN_LANE).is_none()
            && lane.error_at(time.start + SLACK, 0).is_none()
            && bits(level) > bandwidth * length
            && (is_replacement || is_late)
    }
}
