//! How the timestamps of a stream map to media time.

use ffmpeg_next::{Packet, Rational, Stream, codec, ffi, packet};
use kinomat_format::time::MediaTime;

use super::{framing::is_hidden, raw};

/// The nominal length of a frame where there is no video, or it does not say.
pub(super) const DEFAULT_PERIOD: MediaTime = MediaTime::from_millis(40);

/// Xvid packs two frames into a packet and follows it with a placeholder, which it may call a key.
const MAX_PLACEHOLDER_BYTES: usize = 8;

/// Converts between a stream's ticks and media time.
#[derive(Clone, Copy)]
pub(super) struct Clock {
    pub time_base: Rational,
    /// Where time 0 lies on the container's timeline.
    pub origin: MediaTime,
}

impl Clock {
    /// It counts the ticks of [`MediaTime`] itself.
    pub const FINE: Self = Self {
        time_base: Rational(1, 705_600_000),
        origin: MediaTime::ZERO,
    };

    pub fn length(self, ticks: i64) -> MediaTime {
        MediaTime::from_units(ticks, self.time_base.0.into(), self.time_base.1.into())
    }

    pub fn ticks(self, length: MediaTime) -> i64 {
        length.to_units(self.time_base.0.into(), self.time_base.1.into())
    }

    pub fn time(self, timestamp: i64) -> MediaTime {
        self.length(timestamp) - self.origin
    }

    pub fn timestamp(self, time: MediaTime) -> i64 {
        self.ticks(time + self.origin)
    }

    /// How far rounding to ticks can have moved two timestamps apart.
    pub fn tolerance(self) -> MediaTime {
        self.length(1).scaled(1.5)
    }

    /// Whether a step between packets is a break in the timeline, such as where two recordings
    /// were joined.
    pub fn is_break(self, previous: i64, next: i64) -> bool {
        let step = self.length(next.saturating_sub(previous));
        step < MediaTime::from_millis(-100) || step > MediaTime::from_millis(10_000)
    }
}

/// What a stream's packets say about their time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Timing {
    /// When each is shown.
    Presented,
    /// Only when each is decoded, as in AVI. The frames take these times, plus `delay` ticks, in
    /// the order in which they leave the decoder.
    Decoded { delay: i64 },
    /// Nothing, as in bare H.264. Packets are counted from the start of the file.
    Counted,
}

/// A stream of the container.
#[derive(Clone, Copy)]
pub(super) struct Track {
    pub stream: usize,
    pub codec: codec::Id,
    pub clock: Clock,
    pub timing: Timing,
    /// The nominal length of a frame.
    pub period: MediaTime,
    /// Zero unless it is sound.
    pub sample_rate: u32,
    /// Whether the container marks keyframes.
    pub has_keys: bool,
    /// The timestamp of the first packet that can be decoded.
    pub first_key: i64,
    /// The timestamp of the first frame to show, which an edit list puts after `first_key`.
    pub first_shown: i64,
    /// The timestamp at which the header says that the stream ends.
    pub stated_end: Option<i64>,
    /// Whether `stated_end` is right to the sample.
    pub end_is_exact: bool,
}

impl Track {
    /// As far as the header tells, and on the container's own timeline.
    pub fn new(stream: &Stream, container: &str) -> Self {
        let start = match stream.start_time() {
            ffi::AV_NOPTS_VALUE => 0,
            start => start,
        };
        let is_unknown = has_unknown_duration(stream, container);
        let duration = match is_unknown {
            true => indexed_duration(stream),
            false => Some(stream.duration()),
        };
        Self {
            stream: stream.index(),
            codec: stream.parameters().id(),
            clock: Clock {
                time_base: stream.time_base(),
                origin: MediaTime::ZERO,
            },
            timing: Timing::Presented,
            period: nominal_period(stream),
            sample_rate: raw::sample_rate(stream),
            has_keys: true,
            first_key: start,
            first_shown: start,
            stated_end: (duration.filter(|&it| it > 0)).map(|it| start.saturating_add(it)),
            end_is_exact: container == "mov" && !is_unknown,
        }
    }

    /// One whose frames come with their media time, as those of a stream's segments do.
    pub fn of_segments(period: MediaTime) -> Self {
        Self {
            stream: 0,
            codec: codec::Id::None,
            clock: Clock::FINE,
            timing: Timing::Presented,
            period,
            sample_rate: 0,
            has_keys: true,
            first_key: 0,
            first_shown: 0,
            stated_end: None,
            end_is_exact: false,
        }
    }

    pub fn start(&self) -> MediaTime {
        self.clock.time(self.first_shown)
    }

    pub fn end(&self) -> Option<MediaTime> {
        self.stated_end.map(|end| self.clock.time(end))
    }

    /// Puts right a video packet's time and key flag. `next` follows where the next one is due.
    pub fn stamp(&self, packet: &mut Packet, next: &mut Option<i64>) {
        if self.codec == codec::Id::MPEG4 && packet.size() <= MAX_PLACEHOLDER_BYTES {
            packet.set_flags(packet.flags() - packet::Flags::KEY);
        }
        let due = next.unwrap_or(self.first_key);
        let timestamp = match self.timing {
            Timing::Presented => packet.pts().or(packet.dts()).unwrap_or(due),
            Timing::Decoded { delay } => packet.dts().map_or(due, |dts| dts.saturating_add(delay)),
            Timing::Counted => due,
        };
        packet.set_pts(Some(timestamp));
        if self.timing != Timing::Presented {
            packet.set_dts(Some(timestamp));
        }
        *next = Some(timestamp.saturating_add(self.duration_of(packet)));
    }

    pub fn duration_of(&self, packet: &Packet) -> i64 {
        match packet.duration() {
            // A single tick is what some muxers write when they do not know.
            ..=1 => self.clock.ticks(self.period).max(1),
            duration => duration,
        }
    }

    /// Whether a packet is presented, and is neither a repeat nor only a reference for others.
    pub fn shows(&self, packet: &Packet) -> bool {
        packet.size() > 0 && !is_hidden(self.codec, packet) && !raw::is_discarded(packet)
    }

    /// Learns how a video stream begins from its first packets.
    pub fn study(&mut self, packets: &mut [Packet], bare: bool) {
        let first_key = packets.iter().position(Packet::is_key);
        self.has_keys = first_key.is_some() || packets.is_empty();
        let skipped = first_key.unwrap_or(0);
        let Some(first) = packets.get(skipped) else {
            return;
        };
        self.timing = match (first.pts(), first.dts()) {
            _ if bare => Timing::Counted,
            (None, None) => Timing::Counted,
            _ if packets[skipped..].iter().all(|p| p.pts().is_some()) => Timing::Presented,
            (Some(pts), Some(dts)) => Timing::Decoded {
                delay: pts.saturating_sub(dts),
            },
            _ => Timing::Decoded { delay: 0 },
        };
        if self.timing == Timing::Counted {
            self.period = self
                .clock
                .length(self.duration_of(first))
                .max(MediaTime::TICK);
        }
        let mut next = None;
        for packet in packets.iter_mut() {
            self.stamp(packet, &mut next);
        }
        self.first_key = packets[skipped].pts().unwrap_or(self.first_key);
        let mut shown: Vec<_> = (packets[skipped..].iter())
            .filter(|packet| self.shows(packet))
            .filter_map(Packet::pts)
            .filter(|&pts| pts >= self.first_key)
            .collect();
        shown.sort_unstable();
        self.first_shown = (shown.first().copied()).unwrap_or(self.first_shown.max(self.first_key));

        // A header that claims 1,000 frames a second is only repeating its time base.
        let gaps = shown
            .windows(2)
            .map(|pair| self.clock.length(pair[1].saturating_sub(pair[0])));
        if self.period <= MediaTime::from_millis(1) {
            self.period = gaps.min().unwrap_or(DEFAULT_PERIOD).max(self.period);
        }
    }

    /// Corrects a rate that counts fields, given how many ticks a pair of them lasts.
    pub fn count_frames_not_fields(&mut self, pair_duration: i64) {
        let (pair, doubled) = (self.clock.length(pair_duration), self.period.scaled(2.0));
        if (pair - doubled).abs() < doubled.scaled(0.1) {
            self.period = doubled;
        } else if self.period < pair.scaled(0.9) {
            // The stated rate is an average over both frames and fields.
            self.period = pair;
        }
    }

    /// Where sound that runs from `start` to `end`, and is the last of its stream, really ends.
    /// Encoders pad the last packet.
    pub fn unpadded_end(&self, start: MediaTime, end: MediaTime) -> MediaTime {
        let stated = self
            .end()
            .filter(|&stated| self.end_is_exact && start < stated);
        stated.map_or(end, |stated| stated.min(end))
    }
}

/// An MP4 file that was written as it was recorded may set every bit of a duration, to say that it
/// is unknown. Some versions of FFmpeg take that for a number.
pub(super) fn has_unknown_duration(stream: &Stream, container: &str) -> bool {
    container == "mov" && stream.duration() == i64::from(u32::MAX)
}

/// The ticks that the packets in the demuxer's index last, if the last is as long as the average.
fn indexed_duration(stream: &Stream) -> Option<i64> {
    let (timestamp, count) = raw::indexed_timestamps(stream);
    let steps = count.checked_sub(1)?;
    let span = timestamp(steps)?.checked_sub(timestamp(0)?)?;
    span.checked_add(span.checked_div(steps as i64)?)
}

fn nominal_period(stream: &Stream) -> MediaTime {
    let period = |rate: Rational| {
        let plausible = (0.001..=1000.0).contains(&f64::from(rate));
        plausible.then(|| MediaTime::from_units(1, rate.1.into(), rate.0.into()))
    };
    match (period(stream.rate()), period(stream.avg_frame_rate())) {
        // The base rate is the rounder number, but says nothing of a rate that varies.
        (Some(base), Some(average)) if (base - average).abs() < base.scaled(0.005) => base,
        (base, average) => average.or(base).unwrap_or(DEFAULT_PERIOD),
    }
}
