//! What the scan learns of a track of sound: whether it can be decoded, and where it ends.

use ffmpeg_next::{Packet, codec, format::context::Input, packet::side_data};
use kinomat_format::time::MediaTime;

use crate::media::{decoder::Decoder, probe::Probe, track::Track};

/// A recording may begin in mid-stream, and a decoder then waits for the next header.
const MAX_OPENING_PACKETS: usize = 256;

pub(super) struct SoundScan {
    pub track: Track,
    /// Where the sound ends so far.
    pub end: MediaTime,
    decoder: Option<Decoder>,
    /// Whether the container leaves the encoder's padding out of the duration of a packet.
    trims_durations: bool,
    /// How many packets have been tried without a sample coming out, until one does.
    fruitless: Option<usize>,
    /// The last two packets, newest first, each with its start.
    tail: [Option<(Packet, MediaTime)>; 2],
}

impl SoundScan {
    pub fn new(probe: &Probe, input: &Input, track: Track) -> Self {
        let stream = input.stream(track.stream);
        Self {
            track,
            end: MediaTime::ZERO,
            decoder: stream.and_then(|stream| Decoder::open(&probe.location, &stream).ok()),
            trims_durations: matches!(probe.info.container.as_str(), "ogg" | "mov"),
            fruitless: Some(0),
            tail: [None, None],
        }
    }

    /// Decodes packets only until one gives sound.
    pub fn try_decoding(&mut self, packet: &Packet) {
        if let Some(count) = self.fruitless.filter(|&count| count < MAX_OPENING_PACKETS) {
            let length = self.decoder.as_mut().and_then(|it| it.measure(packet));
            self.fruitless = length.is_none().then_some(count + 1);
        }
    }

    /// `None` until enough packets have been tried. With `is_final` no more are waited for.
    pub fn is_decodable(&self, is_final: bool) -> Option<bool> {
        match (self.fruitless, &self.decoder) {
            (None, _) => Some(true),
            // An empty track has nothing to be missed.
            (Some(0), _) => is_final.then_some(true),
            (Some(MAX_OPENING_PACKETS..), _) | (_, None) => Some(false),
            (_, Some(decoder)) => is_final.then_some(decoder.damaged == 0),
        }
    }

    /// Takes the end of the sound from a packet that claims to run from `start` to `end`.
    pub fn note_end(&mut self, packet: Packet, start: MediaTime, end: MediaTime) {
        let end = match self.trims_durations {
            true => end,
            false => end - self.padding(&packet),
        };
        self.end = self.track.unpadded_end(start, end);
        self.tail = [Some((packet, start)), self.tail[0].take()];
    }

    /// Decodes the last packet if only that tells how long it is.
    pub fn finish(&mut self) -> Option<()> {
        let ([Some((last, start)), previous], Some(decoder)) = (&self.tail, &mut self.decoder)
        else {
            return None;
        };
        // Containers give these no duration, a rounded one, or that of a full packet.
        let is_misstated = matches!(self.track.codec, codec::Id::ALAC | codec::Id::DTS);
        (is_misstated || last.duration() <= 0).then_some(())?;
        let step = (previous.as_ref()).and_then(|(packet, _)| decoder.measure(packet));
        let length = decoder.measure(last)?;
        // Counting whole packets from the first undoes the rounding of a coarse timestamp.
        let first = self.track.start();
        let counted = step
            .map(|step| {
                first + step.scaled(((*start - first).as_secs_f64() / step.as_secs_f64()).round())
            })
            .filter(|&counted| (counted - *start).abs() <= self.track.clock.tolerance());
        let start = counted.unwrap_or(*start);
        self.end = self.track.unpadded_end(start, start + length);
        Some(())
    }

    /// How much of the end of a packet the decoder is told to drop.
    fn padding(&self, packet: &Packet) -> MediaTime {
        let skip = (packet.side_data()).find(|data| data.kind() == side_data::Type::SkipSamples);
        let samples = skip.and_then(|skip| skip.data().get(4..8)?.try_into().ok());
        let samples = samples.map_or(0, u32::from_le_bytes);
        MediaTime::from_units(samples.into(), 1, self.track.sample_rate.into())
    }
}
