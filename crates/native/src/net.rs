//! HTTP, the cache, and the segments of HLS and DASH. FFmpeg is only ever given bytes.
//!
//! All the requests of one source go through one [`Session`]. A plain file is a [`RemoteFile`],
//! which reads and seeks like one on disk. A manifest becomes a [`Stream`], whose threads keep the
//! segments ahead of its readers at hand, each at the level that the connection can carry.
//!
//! Reading blocks, so it is for worker threads, which say through [`cancellation`] when to give up.

#![cfg_attr(
    not(feature = "net"),
    allow(
        dead_code,
        reason = "only HTTP and the manifests' parsers are left out"
    )
)]

mod cache;
pub mod cancellation;
mod error;
mod file;
#[cfg(feature = "net")]
mod http;
mod manifest;
mod meter;
#[cfg(not(feature = "net"))]
mod offline;
mod page;
mod response;
mod session;

mod stream;
mod transfer;

pub use error::{Cause, NetError};
pub use file::RemoteFile;
#[cfg(feature = "net")]
pub(crate) use http::post;
pub(crate) use kinomat_engine::backend::{NetworkSettings, Playhead, QualityLevel};
pub use manifest::{Kind, Rendition, Segment};
#[cfg(not(feature = "net"))]
use offline as http;
pub use page::resolve_page;
pub use session::Session;
pub use stream::{Cursor, Found, MAIN_LANE, PieceReader, Stream};
