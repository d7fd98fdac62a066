//! Reads the packets of one track, and seeks among them.

use std::sync::Arc;

use ffmpeg_next::{
    Dictionary, Error, Packet, Stream, codec,
    format::{
        self,
        context::{Input, StreamIo},
    },
    media::Type,
};
use kinomat_format::{
    document::{Content, Location},
    time::MediaTime,
};

use super::{
    Media, MediaError, MediaErrorKind,
    breaks::BreakFinder,
    framing::Framer,
    raw,
    track::{Timing, Track},
    watch::{Watch, Watched},
};
use crate::net::NetError;

/// Failures in a row after which the rest of a file is given up.
pub(super) const MAX_FAILURES: usize = 1000;

/// Formats under which FFmpeg would show any text file as a film.
const TEXT_ART: [&str; 5] = ["tty", "bin", "xbin", "idf", "adf"];

/// Opens a file in such a way that it cannot make FFmpeg open another.
pub(super) fn open_input(location: &Location) -> Result<Input, MediaError> {
    open_watched(location).map(|(input, _)| input)
}

/// The watch tells whether the network has failed it. A disk's errors are read past, as damage.
pub(super) fn open_watched(location: &Location) -> Result<(Input, Watch), MediaError> {
    raw::init();
    let file = (location.open()).map_err(|error| NetError::of_io(location, &error))?;
    let watch = Watch::default();
    let io = match location.is_remote() {
        true => StreamIo::from_read_seek(Watched::new(file, watch.clone())),
        false => StreamIo::from_read_seek(file),
    };
    let mut extension = location.extension();
    extension.retain(|c| c.is_ascii_alphanumeric());
    let name = format!("media.{extension}");
    let mut options = Dictionary::new();
    options.set("protocol_whitelist", "none");

    let unreadable = |reason| MediaErrorKind::Decode.error(location, reason);
    let input = io.and_then(|io| format::input_from_stream(io, Some(&name), Some(options)));
    watch.failure(location).map_or(Ok(()), Err)?;
    let mut input = input.map_err(|_| match Content::of(location) {
        Content::Hls | Content::Dash => unreadable("it is a stream, and one media file is needed"),
        _ => unreadable("it is not a media file, or its header is damaged"),
    })?;
    if TEXT_ART.contains(&input.format().name()) {
        return Err(unreadable("it is not a media file"));
    }
    // A program stream gives only some of its frames a time.
    if input.format().name() == "mpeg" {
        raw::generate_timestamps(&mut input);
    }
    Ok((input, watch))
}

/// The next packet of any stream, past whatever cannot be read.
pub(super) fn read_packet(input: &mut Input) -> Option<Packet> {
    // A decoder would take an empty packet for the end.
    std::iter::from_fn(|| read_any_packet(input)).find(|packet| packet.size() > 0)
}

/// Like [`read_packet`], but with the empty packets that have a time.
pub(super) fn read_any_packet(input: &mut Input) -> Option<Packet> {
    let mut failures = 0;
    while failures < MAX_FAILURES {
        let mut packet = Packet::empty();
        match packet.read(input) {
            Ok(()) if packet.size() > 0 || packet.pts().is_some() => return Some(packet),
            Ok(()) => {}
            Err(Error::Eof) => break,
            Err(_) => failures += 1,
        }
    }
    None
}

/// Ever longer steps back, for seeks that land too late.
pub(super) fn retreats() -> impl Iterator<Item = MediaTime> {
    let longer = |step: &MediaTime| Some(step.scaled(4.0) + MediaTime::from_millis(250));
    std::iter::successors(Some(MediaTime::ZERO), longer).take(20)
}

/// The packets of one track, with timestamps that run on across breaks.
pub(super) struct Demuxer {
    media: Arc<Media>,
    track: Track,
    input: Input,
    framer: Framer,
    watch: Watch,
    is_video: bool,
    untouched: bool,
    /// The packet that a seek landed on.
    landed: Option<Packet>,
    next_timestamp: Option<i64>,
    /// What is added to the time of each packet since the last break.
    offset: MediaTime,
    breaks: BreakFinder,
}

impl Demuxer {
    pub fn open(media: Arc<Media>, track: Track) -> Result<Self, MediaError> {
        let (mut input, watch) = open_watched(media.location())?;
        let medium = input.stream(track.stream).map(|s| s.parameters().medium());
        raw::keep_only_stream(&mut input, track.stream);
        Ok(Self {
            breaks: BreakFinder::new(media.probe().may_break),
            framer: Framer::new(&input),
            media,
            track,
            input,
            watch,
            is_video: medium == Some(Type::Video),
            untouched: true,
            landed: None,
            next_timestamp: None,
            offset: MediaTime::ZERO,
        })
    }

    pub fn stream(&self) -> Result<Stream<'_>, MediaError> {
        self.input.stream(self.track.stream).ok_or_else(|| {
            MediaErrorKind::Decode.error(self.media.location(), "it changed while it was open")
        })
    }

    /// Why the packets have ended early. A seek starts afresh.
    pub fn failure(&self) -> Option<MediaError> {
        self.watch.failure(self.media.location())
    }

    pub fn read(&mut self) -> Option<Packet> {
        self.untouched = false;
        if let Some(packet) = self.landed.take() {
            return Some(packet);
        }
        loop {
            let mut packet = std::iter::from_fn(|| self.framer.read(&mut self.input))
                .find(|packet| packet.stream() == self.track.stream)
                .filter(|_| !self.watch.has_failed())?;
            if self.is_video {
                self.track.stamp(&mut packet, &mut self.next_timestamp);
            }
            self.splice(&mut packet);
            if packet.size() > 0 {
                return Some(packet);
            }
        }
    }

    /// Goes to a keyframe at or before `time`, or else to the start of the file.
    pub fn seek(&mut self, time: MediaTime) -> Result<(), MediaError> {
        if self.watch.has_failed() {
            self.rewind()?;
        }
        let is_ogg = self.media.info().container == "ogg";
        if !self.media.probe().may_break && self.media.index().has_breaks() {
            // Timestamps repeat, and these containers cannot go by position. Each part of a
            // chained Ogg file sets its decoder up anew, so none of its packets can be left out.
            return if is_ogg {
                self.rewind()
            } else {
                self.read_up_to(time)
            };
        }
        if is_ogg && self.track.codec == codec::Id::FLAC {
            // After a seek, FFmpeg gives the packets of one page the times of the next.
            return self.read_up_to(time);
        }
        if is_ogg && !self.is_video {
            // Once FFmpeg has read the last page, it gives that page wrong times after a seek.
            self.rewind()?;
        }
        let first = self.track.clock.time(self.track.first_key);
        let seekable = self.track.has_keys && self.track.timing != Timing::Counted;
        if seekable && !(self.untouched && time <= first) {
            for from in retreats().map(|step| time - step) {
                if self.jump(from.max(first)) && self.find_key(|_| true).is_some_and(|t| t <= time)
                {
                    return Ok(());
                }
                self.failure().map_or(Ok(()), Err)?;
                if from <= first {
                    break;
                }
            }
        }
        self.rewind()
    }

    pub fn rewind(&mut self) -> Result<(), MediaError> {
        if !self.untouched {
            *self = Self::open(self.media.clone(), self.track)?;
        }
        Ok(())
    }

    /// Reads on to the first keyframe whose time is `wanted`, which is then the next packet.
    pub fn find_key(&mut self, wanted: impl Fn(MediaTime) -> bool) -> Option<MediaTime> {
        loop {
            let packet = self.read()?;
            let time = packet.pts().map(|pts| self.track.clock.time(pts));
            if (packet.is_key() || !self.track.has_keys) && time.is_some_and(&wanted) {
                self.landed = Some(packet);
                return time;
            }
        }
    }

    /// Seeks by reading from the start. The reader of a video goes on to the keyframe that it wants.
    fn read_up_to(&mut self, time: MediaTime) -> Result<(), MediaError> {
        /// Longer than any packet of sound, so that the one which holds `time` is not passed.
        const MARGIN: MediaTime = MediaTime::from_millis(1000);

        self.rewind()?;
        if !self.is_video {
            self.find_key(|start| start >= time - MARGIN);
        }
        Ok(())
    }

    /// One attempt at a seek, which may land anywhere.
    fn jump(&mut self, time: MediaTime) -> bool {
        self.untouched = false;
        self.landed = None;
        self.next_timestamp = None;
        self.breaks.clear();
        self.framer.clear();
        let (probe, index) = (self.media.probe(), self.media.index());
        if probe.may_break {
            // Timestamps may repeat, so go by position. The keyframe before the one that is needed
            // gives the parser a run-up.
            if let Some(key) = index.key_before(time) {
                let key = index.key_before(key.time - MediaTime::TICK).unwrap_or(key);
                self.offset = key.offset;
                return raw::seek_to_byte(&mut self.input, key.position);
            }
            self.offset = index.latest_offset();
        }
        let guide = match probe.lead() {
            Some(lead) if probe.indexes_only_video && !self.is_video => lead,
            _ => &self.track,
        };
        let timestamp = guide.clock.timestamp(time - self.offset);
        raw::seek_to_timestamp(&mut self.input, guide.stream, timestamp)
    }

    /// Every track takes its offsets from the scan, so that they stay in step after a break.
    fn splice(&mut self, packet: &mut Packet) {
        if let Some(jump) = self.breaks.jump_at(packet, self.track.clock) {
            let wanted = self.offset - self.track.clock.length(jump);
            self.offset = (self.media.index()).offset_nearest(wanted, packet.position() as i64);
        }
        let ticks = self.track.clock.ticks(self.offset);
        let shift = |timestamp: i64| timestamp.saturating_add(ticks);
        packet.set_pts(packet.pts().map(shift));
        packet.set_dts(packet.dts().map(shift));
    }
}
