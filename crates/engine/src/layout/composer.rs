//! Puts everything that is shown in its place, from the bottom up.

use bevy_ecs::{prelude::*, query::QueryData};
use bevy_math::{Rect, Vec2};
use kinomat_format::document::{Rgba, Side, Trigger};

use super::{
    block::Block,
    brush::{Brush, direction},
    enlarge::PlayerSize,
    flex::{rect_around, rect_at},
    focus::{Focus, Pointer},
    screen::{ControlsTop, Crop, Drawn, Figure, Role, Screen, Surface},
    scroll::Scrolls,
    targets::{Area, Target, TargetId},
    typeset::Typesetter,
    view::{ProjectViews, Views},
};
use crate::{
    parts::{
        ChoiceState, CurrentFrame, Dialogs, Marks, Navigation, OnScreen, Outlines, Owner,
        PartIndex, Preferences, RunningProject, TrackedObject,
    },
    playback::{ListedIn, Playback, PlayerClock, Transport, VideoPlayer, Viewport},
};

/// The distance of anchored overlays from the edges, in pixels of a 720-line picture.
pub const MARGIN: f32 = 28.0;
/// The distance of an overlay from its object.
pub const GAP: f32 = 8.0;

pub fn kept_inside(rect: Rect, room: Rect) -> Rect {
    rect_at(
        rect.min.min(room.max - rect.size()).max(room.min),
        rect.size(),
    )
}

/// What layout reads of a player.
#[derive(QueryData)]
pub struct LayoutQuery {
    pub running: &'static RunningProject,
    pub parts: &'static PartIndex,
    pub settings: &'static VideoPlayer,
    pub playback: &'static Playback,
    pub transport: &'static Transport,
    pub player_clock: &'static PlayerClock,
    pub current_frame: &'static CurrentFrame,
    pub navigation: &'static Navigation,
    pub choice_state: &'static ChoiceState,
    pub dialogs: &'static Dialogs,
    pub outlines: &'static Outlines,
    pub on_screen: &'static OnScreen,
    pub pointer: &'static Pointer,
    pub focus: &'static Focus,
    pub preferences: &'static Preferences,
    pub crop: &'static Crop,
    pub floor: &'static ControlsTop,
    pub viewport: &'static Viewport,
    pub size: &'static PlayerSize,
    pub marks: &'static Marks,
    pub is_in_feed: Has<ListedIn>,
}

pub fn compose(
    mut players: Query<(
        LayoutQuery,
        &mut Views,
        &mut Screen,
        &mut Typesetter,
        &mut Scrolls,
    )>,
    objects: Query<&'static TrackedObject>,
) {
    for (player, mut views, screen, typesetter, scrolls) in players.reborrow() {
        if let Some(views) = views.0.take() {
            Composer::new(
                player,
                &objects,
                screen.into_inner(),
                typesetter.into_inner(),
                scrolls.into_inner(),
            )
            .compose(views);
        }
    }
}

/// Fills the screen of one player.
pub struct Composer<'a> {
    pub player: LayoutQueryItem<'a, 'a>,
    objects: &'a Query<'a, 'a, &'static TrackedObject>,
    pub typesetter: &'a mut Typesetter,
    pub screen: &'a mut Screen,
    pub scrolls: &'a mut Scrolls,
    pub brush: Brush,
    /// The part of the picture that is on screen.
    pub visible: Rect,
    /// The length of one pixel of a 720-line picture.
    pub unit: f32,
    /// How much larger than written things are drawn, to be readable.
    pub magnification: f32,
    /// Whether the widgets that are being placed are read from right to left.
    pub is_right_to_left: bool,
    /// Where the overlays stand that subtitles make way for.
    pub obstacles: Vec<Rect>,
    pub high_contrast: bool,
    pub reduced_motion: bool,
    pub focus_ring: Option<(Rect, f32)>,
}

impl<'a> Composer<'a> {
    fn new(
        player: LayoutQueryItem<'a, 'a>,
        objects: &'a Query<'a, 'a, &'static TrackedObject>,
        screen: &'a mut Screen,
        typesetter: &'a mut Typesetter,
        scrolls: &'a mut Scrolls,
    ) -> Self {
        let size =
            player
                .running
                .0
                .coordinate_size(player.navigation, player.playback, player.transport);
        let Crop(crop) = player.crop;
        let Preferences {
            high_contrast,
            reduced_motion,
            ..
        } = *player.preferences;
        let visible = Rect {
            min: crop.min * size,
            max: crop.max * size,
        };

        screen.clear(size);
        scrolls.begin_layout();
        Self {
            screen,
            scrolls,
            magnification: 1.0,
            is_right_to_left: false,
            obstacles: Vec::new(),
            brush: Brush::PLAIN,
            visible,
            unit: size.min_element() / 720.0,
            high_contrast,
            reduced_motion,
            focus_ring: None,
            player,
            objects,
            typesetter,
        }
    }

    pub fn object(&self, entity: Entity) -> Option<&'a TrackedObject> {
        self.player
            .parts
            .object(entity, self.objects.get(entity).ok())
    }

    fn compose(mut self, views: ProjectViews) {
        match self.player.playback.ad().cloned() {
            Some(ad) => self.add_ad(&ad),
            None => self.add_project(views),
        }
        self.brush = Brush::PLAIN;
        if let Some((rect, radius)) = self.focus_ring {
            for (inset, border, border_color) in
                [(7.0, 6.0, Rgba::hex(0x000000cc)), (5.5, 3.0, Rgba::WHITE)]
            {
                let [inset, border] = [inset, border].map(|length| length * self.unit);
                let ring = Figure::Box {
                    fill: Rgba::CLEAR,
                    border,
                    border_color,
                    radius: radius + inset,
                    shadow: Rgba::CLEAR,
                };
                self.draw(rect.inflate(inset), 1.0, ring);
            }
        }
        let hovered = self.player.pointer.hovered.as_ref();
        self.screen.invites_click = self
            .screen
            .targets
            .iter()
            .any(|it| Some(&it.spot) == hovered && it.takes_clicks && it.is_tab_stop);
    }

    fn add_project(&mut self, views: ProjectViews) {
        self.add_fade();
        self.add_objects();
        views
            .overlays
            .into_iter()
            .for_each(|overlay| match self.is_question(&overlay) {
                true => self.enlarged(|it| it.add_overlay(overlay)),
                false => self.add_overlay(overlay),
            });
        self.brush = Brush::PLAIN;
        self.add_outlines();
        views
            .popups
            .into_iter()
            .for_each(|(popup, view)| match popup.trigger {
                Trigger::Click => self.enlarged(|it| it.add_popup(&popup, view)),
                _ => self.add_popup(&popup, view),
            });
        if let Some(text) = views.choice {
            self.enlarged(|it| it.add_choice(&text));
        }
        self.add_subtitle();
        if self.player.dialogs.is_open() {
            self.enlarged(|it| it.add_dialog(views.dialog));
        }
    }

    pub fn draw(&mut self, rect: Rect, opacity: f32, mut figure: Figure) {
        let Brush {
            shift,
            zoom: (centre, scale),
            blending,
            ..
        } = self.brush;
        let faded = (opacity * self.brush.opacity).clamp(0.0, 1.0);
        let fade = |color: &mut Rgba| *color = color.faded(faded);
        match &mut figure {
            Figure::Box {
                fill,
                border_color,
                shadow,
                ..
            } => [fill, border_color, shadow].into_iter().for_each(fade),
            Figure::Text { color, shadow, .. } => [color, shadow].into_iter().for_each(fade),
            Figure::Line { color, .. } => fade(color),
            Figure::Picture { opacity, .. } => *opacity *= faded,
            Figure::Name { .. } => {}
        }
        let rect = rect_around(
            centre + (rect.center() - centre) * scale + shift,
            rect.size().max(Vec2::ZERO),
        );
        if rect.min.is_finite() && rect.max.is_finite() {
            self.screen.drawn.push(Drawn {
                rect,
                scale,
                blending,
                figure,
            });
        }
    }

    /// Makes something that has been drawn reachable by pointer, keys and screen readers.
    pub fn offer(&mut self, mut target: Target, name: String, role: Role, radius: f32) {
        if !self.brush.is_live {
            return;
        }
        let (bounds, focus) = (target.area.bounds(), self.player.focus);
        let has_focus = focus.spot.as_ref() == Some(&target.spot);
        if has_focus && focus.is_shown && role != Role::TextField {
            self.focus_ring = Some((bounds, radius));
        }
        if target.is_tab_stop {
            self.draw(
                bounds,
                1.0,
                Figure::Name {
                    name,
                    role,
                    has_focus,
                },
            );
        }
        if let Area::Rect(rect) = &mut target.area {
            *rect = rect_at(rect.min + self.brush.shift, rect.size());
        }
        self.screen.targets.push(target);
    }

    /// Draws a thing that keeps the pointer from what lies under it.
    pub fn place_solid(&mut self, block: &Block, rect: Rect, owner: Owner) {
        let dialog = self
            .player
            .dialogs
            .queue
            .front()
            .filter(|_| owner == Owner::Dialog);
        let name = dialog.map_or("", |it| &it.id);
        self.scrolled(owner, name, rect, |it, rect| {
            it.place_unscrolled(block, rect, owner)
        });
    }

    fn place_unscrolled(&mut self, block: &Block, rect: Rect, owner: Owner) {
        let spot = TargetId {
            owner,
            control: None,
        };
        let target = Target {
            spot,
            area: Area::Rect(rect),
            control: None,
            takes_clicks: true,
            is_tab_stop: false,
        };
        self.offer(target, String::new(), Role::Label, 0.0);
        self.draw(
            rect,
            1.0,
            Figure::Name {
                name: block.words(),
                role: Role::Label,
                has_focus: false,
            },
        );
        self.place_root(block, rect);
    }

    /// The part of the picture that anchored things keep to.
    pub fn safe_area(&self) -> Rect {
        self.visible.inflate(-MARGIN * self.unit)
    }

    pub fn beside(&self, subject: Rect, side: Side, size: Vec2) -> Rect {
        let distance = (subject.size() + size) / 2.0 + GAP * self.unit;
        rect_around(subject.center() + direction(side) * distance, size)
    }

    fn add_fade(&mut self) {
        let Some(fade) = self
            .player
            .navigation
            .fade
            .clone()
            .filter(|_| !self.reduced_motion)
        else {
            return;
        };
        let opacity = 1.0
            - self
                .player
                .player_clock
                .now
                .fraction_of(fade.time.start, fade.time.end);
        let figure = Figure::Picture {
            surface: Surface::Frame(fade.picture, 0),
            opacity,
            radius: 0.0,
            warp: None,
        };
        self.draw(rect_at(Vec2::ZERO, self.screen.size), 1.0, figure);
    }

    fn add_objects(&mut self) {
        let visible = self.player.on_screen.iter();
        let mut objects =
            Vec::from_iter(visible.filter_map(|entity| Some((entity, self.object(entity)?))));
        objects.sort_by_key(|(_, object)| object.z);
        for (entity, object) in objects {
            let is_interactive = self
                .player
                .running
                .0
                .is_interactive(object, self.player.parts);
            let Some(shape) = object.shape().cloned() else {
                continue;
            };
            let name = if is_interactive { object.label() } else { "" }.to_owned();
            let spot = TargetId {
                owner: Owner::Object(entity),
                control: None,
            };
            let target = Target {
                spot,
                area: Area::Shape(shape),
                control: None,
                takes_clicks: true,
                is_tab_stop: is_interactive,
            };
            self.offer(target, name, Role::Button, 6.0 * self.unit);
        }
    }
}
