//! Keeps a stranger's script from reading files, running text as code, or stopping the host.

use std::{cell::RefCell, collections::HashSet, time::Duration};

use bevy_platform::time::Instant;
use rhai::{
    Array, Blob, Dynamic, Engine, EvalAltResult, FnPtr, ImmutableString, Position,
    module_resolvers::DummyModuleResolver,
};

use super::{
    error::{RunError, ScriptResult},
    values::{MAX_ITEMS, MAX_NESTING, MAX_STRING_BYTES, to_script},
};

pub const MAX_OPERATIONS: u64 = 1_000_000;
/// A few operations on large values can take as long as millions of small ones.
pub const LONGEST_RUN: Duration = Duration::from_secs(2);
/// Closures that hold each other are dropped by recursion, so a long chain overflows the stack.
const MAX_CAPTURES: usize = 1000;

/// What the script that runs on this thread has used.
struct Meter {
    started: Instant,
    operations: u64,
    /// The addresses of the variables that closures hold.
    captures: HashSet<usize>,
}

thread_local! {
    static METER: RefCell<Option<Meter>> = const { RefCell::new(None) };
}

/// Runs a script and counts its operations. One that it sets off in turn counts as part of it.
pub fn metered<T>(run: impl FnOnce() -> T) -> (T, u64) {
    if METER.with_borrow(Option::is_some) {
        return (run(), 0);
    }
    METER.set(Some(Meter {
        started: Instant::now(),
        operations: 0,
        captures: HashSet::new(),
    }));
    let result = run();
    (result, METER.take().map_or(0, |meter| meter.operations))
}

fn is_overdue() -> bool {
    METER.with_borrow_mut(|meter| {
        meter.as_mut().is_some_and(|meter| {
            meter.operations += 1;
            meter.operations % 16 == 0 && meter.started.elapsed() > LONGEST_RUN
        })
    })
}

/// Counts a variable that is being read, if a closure holds it.
pub fn count_capture(variable: &Dynamic) -> ScriptResult<()> {
    if !variable.is_shared() || variable.is_locked() {
        return Ok(());
    }
    let address = variable
        .read_lock::<Dynamic>()
        .map(|held| std::ptr::from_ref::<Dynamic>(&held).addr());
    let count = METER.with_borrow_mut(|meter| {
        let captures = &mut meter.as_mut()?.captures;
        captures.extend(address);
        Some(captures.len())
    });
    if count > Some(MAX_CAPTURES) {
        let message = format!("closures hold more than the limit of {MAX_CAPTURES} variables");
        let error = Dynamic::from(RunError::runaway(message));
        return Err(EvalAltResult::ErrorTerminated(error, Position::NONE).into());
    }
    Ok(())
}

/// A closure that outlives its run could otherwise grow a little with each one. Gives the
/// [`weight`](super::weight) of what it holds.
pub fn check_kept(closure: &FnPtr) -> Result<u64, RunError> {
    fn fits(value: &Dynamic, depth: usize, room: &mut usize, bytes: &mut usize) -> bool {
        if depth > MAX_NESTING || *room == 0 {
            return false;
        }
        *room -= 1;
        if value.is_locked() {
            return true;
        }
        *bytes += value
            .read_lock::<ImmutableString>()
            .map_or(0, |it| it.len());
        *bytes += value.read_lock::<Blob>().map_or(0, |it| it.len());
        let within = |item: &Dynamic| fits(item, depth + 1, room, bytes);
        if let Some(items) = value.read_lock::<Array>() {
            items.iter().all(within)
        } else if let Some(fields) = value.read_lock::<rhai::Map>() {
            fields.values().all(within)
        } else if let Some(closure) = value.read_lock::<FnPtr>() {
            closure.iter_curry().all(within)
        } else {
            true
        }
    }

    let (mut room, mut bytes) = (MAX_ITEMS, 0);
    match (closure.iter_curry()).all(|it| fits(it, 0, &mut room, &mut bytes)) {
        true => Ok((4 * (MAX_ITEMS - room) + bytes / 2) as u64),
        false => Err(RunError::runaway(format!(
            "the closure holds more than {MAX_ITEMS} items, or values nested more than \
             {MAX_NESTING} deep"
        ))),
    }
}

pub fn confine(engine: &mut Engine) {
    engine
        .set_max_operations(MAX_OPERATIONS)
        .set_max_string_size(MAX_STRING_BYTES)
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_call_levels(32)
        .set_max_expr_depths(64, 64)
        .set_module_resolver(DummyModuleResolver)
        .disable_symbol("eval")
        .disable_symbol("import")
        // What is curried counts against no limit.
        .disable_symbol("curry")
        .on_progress(|_| is_overdue().then_some(Dynamic::UNIT))
        .on_print(|text| tracing::info!("{text}"))
        .on_debug(|text, _, _| tracing::info!("{text}"));
    // `sleep` would freeze the host, and `timestamp` would make two runs differ.
    let refuse =
        |name: &str| -> ScriptResult<()> { Err(format!("`{name}` is not available").into()) };
    engine
        .register_fn("sleep", move |_: i64| refuse("sleep"))
        .register_fn("sleep", move |_: f64| refuse("sleep"))
        .register_fn("timestamp", move || refuse("timestamp"));
    // rhai's own versions evaluate JSON as code, pad for ever with "", and check sizes too late.
    engine
        .register_fn("parse_json", parse_json)
        .register_fn("pad", pad)
        .register_fn("replace", replace)
        .register_fn(
            "replace",
            |text: &mut ImmutableString, old: char, new: &str| replace(text, &old.to_string(), new),
        );
}

fn parse_json(text: &str) -> ScriptResult<Dynamic> {
    let value = serde_json::from_str(text).map_err(|error| format!("that is not JSON: {error}"))?;
    Ok(to_script(&value))
}

fn check_length(bytes: usize) -> ScriptResult<()> {
    if bytes > MAX_STRING_BYTES {
        return Err(EvalAltResult::ErrorDataTooLarge("string".into(), Position::NONE).into());
    }
    Ok(())
}

fn pad(text: &mut ImmutableString, length: i64, padding: &str) -> ScriptResult<()> {
    let length = usize::try_from(length).unwrap_or(0);
    check_length(length)?;
    let missing = length.saturating_sub(text.chars().count());
    *text += padding.chars().cycle().take(missing).collect::<String>();
    Ok(())
}

fn replace(text: &mut ImmutableString, old: &str, new: &str) -> ScriptResult<()> {
    check_length(text.matches(old).count().saturating_mul(new.len()))?;
    *text = text.replace(old, new).into();
    Ok(())
}
