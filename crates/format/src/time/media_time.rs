use std::{
    fmt,
    ops::{Add, AddAssign, Sub},
    time::Duration,
};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Divisible by every common frame rate and sample rate, so their times add up exactly.
const TICKS_PER_SECOND: i64 = 705_600_000;

/// A point on a video's timeline, or a length of it. Zero is the start of the presentation.
///
/// It is an integer inside, so a thousand loops do not drift. Arithmetic saturates.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MediaTime(i64);

impl MediaTime {
    /// The start of the presentation.
    pub const ZERO: Self = Self(0);
    /// Later than any real time.
    #[doc(hidden)]
    pub const MAX: Self = Self(i64::MAX);
    /// The smallest step.
    #[doc(hidden)]
    pub const TICK: Self = Self(1);

    #[doc(hidden)]
    pub const MIN: Self = Self(-i64::MAX);

    /// The time nearest to a number of seconds.
    pub fn from_secs_f64(seconds: f64) -> Self {
        Self((seconds * TICKS_PER_SECOND as f64).round() as i64)
    }

    /// A number of milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis.saturating_mul(TICKS_PER_SECOND / 1000))
    }

    /// This time in seconds.
    pub fn as_secs_f64(self) -> f64 {
        self.0 as f64 / TICKS_PER_SECOND as f64
    }

    /// `count` units of `numerator / denominator` seconds.
    #[doc(hidden)]
    pub fn from_units(count: i64, numerator: i64, denominator: i64) -> Self {
        let ticks = i128::from(count).saturating_mul(i128::from(numerator));
        Self(divide(
            ticks.saturating_mul(i128::from(TICKS_PER_SECOND)),
            denominator.into(),
        ))
    }

    /// The nearest whole number of units of `numerator / denominator` seconds.
    #[doc(hidden)]
    pub fn to_units(self, numerator: i64, denominator: i64) -> i64 {
        divide(
            i128::from(self.0) * i128::from(denominator),
            i128::from(numerator) * i128::from(TICKS_PER_SECOND),
        )
    }

    /// This length, `factor` times over.
    #[doc(hidden)]
    pub fn scaled(self, factor: f64) -> Self {
        Self((self.0 as f64 * factor).round() as i64)
    }

    /// Where something that repeats after `length` stands at this time.
    #[doc(hidden)]
    pub fn wrapped(self, length: Self) -> Self {
        Self(self.0.rem_euclid(length.0.max(1)))
    }

    #[doc(hidden)]
    pub fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// How far `self` lies from `start` to `end`, from 0 to 1.
    #[doc(hidden)]
    pub fn fraction_of(self, start: Self, end: Self) -> f32 {
        if end <= start {
            return 1.0;
        }
        ((self - start).0 as f64 / (end - start).0 as f64).clamp(0.0, 1.0) as f32
    }
}

fn divide(dividend: i128, divisor: i128) -> i64 {
    let divisor = divisor.max(1);
    let nearest = dividend.saturating_add(divisor / 2).div_euclid(divisor);
    nearest.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}

impl From<Duration> for MediaTime {
    fn from(duration: Duration) -> Self {
        Self::from_secs_f64(duration.as_secs_f64())
    }
}

impl Add for MediaTime {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl AddAssign for MediaTime {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for MediaTime {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl fmt::Debug for MediaTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}s", self.as_secs_f64())
    }
}

/// Whole seconds as a clock shows them: `1:23` or `1:01:23`.
impl fmt::Display for MediaTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let total = self.0.max(0) / TICKS_PER_SECOND;
        let (hours, minutes, seconds) = (total / 3600, total / 60 % 60, total % 60);
        match hours {
            0 => write!(f, "{minutes}:{seconds:02}"),
            _ => write!(f, "{hours}:{minutes:02}:{seconds:02}"),
        }
    }
}

impl Serialize for MediaTime {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.as_secs_f64())
    }
}

impl<'de> Deserialize<'de> for MediaTime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        f64::deserialize(deserializer).map(Self::from_secs_f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ntsc_frames_add_up_exactly() {
        let frame = MediaTime::from_units(1, 1001, 30_000);
        let total = (0..30_000).fold(MediaTime::ZERO, |sum, _| sum + frame);
        assert_eq!(total, MediaTime::from_millis(1_001_000));
    }

    #[test]
    fn survives_a_trip_through_seconds() {
        let time = MediaTime::from_units(215_783, 1001, 30_000);
        assert_eq!(MediaTime::from_secs_f64(time.as_secs_f64()), time);
    }

    #[test]
    fn absurd_values_saturate() {
        assert_eq!(MediaTime::from_units(i64::MAX, i64::MAX, 0), MediaTime::MAX);
        assert_eq!(MediaTime::MAX + MediaTime::TICK, MediaTime::MAX);
    }

    #[test]
    fn displays_like_a_clock() {
        assert_eq!(MediaTime::from_millis(83_900).to_string(), "1:23");
        assert_eq!(MediaTime::from_millis(3_683_000).to_string(), "1:01:23");
    }
}
