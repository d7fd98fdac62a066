//! Compiles rhai, and keeps it within limits.
//!
//! Conditions, `{{ }}` templates, scripts and plugins come in as text when a project loads. The
//! [`Library`] compiles them, reports their errors at their lines, and hands them out to be run.
//! Values cross into and out of a script as JSON [`Value`](serde_json::Value)s.
//!
//! Nothing here touches a player. The functions that do are in `runtime`, which describes them to
//! this module as a [`ScriptApi`].

mod api;
mod context;
mod error;
mod explain;
mod library;
mod lint;
mod plugin_checks;
mod random;
mod reads;
mod sandbox;
mod silent_errors;
mod template;
mod typed;
mod values;

pub(crate) use typed::{read_number, same_answer};

pub(crate) use api::{Extensions, HostFunctions, ScriptApi};
pub(crate) use context::{Callback, InstanceKey, Mode, ScriptContext};
pub(crate) use error::{RunError, ScriptResult};
pub(crate) use library::{Library, Script};
pub(crate) use random::ProjectRng;
pub(crate) use reads::{NAMES, Namespace, Pose, Reads};
pub(crate) use sandbox::{check_kept, count_capture, metered};
pub(crate) use template::Piece;
pub(crate) use values::{as_text, check_size, from_script, number_like, same, to_script, weight};
