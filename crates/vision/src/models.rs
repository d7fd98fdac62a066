//! Neural networks that run on the processor, from the files that their publishers ship.
//!
//! `hub` finds a model's folder, and `weights` reads it. `sam` and `detr` put the `layers` together
//! into the two networks, which pass each other a `tensor`.

mod detr;
mod hub;
mod input;
mod layers;
mod safetensors;
mod sam;
mod tensor;
mod weights;

pub(crate) use detr::Detr;
pub use hub::{Download, fetch_model};
pub(crate) use input::Pixels;
pub(crate) use sam::{Embedding, Hint, Sam};

#[derive(Clone, Debug, thiserror::Error)]
pub enum ModelError {
    #[error("the download was cancelled")]
    Cancelled,
    /// The message names the model.
    #[error("{0}")]
    Unavailable(String),
    /// The message names the file.
    #[error("{0}")]
    BadFile(String),
}

impl ModelError {
    fn of_file(path: &std::path::Path, cause: impl std::fmt::Display) -> Self {
        Self::BadFile(format!("{}: {cause}", path.display()))
    }
}
