//! `kinomat play --feed`

use bevy::prelude::*;
use kinomat_engine::playback::Source;

use super::{Outcome, bad_input, session::Session};
use crate::{
    Control, Feed, FeedItem, Inspector, KeyBindings, Playback, PlayerControls, PlayerEvent,
    PlaylistMode, Preferences, VideoPlayer, feed::FeedNavigation,
};

#[derive(clap::Args, Default)]
pub(super) struct AdOptions {
    /// Show the ad of this VAST URL or file between the feed's items; several take turns
    #[arg(long, value_name = "URL", requires = "feed", help_heading = "Ads")]
    feed_ad: Vec<String>,
    /// After how many items an ad comes [default: 5]
    #[arg(long, value_name = "N", requires = "feed_ad", help_heading = "Ads")]
    feed_ad_every: Option<std::num::NonZeroUsize>,
}

/// The feed in the window, and what its current item is given.
#[derive(Resource)]
struct Showing {
    feed: Entity,
    controls: PlayerControls,
    has_inspector: bool,
    exits_at_end: bool,
    has_played: bool,
    /// Shown and dropped, by all items so far.
    frames: (u64, u64),
}

/// Puts a feed in place of the session's player, which has been given a playlist.
pub(super) fn take_over(
    app: &mut App,
    session: &Session,
    mode: Option<PlaylistMode>,
    ads: AdOptions,
    exits_at_end: bool,
) -> Outcome {
    let world = app.world_mut();
    let mut player = world.entity_mut(session.player);
    let has_inspector = player.contains::<Inspector>();
    let (list, node, preferences, controls) = player
        .get_components::<(&VideoPlayer, &Node, &Preferences, &PlayerControls)>()
        .map(|it| (it.0.clone(), it.1.clone(), it.2.clone(), it.3.clone()))
        .expect("`play` has given it these");
    let unattended = exits_at_end.then_some(PlaylistMode::Sequential);
    let mode = mode.or(unattended).unwrap_or(PlaylistMode::Manual);
    let every = ads.feed_ad_every.map_or(5, Into::into);
    let feed = feed_of(list)?
        .with_playlist_mode(mode)
        .with_ads(every, ads.feed_ad);

    // The session asks how its player stands before the feed has opened one.
    player.clear().insert(Playback::default());
    world.resource_mut::<Messages<PlayerEvent>>().clear();
    let feed = world.spawn((feed, node)).id();
    world.add_observer(move |added: On<Add, FeedItem>, mut commands: Commands| {
        commands.entity(added.entity).insert(preferences.clone());
    });
    // These keep something of the window, which would be lost with their item.
    let mut controls = controls.without([Control::Pip, Control::Theater, Control::Welcome]);
    (controls.keys, controls.storage) = (keys()?, None);
    world.insert_resource(Showing {
        feed,
        controls,
        has_inspector,
        exits_at_end,
        has_played: false,
        frames: (0, 0),
    });
    Ok(())
}

fn feed_of(mut list: VideoPlayer) -> Outcome<Feed> {
    let items = match &list.source {
        Source::List(items) if !items.is_empty() => items,
        _ => return Err(bad_input("the feed has no items")),
    };
    let item = |(index, item): (usize, &VideoPlayer)| {
        let mut item = item.within(&list);
        (item.paused, item.muted, item.rate) = (list.paused && index == 0, list.muted, list.rate);
        item
    };
    list.source = Source::List(items.iter().enumerate().map(item).collect());
    Ok(Feed::of(list))
}

fn keys() -> Outcome<KeyBindings> {
    let mut keys = KeyBindings::default().for_feed();
    for key in ["P", "T"] {
        keys.unbind(key).map_err(bad_input)?;
    }
    Ok(keys)
}

/// Has the session and the controls follow the current item, if there is a feed.
pub(super) fn follow(world: &mut World, session: &mut Session) {
    world.try_resource_scope(|world, mut showing: Mut<Showing>| {
        let navigation = world.get::<FeedNavigation>(showing.feed);
        let (current, is_over) = navigation.map_or((None, true), |it| (it.current, it.is_over));
        let has_steps = session.viewer.as_ref().is_some_and(|it| !it.is_done());
        if current.is_none() || showing.exits_at_end && is_over && !has_steps {
            world.write_message(AppExit::Success);
        }
        let player = current.unwrap_or_else(|| world.spawn(Playback::default()).id());
        if player != session.player {
            showing.pass_on(world, session.player, player);
            (session.player, session.idle) = (player, default());
        }
        let playback = session.playback(world);
        showing.frames = (playback.frames_shown, playback.frames_dropped);
        showing.has_played |= playback.status().has_picture();
        // A bad item is passed over. Only a feed with nothing else is bad input.
        session.outlasts_failure = showing.has_played || !is_over;
    });
}

impl Showing {
    fn pass_on(&mut self, world: &mut World, from: Entity, to: Entity) {
        if let Ok(mut left) = world.get_entity_mut(from) {
            if let Some(controls) = left.take::<PlayerControls>() {
                (self.controls, self.has_inspector) = (controls, left.contains::<Inspector>());
            }
            left.remove::<Inspector>();
        }
        let mut player = world.entity_mut(to);
        if let Some(mut playback) = player.get_mut::<Playback>() {
            (playback.frames_shown, playback.frames_dropped) = self.frames;
        }
        player.insert(self.controls.clone());
        if self.has_inspector {
            player.insert(Inspector::default());
        }
    }
}
