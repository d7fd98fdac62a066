mod layout;
mod objects;
mod operations;
mod properties;
mod schema;

use super::{Document, Path, Step};

/// A path as `scenes.0.id`. A key of a map begins with `@`.
fn path(steps: &str) -> Path {
    let step = |step: &str| match (step.parse(), step.strip_prefix('@')) {
        (Ok(index), _) => Step::Index(index),
        (_, Some(key)) => Step::Key(key.into()),
        _ => Step::Field(step.into()),
    };
    Path(steps.split('.').map(step).collect())
}

fn document(text: &str) -> Document {
    Document::new(text.into())
}
