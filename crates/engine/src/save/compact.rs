//! A save as a short line of text, for a learning platform that keeps only a few thousand
//! characters.

use std::io::{Read, Write};

use base64::prelude::{BASE64_STANDARD_NO_PAD, Engine};
use flate2::{Compression, read::ZlibDecoder, write::ZlibEncoder};
use kinomat_format::document::{MAX_SCENE_BYTES, Map, Value};

use super::{Save, SaveError};

/// Names the encoding, which is zlib and then Base64.
const PREFIX: &str = "kinomat1:";
/// The fields that are kept whatever else is not.
const ESSENTIAL: [&str; 5] = ["version", "item", "position", "answers", "is_complete"];
/// The fields that get the room which is left, from the most important. Any others follow.
const OPTIONAL: [&str; 7] = [
    "path",
    "answers",
    "variables",
    "kinds",
    "fired",
    "dice",
    "plugins",
];

impl Save {
    /// The save in at most `limit` characters of ASCII. If that is too few for all of it, the marks
    /// and the position come first. Returns `None` if even those do not fit.
    #[doc(hidden)]
    pub fn to_compact(&self, limit: usize) -> Option<String> {
        let encode_within = |save: &Value| encode(save).filter(|it| it.len() <= limit);
        encode_within(&self.0).or_else(|| {
            let mut kept = self.essentials();
            encode_within(&kept)?;
            let names = self.0.as_object()?.keys().map(|it| &**it);
            let others = names.filter(|it| !ESSENTIAL.contains(it) && !OPTIONAL.contains(it));
            for name in OPTIONAL.into_iter().chain(others) {
                kept = with_what_fits(kept, name, &self.0[name], |it| encode_within(it).is_some());
            }
            encode_within(&kept)
        })
    }

    /// Reads what [`to_compact`](Self::to_compact) has written.
    #[doc(hidden)]
    pub fn from_compact(text: &str) -> Result<Self, SaveError> {
        let corrupt = |reason: &str| SaveError::Corrupt(reason.into());
        let digits = (text.trim().strip_prefix(PREFIX))
            .ok_or_else(|| corrupt("another program has written it"))?;
        let mut json = Vec::new();
        (BASE64_STANDARD_NO_PAD.decode(digits).ok())
            .and_then(|it| {
                (ZlibDecoder::new(&*it)
                    .take(MAX_SCENE_BYTES)
                    .read_to_end(&mut json))
                .ok()
            })
            .ok_or_else(|| corrupt("it is damaged or cut short"))?;
        Self::from_json(json)
    }

    /// The position and the marks, without the text of the answers.
    fn essentials(&self) -> Value {
        let fields = ESSENTIAL.iter();
        let fields = fields.filter_map(|&name| Some((name.into(), self.0.get(name)?.clone())));
        let mut save = Value::Object(fields.collect());
        let answers = save.get_mut("answers").and_then(Value::as_object_mut);
        for answer in answers.into_iter().flat_map(Map::values_mut) {
            answer.as_object_mut().map(|it| it.remove("given"));
        }
        save
    }
}

/// Adds a field to a save. Of a map, it adds as many entries as fit, from the shortest.
fn with_what_fits(save: Value, name: &str, field: &Value, fits: impl Fn(&Value) -> bool) -> Value {
    let Value::Object(map) = field else {
        let mut larger = save.clone();
        larger[name] = field.clone();
        return if !field.is_null() && fits(&larger) {
            larger
        } else {
            save
        };
    };
    let mut entries = Vec::from_iter(map);
    entries.sort_by_cached_key(|(_, value)| value.to_string().len());
    let with_first = |count: usize| {
        let mut larger = save.clone();
        for &(key, value) in &entries[..count] {
            larger[name][key] = value.clone();
        }
        larger
    };
    // Compressed sizes do not always grow with the input, so only a count that was tried is used.
    let (mut fitting, mut too_many) = (0, entries.len() + 1);
    while fitting + 1 < too_many {
        match fitting.midpoint(too_many) {
            count if fits(&with_first(count)) => fitting = count,
            count => too_many = count,
        }
    }
    with_first(fitting)
}

fn encode(save: &Value) -> Option<String> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(save.to_string().as_bytes()).ok()?;
    let digits = BASE64_STANDARD_NO_PAD.encode(encoder.finish().ok()?);
    Some(format!("{PREFIX}{digits}"))
}
