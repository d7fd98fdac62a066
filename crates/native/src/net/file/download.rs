//! The thread that fetches a [`RemoteFile`] over one connection, the most urgent part first.

use std::{
    sync::{Arc, atomic::Ordering::Relaxed},
    time::{Duration, Instant},
};

use super::{RemoteFile, State};
use crate::net::{
    Cause, NetError, Session, cancellation, error::back_off, response::Response, transfer::CHUNK,
};

/// Fetching this much is about as quick as a new request.
const SHORT_WAY: u64 = 128 << 10;
/// Some servers slow down a request for more.
const MOST_AT_ONCE: u64 = 8 << 20;
/// How much is kept at hand for each reader, such as one that waits at the target of a branch.
const NEAR_SECONDS: f64 = 4.0;
const LEAST_NEAR: u64 = 512 << 10;
/// How long the thread stays after the last reader, as another is likely to follow.
const LINGER: Duration = Duration::from_secs(1);
/// How long a request may hold up a reader that it does nothing for.
const LONGEST_TURN: Duration = Duration::from_millis(300);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    Awaited,
    Near,
    AheadOfPlayback,
    Spare,
}

/// The first byte that is missing somewhere.
#[derive(Clone, Copy)]
struct Need {
    urgency: Urgency,
    position: u64,
}

pub(super) struct Download {
    file: Arc<RemoteFile>,
    response: Option<Response>,
    /// When it was asked for.
    turn_began: Instant,
    is_pressing: bool,
    failures: u32,
    /// Those of them that a reader has waited through.
    awaited_failures: u32,
    retry_at: Instant,
}

impl Download {
    pub fn new(file: Arc<RemoteFile>) -> Self {
        Self {
            file,
            response: None,
            turn_began: Instant::now(),
            is_pressing: false,
            failures: 0,
            awaited_failures: 0,
            retry_at: Instant::now(),
        }
    }

    pub fn run(mut self) {
        let mut chunk = vec![0; CHUNK];
        while let Some(session) = self.file.session.upgrade() {
            let mut state = self.file.state.lock();
            let needs = needs(&self.file, &state, &session);
            let is_wanted = state.last_read.is_some_and(|(_, at)| at.elapsed() < LINGER);
            if state.readers.is_empty() && !is_wanted {
                state.is_downloading = false;
                drop(state);
                return self.set_pressing(&session, false);
            }
            let may_ask = state.standing_failure().is_none() && Instant::now() >= self.retry_at;
            drop(state);
            self.set_pressing(&session, needs.iter().any(|it| it.urgency <= Urgency::Near));
            match self.choose(&needs).filter(|_| may_ask) {
                Some(need) => match self.serve(need, &session, &mut chunk) {
                    Ok(()) => {}
                    Err(error) => self.fail_or_fall_back(error, &session),
                },
                None => {
                    drop(session);
                    self.rest(may_ask);
                }
            }
        }
        self.file.state.update(|state| state.is_downloading = false);
    }

    fn rest(&self, wakes_for_readers: bool) {
        const REST: Duration = Duration::from_millis(50);

        let is_starved = |place: &super::Place| {
            let is_missing = self.file.blob.first_missing(place.position) == place.position;
            place.is_waiting && !place.is_background && is_missing
        };
        let is_awaited =
            |state: &State| wakes_for_readers && state.readers.values().any(is_starved);
        drop(self.file.state.wait_at_most(REST, is_awaited));
    }

    fn set_pressing(&mut self, session: &Session, is_pressing: bool) {
        match (
            std::mem::replace(&mut self.is_pressing, is_pressing),
            is_pressing,
        ) {
            (false, true) => drop(session.pressing.fetch_add(1, Relaxed)),
            (true, false) => drop(session.pressing.fetch_sub(1, Relaxed)),
            _ => {}
        }
    }

    /// A request is kept while it is as useful as any, and through its turn if it is of use soon.
    fn choose(&self, needs: &[Need]) -> Option<Need> {
        let best = *needs.iter().min_by_key(|it| (it.urgency, it.position))?;
        let has_turn = self.turn_began.elapsed() < LONGEST_TURN;
        let served = needs.iter().filter(|need| {
            let response = self.response.as_ref();
            response.is_some_and(|it| leads_to(it.position, it.is_partial, need.position))
                && (need.urgency == best.urgency || has_turn && need.urgency <= Urgency::Near)
        });
        Some(served.copied().next().unwrap_or(best))
    }

    /// Fetches one chunk on the way to `need`.
    fn serve(&mut self, need: Need, session: &Session, chunk: &mut [u8]) -> Result<(), NetError> {
        let kept =
            (self.response.take()).filter(|it| leads_to(it.position, it.is_partial, need.position));
        self.give_way_when_useless(kept.as_ref().map_or(need.position, |it| it.position));
        let running = session.meter.run();
        let mut response = match kept {
            Some(response) => response,
            None => {
                let response = self.file.request(need.position, MOST_AT_ONCE, session)?;
                self.turn_began = Instant::now();
                response
            }
        };
        let (file, start) = (&self.file, response.position);
        let count = response.read(chunk)?;
        running.count(count);
        drop(running);
        let end = start + count as u64;
        if file.blob.first_missing(start) < end && end > need.position {
            (self.failures, self.awaited_failures) = (0, 0);
        }
        file.blob.write(start, &chunk[..count]).map_err(|error| {
            Cause::Refused(format!("it cannot be cached: {error}")).at_url(&file.url)
        })?;
        file.state.update(|state| {
            if let Some(facts) = (state.facts.as_mut()).filter(|it| count == 0 && !it.has_ranges) {
                facts.length = Some(end);
            }
        });
        if response.end == Some(end) {
            // This frees the connection for the next request.
            drop(response.read(chunk));
        } else if count > 0 {
            self.response = Some(response);
        }
        Ok(())
    }

    /// Has a request that hangs at `position` cancelled, once nobody would miss it.
    fn give_way_when_useless(&self, position: u64) {
        let (file, since) = (self.file.clone(), Instant::now());
        cancellation::give_up_when(move || {
            if since.elapsed() < LONGEST_TURN {
                return false;
            }
            let state = file.state.lock();
            let has_ranges = state.facts.as_ref().is_some_and(|it| it.has_ranges);
            let waiting = (state.readers.values()).filter(|it| it.is_waiting && !it.is_background);
            let waiting =
                Vec::from_iter(waiting.map(|it| leads_to(position, has_ranges, it.position)));
            state.readers.is_empty()
                || (has_ranges && !waiting.is_empty() && !waiting.contains(&true))
        });
    }

    /// There is no end to the retries while what is at hand lasts.
    fn fail_or_fall_back(&mut self, error: NetError, session: &Session) {
        if error.cause == Cause::Cancelled {
            return;
        }
        self.failures += 1;
        self.retry_at = Instant::now() + back_off(self.failures);
        let has_failed = self.file.state.update(|state| {
            let mut readers = state.readers.values();
            let is_awaited = readers.any(|it| it.is_waiting && !it.is_background);
            self.awaited_failures += u32::from(is_awaited);
            is_awaited && (!error.may_pass() || self.awaited_failures > session.settings.retries)
        });
        if has_failed {
            self.awaited_failures = 0;
            session.note_failure(&error);
            (self.file.state).update(|state| state.failure = Some((error, Instant::now())));
        }
    }
}

/// Whether a body that has got to `position` is the best way to `wanted`.
fn leads_to(position: u64, has_ranges: bool, wanted: u64) -> bool {
    (wanted.checked_sub(position)).is_some_and(|way| way <= SHORT_WAY || !has_ranges)
}

fn needs(file: &RemoteFile, state: &State, session: &Session) -> Vec<Need> {
    let (length, reach) = (state.length().unwrap_or(u64::MAX), session.cache.reach());
    let near = match state.length().filter(|_| state.seconds > 0.0) {
        Some(length) => (length as f64 * NEAR_SECONDS / state.seconds) as u64,
        None => 0,
    };
    let near = near.max(LEAST_NEAR).min(reach / 2);
    let is_calm = session.pressing.load(Relaxed) == 0;
    let playhead = state
        .playhead
        .and_then(|(share, at)| (at.elapsed() < LINGER).then_some(share));
    let has_room = is_calm && session.may_fill.load(Relaxed) && !session.cache.is_full();

    let mut wishes = Vec::new();
    for place in state.readers.values() {
        match (place.is_background, place.is_waiting) {
            (false, true) => wishes.push((Urgency::Awaited, place.position, 1)),
            (true, _) if has_room => wishes.push((Urgency::Spare, place.position, reach)),
            _ => {}
        }
        if !place.is_background {
            wishes.push((Urgency::Near, place.position, near));
        }
    }
    let last_read = state.last_read.filter(|(_, at)| at.elapsed() < LINGER);
    wishes.extend(last_read.map(|(position, _)| (Urgency::Near, position, near)));
    if let Some(playhead) = playhead.filter(|_| is_calm) {
        let about = if state.is_endless {
            length
        } else {
            (length as f64 * playhead) as u64
        };
        let readers = state.readers.values().filter(|it| !it.is_background);
        let playing = readers
            .map(|it| it.position)
            .min_by_key(|it| it.abs_diff(about));
        wishes.extend(playing.map(|position| (Urgency::AheadOfPlayback, position, reach)));
    }
    wishes.extend(
        has_room
            .then_some((Urgency::Spare, 0, u64::MAX))
            .filter(|_| state.seconds > 0.0),
    );
    let need = |(urgency, from, lead): (Urgency, u64, u64)| {
        let position = file.blob.first_missing(from);
        (position < length && position - from < lead).then_some(Need { urgency, position })
    };
    wishes.into_iter().filter_map(need).collect()
}
