//! One request for a part of a [`RemoteFile`], and what its answer says of the whole.

use super::{Facts, RemoteFile};
use crate::net::{Cause, NetError, Session, response::Response, transfer::CHUNK};

impl RemoteFile {
    /// Asks for what is missing from `position` on, up to `most` bytes.
    pub(super) fn request(
        &self,
        position: u64,
        most: u64,
        session: &Session,
    ) -> Result<Response, NetError> {
        let end =
            (self.blob.next_held(position).unwrap_or(u64::MAX)).min(position.saturating_add(most));
        let mut response = match session.get(&self.url, Some(position..end)) {
            Err(error) if error.status() == Some(416) && self.length().is_none() => {
                nothing_after(position, &self.url)
            }
            other => other?,
        };
        // A broadcast goes on from where it is now, and not from its start.
        if response.length.is_none() && self.state.lock().is_endless {
            response.position = position;
        }
        let facts = Facts {
            length: response.length,
            has_ranges: response.is_partial,
            media_type: response.media_type.clone(),
            version: response.version.clone(),
        };
        self.state.update(|state| {
            let known = state.facts.as_ref().filter(|_| !state.is_endless);
            if known.is_some_and(|it| it.version.differs_from(&facts.version)) {
                return Err(Cause::Protocol("it changed on the server".into()).at_url(&self.url));
            }
            let length = state.length().or(facts.length);
            state.facts = Some(Facts { length, ..facts });
            Ok(response)
        })
    }

    /// Fetches up to `most` bytes from `position` on into the cache, with one request. Blocks.
    pub(super) fn fetch_part(&self, position: u64, most: u64) -> Option<()> {
        let session = self.session.upgrade()?;
        let (running, mut chunk) = (session.meter.run(), vec![0; CHUNK]);
        let mut response = self.request(position, most, &session).ok()?;
        // A server without ranges sends all of the file, which is then cut off.
        let end = if response.is_partial { u64::MAX } else { most };
        while response.position < end {
            let start = response.position;
            let count = response.read(&mut chunk).ok().filter(|&it| it > 0)?;
            running.count(count);
            self.blob.write(start, &chunk[..count]).ok()?;
            self.state.update(|_| {});
        }
        Some(())
    }
}

/// What a refused range says of a file whose length was unknown.
fn nothing_after(length: u64, url: &str) -> Response {
    Response {
        url: url.into(),
        position: length,
        end: Some(length),
        length: Some(length),
        is_partial: true,
        media_type: String::new(),
        date: None,
        version: Default::default(),
        body: Box::new(std::io::empty()),
    }
}
