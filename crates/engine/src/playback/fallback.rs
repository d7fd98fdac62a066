//! What becomes of a player whose source fails, or is about to be replaced.

use super::{
    events::{ErrorKind, PlayerError},
    inbox::Inbox,
    state::{Playback, Status},
};

/// What can be tried if the source that is playing fails.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Fallback {
    #[default]
    Nothing,
    OtherSource,
    NextItem,
}

/// A failure that waits for its [`Fallback`].
#[derive(Clone, Debug)]
pub struct PendingFailure {
    pub kind: ErrorKind,
    pub message: String,
}

impl Playback {
    /// Stops for good, unless there is something else to try.
    pub(crate) fn fail_or_fall_back(
        &mut self,
        inbox: &mut Inbox,
        kind: ErrorKind,
        message: String,
    ) {
        if self.fallback == Fallback::Nothing {
            return self.fail(inbox, kind, message);
        }
        self.interrupt();
        self.pending_failure = Some(PendingFailure { kind, message });
    }

    /// Stops for good.
    pub(crate) fn fail(&mut self, inbox: &mut Inbox, kind: ErrorKind, message: String) {
        self.interrupt();
        self.status = Status::Failed;
        (self.seeking, self.buffering) = (false, false);
        self.error = Some(message.clone());
        inbox.raise(PlayerError::with(kind, message, true));
    }

    /// Waits for something else to play, with the last picture on screen.
    pub(crate) fn interrupt(&mut self) {
        let status = std::mem::replace(&mut self.status, Status::Loading);
        if status.has_picture() {
            self.interrupted = Some(status);
        }
        self.error = None;
    }
}
