//! The boxes that an ISO base media file is made of: a size, a name of four letters, and contents.

pub(super) type Name = [u8; 4];

/// The name and contents of each box in `data`. One that is cut short has what is left.
pub(super) fn children(data: &[u8]) -> impl Iterator<Item = (&Name, &[u8])> {
    let mut fields = Fields(data);
    std::iter::from_fn(move || {
        let (size, name) = (fields.wide_number(4)?, fields.name()?);
        let length = match size {
            0 => u64::MAX,
            1 => fields.wide_number(8)?.checked_sub(16)?,
            _ => size.checked_sub(8)?,
        };
        let length = length.min(fields.0.len() as u64);
        Some((name, fields.0.split_off(..length as usize)?))
    })
}

pub(super) fn child<'a>(data: &'a [u8], name: &Name) -> Option<&'a [u8]> {
    children(data).find_map(|(found, contents)| (found == name).then_some(contents))
}

/// Reads the big-endian fields of a box. Every method gives `None` past the end.
pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// The fields of a box that begins with a version and flags, and that version.
    pub fn versioned(contents: &'a [u8]) -> Option<(Self, u8)> {
        let (&[version, ..], rest) = contents.split_first_chunk::<4>()?;
        Some((Self(rest), version))
    }

    /// A number of up to four bytes.
    pub fn number(&mut self, bytes: usize) -> Option<u32> {
        self.wide_number(bytes)?.try_into().ok()
    }

    /// A number of up to eight bytes.
    pub fn wide_number(&mut self, bytes: usize) -> Option<u64> {
        let bytes = self.0.split_off(..bytes)?.iter();
        Some(bytes.fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub fn name(&mut self) -> Option<&'a Name> {
        self.0.split_off(..4)?.first_chunk()
    }
}
