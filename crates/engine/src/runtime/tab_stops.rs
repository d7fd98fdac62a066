//! Lets a platform stand its own controls, such as a browser's `<button>` and `<input>`, on what
//! Tab can reach. The platform then moves the focus and edits the text itself, and says so here.

use super::context::RuleContext;
use crate::{
    input::Input,
    layout::{Focus, Screen, Target},
};

/// Something on screen that Tab can reach.
pub struct TabStop {
    /// Stays the same for as long as it is on screen.
    pub key: String,
    /// What a text field holds.
    pub text: Option<String>,
}

fn key_of(target: &Target) -> String {
    format!("{:?}", target.spot)
}

impl RuleContext<'_> {
    /// One for each [`Figure::Name`](crate::layout::Figure::Name) that is not a label, in the same
    /// order.
    pub fn tab_stops(&self) -> Vec<TabStop> {
        let focus = self.own::<Focus>();
        let text_of = |target: &Target| {
            let binding = target.control.as_ref()?.field.as_ref()?;
            let has_focus = focus.spot.as_ref() == Some(&target.spot);
            let draft = focus.draft.clone().filter(|_| has_focus);
            draft
                .or_else(|| Some(binding.text(|id| self.variable(id).ok(), self.own(), self.own())))
        };
        let targets = self.own::<Screen>().targets.iter();
        (targets.filter(|it| it.is_tab_stop))
            .map(|target| TabStop {
                key: key_of(target),
                text: text_of(target),
            })
            .collect()
    }

    /// Moves the focus to a tab stop, or away from all. If it `is_shown`, it has a ring and counts
    /// as hovered. Returns whether the tab stop is on screen.
    pub fn focus_on(&mut self, key: Option<&str>, is_shown: bool) -> bool {
        let mut targets = self.own::<Screen>().targets.iter();
        let target = targets.find(|it| it.is_tab_stop && Some(&*key_of(it)) == key);
        let spot = target.map(|it| it.spot.clone());
        let focus = self.own_mut::<Focus>();
        match focus.spot == spot {
            true => focus.is_shown = is_shown,
            false => *focus = Focus::on(spot, is_shown),
        }
        focus.spot.is_some()
    }

    /// Types `text` in place of all that a text field holds.
    pub fn replace_text(&mut self, key: &str, text: String) {
        if self.focus_on(Some(key), false) {
            self.own_mut::<Focus>().is_all_selected = true;
            self.give_input(vec![Input::Text(text)]);
        }
    }
}
