//! Changes the keys of an object's track.

use crate::{
    document::{
        Key,
        edit::{Document, Edit, Node, Path, Splice, key_ron, splice, time_ron},
    },
    time::{MediaTime, TimeSpec},
};

/// When the keys of a track are.
pub struct KeyTimes {
    /// In the order of the file.
    pub times: Vec<MediaTime>,
    /// How far a key may be from the start of a frame and still be that frame's.
    pub tolerance: MediaTime,
}

impl KeyTimes {
    pub fn of(object: Node, frame: MediaTime, resolve: impl Fn(TimeSpec) -> MediaTime) -> Self {
        let times = object
            .items_in("track")
            .map(|(_, key)| key.field("at").and_then(Node::time));
        Self {
            times: times.map(|it| resolve(it.unwrap_or_default())).collect(),
            tolerance: frame.scaled(0.45),
        }
    }

    /// The index of the key on a frame.
    pub fn on(&self, frame: MediaTime) -> Option<usize> {
        self.times
            .iter()
            .position(|&it| (it - frame).abs() <= self.tolerance)
    }

    /// The index of the key that holds on a frame.
    pub fn before(&self, frame: MediaTime) -> Option<usize> {
        self.times
            .iter()
            .rposition(|&it| it <= frame + self.tolerance)
    }
}

/// Gives an object a shape on a frame. `field` is `rect`, `polygon` or `quad`.
pub fn set_key(
    object: &Path,
    keys: &KeyTimes,
    frame: MediaTime,
    field: &str,
    shape: &str,
) -> Vec<Edit> {
    let track = object.field("track");
    let Some(index) = keys.on(frame) else {
        let index = keys.before(frame).map_or(0, |it| it + 1);
        let key = format!("(at: {}, {field}: {shape})", time_ron(frame));
        return vec![Edit::Insert(track.index(index), key)];
    };
    let key = track.index(index);
    let outdated = ["rect", "polygon", "quad", "mesh", "confidence"]
        .into_iter()
        .filter(|&it| it != field);
    let removals = outdated.map(|it| Edit::Remove(key.field(it)));
    [Edit::Set(key.field(field), shape.into())]
        .into_iter()
        .chain(removals)
        .collect()
}

/// Puts new keys in the place of all that an object has from a frame on.
pub fn replace_keys_from(
    document: &Document,
    object: &Path,
    old: &KeyTimes,
    frame: MediaTime,
    keys: &[Key],
) -> Vec<Edit> {
    let track = object.field("track");
    let kept = old
        .times
        .iter()
        .take_while(|&&it| it < frame - old.tolerance)
        .count();
    let lines = Vec::from_iter(keys.iter().map(key_ron)).join(",\n");
    let outdated = document
        .get(&track)
        .and_then(|it| it.item(kept).zip(it.item(it.count().checked_sub(1)?)));
    match outdated {
        // One splice, since a track may have thousands of keys.
        Some((first, last)) => {
            let new = splice::replace(first, &lines);
            vec![Edit::Splice(vec![Splice::new(
                new.range.start..last.span().end,
                new.text,
            )])]
        }
        None => vec![Edit::Insert(track.index(kept), lines)],
    }
}
