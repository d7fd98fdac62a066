//! The ways in which a player's time display writes a position.
//!
//! ```
//! # mod kinomat { pub use kinomat_format::time::{MediaTime, format as time_format}; }
//! use kinomat::{MediaTime, time_format};
//!
//! let time = MediaTime::from_millis(83_500);
//! assert_eq!(time_format::elapsed(time, MediaTime::from_millis(240_000)), "1:23 / 4:00");
//! assert_eq!(time_format::timecode(2087, 25.0), "00:01:23:12");
//! assert_eq!(time_format::bars_and_beats(time, 120.0, 4), "42:4");
//! ```

use super::MediaTime;

/// `1:23 / 4:00`
pub fn elapsed(time: MediaTime, duration: MediaTime) -> String {
    format!("{time} / {duration}")
}

/// `-2:37`. It changes at the same moments as [`elapsed`], and the two add up to the duration.
pub fn remaining(time: MediaTime, duration: MediaTime) -> String {
    let whole = |time: MediaTime| MediaTime::from_secs_f64(time.as_secs_f64().max(0.0).floor());
    format!("-{}", whole(duration) - whole(time))
}

/// SMPTE timecode, `00:01:23:12`. At 29.97 frames a second it falls behind the clock.
pub fn timecode(frame: u64, frame_rate: f64) -> String {
    label(frame, nominal(frame_rate), ':')
}

/// Drop-frame timecode, `00:01:00;02`, which skips labels to keep up with the clock. It exists
/// for 29.97 frames a second and its multiples; at other rates this is [`timecode`].
pub fn drop_frame_timecode(frame: u64, frame_rate: f64) -> String {
    if !drops_frames(frame_rate) {
        return timecode(frame, frame_rate);
    }
    let rate = nominal(frame_rate);
    let dropped = rate / 15;
    let minute = 60 * rate - dropped;
    let ten_minutes = 10 * minute + dropped;
    let short_minutes =
        9 * (frame / ten_minutes) + (frame % ten_minutes).saturating_sub(dropped) / minute;
    label(
        frame.saturating_add(dropped.saturating_mul(short_minutes)),
        rate,
        ';',
    )
}

/// `2087f`, as scene files and flags take it.
pub fn frames(frame: u64) -> String {
    format!("{frame}f")
}

/// Seconds and frames at the nominal rate, `83+12`.
pub fn seconds_and_frames(frame: u64, frame_rate: f64) -> String {
    let rate = nominal(frame_rate);
    format!("{}+{:02}", frame / rate, frame % rate)
}

/// Feet and frames of film, `130+07`. A foot of 35 mm film has 16 frames, and one of 16 mm 40.
pub fn feet_and_frames(frame: u64, frames_per_foot: u32) -> String {
    let foot = u64::from(frames_per_foot.max(1));
    format!("{}+{:02}", frame / foot, frame % foot)
}

/// The bar and the beat within it, both from 1: `42:4`.
pub fn bars_and_beats(time: MediaTime, beats_per_minute: f64, beats_per_bar: u32) -> String {
    // A time that is rounded to just before its beat still counts as on it.
    let beat = ((time + MediaTime::TICK).as_secs_f64() * beats_per_minute / 60.0) as u64;
    let bar = u64::from(beats_per_bar.max(1));
    format!("{}:{}", (beat / bar).saturating_add(1), beat % bar + 1)
}

#[doc(hidden)]
pub fn drops_frames(frame_rate: f64) -> bool {
    let rate = nominal(frame_rate);
    rate.is_multiple_of(30) && (frame_rate * 1.001 - rate as f64).abs() < 0.01
}

fn nominal(frame_rate: f64) -> u64 {
    (frame_rate.round() as u64).clamp(1, 1 << 20)
}

fn label(count: u64, rate: u64, separator: char) -> String {
    let (seconds, frame) = (count / rate, count % rate);
    let (hours, minutes, seconds) = (seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{hours:02}:{minutes:02}:{seconds:02}{separator}{frame:02}")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::{TimeSpec, timecode_frame};

    const NTSC: f64 = 30_000.0 / 1001.0;

    #[test]
    fn drop_frame_keeps_up_with_the_clock() {
        for (frame, rate, expected) in [
            (1799, NTSC, "00:00:59;29"),
            (1800, NTSC, "00:01:00;02"),
            (17_982, NTSC, "00:10:00;00"),
            (107_892, NTSC, "01:00:00;00"),
            (3600, 2.0 * NTSC, "00:01:00;04"),
            (1800, 30.0, "00:01:00:00"),
            (1440, 23.976, "00:01:00:00"),
        ] {
            assert_eq!(drop_frame_timecode(frame, rate), expected);
        }
    }

    #[test]
    fn every_timecode_reads_back_as_its_frame() {
        for number in 0..40_000 {
            for text in [timecode(number, NTSC), drop_frame_timecode(number, NTSC)] {
                let Ok(TimeSpec::Timecode {
                    seconds,
                    frame,
                    drop_frame,
                }) = text.parse()
                else {
                    panic!("{text}");
                };
                assert_eq!(timecode_frame(seconds, frame, drop_frame, NTSC), number);
            }
        }
    }

    #[test]
    fn the_other_notations() {
        let at = MediaTime::from_millis;
        assert_eq!(remaining(at(83_900), at(240_100)), "-2:37");
        assert_eq!(remaining(at(5000), at(4000)), "-0:00");
        assert_eq!(frames(2087), "2087f");
        assert_eq!(seconds_and_frames(2087, 25.0), "83+12");
        assert_eq!(feet_and_frames(2087, 16), "130+07");
        assert_eq!(bars_and_beats(at(0), 90.0, 3), "1:1");
        assert_eq!(bars_and_beats(at(2000), 90.0, 3), "2:1");
    }

    #[test]
    fn absurd_rates_do_not_panic() {
        assert_eq!(drop_frame_timecode(7, f64::NAN), "00:00:07:00");
        assert_eq!(feet_and_frames(7, 0), "7+00");
        assert_eq!(bars_and_beats(MediaTime::ZERO, -1.0, 0), "1:1");
    }
}
