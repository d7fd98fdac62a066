//! What a host adds to its app, puts on a player and reads from a project.

use std::{fmt::Debug, hash::Hash};

use bevy::{
    ecs::system::{ReadOnlySystemParam, SystemParam},
    prelude::*,
};
use kinomat::{
    Action, AdsPlugin, ControlsPlugin, Feed, FeedItem, FeedPlugin, HostRestrictions,
    InteractPlugin, InteractionDisabled, KeyBindings, KinomatAppExt, KinomatPlugins,
    KinomatSystems, ObjectAnchor, OverlayPlacement, ParseKeyError, PictureArea, PlaybackPlugin,
    Players, PlaylistMode, Preferences, PresentPlugin, RestOffScreen, Restrictions, Save,
    SaveError, Shortcut, TrackedObject, Value, VideoPlayer, VideoSurface, VideoTexture,
};

use super::{Data, ErrorData, ImmutableComponent, MutableComponent, Serde, ThreadSafe};

implements! { KinomatPlugins: PluginGroup + ThreadSafe }
implements! {
    AdsPlugin, ControlsPlugin, FeedPlugin, InteractPlugin, PlaybackPlugin, PresentPlugin:
    Plugin + Default
}
const _: KinomatPlugins = KinomatPlugins;

implements! { KinomatSystems: SystemSet + Data + Eq + Hash }
variants! { KinomatSystems { Input, Advance, Timeline, React, Present } }

implements! { App: KinomatAppExt }

fn add_player_action<M>(
    app: &mut App,
    name: impl Into<String>,
    system: impl IntoSystem<In<(Entity, Value)>, (), M> + 'static,
) -> &mut App {
    KinomatAppExt::add_player_action::<M>(app, name, system)
}

generic_functions! { KinomatAppExt:
    fn add_script_function(
        app: &mut App,
        name: impl Into<String>,
        function: impl Fn(&[Value]) -> Result<Value, String> + Send + Sync + 'static
    ) -> &mut App;
}

implements! { Players<'static, 'static>: SystemParam + ReadOnlySystemParam + ThreadSafe }
functions! { Players:
    fn variable<'a>(&'a Players<'static, 'static>, Entity, &str) -> Option<&'a Value>;
    fn timer(&Players<'static, 'static>, Entity, &str) -> Option<f64>;
    fn scene<'a>(&'a Players<'static, 'static>, Entity) -> Option<&'a str>;
    fn object<'a>(&'a Players<'static, 'static>, Entity, &str) -> Option<&'a TrackedObject>;
    fn save(&Players<'static, 'static>, Entity) -> Option<Save>;
}
generic_functions! { Players:
    fn visible_objects<'a>(
        players: &'a Players, player: Entity
    ) -> impl Iterator<Item = &'a TrackedObject>;
    fn overlays<'a>(
        players: &'a Players, player: Entity
    ) -> impl Iterator<Item = &'a OverlayPlacement>;
}

implements! { OverlayPlacement: Data + PartialEq }
fields! { OverlayPlacement => { id: String, object: Option<String>, rect: Rect } }

implements! { TrackedObject: MutableComponent + Struct + Debug }
functions! { TrackedObject:
    fn id(&TrackedObject) -> &str;
    fn label(&TrackedObject) -> &str;
    fn groups(&TrackedObject) -> &[String];
    fn data(&TrackedObject) -> &Value;
    fn confidence(&TrackedObject) -> f32;
    fn rect(&TrackedObject) -> Option<Rect>;
    fn contains(&TrackedObject, Vec2) -> bool;
}

implements! { Save: Data + PartialEq + Serde + TryFrom<Value, Error = SaveError> }
implements! { Value: From<Save> }
functions! { Save: fn to_json(&Save) -> String; }
generic_functions! { Save: fn from_json(json: impl AsRef<[u8]>) -> Result<Save, SaveError>; }

implements! { SaveError: ErrorData }
variants! { SaveError { Newer(u64), Corrupt(String) } }

implements! { Preferences: MutableComponent + Struct + Debug + Default + PartialEq + Serde }
implements! { Restrictions: Data + Default + PartialEq + Serde }
implements! { HostRestrictions: MutableComponent + TupleStruct + Debug + Default }
fields! {
    Preferences => {
        do_not_track: bool, do_not_share_identity: bool, limit_storage: bool, reduced_motion: bool,
        high_contrast: bool, identity: Option<String>, restrictions: Restrictions,
    }
    Restrictions => { blocked: Vec<String>, no_skipping_ahead: bool }
    HostRestrictions => { 0: Restrictions }
}
const _: fn(Restrictions) -> HostRestrictions = HostRestrictions;
functions! { Restrictions: fn without_skipping_ahead(Restrictions) -> Restrictions; }
generic_functions! { Restrictions:
    fn blocking(restrictions: Restrictions, action: impl Into<String>) -> Restrictions;
}

implements! { InteractionDisabled, RestOffScreen: MutableComponent + Struct + Copy + Debug + Default }
const _: (InteractionDisabled, RestOffScreen) = (InteractionDisabled, RestOffScreen);

implements! { KeyBindings: MutableComponent + Struct + Debug + Default + PartialEq }
functions! { KeyBindings:
    fn none() -> KeyBindings;
    fn for_feed(KeyBindings) -> KeyBindings;
    fn unbind(&mut KeyBindings, &str) -> Result<(), ParseKeyError>;
}
generic_functions! { KeyBindings:
    fn bind(
        keys: &mut KeyBindings, key: &str, shortcut: impl Into<Shortcut>
    ) -> Result<(), ParseKeyError>;
    fn iter(keys: &KeyBindings) -> impl Iterator<Item = (&str, &Shortcut)>;
}

implements! { ParseKeyError: ErrorData }
implements! { Shortcut: Data + PartialEq + From<Action> }
variants! {
    Shortcut {
        Action(Action), Skip(f64), Faster, Slower, Zoom(f64), Dismiss, Help, Inspector, Quit,
    }
}

implements! { Feed: ImmutableComponent + Debug }
functions! { Feed:
    fn with_playlist_mode(Feed, PlaylistMode) -> Feed;
    fn starting_at(Feed, usize) -> Feed;
}
generic_functions! { Feed:
    fn new(items: impl IntoIterator<Item: Into<VideoPlayer>>) -> Feed;
    fn with_ads(feed: Feed, every: usize, tags: impl IntoIterator<Item: Into<String>>) -> Feed;
}

implements! { FeedItem: MutableComponent + Struct + Debug + Eq }
functions! { FeedItem:
    fn index(&FeedItem) -> usize;
    fn is_current(&FeedItem) -> bool;
}

implements! { ObjectAnchor: MutableComponent + Struct + Debug }
fields! { ObjectAnchor => { id: String } }
generic_functions! { ObjectAnchor: fn new(id: impl Into<String>) -> ObjectAnchor; }

implements! { PictureArea: MutableComponent + Struct + Debug + Default + PartialEq }
functions! { PictureArea:
    fn to_screen(&PictureArea, Vec2) -> Vec2;
    fn to_picture(&PictureArea, Vec2) -> Option<Vec2>;
    fn screen_rect(&PictureArea) -> Rect;
    fn picture_rect(&PictureArea) -> Rect;
}

implements! { VideoSurface: MutableComponent + Struct + Copy + Debug }
fields! { VideoSurface => { player: Entity } }
functions! { VideoSurface: fn of(Entity) -> VideoSurface; }

implements! { VideoTexture: ImmutableComponent + Struct + Debug }
functions! { VideoTexture:
    fn new(&mut Assets<Image>, UVec2) -> VideoTexture;
    fn image(&VideoTexture) -> Handle<Image>;
}
