//! Finds a model by its name on Hugging Face, in the cache that Hugging Face's own tools use.
//!
//! The cache has a folder for each model. In it, `blobs` holds files under their checksums,
//! `snapshots/COMMIT` links to them by name, and `refs/main` says which commit is meant.

use std::{
    env,
    fmt::Display,
    fs::{self, File, TryLockError},
    io::{self, Read, Write},
    ops::ControlFlow,
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

use ring::digest;
use ureq::{
    Agent, Body,
    config::RedirectAuthHeaders,
    http::{Request, Response, request},
    tls::{RootCerts, TlsConfig},
};

use super::ModelError;

pub(super) const CONFIG: &str = "config.json";
pub(super) const WEIGHTS: &str = "model.safetensors";
const MOST_REDIRECTS: u32 = 10;

/// How far the download of a model's weights has got.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Download {
    pub bytes_done: u64,
    pub bytes: u64,
    /// As its publisher states it, such as `apache-2.0`.
    pub license: Option<String>,
    /// Where the model is kept.
    pub folder: PathBuf,
}

type Progress<'a> = &'a mut dyn FnMut(u64) -> Result<(), ModelError>;

/// The folder of a model, which is given as a folder or by its name on Hugging Face.
///
/// A model that is not in the cache is downloaded. `progress` is called before the first byte of
/// its weights and then often, and can cancel. The next call goes on from where that one stopped.
pub fn fetch_model(
    model: &str,
    mut progress: impl FnMut(&Download) -> ControlFlow<()>,
) -> Result<PathBuf, ModelError> {
    if Path::new(model).is_dir() {
        return Ok(model.into());
    }
    let hub = Hub::new(model)?;
    let commit = fs::read_to_string(hub.folder.join("refs/main")).unwrap_or_default();
    let snapshot = hub.folder.join("snapshots").join(commit.trim());
    if [CONFIG, WEIGHTS]
        .iter()
        .all(|it| snapshot.join(it).is_file())
    {
        return Ok(snapshot);
    }
    let is_on = |it: String| ["1", "on", "yes", "true"].contains(&&*it.to_lowercase());
    if variable("HF_HUB_OFFLINE").is_some_and(is_on) {
        return Err(hub.error("HF_HUB_OFFLINE is set"));
    }

    let weights = hub.look_up("main", WEIGHTS)?;
    let config = hub.look_up(&weights.commit, CONFIG)?;
    let mut download = Download {
        bytes_done: 0,
        bytes: weights.bytes.unwrap_or(0),
        license: hub.license(),
        folder: hub.folder.clone(),
    };
    hub.store(&weights, &mut |bytes_done| {
        download.bytes_done = bytes_done;
        progress(&download)
            .continue_value()
            .ok_or(ModelError::Cancelled)
    })?;
    hub.store(&config, &mut |_| Ok(()))?;
    let reference = hub.prepare("refs/main")?;
    fs::write(&reference, &weights.commit).map_err(cannot_write(&reference))?;
    Ok(hub.folder.join("snapshots").join(&weights.commit))
}

fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|it| !it.is_empty())
}

fn cache_folder() -> Option<PathBuf> {
    let path = |name| variable(name).map(PathBuf::from);
    let caches = || path("XDG_CACHE_HOME").or_else(|| Some(env::home_dir()?.join(".cache")));
    let home = || path("HF_HOME").or_else(|| Some(caches()?.join("huggingface")));
    path("HF_HUB_CACHE").or_else(|| Some(home()?.join("hub")))
}

fn cannot_write(path: &Path) -> impl Fn(io::Error) -> ModelError {
    move |error| ModelError::of_file(path, format_args!("it cannot be written: {error}"))
}

/// One model on the hub.
struct Hub<'a> {
    model: &'a str,
    endpoint: String,
    /// The model's folder in the cache.
    folder: PathBuf,
    agent: Agent,
}

struct RemoteFile {
    name: &'static str,
    commit: String,
    /// Of a large file, this is its SHA-256.
    etag: String,
    bytes: Option<u64>,
}

impl<'a> Hub<'a> {
    fn new(model: &'a str) -> Result<Self, ModelError> {
        let unavailable = |reason| ModelError::Unavailable(format!("{model}: {reason}"));
        let is_part = |part: &str| {
            part.starts_with(|it: char| it.is_ascii_alphanumeric())
                && (part.chars()).all(|it| it.is_ascii_alphanumeric() || "-_.".contains(it))
        };
        if !(model.split_once('/')).is_some_and(|(owner, name)| is_part(owner) && is_part(name)) {
            return Err(unavailable(
                "it is neither a folder nor a model's name, such as OWNER/MODEL",
            ));
        }
        let cache = cache_folder()
            .ok_or_else(|| unavailable("there is no home folder to keep it in; set HF_HOME"))?;
        let seconds = variable("HF_HUB_DOWNLOAD_TIMEOUT").and_then(|it| it.parse().ok());
        let timeout = Some(Duration::from_secs(seconds.unwrap_or(30).clamp(1, 86_400)));
        #[allow(
            deprecated,
            reason = "the other provider needs a C toolchain of its own"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("Kinomat/", env!("CARGO_PKG_VERSION")))
            .http_status_as_error(false)
            .redirect_auth_headers(RedirectAuthHeaders::SameHost)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_recv_response(timeout)
            .timeout_per_read(timeout);
        let endpoint = variable("HF_ENDPOINT").unwrap_or_else(|| "https://huggingface.co".into());
        Ok(Self {
            model,
            endpoint: endpoint.trim_end_matches('/').into(),
            folder: cache.join(format!("models--{}", model.replace('/', "--"))),
            agent: config.build().into(),
        })
    }

    fn error(&self, cause: impl Display) -> ModelError {
        let Self {
            model, endpoint, ..
        } = self;
        ModelError::Unavailable(format!(
            "{model}: it is not in the cache, and cannot be downloaded from {endpoint}: {cause}"
        ))
    }

    fn url(&self, revision: &str, name: &str) -> String {
        format!("{}/{}/resolve/{revision}/{name}", self.endpoint, self.model)
    }

    fn send(
        &self,
        mut request: request::Builder,
        redirects: u32,
    ) -> Result<Response<Body>, ModelError> {
        if let Some(token) = variable("HF_TOKEN") {
            request = request.header("authorization", format!("Bearer {token}"));
        }
        let request = request.body(()).map_err(|it| self.error(it))?;
        let request = self
            .agent
            .configure_request(request)
            .max_redirects(redirects);
        let response = self
            .agent
            .run(request.build())
            .map_err(|it| self.error(it))?;
        match response.status().as_u16() {
            status if status < 400 => Ok(response),
            status @ (401 | 403 | 404) => Err(self.error(format_args!(
                "there is no such model with a {WEIGHTS}, or it needs an HF_TOKEN (status {status})"
            ))),
            status => Err(self.error(format_args!("the server answers with status {status}"))),
        }
    }

    fn look_up(&self, revision: &str, name: &'static str) -> Result<RemoteFile, ModelError> {
        let mut url = self.url(revision, name);
        for _ in 0..MOST_REDIRECTS {
            // Only the hub's own answer describes the file, and not the store's that it leads to.
            let response = self.send(Request::head(&url), 0)?;
            let header = |name: &str| response.headers().get(name)?.to_str().ok();
            if let Some(path) = header("location").filter(|it| it.starts_with('/')) {
                url = format!("{}{path}", self.endpoint);
                continue;
            }
            // These become file names.
            let digits = |text: &str| {
                let text = text.trim_start_matches("W/").trim_matches('"');
                (!text.is_empty() && text.bytes().all(|it| it.is_ascii_hexdigit()))
                    .then(|| text.into())
            };
            let etag = header("x-linked-etag").or(header("etag")).and_then(digits);
            let (Some(etag), Some(commit)) = (etag, header("x-repo-commit").and_then(digits))
            else {
                break;
            };
            let length = header("content-length").filter(|_| response.status().is_success());
            return Ok(RemoteFile {
                name,
                commit,
                etag,
                bytes: header("x-linked-size")
                    .or(length)
                    .and_then(|it| it.parse().ok()),
            });
        }
        Err(self.error("the server does not answer as Hugging Face does"))
    }

    fn license(&self) -> Option<String> {
        let url = format!("{}/api/models/{}", self.endpoint, self.model);
        let mut response = self.send(Request::get(url), MOST_REDIRECTS).ok()?;
        let about: serde_json::Value =
            serde_json::from_slice(&response.body_mut().read_to_vec().ok()?).ok()?;
        Some(
            about["cardData"]["license"]
                .as_str()?
                .escape_debug()
                .to_string(),
        )
    }

    /// A path in the model's folder, whose own folder then exists.
    fn prepare(&self, name: &str) -> Result<PathBuf, ModelError> {
        let path = self.folder.join(name);
        let folder = path.parent().unwrap_or(&self.folder);
        fs::create_dir_all(folder).map_err(cannot_write(folder))?;
        Ok(path)
    }

    fn store(&self, file: &RemoteFile, progress: Progress) -> Result<(), ModelError> {
        let RemoteFile {
            name, commit, etag, ..
        } = file;
        let blob = self.prepare(&format!("blobs/{etag}"))?;
        let link = self.prepare(&format!("snapshots/{commit}/{name}"))?;
        let partial = blob.with_extension("incomplete");
        let _lock = self.lock(etag, &mut || {
            progress(partial.metadata().map_or(0, |it| it.len()))
        })?;
        if link.is_file() {
            return Ok(());
        }
        if !blob.is_file() {
            self.download(file, &partial, progress)?;
            fs::rename(&partial, &blob).map_err(cannot_write(&blob))?;
        }
        // A link may be left from a file that was deleted.
        drop(fs::remove_file(&link));
        #[cfg(unix)]
        let linked = std::os::unix::fs::symlink(format!("../../blobs/{etag}"), &link);
        #[cfg(not(unix))]
        let linked = fs::rename(&blob, &link);
        linked.map_err(cannot_write(&link))
    }

    /// Waits for any other program that is downloading the same file.
    fn lock(
        &self,
        etag: &str,
        waiting: &mut dyn FnMut() -> Result<(), ModelError>,
    ) -> Result<File, ModelError> {
        let path = self.prepare(&format!(
            "../.locks/models--{}/{etag}.lock",
            self.model.replace('/', "--")
        ))?;
        let file = File::create(&path).map_err(cannot_write(&path))?;
        while let Err(TryLockError::WouldBlock) = file.try_lock() {
            waiting()?;
            std::thread::sleep(Duration::from_millis(100));
        }
        Ok(file)
    }

    fn download(
        &self,
        file: &RemoteFile,
        path: &Path,
        progress: Progress,
    ) -> Result<(), ModelError> {
        let mut partial =
            (File::options().create(true).append(true).open(path)).map_err(cannot_write(path))?;
        let mut done = partial.metadata().map_err(cannot_write(path))?.len();
        progress(done)?;
        let mut request = Request::get(self.url(&file.commit, file.name));
        if done > 0 && file.bytes.is_some_and(|bytes| done < bytes) {
            request = request.header("range", format!("bytes={done}-"));
        }
        let response = self.send(request, MOST_REDIRECTS)?;
        if response.status() != 206 {
            partial.set_len(0).map_err(cannot_write(path))?;
            done = 0;
        }
        let broken = |cause: &dyn Display| {
            self.error(format_args!(
                "the download broke off ({cause}); try again to go on with it"
            ))
        };
        let (mut body, mut buffer) = (response.into_body().into_reader(), vec![0; 1 << 16]);
        while let count @ 1.. = body.read(&mut buffer).map_err(|it| broken(&it))? {
            (partial.write_all(&buffer[..count])).map_err(cannot_write(path))?;
            done += count as u64;
            progress(done)?;
        }
        if file.bytes.is_some_and(|bytes| done < bytes) {
            return Err(broken(&"the server hung up"));
        }
        if is_sha256(&file.etag)
            && File::open(path).and_then(sha256).ok().as_ref() != Some(&file.etag)
        {
            drop(fs::remove_file(path));
            return Err(self.error(format_args!("{} arrived damaged; try again", file.name)));
        }
        Ok(())
    }
}

pub(super) fn is_sha256(text: &str) -> bool {
    text.len() == 64 && text.bytes().all(|it| it.is_ascii_hexdigit())
}

pub(super) fn sha256(mut source: impl Read) -> io::Result<String> {
    let (mut context, mut buffer) = (digest::Context::new(&digest::SHA256), vec![0; 1 << 16]);
    while let count @ 1.. = source.read(&mut buffer)? {
        context.update(&buffer[..count]);
    }
    Ok((context.finish().as_ref().iter())
        .map(|it| format!("{it:02x}"))
        .collect())
}
