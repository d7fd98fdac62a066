//! The typed events, and the stream of all events.

use std::borrow::Cow;

use bevy::{
    ecs::event::EntityTrigger,
    prelude::{Entity, EntityEvent, Event, Image, Message},
};
use kinomat::{MediaTime, MediaTrack, Origin, TrackKind, TrackingMode, Trigger, Value, events::*};
use serde::Serialize;

use super::{CopyData, Data};

bounds! { Observable = Data + EntityEvent + for<'a> Event<Trigger<'a> = EntityTrigger> }

implements! { PlayerEvent: Data + Message + Serialize }
implements! { CustomEvent: Observable }
fields! {
    PlayerEvent => {
        entity: Entity, name: Cow<'static, str>, frame: u64, time: MediaTime, clock: MediaTime,
        data: Value,
    }
    CustomEvent => { entity: Entity, name: String, data: Value }
}

implements! {
    CacheState, ClickButton, DialogKind, ErrorKind, Party, SceneReason: CopyData + Serialize
}
implements! { ClickButton: Default + From<bevy::picking::pointer::PointerButton> }
variants! {
    CacheState { Filling, Complete, Full }
    ClickButton { Left, Right, Middle }
    DialogKind { Alert, Confirm, Prompt, Custom }
    ErrorKind { NotFound, Decode, Unsupported, Scene, Network }
    Party { Author, Host, Viewer, Ad }
    SceneReason { Playback, Seek, GoTo, Choice }
}

/// Each of the events has these fields, besides the `entity` and the traits that all have.
macro_rules! events {
    (@one $event:ty { $($fields:tt)* }) => {
        implements! { $event: Observable + Serialize }
        fields! { $event => { entity: Entity, $($fields)* } }
    };
    ($($($event:ty),+ => $fields:tt)+) => {
        $($(events!(@one $event $fields);)+)+
    };
}

events! {
    PlayerReady, PlayerDestroyed, LoadStarted, FirstFrame, CanPlay, CanPlayThrough, SourceStalled,
    FirstPlay, Played, Paused, Looped, Ended, FrameShown => {}
    PlayerError => { kind: ErrorKind, message: String, fatal: bool }
    FullscreenChanged, PipChanged, TheaterChanged, UserActivityChanged => { on: bool }
    SourceFallback => { from: usize, to: usize, message: String }
    PlaylistChanged, PlaylistItemChanged, PlaylistItemAdded, PlaylistItemRemoved, PlaylistEnded => {
        index: Option<usize>, previous: Option<usize>, count: usize,
    }
    SourceChanged => { source: String }
    Metadata => { duration: MediaTime, width: u32, height: u32, live: bool }
    Resized => { width: u32, height: u32 }
    DurationChanged => { duration: MediaTime }
    SourceProgress => { buffered: Vec<(MediaTime, MediaTime)> }
    CacheChanged => { state: CacheState, progress: f64 }
    RequestFailed => { url: String, status: Option<u16>, message: String }
    QualityChanged => { level: usize, height: u32, auto: bool }
    AudioModeChanged => { on: bool, auto: bool }
    ProjectLoaded => { title: String }
    ProjectError => { message: String }
    ProjectRestored, ProjectReloaded => { missing: Vec<String> }
    Seeking, Seeked => { from: MediaTime, to: MediaTime, origin: Origin }
    Buffering => { on: bool }
    VolumeChanged => { volume: f64, muted: bool }
    RateChanged => { rate: f64 }
    Restricted => { action: String, by: Party }
    FrameCaptured => { image: Image, width: u32, height: u32 }
    TracksListed => { video: Vec<MediaTrack>, audio: Vec<MediaTrack>, subtitle: Vec<MediaTrack> }
    TrackSwitching, TrackSwitched => { kind: TrackKind, index: Option<usize> }
    SubtitleCue => { text: String }
    KeyPressed => { id: String }
    ObjectFirstSeen, ObjectEntered, ObjectExited => {
        id: String, label: String, confidence: f64, rect: [f64; 4], groups: Vec<String>,
        data: Value,
    }
    ObjectHovered, ObjectHoverEnded, ObjectClicked => {
        id: String, label: String, confidence: f64, rect: [f64; 4], groups: Vec<String>,
        data: Value, x: f64, y: f64, button: ClickButton, count: u32,
    }
    OverlayShown, OverlayHidden, OverlayHovered, OverlayHoverEnded, OverlayClicked,
    OverlayClickedAway, OverlaySubmitted => {
        id: String, layer: Option<String>, object: Option<String>, widget: Option<String>,
    }
    DisplayShown, DisplayHidden => { id: String, trigger: Trigger }
    DialogShown, DialogHidden => { id: String, kind: DialogKind, result: Value }
    TrackingShown, TrackingHidden => { id: String, mode: TrackingMode }
    LayerActivated, LayerDeactivated, SceneStarted, SceneEnded => { id: String }
    PluginInitialized => { id: String, name: String }
    SceneEntered => { id: String, reason: SceneReason, from: Option<String> }
    SceneExited => { id: String, reason: SceneReason, to: Option<String> }
    SceneLooped => { id: String, count: u32, max: Option<u32> }
    ChoiceShown => { id: String, scene: String, options: Vec<String> }
    ChoiceMade => { id: String, scene: String, by_default: bool }
    VariableChanged => { id: String, old: Value, new: Value }
    TimerStarted, TimerPaused, TimerCompleted => { id: String, value: f64 }
    ActionFailed => { action: String, message: String }
    PluginEvent => { id: String, plugin: String, name: String, data: Value }
    PluginError => { id: String, name: String, message: String }
    AdLoaded, AdImpression, AdStarted, AdPaused, AdResumed, AdMuted, AdUnmuted, AdSkipped,
    AdCompleted, AdBreakEnded => { id: Option<String>, pod_index: usize, pod_total: usize }
    AdProgress => {
        id: Option<String>, pod_index: usize, pod_total: usize, position: MediaTime,
        duration: MediaTime,
    }
    AdQuartile => { id: Option<String>, pod_index: usize, pod_total: usize, quartile: u8 }
    AdClicked => { id: Option<String>, pod_index: usize, pod_total: usize, url: String }
    AdError => {
        id: Option<String>, pod_index: Option<usize>, pod_total: usize, code: u16, message: String,
    }
    AnalyticsTracked => { name: String, properties: Value }
}
