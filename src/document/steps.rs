//! A viewer, written down.

use serde::Deserialize;

use super::{Action, Location, MAX_SCENE_BYTES, Mistake, Sourced, read_text, reader::from_ron};

#[derive(Clone, Debug, Deserialize)]
pub(crate) enum Step {
    Wait(f64),
    WaitFor(Sourced),
    Hover(f32, f32),
    Click(f32, f32),
    RightClick(f32, f32),
    DoubleClick(f32, f32),
    ClickOn(Sourced),
    Key(Sourced),
    Type(String),
    Do(Action),
    Expect(Sourced),
}

pub(crate) fn read_steps(location: &Location) -> Result<Vec<Step>, Mistake> {
    let steps: Vec<Step> = from_ron(
        &location.to_string(),
        &read_text(location, MAX_SCENE_BYTES)?,
    )?;
    let endless =
        |step: &Step| matches!(step, Step::Wait(seconds) if !(0.0..1e6).contains(seconds));
    match steps.iter().position(endless) {
        Some(index) => Err(Mistake::new(format!(
            "{location}: step {} must wait from 0 to a million seconds",
            index + 1
        ))),
        None => Ok(steps),
    }
}
