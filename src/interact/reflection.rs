//! Makes the components of a project known to inspectors and other tools.

use bevy::prelude::*;

use super::*;
use crate::document::{Group, Layer, Object, Overlay, Timer};

pub(super) fn plugin(app: &mut App) {
    register_parts(app);
    register_player(app);
}

fn register_parts(app: &mut App) {
    use production::Definition;

    app.register_type::<production::PartOf>()
        .register_type::<Definition<Group>>()
        .register_type::<Definition<Layer>>()
        .register_type::<Definition<Object>>()
        .register_type::<Definition<Overlay>>()
        .register_type::<Definition<Timer>>()
        .register_type::<TrackedObject>()
        .register_type::<objects::Hotspot>()
        .register_type::<objects::Track>()
        .register_type::<overlays::Appearances>()
        .register_type::<overlays::LayerState>()
        .register_type::<overlays::OverlayFacts>()
        .register_type::<overlays::OverlayState>()
        .register_type::<rules::RuleDefinition>()
        .register_type::<rules::RuleState>()
        .register_type::<scenes::SceneState>()
        .register_type::<timers::TimerState>()
        .register_type::<variables::Variable>();
}

fn register_player(app: &mut App) {
    app.register_type::<Billing>()
        .register_type::<Crop>()
        .register_type::<Floor>()
        .register_type::<HostRestrictions>()
        .register_type::<Inputs>()
        .register_type::<InteractionDisabled>()
        .register_type::<KeyBindings>()
        .register_type::<ListedIn>()
        .register_type::<Preferences>()
        .register_type::<Requests>()
        .register_type::<Screen>()
        .register_type::<choices::Decision>()
        .register_type::<dialogs::Dialogs>()
        .register_type::<displays::Displays>()
        .register_type::<keyboard::Focus>()
        .register_type::<moment::Moment>()
        .register_type::<objects::OnScreen>()
        .register_type::<plugins::Instances>()
        .register_type::<pointer::Pointer>()
        .register_type::<production::Parts>()
        .register_type::<production::Running>()
        .register_type::<rest::Rest>()
        .register_type::<rules::Agenda>()
        .register_type::<scenes::Story>()
        .register_type::<screen::Insets>()
        .register_type::<screen::Typesetter>()
        .register_type::<script::Dice>()
        .register_type::<script::Memos>()
        .register_type::<script::Reported>()
        .register_type::<tracking::Tracking>();
    #[cfg(feature = "ui")]
    app.register_type::<Trace>();
    #[cfg(feature = "cli")]
    app.register_type::<Journal>()
        .register_type::<replay::Bound>();
}
