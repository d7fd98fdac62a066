//! Downloads a segment into a piece, with the header and the key that it needs.

use std::{collections::VecDeque, ops::ControlFlow, sync::Arc};

use data_url::DataUrl;

use super::{cipher::Cipher, piece::Piece};
use crate::net::{
    Cause, NetError, Segment, Session,
    manifest::Part,
    transfer::{CHUNK, Transfer},
};

const MAX_SEGMENT_BYTES: u64 = 1 << 30;
const MAX_INIT_BYTES: u64 = 16 << 20;
/// How many headers and keys are kept.
const MOST_SMALL_PARTS: usize = 32;

pub(super) struct Downloader {
    session: Arc<Session>,
    small_parts: VecDeque<(Part, Arc<[u8]>)>,
}

impl Downloader {
    pub fn new(session: Arc<Session>) -> Self {
        Self {
            session,
            small_parts: VecDeque::new(),
        }
    }

    /// `on_progress` is told how many bytes are left, if that is known, and may end the download.
    pub fn fill(
        &mut self,
        piece: &Piece,
        on_progress: impl Fn(Option<u64>) -> ControlFlow<()>,
    ) -> Result<(), NetError> {
        let Segment { media, init, .. } = &piece.segment;
        if let Some(init) = init {
            let init = self.small_part(init)?;
            piece.init.get_or_init(|| init);
        }
        let (location, mut cipher) = (media.link.location(), self.cipher_of(media)?);
        let running = location.is_remote().then(|| self.session.meter.run());
        let mut transfer = Transfer::new(&self.session, &location, media.range.clone(), 0);
        let (mut chunk, mut length, mut may_resume) = (vec![0; CHUNK], 0, false);
        loop {
            let count = match transfer.read(&mut chunk) {
                // What has arrived is kept, for as long as each attempt adds to it.
                Err(error) if error.may_pass() && std::mem::take(&mut may_resume) => continue,
                count => count?,
            };
            may_resume = true;
            running.iter().for_each(|it| it.count(count));
            let plain = match (&mut cipher, count) {
                (Some(cipher), 0) => &cipher.finish().map_err(|cause| cause.at(&location))?,
                (Some(cipher), _) => &cipher.push(&chunk[..count]),
                (None, _) => &chunk[..count],
            };
            (piece.blob.write(length, plain))
                .map_err(|it| Cause::Refused(format!("it cannot be cached: {it}")).at(&location))?;
            length += plain.len() as u64;
            piece.progress.update(|progress| progress.bytes = length);
            if length > MAX_SEGMENT_BYTES {
                return Err(Cause::too_large(MAX_SEGMENT_BYTES).at(&location));
            }
            if count == 0 || on_progress(transfer.bytes_left()).is_break() {
                return Ok(());
            }
        }
    }

    /// A header or a key, which many segments share.
    fn small_part(&mut self, part: &Part) -> Result<Arc<[u8]>, NetError> {
        if let Some((_, bytes)) = self.small_parts.iter().find(|(known, _)| known == part) {
            return Ok(bytes.clone());
        }
        let (location, cipher) = (part.link.location(), self.cipher_of(part)?);
        let transfer = Transfer::new(&self.session, &location, part.range.clone(), 0);
        let mut bytes = transfer.read_to_end(MAX_INIT_BYTES)?;
        if let Some(mut cipher) = cipher {
            // A playlist does not show whether its key or its header came first, so it may be
            // plain.
            let plain = cipher.push(&bytes);
            let is_plain = matches!(bytes.get(4..8), Some(b"ftyp" | b"styp" | b"moov"));
            if !is_plain {
                bytes = [plain, cipher.finish().map_err(|cause| cause.at(&location))?].concat();
            }
        }
        self.small_parts.truncate(MOST_SMALL_PARTS - 1);
        self.small_parts.push_front((part.clone(), bytes.into()));
        Ok(self.small_parts[0].1.clone())
    }

    fn cipher_of(&mut self, part: &Part) -> Result<Option<Cipher>, NetError> {
        let Some((link, vector)) = &part.key else {
            return Ok(None);
        };
        // Such an address is the key itself, so a message names the playlist instead.
        if let Ok(address) = DataUrl::process(&link.reference) {
            let key = address
                .decode_to_vec()
                .ok()
                .and_then(|(key, _)| key.try_into().ok());
            let wrong = || Cause::Damaged("the key in it is not of 16 bytes".into()).at(&link.base);
            return Ok(Some(Cipher::new(key.ok_or_else(wrong)?, *vector)));
        }
        let key = self.small_part(&Part {
            link: link.clone(),
            range: None,
            key: None,
        })?;
        let wrong = |_| Cause::Damaged("it is not a key of 16 bytes".into()).at(link.location());
        Ok(Some(Cipher::new(
            (*key).try_into().map_err(wrong)?,
            *vector,
        )))
    }
}
