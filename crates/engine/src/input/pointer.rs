//! The pointer, tested against what was last drawn.

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use kinomat_format::{
    document::{Action, Trigger, Value},
    time::MediaTime,
};

use super::{handler::InputHandler, queue::FollowUp};
use crate::{
    layout::{Focus, Press, Target, action_on_ad},
    parts::{OK, OverlayEvent, Owner, PartIndex, TrackedObject, tidy},
    playback::{
        Item, PendingEvent,
        events::{
            ClickButton, DialogKind, ObjectClicked, ObjectHoverEnded, ObjectHovered,
            OverlayClicked, OverlayClickedAway, OverlayHoverEnded, OverlayHovered,
        },
    },
};

const DOUBLE_CLICK_TIME: MediaTime = MediaTime::from_millis(400);

impl InputHandler<'_> {
    pub fn press(&mut self, button: ClickButton) {
        let Some(position) = self.player.pointer.position else {
            return;
        };
        let target = self.player.screen.target_at(position, true).cloned();
        let field = target.as_ref().filter(|it| it.is_field());
        *self.player.focus = Focus::on(field.map(|field| field.spot.clone()), false);
        self.player.pointer.press = Some(Press {
            target,
            button,
            position,
        });
    }

    pub fn release(&mut self, button: ClickButton) {
        self.player.scrolls.drag = None;
        let now = self.player.player_clock.now;
        let pointer = &mut *self.player.pointer;
        let Some((press, position)) = pointer
            .press
            .take_if(|it| it.button == button)
            .zip(pointer.position)
        else {
            return;
        };
        let (screen, spot) = (
            self.player.screen,
            press.target.as_ref().map(|it| it.spot.clone()),
        );
        // What moves out from under a still pointer between press and release was clicked too.
        let is_still = position.distance(press.position) <= screen.size.min_element() / 60.0;
        if !is_still
            && (spot.is_none()
                || screen.target_at(position, true).map(|it| &it.spot) != spot.as_ref())
        {
            return;
        }
        let last_click = &mut self.player.pointer.last_click;
        let count = match last_click.take() {
            Some((last, with, at, count))
                if last == spot && with == button && now - at <= DOUBLE_CLICK_TIME =>
            {
                count + 1
            }
            _ => 1,
        };
        *last_click = Some((spot, button, now, count));
        self.click(press.target.as_ref(), press.position, button, count);
    }

    pub(crate) fn click(
        &mut self,
        target: Option<&Target>,
        point: Vec2,
        button: ClickButton,
        count: u32,
    ) {
        if self.player.transport.is_in_ad_break() {
            let spot = (target.map(|it| &it.spot))
                .filter(|it| it.owner == Owner::Ad && button == ClickButton::Left);
            if let Some(action) = spot.map(|it| action_on_ad(it.control.as_deref())) {
                self.inbox().push(Item::Action(action));
            }
            return;
        }
        let owner = target.map(|target| target.spot.owner);
        if !self.player.screen.is_modal {
            self.click_away_from(owner);
        }
        let Some(target) = target else { return };
        let is_primary = button == ClickButton::Left;
        match target.spot.owner {
            Owner::Object(object) => {
                if let Some(object) = self.object(object) {
                    let event = object.pointer_event(ObjectClicked::with, point, button, count);
                    self.inbox().raise(event);
                }
            }
            _ if !is_primary => {}
            _ if target.is_field() => return,
            _ => self.activate(target, OverlayClicked::with),
        }
        if is_primary {
            self.follow_up(FollowUp::OpenPopup(target.spot.owner, Trigger::Click));
        }
    }

    fn click_away_from(&mut self, owner: Option<Owner>) {
        if !matches!(owner, Some(Owner::Display(_))) {
            self.close_popups_where(|it| it.trigger == Trigger::Click && Some(it.subject) != owner);
        }
        let shown: Vec<_> = self
            .player
            .screen
            .placements
            .iter()
            .map(|(shown, _)| *shown)
            .collect();
        for shown in shown.into_iter().filter(|&shown| Some(shown) != owner) {
            if let Owner::Overlay(overlay, object) = shown {
                self.raise_for_overlay(OverlayClickedAway::with, overlay, object, None);
            }
        }
    }

    /// Presses a button, or submits a text field.
    pub(crate) fn activate(&mut self, target: &Target, event: OverlayEvent) {
        let control = target.control.as_ref();
        let id = control.and_then(|control| control.id.clone());
        let dialog = self
            .player
            .dialogs
            .queue
            .front()
            .filter(|_| target.spot.owner == Owner::Dialog);
        let is_built_in = dialog.is_some_and(|dialog| dialog.kind != DialogKind::Custom);
        let object = match target.spot.owner {
            Owner::Display(_) => self
                .player
                .popups
                .0
                .iter()
                .find(|it| it.trigger == Trigger::Click)
                .and_then(|it| it.plugin_host().object),
            _ => dialog.and_then(|dialog| dialog.object),
        };
        let mut answer = control
            .and_then(|control| control.answer.clone())
            .filter(|_| dialog.is_some());
        match (target.spot.owner, id.clone()) {
            (Owner::Overlay(overlay, object), id) => {
                self.raise_for_overlay(event, overlay, object, id)
            }
            (Owner::Choice, Some(option)) => {
                self.inbox().push(Item::Action(Action::Choose(option)))
            }
            (_, Some(id)) if is_built_in => {
                answer = self.player.dialogs.result(id == OK || target.is_field())
            }
            (_, Some(id)) => {
                let object = self.player.parts.object_id(object);
                self.inbox()
                    .raise(event(id.clone(), None, object, Some(id)));
            }
            (_, None) => {}
        }
        if let Some((plugin, id)) = control.and_then(|control| control.plugin.as_ref()).zip(id) {
            self.follow_up(FollowUp::ClickPlugin(plugin.clone(), id));
        }
        if let Some(answer) = answer {
            self.follow_up(FollowUp::Answer(answer));
        }
    }

    fn object(&self, entity: Entity) -> Option<&TrackedObject> {
        self.player
            .parts
            .object(entity, self.objects.get(entity).ok())
    }

    fn raise_for_overlay(
        &mut self,
        event: OverlayEvent,
        overlay: Entity,
        object: Option<Entity>,
        widget: Option<String>,
    ) {
        if let Some(event) = self
            .player
            .parts
            .overlay_event(event, overlay, object, widget)
        {
            self.inbox().raise(event);
        }
    }

    fn announce_hover(&mut self, owner: Owner, point: Vec2, is_hovered: bool) {
        let object = owner.object().and_then(|it| self.object(it));
        if let Some(event) = hover_event(self.player.parts, owner, object, point, is_hovered) {
            self.inbox().raise(event);
        }
    }

    /// What the keyboard has moved its focus to counts as hovered.
    pub(crate) fn update_hover(&mut self) {
        let (screen, focus, position) = (
            self.player.screen,
            &self.player.focus,
            self.player.pointer.position,
        );
        let focused = screen
            .targets
            .iter()
            .find(|it| focus.is_shown && Some(&it.spot) == focus.spot.as_ref());
        let target = focused.or_else(|| screen.target_at(position?, false));
        let point = focused
            .map(|it| it.area.bounds().center())
            .or(position)
            .unwrap_or_default();
        let hovered = target.map(|target| target.spot.clone());
        let after = hovered.as_ref().map(|spot| spot.owner);
        let before =
            std::mem::replace(&mut self.player.pointer.hovered, hovered).map(|spot| spot.owner);
        if before == after {
            return;
        }
        let cause = std::mem::take(&mut self.inbox().cause);
        if let Some(owner) = before {
            self.announce_hover(owner, point, false);
            self.close_popups_where(|it| it.trigger == Trigger::Hover && it.subject == owner);
        }
        if let Some(owner) = after {
            self.announce_hover(owner, point, true);
            self.follow_up(FollowUp::OpenPopup(owner, Trigger::Hover));
        }
        self.inbox().cause = cause;
    }
}

/// The event for the pointer coming onto something or leaving it. `object` is the owner's.
pub fn hover_event(
    parts: &PartIndex,
    owner: Owner,
    object: Option<&TrackedObject>,
    point: Vec2,
    is_hovered: bool,
) -> Option<PendingEvent> {
    match owner {
        Owner::Object(_) => {
            let event = if is_hovered {
                ObjectHovered::with
            } else {
                ObjectHoverEnded::with
            };
            Some(object?.pointer_event(event, point, ClickButton::Left, 0))
        }
        Owner::Overlay(overlay, object) => {
            let event = if is_hovered {
                OverlayHovered::with
            } else {
                OverlayHoverEnded::with
            };
            parts.overlay_event(event, overlay, object, None)
        }
        Owner::Display(_) | Owner::Dialog | Owner::Choice | Owner::Ad => None,
    }
}

/// The constructor of one of the events of the pointer on an object.
type ObjectPointerEvent = fn(
    String,
    String,
    f64,
    [f64; 4],
    Vec<String>,
    Value,
    f64,
    f64,
    ClickButton,
    u32,
) -> PendingEvent;

impl TrackedObject {
    fn pointer_event(
        &self,
        event: ObjectPointerEvent,
        point: Vec2,
        button: ClickButton,
        count: u32,
    ) -> PendingEvent {
        self.describe(|id, label, confidence, rect, groups, data| {
            event(
                id,
                label,
                confidence,
                rect,
                groups,
                data,
                tidy(point.x),
                tidy(point.y),
                button,
                count,
            )
        })
    }
}
