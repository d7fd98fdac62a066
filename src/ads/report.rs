//! Tells the host and an ad's servers what has become of it.

use kinomat_engine::{parts::Preferences, playback::Inbox};
use kinomat_format::vast::Macros;

use super::{
    beacons::Beacons,
    order::{Delivery, Failure, Spot},
};
use crate::events::*;

/// Of one event of one ad, with all its wrappers.
const MOST_TRACKERS: usize = 128;

pub(super) struct Reporter<'a> {
    /// Nothing under do-not-track.
    beacons: Option<&'a mut Beacons>,
}

impl<'a> Reporter<'a> {
    pub fn new(beacons: &'a mut Beacons, preferences: &Preferences) -> Self {
        Self {
            beacons: (!preferences.do_not_track).then_some(beacons),
        }
    }

    pub fn call<'u>(&mut self, urls: impl IntoIterator<Item = &'u str>, macros: &Macros) {
        if let Some(beacons) = &mut self.beacons {
            let urls = urls.into_iter().take(MOST_TRACKERS);
            urls.for_each(|url| beacons.send(macros.expand(url)));
        }
    }

    /// Returns the ads that can be played.
    pub fn receive(&mut self, delivery: Delivery, inbox: &mut Inbox) -> Vec<Spot> {
        let Delivery { spots, failures } = delivery;
        for failure in failures {
            self.fail(failure, (None, spots.len()), Macros::new(), inbox);
        }
        for (index, spot) in spots.iter().enumerate() {
            inbox.raise(AdLoaded::with(spot.ad.id.clone(), index, spots.len()));
        }
        spots
    }

    pub fn fail(
        &mut self,
        Failure { id, error, urls }: Failure,
        (index, total): (Option<usize>, usize),
        macros: Macros,
        inbox: &mut Inbox,
    ) {
        self.call(
            urls.iter().map(|url| &**url),
            &macros.with_error(error.code),
        );
        inbox.raise(AdError::with(
            id,
            index,
            total,
            error.code.0,
            error.to_string(),
        ));
    }
}
