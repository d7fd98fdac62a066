//! The table of events. One row defines an event for rules, for the stream and for observers.
//!
//! `kinomat::events` exports all that is public here, so it holds nothing else.

use std::borrow::Cow;

use bevy_ecs::prelude::*;
use kinomat_format::{
    document::{TrackKind, TrackingMode, Trigger, Value},
    media::MediaTrack,
    time::MediaTime,
};
use serde::Serialize;

use super::{inbox::Origin, raised::PendingEvent};

/// Any event of any player. It serializes as one line of `kinomat run`.
#[derive(Message, Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PlayerEvent {
    /// The player.
    #[serde(skip)]
    pub entity: Entity,
    /// Such as `object:click`.
    #[serde(rename = "event")]
    pub name: Cow<'static, str>,
    /// The number of the frame that was on screen.
    pub frame: u64,
    /// When that frame starts.
    pub time: MediaTime,
    /// How long the player had been running.
    pub clock: MediaTime,
    /// The details, as a map. `id` names the subject.
    pub data: Value,
}

/// `custom:<name>`: a rule or the host ran [`Emit`](crate::Action::Emit).
#[derive(EntityEvent, Clone, Debug)]
#[non_exhaustive]
pub struct CustomEvent {
    /// The player.
    pub entity: Entity,
    /// The name, without `custom:`.
    pub name: String,
    /// What was given with it.
    pub data: Value,
}

/// The kind of a [`PlayerError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file is missing or cannot be read.
    NotFound,
    /// The media is damaged.
    Decode,
    /// The file is not media, or its codec is not available.
    Unsupported,
    /// The scene file has errors.
    Scene,
    /// A server cannot be reached, or does not hand over what is needed.
    Network,
    /// A learning platform or a record store has not taken the viewer's progress. Playback goes on.
    Reporting,
}

/// How the cache of a remote source stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CacheState {
    /// It has room for more.
    Filling,
    /// It holds all of the video.
    Complete,
    /// What is fetched now pushes out what was used longest ago.
    Full,
}

/// Why the active scene changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SceneReason {
    /// Playback began, ran on or looped.
    Playback,
    /// A seek landed there.
    Seek,
    /// An action or a scene's ending led there.
    GoTo,
    /// An option of a choice led there.
    Choice,
}

/// Whose [`Restrictions`](crate::Restrictions) an action met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Party {
    /// Those in the scene file.
    Author,
    /// Those of the program that embeds the player.
    Host,
    /// Those among the viewer's preferences.
    Viewer,
    /// Those that hold while an ad plays.
    Ad,
}

/// The kind of a dialog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DialogKind {
    /// A message.
    Alert,
    /// A question of yes or no.
    Confirm,
    /// A question with a text field.
    Prompt,
    /// One of the project's own.
    Custom,
}

/// Which button was clicked. A touch and the Enter key count as the left one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClickButton {
    /// The primary button.
    #[default]
    Left,
    /// The secondary button.
    Right,
    /// The wheel.
    Middle,
}

macro_rules! event {
    ($(#[$doc:meta])* $event:ident = $name:literal {
        $($(#[$field_doc:meta])* $field:ident: $type:ty,)*
    }) => {
        #[doc = concat!("`", $name, "`:")]
        $(#[$doc])*
        #[derive(EntityEvent, Clone, Debug, Serialize)]
        #[non_exhaustive]
        pub struct $event {
            /// The player.
            #[serde(skip)]
            pub entity: Entity,
            $($(#[$field_doc])* pub $field: $type,)*
        }

        impl $event {
            #[doc(hidden)]
            pub fn with($($field: $type),*) -> PendingEvent {
                let event = Self { entity: Entity::PLACEHOLDER, $($field),* };
                let data = serde_json::to_value(&event).unwrap_or_default();
                PendingEvent::new($name, data, move |commands, entity| {
                    let mut event = event;
                    event.entity = entity;
                    commands.trigger(event);
                })
            }

            const FIELDS: &[&str] = &[$(stringify!($field)),*];
        }
    };
}

/// Each row is some events, and the fields that they share.
macro_rules! events {
    ($($($(#[doc = $doc:literal])* $event:ident = $name:literal),+ => $fields:tt)*) => {
        $($(event!($(#[doc = $doc])* $event = $name $fields);)+)*

        /// Each name, and what has happened when it is raised.
        pub(crate) const DESCRIPTIONS: &[(&str, &str)] = &[$($(($name, concat!($($doc),*)),)+)*];

        pub(crate) const NAMES: &[&str] = &[super::raised::CAPTURE, $($($name,)+)*];
        /// In the order of [`NAMES`].
        pub(crate) const FIELDS: &[&[&str]] = &[&["width", "height"], $($($event::FIELDS,)+)*];
    };
}

events! {
    /// the first frame is on screen, and actions take effect.
    PlayerReady = "player:ready",
    /// the player has been removed.
    PlayerDestroyed = "player:destroy",
    /// the source begins to be read.
    LoadStarted = "source:load_start",
    /// the first frame has been decoded.
    FirstFrame = "source:first_frame",
    /// playback can begin.
    CanPlay = "source:can_play",
    /// playback is not expected to wait for data.
    CanPlayThrough = "source:can_play_through",
    /// data or the decoder has fallen behind in the middle of playback.
    SourceStalled = "source:stalled",
    /// the source plays for the first time.
    FirstPlay = "playback:first_play",
    /// playback starts or goes on.
    Played = "playback:play",
    /// playback pauses.
    Paused = "playback:pause",
    /// the video or the range starts again.
    Looped = "playback:loop",
    /// the end has been reached.
    Ended = "playback:ended",
    /// another picture is on screen.
    FrameShown = "playback:frame" => {}

    /// something cannot be played.
    PlayerError = "player:error" => {
        /// What sort of trouble it is.
        kind: ErrorKind,
        /// The file and the cause, in words.
        message: String,
        /// Whether the player has stopped for good.
        fatal: bool,
    }
    /// fullscreen has been entered or left.
    FullscreenChanged = "player:fullscreen",
    /// picture-in-picture has been entered or left.
    PipChanged = "player:pip",
    /// theater mode has been entered or left.
    TheaterChanged = "player:theater",
    /// the viewer has begun to use the controls, or has left them alone for a while.
    UserActivityChanged = "player:user_active" => {
        /// Whether it now holds.
        on: bool,
    }
    /// one of an item's sources has failed, and another is tried.
    SourceFallback = "source:fallback" => {
        /// The index of the one that failed.
        from: usize,
        /// The index of the other.
        to: usize,
        /// The file and the cause, in words.
        message: String,
    }
    /// the playlist has been given all its items, or cleared.
    PlaylistChanged = "playlist:change",
    /// another item plays.
    PlaylistItemChanged = "playlist:item",
    /// an item has been added.
    PlaylistItemAdded = "playlist:add",
    /// an item has been taken out.
    PlaylistItemRemoved = "playlist:remove",
    /// the last item has ended.
    PlaylistEnded = "playlist:end" => {
        /// The item that it is about.
        index: Option<usize>,
        /// The item that played before.
        previous: Option<usize>,
        /// How many items there are now.
        count: usize,
    }
    /// the player has been given a source.
    SourceChanged = "source:change" => {
        /// As it was named.
        source: String,
    }
    /// the source has been opened.
    Metadata = "source:metadata" => {
        /// Its length.
        duration: MediaTime,
        /// The width of its picture as displayed.
        width: u32,
        /// The height of its picture as displayed.
        height: u32,
        /// Whether it has no end.
        live: bool,
    }
    /// the size of the picture is known, or has changed.
    Resized = "source:resize" => {
        /// As displayed.
        width: u32,
        /// As displayed.
        height: u32,
    }
    /// the length of the video is known, or has changed.
    DurationChanged = "source:duration" => {
        /// The length.
        duration: MediaTime,
    }
    /// more of the source is at hand; a local file is there whole.
    SourceProgress = "source:progress" => {
        /// Starts and ends.
        buffered: Vec<(MediaTime, MediaTime)>,
    }
    /// the cache of a remote source has changed.
    CacheChanged = "source:cache" => {
        /// How it stands.
        state: CacheState,
        /// How much of the video it holds, from 0 to 1.
        progress: f64,
    }
    /// a request has been given up. If playback cannot do without it, `player:error` follows.
    RequestFailed = "source:request_failed" => {
        /// Without its query and other secrets.
        url: String,
        /// The HTTP status, if the server answered.
        status: Option<u16>,
        /// The URL and the cause, in words.
        message: String,
    }
    /// another level of a stream is on screen, or it is now chosen in the other way.
    QualityChanged = "quality:change" => {
        /// Counted from 0, the lowest.
        level: usize,
        /// That of its pictures.
        height: u32,
        /// Whether the level follows the connection.
        auto: bool,
    }
    /// audio mode has been entered or left.
    AudioModeChanged = "player:audio_mode" => {
        /// Whether it now holds.
        on: bool,
        /// Whether the connection decided it.
        auto: bool,
    }
    /// a scene file has been loaded.
    ProjectLoaded = "project:load" => {
        /// Its title.
        title: String,
    }
    /// a scene file has an error, found on loading it or while it plays.
    ProjectError = "project:error" => {
        /// The file, the line, the rule and the cause, in words.
        message: String,
    }
    /// playback has been taken up from a save.
    ProjectRestored = "project:restore",
    /// a new version of the project has taken over.
    ProjectReloaded = "project:reload" => {
        /// What the project no longer has a place for.
        missing: Vec<String>,
    }

    /// a seek has been asked for.
    Seeking = "playback:seeking",
    /// the frame that was sought is on screen.
    Seeked = "playback:seeked" => {
        /// Where playback was.
        from: MediaTime,
        /// Where it goes.
        to: MediaTime,
        /// Who asked.
        origin: Origin,
    }
    /// playback starts or stops waiting for data or for the decoder.
    Buffering = "playback:buffering" => {
        /// Whether it waits.
        on: bool,
    }
    /// the volume or the mute has changed.
    VolumeChanged = "playback:volume" => {
        /// From 0 to 1.
        volume: f64,
        /// Whether the player is muted.
        muted: bool,
    }
    /// the speed has changed.
    RateChanged = "playback:rate" => {
        /// 1 is normal.
        rate: f64,
    }
    /// an action was refused.
    Restricted = "playback:restricted" => {
        /// Its name.
        action: String,
        /// Whose restriction it met.
        by: Party,
    }

    /// the tracks of the video on screen are known.
    TracksListed = "track:list" => {
        /// Its picture tracks.
        video: Vec<MediaTrack>,
        /// Its sound tracks.
        audio: Vec<MediaTrack>,
        /// Its subtitle tracks.
        subtitle: Vec<MediaTrack>,
    }
    /// another track has been asked for.
    TrackSwitching = "track:switching",
    /// that track is playing.
    TrackSwitched = "track:switched" => {
        /// Its kind.
        kind: TrackKind,
        /// Its place among its kind; nothing if that kind is off.
        index: Option<usize>,
    }
    /// the subtitle has changed.
    SubtitleCue = "subtitle:cue" => {
        /// Empty between subtitles.
        text: String,
    }
    /// the viewer pressed a key that no text field took.
    KeyPressed = "key:press" => {
        /// Such as `A`, `Space` or `Shift+Left`.
        id: String,
    }

    /// an object is visible for the first time.
    ObjectFirstSeen = "object:first_seen",
    /// an object has become visible.
    ObjectEntered = "object:enter",
    /// an object is no longer visible.
    ObjectExited = "object:exit" => {
        /// The object's id.
        id: String,
        /// Its label.
        label: String,
        /// How sure its tracker was, from 0 to 1.
        confidence: f64,
        /// Its bounds: x, y, width and height.
        rect: [f64; 4],
        /// The groups that hold it.
        groups: Vec<String>,
        /// What its author gave it.
        data: Value,
    }
    /// the pointer is over an object.
    ObjectHovered = "object:hover",
    /// the pointer is no longer over it.
    ObjectHoverEnded = "object:hover_end",
    /// an object was clicked or touched.
    ObjectClicked = "object:click" => {
        /// The object's id.
        id: String,
        /// Its label.
        label: String,
        /// How sure its tracker was, from 0 to 1.
        confidence: f64,
        /// Its bounds: x, y, width and height.
        rect: [f64; 4],
        /// The groups that hold it.
        groups: Vec<String>,
        /// What its author gave it.
        data: Value,
        /// The pointer's place across the picture.
        x: f64,
        /// The pointer's place down the picture.
        y: f64,
        /// The button of a click.
        button: ClickButton,
        /// 1 for a click, 2 for the second of a double click, 0 for a hover.
        count: u32,
    }
    /// an overlay has appeared.
    OverlayShown = "overlay:show",
    /// an overlay has gone.
    OverlayHidden = "overlay:hide",
    /// the pointer is over an overlay.
    OverlayHovered = "overlay:hover",
    /// the pointer is no longer over it.
    OverlayHoverEnded = "overlay:hover_end",
    /// an overlay, or a widget of a pop-up or dialog, was clicked.
    OverlayClicked = "overlay:click",
    /// there was a click elsewhere while an overlay was shown.
    OverlayClickedAway = "overlay:click_away",
    /// Enter was pressed in a text field.
    OverlaySubmitted = "overlay:submit" => {
        /// The overlay's id; in a pop-up or dialog, the widget's.
        id: String,
        /// The layer that holds it.
        #[serde(skip_serializing_if = "Option::is_none")]
        layer: Option<String>,
        /// The object that it is bound to.
        #[serde(skip_serializing_if = "Option::is_none")]
        object: Option<String>,
        /// The id of the widget within it.
        #[serde(skip_serializing_if = "Option::is_none")]
        widget: Option<String>,
    }
    /// a pop-up has opened.
    DisplayShown = "display:show",
    /// a pop-up has closed.
    DisplayHidden = "display:hide" => {
        /// Its object or overlay.
        id: String,
        /// What opened it.
        trigger: Trigger,
    }
    /// a dialog has opened.
    DialogShown = "dialog:show",
    /// a dialog has closed.
    DialogHidden = "dialog:hide" => {
        /// Its id, or its kind if it was given none.
        id: String,
        /// Its kind.
        kind: DialogKind,
        /// The answer, once there is one.
        result: Value,
    }
    /// shapes are being drawn.
    TrackingShown = "tracking:show",
    /// they no longer are.
    TrackingHidden = "tracking:hide" => {
        /// An object, a group or `*`.
        id: String,
        /// What is drawn.
        mode: TrackingMode,
    }
    /// a layer has been switched on.
    LayerActivated = "layer:activate",
    /// a layer has been switched off.
    LayerDeactivated = "layer:deactivate",
    /// playback has run into the first frame of a scene.
    SceneStarted = "scene:start",
    /// playback has run out of the last frame of a scene.
    SceneEnded = "scene:end" => {
        /// Its id.
        id: String,
    }
    /// a plugin's instance has been set up.
    PluginInitialized = "plugin:init" => {
        /// The overlay, object, dialog or service that the plugin stands in.
        id: String,
        /// The plugin.
        name: String,
    }
    /// a scene has become the active one.
    SceneEntered = "scene:enter" => {
        /// Its id.
        id: String,
        /// Why.
        reason: SceneReason,
        /// The scene before.
        from: Option<String>,
    }
    /// a scene is no longer the active one.
    SceneExited = "scene:exit" => {
        /// Its id.
        id: String,
        /// Why.
        reason: SceneReason,
        /// The scene after.
        to: Option<String>,
    }
    /// a scene starts again.
    SceneLooped = "scene:loop" => {
        /// Its id.
        id: String,
        /// How often it has done so, with this time.
        count: u32,
        /// How often it will at most.
        max: Option<u32>,
    }
    /// a choice is on screen.
    ChoiceShown = "choice:show" => {
        /// Its scene.
        id: String,
        /// Its scene.
        scene: String,
        /// The ids of the options on offer.
        options: Vec<String>,
    }
    /// an option has been taken.
    ChoiceMade = "choice:made" => {
        /// The option.
        id: String,
        /// Its scene.
        scene: String,
        /// Whether time ran out.
        by_default: bool,
    }
    /// a variable has a different value.
    VariableChanged = "variable:changed" => {
        /// Its name.
        id: String,
        /// What it was.
        old: Value,
        /// What it is.
        new: Value,
    }
    /// a question has been answered.
    QuestionAnswered = "question:answered" => {
        /// The dialog, overlay or object that holds it.
        id: String,
        /// Its text.
        question: String,
        /// The options that were picked, or the text that was typed.
        given: Vec<String>,
        /// Whether the answer is right.
        correct: bool,
        /// The points that the question has earned.
        points: f64,
        /// How many answers it has had, with this one.
        tries: u32,
    }
    /// a film with questions has ended, and every required one is answered.
    LessonCompleted = "lesson:complete" => {
        /// The points that were earned.
        points: f64,
        /// The points of all the questions.
        max_points: f64,
        /// The share that was earned, from 0 to 1.
        score: f64,
        /// Whether that reaches the project's `pass`, if it states one.
        passed: Option<bool>,
    }

    /// a timer runs.
    TimerStarted = "timer:start",
    /// a timer has been stopped.
    TimerPaused = "timer:pause",
    /// a timer has reached its end.
    TimerCompleted = "timer:complete" => {
        /// Its id.
        id: String,
        /// The seconds that it shows.
        value: f64,
    }
    /// an action could not be carried out.
    ActionFailed = "action:error" => {
        /// Its name.
        action: String,
        /// Why.
        message: String,
    }
    /// a plugin has something to tell.
    PluginEvent = "plugin:event" => {
        /// The overlay, object, dialog or service that the plugin stands in.
        id: String,
        /// The plugin.
        plugin: String,
        /// One of the names in its manifest.
        name: String,
        /// The details.
        data: Value,
    }
    /// a plugin's script failed, and that instance has stopped.
    PluginError = "plugin:error" => {
        /// The overlay, object, dialog or service that the plugin stands in.
        id: String,
        /// The plugin.
        name: String,
        /// The file, the line and the cause, in words.
        message: String,
    }
    /// an ad has been fetched, and is ready for its break.
    AdLoaded = "ad:loaded",
    /// its first frame is on screen.
    AdImpression = "ad:impression",
    /// it begins to play.
    AdStarted = "ad:start",
    /// it pauses.
    AdPaused = "ad:pause",
    /// it goes on.
    AdResumed = "ad:resume",
    /// its sound has been turned off.
    AdMuted = "ad:mute",
    /// its sound has been turned on.
    AdUnmuted = "ad:unmute",
    /// it has been skipped.
    AdSkipped = "ad:skip",
    /// it has played to its end.
    AdCompleted = "ad:complete",
    /// it was the last of its break to be on screen, and the break is over.
    AdBreakEnded = "ad:break_end" => {
        /// The server's name for the ad.
        id: Option<String>,
        /// Its place in the break, from 0.
        pod_index: usize,
        /// How many ads the break has.
        pod_total: usize,
    }
    /// another whole second of an ad has played.
    AdProgress = "ad:progress" => {
        /// The server's name for the ad.
        id: Option<String>,
        /// Its place in the break, from 0.
        pod_index: usize,
        /// How many ads the break has.
        pod_total: usize,
        /// How much of it has played.
        position: MediaTime,
        /// Its length.
        duration: MediaTime,
    }
    /// another quarter of an ad has played.
    AdQuartile = "ad:quartile" => {
        /// The server's name for the ad.
        id: Option<String>,
        /// Its place in the break, from 0.
        pod_index: usize,
        /// How many ads the break has.
        pod_total: usize,
        /// 1, 2 or 3.
        quartile: u8,
    }
    /// the viewer has followed an ad's link.
    AdClicked = "ad:click" => {
        /// The server's name for the ad.
        id: Option<String>,
        /// Its place in the break, from 0.
        pod_index: usize,
        /// How many ads the break has.
        pod_total: usize,
        /// Where it leads.
        url: String,
    }
    /// an ad cannot be fetched or played. The content is not affected.
    AdError = "ad:error" => {
        /// The server's name for the ad, if it is about one.
        id: Option<String>,
        /// Its place in the break, if it had been given one.
        pod_index: Option<usize>,
        /// How many ads the break has.
        pod_total: usize,
        /// The number by which VAST knows the failure.
        code: u16,
        /// The address and the cause, in words.
        message: String,
    }
    /// the project has something for the host's analytics.
    AnalyticsTracked = "analytics:track" => {
        /// What happened.
        name: String,
        /// The details.
        properties: Value,
    }
}
