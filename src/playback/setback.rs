//! What becomes of a player whose source fails, or is about to be replaced.

use super::{Inbox, Playback, Status, events::*};

/// What can be tried if the source that is playing fails.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Recourse {
    #[default]
    Nothing,
    OtherSource,
    NextItem,
}

/// A failure that waits for its [`Recourse`].
#[derive(Clone, Debug)]
pub(crate) struct Setback {
    pub kind: ErrorKind,
    pub message: String,
}

impl Playback {
    /// Stops for good, unless there is something else to try.
    pub(crate) fn suffer(&mut self, inbox: &mut Inbox, kind: ErrorKind, message: String) {
        if self.recourse == Recourse::Nothing {
            return self.fail(inbox, kind, message);
        }
        self.interrupt();
        self.setback = Some(Setback { kind, message });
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
