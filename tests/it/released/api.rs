//! Every public path of the first release, with its signature and its traits.
//!
//! The compiler makes these checks and nothing here runs. If a line stops compiling, so does the
//! code of a user. The macros come before the modules because that is what puts them in scope.

#![allow(dead_code, reason = "these items only have to compile")]

/// Each of the types meets the bounds.
macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

/// Each function of a type or a module coerces to a pointer with this signature.
macro_rules! functions {
    ($owner:ident: $(fn $name:ident $(<$life:lifetime>)? ($($input:ty),*) $(-> $output:ty)?;)+) => {
        $(const _: $(for<$life>)? fn($($input),*) $(-> $output)? = $owner::$name;)+
    };
}

/// Each function can be called from one with this signature. A signature with `impl Trait` in it
/// has no pointer type.
macro_rules! generic_functions {
    ($owner:ident: $(
        fn $name:ident $(<$life:lifetime>)? ($($argument:ident: $input:ty),*) -> $output:ty;
    )+) => {
        $(const _: () = {
            fn call $(<$life>)? ($($argument: $input),*) -> $output {
                $owner::$name($($argument),*)
            }
        };)+
    };
}

/// Each of the structs has these public fields.
macro_rules! fields {
    (@one $owner:ty { $($field:tt: $type:ty),+ $(,)? }) => {
        $(const _: fn($owner) -> $type = |it| it.$field;)+
    };
    ($($($owner:ty),+ => $fields:tt)+) => {
        $($(fields!(@one $owner $fields);)+)+
    };
}

/// Each of the enums has these variants, and a user can make them.
macro_rules! variants {
    (@one $owner:ident $variant:ident) => {
        const _: $owner = $owner::$variant;
    };
    (@one $owner:ident $variant:ident ($($payload:ty),+)) => {
        const _: fn($($payload),+) -> $owner = $owner::$variant;
    };
    ($($owner:ident { $($variant:ident $(($($payload:ty),+))?),+ $(,)? })+) => {
        $($(variants!(@one $owner $variant $(($($payload),+))?);)+)+
    };
}

/// Gives one name to bounds that many types share.
macro_rules! bounds {
    ($name:ident = $($bounds:tt)+) => {
        trait $name: $($bounds)+ {}
        impl<T: $($bounds)+> $name for T {}
    };
}

mod actions;
mod controls;
mod events;
mod hosting;
mod playback;
mod time;
mod vast;

use std::{convert::identity, fmt::Debug};

use bevy::{
    ecs::component::{Immutable, Mutable},
    prelude::*,
    reflect::{GetTypeRegistration, Typed},
};
use kinomat::prelude;
use serde::{Serialize, de::DeserializeOwned};

bounds! { ThreadSafe = Send + Sync + 'static }
bounds! { Data = Clone + Debug + ThreadSafe }
bounds! { CopyData = Data + Copy + Eq }
bounds! { ErrorData = Data + Eq + std::error::Error }
bounds! { Serde = Serialize + DeserializeOwned }
bounds! { Reflected = Reflect + FromReflect + Typed + TypePath + GetTypeRegistration }
bounds! { MutableComponent = Component<Mutability = Mutable> + Clone + Reflected + ThreadSafe }
bounds! { ImmutableComponent = Component<Mutability = Immutable> + Clone + Reflected + ThreadSafe }

/// Both paths name one type.
macro_rules! same_types {
    ($($one:ty = $other:ty;)+) => {
        $(const _: fn($one) -> $other = identity;)+
    };
}

same_types! {
    prelude::Action = kinomat::Action;
    prelude::Clock = kinomat::Clock;
    prelude::CustomEvent = kinomat::events::CustomEvent;
    prelude::KinomatPlugins = kinomat::KinomatPlugins;
    prelude::KinomatSystems = kinomat::KinomatSystems;
    prelude::ObjectClicked = kinomat::events::ObjectClicked;
    prelude::OverlayClicked = kinomat::events::OverlayClicked;
    prelude::Playback = kinomat::Playback;
    prelude::PlayerError = kinomat::events::PlayerError;
    prelude::PlayerEvent = kinomat::events::PlayerEvent;
    prelude::PlayerReady = kinomat::events::PlayerReady;
    prelude::Players<'static, 'static> = kinomat::Players<'static, 'static>;
    prelude::VideoPlayer = kinomat::VideoPlayer;
    kinomat::PlayerEvent = kinomat::events::PlayerEvent;
    kinomat::Value = serde_json::Value;
}

implements! { App: prelude::KinomatAppExt }

const _: fn() -> kinomat::Value = || kinomat::json!({ "list": [1, null] });
