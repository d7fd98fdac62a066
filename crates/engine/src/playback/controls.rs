//! What the playback actions do.

use std::sync::Arc;

use kinomat_format::{
    document::TrackKind,
    time::{MediaTime, TimeSpec},
};

use super::{
    decoders::Destination,
    events::{
        Ended, FirstPlay, Paused, Played, RateChanged, Seeking, TrackSwitched, TrackSwitching,
        VolumeChanged,
    },
    jump::{Arrival, Jump},
    media::Media,
    raised::PendingEvent,
    state::{RATES, Status},
    subtitles::SubtitleChoice,
    transport::PlayerQueryItem,
};
use crate::backend::{SeekTarget, WaitPolicy};

impl PlayerQueryItem<'_, '_> {
    pub fn play(&mut self) {
        if self.playback.status != Status::Paused {
            return;
        }
        self.playback.status = Status::Playing;
        if !std::mem::replace(&mut self.playback.has_played, true) {
            self.inbox.raise(FirstPlay::with());
        }
        self.inbox.raise(Played::with());
    }

    pub fn pause(&mut self) {
        if self.playback.status == Status::Playing {
            self.playback.status = Status::Paused;
            // A cue may pause on a frame that the clock has left behind.
            if self.is_due() {
                self.playback.position = self
                    .transport
                    .shown()
                    .map_or(MediaTime::ZERO, |it| it.entry);
            }
            self.halt();
            self.set_buffering(false);
            self.inbox.raise(Paused::with());
        }
    }

    /// Leaves a boundary as a video without scenes would: runs on, loops or ends.
    pub fn play_on(&mut self) {
        if self.is_at_end() {
            self.finish();
        } else {
            self.transport.boundary.is_reached = false;
            self.transport.boundary.stop = None;
        }
    }

    /// Ends the film, or starts it again if it loops.
    pub fn finish(&mut self) {
        if self.playback.looping {
            return self.jump(Jump::new(self.beginning(), Arrival::Loop));
        }
        if self.transport.ads.upcoming.closing.is_some() {
            return self.transport.boundary.is_closing = true;
        }
        // The sound is only stopped once it is clear that no other item follows.
        self.set_buffering(false);
        self.playback.status = Status::Ended;
        self.inbox.raise(Ended::with());
    }

    /// Stays at a boundary, on the last frame before it.
    pub fn hold(&mut self) {
        self.halt();
    }

    /// The video and the time that relative moves start from.
    pub fn heading(&self) -> (Arc<Media>, MediaTime) {
        match (self.transport.pending(), self.transport.shown()) {
            (Some(jump), _) => (jump.to.media.clone(), jump.to.time()),
            (None, Some(shown))
                if self.playback.position - shown.frame.start > MediaTime::from_millis(100) =>
            {
                (shown.media.clone(), self.playback.position)
            }
            (None, Some(shown)) => (shown.media.clone(), shown.frame.start),
            (None, None) => (self.transport.item.main.clone(), MediaTime::ZERO),
        }
    }

    /// Where a seek to `time` lands, within the range.
    pub fn seek_target(&self, time: TimeSpec) -> Destination {
        let (media, _) = self.heading();
        let at = match self.is_stepped() {
            true => media.resolve(time, WaitPolicy::Exact),
            false => media.estimate(time),
        };
        let window = media.seekable();
        match self.range_in(&media) {
            _ if media.is_live() && !window.contains(&at) => {
                Destination::at(&media, at.min(window.end).max(window.start))
            }
            Some(range) if at < range.start => Destination::starting_from(&media, range.start),
            Some(range) if at >= range.end => Destination::at(&media, range.end - MediaTime::TICK),
            _ => Destination::at(&media, time),
        }
    }

    /// The frame that lies `steps` from the one on screen, or from the one on its way there.
    pub fn frame_beside(&self, steps: i64) -> TimeSpec {
        let pending = self.transport.pending().map(|jump| jump.to.target);
        let number = match pending {
            Some(SeekTarget::At(TimeSpec::Frame(number))) => number,
            _ => self.playback.frame,
        };
        TimeSpec::Frame(number.saturating_add_signed(steps))
    }

    pub fn seek(&mut self, to: Destination, silent: bool) {
        self.stop_pursuing_live();
        let (from, origin) = (self.playback.time, self.inbox.cause.origin);
        self.raise_unless_silent(
            Seeking::with(from, to.time().min(to.media.duration()), origin),
            silent,
        );
        self.jump(Jump::new(
            to,
            Arrival::Seek {
                from,
                origin,
                silent,
            },
        ));
    }

    pub fn set_range(&mut self, start: TimeSpec, end: TimeSpec) -> Result<(), String> {
        let main = self.transport.item.main.clone();
        let range = if self.is_stepped() {
            resolve_range(&main, start, end, self.settings.clock.wait_policy())?
        } else {
            checked_range(&main, main.estimate(start), main.estimate(end))?
        };
        let (media, time) = self.heading();
        let is_outside = Arc::ptr_eq(&media, &main) && !range.contains(&time);
        self.playback.range = Some(range);
        if is_outside {
            self.seek(self.beginning(), false);
        }
        Ok(())
    }

    pub fn set_rate(&mut self, rate: f64) -> Result<(), String> {
        if !RATES.contains(&rate) {
            return Err(format!("the rate must be from 0.25 to 4, not {rate}"));
        }
        if std::mem::replace(&mut self.playback.rate, rate) != rate {
            self.restart_sound();
            self.inbox.raise(RateChanged::with(rate));
        }
        Ok(())
    }

    pub fn set_volume(&mut self, volume: f64, muted: bool) -> Result<(), String> {
        if volume.is_nan() {
            return Err("the volume is not a number".into());
        }
        // Steps of a tenth should come back to a round number.
        let volume = (volume.clamp(0.0, 1.0) * 1e6).round() / 1e6;
        if (volume, muted) != (self.playback.volume, self.playback.muted) {
            (self.playback.volume, self.playback.muted) = (volume, muted);
            self.inbox.raise(VolumeChanged::with(volume, muted));
        }
        Ok(())
    }

    pub fn set_audio_offset(&mut self, seconds: f64) -> Result<(), String> {
        if !(-3600.0..=3600.0).contains(&seconds) {
            return Err(format!(
                "the offset must be within an hour, not {seconds} seconds"
            ));
        }
        self.playback.audio_offset = MediaTime::from_secs_f64(seconds);
        self.restart_sound();
        Ok(())
    }

    /// Drops all decoded sound, which no longer fits the settings.
    fn restart_sound(&mut self) {
        self.halt();
        let transport = &mut *self.transport;
        let content = transport
            .ads
            .ad_break
            .as_mut()
            .map(|it| &mut it.content.decoders);
        for decoders in
            (transport.prefetch.standby.iter_mut().chain(content)).chain([&mut transport.decoders])
        {
            decoders.drop_sound();
        }
    }

    pub fn select_track(&mut self, kind: TrackKind, index: Option<usize>) -> Result<(), String> {
        let tracks = self.playback.tracks(kind);
        let name = format!("{kind:?}").to_lowercase();
        match index.map(|index| (index, tracks.get(index))) {
            None if kind == TrackKind::Video => {
                return Err("the picture cannot be turned off".into());
            }
            Some((index, None)) => {
                return Err(format!(
                    "there is no {name} track {index}; there are {}",
                    tracks.len()
                ));
            }
            Some((index, Some(track))) if !track.supported => {
                return Err(format!(
                    "{name} track {index} is {}, which cannot be played",
                    track.codec
                ));
            }
            _ => {}
        }
        let is_selected = index == self.playback.selected_track(kind);
        if kind == TrackKind::Subtitle {
            // Also if nothing changes here, since it holds for the project's other videos too.
            self.playback.selection.subtitle = SubtitleChoice::new(index, tracks);
        }
        if is_selected {
            return Ok(());
        }
        self.inbox.raise(TrackSwitching::with(kind, index));
        let selection = &mut self.playback.selection;
        match kind {
            TrackKind::Video => {
                selection.video = index;
                let (media, time) = self.heading();
                self.transport.prefetch.standby.clear();
                self.transport.jump = None;
                self.jump(Jump::new(
                    Destination::at(&media, time),
                    Arrival::TrackSwitch,
                ));
                return Ok(());
            }
            TrackKind::Audio => {
                (selection.audio, selection.audio_off) = (index, index.is_none());
                self.restart_sound();
            }
            _ => {}
        }
        self.inbox.raise(TrackSwitched::with(kind, index));
        Ok(())
    }

    pub fn toggle_subtitles(&mut self) -> Result<(), String> {
        let playback = &mut *self.playback;
        if let Some(track) = playback.selected_track(TrackKind::Subtitle) {
            playback.last_subtitle = Some(track);
            return self.select_track(TrackKind::Subtitle, None);
        }
        let tracks = playback.tracks(TrackKind::Subtitle);
        let marked = tracks.iter().position(|it| it.default);
        let mut likeliest = playback
            .last_subtitle
            .into_iter()
            .chain(marked)
            .chain(0..tracks.len());
        let track = likeliest.find(|&track| tracks.get(track).is_some_and(|it| it.supported));
        self.select_track(
            TrackKind::Subtitle,
            Some(track.ok_or("there are no subtitles")?),
        )
    }

    /// The time that lies a share of the way through the range, or else the video.
    pub fn time_at_fraction(&self, fraction: f64) -> MediaTime {
        let (media, _) = self.heading();
        let whole = self.range_in(&media).unwrap_or_else(|| media.seekable());
        whole.start
            + (whole.end.min(media.duration()) - whole.start).scaled(fraction.clamp(0.0, 1.0))
    }

    pub fn capture(&mut self) {
        if let Some(shown) = self.transport.shown() {
            self.inbox
                .raise(PendingEvent::capture(shown.frame.picture.clone()));
        }
    }
}

/// A range with both ends on the starts of frames. It may wait for the file's index.
pub fn resolve_range(
    media: &Media,
    start: TimeSpec,
    end: TimeSpec,
    wait_policy: WaitPolicy,
) -> Result<std::ops::Range<MediaTime>, String> {
    let [start, end] =
        [start, end].map(|time| media.snap(media.resolve(time, wait_policy), wait_policy));
    checked_range(media, start, end)
}

fn checked_range(
    media: &Media,
    start: MediaTime,
    end: MediaTime,
) -> Result<std::ops::Range<MediaTime>, String> {
    if start < end.min(media.duration()) {
        return Ok(start..end);
    }
    Err(format!(
        "the range from {start:?} to {end:?} holds no frame of {}",
        media.location()
    ))
}
