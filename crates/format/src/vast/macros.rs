//! The `[NAMES]` in a server's addresses that the player fills in.

use std::{collections::BTreeMap, time::SystemTime};

use chrono::{DateTime, SecondsFormat, Utc};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::ErrorCode;
use crate::time::MediaTime;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The macros of VAST 4, which are answered with `-1` if their value is not known.
const STANDARD: &str = "ADCATEGORIES ADCOUNT ADPLAYHEAD ADSERVINGID ADTYPE APIFRAMEWORKS APPBUNDLE \
    ASSETURI BLOCKEDADCATEGORIES BREAKMAXADLENGTH BREAKMAXADS BREAKMAXDURATION BREAKMINADLENGTH \
    BREAKMINDURATION BREAKPOSITION CLICKPOS CLICKTYPE CLIENTUA CONTENTID CONTENTPLAYHEAD CONTENTURI \
    DEVICEIP DEVICEUA DOMAIN ERRORCODE EXTENSIONS GDPRCONSENT IFA IFATYPE INVENTORYSTATE LATLONG \
    LIMITADTRACKING MEDIAMIME MEDIAPLAYHEAD OMIDPARTNER PAGEURL PLACEMENTTYPE PLAYERCAPABILITIES \
    PLAYERSIZE PLAYERSTATE PODSEQUENCE REASON REGULATIONS SERVERSIDE SERVERUA TRANSACTIONID \
    UNIVERSALADID VASTVERSIONS VERIFICATIONVENDORS";

/// Values for the macros in an address. Make one for each event, as it holds the time.
#[derive(Clone, Debug)]
pub struct Macros(BTreeMap<String, String>);

impl Default for Macros {
    fn default() -> Self {
        Self::new()
    }
}

impl Macros {
    /// With `[TIMESTAMP]` as of now, and eight random digits for `[CACHEBUSTING]`.
    pub fn new() -> Self {
        Self(BTreeMap::new()).renewed()
    }

    /// The same, but for another request.
    #[doc(hidden)]
    pub fn renewed(&self) -> Self {
        let now = DateTime::<Utc>::from(SystemTime::now());
        self.clone()
            .with(
                "TIMESTAMP",
                now.to_rfc3339_opts(SecondsFormat::Millis, true),
            )
            .with("CACHEBUSTING", fastrand::u32(10_000_000..100_000_000))
    }

    /// Sets any macro, by its name without brackets. The value is percent-encoded.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl ToString) -> Self {
        let value = utf8_percent_encode(&value.to_string(), RESERVED).to_string();
        self.0.insert(name.to_ascii_uppercase(), value);
        self
    }

    /// Sets `[ERRORCODE]`.
    #[must_use]
    pub fn with_error(self, code: ErrorCode) -> Self {
        self.with("ERRORCODE", code)
    }

    /// Sets `[ADPLAYHEAD]`, and `[MEDIAPLAYHEAD]` and `[CONTENTPLAYHEAD]` for the content.
    #[must_use]
    pub fn with_playheads(self, ad: MediaTime, content: MediaTime) -> Self {
        self.with("ADPLAYHEAD", playhead(ad))
            .with("MEDIAPLAYHEAD", playhead(content))
            .with("CONTENTPLAYHEAD", playhead(content))
    }

    /// Fills in an address. A macro may be in any letter case, and its brackets percent-encoded.
    /// Brackets around anything else are left as they are.
    pub fn expand(&self, url: &str) -> String {
        let (mut expanded, mut rest) = (String::with_capacity(url.len()), url);
        while let Some(letter) = rest.chars().next() {
            let (text, after) = (self.macro_at(rest)).unwrap_or(rest.split_at(letter.len_utf8()));
            expanded.push_str(text);
            rest = after;
        }
        expanded
    }

    /// The value of the macro that `text` begins with, and what follows it.
    fn macro_at<'a>(&'a self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let inside = strip_any(text, ["[", "%5B", "%5b"])?;
        let end = inside.find(|it: char| !it.is_ascii_alphanumeric() && it != '_')?;
        let after = strip_any(&inside[end..], ["]", "%5D", "%5d"])?;
        Some((self.value_of(&inside[..end])?, after))
    }

    fn value_of(&self, written: &str) -> Option<&str> {
        let own = |name: &str| self.0.get(name).map(String::as_str);
        let name = written.to_ascii_uppercase();
        own(&name).or_else(|| match &*name {
            // What servers used before there was a standard.
            "RANDOM" | "CACHEBUSTER" => own("CACHEBUSTING"),
            // In lower case it is more likely a key, as in `site[domain]=`.
            _ => STANDARD.split(' ').any(|it| it == written).then_some("-1"),
        })
    }
}

fn strip_any<'a>(text: &'a str, prefixes: [&str; 3]) -> Option<&'a str> {
    prefixes.into_iter().find_map(|it| text.strip_prefix(it))
}

/// `00:01:23.500`
fn playhead(time: MediaTime) -> String {
    let millis = time.to_units(1, 1000).max(0);
    let (seconds, millis) = (millis / 1000, millis % 1000);
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{hours:02}:{minutes:02}:{seconds:02}.{millis:03}")
}
