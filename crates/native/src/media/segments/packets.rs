//! The packets of one track, from segment to segment, stamped with the stream's time.

use std::collections::VecDeque;

use ffmpeg_next::{Packet, Stream, media::Type, packet::Flags};
use kinomat_format::time::MediaTime;

use super::{OpenSegment, ROUNDING, Segmented, Stop, losses::Losses};
use crate::{
    media::{raw, track::Clock},
    net::{Cursor, Found, NetError},
};

/// How many segments a seek goes back in search of a keyframe.
const MOST_RETREATS: usize = 8;

pub(super) enum Next {
    Packet(Packet),
    /// Another segment has been opened.
    Segment,
    /// The track has nothing until about then.
    Gap(MediaTime),
}

pub(super) struct Packets {
    cursor: Cursor,
    lane: usize,
    medium: Type,
    nth: usize,
    current: Option<Current>,
    /// Where the next segment starts, by the manifest.
    next_start: MediaTime,
    /// What a seek has read ahead.
    ahead: VecDeque<Packet>,
    losses: Losses,
}

struct Current {
    open: OpenSegment,
    stream: usize,
    offset: MediaTime,
    /// The end of the last packet of sound.
    due: Option<i64>,
}

impl Packets {
    /// Of the `nth` stream of a medium in the segments of a lane.
    pub fn new(source: &Segmented, lane: usize, medium: Type, nth: usize) -> Self {
        Self {
            cursor: source.stream.cursor(lane, medium == Type::Video),
            lane,
            medium,
            nth,
            current: None,
            next_start: MediaTime::ZERO,
            ahead: VecDeque::new(),
            losses: Losses::default(),
        }
    }

    /// The segment that is being read, and the track's stream in it.
    pub fn current(&self) -> Option<(&OpenSegment, Stream<'_>)> {
        let Current { open, stream, .. } = self.current.as_ref()?;
        Some((open, open.input.stream(*stream)?))
    }

    /// Goes to the last keyframe that is at least `run_up` before `time`, or else to the first.
    pub fn seek(
        &mut self,
        source: &Segmented,
        time: MediaTime,
        run_up: MediaTime,
    ) -> Result<(), Stop> {
        let window = source.stream.window();
        let mut from = (time + ROUNDING)
            .min(window.end - ROUNDING)
            .max(MediaTime::ZERO);
        (self.losses, self.next_start) = (Losses::default(), from);
        for retreats in 0.. {
            let start = self.open(source, |cursor| cursor.jump_to(from))?;
            // Within a gap the picture before it stays on screen, while the sound is silent.
            if self.current.is_none() && self.medium != Type::Video {
                break;
            }
            let before = start - ROUNDING - ROUNDING;
            // A run-up for the sound is not worth the wait for another segment.
            let is_worth_it = self.medium == Type::Video
                || source.stream.session().is_exact
                || self.cursor.is_at_hand(before);
            if self.skip_to_key(time - run_up)?
                || before < window.start
                || !is_worth_it
                || retreats == MOST_RETREATS
            {
                break;
            }
            from = before;
        }
        Ok(())
    }

    /// Returns whether the segment has a keyframe at or before `time`.
    fn skip_to_key(&mut self, time: MediaTime) -> Result<bool, Stop> {
        let (mut packets, mut is_found) = (VecDeque::new(), false);
        let is_after =
            |stamp: Option<i64>| stamp.is_some_and(|it| Clock::FINE.time(it) > time + ROUNDING);
        while let Some(packet) = self.read_on()? {
            if packet.is_key() && packet.pts().is_some() && !is_after(packet.pts()) {
                (packets, is_found) = (VecDeque::new(), true);
            }
            let is_past = is_after(packet.dts().or(packet.pts()));
            packets.push_back(packet);
            if is_past {
                break;
            }
        }
        self.ahead = packets;
        Ok(is_found)
    }

    pub fn next(&mut self, source: &Segmented) -> Result<Next, Stop> {
        if let Some(packet) = self
            .ahead
            .pop_front()
            .map_or_else(|| self.read_on(), |it| Ok(Some(it)))?
        {
            return Ok(Next::Packet(packet));
        }
        let start = self.next_start;
        self.open(source, |cursor| cursor.go_on_from(start))?;
        Ok(match self.current {
            Some(_) => Next::Segment,
            None => Next::Gap(self.next_start),
        })
    }

    /// Returns when the segment starts. It is not current afterwards if it is lost, or lacks the
    /// track.
    fn open(
        &mut self,
        source: &Segmented,
        ask: impl Fn(&mut Cursor) -> Result<Found, NetError>,
    ) -> Result<MediaTime, Stop> {
        self.current = None;
        self.ahead.clear();
        match OpenSegment::find(&mut self.cursor, ask) {
            Ok(open) => {
                let offset = source.offset_of(&open, self.lane)?;
                let time = open.segment().time.clone();
                (self.losses, self.next_start) = (Losses::default(), time.end);
                let stream = open.stream_of(self.medium, self.nth);
                self.current = stream.map(|stream| Current {
                    open,
                    stream,
                    offset,
                    due: None,
                });
                Ok(time.start)
            }
            Err(Stop::Lost(time, error)) => {
                self.losses
                    .note(&source.stream, &time, error)
                    .map_err(Stop::Failed)?;
                self.next_start = time.end;
                Ok(time.start)
            }
            Err(Stop::End) => Err(self.losses.at_end().map_or(Stop::End, Stop::Failed)),
            Err(stop) => Err(stop),
        }
    }

    /// The track's next packet in this segment.
    fn read_on(&mut self) -> Result<Option<Packet>, Stop> {
        let Some(current) = &mut self.current else {
            return Ok(None);
        };
        while let Some(mut packet) = current.open.read()? {
            if packet.stream() == current.stream {
                current.restamp(&mut packet);
                return Ok(Some(match self.medium {
                    Type::Audio => current.plain_sound(&packet),
                    _ => packet,
                }));
            }
        }
        Ok(None)
    }
}

impl Current {
    fn restamp(&self, packet: &mut Packet) {
        let Self {
            open,
            stream,
            offset,
            ..
        } = self;
        let restamp =
            |stamp| Clock::FINE.timestamp(open.near_segment(open.time(*stream, stamp) + *offset));
        packet.set_pts(packet.pts().map(restamp));
        packet.set_dts(packet.dts().map(restamp));
        packet.set_duration(Clock::FINE.ticks(open.length(*stream, packet.duration())));
    }

    /// FFmpeg takes each segment for a file: it would have its start skipped, and gives no time
    /// to the packets that it read before it knew their length.
    fn plain_sound(&mut self, packet: &Packet) -> Packet {
        let usual = || {
            let stream = self.open.input.stream(self.stream)?;
            let (samples, rate) = (raw::frame_size(&stream), raw::sample_rate(&stream));
            (rate > 0)
                .then(|| Clock::FINE.ticks(MediaTime::from_units(samples.into(), 1, rate.into())))
        };
        let duration = Some(packet.duration())
            .filter(|&it| it > 0)
            .or_else(usual)
            .unwrap_or(0);
        let start = packet.pts().or(self.due);
        self.due = start
            .filter(|_| duration > 0)
            .map(|it| it.saturating_add(duration));
        let mut plain = Packet::copy(packet.data().unwrap_or_default());
        plain.set_flags(Flags::KEY);
        plain.set_pts(start);
        plain.set_dts(start);
        plain.set_duration(duration);
        plain
    }
}
