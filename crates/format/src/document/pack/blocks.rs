//! Checksums for each block of a packed file, so that one can be checked without fetching the rest.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom, Write};

use super::section::Section;

const BLOCK: u64 = 64 << 10;
/// Of each block's hash, in hexadecimal. They are to find damage, and the index should stay short.
const DIGITS: usize = 8;

/// The checksums of the blocks of all that `file` gives, one after the other.
pub(super) fn checksums(file: &mut dyn Read) -> io::Result<String> {
    let mut checksums = String::new();
    loop {
        let mut hasher = blake3::Hasher::new();
        if io::copy(&mut file.take(BLOCK), &mut hasher)? == 0 {
            return Ok(checksums);
        }
        checksums += &hasher.finalize().to_hex()[..DIGITS];
    }
}

/// A packed file that gives out no byte before its block has been checked.
pub(super) struct CheckedFile {
    file: Section,
    checksums: String,
    position: u64,
    /// The number and the bytes of the block that was last read.
    block: Option<(u64, Vec<u8>)>,
}

impl CheckedFile {
    pub fn new(file: Section, checksums: String) -> Self {
        Self {
            file,
            checksums,
            position: 0,
            block: None,
        }
    }

    fn read_block(&mut self, number: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file.seek(SeekFrom::Start(number * BLOCK))?;
        (&mut self.file).take(BLOCK).read_to_end(&mut bytes)?;
        let expected = (self.checksums.as_bytes().chunks(DIGITS)).nth(number as usize);
        match bytes.is_empty()
            || expected == Some(&blake3::hash(&bytes).to_hex().as_bytes()[..DIGITS])
        {
            true => Ok(bytes),
            false => Err(io::Error::new(
                ErrorKind::InvalidData,
                "it is damaged: its checksum does not match",
            )),
        }
    }
}

impl Read for CheckedFile {
    fn read(&mut self, mut buffer: &mut [u8]) -> io::Result<usize> {
        let (number, offset) = (self.position / BLOCK, (self.position % BLOCK) as usize);
        let block = match self.block.take() {
            Some((held, block)) if held == number => block,
            _ => self.read_block(number)?,
        };
        let count = buffer.write(block.get(offset..).unwrap_or_default())?;
        self.block = Some((number, block));
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for CheckedFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(SeekFrom::Start(self.position))?;
        self.position = self.file.seek(to)?;
        Ok(self.position)
    }
}
