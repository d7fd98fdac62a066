//! The egui controls and the inspector.

use std::{
    collections::BTreeMap, fmt::Debug, hash::Hash, io, path::PathBuf, sync::Arc, time::Duration,
};

use bevy::prelude::Struct;
use kinomat::{
    Action, Control, FileStorage, HostControl, Inspector, KeyBindings, Language, Marker,
    MarkerShape, Placement, Playback, PlayerControls, Rgba, Slot, SlotUi, Storage, Theme,
    TimeFormat, TimeSpec, bevy_egui::egui,
};

use super::{CopyData, Data, MutableComponent, Serde, ThreadSafe};

implements! { PlayerControls: MutableComponent + Default }
fields! {
    PlayerControls => {
        hidden: Vec<Control>, keys: KeyBindings, speeds: Vec<f64>, seek_step: f64,
        hide_delay: Duration, theme: Theme, language: Option<Language>,
        strings: BTreeMap<String, String>, time_format: TimeFormat, beats_per_minute: f64,
        beats_per_bar: u32, markers: Vec<Marker>, extras: Vec<HostControl>, slots: Vec<Slot>,
        storage: Option<Arc<dyn Storage>>, capture_folder: Option<PathBuf>, owns_window: bool,
    }
}
functions! { PlayerControls:
    fn for_window() -> PlayerControls;
}
generic_functions! { PlayerControls:
    fn without(
        controls: PlayerControls, chosen: impl IntoIterator<Item = Control>
    ) -> PlayerControls;
    fn with_only(
        controls: PlayerControls, chosen: impl IntoIterator<Item = Control>
    ) -> PlayerControls;
}

implements! { Inspector: MutableComponent + Struct + Debug + Default }

implements! { Control: CopyData + Hash }
implements! { Placement: CopyData }
implements! { TimeFormat: CopyData + Default }
implements! { Language: CopyData + Default + Serde }
variants! {
    Control {
        Play, Previous, Next, SkipBack, SkipForward, Volume, Time, Live, SeekBar, Previews, Title,
        Subtitles, Speed, Loop, Tracks, Sources, Quality, AudioMode, Playlist, Zoom, Capture, Pip,
        Theater, Fullscreen, Language, Help, Inspector, Status, Poster, Spinner, Errors, Welcome,
        Waveform, ContextMenu, ClickToPlay,
    }
    Placement { Bar, Menu, Welcome }
    TimeFormat {
        Elapsed, Remaining, Timecode, DropFrameTimecode, Frames, SecondsAndFrames, FeetAndFrames,
        BarsAndBeats,
    }
    Language { English, Japanese }
}
generic_functions! { Language:
    fn strings(language: Language) -> impl Iterator<Item = (&'static str, &'static str)>;
}

implements! { Theme: Data + Default + PartialEq }
fields! {
    Theme => { accent: Rgba, text: Rgba, panel: Rgba, shade: Rgba, radius: f32, size: f32 }
}

implements! { Marker: Data + PartialEq + Serde }
fields! {
    Marker => { at: TimeSpec, label: String, shape: MarkerShape, color: Option<Rgba>, snap: bool }
}
functions! { Marker:
    fn with_shape(Marker, MarkerShape) -> Marker;
    fn with_color(Marker, Rgba) -> Marker;
    fn snapping(Marker) -> Marker;
}
generic_functions! { Marker:
    fn new(at: impl Into<TimeSpec>) -> Marker;
    fn with_label(marker: Marker, label: impl Into<String>) -> Marker;
}

implements! { MarkerShape: Data + Default + Eq + Serde }
variants! { MarkerShape { Dot, Line, Square, Image(String) } }

implements! { HostControl: Data }
fields! {
    HostControl => { placement: Placement, label: String, icon: Option<char>, action: Action }
}
functions! { HostControl:
    fn with_icon(HostControl, char) -> HostControl;
}
generic_functions! { HostControl:
    fn new(placement: Placement, label: impl Into<String>, action: Action) -> HostControl;
}

implements! { Slot: Clone + ThreadSafe }
generic_functions! { Slot:
    fn new(placement: Placement, show: impl Fn(&mut SlotUi) + Send + Sync + 'static) -> Slot;
}

implements! { SlotUi<'static>: ThreadSafe }
fields! { SlotUi<'_> => { ui: &mut egui::Ui, playback: &Playback } }
functions! { SlotUi: fn send(&mut SlotUi<'static>, Action); }

implements! { FileStorage: Storage + Data + Default }
generic_functions! { FileStorage:
    fn new(path: impl Into<PathBuf>) -> FileStorage;
}

implements! { Arc<dyn Storage>: ThreadSafe }

/// A host implements the trait, so it may gain no supertrait and no method without a default.
struct HostStorage;

impl Storage for HostStorage {
    fn load(&self) -> io::Result<Option<String>> {
        Ok(None)
    }

    fn store(&self, _: &str) -> io::Result<()> {
        Ok(())
    }
}
