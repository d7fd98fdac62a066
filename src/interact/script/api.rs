//! What scripts can see and call.

use std::any::TypeId;

use bevy::ecs::entity::Entity;
use rhai::{Array, Dynamic, Engine, FnPtr, ImmutableString};

use super::{
    Callback, Context, Dice, Fault, Mode,
    confine::{check_kept, confine, count_capture},
    lending::{Run, ScriptResult, note_outside_read, read_field, with_stage},
    values::{as_text, from_script, to_script, weight},
    views,
    widgets::register_widgets,
};
use crate::{
    document::{Action, Rgba, Value},
    interact::{
        host::Functions,
        objects::{OnScreen, TrackedObject},
        rules::Delayed,
        scenes::SceneState,
        stage::Stage,
        variables::same,
    },
    time::MediaTime,
};

/// The variables that every script has.
pub(super) const NAMES: [&str; 8] = [
    "vars", "timers", "player", "prefs", "event", "object", "config", "holder",
];

/// Something whose fields are looked up in the world when they are asked for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum View {
    Variables,
    Timers,
    Player,
    Preferences,
}

pub(super) fn resolve(name: &str, stage: &Stage, context: &Context) -> Dynamic {
    let map = |value: Option<&Value>| value.map_or_else(|| rhai::Map::new().into(), to_script);
    match name {
        "vars" => Dynamic::from(View::Variables),
        "timers" => Dynamic::from(View::Timers),
        "player" => Dynamic::from(View::Player),
        "prefs" => Dynamic::from(View::Preferences),
        "event" => map(context.event.as_deref()),
        "holder" => context
            .plugin
            .as_ref()
            .map_or(Dynamic::UNIT, |key| to_script(&stage.holder_of(key))),
        "config" => map(context.config.as_deref()),
        _ => context.object.map_or(Dynamic::UNIT, |it| {
            to_script(&stage.part::<TrackedObject>(it).to_value())
        }),
    }
}

pub(super) fn engine(host_functions: &Functions) -> Engine {
    let mut engine = Engine::new();
    confine(&mut engine);
    register_views(&mut engine);
    register_actions(&mut engine);
    register_queries(&mut engine);
    register_widgets(&mut engine);
    for (name, function) in host_functions {
        let function = function.clone();
        register_variadic(&mut engine, name, 0..=8, move |arguments| {
            note_outside_read();
            Ok(function(&arguments)?)
        });
    }
    engine
}

fn register_views(engine: &mut Engine) {
    // Functions do not see their caller's scope. A value that this returned could not be
    // assigned to, so it is put into the function's own scope instead.
    #[expect(
        deprecated,
        reason = "rhai marks the API as volatile, not as going away"
    )]
    engine.on_var(|name, _, mut script| {
        if NAMES.contains(&name) && !script.scope().contains(name) {
            let value = with_stage(|stage, run| Ok(resolve(name, stage, &run.context)))?;
            script.scope_mut().push_dynamic(name.to_owned(), value);
        }
        script.scope().get(name).map_or(Ok(()), count_capture)?;
        Ok(None)
    });
    engine
        .register_type_with_name::<View>("map")
        .register_indexer_get(|view: &mut View, name: ImmutableString| {
            read_field(*view, &name).map(|value| to_script(&value))
        })
        .register_indexer_set(|view: &mut View, name: ImmutableString, value: Dynamic| {
            let value = from_script(&value);
            // rhai writes back after any method call, even `len`.
            if let Ok(value) = &value
                && same(&read_field(*view, &name)?, value)
            {
                return Ok(());
            }
            with_stage(|stage, run| {
                let value = value?;
                if *view != View::Variables {
                    return Err(format!("`{name}` can only be changed by an action").into());
                }
                act(stage, run, |stage| {
                    stage.spend(weight(&value))?;
                    let set = Action::Set(name.to_string(), value.clone());
                    match stage.restriction_on(&set) {
                        Some(_) => stage.perform(&set, &Context::default()).map(drop),
                        None => Ok(stage.set_variable(&name, value)?),
                    }
                })
            })
        })
        .register_fn("contains", |view: &mut View, name: ImmutableString| {
            with_stage(|stage, _| Ok(look_up(stage, *view, &name).is_ok()))
        });
}

pub(super) fn look_up(stage: &Stage, view: View, name: &str) -> Result<Value, String> {
    match view {
        View::Variables => stage.variable(name).cloned(),
        View::Timers => stage.timer_value(name).map(Into::into),
        View::Player => views::PLAYER.find(name).map(|read| read(stage)),
        View::Preferences => views::PREFERENCES.find(name).map(|read| read(stage)),
    }
}

/// Does `work` if the running script may change things.
fn act(
    stage: &mut Stage,
    run: &Run,
    work: impl FnOnce(&mut Stage) -> Result<(), Fault>,
) -> Result<(), Fault> {
    match run.mode {
        Mode::Act => work(stage),
        Mode::Rehearse => Ok(()),
        Mode::Read => Err("a condition, a `{{ }}` or a view cannot change anything"
            .to_owned()
            .into()),
    }
}

/// Registers a function that takes any values, for each number of arguments.
pub(super) fn register_variadic(
    engine: &mut Engine,
    name: &str,
    counts: std::ops::RangeInclusive<usize>,
    function: impl Fn(Vec<Value>) -> ScriptResult<Value> + Clone + Send + Sync + 'static,
) {
    for count in counts {
        let function = function.clone();
        engine.register_raw_fn(
            name,
            vec![TypeId::of::<Dynamic>(); count],
            move |_, arguments| {
                let arguments = arguments
                    .iter()
                    .map(|it| from_script(it))
                    .collect::<Result<_, _>>()?;
                function(arguments).map(|value| to_script(&value))
            },
        );
    }
}

fn register_actions(engine: &mut Engine) {
    // rhai has its own `if`, and `script` would be `eval` by another name.
    for signature in Action::SIGNATURES
        .iter()
        .filter(|it| !["if", "script", "delay"].contains(&it.name))
    {
        let counts = signature.required..=signature.required + signature.optional;
        register_variadic(engine, signature.name, counts, move |arguments| {
            let action = signature
                .call(arguments)
                .map_err(|error| format!("`{}`: {error}", signature.name))?;
            with_stage(|stage, run| {
                let context = Context {
                    is_authored: false,
                    ..run.context.clone()
                };
                act(stage, run, |stage| {
                    stage.perform(&action, &context).map(drop)
                })
                .map(|()| Value::Null)
            })
        });
    }
    let delay = |seconds: f64, function: FnPtr| {
        with_stage(|stage, run| {
            let weight = check_kept(&function)?;
            let call = Delayed::Call(Callback {
                function,
                script: run.script.clone(),
                weight,
            });
            act(stage, run, |stage| {
                Ok(stage.delay(seconds, call, &run.context)?)
            })
        })
    };
    engine.register_fn("delay", delay);
    engine.register_fn("delay", move |seconds: i64, function: FnPtr| {
        delay(seconds as f64, function)
    });
    register_variadic(engine, "send", 1..=2, |arguments| {
        let (name, data) = (
            as_text(&arguments[0]),
            arguments.get(1).cloned().unwrap_or_default(),
        );
        with_stage(|stage, run| {
            let key = run
                .context
                .plugin
                .as_ref()
                .ok_or("only a plugin can `send`; use `emit`".to_owned())?;
            act(stage, run, |stage| {
                stage.spend(weight(&data))?;
                Ok(stage.send_from_plugin(key, &name, data)?)
            })
            .map(|()| Value::Null)
        })
    });
}

fn register_queries(engine: &mut Engine) {
    fn describe(stage: &Stage, objects: impl IntoIterator<Item = Entity>) -> Array {
        let value = |object| to_script(&stage.part::<TrackedObject>(object).to_value());
        objects.into_iter().map(value).collect()
    }

    fn roll(stage: &mut Stage, run: &Run) -> Result<f64, Fault> {
        if run.mode == Mode::Read {
            // How often these are evaluated is not fixed, so they must not use up the dice.
            let seed = stage.own::<Dice>().state() ^ stage.now().to_units(1, 1_000_000) as u64;
            return Ok(Dice::new(seed).fraction());
        }
        Ok(stage.own_mut::<Dice>().fraction())
    }

    engine
        .register_fn("find_object", |id: &str| {
            with_stage(|stage, _| {
                let object = stage.production.objects.get(id);
                Ok(object.map_or(Dynamic::UNIT, |it| {
                    to_script(&stage.part::<TrackedObject>(it).to_value())
                }))
            })
        })
        .register_fn("visible_objects", || {
            with_stage(|stage, _| Ok(describe(stage, stage.own::<OnScreen>().iter())))
        })
        .register_fn("visible_objects", |id: &str| {
            with_stage(|stage, _| Ok(describe(stage, stage.visible_named(id)?)))
        })
        .register_fn("is_visible", |id: &str| {
            with_stage(|stage, _| match stage.production.overlays.get(id) {
                Some(_) => Ok(stage.is_overlay_shown(id)?),
                None => Ok(!stage.visible_named(id)?.is_empty()),
            })
        })
        .register_fn("visits", |id: &str| {
            with_stage(|stage, _| {
                Ok(i64::from(
                    stage
                        .part::<SceneState>(stage.production.scenes.find(id)?)
                        .visits,
                ))
            })
        })
        .register_fn("random", || with_stage(roll))
        .register_fn("random", |low: i64, high: i64| {
            let count = (high as f64 - low as f64 + 1.0).max(1.0);
            with_stage(roll).map(|fraction| low.saturating_add((fraction * count) as i64))
        });
    register_variadic(engine, "price_text", 2..=2, |arguments| {
        let price = arguments[0]
            .as_f64()
            .ok_or("`price_text` takes a number and a currency")?;
        let (currency, places) = (
            as_text(&arguments[1]),
            if price.fract() == 0.0 { 0 } else { 2 },
        );
        Ok(format!("{currency}{price:.places$}").into())
    });
    register_variadic(engine, "with_alpha", 2..=2, |arguments| {
        let alpha = arguments[1]
            .as_f64()
            .ok_or("`with_alpha` takes a colour and a number from 0 to 1")?;
        let color = Rgba::try_from(as_text(&arguments[0])).map_err(|it| it.to_string())?;
        Ok(String::from(color.faded(alpha as f32)).into())
    });
    register_variadic(engine, "as_text", 1..=1, |arguments| {
        Ok(as_text(&arguments[0]).into())
    });
    register_variadic(engine, "clock_text", 1..=1, |arguments| {
        let seconds = arguments[0].as_f64().ok_or("`clock_text` takes seconds")?;
        Ok(MediaTime::from_secs_f64(seconds).to_string().into())
    });
    register_variadic(engine, "fixed", 2..=2, |arguments| {
        match (arguments[0].as_f64(), arguments[1].as_u64()) {
            (Some(number), Some(places @ 0..=12)) => {
                Ok(format!("{number:.*}", places as usize).into())
            }
            _ => Err("`fixed` takes a number and up to 12 decimal places".into()),
        }
    });
}
