//! A viewer, written down.

use serde::Deserialize;

use super::{Action, Diagnostic, Location, MAX_SCENE_BYTES, Sourced, read_text, reader::from_ron};
use crate::time::{MediaTime, TimeSpec};

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Step {
    /// How playback begins. It can only be the first.
    Begin {
        start: Option<TimeSpec>,
        #[serde(default)]
        paused: bool,
        #[serde(default)]
        looping: bool,
        muted: Option<bool>,
        volume: Option<f64>,
        rate: Option<f64>,
    },
    /// A count of frames and a time of the clock, as [`Instant`] has them.
    At(u64, MediaTime),
    AtEndOf(u64, MediaTime),
    Wait(f64),
    WaitFor(Sourced),
    Hover(f32, f32),
    Leave,
    Press(f32, f32, #[serde(default)] Button),
    Release(f32, f32, #[serde(default)] Button),
    Click(f32, f32),
    RightClick(f32, f32),
    DoubleClick(f32, f32),
    ClickOn(Sourced),
    Scroll(f32),
    /// The size of the player in logical pixels.
    Resize(f32, f32),
    Key(Sourced),
    Type(String),
    Do(Action),
    Expect(Sourced),
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub enum Button {
    #[default]
    Left,
    Right,
    Middle,
}

/// A moment of one run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instant {
    /// How many frames playback has come to, with those that were dropped or shown again.
    pub frames: u64,
    /// Whether the last of them has been played to the end of its scene or video.
    pub is_at_end: bool,
    pub clock: MediaTime,
}

impl Step {
    fn error(&self, is_first: bool) -> Option<&'static str> {
        let is_bearable = |seconds: f64| (0.0..1e6).contains(&seconds);
        match self {
            Self::Begin { .. } if !is_first => Some("is a `Begin`, which must come first"),
            Self::Wait(seconds) if !is_bearable(*seconds) => {
                Some("must wait from 0 to a million seconds")
            }
            Self::At(frames, clock) | Self::AtEndOf(frames, clock)
                if *frames > 100_000_000 || !is_bearable(clock.as_secs_f64()) =>
            {
                Some("must be within a hundred million frames and a million seconds")
            }
            _ => None,
        }
    }
}

pub fn read_steps(location: &Location) -> Result<Vec<Step>, Diagnostic> {
    let steps: Vec<Step> = from_ron(
        &location.to_string(),
        &read_text(location, MAX_SCENE_BYTES)?,
    )?;
    let error = |(step, number): (&Step, usize)| Some((number, step.error(number == 1)?));
    match steps.iter().zip(1..).find_map(error) {
        Some((number, error)) => Err(Diagnostic::new(format!(
            "{location}: step {number} {error}"
        ))),
        None => Ok(steps),
    }
}
