//! Plays a video's own sound, on the audio thread.

use std::{
    convert::Infallible,
    sync::{
        Arc, Mutex,
        atomic::{AtomicI64, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use kinomat_format::time::MediaTime;
use kira::{
    Frame,
    info::Info,
    interpolate_frame,
    sound::{Sound, SoundData},
};

use super::device::Timing;
use crate::media::{SAMPLE_RATE, SoundBuffer, sample_at};

const RATE: f64 = SAMPLE_RATE as f64;
/// Samples over which a start, a stop or a join is smoothed: 5 ms.
const RAMP: f32 = 240.0;
/// A step at a join that is too small to need a crossfade.
const SEAMLESS: f32 = 0.005;
/// Further from the clock than this, the voice jumps; nearer, the clock is drawn to it.
const LARGEST_DRIFT: f64 = 0.06 * RATE;
/// A cut that is ordered later than this loses the start of its sound.
const LATEST_CUT: i64 = SAMPLE_RATE as i64 / 4;

/// Decoded sound, placed on the player's clock. Times are in samples of that clock.
#[derive(Clone)]
pub struct Clip {
    pub buffer: Arc<SoundBuffer>,
    /// When the buffer's first sample would be heard.
    pub origin: i64,
    pub from: i64,
    pub until: i64,
    /// Whether it takes up a sound in the middle, after a silence.
    pub fade_in: bool,
}

/// What plays now, and what is expected to follow it.
pub type ClipSchedule = [Option<Clip>; 2];

/// A reading of the player's clock.
#[derive(Clone, Copy)]
pub(super) struct Anchor {
    pub read_at: Instant,
    pub clock: MediaTime,
    /// How long after that the frame for this reading is seen.
    pub lag: Duration,
    /// How many samples it has waited for the voice so far, if it is a clock that does.
    pub waited: Option<i64>,
}

#[derive(Default)]
pub(super) struct Link {
    pub orders: Mutex<Option<(ClipSchedule, Anchor)>>,
    pub drift: AtomicI64,
    /// How many samples the voice has gone back so far, to play late cuts from their start.
    pub set_back: AtomicI64,
}

/// A clip that is being heard.
struct Playing {
    clip: Clip,
    gain: f32,
}

impl Playing {
    fn is(&self, clip: &Clip) -> bool {
        Arc::ptr_eq(&self.clip.buffer, &clip.buffer) && self.clip.origin == clip.origin
    }

    /// Blocks until there is enough to fade out with from here.
    fn wait_for(&self, position: f64) {
        let index = (position + f64::from(RAMP)) as i64 - self.clip.origin;
        if !self.clip.buffer.is_ready(index) {
            self.clip.buffer.wait_for(index);
        }
    }

    /// Nothing if the decoder has not got that far.
    fn sample(&self, position: f64) -> Option<Frame> {
        let index = position.floor() as i64 - self.clip.origin;
        let at = |index| {
            self.clip
                .buffer
                .get(index)
                .map(|[left, right]| Frame::new(left, right))
        };
        let (here, fraction) = (at(index)?, (position - position.floor()) as f32);
        if fraction == 0.0 {
            return Some(here);
        }
        let [before, next, after] = [-1, 1, 2].map(|step| at(index + step).unwrap_or(here));
        Some(interpolate_frame(before, here, next, after, fraction))
    }
}

fn size_of_step(step: Frame) -> f32 {
    step.left.abs().max(step.right.abs())
}

pub(super) struct Voice {
    link: Arc<Link>,
    /// Nothing when recording, where the voice waits for the decoder instead of keeping time.
    timing: Option<Arc<Timing>>,
    schedule: ClipSchedule,
    position: f64,
    playing: Option<Playing>,
    /// An interrupted clip, which fades out.
    leaving: Option<Playing>,
    /// The last two samples played, newest first.
    recent: [Frame; 2],
    /// The step between the two sides of a join, and how much of it is still being covered.
    step: (Frame, f32),
    /// How far recent samples have been from what was expected of them.
    roughness: f32,
    starved: bool,
    /// Whether it is heard, and the clock would wait for it.
    leads: bool,
    /// The start of the last clip that was taken up.
    last_cut: Option<i64>,
}

impl Voice {
    pub fn new(link: Arc<Link>, timing: Option<Arc<Timing>>, position: i64) -> Self {
        Self {
            link,
            timing,
            schedule: [None, None],
            position: position as f64,
            playing: None,
            leaving: None,
            recent: [Frame::ZERO; 2],
            step: (Frame::ZERO, 0.0),
            roughness: 0.0,
            starved: false,
            leads: false,
            last_cut: None,
        }
    }

    fn keep_time(&mut self, heard_at: Option<Instant>, anchor: Anchor) {
        self.leads = heard_at.is_some() && anchor.waited.is_some();
        // The sound waits for the screen, but is never mixed behind the clock: what the clock has
        // passed is no longer on the schedule.
        let now = Instant::now();
        let due_at = heard_at.and_then(|at| at.checked_sub(anchor.lag));
        let ahead = due_at.unwrap_or(now).max(now) - anchor.read_at;
        let owed = (anchor.waited).map_or(0, |waited| self.link.set_back.load(Relaxed) - waited);
        let expected = (sample_at(anchor.clock + ahead.into()) - owed) as f64;
        let drift = self.position - expected;
        if drift.abs() > LARGEST_DRIFT || self.playing.is_none() && self.leaving.is_none() {
            self.position = expected;
            self.playing = None;
            self.step = (self.recent[0], 1.0);
        } else if heard_at.is_some() {
            self.link.drift.store(drift as i64, Relaxed);
        }
    }

    /// Follows the schedule. Returns whether one clip has given way to another.
    fn change_clips(&mut self) -> bool {
        let now = self.position.floor() as i64;
        let due =
            (self.schedule.iter().flatten()).rfind(|clip| (clip.from..clip.until).contains(&now));
        match (&mut self.playing, due) {
            (None, None) => return false,
            (Some(playing), Some(due)) if playing.is(due) => {
                playing.clip.until = due.until;
                return false;
            }
            _ => {}
        }
        // A crossfade would be heard in a sound that is made to loop, so that is joined as it is.
        let on_time = |edge: i64| (0..3).contains(&(now - edge));
        let joins = match due {
            Some(due) if due.fade_in => false,
            Some(due) => {
                // The card runs ahead of the picture, so a cut that nobody foresaw comes too late.
                let is_new = self.last_cut.replace(due.from) != Some(due.from);
                let goes_back = self.leads && is_new && (3..LATEST_CUT).contains(&(now - due.from));
                if goes_back {
                    self.position = due.from as f64;
                    if let Some(previous) = &mut self.playing {
                        previous.clip.origin -= now - due.from;
                    }
                    self.link.set_back.fetch_add(now - due.from, Relaxed);
                }
                goes_back || on_time(due.from)
            }
            None => self
                .playing
                .as_ref()
                .is_some_and(|playing| on_time(playing.clip.until)),
        };
        let mut next = due.cloned().map(|clip| Playing { clip, gain: 0.0 });
        if let Some(next) = next.as_ref().filter(|_| self.timing.is_none()) {
            next.wait_for(self.position);
        }
        let first = next
            .as_ref()
            .map_or(Some(Frame::ZERO), |next| next.sample(self.position));
        let step = first.map(|first| size_of_step(self.expected() - first));
        let is_seamless = joins && step.is_some_and(|step| step < SEAMLESS + 4.0 * self.roughness);
        if let Some(next) = next.as_mut().filter(|_| is_seamless) {
            next.gain = 1.0;
        }
        if let Some(previous) = std::mem::replace(&mut self.playing, next).filter(|_| !is_seamless)
        {
            self.leaving = Some(previous);
        }
        true
    }

    /// The next sample, if the sound went on as it is going.
    fn expected(&self) -> Frame {
        self.recent[0] * 2.0 - self.recent[1]
    }

    fn next_sample(&mut self) -> Frame {
        let mut is_join = self.change_clips();
        let mut sample = Frame::ZERO;
        if let Some(playing) = &mut self.playing {
            if self.timing.is_none() {
                playing.wait_for(self.position);
            }
            let decoded = playing.sample(self.position);
            is_join |= std::mem::replace(&mut self.starved, decoded.is_none()) != self.starved;
            playing.gain = decoded.map_or(0.0, |_| (playing.gain + 1.0 / RAMP).min(1.0));
            sample += decoded.unwrap_or_default() * playing.gain;
        }
        if let Some(leaving) = &mut self.leaving {
            leaving.gain = (leaving.gain - 1.0 / RAMP).max(0.0);
            sample += leaving.sample(self.position).unwrap_or_default() * leaving.gain;
            self.leaving.take_if(|leaving| leaving.gain == 0.0);
        }
        // A sound may end without anything to fade out with, which leaves a step.
        if is_join {
            self.step = (self.expected() - sample, 1.0);
        }
        let (step, left) = &mut self.step;
        sample += *step * *left;
        *left = (*left - 1.0 / RAMP).max(0.0);
        self.roughness = size_of_step(sample - self.expected()).max(self.roughness * 0.99);
        self.recent = [sample, self.recent[0]];
        sample
    }
}

impl Sound for Voice {
    fn on_start_processing(&mut self) {
        let Some((schedule, anchor)) = self.link.orders.try_lock().ok().and_then(|it| it.clone())
        else {
            return;
        };
        self.schedule = schedule;
        if let Some(heard_at) = self.timing.as_ref().map(|timing| timing.heard_at()) {
            self.keep_time(heard_at, anchor);
        }
    }

    fn process(&mut self, out: &mut [Frame], dt: f64, _: &Info) {
        // At the decoder's own rate the step must be exactly 1, or samples would be interpolated.
        let step = RATE / dt.recip().round();
        for sample in out {
            *sample = self.next_sample();
            self.position += step;
        }
        if let Some(Playing { clip, .. }) = &self.playing {
            clip.buffer.release(self.position as i64 - clip.origin);
        }
    }

    fn finished(&self) -> bool {
        Arc::strong_count(&self.link) == 1
    }
}

impl SoundData for Voice {
    type Error = Infallible;
    type Handle = ();

    fn into_sound(self) -> Result<(Box<dyn Sound>, ()), Infallible> {
        Ok((Box::new(self), ()))
    }
}
