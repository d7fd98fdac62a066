//! A player of nothing but ads, which a feed shows between two of its items.

use bevy::prelude::*;
use kinomat_engine::{
    parts::Preferences,
    playback::{AdRequest, Inbox, Playback, Source, Transport, VideoPlayer},
};
use kinomat_format::{document::Location, vast::Macros};

use super::{
    beacons::Beacons,
    breaks,
    order::{AdContext, Order, Spot},
    report::Reporter,
};

/// Its ads, until they begin.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub(super) struct Card(#[reflect(ignore)] pub Option<Vec<Spot>>);

/// The ads for a card, on their way.
pub(crate) struct CardOrder(Order);

impl CardOrder {
    /// For a card that is to be like a player of the feed. Nothing if no ads are played at all.
    pub fn place(
        world: &World,
        like: Entity,
        preferences: &Preferences,
        tag: &str,
    ) -> Option<Self> {
        const STAND_ALONE: u8 = 4;

        let like = world.get_entity(like).ok()?;
        let (player, playback) = like.get_components::<(&VideoPlayer, &Playback)>().ok()?;
        let ad_context = AdContext {
            player,
            playback,
            preferences,
            node: like.get(),
            content: playback.media.as_deref(),
        };
        let macros = Macros::new().with("BREAKPOSITION", STAND_ALONE);
        (player.plays_ads && world.contains_resource::<Beacons>())
            .then(|| Self(Order::place(&Location::named(tag), &ad_context, macros)))
    }

    /// Nothing while it is under way; then the card's player, if there is an ad. `feed` raises the
    /// events of the order.
    pub fn take(
        &mut self,
        world: &mut World,
        feed: Entity,
        preferences: &Preferences,
    ) -> Option<Option<(VideoPlayer, impl Bundle + use<>)>> {
        let delivery = self.0.take()?;
        Some(world.resource_scope(|world, mut beacons: Mut<Beacons>| {
            let mut inbox = world.get_mut::<Inbox>(feed)?;
            let spots = Reporter::new(&mut beacons, preferences).receive(delivery, &mut inbox);
            let player = VideoPlayer::of(Source::Opened(spots.first()?.clip.media.clone()));
            Some((player.without_ads(), Card(Some(spots))))
        }))
    }
}

/// Ends a card that the viewer has swiped away, which counts as a skip.
pub(crate) fn dismiss_card(world: &mut World, card: Entity) -> Option<()> {
    let mut transport = world.get_mut::<Transport>(card)?;
    transport
        .ads
        .ad_break
        .as_mut()?
        .requests
        .push(AdRequest::Leave);
    world.run_system_cached(breaks::follow).ok()
}
