//! What authors write: scene files, steps files and actions, read and checked without playing.

mod action;
mod action_options;
mod address;
mod ads;
mod check;
mod color;
mod content;
mod contents;
#[cfg(feature = "ui")]
mod draft;
#[cfg(feature = "ui")]
pub(crate) mod edit;
mod encoding;
mod location;
mod m3u;
mod marker;
mod mending;
mod mistake;
mod named_files;
mod object;
mod overlay;
mod overrides;
pub(crate) mod pack;
mod plugin;
mod project;
mod reader;
mod rule;
mod scene;
mod sourced;
#[cfg(feature = "cli")]
mod steps;
mod texts;
mod tokens;
mod widget;
mod written;

pub use action::Action;
pub(crate) use action::Signature;
pub use action_options::{
    DialogOptions, Fit, PlaylistMode, SoundOptions, TrackKind, TrackingMode, TrackingOptions,
    Trigger, ViewMode,
};
pub(crate) use address::{is_url, origin_of, percent_decoded, redacted};
pub(crate) use ads::Ads;
#[cfg(feature = "ads")]
pub(crate) use ads::Midroll;
pub(crate) use check::{Checker, Known, check};
pub use color::{ParseColorError, Rgba};
pub(crate) use content::Content;
pub(crate) use contents::{Contents, strings_in};
#[cfg(feature = "ui")]
pub(crate) use draft::Draft;
pub(crate) use encoding::decode_text;
pub(crate) use location::{Location, ReadSeek, Store, Web, io_reason};
pub(crate) use m3u::{Listed, path_of_file_url, read_m3u};
pub use marker::{Marker, MarkerShape};
pub(crate) use mistake::{Mistake, Mistakes, did_you_mean, lowercase_start, quoted, unknown};
pub(crate) use object::{DisplayOptions, Group, Key, Object, Point, TrackFile};
pub(crate) use overlay::{Blend, Layer, Overlay, Place, Side, Transition};
pub use overrides::Part;
pub(crate) use overrides::Patch;
pub(crate) use plugin::PluginSource;
pub use project::Restrictions;
pub(crate) use project::{Limits, Project, Timer, TimerClock, VideoSource};
pub(crate) use reader::{MAX_SCENE_BYTES, from_ron, parse_project, read_text};
pub(crate) use rule::{Rule, pattern_matches};
pub(crate) use scene::{
    Choice, ChoiceOption, Cut, Ending, Scene, SceneTransition, SubtitleFile, Waiting,
};
pub use sourced::Code;
pub(crate) use sourced::{Position, Sourced};
#[cfg(feature = "cli")]
pub(crate) use steps::{Button, Instant, Step, read_steps};
pub(crate) use widget::{Align, Look, Style, Widget};
pub(crate) use written::Written;

/// Free-form data: a variable's value, an object's `data`, an event's details.
pub use serde_json::Value;

pub(crate) type Map = serde_json::Map<String, Value>;
