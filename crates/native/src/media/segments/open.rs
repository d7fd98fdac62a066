//! One segment, as FFmpeg reads it while it arrives.

use std::{collections::VecDeque, io::Read, ops::Range};

use ffmpeg_next::{
    Dictionary, Packet,
    format::{
        self,
        context::{Input, StreamIo},
    },
    media::Type,
};
use kinomat_format::time::MediaTime;

use crate::{
    media::{
        decoder::find_codec,
        framing::Framer,
        raw,
        watch::{Watch, Watched},
    },
    net::{Cause, Cursor, Found, NetError, PieceReader, Segment, cancellation},
};

const FORMATS: &str = "mpegts,mov,matroska,aac,mp3,ac3,eac3";
/// The most packets to read in search of the first picture.
const MAX_OPENING: usize = 2000;

/// Why there is no next packet.
pub(super) enum Stop {
    End,
    /// The rest of the segment will not come, and it has to be asked for again.
    Broken,
    /// No level has the segment of that time.
    Lost(Range<MediaTime>, NetError),
    Failed(NetError),
}

pub(super) struct OpenSegment {
    pub input: Input,
    /// The first timestamp of its video, or else of its sound.
    pub first: MediaTime,
    framer: Framer,
    reader: PieceReader,
    watch: Watch,
    /// What has been read to find that.
    opening: VecDeque<Packet>,
    /// The timestamp of bare sound, whose packets count from 0.
    base: Option<MediaTime>,
}

impl OpenSegment {
    /// Asks until it is given a segment that can be read. Blocks.
    pub fn find(
        cursor: &mut Cursor,
        ask: impl Fn(&mut Cursor) -> Result<Found, NetError>,
    ) -> Result<Self, Stop> {
        loop {
            let reader = match ask(cursor).map_err(Stop::Failed)? {
                Found::Piece(reader) => reader,
                Found::Lost { time, error } => return Err(Stop::Lost(time, error)),
                Found::End => return Err(Stop::End),
            };
            let watch = Watch::default();
            match Self::open(reader.again(), watch.clone()) {
                _ if cancellation::is_given_up() => {
                    return Err(Stop::Failed(Cause::Cancelled.at(reader.location())));
                }
                _ if watch.has_failed() => {}
                Some(open) => {
                    let video = open
                        .stream_of(Type::Video, 0)
                        .and_then(|it| open.input.stream(it));
                    let is_fit = video.as_ref().is_some_and(|it| find_codec(it).is_some());
                    if is_fit || !cursor.pass_over(&reader, video.is_some()) {
                        return Ok(open);
                    }
                }
                None => cursor.reject(&reader, "it is not a media segment"),
            }
        }
    }

    pub fn open(reader: PieceReader, watch: Watch) -> Option<Self> {
        raw::init();
        let mut options = Dictionary::new();
        options.set("protocol_whitelist", "none");
        options.set("format_whitelist", FORMATS);
        // The first picture should not wait for more of the segment than it takes.
        options.set("fpsprobesize", "0");
        options.set("analyzeduration", "1000000");
        let io = StreamIo::from_read(Watched::new(reader.again(), watch.clone())).ok()?;
        let input = format::input_from_stream(io, None, Some(options)).ok()?;
        let mut open = Self {
            framer: Framer::new(&input),
            input,
            first: MediaTime::ZERO,
            base: tagged_timestamp(reader.again()),
            reader,
            watch,
            opening: VecDeque::new(),
        };
        let lead = open.stream_of(Type::Video, 0);
        while open.opening.len() < MAX_OPENING
            && let Some(packet) = open.read_packet()
        {
            let is_lead = lead.is_none_or(|it| it == packet.stream()) && open.is_media(&packet);
            open.opening.push_back(packet);
            if is_lead {
                break;
            }
        }
        let timed = || open.opening.iter().filter(|it| open.is_media(it));
        let first = timed()
            .find(|it| Some(it.stream()) == lead)
            .or(timed().next())?;
        open.first = open.time(first.stream(), first.pts()?);
        Some(open)
    }

    /// An empty packet only repeats a picture, which stays on screen until the next anyway.
    fn read_packet(&mut self) -> Option<Packet> {
        std::iter::from_fn(|| self.framer.read(&mut self.input)).find(|it| it.size() > 0)
    }

    fn is_media(&self, packet: &Packet) -> bool {
        let medium = self
            .input
            .stream(packet.stream())
            .map(|it| it.parameters().medium());
        matches!(medium, Some(Type::Video | Type::Audio)) && packet.pts().is_some()
    }

    pub fn segment(&self) -> &Segment {
        self.reader.segment()
    }

    pub fn level(&self) -> usize {
        self.reader.level()
    }

    /// The index of one of its streams of some medium: the `nth`, or else the last.
    pub fn stream_of(&self, medium: Type, nth: usize) -> Option<usize> {
        let is_cover = format::stream::Disposition::ATTACHED_PIC;
        let streams = (self.input.streams()).filter(|it| {
            it.parameters().medium() == medium && !it.disposition().contains(is_cover)
        });
        streams.take(nth + 1).last().map(|it| it.index())
    }

    /// Nothing at its end.
    pub fn read(&mut self) -> Result<Option<Packet>, Stop> {
        if let Some(packet) = self.opening.pop_front() {
            return Ok(Some(packet));
        }
        let packet = self.read_packet();
        match self.watch.has_failed() {
            true => Err(Stop::Broken),
            false => Ok(packet),
        }
    }

    /// A timestamp of one of its streams.
    pub fn time(&self, stream: usize, timestamp: i64) -> MediaTime {
        self.length(stream, timestamp) + self.base.unwrap_or_default()
    }

    pub fn length(&self, stream: usize, ticks: i64) -> MediaTime {
        let unit = self
            .input
            .stream(stream)
            .map_or((0, 1).into(), |it| it.time_base());
        MediaTime::from_units(ticks, unit.0.into(), unit.1.into())
    }

    /// How much later than its manifest says it begins, if `offset` is added to its timestamps.
    pub fn error_with(&self, offset: MediaTime) -> MediaTime {
        self.near_segment(self.first + offset) - self.segment().time.start
    }

    /// A time on the stream's timeline, however often the timestamp behind it has wrapped round.
    pub fn near_segment(&self, time: MediaTime) -> MediaTime {
        unwrapped(time, self.segment().time.start)
    }
}

/// The timestamps of MPEG-TS have 33 bits, which last a little over a day.
pub(super) fn unwrapped(time: MediaTime, near: MediaTime) -> MediaTime {
    let turn = MediaTime::from_units(1 << 33, 1, 90_000);
    let half = turn.scaled(0.5);
    near + (time - near + half).wrapped(turn) - half
}

/// Bare sound has its timestamp in an ID3 tag.
fn tagged_timestamp(mut segment: impl Read) -> Option<MediaTime> {
    const OWNER: &[u8] = b"com.apple.streaming.transportStreamTimestamp\0";

    let mut head = vec![0; 3];
    segment
        .read_exact(&mut head)
        .ok()
        .filter(|()| head == b"ID3")?;
    segment.take(4096).read_to_end(&mut head).ok()?;
    let at = head.windows(OWNER.len()).position(|it| it == OWNER)? + OWNER.len();
    let ticks = u64::from_be_bytes(*head[at..].first_chunk()?) & ((1 << 33) - 1);
    Some(MediaTime::from_units(ticks as i64, 1, 90_000))
}
