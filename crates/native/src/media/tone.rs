//! From a picture's own R'G'B' to what an ordinary display shows. The video shader does the same.

/// The light of HDR's diffuse white, in nits, which is 1 in what follows.
pub(super) const REFERENCE_WHITE: f32 = 203.0;
/// The peak of the display that HLG is rendered for, and of content that states none.
pub(super) const NOMINAL_PEAK: f32 = 1000.0 / REFERENCE_WHITE;

const DISPLAY_GAMMA: f32 = 2.4;
/// Light up to this level is left as it is.
const KNEE: f32 = 0.6;

/// How stored values stand for light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Sdr,
    Pq,
    Hlg,
}

impl Transfer {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Sdr => "SDR",
            Self::Pq => "PQ",
            Self::Hlg => "HLG",
        }
    }
}

pub(super) fn to_display(
    signal: [f32; 3],
    transfer: Transfer,
    gamut: Option<[[f32; 3]; 3]>,
    peak: f32,
) -> [f32; 3] {
    let signal = signal.map(|value| value.clamp(0.0, 1.0));
    let mut light = match transfer {
        Transfer::Sdr if gamut.is_none() => return signal,
        Transfer::Sdr => signal.map(|value| value.powf(DISPLAY_GAMMA)),
        Transfer::Pq => signal.map(pq_light),
        Transfer::Hlg => signal.map(hlg_light),
    };
    if let Some(gamut) = gamut {
        light = gamut.map(|row| dot(row, light).max(0.0));
    }
    // Scaling all three alike keeps the hue.
    let brightest = light[0].max(light[1]).max(light[2]);
    if transfer != Transfer::Sdr && brightest > KNEE {
        let scale = roll_off(brightest, peak) / brightest;
        light = light.map(|value| value * scale);
    }
    light.map(|value| value.min(1.0).powf(1.0 / DISPLAY_GAMMA))
}

pub(super) fn dot<const N: usize>(a: [f32; N], b: [f32; N]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// SMPTE ST 2084.
fn pq_light(signal: f32) -> f32 {
    const M1: f32 = 2610.0 / 16384.0;
    const M2: f32 = 2523.0 / 32.0;
    const C1: f32 = 3424.0 / 4096.0;
    const C2: f32 = 2413.0 / 128.0;
    const C3: f32 = 2392.0 / 128.0;
    let power = signal.powf(1.0 / M2);
    ((power - C1).max(0.0) / (C2 - C3 * power)).powf(1.0 / M1) * 10_000.0 / REFERENCE_WHITE
}

/// ITU-R BT.2100: the light of the scene, and then the system gamma of 1.2. That is applied to
/// each channel rather than to luminance, which undoes what FFmpeg's `zscale` does.
fn hlg_light(signal: f32) -> f32 {
    const A: f32 = 0.178_832_77;
    const B: f32 = 0.284_668_92;
    const C: f32 = 0.559_910_7;
    let scene = match signal {
        ..=0.5 => signal * signal / 3.0,
        _ => (((signal - C) / A).exp() + B) / 12.0,
    };
    scene.powf(1.2) * NOMINAL_PEAK
}

/// Reinhard's curve, leaving the knee with a slope of 1 and reaching 1 at `peak`.
fn roll_off(light: f32, peak: f32) -> f32 {
    let above_knee = |value: f32| (value - KNEE) / (1.0 - KNEE);
    let (x, top) = (above_knee(light.min(peak)), above_knee(peak));
    KNEE + (1.0 - KNEE) * x * (1.0 + x / (top * top)) / (1.0 + x)
}
