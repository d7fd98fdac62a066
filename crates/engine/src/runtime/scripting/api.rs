//! What scripts can see and call.

use std::any::TypeId;

use bevy_ecs::prelude::*;
use kinomat_format::{
    document::{Action, Rgba, Value},
    time::MediaTime,
};
use rhai::{Array, Dynamic, Engine, FnPtr, ImmutableString, Module};

use super::{
    fields::{PLAYER_FIELDS, PREFERENCE_FIELDS},
    widgets::register_widgets,
    world_access::{Run, note_outside_read, read_field, with_runtime},
};
use crate::{
    parts::{OnScreen, SceneState},
    runtime::{context::RuleContext, rules::Delayed},
    script::{
        Callback, HostFunctions, Mode, NAMES, Namespace, ProjectRng, RunError, ScriptApi,
        ScriptContext, ScriptResult, as_text, check_kept, count_capture, from_script, same,
        same_answer, to_script, weight,
    },
};

pub fn resolve_name(name: &str, runtime: &RuleContext, context: &ScriptContext) -> Dynamic {
    let map = |value: Option<&Value>| value.map_or_else(|| rhai::Map::new().into(), to_script);
    match name {
        "vars" => Dynamic::from(Namespace::Variables),
        "timers" => Dynamic::from(Namespace::Timers),
        "player" => Dynamic::from(Namespace::Player),
        "prefs" => Dynamic::from(Namespace::Preferences),
        "event" => map(context.event.as_deref()),
        "holder" => context
            .plugin
            .as_ref()
            .map_or(Dynamic::UNIT, |key| to_script(&runtime.holder_of(key))),
        "config" => map(context.config.as_deref()),
        _ => object_value(runtime, context.object),
    }
}

fn object_value(runtime: &RuleContext, object: Option<Entity>) -> Dynamic {
    object
        .and_then(|it| runtime.object(it))
        .map_or(Dynamic::UNIT, |it| to_script(&it.to_value()))
}

/// The API of scripts, with the functions that the host has added.
pub fn script_api(host_functions: HostFunctions) -> ScriptApi {
    ScriptApi {
        register,
        host_functions,
        player_fields: PLAYER_FIELDS.names().collect(),
        preference_fields: PREFERENCE_FIELDS.names().collect(),
    }
}

fn register(engine: &mut Engine, host_functions: &HostFunctions) {
    register_namespaces(engine);
    register_actions(engine);
    register_queries(engine);
    register_widgets(engine);
    engine.register_global_module(later_functions().into());
    for (name, function) in host_functions {
        let function = function.clone();
        register_variadic(engine, name, 0..=8, move |arguments| {
            note_outside_read();
            Ok(function(&arguments)?)
        });
    }
}

fn register_namespaces(engine: &mut Engine) {
    // Functions do not see their caller's scope. A value that this returned could not be
    // assigned to, so it is put into the function's own scope instead.
    #[expect(
        deprecated,
        reason = "rhai marks the API as volatile, not as going away"
    )]
    engine.on_var(|name, _, mut script| {
        if NAMES.contains(&name) && !script.scope().contains(name) {
            let value = with_runtime(|runtime, run| Ok(resolve_name(name, runtime, &run.context)))?;
            script.scope_mut().push_dynamic(name.to_owned(), value);
        }
        script.scope().get(name).map_or(Ok(()), count_capture)?;
        Ok(None)
    });
    engine
        .register_type_with_name::<Namespace>("map")
        .register_indexer_get(|namespace: &mut Namespace, name: ImmutableString| {
            read_field(*namespace, &name).map(|value| to_script(&value))
        })
        .register_indexer_set(
            |namespace: &mut Namespace, name: ImmutableString, value: Dynamic| {
                let value = from_script(&value);
                // rhai writes back after any method call, even `len`.
                if let Ok(value) = &value
                    && same(&read_field(*namespace, &name)?, value)
                {
                    return Ok(());
                }
                with_runtime(|runtime, run| {
                    let value = value?;
                    if *namespace != Namespace::Variables {
                        return Err(format!("`{name}` can only be changed by an action").into());
                    }
                    act(runtime, run, |runtime| {
                        runtime.spend(weight(&value))?;
                        let set = Action::Set(name.to_string(), value.clone());
                        match runtime.restriction_on(&set) {
                            Some(_) => runtime.perform(&set, &ScriptContext::default()).map(drop),
                            None => Ok(runtime.set_variable(&name, value)?),
                        }
                    })
                })
            },
        )
        .register_fn(
            "contains",
            |namespace: &mut Namespace, name: ImmutableString| {
                with_runtime(|runtime, _| Ok(look_up(runtime, *namespace, &name).is_ok()))
            },
        );
}

pub fn look_up(runtime: &RuleContext, namespace: Namespace, name: &str) -> Result<Value, String> {
    match namespace {
        Namespace::Variables => runtime.variable(name).cloned(),
        Namespace::Timers => runtime.timer_value(name).map(Into::into),
        Namespace::Player => PLAYER_FIELDS.find(name).map(|read| read(runtime)),
        Namespace::Preferences => PREFERENCE_FIELDS.find(name).map(|read| read(runtime)),
    }
}

/// The functions that were added after the first release. They are a module of their own, since
/// rhai would otherwise prefer them to a project's shared functions of the same name.
fn later_functions() -> Module {
    let mut module = Module::new();
    module.set_native_fn("restart", || {
        with_runtime(|runtime, run| {
            act(runtime, run, |runtime| {
                runtime.perform(&Action::Restart, &run.context).map(drop)
            })
        })
    });
    module.set_native_fn("record_answer", |answer: rhai::Map| {
        let answer = from_script(&answer.into())?;
        with_runtime(|runtime, run| {
            let key = run
                .context
                .plugin
                .as_ref()
                .ok_or("only a plugin can record an answer".to_owned())?;
            let answer = serde_json::from_value(answer)
                .map_err(|error| format!("`record_answer`: {error}"))?;
            act(runtime, run, |runtime| {
                Ok(runtime.record_answer(key, answer)?)
            })
        })
    });
    let text = |value: Dynamic| from_script(&value).map(|it| as_text(&it));
    module.set_native_fn("same_answer", move |given: Dynamic, wanted: Dynamic| {
        Ok(same_answer(&text(given)?, &text(wanted)?, false))
    });
    module.set_native_fn(
        "same_answer",
        move |given: Dynamic, wanted: Dynamic, is_case_sensitive: bool| {
            Ok(same_answer(
                &text(given)?,
                &text(wanted)?,
                is_case_sensitive,
            ))
        },
    );
    module.build_index();
    module
}

/// Does `work` if the running script may change things.
fn act(
    runtime: &mut RuleContext,
    run: &Run,
    work: impl FnOnce(&mut RuleContext) -> Result<(), RunError>,
) -> Result<(), RunError> {
    match run.mode {
        Mode::Act => work(runtime),
        Mode::Rehearse => Ok(()),
        Mode::Read => Err("a condition, a `{{ }}` or a view cannot change anything"
            .to_owned()
            .into()),
    }
}

/// Registers a function that takes any values, for each number of arguments.
pub fn register_variadic(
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
        .filter(|it| !["if", "script", "delay", "restart"].contains(&it.name))
    {
        let counts = signature.required..=signature.required + signature.optional;
        register_variadic(engine, signature.name, counts, move |arguments| {
            let action = signature
                .call(arguments)
                .map_err(|error| format!("`{}`: {error}", signature.name))?;
            with_runtime(|runtime, run| {
                let context = ScriptContext {
                    is_authored: false,
                    ..run.context.clone()
                };
                act(runtime, run, |runtime| {
                    runtime.perform(&action, &context).map(drop)
                })
                .map(|()| Value::Null)
            })
        });
    }
    let delay = |seconds: f64, function: FnPtr| {
        with_runtime(|runtime, run| {
            let weight = check_kept(&function)?;
            let call = Delayed::Call(Callback {
                function,
                script: run.script.clone(),
                weight,
            });
            act(runtime, run, |runtime| {
                Ok(runtime.delay(seconds, call, &run.context)?)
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
        with_runtime(|runtime, run| {
            let key = run
                .context
                .plugin
                .as_ref()
                .ok_or("only a plugin can `send`; use `emit`".to_owned())?;
            act(runtime, run, |runtime| {
                runtime.spend(weight(&data))?;
                Ok(runtime.send_from_plugin(key, &name, data)?)
            })
            .map(|()| Value::Null)
        })
    });
}

fn register_queries(engine: &mut Engine) {
    fn describe(runtime: &RuleContext, objects: impl IntoIterator<Item = Entity>) -> Array {
        let value = |object| object_value(runtime, Some(object));
        objects.into_iter().map(value).collect()
    }

    fn roll(runtime: &mut RuleContext, run: &Run) -> Result<f64, RunError> {
        if run.mode == Mode::Read {
            // How often these are evaluated is not fixed, so they must not use up the random
            // numbers.
            let seed =
                runtime.own::<ProjectRng>().state() ^ runtime.now().to_units(1, 1_000_000) as u64;
            return Ok(ProjectRng::new(seed).fraction());
        }
        Ok(runtime.own_mut::<ProjectRng>().fraction())
    }

    engine
        .register_fn("find_object", |id: &str| {
            with_runtime(|runtime, _| Ok(object_value(runtime, runtime.parts().objects.get(id))))
        })
        .register_fn("visible_objects", || {
            with_runtime(|runtime, _| Ok(describe(runtime, runtime.own::<OnScreen>().iter())))
        })
        .register_fn("visible_objects", |id: &str| {
            with_runtime(|runtime, _| {
                Ok(describe(
                    runtime,
                    runtime.parts().visible_named(id, runtime.own())?,
                ))
            })
        })
        .register_fn("is_visible", |id: &str| {
            with_runtime(|runtime, _| match runtime.parts().overlays.get(id) {
                Some(overlay) => Ok(runtime.is_overlay_shown(overlay)),
                None => Ok(!runtime.parts().visible_named(id, runtime.own())?.is_empty()),
            })
        })
        .register_fn("visits", |id: &str| {
            with_runtime(|runtime, _| {
                Ok(i64::from(
                    runtime
                        .state_of::<SceneState>(runtime.loaded.scenes.find(id)?)
                        .visits,
                ))
            })
        })
        .register_fn("random", || with_runtime(roll))
        .register_fn("random", |low: i64, high: i64| {
            let count = (high as f64 - low as f64 + 1.0).max(1.0);
            with_runtime(roll).map(|fraction| low.saturating_add((fraction * count) as i64))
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
