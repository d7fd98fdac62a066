//! The pointer, tested against what was last drawn.

use bevy::prelude::*;

use super::{
    dialogs::{Dialogs, OK},
    displays::Displays,
    keyboard::Focus,
    objects::{TrackedObject, tidy},
    overlays::OverlayEvent,
    preferences::InteractionDisabled,
    screen::{Owner, Screen, Spot, Target, action_on_ad},
    script::Mode,
    shortcuts,
    stage::Stage,
};
use crate::{
    document::{Action, Trigger},
    playback::{Cause, Inbox, Item, events::*},
    time::MediaTime,
};

const DOUBLE_CLICK_TIME: MediaTime = MediaTime::from_millis(400);

/// What the viewer did. Points are in the picture's coordinates.
#[derive(Clone, Debug)]
pub(crate) enum Input {
    Move(Vec2),
    Leave,
    Press(ClickButton),
    Release(ClickButton),
    /// A key by its canonical name, and the text that it types.
    Key(String, Option<String>),
    Text(String),
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(crate) struct Inputs {
    #[reflect(ignore)]
    pub queue: Vec<Input>,
    /// Keeps what moves under a still pointer from being hovered, for recordings.
    pub(super) is_hover_held: bool,
    /// Where the pointer was left. It is followed also while the player is deaf or loading.
    resting: Option<Vec2>,
}

impl Inputs {
    /// Where the pointer was, and what has been done since.
    fn take(&mut self) -> (Option<Vec2>, Vec<Input>) {
        let start = self.resting;
        self.resting = self
            .queue
            .iter()
            .fold(start, |point, input| input.moves(point));
        (start, std::mem::take(&mut self.queue))
    }
}

impl Input {
    pub(super) fn moves(&self, from: Option<Vec2>) -> Option<Vec2> {
        match *self {
            Self::Move(point) => Some(point),
            Self::Leave => None,
            _ => from,
        }
    }
}

#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub(super) struct Pointer {
    position: Option<Vec2>,
    #[reflect(ignore)]
    pub hovered: Option<Spot>,
    #[reflect(ignore)]
    press: Option<Press>,
    /// The last click's place, time and count.
    #[reflect(ignore)]
    last_click: Option<(Option<Spot>, ClickButton, MediaTime, u32)>,
}

struct Press {
    target: Option<Target>,
    button: ClickButton,
    position: Vec2,
}

impl Pointer {
    pub fn pressed(&self) -> Option<&Spot> {
        Some(&self.press.as_ref()?.target.as_ref()?.spot)
    }
}

impl Screen {
    /// Whether a click here would be taken by something that is drawn over the picture.
    pub fn has_overlay_at(&self, point: Vec2) -> bool {
        let is_drawn = |Target { spot, .. }: &Target| match spot.owner {
            Owner::Object(_) => false,
            Owner::Ad => spot.control.is_some(),
            _ => true,
        };
        self.target_at(point, true).is_some_and(is_drawn)
    }

    /// Whether a click here is the project's.
    #[cfg(feature = "ui")]
    pub fn has_target_at(&self, point: Vec2) -> bool {
        self.is_modal || self.target_at(point, true).is_some()
    }

    /// Whether there is nothing that a click could have been aimed at.
    #[cfg(feature = "ui")]
    pub fn is_bare(&self) -> bool {
        !self.targets.iter().any(|it| it.takes_clicks)
    }

    fn target_at(&self, point: Vec2, for_click: bool) -> Option<&Target> {
        let in_picture = point.cmpge(Vec2::ZERO).all() && point.cmplt(self.size).all();
        (self.targets.iter().filter(|_| in_picture))
            .rfind(|it| (it.takes_clicks || !for_click) && it.area.contains(point))
    }
}

pub(super) fn handle_input(
    world: &mut World,
    players: &mut QueryState<(Entity, &mut Inputs, Has<InteractionDisabled>)>,
) {
    let all: Vec<_> = (players.iter_mut(world))
        .map(|(player, mut inputs, is_disabled)| (player, inputs.take(), is_disabled))
        .collect();
    for (player, (start, inputs), is_disabled) in all {
        let Some(mut stage) = Stage::of(world, player) else {
            for input in inputs.iter().filter(|_| !is_disabled) {
                if let Input::Key(key, _) = input {
                    shortcuts::press(&mut world.entity_mut(player), key);
                }
            }
            continue;
        };
        let is_hover_held = stage.own::<Inputs>().is_hover_held && inputs.is_empty();
        if is_disabled {
            let pointer = stage.own_mut::<Pointer>();
            (pointer.position, pointer.press) = (None, None);
            *stage.own_mut() = Focus::default();
        } else {
            stage.own_mut::<Pointer>().position = start;
            stage.focus_dialog();
            inputs.into_iter().for_each(|input| stage.take_input(input));
        }
        if !is_hover_held || stage.own::<Focus>().is_shown {
            stage.update_hover();
        }
    }
}

impl Stage<'_> {
    fn take_input(&mut self, input: Input) {
        if let Input::Move(_) | Input::Leave = input {
            self.own_mut::<Pointer>().position = input.moves(None);
            self.own_mut::<Focus>().is_shown = false;
            return self.update_hover();
        }
        self.own_mut::<Inbox>().cause = Cause::GESTURE;
        match input {
            Input::Press(button) => self.press(button),
            Input::Release(button) => self.release(button),
            Input::Key(key, text) => self.press_key(&key, text.as_deref()),
            Input::Text(text) => self.type_text(&text),
            Input::Move(_) | Input::Leave => {}
        }
        self.own_mut::<Inbox>().cause = Cause::default();
    }

    fn press(&mut self, button: ClickButton) {
        let Some(position) = self.own::<Pointer>().position else {
            return;
        };
        let target = self.own::<Screen>().target_at(position, true).cloned();
        let field = target
            .as_ref()
            .filter(|it| it.control.as_ref().is_some_and(|it| it.field.is_some()));
        *self.own_mut() = Focus::on(field.map(|field| field.spot.clone()), false);
        self.own_mut::<Pointer>().press = Some(Press {
            target,
            button,
            position,
        });
    }

    fn release(&mut self, button: ClickButton) {
        let now = self.now();
        let pointer = self.own_mut::<Pointer>();
        let Some((press, position)) = pointer
            .press
            .take_if(|it| it.button == button)
            .zip(pointer.position)
        else {
            return;
        };
        let (screen, spot) = (
            self.own::<Screen>(),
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
        let last_click = &mut self.own_mut::<Pointer>().last_click;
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

    pub(super) fn click(
        &mut self,
        target: Option<&Target>,
        point: Vec2,
        button: ClickButton,
        count: u32,
    ) {
        if self.is_resting() {
            let spot = (target.map(|it| &it.spot))
                .filter(|it| it.owner == Owner::Ad && button == ClickButton::Left);
            if let Some(action) = spot.map(|it| action_on_ad(it.control.as_deref())) {
                self.own_mut::<Inbox>().push(Item::Action(action));
            }
            return;
        }
        let owner = target.map(|target| target.spot.owner);
        if !self.own::<Screen>().is_modal {
            self.click_away_from(owner);
        }
        let Some(target) = target else { return };
        let is_primary = button == ClickButton::Left;
        match target.spot.owner {
            Owner::Object(object) => {
                self.raise_for_object(ObjectClicked::with, object, point, button, count)
            }
            _ if !is_primary => {}
            _ if target
                .control
                .as_ref()
                .is_some_and(|control| control.field.is_some()) =>
            {
                return;
            }
            _ => self.activate(target, OverlayClicked::with),
        }
        if is_primary {
            self.open_display(target.spot.owner, Trigger::Click);
        }
    }

    fn click_away_from(&mut self, owner: Option<Owner>) {
        if !matches!(owner, Some(Owner::Display(_))) {
            self.close_displays_where(|it| {
                it.trigger == Trigger::Click && Some(it.subject) != owner
            });
        }
        let shown: Vec<_> = self
            .own::<Screen>()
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
    pub(super) fn activate(&mut self, target: &Target, event: OverlayEvent) {
        let control = target.control.as_ref();
        let id = control.and_then(|control| control.id.clone());
        let dialog = self
            .own::<Dialogs>()
            .queue
            .front()
            .filter(|_| target.spot.owner == Owner::Dialog);
        let is_built_in = dialog.is_some_and(|dialog| dialog.kind != DialogKind::Custom);
        let object = match target.spot.owner {
            Owner::Display(_) => self
                .own::<Displays>()
                .0
                .iter()
                .find(|it| it.trigger == Trigger::Click)
                .and_then(|it| it.seat().object),
            _ => dialog.and_then(|dialog| dialog.object),
        };
        let mut answer = control
            .and_then(|control| control.answer.clone())
            .filter(|_| dialog.is_some());
        match (target.spot.owner, id.clone()) {
            (Owner::Overlay(overlay, object), id) => {
                self.raise_for_overlay(event, overlay, object, id)
            }
            (Owner::Choice, Some(option)) => self
                .own_mut::<Inbox>()
                .push(Item::Action(Action::Choose(option))),
            (_, Some(id)) if is_built_in => {
                answer =
                    self.dialog_result(id == OK || control.is_some_and(|it| it.field.is_some()))
            }
            (_, Some(id)) => self.raise(event(id.clone(), None, self.id_of(object), Some(id))),
            (_, None) => {}
        }
        if let Some((plugin, id)) = control.and_then(|control| control.plugin.as_ref()).zip(id) {
            self.call_plugin(plugin, "on_click", vec![id.into()], Mode::Act);
        }
        if let Some(answer) = answer {
            self.own_mut::<Inbox>()
                .push(Item::Action(Action::CloseDialog(answer)));
        }
    }

    fn raise_for_object(
        &mut self,
        event: ObjectPointerEvent,
        object: Entity,
        point: Vec2,
        button: ClickButton,
        count: u32,
    ) {
        let event = self.part::<TrackedObject>(object).describe(
            |id, label, confidence, rect, groups, data| {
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
            },
        );
        self.raise(event);
    }

    /// What the keyboard has moved its focus to counts as hovered.
    pub(super) fn update_hover(&mut self) {
        let (screen, focus, position) = (
            self.own::<Screen>(),
            self.own::<Focus>(),
            self.own::<Pointer>().position,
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
        let before = std::mem::replace(&mut self.own_mut::<Pointer>().hovered, hovered)
            .map(|spot| spot.owner);
        if before == after {
            return;
        }
        let cause = std::mem::take(&mut self.own_mut::<Inbox>().cause);
        if let Some(owner) = before {
            self.announce_hover(
                owner,
                point,
                ObjectHoverEnded::with,
                OverlayHoverEnded::with,
            );
            self.close_displays_where(|it| it.trigger == Trigger::Hover && it.subject == owner);
        }
        if let Some(owner) = after {
            self.announce_hover(owner, point, ObjectHovered::with, OverlayHovered::with);
            self.open_display(owner, Trigger::Hover);
        }
        self.own_mut::<Inbox>().cause = cause;
    }

    pub(super) fn end_hover(&mut self) {
        let pointer = self.own_mut::<Pointer>();
        let point = pointer.position.unwrap_or_default();
        if let Some(Spot { owner, .. }) = pointer.hovered.take() {
            self.announce_hover(
                owner,
                point,
                ObjectHoverEnded::with,
                OverlayHoverEnded::with,
            );
        }
    }

    fn announce_hover(
        &mut self,
        owner: Owner,
        point: Vec2,
        of_object: ObjectPointerEvent,
        of_overlay: OverlayEvent,
    ) {
        match owner {
            Owner::Object(object) => {
                self.raise_for_object(of_object, object, point, ClickButton::Left, 0)
            }
            Owner::Overlay(overlay, object) => {
                self.raise_for_overlay(of_overlay, overlay, object, None)
            }
            Owner::Display(_) | Owner::Dialog | Owner::Choice | Owner::Ad => {}
        }
    }

    /// A point at which a click reaches the object, overlay, option or widget with this id.
    #[cfg(feature = "cli")]
    pub fn point_on(&self, id: &str) -> Result<Vec2, String> {
        const GRID: u16 = 24;

        let screen = self.own::<Screen>();
        let (object, overlay) = (
            self.production.objects.get(id),
            self.production.overlays.get(id),
        );
        let is_meant = |spot: &Spot| match spot.owner {
            _ if spot.control.as_deref() == Some(id) => true,
            Owner::Object(entity) => Some(entity) == object,
            Owner::Overlay(entity, _) => Some(entity) == overlay,
            _ => false,
        };
        let mut meant = screen
            .targets
            .iter()
            .rev()
            .filter(|it| is_meant(&it.spot) && it.takes_clicks)
            .peekable();
        if meant.peek().is_none() {
            // An overlay that has no use for clicks passes them on, as it would a viewer's.
            let placed = screen
                .placements
                .iter()
                .rfind(|(_, it)| it.id == id && !screen.is_modal);
            return placed
                .map(|(_, it)| it.rect.center())
                .ok_or_else(|| format!("`{id}` is not on screen"));
        }
        let cells = (0..GRID * GRID).map(|cell| {
            (Vec2::new((cell % GRID).into(), (cell / GRID).into()) + 0.5) / f32::from(GRID)
        });
        let point = meant.find_map(|target| {
            let bounds = target.area.bounds();
            let mut points = [Vec2::splat(0.5)]
                .into_iter()
                .chain(cells.clone())
                .map(|it| bounds.min + it * bounds.size());
            points.find(|&point| {
                screen
                    .target_at(point, true)
                    .is_some_and(|hit| is_meant(&hit.spot))
            })
        });
        point.ok_or_else(|| format!("`{id}` is covered by something else"))
    }
}

/// The constructor of one of the events of the pointer on an object.
type ObjectPointerEvent = fn(
    String,
    String,
    f64,
    [f64; 4],
    Vec<String>,
    crate::document::Value,
    f64,
    f64,
    ClickButton,
    u32,
) -> Raised;
