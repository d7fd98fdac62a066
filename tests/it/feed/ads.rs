//! Ads between the items.

use kinomat::Preferences;

use super::*;
use crate::ads::{BEGINNING, Studio, WHOLE, calls, inline};

impl Host {
    /// The id of the ad that is playing, or else the index of the item.
    fn showing(&mut self) -> String {
        self.settle();
        self.advance(2);
        let world = self.app.world_mut();
        let mut players = world.query::<(&Playback, Option<&FeedItem>)>();
        let playing = players
            .iter(world)
            .filter(|(it, _)| it.status() == Status::Playing);
        let name = |(playback, item): (&Playback, Option<&FeedItem>)| match playback.ad() {
            Some(ad) => ad.id.clone().unwrap(),
            None => item.unwrap().index().to_string(),
        };
        Vec::from_iter(playing.map(name)).join(" and ")
    }

    fn after(&mut self, action: Action) -> String {
        self.send(self.feed, action);
        // A card is no item, so it is not waited for as they are.
        self.update_until("every player to load", |host| {
            let world = host.app.world_mut();
            (world.query::<&Playback>().iter(world)).all(|it| it.status() != Status::Loading)
        });
        self.showing()
    }
}

#[test]
fn tags_take_turns_after_every_two_items_and_a_swipe_skips() {
    let studio = Studio::new();
    let tags = ["a", "b"].map(|id| studio.tag(&format!("{id}.xml"), &[inline(id, "ad.mp4")]));
    let mut host = Host::headless(feed_of(&studio.folder, ["clip.mp4"; 9]).with_ads(2, tags));
    assert_eq!(host.showing(), "0");
    let (on, back) = (Action::PlaylistNext, Action::PlaylistPrevious);
    let moves = [
        &on,
        &on,
        &on,
        &on,
        &on,
        &back,
        &on,
        &on,
        &Action::PlaylistJump(6),
        &on,
    ];
    let shown = moves.map(|action| host.after(action.clone()));
    assert_eq!(shown, ["1", "a", "2", "3", "b", "3", "4", "5", "6", "a"]);

    host.update_until("the ad to end", |host| {
        host.story(&["playlist:item"])
            .contains(&"playlist:item 7".into())
    });
    assert_eq!(host.showing(), "7");
    drop(host);
    let mut beacons = studio.beacons();
    let whole = beacons.split_off(beacons.len() - 7);
    // Waiting for the neighbours to load lets an ad run on.
    beacons.retain(|it| !it.ends_with("Quartile") && !it.ends_with("midpoint"));
    let swiped = ["a", "b"].map(|id| calls(&[id], &format!("{BEGINNING} skip")));
    assert_eq!((beacons, whole), (swiped.concat(), calls(&["a"], WHOLE)));
}

#[test]
fn an_ad_that_fails_is_never_shown_and_the_feed_can_forbid_tracking() {
    let studio = Studio::new();
    let tags = [
        studio.tag("bad.xml", &[inline("bad", "gone.mp4")]),
        studio.tag("a.xml", &[inline("a", "ad.mp4")]),
    ];
    let mut preferences = Preferences::default();
    preferences.do_not_track = true;
    let feed = feed_of(&studio.folder, ["clip.mp4"; 4]).with_ads(1, tags);
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KinomatPlugins));
    let mut host = Host::new(app, (feed, preferences));
    assert_eq!(host.showing(), "0");
    assert_eq!(host.story(&["ad:"]), ["ad:error"]);
    let shown = [(); 3].map(|()| host.after(Action::PlaylistNext));
    assert_eq!(shown, ["1", "a", "2"]);
    drop(host);
    assert_eq!(studio.beacons(), [""; 0]);
}
