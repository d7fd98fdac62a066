use crate::time::{MediaTime, TimeSpec};

/// An address that is to be called when something happens to an ad.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tracker {
    /// When.
    pub event: TrackingEvent,
    /// With its [`Macros`](super::Macros) still in it.
    pub url: String,
}

/// What a [`Tracker`] waits for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TrackingEvent {
    /// The first frame is on screen.
    Impression,
    /// The ad cannot be played.
    Error,
    /// The creative is on screen.
    CreativeView,
    /// It begins to play.
    Start,
    /// A quarter has played.
    FirstQuartile,
    /// Half has played.
    Midpoint,
    /// Three quarters have played.
    ThirdQuartile,
    /// It has played to its end.
    Complete,
    /// It has played this far.
    Progress(Offset),
    /// The viewer pauses it.
    Pause,
    /// The viewer has it go on.
    Resume,
    /// The viewer turns the sound off.
    Mute,
    /// The viewer turns the sound on.
    Unmute,
    /// The viewer skips it.
    Skip,
    /// The viewer clicks on it.
    Click,
    /// Any other, by its name in lower case, such as `closelinear`, `customclick` or `viewable`.
    Other(String),
}

impl TrackingEvent {
    /// Nothing for `progress` without an offset, which is never due.
    pub(super) fn named(name: &str, offset: Option<Offset>) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "creativeview" => Self::CreativeView,
            "start" => Self::Start,
            "firstquartile" => Self::FirstQuartile,
            "midpoint" => Self::Midpoint,
            "thirdquartile" => Self::ThirdQuartile,
            "complete" => Self::Complete,
            "progress" => Self::Progress(offset?),
            "pause" => Self::Pause,
            "resume" => Self::Resume,
            "mute" => Self::Mute,
            "unmute" => Self::Unmute,
            "skip" => Self::Skip,
            other => Self::Other(other.into()),
        })
    }
}

/// A point in an ad.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Offset {
    /// From its start.
    Time(MediaTime),
    /// Of its length, from 0 to 100.
    Percent(f64),
}

impl Offset {
    /// Where it lies in an ad of this length.
    pub fn time_in(self, duration: MediaTime) -> MediaTime {
        match self {
            Self::Time(time) => time,
            Self::Percent(percent) => duration.scaled(percent / 100.0),
        }
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let Some(percent) = text.strip_suffix('%') else {
            return parse_time(text).map(Self::Time);
        };
        let percent = percent.trim_end().replace(',', ".").parse().ok();
        percent
            .filter(|it| (0.0..=100.0).contains(it))
            .map(Self::Percent)
    }
}

/// `00:00:15.250`. Servers also send bare seconds, `00:00:60`, and their locale's decimal comma.
pub(super) fn parse_time(text: &str) -> Option<MediaTime> {
    let text = text.replace(',', ".");
    if text.split(':').count() > 3 {
        // There is no frame rate by which to count a timecode's frames.
        return match text.parse() {
            Ok(TimeSpec::Timecode { seconds, .. }) => {
                Some(MediaTime::from_secs_f64(seconds.into()))
            }
            _ => None,
        };
    }
    let seconds = text.split(':').try_fold(0.0, |sum, part| {
        let part: f64 = part.trim().parse().ok()?;
        (part.is_finite() && part >= 0.0).then_some(sum * 60.0 + part)
    });
    seconds.map(MediaTime::from_secs_f64)
}
