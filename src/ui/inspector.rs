//! The inspector: what a running project holds and does, for its author.

mod boxes;
mod console;
mod log;

mod state;
mod statistics;
mod timeline;
mod tracker;

use bevy::prelude::{
    App, Commands, Component, Entity, First, IntoScheduleConfigs, On, Query, Real, Reflect,
    ReflectComponent, ReflectDefault, Remove, Res, Time, With, World,
};
use bevy_egui::{
    EguiContext, EguiPrimaryContextPass, PrimaryEguiContext,
    egui::{
        Align, Area, Context, Id, Label, Layout, Pos2, Rect, RichText, Sense, Stroke, StrokeKind,
        Ui, UiBuilder, pos2, vec2,
    },
};
use egui_phosphor::regular as icon;
use kinomat_engine::runtime::{RuleContext, Trace};

use super::{fonts, look, pane::from_screen};
use crate::render::PictureArea;

const GAP: f32 = 8.0;
const PANEL_SIZE: [f32; 2] = [340.0, 440.0];
const FOLDED_HEIGHT: f32 = 38.0;
const TIMELINE_HEIGHT: f32 = 148.0;

/// Shows the inspector for a [`VideoPlayer`](crate::VideoPlayer). Remove it to close it.
///
/// It can change variables, run scripts and add objects to the scene file, so it is for authors.
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(Component, Debug, Default)]
#[require(InspectorState, Trace)]
#[non_exhaustive]
pub struct Inspector {}

pub(super) fn plugin(app: &mut App) {
    app.add_observer(close)
        .add_systems(First, time_updates.after(bevy::time::TimeSystems))
        .add_systems(EguiPrimaryContextPass, show);
}

/// What an open inspector keeps from one pass to the next.
#[derive(Component, Default)]
struct InspectorState {
    tab: Tab,
    is_folded: bool,
    is_on_the_left: bool,
    hides_boxes: bool,
    hides_timeline: bool,
    state: state::Editor,
    log: log::Filter,
    console: console::Console,
    statistics: statistics::Statistics,
    timeline: timeline::Timeline,
    tracker: tracker::Tracker,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    State,
    Events,
    Console,
    Statistics,
    /// Only where there is no room for it beside the panel.
    Timeline,
}

/// A player's place on egui's screen.
struct Canvas<'a> {
    context: &'a Context,
    id: Id,
    area: PictureArea,
    rect: Rect,
}

impl Canvas<'_> {
    fn to_screen(&self, point: bevy::math::Vec2) -> Pos2 {
        Pos2::from(self.area.to_screen(point).to_array()) / self.context.zoom_factor()
    }

    fn to_picture(&self, point: Pos2) -> Option<bevy::math::Vec2> {
        let point = point * self.context.zoom_factor();
        self.area.to_picture((point.x, point.y).into())
    }
}

fn close(removal: On<Remove, Inspector>, mut commands: Commands) {
    commands
        .entity(removal.entity)
        .try_remove::<(InspectorState, Trace)>();
}

fn time_updates(time: Option<Res<Time<Real>>>, mut desks: Query<&mut InspectorState>) {
    for mut state in &mut desks {
        let elapsed = time.as_ref().map(|time| time.delta()).unwrap_or_default();
        state.statistics.note(elapsed);
    }
}

/// The console runs scripts, which need the whole world.
fn show(world: &mut World) {
    let mut players = world.query_filtered::<(Entity, &PictureArea), With<InspectorState>>();
    let players: Vec<_> = players
        .iter(world)
        .filter(|(_, area)| !area.is_in_texture)
        .map(|(it, area)| (it, area.clone()))
        .collect();
    let mut contexts = world.query_filtered::<&mut EguiContext, With<PrimaryEguiContext>>();
    let Ok(context) = contexts
        .single_mut(world)
        .map(|mut it| it.get_mut().clone())
    else {
        return;
    };
    if players.is_empty() || !fonts::install(&context) {
        return;
    }
    for (player, area) in players {
        let canvas = Canvas {
            context: &context,
            id: Id::new(("kinomat inspector", player)),
            rect: from_screen(&context, area.screen_rect()),
            area,
        };
        let state = world
            .get_mut::<InspectorState>(player)
            .map(|mut it| std::mem::take(&mut *it));
        let Some(mut state) = state else { continue };
        if let Some(mut runtime) = RuleContext::of(world, player) {
            state.show(&canvas, &mut runtime);
        }
        if let Some(mut kept) = world.get_mut::<InspectorState>(player) {
            *kept = state;
        }
    }
}

impl InspectorState {
    fn show(&mut self, canvas: &Canvas, runtime: &mut RuleContext) {
        if !self.hides_boxes {
            boxes::show(canvas, runtime);
        }
        self.tracker.show(canvas, runtime, self.is_on_the_left);
        // The thing to be followed may lie partly under the panels.
        if self.tracker.is_drawing() {
            return;
        }

        let is_roomy = canvas.rect.width() >= 720.0 && canvas.rect.height() >= 520.0;
        let mut room = canvas.rect.shrink(GAP);
        // The player's controls lie along the bottom.
        room.max.y -= if is_roomy { 76.0 } else { 56.0 };
        if room.width() < 160.0 || room.height() < FOLDED_HEIGHT {
            return;
        }
        if is_roomy && self.tab == Tab::Timeline {
            self.tab = Tab::State;
        }
        if is_roomy && !self.hides_timeline && !self.is_folded {
            let rect = room.with_min_y(room.max.y - TIMELINE_HEIGHT);
            room.max.y = rect.min.y - GAP;
            panel(canvas, "timeline", rect, |ui| {
                self.timeline.show(ui, runtime)
            });
        }
        let width = PANEL_SIZE[0].min((room.width() * 0.6).max(280.0));
        let height = if self.is_folded {
            FOLDED_HEIGHT
        } else {
            PANEL_SIZE[1]
        };
        let size = vec2(width, height).min(room.size());
        let left = if self.is_on_the_left {
            room.min.x
        } else {
            room.max.x - size.x
        };
        let rect = Rect::from_min_size(pos2(left, room.min.y), size);
        panel(canvas, "panel", rect, |ui| {
            ui.horizontal(|ui| self.heading(ui, runtime, is_roomy));
            if !self.is_folded {
                ui.horizontal(|ui| self.tabs(ui, is_roomy));
                ui.add_space(2.0);
                self.page(ui, runtime);
            }
        });
    }

    fn heading(&mut self, ui: &mut Ui, runtime: &RuleContext, is_roomy: bool) {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let fold = if self.is_folded {
                icon::CARET_DOWN
            } else {
                icon::CARET_UP
            };
            self.is_folded ^= look::tool(ui, fold, "Fold or unfold", false);
            self.is_on_the_left ^= look::tool(ui, icon::ARROWS_LEFT_RIGHT, "Change sides", false);
            if is_roomy {
                let is_on = !self.hides_timeline;
                self.hides_timeline ^= look::tool(ui, icon::FILM_STRIP, "Timeline", is_on);
            }
            let advice = "Boxes. Drag one on the picture to follow a new object";
            self.hides_boxes ^= look::tool(ui, icon::BOUNDING_BOX, advice, !self.hides_boxes);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = GAP;
                ui.label(RichText::new("Inspector").size(14.0).color(look::BRIGHT));
                let playback = runtime.playback();
                let place = format!(
                    "{}f · {:.2} s",
                    playback.frame(),
                    playback.time().as_secs_f64()
                );
                ui.add(Label::new(look::code(place, look::DIM)).truncate());
            });
        });
    }

    fn tabs(&mut self, ui: &mut Ui, is_roomy: bool) {
        ui.spacing_mut().item_spacing.x = 2.0;
        if !is_roomy {
            ui.spacing_mut().button_padding.x = 4.0;
        }
        let tabs = [
            (Tab::State, "State"),
            (Tab::Events, "Events"),
            (Tab::Console, "Console"),
            (Tab::Statistics, "Stats"),
        ];
        let timeline = (!is_roomy).then_some((Tab::Timeline, "Timeline"));
        for (tab, name) in tabs.into_iter().chain(timeline) {
            if ui.selectable_value(&mut self.tab, tab, name).clicked() {
                self.console.wants_focus = tab == Tab::Console;
            }
        }
    }

    fn page(&mut self, ui: &mut Ui, runtime: &mut RuleContext) {
        ui.push_id(self.tab as u8, |ui| match self.tab {
            Tab::State => self.state.show(ui, runtime),
            Tab::Events => self.log.show(ui, runtime),
            Tab::Console => self.console.show(ui, runtime),
            Tab::Statistics => self.statistics.show(ui, runtime),
            Tab::Timeline => self.timeline.show(ui, runtime),
        });
    }
}

/// An area of a fixed size, which cuts off what does not fit.
fn panel(canvas: &Canvas, name: &str, rect: Rect, contents: impl FnOnce(&mut Ui)) {
    let area = Area::new(canvas.id.with(name)).fixed_pos(rect.min);
    let area = area
        .default_size(rect.size())
        .constrain(false)
        .fade_in(false);
    area.sense(Sense::CLICK).show(canvas.context, |ui| {
        ui.set_style(look::style());
        ui.allocate_rect(rect, Sense::hover());
        (ui.painter()).rect(
            rect,
            10.0,
            look::PANEL,
            Stroke::new(1.0, look::LINE),
            StrokeKind::Inside,
        );
        let mut inner = ui.new_child(UiBuilder::new().max_rect(rect.shrink2(vec2(10.0, 8.0))));
        inner.set_clip_rect(rect.shrink(4.0));
        contents(&mut inner);
    });
}
