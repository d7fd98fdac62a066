use serde::{Deserialize, Serialize};

use super::MediaTime;

/// A set of times, kept as sorted ranges that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<(MediaTime, MediaTime)>")]
#[serde(into = "Vec<(MediaTime, MediaTime)>")]
pub struct TimeRanges(Vec<(MediaTime, MediaTime)>);

impl TimeRanges {
    pub fn insert(&mut self, mut start: MediaTime, mut end: MediaTime) {
        if end <= start {
            return;
        }
        let first = self.0.partition_point(|range| range.1 < start);
        let after = self.0.partition_point(|range| range.0 <= end);
        if first < after {
            start = start.min(self.0[first].0);
            end = end.max(self.0[after - 1].1);
        }
        self.0.splice(first..after, [(start, end)]);
    }

    pub fn contains(&self, time: MediaTime) -> bool {
        self.0
            .iter()
            .any(|range| (range.0..range.1).contains(&time))
    }

    pub fn iter(&self) -> impl Iterator<Item = std::ops::Range<MediaTime>> {
        self.0.iter().map(|&(start, end)| start..end)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        let mut common = Self::default();
        for (own, other) in self
            .iter()
            .flat_map(|own| other.iter().map(move |it| (own.clone(), it)))
        {
            common.insert(own.start.max(other.start), own.end.min(other.end));
        }
        common
    }

    pub fn total(&self) -> MediaTime {
        (self.0.iter()).fold(MediaTime::ZERO, |sum, &(start, end)| sum + (end - start))
    }
}

impl From<Vec<(MediaTime, MediaTime)>> for TimeRanges {
    fn from(ranges: Vec<(MediaTime, MediaTime)>) -> Self {
        let mut set = Self::default();
        for (start, end) in ranges {
            set.insert(start, end);
        }
        set
    }
}

impl From<TimeRanges> for Vec<(MediaTime, MediaTime)> {
    fn from(ranges: TimeRanges) -> Self {
        ranges.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn overlapping_and_touching_ranges_count_once() {
        let ms = MediaTime::from_millis;
        let pairs = [(50, 60), (0, 10), (10, 20), (5, 15), (30, 55), (70, 70)];
        let set = TimeRanges::from(pairs.map(|(start, end)| (ms(start), ms(end))).to_vec());
        assert_eq!(set.0, [(ms(0), ms(20)), (ms(30), ms(60))]);
        assert_eq!(set.total(), ms(50));
        assert!(set.contains(ms(30)) && !set.contains(ms(20)));
    }
}
