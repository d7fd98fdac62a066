//! Tells the platform which sound belongs at which time of each player's clock.

use bevy_ecs::prelude::*;
use bevy_platform::time::Instant;
use kinomat_format::{document::SoundOptions, time::MediaTime};

use super::{
    clock::Clock,
    player::VideoPlayer,
    state::{Playback, Status},
    transport::{ClockMapping, PlayerQuery, PlayerQueryItem, Transport},
};
use crate::backend::{
    AudioChannel, Platform, ScheduledSound, SoundEffect, SoundSchedule, Speakers,
};

/// A player's channel of the mixer, once it has something to play.
#[derive(Component, Default)]
pub struct SoundOutput {
    channel: Option<Box<dyn AudioChannel>>,
    /// Effects that wait for the channel to open.
    effects: Vec<(SoundEffect, SoundOptions)>,
}

impl SoundOutput {
    pub fn play(&mut self, effect: SoundEffect, options: SoundOptions) {
        self.effects.push((effect, options));
    }

    pub fn stop_effects(&mut self) {
        self.effects.clear();
        self.channel.iter_mut().for_each(|it| it.stop_effects());
    }

    /// Silences everything, for a new source.
    pub fn reset(&mut self) {
        self.stop_effects();
        if let Some(channel) = &self.channel {
            channel.schedule([None, None], Instant::now(), MediaTime::ZERO);
        }
    }

    pub(crate) fn is_open(&self) -> bool {
        self.channel.is_some()
    }

    /// How long before it is heard a sound must be scheduled. `None` while the device starts.
    pub(crate) fn latency(&self) -> Option<MediaTime> {
        self.channel
            .as_ref()
            .map_or(Some(MediaTime::ZERO), |it| it.latency().map(Into::into))
    }

    pub(crate) fn take_drift(&self) -> MediaTime {
        self.channel
            .as_ref()
            .map_or(MediaTime::ZERO, |it| it.take_drift())
    }
}

pub fn open_channels(
    mut speakers: Option<ResMut<Speakers>>,
    mut players: Query<(
        &VideoPlayer,
        &Playback,
        Option<&Transport>,
        &mut SoundOutput,
    )>,
) {
    for (player, playback, transport, mut sound_output) in &mut players {
        let SoundOutput { channel, effects } = &mut *sound_output;
        let volume = if playback.muted { 0.0 } else { playback.volume };
        let next = transport.into_iter().flat_map(|it| {
            let next_item = it.item.next_item.as_ref().map(|it| &it.opening);
            let places = it.ads.upcoming.openings().chain(next_item);
            places.chain([&it.decoders.destination]).map(|it| &it.media)
        });
        let mut videos = playback.videos.values().map(|it| &it.media).chain(next);
        let has_sound = !effects.is_empty() || videos.any(|it| it.info().default_audio.is_some());
        match speakers
            .as_mut()
            .filter(|it| player.clock != Clock::Stepped || it.0.is_recording())
        {
            None => *channel = None,
            Some(speakers) if has_sound && channel.is_none() => {
                *channel = speakers.0.open_channel(volume)
            }
            Some(_) => {}
        }
        let Some(channel) = channel else {
            effects.clear();
            continue;
        };

        for (effect, options) in effects.drain(..) {
            channel.play_effect(&effect, options.volume.clamp(0.0, 1.0), options.repeat);
        }
        channel.set_state(
            volume,
            matches!(playback.status, Status::Loading | Status::Playing),
        );
    }
}

pub fn schedule_sound(backend: Res<Platform>, mut players: Query<PlayerQuery>) {
    for mut player in &mut players {
        let sounds = player
            .schedule()
            .filter(|_| player.player_clock.is_steady)
            .unwrap_or_default();
        if let Some(channel) = &player.sound_output.channel {
            channel.schedule(
                sounds,
                player.player_clock.read_at.unwrap_or_else(|| backend.now()),
                player.player_clock.now,
            );
        }
    }
}

impl PlayerQueryItem<'_, '_> {
    fn schedule(&mut self) -> Option<SoundSchedule> {
        let mapping = self.transport.mapping.clone()?;
        let offset = self.playback.audio_offset;
        if let Some(buffer) = &mapping.sound {
            // The voice does this too, but not while its device is stalled.
            buffer.release_until(self.playback.position - offset);
        }
        let boundary = self.next_cut();
        let transport = &mut *self.transport;
        let (until, next) = if transport.jump.is_some() {
            (
                transport.changeover(&mapping, self.player_clock.now),
                Some(&mut transport.decoders),
            )
        } else {
            let (end, onward) = boundary?;
            let until = match transport
                .ads
                .ad_break
                .as_ref()
                .is_some_and(|it| it.is_over())
            {
                true => transport.changeover(&mapping, self.player_clock.now),
                false => mapping.clock_at(end),
            };
            let mut standby = transport.prefetch.standby.iter_mut();
            (
                until,
                standby.find(|decoders| Some(&decoders.destination) == onward.as_ref()),
            )
        };
        let next = match next {
            Some(decoders) => {
                (decoders.entry()).and_then(|entry| decoders.mapping(until, entry, &self.playback))
            }
            None => self.content_mapping(until),
        };
        Some([
            mapping.scheduled_sound(offset, Some(until)),
            next.and_then(|next| next.scheduled_sound(offset, None)),
        ])
    }
}

impl ClockMapping {
    fn scheduled_sound(
        &self,
        offset: MediaTime,
        until: Option<MediaTime>,
    ) -> Option<ScheduledSound> {
        Some(ScheduledSound {
            buffer: self.sound.clone()?,
            media_time: self.media - offset,
            from: self.clock,
            until,
            fade_in: self.after_silence,
        })
    }
}
