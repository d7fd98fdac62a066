//! Objects, overlays, rules, scripts and plugins, through the command.

mod actions;
mod bundled;
mod dialogs;
mod displays;
mod docs;
mod drawing;
mod examples;
mod keyboard;
mod limits;
mod loading;
mod nodes;
mod objects;
mod overlays;
mod plugins;
mod quiz;
mod restrictions;
mod rules;
mod scripts;
mod trust;
mod variables;

use std::{fs, sync::LazyLock};

use serde_json::Value;

use crate::support::{Clip, Folder, Ran};

/// A folder with a `scene.ron` of these fields, on [`Clip::PLAIN`].
fn project(fields: &str) -> Folder {
    static CLIP: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let folder = Folder::new();
        Clip::PLAIN.write(&folder, "clip.mp4");
        fs::read(folder.path("clip.mp4")).unwrap()
    });

    let folder = Folder::new();
    folder.write("clip.mp4", &*CLIP);
    folder.scene(fields);
    folder
}

/// The field of a project that holds these overlays.
fn layer(overlays: &str) -> String {
    format!(r#"layers: [(id: "layer", overlays: [{overlays}])],"#)
}

/// Runs steps that must pass without an error event.
#[track_caller]
fn play(fields: &str, steps: &str) -> Ran {
    flawless(project(fields).run(steps))
}

#[track_caller]
fn flawless(ran: Ran) -> Ran {
    let is_error = |event: &Value| event["event"].as_str().unwrap().ends_with(":error");
    let errors: Vec<_> = ran.events("").into_iter().filter(is_error).collect();
    assert!(errors.is_empty(), "{errors:#?}");
    ran
}

/// One field of the data of the events whose names begin with `prefix`, as a list.
fn field(ran: &Ran, prefix: &str, name: &str) -> Value {
    let events = ran.events(prefix).into_iter();
    events.map(|event| event["data"][name].clone()).collect()
}

/// Asserts that there is one such event for each message, and that it holds all the words.
#[track_caller]
fn assert_messages(ran: &Ran, event: &str, expected: &[&[&str]]) {
    let messages = field(ran, event, "message");
    let messages = messages.as_array().unwrap();
    assert_eq!(messages.len(), expected.len(), "{messages:#?}");
    for (message, words) in messages.iter().zip(expected) {
        for word in *words {
            assert!(
                message.as_str().unwrap().contains(word),
                "`{word}` is not in {message}"
            );
        }
    }
}
