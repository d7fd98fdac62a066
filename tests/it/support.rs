//! Folders to work in, the command, and clips whose pixels tell which frame they are.

mod clip;
mod command;
mod desktop;

pub use clip::{Clip, frame_number};
pub use command::{Folder, Ran};
pub use desktop::{Desktop, Speakers, Window, eventually};
