//! Reads a model's folder: its `config.json`, and the tensors of its `model.safetensors`.

use std::{
    collections::HashMap,
    fmt::Display,
    fs,
    path::{Path, PathBuf},
};

use serde::de::DeserializeOwned;

use super::{
    ModelError,
    hub::{CONFIG, WEIGHTS, is_sha256, sha256},
    safetensors::{self, Stored},
};

/// The tensors whose names start with one prefix.
#[derive(Clone)]
pub(super) struct Weights<'a> {
    tensors: &'a HashMap<String, Stored<'a>>,
    path: &'a Path,
    prefix: String,
}

/// Gives the contents of a folder to `build`, if its `model_type` is one of `types`.
pub(super) fn load<Config: DeserializeOwned, Model>(
    folder: &Path,
    types: &[&str],
    build: impl FnOnce(Config, Weights) -> Result<Model, ModelError>,
) -> Result<Model, ModelError> {
    let path = folder.join(CONFIG);
    let config: serde_json::Value =
        serde_json::from_slice(&read(&path)?).map_err(|it| damaged(&path, it))?;
    let found = config["model_type"].as_str().unwrap_or_default();
    if !types.contains(&found) {
        let reason = format!(
            "the model's type is `{found}`, but this needs `{}`",
            types[0]
        );
        return Err(ModelError::of_file(&path, reason));
    }
    let config = serde_json::from_value(config).map_err(|it| ModelError::of_file(&path, it))?;

    let path = folder.join(WEIGHTS);
    let bytes = read(&path)?;
    // In the cache, the file is a link to one that is named after its checksum.
    let name = target(&path)
        .file_name()
        .and_then(|it| it.to_str().map(String::from));
    if name.is_some_and(|name| is_sha256(&name) && sha256(&bytes[..]).ok() != Some(name)) {
        return Err(damaged(&path, "its checksum is wrong"));
    }
    let tensors = safetensors::parse(&bytes).map_err(|it| damaged(&path, it))?;
    let weights = Weights {
        tensors: &tensors,
        path: &path,
        prefix: String::new(),
    };
    build(config, weights)
}

fn read(path: &Path) -> Result<Vec<u8>, ModelError> {
    fs::read(path).map_err(|it| ModelError::of_file(path, format_args!("it cannot be read: {it}")))
}

fn target(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

fn damaged(path: &Path, cause: impl Display) -> ModelError {
    let reason = format!("it is damaged ({cause}); delete it, and download it again");
    ModelError::of_file(&target(path), reason)
}

impl Weights<'_> {
    pub fn under(&self, name: impl Display) -> Self {
        Self {
            prefix: format!("{}{name}.", self.prefix),
            ..*self
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.tensors.contains_key(&format!("{}{name}", self.prefix))
    }

    pub fn get(&self, name: &str, shape: &[usize]) -> Result<Vec<f32>, ModelError> {
        let name = format!("{}{name}", self.prefix);
        let unfit = |what: &str| self.unsupported(format_args!("the tensor `{name}` {what}"));
        let tensor = self.tensors.get(&name).ok_or_else(|| unfit("is missing"))?;
        if tensor.shape != shape || shape.contains(&0) {
            return Err(unfit(&format!(
                "has the shape {:?}, not {shape:?}",
                tensor.shape
            )));
        }
        if tensor.dtype != "F32" {
            return Err(unfit(&format!("holds {}, not F32", tensor.dtype)));
        }
        if shape
            .iter()
            .try_fold(size_of::<f32>(), |bytes, &it| bytes.checked_mul(it))
            != Some(tensor.bytes.len())
        {
            return Err(damaged(
                self.path,
                format_args!("`{name}` has the wrong length"),
            ));
        }
        let values = Vec::from_iter(
            tensor
                .bytes
                .as_chunks()
                .0
                .iter()
                .map(|&it| f32::from_le_bytes(it)),
        );
        match values.iter().all(|it| it.is_finite()) {
            true => Ok(values),
            false => Err(damaged(
                self.path,
                format_args!("`{name}` holds what is not a number"),
            )),
        }
    }

    pub fn check_heads(&self, channels: usize, heads: usize) -> Result<(), ModelError> {
        match heads > 0 && channels.is_multiple_of(heads) {
            true => Ok(()),
            false => Err(self.unsupported(format_args!(
                "{heads} heads cannot share {channels} channels"
            ))),
        }
    }

    pub fn unsupported(&self, reason: impl Display) -> ModelError {
        ModelError::of_file(
            self.path,
            format_args!("this model is not supported: {reason}"),
        )
    }
}
