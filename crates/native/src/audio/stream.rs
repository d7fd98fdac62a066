//! Opens the default sound device with its own rate, channels and kind of sample.

use std::{
    sync::{
        Arc, Weak,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
    time::Duration,
};

use kira::backend::cpal::cpal::{
    self, BufferSize, Device, ErrorKind, FromSample, OutputCallbackInfo, SampleFormat, SizedSample,
    Stream, StreamConfig,
    traits::{DeviceTrait, HostTrait, StreamTrait},
};

use super::device::Output;
use crate::media::SAMPLE_RATE;

/// Samples in each request of a 48 kHz device: about 40 ms, which rides out a busy processor.
const PERIOD: u32 = 2048;

/// `is_failing` follows whether the device's last word was an error.
pub(super) fn open(
    output: &Weak<Output>,
    is_failing: &Arc<AtomicBool>,
) -> Result<Stream, cpal::Error> {
    let device = (cpal::default_host().default_output_device())
        .ok_or(cpal::Error::from(ErrorKind::DeviceNotAvailable))?;
    let own = device.default_output_config()?;
    let start = match own.sample_format() {
        SampleFormat::F32 => start::<f32>,
        SampleFormat::F64 => start::<f64>,
        SampleFormat::I8 => start::<i8>,
        SampleFormat::I16 => start::<i16>,
        SampleFormat::I24 => start::<cpal::I24>,
        SampleFormat::I32 => start::<i32>,
        SampleFormat::I64 => start::<i64>,
        SampleFormat::U8 => start::<u8>,
        SampleFormat::U16 => start::<u16>,
        SampleFormat::U24 => start::<cpal::U24>,
        SampleFormat::U32 => start::<u32>,
        SampleFormat::U64 => start::<u64>,
        _ => return Err(ErrorKind::UnsupportedConfig.into()),
    };
    start(&device, with_period(own.config()), output, is_failing)
        .or_else(|_| start(&device, own.config(), output, is_failing))
}

/// Leaves the rate as it is. Asking for another changes it for every program on macOS, and ALSA
/// silently takes the nearest that it has, which would change the pitch.
fn with_period(config: StreamConfig) -> StreamConfig {
    let period = u64::from(PERIOD) * u64::from(config.sample_rate) / u64::from(SAMPLE_RATE);
    StreamConfig {
        buffer_size: BufferSize::Fixed((period as u32).next_power_of_two()),
        ..config
    }
}

fn start<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    output: &Weak<Output>,
    is_failing: &Arc<AtomicBool>,
) -> Result<Stream, cpal::Error> {
    if let Some(output) = output.upgrade() {
        output.set_sample_rate(config.sample_rate);
    }
    let (output, was_failing, is_failing) =
        (output.clone(), is_failing.clone(), is_failing.clone());
    // It grows to the size of a request once, and is not allocated again.
    let mut mixed = Vec::new();
    let fill = move |samples: &mut [T], info: &OutputCallbackInfo| {
        let Some(output) = output.upgrade() else {
            return samples.fill(T::EQUILIBRIUM);
        };
        was_failing.store(false, Relaxed);
        let stamp = info.timestamp();
        let frames = samples.len() / usize::from(config.channels);
        let length = Duration::from_secs_f64(frames as f64 / f64::from(config.sample_rate));
        (output.timing).begin_block(stamp.playback.duration_since(stamp.callback), length);
        mixed.resize(samples.len(), 0.0);
        output.mix(&mut mixed, config.channels);
        for (sample, &value) in samples.iter_mut().zip(&mixed) {
            *sample = convert(value);
        }
    };
    let on_error = move |_| {
        is_failing.store(true, Relaxed);
        // The driver tries again at once, and would spin.
        thread::sleep(Duration::from_millis(1));
    };
    let stream = device.build_output_stream(config, fill, on_error, None)?;
    stream.play().map(|()| stream)
}

fn convert<T: SizedSample + FromSample<f32>>(value: f32) -> T {
    // An integer has no room for 1 itself, and one of 24 bits would wrap round to -1.
    T::from_sample(value.min(1.0 - f32::EPSILON))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_device_keeps_its_rate_and_is_asked_about_as_often_at_any() {
        for (sample_rate, period) in [(8000, 512), (44_100, 2048), (48_000, 2048), (96_000, 4096)] {
            let config = with_period(StreamConfig {
                channels: 2,
                sample_rate,
                buffer_size: BufferSize::Default,
            });
            assert_eq!(config.sample_rate, sample_rate);
            assert_eq!(config.buffer_size, BufferSize::Fixed(period));
        }
    }

    #[test]
    fn the_loudest_sample_fits_an_integer() {
        assert_eq!(convert::<cpal::I24>(1.0).inner(), (1 << 23) - 1);
        assert_eq!([-1.0, 0.0, 1.0].map(convert::<u8>), [0, 128, 255]);
    }
}
