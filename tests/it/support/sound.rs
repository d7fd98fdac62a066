//! Whether sound has been cut cleanly.

/// The 5 ms of the crossfade at a join.
const JOIN: usize = 240;

pub fn largest_step(samples: &[f32]) -> f32 {
    samples
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .fold(0.0, f32::max)
}

/// Asserts that `sound` is these pieces, sample for sample, with no click where they meet.
#[track_caller]
pub fn assert_spliced(sound: &[f32], pieces: &[&[f32]], tolerance: f32) {
    assert_eq!(
        sound.len(),
        pieces.iter().map(|piece| piece.len()).sum::<usize>()
    );
    let mut rest = sound;
    for (number, piece) in pieces.iter().enumerate() {
        let played = rest.split_off(..piece.len()).unwrap();
        let error = played
            .iter()
            .zip(*piece)
            .skip(JOIN)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f32::max);
        assert!(error < tolerance, "piece {number} is off by {error}");
    }
    let natural = pieces
        .iter()
        .map(|piece| largest_step(piece))
        .fold(0.0, f32::max);
    assert!(
        largest_step(sound) < natural * 1.3,
        "a step of {} against {natural}",
        largest_step(sound)
    );
}
