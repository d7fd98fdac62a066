use std::fmt;

/// The number by which VAST knows a failure, for the `[ERRORCODE]` macro.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ErrorCode(pub u16);

impl ErrorCode {
    /// The response is not XML, or is past a limit.
    pub const XML: Self = Self(100);
    /// It is XML, but not as VAST lays down.
    pub const SCHEMA: Self = Self(101);
    /// Its version of VAST is not supported.
    pub const VERSION: Self = Self(102);
    /// The ad is not linear.
    pub const LINEARITY: Self = Self(201);
    /// The ad is too long.
    pub const DURATION: Self = Self(202);
    /// A wrapper cannot be followed.
    pub const WRAPPER: Self = Self(300);
    /// The address of a tag or a wrapper is dead or too slow.
    pub const WRAPPER_TIMEOUT: Self = Self(301);
    /// There are too many wrappers in a row.
    pub const WRAPPER_LIMIT: Self = Self(302);
    /// The response holds no ad.
    pub const NO_AD: Self = Self(303);
    /// The media file is not there.
    pub const MEDIA_NOT_FOUND: Self = Self(401);
    /// The media file is too slow.
    pub const MEDIA_TIMEOUT: Self = Self(402);
    /// None of the media files is of a kind that can be played. VPAID is not.
    pub const MEDIA_UNSUPPORTED: Self = Self(403);
    /// The media file is of a kind that can be played, but does not play.
    pub const MEDIA_BROKEN: Self = Self(405);
    /// Anything else.
    pub const UNDEFINED: Self = Self(900);
}

impl fmt::Display for ErrorCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Why a response cannot be read, or an ad cannot be played.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message} (VAST error {code})")]
#[non_exhaustive]
pub struct VastError {
    /// What the server is to be told.
    pub code: ErrorCode,
    /// The cause, in words.
    pub message: String,
}

impl VastError {
    #[doc(hidden)]
    pub fn new(code: ErrorCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { code, message }
    }

    #[doc(hidden)]
    pub fn within(self, origin: impl fmt::Display) -> Self {
        Self::new(self.code, format!("{origin}: {}", self.message))
    }
}
