//! Actions and their arguments.

use std::{hash::Hash, str::FromStr};

use bevy::prelude::EntityCommand;
use kinomat::{
    Action, Code, DialogOptions, Fit, ParseColorError, PlaylistMode, Rgba, SoundOptions, TimeSpec,
    TrackKind, TrackingMode, TrackingOptions, Trigger, Value, ViewMode, ViewerAction,
};

use super::{CopyData, Data, ErrorData, Serde};

implements! { Action, ViewerAction: Data + EntityCommand<Out = ()> }
implements! { Action: PartialEq + Serde }
functions! { Action:
    fn name(&Action) -> &'static str;
    fn by_viewer(Action) -> ViewerAction;
}
variants! {
    Action {
        Play, Pause, TogglePlay, Seek(TimeSpec), SeekBy(f64), SeekToFraction(f64),
        SeekSilently(TimeSpec), StepForward, StepBack, SetRange(TimeSpec, TimeSpec), ClearRange,
        SetLoop(bool), SetRate(f64), SetVolume(f64), ChangeVolume(f64), Mute, Unmute, ToggleMute,
        SetAudioOffset(f64), SelectTrack(TrackKind, Option<usize>), ToggleSubtitles,
        SetQuality(Option<usize>), GoLive, SetAudioMode(bool), SetFit(Fit), SetZoom(f64),
        PanTo(f64, f64), SetViewMode(ViewMode, bool), ToggleViewMode(ViewMode), Capture,
        Load(String), Reload, Replace(String), SelectSource(usize), PlaylistNext, PlaylistPrevious,
        PlaylistJump(usize), PlaylistAdd(String, Option<usize>), PlaylistRemove(usize),
        PlaylistClear, SetPlaylistMode(PlaylistMode), SkipAd, ClickAd, Set(String, Value),
        Add(String, f64), Toggle(String), Reset(String), AddItem(String, Value),
        RemoveItem(String, Value), ClearItems(String), StartTimer(String), PauseTimer(String),
        ResetTimer(String), ShowOverlay(String), HideOverlay(String), ToggleOverlay(String),
        MoveOverlay(String, f64, f64), ResizeOverlay(String, f64, f64), ResetOverlay(String),
        ActivateLayer(String), DeactivateLayer(String), ToggleLayer(String), ShowObject(String),
        HideObject(String), ShowTracking(String, TrackingOptions), HideTracking(String),
        ShowDisplay(String, Trigger), HideDisplay, Alert(String, DialogOptions),
        Confirm(String, DialogOptions), Prompt(String, DialogOptions), ShowDialog(String),
        CloseDialog(Value), GoTo(String), NextScene, PreviousScene, Back, Choose(String),
        PlaySound(String, SoundOptions), StopSounds, OpenUrl(String), Emit(String, Value),
        Track(String, Value), Custom(String, Value), If(Code, Vec<Action>, Vec<Action>),
        Delay(f64, Vec<Action>), Script(Code),
    }
}

implements! { Fit, PlaylistMode, TrackingMode, Trigger: CopyData + Default + Serde }
implements! { TrackKind, ViewMode: CopyData + Serde }
implements! { Trigger: Hash }
variants! {
    Fit { Contain, Cover, Fill }
    PlaylistMode { Manual, Sequential, Repeat, RepeatOne, Shuffle }
    TrackKind { Video, Audio, Subtitle }
    TrackingMode { Box, Polygon, Corners, Mesh, Outline, All }
    Trigger { Hover, Click }
    ViewMode { Fullscreen, Theater, Pip }
}

implements! { DialogOptions, SoundOptions, TrackingOptions: Data + Default + PartialEq + Serde }
fields! {
    DialogOptions => {
        id: Option<String>, title: Option<String>, ok: Option<String>, cancel: Option<String>,
        variable: Option<String>,
    }
    SoundOptions => { volume: f64, repeat: bool }
    TrackingOptions => {
        mode: TrackingMode, color: Option<Rgba>, width: Option<f32>, label: bool,
        duration: Option<f64>,
    }
}

implements! { Code: Data + Default + Eq + Hash + Serde }
generic_functions! { Code: fn from(text: impl Into<String>) -> Code; }

implements! { Rgba: CopyData + Default + Serde }
implements! { Rgba: FromStr<Err = ParseColorError> + TryFrom<String, Error = ParseColorError> }
implements! { String: From<Rgba> }
implements! { ParseColorError: ErrorData }
fields! { Rgba => { 0: [u8; 4] } }
const _: fn([u8; 4]) -> Rgba = Rgba;
