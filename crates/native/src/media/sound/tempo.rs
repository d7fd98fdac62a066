//! Changes the speed of sound and keeps its pitch.

use ffmpeg_next::{
    ChannelLayout, Error,
    format::{self, sample},
    frame,
};

use super::{SAMPLE_RATE, Sample, pull_samples};
use crate::media::filter::{Filter, SoundFormat};

const PACKED_FLOAT: format::Sample = format::Sample::F32(sample::Type::Packed);

/// The nearest rate that a [`Tempo`] can make.
pub(super) fn supported(rate: f64) -> f64 {
    if rate.is_nan() {
        1.0
    } else {
        rate.clamp(0.25, 4.0)
    }
}

pub(super) struct Tempo {
    /// None at the normal rate, which leaves every sample as it is.
    filter: Option<Filter>,
    pushed: i64,
}

impl Tempo {
    pub fn new(rate: f64) -> Result<Self, Error> {
        // One stage can at most halve or double the speed without dropping sound.
        let stages = match rate {
            0.5..=2.0 => format!("atempo={rate}"),
            _ => format!("atempo={0},atempo={0}", rate.sqrt()),
        };
        let input = SoundFormat {
            sample: PACKED_FLOAT,
            rate: SAMPLE_RATE,
            channels: 2,
            layout: ChannelLayout::STEREO.bits(),
        };
        let chain = format!("{stages},aformat=sample_fmts=flt");
        Ok(Self {
            filter: (rate != 1.0)
                .then(|| Filter::audio(input, &chain))
                .transpose()?,
            pushed: 0,
        })
    }

    pub fn stretch(&mut self, samples: Vec<Sample>) -> Vec<Sample> {
        let Some(filter) = self.filter.as_mut().filter(|_| !samples.is_empty()) else {
            return samples;
        };
        let mut frame = frame::Audio::new(PACKED_FLOAT, samples.len(), ChannelLayout::STEREO);
        frame.set_rate(SAMPLE_RATE);
        frame.set_pts(Some(self.pushed));
        self.pushed += samples.len() as i64;
        let bytes: &[u8] = bytemuck::cast_slice(&samples);
        frame.data_mut(0)[..bytes.len()].copy_from_slice(bytes);
        match filter.push(&mut frame) {
            Ok(()) => pull_samples(filter),
            Err(_) => Vec::new(),
        }
    }

    /// What the filter still holds.
    pub fn finish(self) -> Vec<Sample> {
        self.filter.map_or_else(Vec::new, |mut filter| {
            filter.close();
            pull_samples(&mut filter)
        })
    }
}
