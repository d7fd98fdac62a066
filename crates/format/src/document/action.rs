//! The table of actions. One row defines an action for RON, rhai and Rust.

use serde::{Deserialize, Serialize};

use super::{
    Code, DialogOptions, Fit, Map, PlaylistMode, SoundOptions, TrackKind, TrackingOptions, Trigger,
    Value, ViewMode,
    edit::schema::{Argument, Type},
    redacted,
};
use crate::time::TimeSpec;

/// How an action is named and called.
pub struct Signature {
    /// In scripts and in `action:<name>`.
    pub name: &'static str,
    /// In RON and Rust.
    pub variant: &'static str,
    pub required: usize,
    pub optional: usize,
}

macro_rules! actions {
    ($(
        $(#[doc = $doc:literal])*
        $name:ident = $variant:ident $((
            $($argument:ident: $type:ty),* $(; $($optional:ident: $optional_type:ty),*)?
        ))?
    ),* $(,)?) => {
        /// A change to a player. Keys, controls, rules, scripts and the host all use these.
        ///
        /// An action is an entity command:
        ///
        /// ```
        /// # use bevy_ecs::prelude::*;
        /// # use kinomat_format::document::Action;
        /// # #[derive(Component)]
        /// # struct VideoPlayer;
        /// fn skip_intro(mut commands: Commands, player: Single<Entity, With<VideoPlayer>>) {
        ///     commands.entity(*player).queue(Action::Seek(90.0.into()));
        /// }
        /// ```
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum Action {
            $($(#[doc = $doc])* $variant $(($($type,)* $($(#[serde(default)] $optional_type,)*)?))?,)*
        }

        impl Action {
            #[doc(hidden)]
            pub const SIGNATURES: &[Signature] = &[$(Signature {
                name: stringify!($name),
                variant: stringify!($variant),
                required: <[&str]>::len(&[$($(stringify!($argument)),*)?]),
                optional: <[&str]>::len(&[$($($(stringify!($optional)),*)?)?]),
            }),*];

            /// What each does, and the names and types of its arguments, for the editor's forms.
            pub(crate) const FORMS: &[(&str, &[(&str, &Type)])] = &[$((
                concat!($($doc),*),
                &[$(
                    $((stringify!($argument), <$type as Argument>::TYPE),)*
                    $($((stringify!($optional), <$optional_type as Argument>::TYPE),)*)?
                )?],
            )),*];

            /// The name that scripts call it by and that its `action:<name>` event bears.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => stringify!($name),)*
                }
            }

            /// Its arguments in order, with their names.
            fn named_arguments(&self) -> Vec<(String, Value)> {
                match self {
                    $(Self::$variant $(($($argument,)* $($($optional,)*)?))? => named([$(
                        $((stringify!($argument), serde_json::to_value($argument)),)*
                        $($((stringify!($optional), serde_json::to_value($optional)),)*)?
                    )?]),)*
                }
            }
        }
    };
}

fn named<const N: usize>(
    arguments: [(&str, serde_json::Result<Value>); N],
) -> Vec<(String, Value)> {
    let entries = arguments.into_iter();
    (entries.map(|(name, value)| (name.into(), value.unwrap_or_default()))).collect()
}

actions! {
    /// Plays; after the end, from the start.
    play = Play,
    /// Pauses on the frame that is on screen.
    pause = Pause,
    /// Plays if paused and pauses if playing.
    toggle_play = TogglePlay,
    /// Goes to the frame at a time.
    seek = Seek(time: TimeSpec),
    /// Goes forward by some seconds, or back if they are negative.
    seek_by = SeekBy(seconds: f64),
    /// Goes to a share of the video or of the range, from 0 to 1.
    seek_to_fraction = SeekToFraction(fraction: f64),
    /// Like [`Seek`](Self::Seek), but rules do not hear `playback:seeking` or `playback:seeked`.
    seek_silently = SeekSilently(time: TimeSpec),
    /// Pauses and shows the next frame.
    step_forward = StepForward,
    /// Pauses and shows the frame before.
    step_back = StepBack,
    /// Keeps playback of the main video between a start and an end.
    set_range = SetRange(start: TimeSpec, end: TimeSpec),
    /// Lets the whole video play again.
    clear_range = ClearRange,
    /// Starts again at the end of the video or of the range, or stops doing so.
    set_loop = SetLoop(on: bool),
    /// Sets the speed, from 0.25 to 4. The pitch is kept.
    set_rate = SetRate(rate: f64),
    /// Sets the volume, from 0 to 1.
    set_volume = SetVolume(volume: f64),
    /// Raises the volume by an amount, or lowers it.
    change_volume = ChangeVolume(amount: f64),
    /// Silences the player. The volume is remembered.
    mute = Mute,
    /// Brings the sound back.
    unmute = Unmute,
    /// Mutes or unmutes.
    toggle_mute = ToggleMute,
    /// Plays the sound some seconds later, or earlier if they are negative.
    set_audio_offset = SetAudioOffset(seconds: f64),
    /// Switches to a track, counted from 0 within its kind. Without one, turns that kind off.
    select_track = SelectTrack(kind: TrackKind; index: Option<usize>),
    /// Turns the subtitles off, or on again.
    toggle_subtitles = ToggleSubtitles,
    /// Keeps to a level of a stream, counted from 0, the lowest. Without one, the level follows
    /// the connection again.
    set_quality = SetQuality(level: Option<usize>),
    /// Goes to the edge of a live stream, and plays.
    go_live = GoLive,
    /// Plays only the sound of a video, or brings its picture back.
    set_audio_mode = SetAudioMode(on: bool),
    /// Chooses how the picture fills the player.
    set_fit = SetFit(fit: Fit),
    /// Enlarges the picture, from 1 to 32 times.
    set_zoom = SetZoom(zoom: f64),
    /// Brings a point of the enlarged picture to the middle. (0, 0) and (1, 1) are its corners.
    pan_to = PanTo(x: f64, y: f64),
    /// Enters or leaves fullscreen, theater or picture-in-picture.
    set_view_mode = SetViewMode(mode: ViewMode, on: bool),
    /// Enters one of them, or leaves it.
    toggle_view_mode = ToggleViewMode(mode: ViewMode),
    /// Copies the frame on screen into a `FrameCaptured` event.
    capture = Capture,
    /// Plays another video or scene file. Volume, mute and rate stay. Rules may not do this.
    load = Load(source: String),
    /// Reads the project anew and keeps the position and the variables; after a failure, tries
    /// again. Rules may not do this.
    reload = Reload,
    /// Like [`Reload`](Self::Reload), from another scene file.
    replace = Replace(source: String),
    /// Switches to another of the item's labelled sources, counted from 0, at the same position.
    select_source = SelectSource(index: usize),

    /// Plays the next item of the playlist.
    playlist_next = PlaylistNext,
    /// Plays the item before.
    playlist_previous = PlaylistPrevious,
    /// Plays an item, counted from 0.
    playlist_jump = PlaylistJump(index: usize),
    /// Adds an item at an index, or at the end. Rules may not do this.
    playlist_add = PlaylistAdd(source: String; index: Option<usize>),
    /// Takes an item out. Rules may not do this.
    playlist_remove = PlaylistRemove(index: usize),
    /// Takes all items out, which leaves the player empty. Rules may not do this.
    playlist_clear = PlaylistClear,
    /// Chooses what follows the end of an item.
    set_playlist_mode = SetPlaylistMode(mode: PlaylistMode),

    /// Goes on from the ad that is playing. The viewer must wait until it may be skipped.
    skip_ad = SkipAd,
    /// Opens the address that the ad leads to, as [`OpenUrl`](Self::OpenUrl) does, and tells its
    /// server.
    click_ad = ClickAd,

    /// Gives a variable a value.
    set = Set(id: String, value: Value),
    /// Adds to a number.
    add = Add(id: String, amount: f64),
    /// Turns true to false and false to true.
    toggle = Toggle(id: String),
    /// Gives a variable its first value again.
    reset = Reset(id: String),
    /// Appends to a list.
    add_item = AddItem(id: String, item: Value),
    /// Takes the first equal item out of a list.
    remove_item = RemoveItem(id: String, item: Value),
    /// Empties a list or a map.
    clear_items = ClearItems(id: String),

    /// Starts a timer, or lets it go on.
    start_timer = StartTimer(id: String),
    /// Stops a timer where it is.
    pause_timer = PauseTimer(id: String),
    /// Stops a timer and winds it back.
    reset_timer = ResetTimer(id: String),

    /// Shows an overlay, whatever its `during` and `when` say.
    show_overlay = ShowOverlay(id: String),
    /// Hides an overlay.
    hide_overlay = HideOverlay(id: String),
    /// Shows an overlay if it is hidden and hides it if it is shown.
    toggle_overlay = ToggleOverlay(id: String),
    /// Puts an overlay's top left corner at a point.
    move_overlay = MoveOverlay(id: String, x: f64, y: f64),
    /// Gives an overlay a size.
    resize_overlay = ResizeOverlay(id: String, width: f64, height: f64),
    /// Undoes what actions did to an overlay.
    reset_overlay = ResetOverlay(id: String),
    /// Switches a layer on.
    activate_layer = ActivateLayer(id: String),
    /// Switches a layer off.
    deactivate_layer = DeactivateLayer(id: String),
    /// Switches a layer on or off.
    toggle_layer = ToggleLayer(id: String),

    /// Reveals a hidden object, or all of a group.
    show_object = ShowObject(id: String),
    /// Makes an object, or all of a group, count as absent.
    hide_object = HideObject(id: String),
    /// Draws the shape of an object, of a group, or of everything (`"*"`).
    show_tracking = ShowTracking(id: String; options: TrackingOptions),
    /// Stops drawing it; `"*"` stops all.
    hide_tracking = HideTracking(id: String),
    /// Opens the pop-up of an object or an overlay.
    show_display = ShowDisplay(id: String; trigger: Trigger),
    /// Closes the open pop-ups.
    hide_display = HideDisplay,

    /// Pauses and shows a message.
    alert = Alert(text: String; options: DialogOptions),
    /// Pauses and asks a question whose answer is true or false.
    confirm = Confirm(text: String; options: DialogOptions),
    /// Pauses and asks for text.
    prompt = Prompt(text: String; options: DialogOptions),
    /// Pauses and shows one of the project's own dialogs.
    show_dialog = ShowDialog(id: String),
    /// Closes the open dialog with a result.
    close_dialog = CloseDialog(result: Value),

    /// Cuts to the start of a scene.
    go_to = GoTo(id: String),
    /// Cuts to the scene after this one in the file.
    next_scene = NextScene,
    /// Cuts to the scene before this one in the file.
    previous_scene = PreviousScene,
    /// Cuts to the scene that the viewer came from.
    back = Back,
    /// Picks an option of the choice on screen.
    choose = Choose(id: String),

    /// Plays a sound file over the video's own sound.
    play_sound = PlaySound(file: String; options: SoundOptions),
    /// Stops all sounds that [`PlaySound`](Self::PlaySound) started.
    stop_sounds = StopSounds,
    /// Opens an http, https or mailto address, in answer to a click or key, if the host allows it.
    open_url = OpenUrl(url: String),
    /// Raises `custom:<name>`.
    emit = Emit(name: String; data: Value),
    /// Raises `analytics:track`, unless the viewer asked not to be tracked.
    track = Track(name: String; properties: Value),
    /// Runs an action that the host registered with `add_player_action`.
    custom = Custom(name: String; data: Value),

    /// Runs the first list if the condition holds, and the second if not.
    if = If(condition: Code, then: Vec<Action>; otherwise: Vec<Action>),
    /// Runs a list after some seconds of real time.
    delay = Delay(seconds: f64, then: Vec<Action>),
    /// Runs rhai.
    script = Script(code: Code),

    /// Begins the film afresh: variables, timers, plugins, once-rules and marks are as at first.
    restart = Restart,
}

impl Action {
    /// As its event tells them, which may end up in a log.
    #[doc(hidden)]
    pub fn arguments(&self) -> Map {
        let mut arguments = Map::from_iter(self.named_arguments());
        for name in ["source", "file"] {
            if let Some(Value::String(place)) = arguments.get_mut(name) {
                *place = redacted(place);
            }
        }
        arguments
    }

    #[doc(hidden)]
    pub fn argument_list(&self) -> Vec<Value> {
        self.named_arguments()
            .into_iter()
            .map(|(_, value)| value)
            .collect()
    }

    #[doc(hidden)]
    pub fn signature(&self) -> &'static Signature {
        Signature::find(self.name()).expect("one table makes both")
    }

    /// The actions that this one may go on to run.
    #[doc(hidden)]
    pub fn nested(&self) -> impl Iterator<Item = &Self> {
        let lists: [&[Self]; 2] = match self {
            Self::If(_, then, otherwise) => [then, otherwise],
            Self::Delay(_, then) => [then, &[]],
            _ => [&[], &[]],
        };
        lists.into_iter().flatten()
    }

    /// Whether its text may hold `{{ }}`; code and lists of actions are left as they are.
    #[doc(hidden)]
    pub fn takes_templates(&self) -> bool {
        !matches!(self, Self::If(..) | Self::Delay(..) | Self::Script(_))
    }
}

impl Action {
    /// Whether it can be carried out while an ad is on screen in place of the content.
    #[doc(hidden)]
    pub fn goes_with_ads(&self) -> bool {
        use Action::*;

        matches!(
            self,
            Play | Pause
                | TogglePlay
                | SkipAd
                | ClickAd
                | OpenUrl(_)
                | SetVolume(_)
                | ChangeVolume(_)
                | Mute
                | Unmute
                | ToggleMute
                | SetRate(_)
                | SetAudioOffset(_)
                | SetFit(_)
                | SetViewMode(..)
                | ToggleViewMode(_)
                | Load(_)
                | PlaylistNext
                | PlaylistPrevious
                | PlaylistJump(_)
                | PlaylistAdd(..)
                | PlaylistRemove(_)
                | PlaylistClear
                | SetPlaylistMode(_)
        )
    }
}

impl Signature {
    /// Finds an action by either of its spellings.
    pub fn find(name: &str) -> Option<&'static Self> {
        (Action::SIGNATURES.iter()).find(|it| it.name == name || it.variant == name)
    }

    /// The action with these arguments.
    pub fn call(&self, mut arguments: Vec<Value>) -> serde_json::Result<Action> {
        let content = match self.required + self.optional {
            0 => return serde_json::from_value(self.variant.into()),
            1 => arguments.pop().unwrap_or_default(),
            _ => arguments.into(),
        };
        serde_json::from_value(Map::from_iter([(self.variant.into(), content)]).into())
    }
}
