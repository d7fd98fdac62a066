//! Notes what a viewer does, and when, so exactly that the stepped clock can repeat it.
//!
//! A replay takes one input an update, and no input while a jump is under way. So while a recording
//! is kept, inputs wait in line for the same treatment. The real clock drops frames and runs late,
//! so the recording also notes each change of hover and each moment at which the clock mattered.

use std::collections::VecDeque;

use bevy_app::{App, Update};
use bevy_ecs::{prelude::*, query::QueryData};
use bevy_math::Vec2;
use bevy_reflect::prelude::*;
use kinomat_format::{
    document::{Action, Instant},
    time::MediaTime,
};

use super::replay::{current_instant, describe_place};
use crate::{
    input::{HandleInput, Input, Inputs, TakeInputs},
    layout::{Focus, PlayerSize, Pointer, Screen, TargetId},
    parts::{Navigation, RunningProject},
    playback::{
        AfterTick, Cause, Clock, Inbox, Item, Playback, PlayerClock, RunRules, Settle, Transport,
        VideoPlayer, events::ClickButton,
    },
};

pub fn recording_plugin(app: &mut App) {
    app.add_systems(
        Update,
        (
            (
                admit.before(TakeInputs),
                note_recorded_inputs.after(TakeInputs),
            )
                .in_set(HandleInput),
            round_clock.in_set(AfterTick),
        ),
    )
    .add_systems(RunRules, note_clock_use.in_set(Settle));
}

/// How often a delay or a timer has begun or ended. A recording must note each such moment.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct ClockUses(pub u64);

#[derive(Clone, Debug)]
pub enum RecordedInput {
    /// Where the pointer is, if it is over the picture.
    Point(Option<Vec2>),
    Press(ClickButton, Vec2),
    Release(ClickButton, Vec2),
    Key(String),
    Type(String),
    Scroll(f32),
    /// The player has a new size, which changes where things are.
    Resize(Vec2),
    Do(Action),
    /// The viewer did nothing, but a delay or a timer began or ended.
    Clock,
}

pub struct RecordingEntry {
    pub instant: Instant,
    /// The frame and the scene, in words.
    pub place: String,
    pub recorded: RecordedInput,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct InputRecording {
    #[reflect(ignore)]
    pub entries: Vec<RecordingEntry>,
    #[reflect(ignore)]
    waiting: VecDeque<Waiting>,
    /// What this update has let through.
    #[reflect(ignore)]
    admitted: Option<(RecordedInput, Cause)>,
    point: Option<Vec2>,
    /// Where a replay has the pointer, and what it has under it.
    noted_point: Option<Vec2>,
    #[reflect(ignore)]
    noted_hover: Option<TargetId>,
    /// Whether this update's move matters even if the hover stays the same.
    must_note_point: bool,
    noted_size: Option<Vec2>,
    clock_uses: u64,
    /// When the rules first saw the frame on screen.
    #[reflect(ignore)]
    arrival: Option<Instant>,
    /// What has been rounded off the clock.
    #[reflect(ignore)]
    remainder: MediaTime,
}

enum Waiting {
    Input(Input),
    Action(Action, Cause),
}

impl InputRecording {
    pub fn is_busy(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Returns `None` if the input can have no effect.
    fn recorded_of(&self, input: &Input, is_editing: bool) -> Option<RecordedInput> {
        match input {
            &Input::Press(button) => Some(RecordedInput::Press(button, self.point?)),
            // A button that comes up beside the picture counts as doing so just outside it.
            &Input::Release(button) => (self.point.or(self.is_pressed().then_some(Vec2::NEG_ONE)))
                .map(|point| RecordedInput::Release(button, point)),
            Input::Key(_, Some(text)) if is_editing && !text.contains(char::is_control) => {
                Some(RecordedInput::Type(text.clone()))
            }
            Input::Key(key, _) => Some(RecordedInput::Key(key.clone())),
            Input::Text(text) => is_editing.then(|| RecordedInput::Type(text.clone())),
            &Input::Scroll(distance) => Some(RecordedInput::Scroll(distance)),
            Input::Move(_) | Input::Leave => None,
        }
    }

    fn is_pressed(&self) -> bool {
        let mut recorded_inputs = self.entries.iter().rev().map(|entry| &entry.recorded);
        let last = recorded_inputs.find(|recorded| {
            matches!(
                recorded,
                RecordedInput::Press(..) | RecordedInput::Release(..)
            )
        });
        matches!(last, Some(RecordedInput::Press(..)))
    }

    /// Queues an input or an action. Of the many values that a slider sends, only the last is kept.
    fn wait(&mut self, next: Waiting) {
        use Action::{Seek, SetVolume};

        self.waiting.pop_back_if(|last| {
            matches!(
                (&*last, &next),
                (
                    Waiting::Input(Input::Move(_)),
                    Waiting::Input(Input::Move(_))
                ) | (Waiting::Action(Seek(_), _), Waiting::Action(Seek(_), _))
                    | (
                        Waiting::Action(SetVolume(_), _),
                        Waiting::Action(SetVolume(_), _)
                    )
            )
        });
        self.waiting.push_back(next);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
struct Recorder {
    running: &'static RunningProject,
    playback: &'static Playback,
    transport: &'static Transport,
    player_clock: &'static PlayerClock,
    navigation: &'static Navigation,
    screen: &'static Screen,
    size: &'static PlayerSize,
    pointer: &'static Pointer,
    clock_uses: &'static ClockUses,
    recording: &'static mut InputRecording,
    inputs: &'static mut Inputs,
    focus: &'static mut Focus,
    inbox: &'static mut Inbox,
}

fn admit(mut players: Query<Recorder>) {
    for mut player in players
        .iter_mut()
        .filter(|it| it.playback.status.has_picture())
    {
        player.line_up();
        let is_jumping = player.transport.pending().is_some();
        player.inputs.is_hover_held = is_jumping;
        if !is_jumping {
            player.note_size();
            player.admit_one();
        }
    }
}

fn note_recorded_inputs(mut players: Query<Recorder>) {
    for mut player in players
        .iter_mut()
        .filter(|it| it.playback.status.has_picture())
    {
        let (hovered, recording) = (&player.pointer.hovered, &mut *player.recording);
        let admitted = recording.admitted.take();
        let is_key = matches!(
            admitted,
            Some((RecordedInput::Key(_) | RecordedInput::Type(_), _))
        );
        let has_hover_changed =
            std::mem::replace(&mut recording.noted_hover, hovered.clone()) != *hovered;
        if recording.must_note_point || has_hover_changed && !player.focus.is_shown && !is_key {
            let point = recording.point;
            player.note(RecordedInput::Point(point));
        }
        if let Some((recorded, cause)) = admitted {
            if let RecordedInput::Do(action) = &recorded {
                player.inbox.send(action.clone(), cause);
            }
            player.note(recorded);
        }
    }
}

fn note_clock_use(mut players: Query<Recorder>) {
    for mut player in players
        .iter_mut()
        .filter(|it| it.playback.status.has_picture())
    {
        let (uses, now) = (
            player.clock_uses.0,
            current_instant(player.transport, player.player_clock),
        );
        let recording = &mut *player.recording;
        let known = recording.arrival.filter(|it| it.frames == now.frames);
        let arrival = *recording.arrival.insert(known.unwrap_or(now));
        if std::mem::replace(&mut recording.clock_uses, uses) == uses {
            continue;
        }
        // Otherwise a replay would end the delay as the frame comes, ahead of that frame's events.
        let is_unnoted = recording
            .entries
            .last()
            .is_none_or(|it| it.instant.frames < now.frames);
        if is_unnoted && arrival.clock < now.clock {
            player.note_at(arrival, RecordedInput::Clock);
        }
        player.note(RecordedInput::Clock);
    }
}

/// Keeps the clock to whole milliseconds, which can be written both briefly and exactly.
fn round_clock(
    mut players: Query<(
        &VideoPlayer,
        &mut InputRecording,
        &mut PlayerClock,
        &mut Inbox,
    )>,
) {
    for (player, mut recording, mut player_clock, mut inbox) in &mut players {
        if player.clock != Clock::Stepped {
            let exact = player_clock.now + recording.remainder;
            recording.remainder = exact.wrapped(MediaTime::from_millis(1));
            player_clock.now = exact - recording.remainder;
            inbox.stamp.clock = player_clock.now;
        }
    }
}

impl RecorderItem<'_, '_> {
    /// Takes what has come from outside since the last update.
    fn line_up(&mut self) {
        let inputs = std::mem::take(&mut self.inputs.queue);
        let mut arrived: Vec<_> = inputs.into_iter().map(Waiting::Input).collect();
        self.inbox.items.retain(|(item, cause)| {
            if let Item::Action(action) = item {
                arrived.push(Waiting::Action(action.clone(), *cause));
            }
            !matches!(item, Item::Action(_))
        });
        let recording = &mut *self.recording;
        arrived.into_iter().for_each(|it| recording.wait(it));
    }

    /// Lets through the pointer's moves up to the next input, or else that input.
    fn admit_one(&mut self) {
        let (is_editing, follows_focus) = (self.focus.is_editing(self.screen), self.focus.is_shown);
        let recording = &mut *self.recording;
        let before = recording.point;
        let is_move =
            |it: &mut Waiting| matches!(it, Waiting::Input(Input::Move(_) | Input::Leave));
        while let Some(Waiting::Input(input)) = recording.waiting.pop_front_if(is_move) {
            recording.point = input.moves(None);
        }
        let pointing = recording.point.map_or(Input::Leave, Input::Move);
        if recording.point != before {
            // A move takes the hover from the keyboard's focus.
            recording.must_note_point = follows_focus;
            return self.inputs.queue.push(pointing);
        }
        let input = match recording.waiting.pop_front() {
            Some(Waiting::Input(input)) => input,
            Some(Waiting::Action(action, cause)) => {
                recording.admitted = Some((RecordedInput::Do(action), cause));
                return;
            }
            None => return,
        };
        let Some(recorded) = recording.recorded_of(&input, is_editing) else {
            return;
        };
        // A replay moves the pointer before a button, and before a key if it has fallen behind.
        let is_button = matches!(
            recorded,
            RecordedInput::Press(..) | RecordedInput::Release(..)
        );
        recording.must_note_point =
            !is_button && !follows_focus && recording.noted_point != recording.point;
        let pointing = (is_button || recording.must_note_point).then_some(pointing);
        recording.admitted = Some((recorded, Cause::GESTURE));
        self.inputs
            .queue
            .extend(pointing.into_iter().chain([input]));
    }

    /// The size only matters once something has been enlarged for a small player.
    fn note_size(&mut self) {
        let noted = self.recording.noted_size;
        if let Some(size) = self.size.0
            && noted.map_or(self.screen.whole_player.is_some(), |noted| noted != size)
        {
            self.recording.noted_size = Some(size);
            self.note(RecordedInput::Resize(size));
        }
    }

    fn note(&mut self, recorded: RecordedInput) {
        self.note_at(current_instant(self.transport, self.player_clock), recorded);
    }

    fn note_at(&mut self, instant: Instant, recorded: RecordedInput) {
        let place = describe_place(self.playback, self.navigation, &self.running.0);
        let recording = &mut *self.recording;
        if let RecordedInput::Point(_) | RecordedInput::Press(..) | RecordedInput::Release(..) =
            recorded
        {
            (recording.noted_point, recording.must_note_point) = (recording.point, false);
        }
        let is_known = matches!(recorded, RecordedInput::Clock)
            && (recording.entries.last()).is_some_and(|last| last.instant == instant);
        if !is_known {
            recording.entries.push(RecordingEntry {
                instant,
                place,
                recorded,
            });
        }
    }
}
