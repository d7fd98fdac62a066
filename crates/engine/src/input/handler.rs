//! The systems that take a player's inputs one by one.

use bevy_ecs::{prelude::*, query::QueryData, system::SystemParam};

use super::{
    queue::{FollowUp, Input, Inputs},
    shortcuts::ShortcutQuery,
};
use crate::{
    layout::{Focus, Pointer, Screen, Scrolls},
    parts::{
        ChoiceState, Dialogs, Instances, InteractionDisabled, Navigation, PartIndex, Popup, Popups,
        RunningProject, TrackedObject, Variable,
    },
    playback::{Cause, Inbox, PlayerClock, Transport},
};

/// The components that input reads and changes.
#[derive(QueryData)]
#[query_data(mutable)]
pub struct InputQuery {
    pub running: &'static RunningProject,
    pub parts: &'static PartIndex,
    pub screen: &'static Screen,
    pub navigation: &'static Navigation,
    pub choice_state: &'static ChoiceState,
    pub transport: &'static Transport,
    pub player_clock: &'static PlayerClock,
    pub inputs: &'static mut Inputs,
    pub pointer: &'static mut Pointer,
    pub focus: &'static mut Focus,
    pub scrolls: &'static mut Scrolls,
    pub popups: &'static mut Popups,
    pub dialogs: &'static mut Dialogs,
    pub plugins: &'static mut Instances,
    pub keys: ShortcutQuery,
}

/// Answers the inputs of one player.
pub struct InputHandler<'a> {
    pub player: InputQueryItem<'a, 'a>,
    pub objects: Query<'a, 'a, &'static TrackedObject>,
    pub variables: Query<'a, 'a, &'static Variable>,
}

#[derive(SystemParam)]
pub struct InputHandlers<'w, 's> {
    players: Query<'w, 's, InputQuery>,
    objects: Query<'w, 's, &'static TrackedObject>,
    variables: Query<'w, 's, &'static Variable>,
}

impl InputHandlers<'_, '_> {
    /// Returns whether `work` has left follow-ups for any player.
    fn for_each(&mut self, work: impl Fn(&mut InputHandler)) -> bool {
        let mut has_follow_ups = false;
        for player in self
            .players
            .reborrow()
            .into_iter()
            .filter(|it| it.keys.playback.status.has_picture())
        {
            let mut handler = InputHandler {
                player,
                objects: self.objects,
                variables: self.variables,
            };
            work(&mut handler);
            has_follow_ups |= !handler.player.inputs.follow_ups.is_empty();
        }
        has_follow_ups
    }
}

/// Takes what has come since the last update. Without a picture, only shortcuts work.
pub fn collect_inputs(
    mut players: Query<(
        &mut Inputs,
        ShortcutQuery,
        Option<(&mut Pointer, &mut Focus, &Screen)>,
        Has<InteractionDisabled>,
    )>,
) {
    for (mut inputs, mut keys, on_screen, is_disabled) in &mut players {
        let (start, mut queue) = (inputs.resting, std::mem::take(&mut inputs.queue));
        inputs.resting = queue.iter().fold(start, |point, input| input.moves(point));
        inputs.must_refresh_hover = !inputs.is_hover_held || !queue.is_empty();
        if is_disabled {
            queue.clear();
        }

        let Some((mut pointer, mut focus, screen)) =
            on_screen.filter(|_| keys.playback.status.has_picture())
        else {
            for input in queue {
                if let Input::Key(key, _) = input {
                    keys.press(&key);
                }
            }
            continue;
        };
        if is_disabled {
            (pointer.position, pointer.press) = (None, None);
            *focus = Focus::default();
        } else {
            pointer.position = start;
            focus.enter_dialog(screen);
        }
        inputs.unhandled = queue.into();
    }
}

/// Handles each player's inputs up to the first that leaves a [`FollowUp`]. Returns whether one
/// did, in which case it must run again after the follow-ups.
pub fn handle_inputs(mut handlers: InputHandlers) -> bool {
    handlers.for_each(|handler| {
        while handler.player.inputs.follow_ups.is_empty()
            && let Some(input) = handler.player.inputs.unhandled.pop_front()
        {
            handler.handle(input);
        }
    })
}

/// Finds what has moved under a still pointer. Returns whether that left a [`FollowUp`].
pub fn refresh_hover(mut handlers: InputHandlers) -> bool {
    handlers.for_each(|handler| {
        if handler.player.inputs.must_refresh_hover || handler.player.focus.is_shown {
            handler.update_hover();
        }
    })
}

impl InputHandler<'_> {
    fn handle(&mut self, input: Input) {
        if let Input::Move(_) | Input::Leave = input {
            self.player.pointer.position = input.moves(None);
            self.player.focus.is_shown = false;
            self.drag_panel();
            return self.update_hover();
        }
        self.inbox().cause = Cause::GESTURE;
        match input {
            Input::Press(button) => self.press(button),
            Input::Release(button) => self.release(button),
            Input::Key(key, text) => self.press_key(&key, text.as_deref()),
            Input::Text(text) => self.type_text(&text),
            Input::Scroll(distance) => self.turn_wheel(distance),
            Input::Move(_) | Input::Leave => {}
        }
        self.inbox().cause = Cause::default();
    }

    pub fn inbox(&mut self) -> &mut Inbox {
        &mut self.player.keys.inbox
    }

    pub fn follow_up(&mut self, follow_up: FollowUp) {
        let cause = self.inbox().cause;
        self.player.inputs.follow_ups.push((follow_up, cause));
    }

    pub fn close_popups_where(&mut self, is_over: impl Fn(&Popup) -> bool) {
        self.player
            .popups
            .close_where(&mut self.player.keys.inbox, is_over);
    }
}
