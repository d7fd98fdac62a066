//! One player in a world of its own, as the page calls it.

mod reporting;

use std::sync::Arc;

use bevy_app::App;
use bevy_ecs::{prelude::*, system::SystemState};
use bevy_math::{Rect, Vec2};
use kinomat_engine::{
    backend::{Job, Platform, Speakers},
    host::{Players, playback_plugin, project_plugin},
    input::{Input, Inputs, KeyBindings},
    layout::{Crop, PlayerSize, Screen},
    load::ItemMetadata,
    parts::{Preferences, TrackedObject},
    playback::{
        Playback, Transport, UrlPolicy, VideoPlayer,
        events::{ClickButton, PlayerEvent},
    },
    runtime::RuleContext,
    save::Save,
    xapi::Xapi,
};
use kinomat_format::document::{Action, Location, canonical_key, from_ron};
use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use crate::{
    backend::{BrowserBackend, Loader, Mixer},
    figures::{Layer, id_of_image, id_of_picture, layers_of, rect_of},
    page::{Host, log_error},
    state::{Menus, State},
    viewport::{crop, picture_rect},
};

/// Each place that a cut may lead to keeps a `<video>` waiting. This allows four at 720p.
const PREFETCH_BYTES: usize = 128 << 20;

/// `Options` in `web/src/session.ts`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Options {
    source: String,
    looping: bool,
    muted: bool,
    volume: f64,
    rate: f64,
    save: Option<String>,
    /// A save from a SCORM platform.
    suspend_data: Option<String>,
}

/// `Update` in `web/src/state.ts`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Update<'a> {
    state: State<'a>,
    menus: Menus<'a>,
    poster: Option<u32>,
    /// `None` while the screen is to stay as it is.
    screen: Option<Painting<'a>>,
    events: Vec<PlayerEvent>,
    xapi_error: Option<&'a str>,
}

/// `Painting` in `web/src/paint/figures.ts`.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Painting<'a> {
    bitmap: Option<u32>,
    /// Where the picture lies in the element.
    rect: [f32; 4],
    /// The picture's size in the coordinates of the figures.
    size: [f32; 2],
    is_modal: bool,
    /// Whether something may be drawn on the bars beside the picture.
    is_enlarged: bool,
    invites_click: bool,
    layers: Vec<Layer<'a>>,
}

/// The project's poster, which is loaded after the project.
struct Poster {
    location: Location,
    job: Job<Option<u32>>,
    bitmap: Option<u32>,
}

#[wasm_bindgen]
pub struct Engine {
    app: App,
    player: Entity,
    loader: Loader,
    /// The element's size without its controls, in CSS pixels.
    room: Vec2,
    poster: Option<Poster>,
}

/// The desktop's keys, without those for what a page does not have. F12 stays the browser's.
fn key_bindings() -> KeyBindings {
    let mut keys = KeyBindings::default();
    for key in ["T", "P", "Escape", "?", "F12", "Q"] {
        keys.unbind(key).expect("these are names of keys");
    }
    keys
}

#[wasm_bindgen(start)]
fn log_panics() {
    std::panic::set_hook(Box::new(|panic| log_error(&format!("Kinomat {panic}"))));
}

#[wasm_bindgen]
impl Engine {
    /// Starts loading. The player waits at its first frame.
    #[wasm_bindgen(constructor)]
    pub fn new(host: Host, options: &str) -> Result<Self, JsError> {
        let options: Options = serde_json::from_str(options)?;
        let mut player = VideoPlayer::new(options.source)
            .paused()
            .with_volume(options.volume)
            .with_rate(options.rate)
            .with_prefetch_budget(PREFETCH_BYTES)
            .with_url_policy(UrlPolicy::Open);
        (player.looping, player.muted) = (options.looping, Some(options.muted));
        if let Some(save) = options.save {
            player = player.resuming(Save::from_json(save)?);
        } else if let Some(text) = options.suspend_data {
            player = player.resuming(Save::from_compact(&text)?);
        }

        let (mut app, loader) = (App::new(), Loader::new(host.clone()));
        app.insert_resource(Platform(Arc::new(BrowserBackend(loader.clone()))))
            .insert_resource(Speakers(Box::new(Mixer(host))))
            .add_plugins((playback_plugin, project_plugin));
        let player = app.world_mut().spawn((player, key_bindings())).id();
        Ok(Self {
            app,
            player,
            loader,
            room: Vec2::ZERO,
            poster: None,
        })
    }

    /// Runs one update, and returns an `Update` as JSON.
    pub fn update(&mut self) -> Result<String, JsError> {
        self.loader.run_jobs();
        let (room, visible) = (self.room, crop(self.picture_rect(), self.room));
        let mut player = self.player_mut();
        player.insert((
            PlayerSize(Some(room)),
            visible.map(Crop).unwrap_or_default(),
        ));
        self.app.update();
        self.follow_poster();
        self.loader.run_jobs();

        let mut messages = self.app.world_mut().resource_mut::<Messages<PlayerEvent>>();
        let events = messages.drain().collect();
        let tab_stops = self.runtime().map(|it| it.tab_stops()).unwrap_or_default();
        let (playback, screen) = (self.get::<Playback>(), self.get::<Screen>());
        let transport = self.app.world().get::<Transport>(self.player);
        let frame = transport.and_then(Transport::shown).map(|it| &it.frame);
        // The figures of a frame that the browser has skipped would not fit the picture on screen.
        let is_skipped = frame.is_some_and(|it| it.is_placeholder);
        Ok(serde_json::to_string(&Update {
            state: State::of(playback),
            menus: Menus::of(playback, self.get()),
            poster: self.poster.as_ref().and_then(|it| it.bitmap),
            screen: (!is_skipped).then(|| Painting {
                bitmap: frame.and_then(|it| id_of_picture(&*it.picture)),
                rect: rect_of(self.picture_rect()),
                size: screen.size.max(Vec2::ONE).into(),
                is_modal: screen.is_modal,
                is_enlarged: screen.whole_player.is_some(),
                invites_click: screen.invites_click,
                layers: layers_of(screen, tab_stops),
            }),
            events,
            xapi_error: (self.app.world().get(self.player)).and_then(Xapi::error),
        })?)
    }

    pub fn resize(&mut self, width: f32, height: f32) {
        self.room = Vec2::new(width, height);
    }

    /// Takes [`Preferences`] as JSON.
    #[wasm_bindgen(js_name = setPreferences)]
    pub fn set_preferences(&mut self, json: &str) -> Result<(), JsError> {
        let preferences: Preferences = serde_json::from_str(json)?;
        self.player_mut().insert(preferences);
        Ok(())
    }

    /// Queues an action that is written in JSON, or else as in a scene file.
    pub fn execute(&mut self, text: &str, is_json: bool, by_viewer: bool) -> Result<(), JsError> {
        let action: Action = match is_json {
            true => serde_json::from_str(text)?,
            false => from_ron("action", text).map_err(|it| JsError::new(&it.to_string()))?,
        };
        match by_viewer {
            true => action.by_viewer().apply(self.player_mut()),
            false => action.apply(self.player_mut()),
        }
        Ok(())
    }

    /// A variable's value as JSON.
    pub fn variable(&mut self, id: &str) -> Option<String> {
        self.read(|players, player| Some(players.variable(player, id)?.to_string()))
    }

    /// The objects in the frame on screen, as JSON.
    #[wasm_bindgen(js_name = visibleObjects)]
    pub fn visible_objects(&mut self) -> Option<String> {
        self.read(|players, player| {
            let objects = players.visible_objects(player).map(TrackedObject::to_value);
            Some(serde_json::Value::from_iter(objects).to_string())
        })
    }

    pub fn save(&mut self) -> Option<String> {
        self.read(|players, player| Some(players.save(player)?.to_json()))
    }

    /// The point is in CSS pixels from the element's corner.
    #[wasm_bindgen(js_name = movePointer)]
    pub fn move_pointer(&mut self, x: f32, y: f32) {
        self.give(Input::Move(self.in_picture(Vec2::new(x, y))));
    }

    #[wasm_bindgen(js_name = leavePointer)]
    pub fn leave_pointer(&mut self) {
        self.give(Input::Leave);
    }

    /// Buttons are numbered as in a `PointerEvent`.
    #[wasm_bindgen(js_name = setButton)]
    pub fn set_button(&mut self, number: u8, is_down: bool) {
        let buttons = [ClickButton::Left, ClickButton::Middle, ClickButton::Right];
        match buttons.get(usize::from(number)) {
            Some(&button) if is_down => self.give(Input::Press(button)),
            Some(&button) => self.give(Input::Release(button)),
            None => {}
        }
    }

    /// Whether a click on the picture can only be a wish to play or pause, and not a miss.
    #[wasm_bindgen(js_name = isBare)]
    pub fn is_bare(&self) -> bool {
        !self.get::<ItemMetadata>().has_objects && self.get::<Screen>().is_bare()
    }

    /// Turns the wheel by so many CSS pixels.
    pub fn scroll(&mut self, distance: f32) {
        self.give(Input::Scroll(distance * self.units_per_pixel().y));
    }

    /// Takes a key such as `Shift+ArrowLeft`. Returns whether it is one of the player's shortcuts.
    #[wasm_bindgen(js_name = pressKey)]
    pub fn press_key(&mut self, name: &str) -> bool {
        let Ok(key) = canonical_key(name) else {
            return false;
        };
        let is_bound = self.get::<KeyBindings>().iter().any(|it| it.0 == key);
        self.give(Input::Key(key, None));
        is_bound
    }

    /// Moves the focus to a button or a field, or away. Returns whether that is still on screen.
    pub fn focus(&mut self, key: Option<String>, is_shown: bool) -> bool {
        (self.runtime()).is_some_and(|mut it| it.focus_on(key.as_deref(), is_shown))
    }

    #[wasm_bindgen(js_name = setText)]
    pub fn set_text(&mut self, key: &str, text: String) {
        if let Some(mut runtime) = self.runtime() {
            runtime.replace_text(key, text);
        }
    }
}

impl Engine {
    fn get<C: Component>(&self) -> &C {
        (self.app.world().get(self.player)).expect("`VideoPlayer` requires the component")
    }

    fn player_mut(&mut self) -> EntityWorldMut<'_> {
        self.app.world_mut().entity_mut(self.player)
    }

    fn runtime(&mut self) -> Option<RuleContext<'_>> {
        RuleContext::of(self.app.world_mut(), self.player)
    }

    fn read<T>(&mut self, read: impl FnOnce(&Players, Entity) -> Option<T>) -> Option<T> {
        let mut players = SystemState::<Players>::new(self.app.world_mut());
        read(&players.get(self.app.world()).ok()?, self.player)
    }

    fn give(&mut self, input: Input) {
        if let Some(mut inputs) = self.player_mut().get_mut::<Inputs>() {
            inputs.queue.push(input);
        }
    }

    fn picture_rect(&self) -> Rect {
        picture_rect(self.get(), self.room)
    }

    fn units_per_pixel(&self) -> Vec2 {
        self.get::<Screen>().size / self.picture_rect().size().max(Vec2::ONE)
    }

    fn in_picture(&self, point: Vec2) -> Vec2 {
        (point - self.picture_rect().min) * self.units_per_pixel()
    }

    fn follow_poster(&mut self) {
        let wanted = self.get::<ItemMetadata>().poster.as_ref();
        if wanted != self.poster.as_ref().map(|it| &it.location) {
            self.poster = wanted.cloned().map(|location| {
                let backend = self.app.world().resource::<Platform>();
                let (loader, file) = (backend.clone(), location.clone());
                let load = move || id_of_image(&*loader.load_image(&file).ok()?);
                Poster {
                    job: Job::start(&**backend, load),
                    location,
                    bitmap: None,
                }
            });
        }
        if let Some(poster) = &mut self.poster
            && let Ok(Some(bitmap)) = poster.job.take(false)
        {
            poster.bitmap = bitmap;
        }
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        self.loader.drop_jobs();
    }
}
