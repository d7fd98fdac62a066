//! Lets the keyboard and screen readers reach the controls.
//!
//! Tab belongs to the project's overlays, so the controls take the focus only when they are asked
//! to. egui's own accessibility tree would replace Bevy's, so they are named in Bevy's instead.

use bevy::{a11y::AccessibilityNode, prelude::*};
use bevy_egui::egui::{self, Key};

use super::{
    chrome::Chrome,
    pane::{Command, Pane},
};

#[derive(Default)]
pub(super) struct ControlFocus {
    /// Whether the keys go to the controls rather than to the project.
    pub is_within: bool,
    /// The controls that were last drawn.
    pub named: Vec<NamedControl>,
}

#[derive(Clone, PartialEq)]
pub(super) struct NamedControl {
    pub name: String,
    /// In physical pixels of the window.
    pub rect: egui::Rect,
    pub is_slider: bool,
    pub has_focus: bool,
}

impl ControlFocus {
    /// `has_keys` tells whether keys are meant for this player.
    pub fn follow_keys(&mut self, pane: &Pane, has_keys: bool, has_menu: bool) {
        let pressed = |key| has_keys && pane.context.input(|it| it.key_pressed(key));
        let is_typing = !self.is_within && pane.context.egui_wants_keyboard_input();
        if pane.context.input(|it| it.pointer.any_pressed()) || !has_keys || is_typing {
            self.is_within = false;
        } else if pressed(Key::F6) {
            self.is_within = !self.is_within;
        } else if pressed(Key::Tab) && !pane.screen.has_tab_stops() {
            self.is_within = true;
        } else if self.is_within && pressed(Key::Escape) {
            self.is_within = has_menu;
            pane.order(Command::CloseMenu);
        }
    }
}

/// The accessibility nodes of a player's controls.
#[derive(Component)]
#[relationship_target(relationship = NamesControlOf, linked_spawn)]
pub(super) struct ControlNames(Vec<Entity>);

#[derive(Component)]
#[relationship(relationship_target = ControlNames)]
pub(super) struct NamesControlOf(Entity);

#[derive(Component)]
pub(super) struct Names(NamedControl);

pub(super) fn name_controls(
    players: Query<
        (Entity, Option<&Chrome>, Option<&ControlNames>),
        Or<(With<Chrome>, With<ControlNames>)>,
    >,
    named: Query<&Names>,
    mut commands: Commands,
) {
    for (player, chrome, nodes) in &players {
        let controls = chrome.map_or(&[][..], |it| &it.focus.named);
        let nodes = nodes.map_or(&[][..], |it| &it.0);
        for &spare in nodes.iter().skip(controls.len()) {
            commands.entity(spare).try_despawn();
        }
        for (index, control) in controls.iter().enumerate() {
            let parts = || (Names(control.clone()), control.node());
            match nodes.get(index) {
                Some(&node) if named.get(node).is_ok_and(|it| it.0 == *control) => {}
                Some(&node) => drop(commands.entity(node).try_insert(parts())),
                None => drop(commands.spawn((NamesControlOf(player), parts()))),
            }
        }
    }
}

impl NamedControl {
    fn node(&self) -> AccessibilityNode {
        let role = if self.is_slider {
            accesskit::Role::Slider
        } else {
            accesskit::Role::Button
        };
        let (mut node, egui::Rect { min, max }) = (accesskit::Node::new(role), self.rect);
        node.set_label(&*self.name);
        node.set_bounds(accesskit::Rect::new(
            min.x.into(),
            min.y.into(),
            max.x.into(),
            max.y.into(),
        ));
        // The app's own input focus is the host's, so that of the controls is announced instead.
        if self.has_focus {
            node.set_live(accesskit::Live::Polite);
        }
        AccessibilityNode(node)
    }
}
