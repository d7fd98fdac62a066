//! An app with one player on the fake backend.

use std::{sync::Arc, time::Duration};

use bevy_app::App;
use bevy_ecs::{prelude::*, system::SystemState};
use bevy_math::{Rect, Vec2};
use kinomat_engine::{
    backend::{
        Platform, Speakers,
        fake::{FakeBackend, FakeVideo},
    },
    host::{Players, playback_plugin, project_plugin},
    input::{Input, Inputs},
    layout::{Drawn, Figure, Screen},
    parts::{PartOf, Results},
    playback::{
        Clock, Playback, Status, VideoPlayer,
        events::{ClickButton, PlayerEvent},
    },
    runtime::RuleContext,
};
use kinomat_format::document::{Action, Value};

/// The length of a frame of a fake video.
pub const FRAME: Duration = Duration::from_millis(40);

pub struct Test {
    pub app: App,
    pub backend: FakeBackend,
    pub player: Entity,
    pub events: Vec<PlayerEvent>,
}

pub fn stepped(source: &str) -> VideoPlayer {
    VideoPlayer::new(source).with_clock(Clock::Stepped)
}

impl Test {
    /// An app without a player. `main.mp4` has 50 frames, `a.mp4` and `b.mp4` have 10, and
    /// `scene.ron` is a project of the main video with these fields.
    pub fn new(fields: &str) -> Self {
        let (mut app, backend) = (App::new(), FakeBackend::default());
        for (name, frames) in [("main.mp4", 50), ("a.mp4", 10), ("b.mp4", 10)] {
            backend.add_video(
                name,
                FakeVideo {
                    frames,
                    has_sound: true,
                    own_clock: None,
                },
            );
        }
        app.insert_resource(Platform(Arc::new(backend.clone())))
            .insert_resource(Speakers(Box::new(backend.clone())))
            .add_plugins((playback_plugin, project_plugin));
        let test = Self {
            app,
            backend,
            player: Entity::PLACEHOLDER,
            events: Vec::new(),
        };
        test.write_scene(fields);
        test
    }

    /// Plays a project with the stepped clock, up to its first frame.
    pub fn playing(fields: &str) -> Self {
        Self::new(fields).start(stepped("scene.ron"))
    }

    pub fn write_scene(&self, fields: &str) {
        self.backend.write(
            "scene.ron",
            format!("(version: 1, video: \"main.mp4\", {fields})"),
        );
    }

    pub fn start(mut self, player: VideoPlayer) -> Self {
        self.player = self.app.world_mut().spawn(player).id();
        self.until(|test| test.playback().status() != Status::Loading);
        self
    }

    pub fn update(&mut self) {
        self.app.update();
        self.events.extend(
            self.app
                .world_mut()
                .resource_mut::<Messages<PlayerEvent>>()
                .drain(),
        );
    }

    /// Lets the wall clock run for a time, with an update at the end of it.
    pub fn wait(&mut self, time: Duration) {
        self.backend.advance(time);
        self.update();
    }

    #[track_caller]
    pub fn until(&mut self, is_done: impl Fn(&mut Self) -> bool) {
        for _ in 0..1000 {
            if is_done(self) {
                return;
            }
            self.update();
        }
        panic!(
            "it never happened; the player's error is {:?}",
            self.playback().error()
        );
    }

    #[track_caller]
    pub fn play_to(&mut self, frame: u64) {
        self.until(|test| test.playback().frame() == frame);
    }

    #[track_caller]
    pub fn play_to_end(&mut self) {
        self.until(|test| test.playback().status() == Status::Ended);
    }

    /// Sends an action as the host, and updates.
    pub fn act(&mut self, action: Action) {
        action.apply(self.app.world_mut().entity_mut(self.player));
        self.update();
    }

    pub fn give(&mut self, inputs: impl IntoIterator<Item = Input>) {
        self.app
            .world_mut()
            .get_mut::<Inputs>(self.player)
            .unwrap()
            .queue
            .extend(inputs);
        self.update();
    }

    pub fn click(&mut self, x: f32, y: f32) {
        self.give([
            Input::Move(Vec2::new(x, y)),
            Input::Press(ClickButton::Left),
            Input::Release(ClickButton::Left),
        ]);
    }

    pub fn runtime(&mut self) -> RuleContext<'_> {
        RuleContext::of(self.app.world_mut(), self.player).unwrap()
    }

    /// Sends an action as the viewer, and lets any jump land.
    pub fn try_to(&mut self, action: Action) {
        self.runtime().act_as_viewer(action);
        self.update();
        self.update();
    }

    /// Clicks on the controls with these ids, each as soon as it is on screen.
    #[track_caller]
    pub fn click_on(&mut self, ids: &[&str]) {
        for id in ids {
            self.until(|test| test.runtime().point_on(id).is_ok());
            let point = self.runtime().point_on(id).unwrap();
            self.click(point.x, point.y);
        }
    }

    pub fn screen(&self) -> &Screen {
        self.app.world().get(self.player).unwrap()
    }

    /// Where a text is drawn.
    #[track_caller]
    pub fn rect_of(&self, text: &str) -> Rect {
        let is_it =
            |it: &&Drawn| matches!(&it.figure, Figure::Text { lines, .. } if **lines == *text);
        self.screen().drawn.iter().find(is_it).expect(text).rect
    }

    pub fn results(&mut self) -> Results {
        self.read(|players, player| players.results(player))
            .unwrap()
    }

    pub fn press(&mut self, key: &str) {
        self.give([Input::Key(key.into(), None)]);
    }

    pub fn spawn(&mut self, part: impl Bundle) -> Entity {
        self.app.world_mut().spawn((PartOf(self.player), part)).id()
    }

    pub fn entity(&mut self, entity: Entity) -> EntityWorldMut<'_> {
        self.app.world_mut().entity_mut(entity)
    }

    /// The part that the loader has given this name, such as `object lamp`.
    pub fn part(&mut self, name: &str) -> Entity {
        let mut parts = self.app.world_mut().query::<(Entity, &Name)>();
        parts
            .iter(self.app.world())
            .find(|(_, it)| it.as_str() == name)
            .expect(name)
            .0
    }

    pub fn playback(&self) -> &Playback {
        self.app.world().get(self.player).unwrap()
    }

    pub fn read<T>(&mut self, read: impl FnOnce(&Players, Entity) -> T) -> T {
        let mut players = SystemState::<Players>::new(self.app.world_mut());
        read(&players.get(self.app.world()).unwrap(), self.player)
    }

    pub fn variable(&mut self, id: &str) -> Value {
        self.read(|players, player| players.variable(player, id).cloned().unwrap_or_default())
    }

    pub fn scene(&mut self) -> Option<String> {
        self.read(|players, player| players.scene(player).map(Into::into))
    }

    /// All the text on screen, from the bottom up.
    pub fn texts(&self) -> Vec<String> {
        let drawn = self.screen().drawn.iter();
        drawn
            .filter_map(|it| match &it.figure {
                Figure::Text { lines, .. } => Some(lines.to_string()),
                _ => None,
            })
            .collect()
    }

    pub fn heard(&self, name: &str) -> Vec<&PlayerEvent> {
        self.events.iter().filter(|it| it.name == name).collect()
    }

    pub fn frames_of(&self, name: &str) -> Vec<u64> {
        self.heard(name).iter().map(|it| it.frame).collect()
    }

    /// Takes the events so far, and gives the name and the id of those with one of these
    /// beginnings.
    pub fn take(&mut self, beginnings: &[&str]) -> Vec<String> {
        let events = self
            .events
            .drain(..)
            .filter(|event| beginnings.iter().any(|it| event.name.starts_with(it)));
        events
            .map(|it| {
                format!("{} {}", it.name, it.data["id"].as_str().unwrap_or_default())
                    .trim_end()
                    .into()
            })
            .collect()
    }

    /// The messages of the errors so far.
    pub fn errors(&self) -> Vec<&str> {
        self.events
            .iter()
            .filter(|it| it.name.ends_with(":error"))
            .filter_map(|it| it.data["message"].as_str())
            .collect()
    }
}
