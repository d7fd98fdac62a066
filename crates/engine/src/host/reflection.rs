//! Makes the components of players and parts known to inspectors and other tools.

use bevy_app::App;

use crate::{
    input::{Inputs, KeyBindings},
    layout::{ControlsTop, Crop, Focus, Pointer, Screen},
    load::ItemMetadata,
    parts::{
        ChoiceState, CurrentFrame, Dialogs, FromFile, HostRestrictions, InteractionDisabled, Layer,
        LayerState, Navigation, OnScreen, Overlay, OverlayState, PartOf, Parts, Preferences, Rule,
        RuleState, RunningProject, SceneState, SpawnOrder, TimerState, Track, TrackedObject,
        Variable,
    },
};

pub fn register_types(app: &mut App) {
    app.register_type::<FromFile>()
        .register_type::<Layer>()
        .register_type::<LayerState>()
        .register_type::<Overlay>()
        .register_type::<OverlayState>()
        .register_type::<PartOf>()
        .register_type::<Parts>()
        .register_type::<Rule>()
        .register_type::<RuleState>()
        .register_type::<SceneState>()
        .register_type::<SpawnOrder>()
        .register_type::<TimerState>()
        .register_type::<Track>()
        .register_type::<TrackedObject>()
        .register_type::<Variable>();
    app.register_type::<ItemMetadata>()
        .register_type::<Crop>()
        .register_type::<ChoiceState>()
        .register_type::<Dialogs>()
        .register_type::<ControlsTop>()
        .register_type::<Focus>()
        .register_type::<HostRestrictions>()
        .register_type::<Inputs>()
        .register_type::<InteractionDisabled>()
        .register_type::<KeyBindings>()
        .register_type::<CurrentFrame>()
        .register_type::<OnScreen>()
        .register_type::<Pointer>()
        .register_type::<Preferences>()
        .register_type::<RunningProject>()
        .register_type::<Screen>()
        .register_type::<Navigation>();
}
