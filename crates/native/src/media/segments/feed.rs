//! The frames of one track of a stream, across switches, breaks and broken segments.

use std::{ops::Range, sync::Arc};

use ffmpeg_next::{Frame, Packet, Stream, codec, media::Type};
use kinomat_format::time::MediaTime;

use super::{
    ROUNDING, Segmented, Stop,
    packets::{Next, Packets},
};
use crate::{
    media::{Media, MediaError, decoder::Decoder, raw, track::Clock},
    net::{Cause, MAIN_LANE, cancellation},
};

/// Decoders of sound need to hear this much to settle.
const RUN_UP: MediaTime = MediaTime::from_millis(200);

pub(in crate::media) enum Fed {
    Frame,
    /// The frames that follow come from another decoder, and [`Feed::stream`] describes them.
    Seam,
    /// The track has nothing until about then.
    Gap(MediaTime),
    End,
}

pub(in crate::media) struct Feed {
    media: Arc<Media>,
    source: Arc<Segmented>,
    packets: Packets,
    is_video: bool,
    run: Option<Run>,
    /// What has ended the run, whose decoder may still hold frames.
    ending: Option<Result<Next, Stop>>,
    /// Where to start again if a segment breaks off, and whether that frame has been given out.
    reached: (MediaTime, bool),
    /// The middle of the last packet of sound.
    heard: Option<i64>,
    must_seek: bool,
}

/// Segments that one decoder can take in a row.
struct Run {
    decoder: Decoder,
    shape: Shape,
    bounds: Range<MediaTime>,
}

#[derive(PartialEq)]
struct Shape {
    codec: codec::Id,
    header: Vec<u8>,
    /// The level and the epoch. Sound runs on through both, as a new decoder would be heard.
    place: Option<(usize, u64)>,
}

impl Feed {
    /// Nothing unless the media is a stream.
    pub fn of_video(media: &Arc<Media>) -> Option<Self> {
        Self::new(media, MAIN_LANE, Type::Video, 0)
    }

    pub fn of_sound(media: &Arc<Media>, track: usize) -> Option<Self> {
        let &(lane, nth) = media.probe().segments.as_ref()?.sounds.get(track)?;
        Self::new(media, lane, Type::Audio, nth)
    }

    fn new(media: &Arc<Media>, lane: usize, medium: Type, nth: usize) -> Option<Self> {
        let source = media.probe().segments.clone()?;
        Some(Self {
            media: media.clone(),
            packets: Packets::new(&source, lane, medium, nth),
            source,
            is_video: medium == Type::Video,
            run: None,
            ending: None,
            reached: (MediaTime::ZERO, false),
            heard: None,
            must_seek: true,
        })
    }

    /// The next frame will be at or before `time`, if there is one.
    pub fn seek(&mut self, time: MediaTime) {
        (self.reached, self.must_seek) = ((time, false), true);
    }

    pub fn source(&self) -> &Segmented {
        &self.source
    }

    pub fn stream(&self) -> Option<Stream<'_>> {
        self.packets.current().map(|(_, stream)| stream)
    }

    /// That of the frames since the last seam.
    pub fn level(&self) -> Option<usize> {
        Some(self.run.as_ref()?.shape.place?.0)
    }

    /// Frames count their time by [`Clock::FINE`], and each is later than the one before. Blocks.
    pub fn decode(&mut self, frame: &mut Frame) -> Result<Fed, MediaError> {
        loop {
            if std::mem::take(&mut self.must_seek) {
                let run_up = if self.is_video {
                    MediaTime::ZERO
                } else {
                    RUN_UP
                };
                let sought = self.packets.seek(&self.source, self.reached.0, run_up);
                (self.run, self.heard) = (None, None);
                self.ending = Some(sought.map(|()| Next::Segment));
            }
            if self.decode_in_run(frame) {
                return Ok(Fed::Frame);
            }
            self.run = None;
            match (self.ending.take()).unwrap_or_else(|| self.packets.next(&self.source)) {
                Ok(Next::Segment) if self.begin_run()? => return Ok(Fed::Seam),
                Ok(Next::Segment | Next::Packet(_)) => {}
                Ok(Next::Gap(until)) => return Ok(Fed::Gap(until)),
                Err(Stop::End) => return Ok(Fed::End),
                Err(Stop::Broken) if cancellation::is_given_up() => {
                    return Err(Cause::Cancelled.at(self.media.location()).into());
                }
                Err(Stop::Broken) => self.must_seek = true,
                Err(Stop::Failed(error) | Stop::Lost(_, error)) => return Err(error.into()),
            }
        }
    }

    fn begin_run(&mut self) -> Result<bool, MediaError> {
        let (Some(shape), Some((open, stream))) = (
            shape_of(&self.packets, self.is_video),
            self.packets.current(),
        ) else {
            return Ok(false);
        };
        self.run = Some(Run {
            decoder: Decoder::open_with_unit(
                self.media.location(),
                &stream,
                Clock::FINE.time_base,
            )?,
            shape,
            bounds: open.segment().bounds.clone(),
        });
        Ok(true)
    }

    /// Returns false once the run has given all that it can.
    fn decode_in_run(&mut self, frame: &mut Frame) -> bool {
        let Some(Run {
            decoder,
            shape,
            bounds,
        }) = &mut self.run
        else {
            return false;
        };
        loop {
            let is_decoded = decoder.decode(frame, || {
                loop {
                    match self.packets.next(&self.source) {
                        Ok(Next::Packet(packet)) if self.is_video => return Some(packet),
                        Ok(Next::Packet(packet)) => {
                            let end = self
                                .packets
                                .current()
                                .map(|(it, _)| it.segment().bounds.end);
                            if is_new_sound(&packet, &mut self.heard, end.unwrap_or(MediaTime::MAX))
                            {
                                return Some(packet);
                            }
                        }
                        Ok(Next::Segment)
                            if shape_of(&self.packets, self.is_video).as_ref() == Some(shape) =>
                        {
                            // A live period is given its end only when the next is announced.
                            if let Some((open, _)) = self.packets.current() {
                                bounds.end = open.segment().bounds.end;
                            }
                        }
                        // Kept behind the decoder's last frames, it would outlive the seek that
                        // caused it, and fail playback from there.
                        Err(_) if cancellation::is_given_up() => {
                            self.ending = Some(Err(Stop::Broken));
                            return None;
                        }
                        ending => {
                            self.ending = Some(ending);
                            return None;
                        }
                    }
                }
            });
            // What a decoder held when its segment broke off has gaps, and is decoded again.
            if !is_decoded || matches!(self.ending, Some(Err(Stop::Broken))) {
                return false;
            }
            let Some(time) = frame
                .timestamp()
                .or(frame.pts())
                .map(|it| Clock::FINE.time(it))
            else {
                if self.is_video {
                    continue;
                }
                return true;
            };
            let is_new = !self.reached.1 || time > self.reached.0 + ROUNDING;
            let is_within = !self.is_video
                || bounds.contains(&(time + ROUNDING)) && time + ROUNDING >= MediaTime::ZERO;
            if is_new && is_within {
                self.reached = (time, true);
                return true;
            }
        }
    }
}

fn shape_of(packets: &Packets, is_video: bool) -> Option<Shape> {
    let (open, stream) = packets.current()?;
    let has_header = open.input.format().name() != "mpegts";
    Some(Shape {
        codec: stream.parameters().id(),
        header: if has_header {
            raw::codec_header(&stream)
        } else {
            Vec::new()
        },
        place: is_video.then_some((open.level(), open.segment().epoch)),
    })
}

/// Renditions cut their sound at different packets, and a period may end within a segment.
fn is_new_sound(packet: &Packet, heard: &mut Option<i64>, end: MediaTime) -> bool {
    let Some(start) = packet.pts() else {
        return true;
    };
    let is_new = Some(start) > *heard && Clock::FINE.time(start) < end;
    if is_new {
        *heard = Some(start.saturating_add(packet.duration() / 2));
    }
    is_new
}
