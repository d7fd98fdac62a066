//! Reads a whole file to fill its [`Index`]. It decodes only the first and last packets of sound.

mod ending;
mod sound;

use std::{
    collections::BTreeSet,
    sync::{Arc, Weak},
};

use ffmpeg_next::Packet;
use kinomat_format::time::MediaTime;

use self::sound::SoundScan;
use super::{
    breaks::BreakFinder,
    demux::open_input,
    framing::Framer,
    index::{Index, Key, Totals},
    probe::{Probe, presentation_end},
    sync,
    track::Track,
};
use crate::net::cancellation;

/// No codec reorders frames further than this, so all but the latest few are in their place.
const UNSETTLED: usize = 32;
/// Packets between two reports to the index.
const BATCH: usize = 64;
/// Packets after which a track of sound that has not begun is no longer waited for.
const OPENING: usize = 4096;
/// How much of the stated duration may be missing from a file that is whole.
const SHORTFALL: MediaTime = MediaTime::from_millis(500);

/// Scans in the background, for as long as anybody else holds `index`.
pub(super) fn start(probe: Arc<Probe>, index: &Arc<Index>) {
    let scan = Scan {
        sounds: Vec::new(),
        breaks: BreakFinder::new(probe.may_break),
        probe,
        index: Arc::downgrade(index),
        starts: BTreeSet::new(),
        keys: Vec::new(),
        offsets: Vec::new(),
        offset: MediaTime::ZERO,
        position: 0,
        next_timestamp: None,
        packets: 0,
        lead_end: None,
        furthest: MediaTime::ZERO,
    };
    sync::spawn("scan", move || scan.run());
}

struct Scan {
    probe: Arc<Probe>,
    index: Weak<Index>,
    // What the index has not been told yet.
    starts: BTreeSet<MediaTime>,
    keys: Vec<Key>,
    offsets: Vec<MediaTime>,

    offset: MediaTime,
    position: i64,
    next_timestamp: Option<i64>,
    breaks: BreakFinder,
    packets: usize,
    /// The timestamp at which the lead track ends so far, from its first keyframe on.
    lead_end: Option<i64>,
    sounds: Vec<SoundScan>,
    /// The latest end in any track.
    furthest: MediaTime,
}

impl Scan {
    fn run(mut self) {
        let (probe, index) = (self.probe.clone(), self.index.clone());
        cancellation::run_in_background();
        cancellation::give_up_when(move || index.strong_count() == 0);
        let Ok(mut input) = open_input(&probe.location) else {
            return;
        };
        let sound = |&track| SoundScan::new(&probe, &input, track);
        self.sounds = probe.audio.iter().map(sound).collect();
        let mut framer = Framer::new(&input);
        while let Some(mut packet) = framer.read(&mut input) {
            self.position = self.position.max(packet.position() as i64);
            let stream = packet.stream();
            if let Some(lead) = probe.lead().filter(|lead| lead.stream == stream) {
                self.note_lead(lead, &mut packet);
            }
            if let Some(track) = probe.tracks().find(|track| track.stream == stream) {
                self.note_end(track, packet);
            }
            self.packets += 1;
            if self.packets.is_multiple_of(BATCH) {
                let Some(index) = self.index.upgrade() else {
                    return;
                };
                self.report(&index, UNSETTLED);
            }
        }
        for sound in &mut self.sounds {
            sound.finish();
        }
        self.hold_last_picture();
    }

    fn note_lead(&mut self, track: &Track, packet: &mut Packet) {
        let is_video = self.probe.info.has_picture;
        if is_video {
            track.stamp(packet, &mut self.next_timestamp);
        }
        let Some(pts) = packet.pts() else {
            return;
        };
        // After a break, the timeline goes on from where it had got to.
        if let Some((_, end)) = self.breaks.jump_at(packet, track.clock).zip(self.lead_end) {
            self.offset = track.clock.length(end.saturating_sub(pts));
            self.offsets.push(self.offset);
        }
        let pts = pts.saturating_add(track.clock.ticks(self.offset));
        let is_key = packet.is_key() || (!track.has_keys && self.lead_end.is_none());
        if !is_key && self.lead_end.is_none() {
            return;
        }
        let time = track.clock.time(pts);
        if is_key && (is_video || self.probe.may_break) {
            self.keys.push(Key {
                time,
                position: self.position,
                offset: self.offset,
            });
        }
        let mut end = track.first_shown;
        let (is_shown, is_repeat) = (track.shows(packet), packet.size() == 0);
        if (is_shown || is_repeat) && pts >= track.first_shown {
            end = pts.saturating_add(track.duration_of(packet));
            self.starts.extend((is_video && is_shown).then_some(time));
        }
        self.lead_end = self.lead_end.max(Some(end));
    }

    fn note_end(&mut self, track: &Track, packet: Packet) {
        let mut sound = (self.sounds.iter_mut()).find(|it| it.track.stream == track.stream);
        if let Some(sound) = &mut sound {
            sound.try_decoding(&packet);
        }
        let Some(pts) = packet.pts().or(packet.dts()) else {
            return;
        };
        let start = track.clock.time(pts) + self.offset;
        let end = start + track.clock.length(packet.duration().max(0));
        self.furthest = self.furthest.max(end);
        if let Some(sound) = sound.filter(|_| track.shows(&packet)) {
            sound.note_end(packet, start, end);
        }
    }

    /// Extends the video to its stated end, where only repeats can be missing before that.
    fn hold_last_picture(&mut self) {
        let stated_end = self.probe.main_video().and_then(|track| track.stated_end);
        if self.lead_end.is_some()
            && stated_end > self.lead_end
            && ending::holds_last_picture(&self.probe)
        {
            self.lead_end = stated_end;
        }
    }

    fn sound_end(&self) -> Option<MediaTime> {
        self.sounds.iter().map(|sound| sound.end).max()
    }

    fn report(&mut self, index: &Index, keep: usize) {
        index.scanned.update(|scanned| {
            while self.starts.len() > keep
                && let Some(start) = self.starts.pop_first()
            {
                if scanned.starts.last().is_none_or(|&last| last < start) {
                    scanned.starts.push(start);
                }
            }
            for key in self.keys.drain(..) {
                if scanned.keys.last().is_none_or(|last| last.time < key.time) {
                    scanned.keys.push(key);
                }
            }
            scanned.offsets.append(&mut self.offsets);
            scanned.position = self.position;
            // A verdict stands, so that it does not matter when it is asked for.
            let is_final = keep == 0 || self.packets >= OPENING;
            scanned.decodable.resize(self.sounds.len(), None);
            for (verdict, sound) in scanned.decodable.iter_mut().zip(&self.sounds) {
                *verdict = verdict.or(sound.is_decodable(is_final));
            }
            let reached = match self.probe.info.has_picture {
                true => scanned.starts.last().copied(),
                // Any packet may turn out to be the last, and be trimmed.
                false => self.sound_end().map(|end| end - SHORTFALL),
            };
            scanned.reached = scanned.reached.max(reached.unwrap_or_default());
        });
    }

    fn totals(&self, starts: &[MediaTime]) -> Totals {
        let period = self.probe.period();
        let video_end = self
            .probe
            .main_video()
            .zip(self.lead_end)
            .map(|(track, end)| {
                let end = track.clock.time(end);
                // Coarse timestamps would make each loop a little short or long.
                let steady = track.start() + period.scaled(starts.len() as f64);
                let tolerance = track.clock.tolerance().min(period.scaled(0.25));
                if (end - steady).abs() <= tolerance {
                    steady
                } else {
                    end
                }
            });
        let last_start = starts.last().copied().unwrap_or_default();
        let duration = presentation_end(video_end, self.sound_end())
            .unwrap_or_default()
            .max(last_start + MediaTime::TICK);
        let frames = match self.probe.info.has_picture {
            true => starts.len() as u64,
            false => ((duration - MediaTime::TICK).as_secs_f64() / period.as_secs_f64()) as u64 + 1,
        };
        let promised = self.probe.promised_end;
        Totals {
            duration,
            frames,
            cut_short: promised.is_some_and(|end| self.furthest.max(duration) + SHORTFALL < end)
                || ending::ends_within_a_packet(&self.probe),
        }
    }
}

impl Drop for Scan {
    fn drop(&mut self) {
        if let Some(index) = self.index.upgrade() {
            self.report(&index, 0);
            (index.scanned).update(|scanned| scanned.totals = Some(self.totals(&scanned.starts)));
        }
    }
}
