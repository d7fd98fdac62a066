//! What authors write: scene files, steps files and actions, read and checked without playing.

mod action;
mod action_command;
mod action_options;
mod address;
mod ads;
mod check;
mod color;
mod content;
mod contents;
mod diagnostic;
mod draft;
pub mod edit;
mod encoding;
mod error_recovery;
mod key_names;
mod location;
mod m3u;
mod marker;
mod misreadings;
mod named_files;
mod object;
mod overlay;
mod overrides;
pub mod pack;
mod plugin;
mod project;
mod reader;
mod rule;
mod scene;
mod sourced;
mod stamp;
mod steps;
mod syntax_hints;
mod texts;
mod tokens;
mod widget;
mod written;

pub use action::Action;
pub use action::Signature;
pub use action_command::{ActionSent, ViewerAction};
pub use action_options::{
    DialogOptions, Fit, PlaylistMode, SoundOptions, TrackKind, TrackingMode, TrackingOptions,
    Trigger, ViewMode,
};
pub use address::{is_url, origin_of, percent_decoded, redacted};
pub use ads::Ads;
pub use ads::Midroll;
pub use check::{Checker, Known, Unchecked, check};
pub use color::{ParseColorError, Rgba};
pub use content::Content;
pub use contents::{Contents, strings_in};
pub use diagnostic::{Diagnostic, Diagnostics, did_you_mean, lowercase_start, quoted, unknown};
pub use draft::Draft;
pub use encoding::decode_text;
pub use key_names::canonical_key;
pub use location::{Location, ReadSeek, Store, Web, io_reason};
pub use m3u::{Listed, path_of_file_url, read_m3u};
pub use marker::{Marker, MarkerShape};
pub use misreadings::find_misreadings;
pub use named_files::find_wrong_case;
pub use object::{DisplayOptions, Group, Key, Object, Point, TrackFile};
pub use overlay::{Blend, Layer, Overlay, Place, Side, Transition};
pub use overrides::Part;
pub use overrides::Patch;
pub use plugin::{Hook, PluginSource, Reference};
pub use project::Restrictions;
pub use project::{Limits, Project, Timer, TimerClock, VideoSource};
pub use reader::{MAX_SCENE_BYTES, from_ron, parse_project, read_text};
pub use rule::{Rule, pattern_matches};
pub use scene::{Choice, ChoiceOption, Cut, Ending, Scene, SceneTransition, SubtitleFile, Waiting};
pub use sourced::Code;
pub use sourced::{Position, Sourced};
pub use stamp::{FileStamps, stamp};
pub use steps::{Button, Instant, Step, read_steps};
pub use widget::{Align, Look, Style, Widget};
pub use written::Written;

/// Free-form data: a variable's value, an object's `data`, an event's details.
pub use serde_json::Value;

pub type Map = serde_json::Map<String, Value>;
