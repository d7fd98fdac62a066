//! A vertical stack of clips or projects, of which one is on screen.
//!
//! A feed is a [`Playlist`] whose items are not played by one player in turn. The current item and
//! its neighbours each have a player of their own, as a child of the feed's node.

#[cfg(feature = "ads")]
mod cards;
mod gestures;
mod items;
mod navigation;
mod stack;

use bevy::{
    picking::{hover::HoverMap, pointer::PointerInput},
    prelude::*,
    window::RequestRedraw,
};
use kinomat_engine::{
    input::HandleInput,
    playback::{Inbox, KinomatSystems, Playlist, VideoPlayer},
};
use kinomat_format::document::PlaylistMode;

use self::{gestures::Gestures, stack::Stack};

pub(crate) use self::navigation::FeedNavigation;

/// Shows one item of many in its [`Node`]. A swipe, the wheel or a key slides to the next.
///
/// Send it [`Action`](crate::Action)s: the `Playlist…` ones move and edit it, and all others go to
/// the item on screen. Read it from its [`Playlist`], and hear it through the `playlist:*` events.
///
/// ```
/// # use bevy::prelude::*;
/// # use kinomat::{Feed, FeedItem};
/// fn spawn_feed(mut commands: Commands) {
///     commands.spawn((
///         Feed::new(["surf.mp4", "quiz.ron", "cats.webm"]),
///         Node { width: px(405), height: px(720), ..default() },
///     ));
/// }
///
/// // An observer that gives each item an overlay of the host's own.
/// fn number_item(added: On<Add, FeedItem>, items: Query<&FeedItem>, mut commands: Commands) -> Result {
///     let number = items.get(added.entity)?.index() + 1;
///     commands.entity(added.entity).with_child(Text::new(number.to_string()));
///     Ok(())
/// }
/// ```
#[derive(Component, Clone, Debug, Reflect)]
#[reflect(opaque, Component, Debug)]
#[component(immutable)]
#[require(Node, Playlist, Inbox, FeedNavigation, Stack, Gestures)]
pub struct Feed {
    list: VideoPlayer,
    start: Option<usize>,
    /// After how many items, and from which tags.
    #[cfg(feature = "ads")]
    ads: (usize, std::sync::Arc<[String]>),
}

impl Feed {
    /// A feed of sources, or of [`VideoPlayer`]s with settings of their own. None is looked at
    /// before it is next to the one on screen.
    pub fn new(items: impl IntoIterator<Item: Into<VideoPlayer>>) -> Self {
        Self::of(VideoPlayer::playlist(items).with_playlist_mode(PlaylistMode::Manual))
    }

    /// From a [playlist](VideoPlayer::playlist).
    pub(crate) fn of(list: VideoPlayer) -> Self {
        Self {
            list,
            start: None,
            #[cfg(feature = "ads")]
            ads: default(),
        }
    }

    /// Sets what follows the end of an item. With `Manual`, the default, it plays again.
    #[must_use]
    pub fn with_playlist_mode(mut self, mode: PlaylistMode) -> Self {
        self.list.mode = mode;
        self
    }

    /// Begins with this item, or with the last if there are not so many.
    #[must_use]
    pub fn starting_at(self, index: usize) -> Self {
        Self {
            start: Some(index),
            ..self
        }
    }
}

/// On each [`VideoPlayer`] that a [`Feed`] has open, which is a child of that feed.
///
/// Observe its being added to give the player children, [`Preferences`](crate::Preferences) or
/// anything else. They go with it, when it is no longer next to the item on screen.
#[derive(Component, Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Component, Debug)]
pub struct FeedItem {
    index: usize,
    is_current: bool,
}

impl FeedItem {
    /// Its place in the feed's [`Playlist`].
    pub fn index(&self) -> usize {
        self.index
    }

    /// Whether it is the one that plays.
    pub fn is_current(&self) -> bool {
        self.is_current
    }
}

/// Runs each [`Feed`]. Without a window, only actions move it.
#[derive(Default)]
#[non_exhaustive]
pub struct FeedPlugin;

impl Plugin for FeedPlugin {
    fn build(&self, app: &mut App) {
        let has_pointers =
            resource_exists::<HoverMap>.and_then(resource_exists::<Messages<PointerInput>>);
        #[cfg(feature = "ads")]
        app.register_required_components::<Feed, cards::Cards>()
            .register_type::<cards::Cards>();
        app.register_type::<Feed>()
            .register_type::<FeedItem>()
            .register_type::<FeedNavigation>()
            .register_type::<Gestures>()
            .register_type::<Stack>()
            .register_type::<items::PlaysOnWaking>()
            .add_message::<RequestRedraw>()
            .add_observer(navigation::begin)
            .add_observer(stack::clear)
            .add_systems(
                Update,
                (
                    (gestures::read.run_if(has_pointers))
                        .in_set(KinomatSystems::Input)
                        .before(HandleInput),
                    // The viewer's input has been answered, and the new item's rules can still run.
                    (follow.run_if(any_with_component::<Feed>))
                        .after(KinomatSystems::Advance)
                        .before(KinomatSystems::Timeline),
                ),
            );
    }
}

fn follow(world: &mut World, feeds: &mut QueryState<Entity, With<Feed>>) {
    for feed in Vec::from_iter(feeds.iter(world)) {
        navigation::follow(world, feed);
        #[cfg(feature = "ads")]
        cards::prepare(world, feed);
        stack::arrange(world, feed);
    }
}
