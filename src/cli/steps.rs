//! Acts as a steps file says.

use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
};

use bevy::math::Vec2;
use kinomat_engine::{input::Input, playback::known_events, runtime::RuleContext};
use kinomat_format::document::{
    Button, Diagnostic, Instant, Sourced, Step, Unchecked, canonical_key, pattern_matches,
};

use super::{Failure, Outcome, bad_input, idle::IdleWatch, output::tell};
use crate::{Clock, MediaTime, PlayerEvent, VideoPlayer, events::ClickButton};

pub(super) struct Viewer {
    file: PathBuf,
    steps: VecDeque<Step>,
    taken: usize,
    /// When the `Wait` at the front is over.
    wait_until: Option<MediaTime>,
    /// The events that a `WaitFor` may still claim: those since the viewer last did something.
    heard: VecDeque<String>,
    /// Whether the last step has yet to take effect.
    is_acting: bool,
    /// Whether playback can be held at the instants of a recording.
    is_stepped: bool,
    /// Whether it is being held.
    is_holding: bool,
    /// For how many updates it has stood still short of such an instant.
    stalls: u32,
}

impl Viewer {
    pub fn new(file: &Path, steps: Vec<Step>) -> Result<Self, Diagnostic> {
        let known = known_events(Unchecked::Nothing);
        for step in &steps {
            let error = match step {
                Step::WaitFor(pattern) => known
                    .check_pattern(pattern)
                    .map(|error| Diagnostic::at(pattern, error)),
                Step::Key(key) => canonical_key(key)
                    .err()
                    .map(|error| Diagnostic::at(key, error)),
                _ => None,
            };
            error.map_or(Ok(()), Err)?;
        }
        Ok(Self {
            file: file.into(),
            steps: steps.into(),
            taken: 0,
            wait_until: None,
            heard: VecDeque::new(),
            is_acting: true,
            is_stepped: false,
            is_holding: false,
            stalls: 0,
        })
    }

    /// Makes the player begin as the steps say.
    pub fn set_up(&mut self, player: &mut VideoPlayer) {
        self.is_stepped = player.clock == Clock::Stepped;
        if let Some(&Step::Begin {
            start,
            paused,
            looping,
            muted,
            volume,
            rate,
        }) = self.steps.front()
        {
            (player.start, player.paused, player.looping) = (start, paused, looping);
            (player.muted, player.volume, player.rate) = (muted, volume, rate);
        }
    }

    pub fn is_done(&self) -> bool {
        self.steps.is_empty() && !self.is_acting
    }

    pub fn hear(&mut self, events: &[PlayerEvent]) {
        if !self.steps.is_empty() {
            self.heard
                .extend(events.iter().map(|event| event.name.to_string()));
        }
    }

    /// Takes every step that can be taken after this update.
    pub fn proceed(
        &mut self,
        runtime: &mut RuleContext,
        events: &[PlayerEvent],
        idle: &mut IdleWatch,
    ) -> Outcome {
        if self.is_acting && !events.iter().any(|it| it.name == "project:error") {
            for failure in events.iter().filter(|event| event.name == "action:error") {
                let message = failure.data["message"].as_str().unwrap_or_default();
                tell(format_args!(
                    "warning: {}: step {}: {message}",
                    self.file.display(),
                    self.taken
                ));
            }
        }
        // Rules that jump again wherever they land would never let a step take effect.
        self.is_acting &= runtime.progress().is_seeking && !self.is_holding && !idle.is_looping;
        while !self.is_acting
            && let Some(step) = self.steps.front().cloned()
            && self.take(&step, runtime, idle)?
        {
            self.steps.pop_front();
            self.taken += 1;
            *idle = IdleWatch::default();
        }
        if self.is_done() {
            self.release(runtime);
        }
        Ok(())
    }

    fn release(&mut self, runtime: &mut RuleContext) {
        if std::mem::take(&mut self.is_holding) {
            runtime.play_freely();
        }
    }

    /// Returns whether playback has come to an instant of a recording.
    fn reach(&mut self, goal: Instant, runtime: &mut RuleContext) -> Outcome<bool> {
        /// A scene that holds at its end takes an update to see that it may go on.
        const MOST_STALLS: u32 = 4;

        let now = runtime.instant();
        let has_come = (now.frames, now.is_at_end) >= (goal.frames, goal.is_at_end);
        if !self.is_stepped {
            return Ok(has_come && now.clock >= goal.clock || now.frames > goal.frames);
        }
        self.is_holding = has_come;
        if has_come {
            runtime.hold_at(goal.clock);
            // Delays and timers get an update to see the new time.
            (self.is_acting, self.stalls) = (now.clock < goal.clock, 0);
            return Ok(true);
        }
        runtime.head_for(goal);
        self.stalls = if runtime.progress().is_still {
            self.stalls + 1
        } else {
            0
        };
        if self.stalls > MOST_STALLS {
            let (file, step) = (self.file.display(), self.taken + 1);
            return Err(Failure::Unmet(format!(
                "{file}: step {step} comes after {} frames, but playback stands still after {}, on {}",
                goal.frames,
                now.frames,
                runtime.place_in_words()
            )));
        }
        Ok(false)
    }

    /// Returns whether the step is over.
    fn take(&mut self, step: &Step, runtime: &mut RuleContext, idle: &IdleWatch) -> Outcome<bool> {
        let unmet = |source: &Sourced, message: String| {
            Failure::Unmet(Diagnostic::at(source, message).to_string())
        };
        let clicks = |point: Vec2, button: ClickButton, count: usize| {
            let clicks = std::iter::repeat_n([Input::Press(button), Input::Release(button)], count);
            [Input::Move(point)]
                .into_iter()
                .chain(clicks.flatten())
                .collect()
        };
        if let Step::Wait(_) | Step::WaitFor(_) = step {
            self.release(runtime);
        }
        let inputs: Vec<Input> = match step {
            Step::Begin { .. } => return Ok(true),
            &Step::At(frames, clock) | &Step::AtEndOf(frames, clock) => {
                let is_at_end = matches!(step, Step::AtEndOf(..));
                self.heard.clear();
                return self.reach(
                    Instant {
                        frames,
                        is_at_end,
                        clock,
                    },
                    runtime,
                );
            }
            Step::Wait(seconds) => {
                let now = runtime.progress().clock;
                let until = *self
                    .wait_until
                    .get_or_insert(now + MediaTime::from_secs_f64(*seconds));
                if now < until {
                    runtime.wake_at(until);
                    // What happens in the update that ends the wait still counts for the next step.
                    self.heard.clear();
                }
                return Ok(self.wait_until.take_if(|_| now >= until).is_some());
            }
            Step::WaitFor(pattern) => {
                let found = self
                    .heard
                    .iter()
                    .position(|name| pattern_matches(pattern, name));
                self.heard
                    .drain(..found.map_or(self.heard.len(), |index| index + 1));
                return match idle.reason().filter(|_| found.is_none()) {
                    Some(reason) => {
                        Err(unmet(pattern, format!("`{pattern}` never came; {reason}")))
                    }
                    None => Ok(found.is_some()),
                };
            }
            Step::Expect(condition) => {
                runtime.check_syntax(condition).map_err(bad_input)?;
                return match runtime.expect(condition) {
                    Ok(true) => Ok(true),
                    Ok(false) => {
                        let (frame, variables) = (runtime.progress().frame, runtime.variables());
                        Err(unmet(
                            condition,
                            format!("expected {condition}, at frame {frame} with vars {variables}"),
                        ))
                    }
                    Err(diagnostic) => Err(Failure::Unmet(diagnostic.to_string())),
                };
            }
            Step::Do(action) => {
                runtime.act_as_viewer(action.clone());
                Vec::new()
            }
            &Step::Hover(x, y) => clicks(Vec2::new(x, y), ClickButton::Left, 0),
            Step::Leave => vec![Input::Leave],
            &Step::Scroll(distance) => vec![Input::Scroll(distance)],
            &Step::Resize(width, height) => {
                runtime.resize(Vec2::new(width, height));
                Vec::new()
            }
            &Step::Press(x, y, it) => {
                vec![Input::Move(Vec2::new(x, y)), Input::Press(click_button(it))]
            }
            &Step::Release(x, y, it) => {
                vec![
                    Input::Move(Vec2::new(x, y)),
                    Input::Release(click_button(it)),
                ]
            }
            &Step::Click(x, y) => clicks(Vec2::new(x, y), ClickButton::Left, 1),
            &Step::DoubleClick(x, y) => clicks(Vec2::new(x, y), ClickButton::Left, 2),
            &Step::RightClick(x, y) => clicks(Vec2::new(x, y), ClickButton::Right, 1),
            Step::ClickOn(id) => {
                let point = runtime.point_on(id).map_err(|error| {
                    unmet(
                        id,
                        format!("at frame {}, {error}", runtime.progress().frame),
                    )
                })?;
                clicks(point, ClickButton::Left, 1)
            }
            Step::Key(key) => {
                let name = canonical_key(key).map_err(bad_input)?;
                let text = if name == "Space" {
                    Some(" ".into())
                } else {
                    (key.chars().count() == 1).then(|| key.to_string())
                };
                vec![Input::Key(name, text)]
            }
            Step::Type(text) if runtime.is_editing() => vec![Input::Text(text.clone())],
            Step::Type(_) => {
                let (file, step) = (self.file.display(), self.taken + 1);
                return Err(Failure::Unmet(format!(
                    "{file}: step {step} types, but no text field has the focus"
                )));
            }
        };
        runtime.give_input(inputs);
        self.heard.clear();
        self.is_acting = true;
        Ok(true)
    }
}

fn click_button(button: Button) -> ClickButton {
    match button {
        Button::Left => ClickButton::Left,
        Button::Right => ClickButton::Right,
        Button::Middle => ClickButton::Middle,
    }
}
