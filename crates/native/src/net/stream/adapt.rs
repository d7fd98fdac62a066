//! Which level to fetch, from the bandwidth, the buffer and the size of the player.

use super::QualityLevel;
use crate::net::NetworkSettings;

pub(super) struct Conditions {
    /// Bits a second, for each second of the stream: at double speed it is half as much.
    pub bandwidth: f64,
    /// The seconds that are at hand before the segment in question.
    pub lead: f64,
    /// The seconds from which on the lead counts as safe.
    pub safe_lead: f64,
    /// The level that was last fetched.
    pub current: Option<usize>,
    pub viewport: Option<(u32, u32)>,
}

pub(super) fn choose(
    levels: &[QualityLevel],
    now: &Conditions,
    settings: &NetworkSettings,
) -> usize {
    let levels = &levels[..=largest_for(levels, now.viewport)];
    // With nothing at hand, a segment must arrive in half its own time.
    let safety = (now.lead / now.safe_lead.max(1e-3)).clamp(0.0, 1.0);
    let fitting = best_within(
        levels,
        now.bandwidth * settings.bandwidth_share * (0.5 + safety / 2.0),
    );
    // A level that the connection only just carries is kept while there is time to spare.
    let kept = now.current.filter(|&level| {
        let is_carried = |it: &QualityLevel| it.bandwidth as f64 <= now.bandwidth;
        safety >= 1.0 && levels.get(level).is_some_and(is_carried)
    });
    fitting.max(kept.unwrap_or(0))
}

pub(super) fn best_within(levels: &[QualityLevel], bandwidth: f64) -> usize {
    (levels
        .iter()
        .rposition(|it| it.bandwidth as f64 <= bandwidth))
    .unwrap_or(0)
}

/// The best of the smallest levels that fill the viewport without being enlarged.
fn largest_for(levels: &[QualityLevel], viewport: Option<(u32, u32)>) -> usize {
    let fills = |it: &&QualityLevel| {
        viewport
            .is_some_and(|(width, height)| it.width >= width.max(1) || it.height >= height.max(1))
    };
    let enough = levels.iter().filter(fills).map(|it| it.height).min();
    let best = levels
        .iter()
        .rposition(|it| enough.is_none_or(|height| it.height <= height));
    best.unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_follows_bandwidth_buffer_and_size() {
        let levels = [
            (180, 400_000),
            (360, 1_000_000),
            (360, 1_500_000),
            (720, 3_000_000),
        ]
        .map(|(height, bandwidth)| QualityLevel::new(height * 16 / 9, height, bandwidth));
        let level = |bandwidth, lead, current, viewport| {
            let now = Conditions {
                bandwidth,
                lead,
                safe_lead: 8.0,
                current,
                viewport,
            };
            choose(&levels, &now, &NetworkSettings::default())
        };
        assert_eq!(level(1e5, 30.0, None, None), 0);
        assert_eq!(level(4e6, 30.0, None, None), 3);
        assert_eq!(level(4e6, 0.0, Some(3), None), 2);
        assert_eq!(level(3.2e6, 30.0, None, None), 2);
        assert_eq!(level(3.2e6, 30.0, Some(3), None), 3);
        assert_eq!(level(1e9, 30.0, Some(3), Some((600, 900))), 2);
        assert_eq!(level(1e9, 30.0, None, Some((641, 361))), 3);
    }
}
