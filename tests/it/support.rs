//! Folders to work in, the command, a server, and clips whose pixels tell which frame they are.

#[cfg(feature = "editor")]
mod author;
mod clip;
mod command;
mod desktop;
mod server;
mod sound;

#[cfg(feature = "editor")]
pub use author::Author;
pub use clip::{Clip, frame_number};
pub use command::{Folder, Ran};
pub use desktop::{Desktop, Process, Speakers, Window, eventually};
pub use server::{Answer, Server};
pub use sound::{assert_spliced, largest_step};
