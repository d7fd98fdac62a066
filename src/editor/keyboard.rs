//! Gives egui each key with the modifiers that were held at that moment.
//!
//! `bevy_egui` uses those that are held at the end of the update. On a slow machine a quick Ctrl+S
//! comes and goes within one, and would be a plain S.

use bevy::{
    input::keyboard::{Key, KeyboardFocusLost, KeyboardInput},
    prelude::*,
};
use bevy_egui::{
    EguiGlobalSettings, EguiInput, EguiPreUpdateSet,
    egui::{Event, Modifiers},
    helpers::{bevy_to_egui_key, bevy_to_egui_physical_key},
};

pub(super) fn plugin(app: &mut App) {
    let mut settings = EguiGlobalSettings::default();
    settings
        .input_system_settings
        .run_write_keyboard_input_messages_system = false;
    let forward_keys = forward_keys
        .after(EguiPreUpdateSet::ProcessInput)
        .before(EguiPreUpdateSet::BeginPass);
    app.insert_resource(settings)
        .add_systems(PreUpdate, forward_keys);
}

fn forward_keys(
    mut keys: MessageReader<KeyboardInput>,
    mut focus_losses: MessageReader<KeyboardFocusLost>,
    mut input: Single<&mut EguiInput>,
    mut held: Local<Modifiers>,
) {
    for event in keys.read() {
        let pressed = event.state.is_pressed();
        match event.logical_key {
            Key::Shift => held.shift = pressed,
            Key::Alt => held.alt = pressed,
            Key::Control => held.ctrl = pressed,
            Key::Super => held.mac_cmd = pressed && cfg!(target_os = "macos"),
            _ => {}
        }
        held.command = if cfg!(target_os = "macos") {
            held.mac_cmd
        } else {
            held.ctrl
        };

        // Windows reports AltGr as Ctrl and Alt together.
        let is_typing = pressed && (!held.command || held.alt);
        let text = event
            .text
            .as_ref()
            .filter(|it| is_typing && !it.contains(char::is_control));
        input
            .events
            .extend(text.map(|it| Event::Text(it.to_string())));
        let physical_key = bevy_to_egui_physical_key(&event.key_code);
        input.events.extend(
            bevy_to_egui_key(&event.logical_key)
                .or(physical_key)
                .map(|key| Event::Key {
                    key,
                    physical_key,
                    pressed,
                    repeat: false,
                    modifiers: *held,
                }),
        );
    }
    if focus_losses.read().count() > 0 {
        *held = Modifiers::NONE;
    }
}
