//! Reads the first few fields of a codec's header.

/// Reads bits from the highest of each byte down. Every method gives `None` past the end.
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    pub fn flag(&mut self) -> Option<bool> {
        let bit = self.bytes.get(self.position / 8)? & (0x80 >> (self.position % 8));
        self.position += 1;
        Some(bit != 0)
    }

    /// A number of at most 32 bits.
    pub fn number(&mut self, length: u32) -> Option<u32> {
        (0..length).try_fold(0, |number, _| Some(number << 1 | u32::from(self.flag()?)))
    }

    pub fn skip(&mut self, length: usize) {
        self.position += length;
    }

    /// An unsigned Exp-Golomb code.
    pub fn golomb(&mut self) -> Option<u32> {
        for zeros in 0..32 {
            if self.flag()? {
                return Some((1 << zeros) - 1 + self.number(zeros)?);
            }
        }
        None
    }

    pub fn signed_golomb(&mut self) -> Option<i64> {
        let code = i64::from(self.golomb()?);
        Some(if code % 2 == 1 {
            (code + 1) / 2
        } else {
            -code / 2
        })
    }
}

/// What follows each start code (the bytes 0, 0, 1), up to the end of `data`.
pub(super) fn after_start_codes(data: &[u8]) -> impl Iterator<Item = &[u8]> {
    (data.windows(3).enumerate())
        .filter(|(_, bytes)| matches!(bytes, [0, 0, 1]))
        .map(|(at, _)| &data[at + 3..])
}
