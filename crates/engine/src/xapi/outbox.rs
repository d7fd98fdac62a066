//! Holds statements until the store has taken them.
//!
//! A request whose response is lost may have been stored all the same. It is simply sent again:
//! a store keeps one statement for each id.

use std::{collections::VecDeque, time::Duration};

use bevy_platform::time::Instant;
use serde_json::Value;

use super::statement::is_mark;
use crate::backend::{PendingResponse, PostRequest, PostResponse, Telemetry};

/// They take about a megabyte, which a page's local storage can hold.
const MAX_WAITING: usize = 1000;
/// A page that is closing may still send 64 KiB, which is about two such requests.
const MAX_BATCH: usize = 25;
const TIMEOUT: Duration = Duration::from_secs(10);
const FIRST_RETRY_DELAY: Duration = Duration::from_secs(1);
const MAX_RETRY_DELAY: Duration = Duration::from_secs(30);

/// Where statements go.
pub struct Store {
    pub url: String,
    pub authorization: Option<String>,
}

#[derive(Default)]
pub struct Outbox {
    waiting: VecDeque<Entry>,
    requests: Vec<Request>,
    /// Set from a failed request until one succeeds.
    outage: Option<Outage>,
    /// Why a statement has been given up.
    loss: Option<String>,
}

struct Entry {
    statement: Value,
    /// Whether it was in a batch that the store refused, which does not say who was at fault.
    goes_alone: bool,
}

struct Request {
    entries: Vec<Entry>,
    response: PendingResponse,
}

struct Outage {
    message: String,
    delay: Duration,
    retry_at: Instant,
}

impl Outbox {
    pub fn push(&mut self, statement: Value) {
        if self.waiting.len() >= MAX_WAITING {
            let oldest = self.waiting.iter().position(|it| !is_mark(&it.statement));
            self.waiting.remove(oldest.unwrap_or(0));
            self.note_loss("too many statements were waiting");
        }
        self.waiting.push_back(Entry {
            statement,
            goes_alone: false,
        });
    }

    pub fn unsent(&self) -> impl Iterator<Item = &Value> {
        let under_way = self.requests.iter().flat_map(|it| &it.entries);
        under_way.chain(&self.waiting).map(|it| &it.statement)
    }

    pub fn is_sending(&self) -> bool {
        !self.requests.is_empty()
    }

    pub fn error(&self) -> Option<&str> {
        let outage = self.outage.as_ref().map(|it| &*it.message);
        outage.or(self.loss.as_deref())
    }

    pub fn note_loss(&mut self, reason: &str) {
        self.loss = Some(format!("Some progress was not recorded: {reason}."));
    }

    /// Keeps one request under way at a time, so that statements arrive in their order.
    pub fn update(&mut self, store: &Store, telemetry: &dyn Telemetry, now: Instant) {
        // From the newest, since what has failed goes back to the front of the queue.
        for mut request in std::mem::take(&mut self.requests).into_iter().rev() {
            match (request.response)() {
                Some(outcome) => self.settle(request.entries, outcome, now),
                None => self.requests.insert(0, request),
            }
        }
        let is_due = self.outage.as_ref().is_none_or(|it| it.retry_at <= now);
        if is_due && !self.is_sending() && !self.waiting.is_empty() {
            self.send_batch(store, telemetry);
        }
    }

    /// Waits neither for earlier requests nor for the time of a retry.
    pub fn send_all(&mut self, store: &Store, telemetry: &dyn Telemetry) {
        while !self.waiting.is_empty() {
            self.send_batch(store, telemetry);
        }
    }

    fn send_batch(&mut self, store: &Store, telemetry: &dyn Telemetry) {
        let together = self.waiting.iter().take_while(|it| !it.goes_alone);
        let count = together.take(MAX_BATCH).count().max(1);
        let entries = Vec::from_iter(self.waiting.drain(..count));
        let fixed = [
            ("Content-Type", "application/json"),
            ("X-Experience-API-Version", "1.0.3"),
        ];
        let login = (store.authorization.as_deref()).map(|it| ("Authorization", it));
        let headers = fixed.into_iter().chain(login);
        let response = telemetry.post(PostRequest {
            url: store.url.clone(),
            headers: headers.map(|it| (it.0.into(), it.1.into())).collect(),
            body: Value::from_iter(entries.iter().map(|it| it.statement.clone())).to_string(),
            timeout: TIMEOUT,
        });
        self.requests.push(Request { entries, response });
    }

    /// The messages leave out the store's own words, which may quote the learner.
    fn settle(
        &mut self,
        mut entries: Vec<Entry>,
        outcome: Result<PostResponse, String>,
        now: Instant,
    ) {
        let PostResponse { status, body } = match outcome {
            Ok(response) => response,
            Err(reason) => return self.retry_later(entries, &reason, now),
        };
        let reason = match status {
            // A store answers with a list of ids. A page is from a login portal or a wrong address.
            200..300 if body.trim_start().starts_with('<') => "the address is not a record store's",
            400 | 409 | 413 | 422 if entries.len() > 1 => {
                entries.iter_mut().for_each(|it| it.goes_alone = true);
                self.outage = None;
                return self.put_back(entries);
            }
            // 409 says that the store has a statement with this id already.
            200..300 | 409 => return self.outage = None,
            400 | 413 | 422 => {
                self.outage = None;
                return self.note_loss(&format!("the record store refused it (HTTP {status})"));
            }
            401 | 403 => "the record store refuses the credentials",
            300..400 | 404 | 405 => "there is no record store at the address",
            _ => "the record store is out of service",
        };
        self.retry_later(entries, &format!("{reason} (HTTP {status})"), now);
    }

    fn retry_later(&mut self, entries: Vec<Entry>, reason: &str, now: Instant) {
        let doubled = (self.outage.as_ref()).map(|it| (it.delay * 2).min(MAX_RETRY_DELAY));
        let delay = doubled.unwrap_or(FIRST_RETRY_DELAY);
        self.outage = Some(Outage {
            message: format!("Your progress is not recorded yet: {reason}."),
            delay,
            retry_at: now + delay,
        });
        self.put_back(entries);
    }

    fn put_back(&mut self, entries: Vec<Entry>) {
        for entry in entries.into_iter().rev() {
            self.waiting.push_front(entry);
        }
    }
}
