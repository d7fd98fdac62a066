//! What servers have asked a client to remember: cookies, and when to come back.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use chrono::DateTime;
use cookie_store::{CookieStore, RawCookie};
use ureq::{
    Body,
    http::{Response, header},
};
use url::Url;

use super::text_of;

/// A viewer would sooner see an error than wait longer.
const LONGEST_WAIT: Duration = Duration::from_secs(60);
const MOST_COOKIES: usize = 256;

#[derive(Default)]
pub(super) struct Memory {
    cookies: CookieStore,
    retry_at: HashMap<Url, Instant>,
}

impl Memory {
    pub fn note(&mut self, url: &Url, answer: &Response<Body>) {
        let set = answer.headers().get_all(header::SET_COOKIE).iter();
        let cookies = set.filter_map(|it| RawCookie::parse(it.to_str().ok()?.to_owned()).ok());
        if self.cookies.iter_any().count() > MOST_COOKIES {
            self.cookies.clear();
        }
        self.cookies.store_response_cookies(cookies, url);

        let now = Instant::now();
        self.retry_at.retain(|_, at| *at > now);
        if let Some(wait) =
            retry_after(answer).filter(|_| matches!(answer.status().as_u16(), 429 | 503))
        {
            self.retry_at
                .insert(url.clone(), now + wait.min(LONGEST_WAIT));
        }
    }

    /// Each as `name=value`.
    pub fn cookies_for(&self, url: &Url) -> Vec<String> {
        let cookies = self.cookies.get_request_values(url);
        cookies
            .map(|(name, value)| format!("{name}={value}"))
            .collect()
    }

    pub fn wait_for(&self, url: &Url) -> Duration {
        let at = self.retry_at.get(url);
        at.map_or(Duration::ZERO, |at| {
            at.saturating_duration_since(Instant::now())
        })
    }
}

/// The header holds seconds, or a date by the server's clock.
fn retry_after(answer: &Response<Body>) -> Option<Duration> {
    let date = |name| DateTime::parse_from_rfc2822(text_of(answer, name)?).ok();
    match text_of(answer, header::RETRY_AFTER)?.trim().parse() {
        Ok(seconds) => Some(Duration::from_secs(seconds)),
        Err(_) => (date(header::RETRY_AFTER)? - date(header::DATE)?)
            .to_std()
            .ok(),
    }
}
