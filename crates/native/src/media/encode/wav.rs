use std::{
    fs::File,
    io::{self, BufWriter, Seek, Write},
    path::Path,
};

use crate::media::{SAMPLE_RATE, Sample};

const BYTES_PER_SAMPLE: u16 = 4;
/// The part of the header that the file's stated size includes.
const HEADER_BYTES: u32 = 36;

pub(super) struct Wav {
    file: BufWriter<File>,
    data_bytes: u32,
}

impl Wav {
    pub fn create(path: &Path) -> io::Result<Self> {
        let mut wav = Self {
            file: BufWriter::new(File::create(path)?),
            data_bytes: 0,
        };
        wav.write_header()?;
        Ok(wav)
    }

    pub fn push(&mut self, samples: &[Sample]) -> io::Result<()> {
        let total = u64::from(self.data_bytes) + samples.len() as u64 * u64::from(BYTES_PER_SAMPLE);
        if total > u64::from(u32::MAX - HEADER_BYTES) {
            return Err(io::Error::other("a WAV file holds at most 4 GiB"));
        }
        self.data_bytes = total as u32;
        for value in samples.as_flattened() {
            self.file
                .write_all(&((value * 32_768.0).round() as i16).to_le_bytes())?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.file.rewind()?;
        self.write_header()?;
        self.file.flush()
    }

    fn write_header(&mut self) -> io::Result<()> {
        let (format_bytes, pcm, channels, bits) = (16_u32, 1_u16, 2_u16, 16_u16);
        let fields: [&[u8]; 12] = [
            b"RIFF",
            &(HEADER_BYTES + self.data_bytes).to_le_bytes(),
            b"WAVEfmt ",
            &format_bytes.to_le_bytes(),
            &pcm.to_le_bytes(),
            &channels.to_le_bytes(),
            &SAMPLE_RATE.to_le_bytes(),
            &(SAMPLE_RATE * u32::from(BYTES_PER_SAMPLE)).to_le_bytes(),
            &BYTES_PER_SAMPLE.to_le_bytes(),
            &bits.to_le_bytes(),
            b"data",
            &self.data_bytes.to_le_bytes(),
        ];
        self.file.write_all(&fields.concat())
    }
}
