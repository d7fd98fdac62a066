use std::{fmt, str::FromStr};

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::MediaTime;

/// A time as a file, a flag or an action gives it.
///
/// ```
/// # use kinomat_format::time::TimeSpec;
/// assert_eq!("1:23.5".parse(), Ok(TimeSpec::from(83.5)));
/// assert_eq!("120f".parse(), Ok(TimeSpec::Frame(120)));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TimeSpec {
    /// A time from the start: `2.5` or `"1:23.5"`.
    Time(MediaTime),
    /// The start of a frame, counted from 0: `"120f"`.
    Frame(u64),
    /// A SMPTE timecode, which counts frames at the video's nominal rate: `"00:01:23:15"`.
    #[non_exhaustive]
    Timecode {
        /// The hours, minutes and seconds, as seconds.
        seconds: u32,
        /// The frame within that second.
        frame: u32,
        /// Whether it was written with a `;` before the frame.
        drop_frame: bool,
    },
}

/// Text that is not a [`TimeSpec`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{0}` is not a time; write seconds (2.5), minutes (\"1:23.5\"), a timecode \
     (\"00:01:23:15\") or a frame (\"120f\")"
)]
pub struct ParseTimeError(String);

/// The number of the frame that a timecode labels, in a video of `fps` frames a second.
pub fn timecode_frame(seconds: u32, frame: u32, drop_frame: bool, fps: f64) -> u64 {
    let nominal = fps.round().max(1.0) as u64;
    let labels = u64::from(seconds) * nominal + u64::from(frame);
    if !drop_frame || !nominal.is_multiple_of(30) {
        return labels;
    }
    let minutes = u64::from(seconds / 60);
    labels - nominal / 15 * (minutes - minutes / 10)
}

impl TimeSpec {
    /// The time as it is written, or the start of the frame that is meant.
    #[doc(hidden)]
    pub fn to_time(
        self,
        frame_rate: f64,
        start_of_frame: impl FnOnce(u64) -> MediaTime,
    ) -> MediaTime {
        match self {
            Self::Time(time) => time,
            Self::Frame(number) => start_of_frame(number),
            Self::Timecode {
                seconds,
                frame,
                drop_frame,
            } => start_of_frame(timecode_frame(seconds, frame, drop_frame, frame_rate)),
        }
    }

    fn from_seconds(seconds: f64) -> Option<Self> {
        (seconds.is_finite() && seconds >= 0.0).then(|| seconds.into())
    }

    fn parse(text: &str) -> Option<Self> {
        if let Some(frame) = text.strip_suffix(['f', 'F']) {
            return frame.trim_end().parse().ok().map(Self::Frame);
        }
        let whole = |part: &str| part.parse::<u16>().ok().map(u32::from);
        let under_sixty = |part: &str| whole(part).filter(|&value| value < 60);
        let seconds = |part: &str| part.parse::<f64>().ok().filter(|s| (0.0..60.0).contains(s));
        match text.split([':', ';']).collect::<Vec<_>>()[..] {
            [h, m, s, frame] => Some(Self::Timecode {
                seconds: whole(h)? * 3600 + under_sixty(m)? * 60 + under_sixty(s)?,
                frame: whole(frame)?,
                drop_frame: text.contains(';'),
            }),
            _ if text.contains(';') => None,
            [h, m, s] => {
                Self::from_seconds(f64::from(whole(h)? * 3600 + under_sixty(m)? * 60) + seconds(s)?)
            }
            [m, s] => Self::from_seconds(f64::from(whole(m)? * 60) + seconds(s)?),
            [s] => Self::from_seconds(s.strip_suffix(['s', 'S']).unwrap_or(s).parse().ok()?),
            _ => None,
        }
    }
}

impl Default for TimeSpec {
    fn default() -> Self {
        Self::Time(MediaTime::ZERO)
    }
}

impl From<MediaTime> for TimeSpec {
    fn from(time: MediaTime) -> Self {
        Self::Time(time)
    }
}

/// Seconds.
impl From<f64> for TimeSpec {
    fn from(seconds: f64) -> Self {
        Self::Time(MediaTime::from_secs_f64(seconds))
    }
}

impl FromStr for TimeSpec {
    type Err = ParseTimeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::parse(text.trim()).ok_or_else(|| ParseTimeError(text.into()))
    }
}

impl fmt::Display for TimeSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Time(time) => write!(f, "{}", time.as_secs_f64()),
            Self::Frame(frame) => write!(f, "{frame}f"),
            Self::Timecode {
                seconds,
                frame,
                drop_frame,
            } => {
                let (h, m, s) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
                let separator = if drop_frame { ';' } else { ':' };
                write!(f, "{h:02}:{m:02}:{s:02}{separator}{frame:02}")
            }
        }
    }
}

impl Serialize for TimeSpec {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Time(time) => time.serialize(serializer),
            other => serializer.collect_str(other),
        }
    }
}

impl<'de> Deserialize<'de> for TimeSpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(TimeVisitor)
    }
}

struct TimeVisitor;

impl de::Visitor<'_> for TimeVisitor {
    type Value = TimeSpec;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a time such as 2.5, \"1:23.5\" or \"120f\"")
    }

    fn visit_f64<E: de::Error>(self, seconds: f64) -> Result<TimeSpec, E> {
        TimeSpec::from_seconds(seconds)
            .ok_or_else(|| E::custom(ParseTimeError(seconds.to_string())))
    }

    fn visit_i64<E: de::Error>(self, seconds: i64) -> Result<TimeSpec, E> {
        self.visit_f64(seconds as f64)
    }

    fn visit_u64<E: de::Error>(self, seconds: u64) -> Result<TimeSpec, E> {
        self.visit_f64(seconds as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<TimeSpec, E> {
        text.parse().map_err(E::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_notation_and_writes_it_back() {
        let timecode = TimeSpec::Timecode {
            seconds: 83,
            frame: 15,
            drop_frame: false,
        };
        for (text, expected) in [
            ("2.5", 2.5.into()),
            (" 3s ", 3.0.into()),
            ("1:23.5", 83.5.into()),
            ("1:00:02", 3602.0.into()),
            ("120F", TimeSpec::Frame(120)),
            ("00:01:23:15", timecode),
        ] {
            assert_eq!(text.parse(), Ok(expected), "{text}");
            assert_eq!(expected.to_string().parse(), Ok(expected));
        }
    }

    #[test]
    fn refuses_what_is_not_a_time() {
        for text in [
            "",
            "f",
            "-1",
            "nan",
            "inf",
            "1:60",
            "1:-2",
            "1;2",
            "1.5f",
            "1:2:3:4:5",
        ] {
            assert!(text.parse::<TimeSpec>().is_err(), "{text}");
        }
    }

    #[test]
    fn drop_frame_skips_two_labels_in_nine_minutes_of_ten() {
        assert_eq!(timecode_frame(60, 2, true, 29.97), 1800);
        assert_eq!(timecode_frame(600, 0, true, 29.97), 17_982);
        assert_eq!(timecode_frame(60, 0, false, 29.97), 1800);
    }
}
