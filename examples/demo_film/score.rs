//! The music: a pentatonic tune in D, in bars of two seconds.

use crate::koi::LEAP_TIMES;
use crate::synth::Instrument::{self, Bass, Bell, Drum, Marimba, Pad, Shaker, Zither};
use crate::synth::Passage;

const BAR: f32 = 2.0;
const QUAVER: f32 = BAR / 8.0;
/// About -6 dBFS.
const PEAK: f32 = 0.5;

/// MIDI notes: the bass, then the voicing above it.
type Chord = (u8, [u8; 4]);
const D: Chord = (38, [57, 62, 66, 69]);
const B_MINOR: Chord = (47, [54, 59, 62, 66]);
const G: Chord = (43, [55, 59, 62, 69]);
const E_MINOR: Chord = (40, [55, 59, 62, 64]);
const A_SUSPENDED: Chord = (45, [57, 62, 64, 69]);

#[derive(Clone, Copy, PartialEq)]
enum Feel {
    Still,
    Flowing,
    Dancing,
}
use Feel::{Dancing, Flowing, Still};

/// A chord, an accompaniment, and eight quavers of melody in which 0 is a rest.
type Bar = (Chord, Feel, [u8; 8]);

/// Stops on the dominant, a question that either ending answers.
const JOURNEY: [Bar; 10] = [
    (D, Still, [69, 0, 74, 0, 76, 0, 78, 0]),
    (G, Flowing, [81, 0, 0, 0, 0, 0, 69, 71]),
    (D, Dancing, [74, 0, 74, 76, 78, 0, 81, 0]),
    (B_MINOR, Dancing, [78, 0, 76, 74, 71, 0, 0, 69]),
    (G, Dancing, [71, 0, 74, 0, 76, 78, 76, 74]),
    (A_SUSPENDED, Dancing, [76, 0, 0, 0, 0, 0, 69, 71]),
    (D, Dancing, [74, 0, 0, 0, 78, 0, 81, 0]),
    (B_MINOR, Dancing, [83, 0, 0, 81, 78, 0, 76, 74]),
    (E_MINOR, Flowing, [76, 0, 74, 71, 0, 0, 78, 81]),
    (A_SUSPENDED, Still, [76, 0, 0, 74, 76, 0, 0, 0]),
];
const RIVER: [Bar; 4] = [
    (D, Dancing, [74, 0, 74, 76, 78, 0, 81, 0]),
    (G, Dancing, [83, 0, 81, 83, 86, 0, 83, 81]),
    (A_SUSPENDED, Dancing, [81, 0, 78, 76, 74, 0, 76, 0]),
    (D, Still, [74, 0, 0, 0, 0, 0, 0, 0]),
];
const SKY: [Bar; 4] = [
    (D, Flowing, [74, 0, 0, 76, 78, 0, 81, 0]),
    (B_MINOR, Flowing, [83, 0, 0, 0, 78, 0, 81, 0]),
    (G, Flowing, [83, 0, 0, 86, 88, 0, 83, 0]),
    (D, Still, [86, 0, 0, 0, 0, 0, 0, 0]),
];

/// The whole soundtrack as interleaved little-endian 32-bit floats.
pub fn soundtrack() -> Vec<u8> {
    let mut journey = perform(&JOURNEY);
    for (start, run) in LEAP_TIMES
        .into_iter()
        .zip([[81, 86, 88], [86, 88, 90], [88, 90, 93]])
    {
        arpeggio(&mut journey, Bell, start, &run);
    }
    let mut river = perform(&RIVER);
    arpeggio(&mut river, Bell, 6.0, &[78, 81, 86]);
    let mut sky = perform(&SKY);
    arpeggio(&mut sky, Bell, 0.0, &[74, 76, 78, 81, 83, 86]);
    arpeggio(&mut sky, Bell, 5.75, &[93, 90, 86, 81, 78]);

    let samples = [journey.finish(0.5), river.finish(1.3), sky.finish(1.3)].concat();
    let samples = samples.as_flattened();
    let loudest = samples
        .iter()
        .fold(0.0, |peak, sample| sample.abs().max(peak));
    samples
        .iter()
        .flat_map(|sample| (sample * PEAK / loudest).to_le_bytes())
        .collect()
}

fn perform(bars: &[Bar]) -> Passage {
    let mut passage = Passage::new(bars.len() * BAR as usize);
    for (index, &((bass, voicing), feel, melody)) in bars.iter().enumerate() {
        let start = index as f32 * BAR;
        passage.play(Bass, start, bass, 1.0);
        for note in voicing {
            passage.play(Pad, start, note, 1.0);
        }
        if feel == Still {
            arpeggio(&mut passage, Marimba, start, &voicing);
        }
        for (quaver, note) in melody.into_iter().enumerate() {
            let time = start + quaver as f32 * QUAVER;
            let accent = if quaver % 2 == 0 { 1.0 } else { 0.72 };
            if note > 0 {
                passage.play(Zither, time, note, accent);
            }
            if feel != Still {
                passage.play(
                    Marimba,
                    time,
                    voicing[[0, 2, 1, 3, 0, 2, 3, 1][quaver]],
                    accent,
                );
            }
            if feel == Dancing {
                passage.play(Shaker, time, 0, 1.6 - accent);
                match quaver {
                    0 | 4 => passage.play(Drum, time, 38, 0.8),
                    3 => passage.play(Bass, time, bass + 7, 0.55),
                    6 => passage.play(Bass, time, bass, 0.6),
                    7 => passage.play(Drum, time, 57, 0.35),
                    _ => {}
                }
            }
        }
    }
    passage
}

fn arpeggio(passage: &mut Passage, instrument: Instrument, start: f32, notes: &[u8]) {
    for (step, &note) in notes.iter().enumerate() {
        passage.play(instrument, start + step as f32 * QUAVER / 2.0, note, 0.8);
    }
}
