//! Makes the packets of a video match its pictures, so that they can be counted without decoding.
//!
//! A container's packets are not always one picture each:
//!
//! | Packet | Becomes |
//! |---|---|
//! | One of the two fields of an H.264 picture | One packet with both fields |
//! | An order to keep the last picture on screen | An empty packet, which only takes up time |
//! | A reference picture that is never shown | Itself, and [`is_hidden`] tells it apart |

mod bits;
mod h264;
mod hidden;
mod mpeg4;

use std::collections::VecDeque;

use ffmpeg_next::{Packet, Stream, codec, format::context::Input, media::Type, packet};

pub(super) use self::hidden::is_hidden;
use self::{h264::FieldJoiner, mpeg4::RepeatFinder};
use super::{demux::read_any_packet, raw};

/// Reads the packets of all the streams of one input.
pub(super) struct Framer {
    streams: Vec<StreamFramer>,
    ready: VecDeque<Packet>,
}

struct StreamFramer {
    framing: Framing,
    /// Whether it is a track of an MP4 file that has all its samples in fragments.
    is_fragmented: bool,
}

enum Framing {
    H264(Box<FieldJoiner>),
    Mpeg4(RepeatFinder),
    Theora,
    OtherVideo,
    NotVideo,
}

impl Framing {
    fn of(stream: &Stream) -> Self {
        match stream.parameters().id() {
            codec::Id::H264 => Self::H264(FieldJoiner::new(&raw::codec_header(stream)).into()),
            codec::Id::MPEG4 => Self::Mpeg4(RepeatFinder::new(&raw::codec_header(stream))),
            codec::Id::THEORA => Self::Theora,
            _ if stream.parameters().medium() == Type::Video => Self::OtherVideo,
            _ => Self::NotVideo,
        }
    }
}

impl Framer {
    pub fn new(input: &Input) -> Self {
        let is_mp4 = input.format().name().starts_with("mov,");
        let framer = |stream: Stream| StreamFramer {
            framing: Framing::of(&stream),
            is_fragmented: is_mp4 && stream.frames() == 0,
        };
        Self {
            streams: input.streams().map(framer).collect(),
            ready: VecDeque::new(),
        }
    }

    /// The next packet of any stream. An empty one must not be given to a decoder.
    pub fn read(&mut self, input: &mut Input) -> Option<Packet> {
        while self.ready.is_empty() {
            let Some(packet) = read_any_packet(input) else {
                return self.take_unpaired_field();
            };
            self.push(packet);
        }
        self.ready.pop_front()
    }

    /// Forgets the packets from before a seek.
    pub fn clear(&mut self) {
        self.ready.clear();
        for stream in &mut self.streams {
            match &mut stream.framing {
                Framing::H264(joiner) => drop(joiner.take_held()),
                Framing::Mpeg4(finder) => finder.clear(),
                _ => {}
            }
        }
    }

    /// How many ticks the last picture lasted that was joined from two fields.
    pub fn field_pair_duration(&self, stream: usize) -> Option<i64> {
        match &self.streams.get(stream)?.framing {
            Framing::H264(joiner) => joiner.pair_duration,
            _ => None,
        }
    }

    fn push(&mut self, mut packet: Packet) {
        /// Set in the first byte of a header, which a chained Ogg file repeats among its pictures.
        const THEORA_HEADER: u8 = 0x80;

        let Some(stream) = self.streams.get_mut(packet.stream()) else {
            return;
        };
        // FFmpeg hides the first fragment after timestamps restart, taking it for a duplicate.
        if stream.is_fragmented {
            raw::undiscard(&mut packet);
        }
        let data = packet.data().unwrap_or_default();
        let is_repeat = match &mut stream.framing {
            Framing::NotVideo if data.is_empty() => return,
            _ if data.is_empty() => true,
            Framing::H264(joiner) => return joiner.push(packet, &mut self.ready),
            Framing::Mpeg4(finder) => finder.is_repeat(data),
            Framing::Theora if data[0] & THEORA_HEADER != 0 => return,
            _ => false,
        };
        if is_repeat {
            packet.shrink(0);
            packet.set_flags(packet.flags() - packet::Flags::KEY);
        }
        self.ready.push_back(packet);
    }

    fn take_unpaired_field(&mut self) -> Option<Packet> {
        (self.streams.iter_mut()).find_map(|stream| match &mut stream.framing {
            Framing::H264(joiner) => joiner.take_held(),
            _ => None,
        })
    }
}
