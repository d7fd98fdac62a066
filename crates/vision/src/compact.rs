//! Keeps only the keys that interpolation could not make up.

/// The indices to keep of `count` items, by Douglas and Peucker's method: each stretch is split at
/// its worst item until none is bad.
///
/// `detour(from, item, to)` is how far an item is from the straight way between two others, where 1
/// is the most that is allowed. The first and the last item are kept, and so are those `pinned`.
pub(crate) fn compact(
    count: usize,
    pinned: impl Fn(usize) -> bool,
    detour: impl Fn(usize, usize, usize) -> f32,
) -> Vec<usize> {
    let mut kept = Vec::from_iter((count > 0).then_some(0));
    let mut pending = Vec::from_iter((1..count).rev().filter(|&it| it == count - 1 || pinned(it)));
    while let (Some(&from), Some(&to)) = (kept.last(), pending.last()) {
        let detours = (from + 1..to).map(|index| (detour(from, index, to), index));
        match detours.max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((detour, index)) if detour > 1.0 => pending.push(index),
            _ => kept.extend(pending.pop()),
        }
    }
    kept
}
