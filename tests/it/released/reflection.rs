//! Bevy's scene files and remote protocol name a type by its path, which by default follows the
//! module that defines it. A type that moves keeps its path with `#[type_path = "..."]`.

use std::any::TypeId;

use bevy::{prelude::*, reflect::TypeRegistry};
use kinomat::{
    Clock, Feed, FeedItem, HostRestrictions, Inspector, InteractionDisabled, KeyBindings,
    KinomatPlugins, ObjectAnchor, PictureArea, Playback, PlayerControls, Playlist, Preferences,
    RestOffScreen, Status, TrackedObject, VideoPlayer, VideoSurface, VideoTexture,
};

/// What the first release put in the registry for a type.
#[derive(Clone, Copy, PartialEq)]
enum Registered {
    No,
    Type,
    Component,
    ComponentWithDefault,
}

#[track_caller]
fn check<T: TypePath>(registry: &TypeRegistry, path: &str, registered: Registered) {
    assert_eq!(T::type_path(), path);
    assert_eq!(Some(T::short_type_path()), path.rsplit("::").next());
    if registered == Registered::No {
        return;
    }
    let Some(registration) = registry.get_with_type_path(path) else {
        panic!("{path} is not registered");
    };
    assert_eq!(registration.type_id(), TypeId::of::<T>(), "{path}");
    if registered != Registered::Type {
        assert!(
            registration.contains::<ReflectComponent>(),
            "{path} does not reflect Component"
        );
    }
    if registered == Registered::ComponentWithDefault {
        assert!(
            registration.contains::<ReflectDefault>(),
            "{path} does not reflect Default"
        );
    }
}

#[test]
fn public_types_keep_their_paths_and_stay_registered() {
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KinomatPlugins));
    let registry = app.world().resource::<AppTypeRegistry>().read();

    macro_rules! check {
        ($($registered:ident { $($type:ty = $path:literal,)+ })+) => {
            $($(check::<$type>(&registry, $path, Registered::$registered);)+)+
        };
    }
    check! {
        No {
            Clock = "kinomat::playback::clock::Clock",
        }
        Type {
            Status = "kinomat::playback::state::Status",
        }
        Component {
            Feed = "kinomat::feed::Feed",
            FeedItem = "kinomat::feed::FeedItem",
            HostRestrictions = "kinomat::interact::preferences::HostRestrictions",
            InteractionDisabled = "kinomat::interact::preferences::InteractionDisabled",
            KeyBindings = "kinomat::interact::shortcuts::KeyBindings",
            ObjectAnchor = "kinomat::render::anchor::ObjectAnchor",
            TrackedObject = "kinomat::interact::objects::TrackedObject",
            VideoPlayer = "kinomat::playback::player::VideoPlayer",
            VideoSurface = "kinomat::render::surface::VideoSurface",
            VideoTexture = "kinomat::render::easel::VideoTexture",
        }
        ComponentWithDefault {
            Inspector = "kinomat::ui::inspector::Inspector",
            PictureArea = "kinomat::render::area::PictureArea",
            Playback = "kinomat::playback::state::Playback",
            PlayerControls = "kinomat::ui::settings::PlayerControls",
            Playlist = "kinomat::playback::playlist::Playlist",
            Preferences = "kinomat::interact::preferences::Preferences",
            RestOffScreen = "kinomat::render::sight::RestOffScreen",
        }
    }
}
