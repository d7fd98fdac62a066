use std::{
    convert::Infallible,
    sync::{Arc, Mutex},
    thread,
};

use bevy_platform::cell::SyncCell;
use kira::{
    AudioManager, AudioManagerSettings, Capacities,
    backend::{Backend, Renderer},
    track::{MainTrackBuilder, TrackBuilder},
};
use tracing::warn;

use super::{
    Channel,
    channel::decibels,
    demand::Demand,
    device::{self, Output, Timing},
};
use crate::media::SAMPLE_RATE;

/// Mixes the sound of all players. The sound card is only open while one has something to play.
#[derive(Default)]
pub struct Mixer {
    running: Option<(SyncCell<AudioManager<SharedOutput>>, Arc<Output>)>,
    demand: Arc<Demand>,
    /// How many samples have been taken, if they are recorded instead of played.
    recorded: Option<i64>,
}

impl Mixer {
    /// A mixer without a device, which waits for the decoders and loses no sample.
    pub fn recording() -> Self {
        Self {
            recorded: Some(0),
            ..Self::default()
        }
    }

    pub fn is_recording(&self) -> bool {
        self.recorded.is_some()
    }

    /// What a recording mixer plays from where it last stopped until `clock`.
    pub fn record_until(
        &mut self,
        clock: kinomat_format::time::MediaTime,
    ) -> Vec<crate::media::Sample> {
        let until = crate::media::sample_at(clock);
        let from = self.recorded.replace(until).unwrap_or(until);
        let mut samples = vec![[0.0; 2]; usize::try_from(until - from).unwrap_or(0)];
        if let Some((_, output)) = &self.running {
            output.mix(samples.as_flattened_mut(), 2);
        }
        samples
    }

    /// Nothing if the mixer is full.
    pub fn open_channel(&mut self, volume: f64) -> Option<Channel> {
        let recording = self.is_recording();
        let (manager, output) =
            (self.running).get_or_insert_with(|| start(recording, self.demand.clone()));
        let track = manager
            .get()
            .add_sub_track(TrackBuilder::new().volume(decibels(volume)));
        Channel::new(
            track.ok()?,
            volume,
            output.timing.clone(),
            self.demand.clone(),
            self.recorded,
        )
    }
}

fn start(
    recording: bool,
    demand: Arc<Demand>,
) -> (SyncCell<AudioManager<SharedOutput>>, Arc<Output>) {
    let output = Arc::new(Output {
        renderer: Mutex::new(None),
        timing: Arc::new(Timing::new()),
    });
    let Ok(manager) = AudioManager::new(AudioManagerSettings {
        capacities: Capacities::default(),
        main_track_builder: MainTrackBuilder::default(),
        internal_buffer_size: 256,
        backend_settings: output.clone(),
    });
    if !recording {
        let (weak, timing) = (Arc::downgrade(&output), output.timing.clone());
        let thread = thread::Builder::new().name("kinomat sound".into());
        if let Err(error) = thread.spawn(move || device::drive(&weak, &timing, &demand)) {
            output.timing.begin_unheard_block();
            warn!("the sound thread did not start ({error}); playing without sound");
        }
    }
    (SyncCell::new(manager), output)
}

/// kira's own backend tells neither its latency nor its output, and gives up on a lost device.
struct SharedOutput(Arc<Output>);

impl Backend for SharedOutput {
    type Settings = Arc<Output>;
    type Error = Infallible;

    fn setup(output: Arc<Output>, _: usize) -> Result<(Self, u32), Infallible> {
        Ok((Self(output), SAMPLE_RATE))
    }

    fn start(&mut self, renderer: Renderer) -> Result<(), Infallible> {
        if let Ok(mut slot) = self.0.renderer.lock() {
            *slot = Some(renderer);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::{process::Command, time::Instant};

    use kinomat_format::{document::Location, time::MediaTime};

    use super::*;
    use crate::{
        audio::Clip,
        media::{Media, SoundStream},
    };

    #[test]
    fn a_tone_keeps_its_pitch_and_length_on_a_device_of_any_rate() {
        let folder = tempfile::tempdir().unwrap();
        let arguments = "-nostdin -v error -f lavfi -i sine=500:d=0.5 tone.wav".split(' ');
        let made = Command::new("ffmpeg")
            .args(arguments)
            .current_dir(&folder)
            .status();
        assert!(made.unwrap().success());
        let media = Media::open(&Location::file(folder.path().join("tone.wav"))).unwrap();

        for rate in [22_050, 44_100, 96_000] {
            let (mut mixer, mut sound) = (Mixer::recording(), SoundStream::start(media.clone(), 0));
            let channel = mixer.open_channel(1.0).unwrap();
            let clip = Clip {
                buffer: sound.seek(MediaTime::ZERO, 1.0),
                origin: 0,
                from: 0,
                until: i64::MAX,
                fade_in: false,
            };
            channel.set_schedule([Some(clip), None], (Instant::now(), MediaTime::ZERO));
            let (_, output) = mixer.running.as_ref().unwrap();
            output.set_sample_rate(rate);
            let mut second = vec![0.0; rate as usize];
            output.mix(&mut second, 1);

            let crests =
                (1..second.len()).filter(|&at| second[at - 1] < 0.05 && second[at] >= 0.05);
            let crests: Vec<_> = crests.map(|at| at as f64 / f64::from(rate)).collect();
            assert!(crests.len().abs_diff(250) <= 2, "{rate}: {}", crests.len());
            assert!((crests[crests.len() - 1] - 0.5).abs() < 0.005, "{rate}");
        }
    }
}
