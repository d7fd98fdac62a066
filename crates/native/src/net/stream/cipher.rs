//! Decrypts an HLS segment as it arrives.

use crate::net::Cause;

const BLOCK: usize = 16;

/// AES-128 in CBC mode, with PKCS #7 padding.
pub(super) struct Cipher {
    #[cfg(feature = "net")]
    state: cbc::Decryptor<aes::Aes128>,
    /// At least the latest block, which may turn out to be the padding.
    pending: Vec<u8>,
}

impl Cipher {
    #[cfg_attr(
        not(feature = "net"),
        expect(unused_variables, reason = "there is no HLS")
    )]
    pub fn new(key: [u8; BLOCK], vector: [u8; BLOCK]) -> Self {
        Self {
            #[cfg(feature = "net")]
            state: aes::cipher::KeyIvInit::new(&key.into(), &vector.into()),
            pending: Vec::new(),
        }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Vec<u8> {
        self.pending.extend_from_slice(bytes);
        self.take(self.pending.len().saturating_sub(1) / BLOCK)
    }

    pub fn finish(&mut self) -> Result<Vec<u8>, Cause> {
        let mut last = self.take(self.pending.len() / BLOCK);
        let padding = usize::from(last.last().copied().unwrap_or(0));
        if !(1..=BLOCK).contains(&padding) {
            return Err(Cause::Damaged(
                "its key does not fit, or it is damaged".into(),
            ));
        }
        last.truncate(BLOCK - padding);
        Ok(last)
    }

    #[cfg_attr(not(feature = "net"), expect(unused_mut, reason = "there is no HLS"))]
    fn take(&mut self, blocks: usize) -> Vec<u8> {
        let rest = self.pending.split_off(blocks * BLOCK);
        let mut bytes = std::mem::replace(&mut self.pending, rest);
        #[cfg(feature = "net")]
        aes::cipher::BlockModeDecrypt::decrypt_blocks(
            &mut self.state,
            aes::Block::slice_as_chunks_mut(&mut bytes).0,
        );
        bytes
    }
}
