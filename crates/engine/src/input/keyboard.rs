//! Keys: the focus, text fields, choices, rules and shortcuts, in that order.

use kinomat_format::document::{Action, Trigger};

use super::handler::InputHandler;
use crate::{
    layout::{Focus, Target},
    parts::Owner,
    playback::{
        Item,
        events::{ClickButton, KeyPressed},
    },
};

impl InputHandler<'_> {
    pub(crate) fn press_key(&mut self, key: &str, text: Option<&str>) {
        if self.edit_field(key, text)
            || self.scroll_by_key(key)
            || self.navigate(key)
            || self.choose_by_key(key)
            || self.answer_by_key(key)
        {
            return;
        }
        self.inbox().raise(KeyPressed::with(key.into()));
        if !self.has_rule_for_key(key) {
            self.player.keys.press(key);
        }
    }

    /// Gives digits, arrows and Space to the open dialog, unless a rule waits for that very key.
    /// Returns whether the key was used.
    fn answer_by_key(&mut self, key: &str) -> bool {
        let screen = self.player.screen;
        if !screen.is_modal || self.has_rule_for_key(key) {
            return false;
        }
        let pressed = match (key, key.parse::<usize>()) {
            ("Left" | "Up" | "Right" | "Down", _) => {
                self.move_focus(self.leads_on(key, Owner::Dialog), |_| true);
                None
            }
            ("Space", _) => self.player.focus.target(screen),
            // A plugin numbers its own options, and its other buttons are not to be hit by a digit.
            (_, Ok(number)) => {
                let is_numbered = |target: &&Target| {
                    let mut button = target.control.iter().filter(|_| !target.is_field());
                    button.any(|it| {
                        it.plugin.is_none()
                            || it.id.as_ref().is_some_and(|id| id.starts_with("option-"))
                    })
                };
                let mut numbered = screen.targets.iter().filter(is_numbered);
                number.checked_sub(1).and_then(|index| numbered.nth(index))
            }
            _ => return false,
        };
        if let Some(target) = pressed {
            *self.player.focus = Focus::on(Some(target.spot.clone()), true);
            self.click_on(target);
        }
        true
    }

    fn click_on(&mut self, target: &Target) {
        self.click(
            Some(target),
            target.area.bounds().center(),
            ClickButton::Left,
            1,
        );
    }

    /// Whether an arrow leads to the next control of a panel. In a row that is read from right to
    /// left, that lies to the left.
    fn leads_on(&self, arrow: &str, owner: Owner) -> bool {
        let targets = self.player.screen.targets.iter();
        let mut places = targets
            .filter(|it| it.is_tab_stop && it.spot.owner == owner)
            .map(|it| it.area.bounds());
        let is_mirrored = places
            .next()
            .zip(places.next())
            .is_some_and(|(first, second)| second.max.x <= first.min.x);
        arrow == "Down" || arrow == if is_mirrored { "Left" } else { "Right" }
    }

    pub(crate) fn has_rule_for_key(&self, key: &str) -> bool {
        !self.player.transport.is_in_ad_break()
            && self
                .player
                .parts
                .rule_index
                .has_key(key, self.player.navigation.active)
    }

    /// Returns whether the key was used.
    fn navigate(&mut self, key: &str) -> bool {
        let screen = self.player.screen;
        let has_choice = self.player.choice_state.is_open() && !screen.is_modal;
        match (key, self.player.focus.target(self.player.screen).cloned()) {
            ("Tab" | "Shift+Tab", _) => self.move_focus(key == "Tab", |_| true),
            ("Left" | "Up" | "Right" | "Down", _) if has_choice && !self.has_rule_for_key(key) => {
                self.move_focus(self.leads_on(key, Owner::Choice), |owner| {
                    owner == Owner::Choice
                });
            }
            ("Enter", Some(target)) => self.click_on(&target),
            ("Escape", _) if screen.is_modal => {
                let result = self.player.dialogs.result(false).unwrap_or_default();
                self.inbox().push(Item::Action(Action::CloseDialog(result)));
            }
            ("Escape", focused) if focused.is_some() || !self.player.popups.0.is_empty() => {
                self.close_popups_where(|_| true);
                *self.player.focus = Focus::default();
            }
            _ => return false,
        }
        true
    }

    fn move_focus(&mut self, forward: bool, is_within: impl Fn(Owner) -> bool) {
        let targets = self.player.screen.targets.iter();
        let mut stops: Vec<_> = targets
            .filter(|it| it.is_tab_stop && is_within(it.spot.owner))
            .map(|it| &it.spot)
            .collect();
        // What asks for an answer comes first, and a pop-up straight after what it is about.
        let popups = &self.player.popups.0;
        let has_focus = self.player.focus.target(self.player.screen).is_some();
        stops.sort_by_key(|spot| match spot.owner {
            Owner::Choice => 0,
            owner
                if has_focus
                    && popups
                        .iter()
                        .any(|it| it.subject == owner && it.trigger == Trigger::Click) =>
            {
                1
            }
            Owner::Display(_) => 2,
            _ => 3,
        });
        if !forward {
            stops.reverse();
        }
        let here = stops
            .iter()
            .position(|&spot| Some(spot) == self.player.focus.spot.as_ref());
        let next = here
            .and_then(|here| stops.get(here + 1))
            .or(stops.first())
            .map(|&spot| spot.clone());
        *self.player.focus = Focus::on(next, true);
        self.update_hover();
    }

    fn choose_by_key(&mut self, key: &str) -> bool {
        let choice_state = self.player.choice_state;
        let number = key
            .parse::<usize>()
            .ok()
            .filter(|_| choice_state.is_open() && !self.player.screen.is_modal);
        let index = number.and_then(|number| choice_state.offered.get(number.checked_sub(1)?));
        let Some((&index, (_, choice))) =
            index.zip(self.player.running.0.choice(self.player.navigation))
        else {
            return false;
        };
        let action = Action::Choose(choice.options[index].id.to_string());
        self.inbox().push(Item::Action(action));
        true
    }
}
