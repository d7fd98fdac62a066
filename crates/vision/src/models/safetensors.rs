//! The safetensors format: the length of a JSON header, that header, and the tensors' bytes.
//!
//! The crate of that name turns on a feature of `serde_json`, which would have all that depends on
//! `serde_json` built twice: with the models and without.

use std::collections::HashMap;

use serde::Deserialize;

pub(super) struct Stored<'a> {
    pub dtype: String,
    pub shape: Vec<usize>,
    pub bytes: &'a [u8],
}

#[derive(Deserialize)]
struct Entry {
    dtype: String,
    shape: Vec<usize>,
    data_offsets: [usize; 2],
}

pub(super) fn parse(file: &[u8]) -> Result<HashMap<String, Stored<'_>>, String> {
    const SHORT: &str = "it is cut short";

    let (length, rest) = file.split_first_chunk().ok_or(SHORT)?;
    let length = usize::try_from(u64::from_le_bytes(*length)).unwrap_or(usize::MAX);
    let (header, data) = rest.split_at_checked(length).ok_or(SHORT)?;
    let bad_header = |error| format!("its header is wrong: {error}");
    let mut entries: HashMap<String, serde_json::Value> =
        serde_json::from_slice(header).map_err(bad_header)?;
    entries.remove("__metadata__");
    let stored = |(name, entry)| {
        let Entry {
            dtype,
            shape,
            data_offsets: [start, end],
        } = serde_json::from_value(entry).map_err(bad_header)?;
        let bytes = data.get(start..end).ok_or(SHORT)?;
        Ok((
            name,
            Stored {
                dtype,
                shape,
                bytes,
            },
        ))
    };
    entries.into_iter().map(stored).collect()
}
