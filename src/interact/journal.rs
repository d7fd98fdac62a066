//! Notes what a viewer does, and when, so exactly that the stepped clock can repeat it.
//!
//! A replay takes one deed an update, and no deed while a jump is under way. So while a journal
//! is kept, deeds wait in line for the same treatment. The real clock drops frames and runs late,
//! so the journal also notes each change of hover and each moment at which the clock mattered.

use std::collections::VecDeque;

use bevy::prelude::*;

use super::{
    HandleInput, Input, Inputs,
    keyboard::Focus,
    pointer::{self, Pointer},
    rules::Agenda,
    scenes::Story,
    screen::Spot,
    stage::Stage,
};
use crate::{
    document::{Action, Instant},
    playback::{
        AfterTick, Cause, Clock, Inbox, Item, KinomatSystems, Playback, RunRules, Settle, Ticker,
        Transport, VideoPlayer, events::ClickButton,
    },
    time::MediaTime,
};

pub(crate) fn keep_journals(app: &mut App) {
    app.add_systems(
        Update,
        (
            (
                admit.before(pointer::handle_input),
                note_deeds.after(pointer::handle_input),
            )
                .in_set(KinomatSystems::Input)
                .in_set(HandleInput),
            round_clock.in_set(AfterTick),
        ),
    )
    .add_systems(RunRules, note_clock_use.in_set(Settle));
}

#[derive(Clone, Debug)]
pub(crate) enum Deed {
    /// Where the pointer is, if it is over the picture.
    Point(Option<Vec2>),
    Press(ClickButton, Vec2),
    Release(ClickButton, Vec2),
    Key(String),
    Type(String),
    Do(Action),
    /// The viewer did nothing, but a delay or a timer began or ended.
    Clock,
}

pub(crate) struct Entry {
    pub instant: Instant,
    /// The frame and the scene, in words.
    pub place: String,
    pub deed: Deed,
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(crate) struct Journal {
    #[reflect(ignore)]
    pub entries: Vec<Entry>,
    #[reflect(ignore)]
    waiting: VecDeque<Waiting>,
    /// What this update has let through.
    #[reflect(ignore)]
    admitted: Option<(Deed, Cause)>,
    point: Option<Vec2>,
    /// Where a replay has the pointer, and what it has under it.
    noted_point: Option<Vec2>,
    #[reflect(ignore)]
    noted_hover: Option<Spot>,
    /// Whether this update's move matters even if the hover stays the same.
    must_note_point: bool,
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

impl Journal {
    pub fn is_busy(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Nothing if the input can have no effect.
    fn deed_of(&self, input: &Input, is_editing: bool) -> Option<Deed> {
        match input {
            &Input::Press(button) => Some(Deed::Press(button, self.point?)),
            // A button that comes up beside the picture counts as doing so just outside it.
            &Input::Release(button) => (self.point.or(self.is_pressed().then_some(Vec2::NEG_ONE)))
                .map(|point| Deed::Release(button, point)),
            Input::Key(_, Some(text)) if is_editing && !text.contains(char::is_control) => {
                Some(Deed::Type(text.clone()))
            }
            Input::Key(key, _) => Some(Deed::Key(key.clone())),
            Input::Text(text) => is_editing.then(|| Deed::Type(text.clone())),
            Input::Move(_) | Input::Leave => None,
        }
    }

    fn is_pressed(&self) -> bool {
        let mut deeds = self.entries.iter().rev().map(|entry| &entry.deed);
        let last = deeds.find(|deed| matches!(deed, Deed::Press(..) | Deed::Release(..)));
        matches!(last, Some(Deed::Press(..)))
    }

    /// Of the many values that a slider sends, only the last matters.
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

fn for_each(world: &mut World, work: fn(&mut Stage)) {
    let mut players = world.query_filtered::<Entity, With<Journal>>();
    for player in players.iter(world).collect::<Vec<_>>() {
        if let Some(mut stage) = Stage::of(world, player) {
            work(&mut stage);
        }
    }
}

fn admit(world: &mut World) {
    for_each(world, |stage| {
        stage.line_up();
        let is_jumping = stage.own::<Transport>().pending().is_some();
        stage.own_mut::<Inputs>().is_hover_held = is_jumping;
        if !is_jumping {
            stage.admit_one();
        }
    });
}

fn note_deeds(world: &mut World) {
    for_each(world, |stage| {
        let hovered = stage.own::<Pointer>().hovered.clone();
        let follows_focus = stage.own::<Focus>().is_shown;
        let journal = stage.own_mut::<Journal>();
        let admitted = journal.admitted.take();
        let is_key = matches!(admitted, Some((Deed::Key(_) | Deed::Type(_), _)));
        let has_hover_changed =
            std::mem::replace(&mut journal.noted_hover, hovered.clone()) != hovered;
        if journal.must_note_point || has_hover_changed && !follows_focus && !is_key {
            let point = journal.point;
            stage.note(Deed::Point(point));
        }
        if let Some((deed, cause)) = admitted {
            if let Deed::Do(action) = &deed {
                (stage.own_mut::<Inbox>().items).push_back((Item::Action(action.clone()), cause));
            }
            stage.note(deed);
        }
    });
}

fn note_clock_use(world: &mut World) {
    for_each(world, |stage| {
        let (uses, now) = (stage.own::<Agenda>().clock_uses, stage.instant());
        let journal = stage.own_mut::<Journal>();
        let known = journal.arrival.filter(|it| it.frames == now.frames);
        let arrival = *journal.arrival.insert(known.unwrap_or(now));
        if std::mem::replace(&mut journal.clock_uses, uses) == uses {
            return;
        }
        // Else a replay would end the delay as the frame comes, and so ahead of that frame's events.
        let is_unnoted = (journal.entries.last()).is_none_or(|it| it.instant.frames < now.frames);
        if is_unnoted && arrival.clock < now.clock {
            stage.note_at(arrival, Deed::Clock);
        }
        stage.note(Deed::Clock);
    });
}

/// Keeps the clock to whole milliseconds, which can be written both briefly and exactly.
fn round_clock(mut players: Query<(&VideoPlayer, &mut Journal, &mut Ticker, &mut Inbox)>) {
    for (player, mut journal, mut ticker, mut inbox) in &mut players {
        if player.clock != Clock::Stepped {
            let exact = ticker.now + journal.remainder;
            journal.remainder = exact.wrapped(MediaTime::from_millis(1));
            ticker.now = exact - journal.remainder;
            inbox.stamp.clock = ticker.now;
        }
    }
}

impl Stage<'_> {
    /// Takes what has come from outside since the last update.
    fn line_up(&mut self) {
        let inputs = std::mem::take(&mut self.own_mut::<Inputs>().queue);
        let mut arrived: Vec<_> = inputs.into_iter().map(Waiting::Input).collect();
        self.own_mut::<Inbox>().items.retain(|(item, cause)| {
            if let Item::Action(action) = item {
                arrived.push(Waiting::Action(action.clone(), *cause));
            }
            !matches!(item, Item::Action(_))
        });
        let journal = self.own_mut::<Journal>();
        arrived.into_iter().for_each(|it| journal.wait(it));
    }

    /// Lets through the pointer's moves up to the next deed, or else that deed.
    fn admit_one(&mut self) {
        let (is_editing, follows_focus) = (self.is_editing(), self.own::<Focus>().is_shown);
        let journal = self.own_mut::<Journal>();
        let before = journal.point;
        let is_move =
            |it: &mut Waiting| matches!(it, Waiting::Input(Input::Move(_) | Input::Leave));
        while let Some(Waiting::Input(input)) = journal.waiting.pop_front_if(is_move) {
            journal.point = input.moves(None);
        }
        let pointing = journal.point.map_or(Input::Leave, Input::Move);
        if journal.point != before {
            // A move takes the hover from the keyboard's focus.
            journal.must_note_point = follows_focus;
            return self.give_input(vec![pointing]);
        }
        let input = match journal.waiting.pop_front() {
            Some(Waiting::Input(input)) => input,
            Some(Waiting::Action(action, cause)) => {
                journal.admitted = Some((Deed::Do(action), cause));
                return;
            }
            None => return,
        };
        let Some(deed) = journal.deed_of(&input, is_editing) else {
            return;
        };
        // A replay moves the pointer before a button, and before a key if it has fallen behind.
        let is_button = matches!(deed, Deed::Press(..) | Deed::Release(..));
        journal.must_note_point =
            !is_button && !follows_focus && journal.noted_point != journal.point;
        let pointing = (is_button || journal.must_note_point).then_some(pointing);
        journal.admitted = Some((deed, Cause::GESTURE));
        self.give_input(pointing.into_iter().chain([input]).collect());
    }

    fn note(&mut self, deed: Deed) {
        self.note_at(self.instant(), deed);
    }

    fn note_at(&mut self, instant: Instant, deed: Deed) {
        let place = self.place_in_words();
        let journal = self.own_mut::<Journal>();
        if let Deed::Point(_) | Deed::Press(..) | Deed::Release(..) = deed {
            (journal.noted_point, journal.must_note_point) = (journal.point, false);
        }
        let is_known = matches!(deed, Deed::Clock)
            && (journal.entries.last()).is_some_and(|last| last.instant == instant);
        if !is_known {
            journal.entries.push(Entry {
                instant,
                place,
                deed,
            });
        }
    }

    pub fn place_in_words(&self) -> String {
        let playback = self.own::<Playback>();
        let place = format!("frame {} at {}", playback.frame, playback.time);
        match self.own::<Story>().active {
            Some(scene) => {
                let id = &self.production.project.scenes[scene].id;
                format!("{place} in {}", id.escape_debug())
            }
            None => place,
        }
    }
}
