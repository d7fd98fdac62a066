//! One request: its headers, its redirects and what the answer says. Retries are the caller's.

mod answer;
mod memory;
mod post;
mod proxy;
mod transport;

use std::{
    io::{self, ErrorKind},
    ops::Range,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Duration,
};

use base64::prelude::{BASE64_STANDARD, Engine};
use kinomat_engine::backend::Headers;
use kinomat_format::document::percent_decoded;
use ureq::{
    Agent, Error,
    http::header,
    tls::{RootCerts, TlsConfig},
    unversioned::resolver::DefaultResolver,
};
use url::{Host, Position, Url};

pub(crate) use self::post::post;
use self::{
    answer::{Answer, describe, is_compressed_part, text_of},
    memory::Memory,
    proxy::proxy_for,
};
use super::{Cause, NetError, NetworkSettings, cancellation, response::Response};
use crate::sync::Monitor;

const MOST_REDIRECTS: usize = 10;

pub(super) struct Client {
    agent: Agent,
    headers: Headers,
    /// Unless it is given, the first URL that is asked for. Only its server is given credentials.
    home: OnceLock<Url>,
    /// Whether that server wants the query of `home` with every request.
    wants_signature: AtomicBool,
    memory: Monitor<Memory>,
}

impl Client {
    pub fn new(settings: &NetworkSettings, home: Option<&str>) -> Self {
        const LONGEST: Duration = Duration::from_secs(86_400);

        #[allow(
            deprecated,
            reason = "the other provider needs a C toolchain of its own"
        )]
        let tls = TlsConfig::builder()
            .root_certs(RootCerts::PlatformVerifier)
            .unversioned_rustls_crypto_provider(Arc::new(rustls::crypto::ring::default_provider()));
        let timeout = Some(settings.timeout.clamp(cancellation::POLL, LONGEST));
        let config = Agent::config_builder()
            .tls_config(tls.build())
            .user_agent(concat!("Kinomat/", env!("CARGO_PKG_VERSION")))
            .accept_encoding("gzip")
            .http_status_as_error(false)
            .max_redirects(0)
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_recv_response(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout)
            .build();
        Self {
            agent: Agent::with_parts(config, transport::connector(), DefaultResolver::default()),
            headers: settings.headers.clone(),
            home: (home.and_then(|it| Url::parse(it).ok())).map_or_else(OnceLock::new, Into::into),
            wants_signature: AtomicBool::new(false),
            memory: Monitor::default(),
        }
    }

    /// A range that ends at `u64::MAX` is open. The server may send all of the file instead.
    pub fn get(&self, url: &str, range: Option<Range<u64>>) -> Result<Response, NetError> {
        let parsed = Url::parse(url).map_err(|it| Cause::Refused(format!("it is not a URL: {it}")));
        let response = parsed.and_then(|url| self.follow(url, range.as_ref()));
        response.map_err(|cause| match cancellation::is_given_up() {
            true => Cause::Cancelled.at_url(url),
            false => cause.at_url(url),
        })
    }

    fn follow(&self, mut url: Url, mut range: Option<&Range<u64>>) -> Result<Response, Cause> {
        for _ in 0..=MOST_REDIRECTS {
            check_scheme(&url)?;
            let answer = self.ask_with_signature(&url, range)?;
            let target = text_of(&answer, header::LOCATION).and_then(|it| url.join(it).ok());
            match (answer.status().as_u16(), target) {
                (301..=303 | 307 | 308, Some(target)) => url = target,
                _ if is_compressed_part(&answer) && range.is_some() => range = None,
                (200..=299, _) => return describe(url, answer, range),
                (status, _) => return Err(Cause::Status(status)),
            }
        }
        Err(Cause::Protocol("it redirects in a circle".into()))
    }

    /// A relative reference loses the query of a signed URL, and some servers want it back.
    fn ask_with_signature(&self, url: &Url, range: Option<&Range<u64>>) -> Result<Answer, Cause> {
        let home = self.home.get_or_init(|| url.clone());
        let is_home = home.origin() == url.origin();
        if !is_home || url.query().is_some() || home.query().is_none() {
            return self.ask(url, range, is_home);
        }
        if !self.wants_signature.load(Relaxed) {
            let answer = self.ask(url, range, is_home)?;
            if !matches!(answer.status().as_u16(), 401 | 403) {
                return Ok(answer);
            }
        }
        let mut signed = url.clone();
        signed.set_query(home.query());
        let answer = self.ask(&signed, range, is_home)?;
        (self.wants_signature).fetch_or(answer.status().is_success(), Relaxed);
        Ok(answer)
    }

    fn ask(&self, url: &Url, range: Option<&Range<u64>>, is_home: bool) -> Result<Answer, Cause> {
        let wait = self.memory.lock().wait_for(url);
        cancellation::sleep(wait)?;

        let address = [
            &url[..Position::BeforeUsername],
            &url[Position::BeforeHost..Position::AfterQuery],
        ];
        let mut request = self.agent.get(address.concat());
        let (mut login, mut cookies) = (login_in(url), self.memory.lock().cookies_for(url));
        for (name, value) in &self.headers {
            match &*name.to_ascii_lowercase() {
                "authorization" | "cookie" if !is_home => {}
                "authorization" => login = Some(value.clone()),
                "cookie" => cookies.push(value.clone()),
                _ => request = request.header(name, value),
            }
        }
        if let Some(login) = login {
            request = request.header(header::AUTHORIZATION, login);
        }
        if !cookies.is_empty() {
            request = request.header(header::COOKIE, cookies.join("; "));
        }
        if let Some(Range { start, end }) = range {
            let last = (*end < u64::MAX).then(|| end.saturating_sub(1).to_string());
            request = request
                .header(
                    header::RANGE,
                    format!("bytes={start}-{}", last.unwrap_or_default()),
                )
                // Ranges count the bytes as they are sent.
                .header(header::ACCEPT_ENCODING, "identity");
        }
        let proxy = proxy_for(url, |name| std::env::var(name).ok());
        let answer = request
            .config()
            .proxy(proxy)
            .build()
            .call()
            .map_err(cause_of)?;
        self.memory.lock().note(url, &answer);
        Ok(answer)
    }
}

/// The `Authorization` header for the name and password in a URL.
fn login_in(url: &Url) -> Option<String> {
    let login = [url.username(), url.password().unwrap_or_default()]
        .map(percent_decoded)
        .join(":");
    (login != ":").then(|| format!("Basic {}", BASE64_STANDARD.encode(login)))
}

fn check_scheme(url: &Url) -> Result<(), Cause> {
    let reason = match url.scheme() {
        "http" | "https" => return Ok(()),
        // A single letter is a drive of Windows.
        scheme if scheme == "file" || scheme.len() == 1 => {
            "what came from the network may not name a local file".into()
        }
        scheme => format!("`{scheme}:` URLs cannot be played"),
    };
    Err(Cause::Refused(reason))
}

/// Whether it is on this machine, so that no proxy could reach it.
pub(super) fn is_loopback(url: &str) -> bool {
    match Url::parse(url).as_ref().ok().and_then(Url::host) {
        Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// The library's own words are avoided where they may repeat the URL or a header.
fn cause_of(error: Error) -> Cause {
    match error {
        Error::Io(error) => cause_of_io(error),
        Error::Timeout(_) => Cause::Connection("the server did not answer in time".into()),
        Error::HostNotFound => Cause::Connection("the server's name is unknown".into()),
        Error::Rustls(error) => untrusted(&error),
        Error::Http(_) | Error::BadUri(_) => {
            Cause::Refused("it or one of the headers holds what HTTP does not allow".into())
        }
        Error::ConnectProxyFailed(_) | Error::InvalidProxyUrl => {
            Cause::Connection("the proxy did not connect to the server".into())
        }
        Error::ConnectionFailed => Cause::Connection("the server cannot be reached".into()),
        _ => Cause::Connection("the server's answer is not valid HTTP".into()),
    }
}

pub(super) fn cause_of_io(error: io::Error) -> Cause {
    let error = match error.downcast::<Error>() {
        Ok(inner) => return cause_of(inner),
        Err(error) => error,
    };
    if let Some(error) = error.get_ref().and_then(|it| it.downcast_ref()) {
        return untrusted(error);
    }
    match error.kind() {
        ErrorKind::ConnectionRefused => Cause::Connection("the connection was refused".into()),
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => {
            Cause::hung_up()
        }
        _ => Cause::Connection(format!("the connection failed: {error}")),
    }
}

fn untrusted(error: &rustls::Error) -> Cause {
    Cause::Protocol(format!("no secure connection could be made: {error}"))
}

/// What cannot be joined is left for [`Client::get`] to complain of.
pub(super) fn join(base: &str, reference: &str) -> String {
    let joined = Url::parse(base).and_then(|base| base.join(reference));
    joined.map_or_else(|_| reference.into(), Into::into)
}
