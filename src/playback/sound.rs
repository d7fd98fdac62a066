//! Tells the mixer what each player is to sound like.

use std::sync::Arc;

use bevy::prelude::*;

use super::{Clock, Deck, DeckItem, Playback, Status, Transport, VideoPlayer, transport::Leg};
use crate::{
    audio::{Channel, Clip, Effect, Mixer, Programme},
    document::SoundOptions,
    media::sample_at,
    time::MediaTime,
};

/// A player's channel of the mixer, once it has something to play.
#[derive(Component, Default)]
pub(crate) struct Speaker {
    channel: Option<Channel>,
    /// Effects that wait for the channel to open.
    effects: Vec<(Arc<Effect>, SoundOptions)>,
}

impl Speaker {
    pub fn play(&mut self, effect: Arc<Effect>, options: SoundOptions) {
        self.effects.push((effect, options));
    }

    pub fn stop_effects(&mut self) {
        self.effects.clear();
        self.channel.iter_mut().for_each(Channel::stop_effects);
    }

    /// Silences everything, for a new source.
    pub fn reset(&mut self) {
        self.stop_effects();
        if let Some(channel) = &self.channel {
            channel.set_programme([None, None], (std::time::Instant::now(), MediaTime::ZERO));
        }
    }

    pub(super) fn is_open(&self) -> bool {
        self.channel.is_some()
    }

    /// How long before it is heard a sound must be ordered. Nothing while the device starts.
    pub(super) fn latency(&self) -> Option<MediaTime> {
        self.channel
            .as_ref()
            .map_or(Some(MediaTime::ZERO), |it| it.latency().map(Into::into))
    }

    pub(super) fn take_drift(&self) -> MediaTime {
        self.channel
            .as_ref()
            .map_or(MediaTime::ZERO, Channel::take_drift)
    }
}

pub(super) fn open_channels(
    mut mixer: ResMut<Mixer>,
    mut players: Query<(&VideoPlayer, &Playback, Option<&Transport>, &mut Speaker)>,
) {
    for (player, playback, transport, mut speaker) in &mut players {
        let Speaker { channel, effects } = &mut *speaker;
        let volume = if playback.muted { 0.0 } else { playback.volume };
        let next = transport.into_iter().flat_map(|it| {
            let successor = it.successor.as_ref().map(|it| &it.opening);
            let places = it.bookings.openings().chain(successor);
            places.chain([&it.reel.destination]).map(|it| &it.media)
        });
        let mut videos = playback.videos.values().map(|it| &it.media).chain(next);
        let has_sound = !effects.is_empty() || videos.any(|it| it.info().default_audio.is_some());
        if player.clock == Clock::Stepped && !mixer.is_recording() {
            *channel = None;
        } else if has_sound && channel.is_none() {
            *channel = mixer.open_channel(volume);
        }
        let Some(channel) = channel else {
            effects.clear();
            continue;
        };
        channel.set_volume(volume);
        for (effect, options) in effects.drain(..) {
            channel.play(&effect, options.volume.clamp(0.0, 1.0), options.repeat);
        }
        channel.set_playing(matches!(playback.status, Status::Loading | Status::Playing));
    }
}

pub(super) fn send_programmes(mut players: Query<Deck>) {
    for mut deck in &mut players {
        let programme = deck
            .programme()
            .filter(|_| deck.ticker.is_steady)
            .unwrap_or_default();
        if let Some(channel) = &deck.speaker.channel {
            channel.set_programme(programme, (deck.ticker.read_at, deck.ticker.now));
        }
    }
}

impl DeckItem<'_, '_> {
    fn programme(&mut self) -> Option<Programme> {
        let leg = self.transport.leg.clone()?;
        let offset = self.playback.audio_offset;
        if let Some(buffer) = &leg.sound {
            // The voice does this too, but not while its device is stalled.
            buffer.release(buffer.index_of(self.playback.position - offset));
        }
        let boundary = self.next_cut();
        let transport = &mut *self.transport;
        let (until, next) = if transport.jump.is_some() {
            (
                transport.changeover(&leg, self.ticker.now),
                Some(&mut transport.reel),
            )
        } else {
            let (end, onward) = boundary?;
            let until = match transport.interlude.as_ref().is_some_and(|it| it.is_over()) {
                true => transport.changeover(&leg, self.ticker.now),
                false => leg.clock_at(end),
            };
            let mut standby = transport.standby.iter_mut();
            (
                until,
                standby.find(|reel| Some(&reel.destination) == onward.as_ref()),
            )
        };
        let next = match next {
            Some(reel) => (reel.entry()).and_then(|entry| reel.leg(until, entry, &self.playback)),
            None => self.content_leg(until),
        };
        Some([
            leg.clip(offset, sample_at(until)),
            next.and_then(|next| next.clip(offset, i64::MAX)),
        ])
    }
}

impl Leg {
    fn clip(&self, offset: MediaTime, until: i64) -> Option<Clip> {
        let buffer = self.sound.clone()?;
        let from = sample_at(self.clock);
        Some(Clip {
            origin: from - buffer.index_of(self.media - offset),
            buffer,
            from,
            until,
            fade_in: self.after_silence,
        })
    }
}
