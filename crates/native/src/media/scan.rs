//! Reads a whole file, without decoding it, to fill its [`Index`].

use std::{
    collections::BTreeSet,
    sync::{Arc, Weak},
};

use ffmpeg_next::{Packet, packet::side_data};
use kinomat_format::time::MediaTime;

use super::{
    demux::{open_input, read_packet},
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
/// How much of the stated duration may be missing from a file that is whole.
const SHORTFALL: MediaTime = MediaTime::from_millis(500);

/// Scans in the background, for as long as anybody else holds `index`.
pub(super) fn start(probe: Arc<Probe>, index: &Arc<Index>) {
    let scan = Scan {
        sound_ends: vec![MediaTime::ZERO; probe.audio.len()],
        probe,
        index: Arc::downgrade(index),
        starts: BTreeSet::new(),
        keys: Vec::new(),
        offsets: Vec::new(),
        offset: 0,
        position: 0,
        next_timestamp: None,
        last_timestamp: None,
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
    offsets: Vec<i64>,

    offset: i64,
    position: i64,
    next_timestamp: Option<i64>,
    last_timestamp: Option<i64>,
    /// The timestamp at which the lead track ends so far, from its first keyframe on.
    lead_end: Option<i64>,
    sound_ends: Vec<MediaTime>,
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
        for (count, mut packet) in std::iter::from_fn(|| read_packet(&mut input)).enumerate() {
            self.position = self.position.max(packet.position() as i64);
            let stream = packet.stream();
            if let Some(lead) = probe.lead().filter(|lead| lead.stream == stream) {
                self.note_lead(lead, &mut packet);
            }
            if let Some(track) = probe.tracks().find(|track| track.stream == stream) {
                self.note_end(track, &packet);
            }
            if count % BATCH == BATCH - 1 {
                let Some(index) = self.index.upgrade() else {
                    return;
                };
                self.report(&index, UNSETTLED);
            }
        }
    }

    fn note_lead(&mut self, track: &Track, packet: &mut Packet) {
        let is_video = self.probe.info.has_picture;
        if is_video {
            track.stamp(packet, &mut self.next_timestamp);
        }
        let Some(pts) = packet.pts() else {
            return;
        };
        if self.probe.may_break {
            self.note_break(track, pts, packet.dts().unwrap_or(pts));
        }
        let pts = pts.saturating_add(self.offset);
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
        if track.shows(packet) && pts >= track.first_shown {
            end = pts.saturating_add(track.duration_of(packet));
            self.starts.extend(is_video.then_some(time));
        }
        self.lead_end = self.lead_end.max(Some(end));
    }

    /// After a break, the timeline goes on from where it had got to.
    fn note_break(&mut self, track: &Track, pts: i64, dts: i64) {
        if let Some((last, end)) = self.last_timestamp.replace(dts).zip(self.lead_end)
            && track.clock.is_break(last, dts)
        {
            self.offset = end.saturating_sub(pts);
            self.offsets.push(self.offset);
        }
    }

    fn note_end(&mut self, track: &Track, packet: &Packet) {
        let Some(pts) = packet.pts().or(packet.dts()) else {
            return;
        };
        let start = track.clock.time(pts.saturating_add(self.offset));
        let end = start + track.clock.length(packet.duration().max(0));
        self.furthest = self.furthest.max(end);
        let sound = (self.probe.audio.iter()).position(|audio| audio.stream == track.stream);
        if let Some(sound) = sound.filter(|_| track.shows(packet)) {
            let end = match self.probe.info.container.as_str() {
                // Ogg has already taken the padding off the packet's duration.
                "ogg" => end,
                _ => end - padding(track, packet),
            };
            self.sound_ends[sound] = track.unpadded_end(start, end);
        }
    }

    fn sound_end(&self) -> Option<MediaTime> {
        self.sound_ends.iter().copied().max()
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
                || self.ends_within_a_packet(),
        }
    }

    /// A transport stream states no duration, but all its packets are of one size.
    fn ends_within_a_packet(&self) -> bool {
        const PACKET_SIZES: [u64; 3] = [188, 192, 204];

        let file =
            (self.probe.location.as_file()).filter(|_| self.probe.info.container == "mpegts");
        let length = file.and_then(|file| Some(file.metadata().ok()?.len()));
        length.is_some_and(|length| !PACKET_SIZES.iter().any(|&size| length.is_multiple_of(size)))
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

/// How much of the end of a packet of sound the decoder is told to drop.
fn padding(track: &Track, packet: &Packet) -> MediaTime {
    let skip = (packet.side_data()).find(|data| data.kind() == side_data::Type::SkipSamples);
    let samples = skip.and_then(|skip| skip.data().get(4..8)?.try_into().ok());
    let samples = samples.map_or(0, u32::from_le_bytes);
    MediaTime::from_units(samples.into(), 1, track.sample_rate.into())
}
