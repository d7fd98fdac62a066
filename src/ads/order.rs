//! Follows a tag through its wrappers to ads that can be played, on a thread and in limited time.

use std::{
    io,
    sync::Arc,
    time::{Duration, Instant},
};

use bevy::prelude::*;
use kinomat_engine::{
    backend::{CancelOnDrop, Job, MediaErrorKind},
    parts::Preferences,
    playback::{self, Clock, Destination, Playback, VideoPlayer},
};
use kinomat_format::{
    document::{Content, Location, Web},
    time::MediaTime,
    vast::{
        Ad, Creative, ErrorCode, Linear, MAX_BYTES, Macros, Offset, TrackingEvent, Vast, VastError,
        Viewport, Wrapper,
    },
};
use kinomat_native::{
    media::Media,
    net::{Cause, Session, cancellation},
    start_job,
};

const MOST_WRAPPERS: usize = 5;
const MOST_IN_POD: usize = 16;
/// Wrappers can lead to pods of wrappers, so the work is limited as a whole.
const MOST_ATTEMPTS: usize = 64;
const LONGEST_AD: MediaTime = MediaTime::from_millis(600_000);

/// An ad whose media is open.
pub(super) struct Spot {
    /// With the trackers of all its wrappers.
    pub ad: Ad,
    pub skip_offset: Option<Offset>,
    pub click_through: Option<String>,
    pub clip: Destination,
}

/// An ad or a response that came to nothing.
pub(super) struct Failure {
    pub id: Option<String>,
    pub error: VastError,
    /// Of the trackers that want to hear of it.
    pub urls: Vec<String>,
}

#[derive(Default)]
pub(super) struct Delivery {
    pub spots: Vec<Spot>,
    pub failures: Vec<Failure>,
}

/// Who an ad is for.
pub(super) struct AdContext<'a> {
    pub player: &'a VideoPlayer,
    pub playback: &'a Playback,
    pub preferences: &'a Preferences,
    pub node: Option<&'a ComputedNode>,
    pub content: Option<&'a playback::Media>,
}

impl AdContext<'_> {
    /// The stepped clock goes by neither the window nor the connection.
    fn is_exact(&self) -> bool {
        self.player.clock == Clock::Stepped
    }

    fn size(&self) -> UVec2 {
        let node = self.node.map(|node| node.size().as_uvec2());
        let content = (self.content).map(|it| UVec2::new(it.info().width, it.info().height));
        (node.filter(|size| size.min_element() > 0 && !self.is_exact()))
            .or(content)
            .unwrap_or(self.playback.size())
    }

    fn viewport(&self) -> Viewport {
        let (size, network) = (self.size(), &self.player.network);
        let download = self.content.and_then(|it| it.download());
        let measured = download.and_then(|it| it.status().bandwidth.filter(|_| !self.is_exact()));
        let bits = measured.map_or(network.initial_bandwidth as f64, |bits| {
            bits * network.bandwidth_share
        });
        Viewport::new(size.x, size.y).with_bandwidth(bits as u64)
    }
}

/// Dropping it calls off whatever it is fetching.
pub(super) struct Order {
    job: Job<Delivery>,
    is_exact: bool,
    _cancel: CancelOnDrop,
}

impl Order {
    /// `macros` are those that depend on the break.
    pub fn place(tag: &Location, ad_context: &AdContext, macros: Macros) -> Self {
        const LONGEST: Duration = Duration::from_secs(3600);

        let (cancel, size, is_exact) = (
            CancelOnDrop::default(),
            ad_context.size(),
            ad_context.is_exact(),
        );
        let network = &ad_context.player.network;
        let timeout = network.ad_timeout.min(LONGEST);
        let session = Session::new(network.for_ads(timeout), is_exact);
        let limits_tracking = u8::from(ad_context.preferences.do_not_track);
        let token = cancel.token();
        let mut search = Search {
            viewport: ad_context.viewport(),
            macros: macros
                .with("PLAYERSIZE", format!("{},{}", size.x, size.y))
                .with("LIMITADTRACKING", limits_tracking),
            is_called_off: Arc::new(move || token.is_cancelled()),
            attempts: 0,
            failures: Vec::new(),
            session,
        };
        let tag = tag.clone();
        let job = start_job(move || {
            let trail = Trail {
                wrappers: None,
                depth: 0,
                deadline: Instant::now() + timeout,
            };
            Delivery {
                spots: search.follow(&tag, None, trail),
                failures: search.failures,
            }
        });
        Self {
            job,
            is_exact,
            _cancel: cancel,
        }
    }

    /// Nothing while it is under way. For the stepped clock it waits.
    pub fn take(&mut self) -> Option<Delivery> {
        (self.job.take(self.is_exact)).unwrap_or_else(|cause| {
            let error = VastError::new(ErrorCode::UNDEFINED, cause);
            Some(Delivery {
                spots: Vec::new(),
                failures: vec![Failure::of(None, error)],
            })
        })
    }
}

impl Failure {
    pub fn of(ad: Option<&Ad>, error: VastError) -> Self {
        let urls = ad.into_iter().flat_map(|ad| ad.urls(&TrackingEvent::Error));
        Self {
            id: ad.and_then(|ad| ad.id.clone()),
            urls: urls.map(Into::into).collect(),
            error,
        }
    }
}

struct Search {
    session: Arc<Session>,
    viewport: Viewport,
    macros: Macros,
    is_called_off: Arc<dyn Fn() -> bool + Send + Sync>,
    attempts: usize,
    failures: Vec<Failure>,
}

/// The way to a response.
#[derive(Clone, Copy)]
struct Trail<'a> {
    /// The last wrapper, with the trackers of those before it.
    wrappers: Option<&'a Ad>,
    depth: usize,
    deadline: Instant,
}

impl Trail<'_> {
    /// Keeps half of the time back, if there is more to try afterwards.
    fn sparing(self, has_more: bool) -> Self {
        let left = self.deadline.saturating_duration_since(Instant::now());
        Self {
            deadline: self.deadline - if has_more { left / 2 } else { Duration::ZERO },
            ..self
        }
    }

    fn is_late(self) -> bool {
        Instant::now() >= self.deadline
    }
}

impl Search {
    /// The ads that a tag, or the address in a `wrapper`, leads to.
    fn follow(&mut self, tag: &Location, wrapper: Option<&Wrapper>, trail: Trail) -> Vec<Spot> {
        let tag = self.filled(tag, trail);
        let response = match self.read(&tag, trail) {
            Ok(response) => response,
            Err(error) => return self.fail(trail.wrappers, error),
        };
        if response.ads.is_empty() {
            let error = VastError::new(ErrorCode::NO_AD, format!("{tag}: it holds no ad"));
            let mut failure = Failure::of(trail.wrappers, error);
            failure.urls.extend(response.error_urls);
            self.failures.push(failure);
            return Vec::new();
        }
        let (mut pod, mut spares) = (response.pod(), Vec::from_iter(response.stand_alone()));
        if wrapper.is_some_and(|it| !it.allows_multiple_ads) {
            spares.append(&mut pod);
        }
        let mut spares = spares.into_iter().peekable();
        if pod.is_empty() {
            pod.extend(spares.next());
        }
        let may_wrap = wrapper.is_none_or(|it| it.follows_wrappers);
        let (mut spots, count) = (Vec::new(), pod.len());
        for (place, mut ad) in pod.into_iter().enumerate() {
            while spots.len() < MOST_IN_POD && self.attempts < MOST_ATTEMPTS {
                let has_more = place + 1 < count || spares.peek().is_some();
                let found = self.attempt(ad, &tag, may_wrap, trail.sparing(has_more));
                let is_final =
                    matches!(&ad.creative, Creative::Wrapper(it) if it.falls_back == Some(false));
                let needs_spare = found.is_empty() && !is_final;
                spots.extend(found);
                match spares.next_if(|_| needs_spare) {
                    Some(spare) => ad = spare,
                    None => break,
                }
            }
        }
        spots.truncate(MOST_IN_POD);
        spots
    }

    /// What one ad of the response at `origin` comes to.
    fn attempt(&mut self, ad: &Ad, origin: &Location, may_wrap: bool, trail: Trail) -> Vec<Spot> {
        self.attempts += 1;
        let ad = trail.wrappers.into_iter().fold(ad.clone(), Ad::wrapped_in);
        let error = match &ad.creative {
            Creative::Linear(linear) => match self.open(linear, origin, trail) {
                Ok(media) => {
                    return vec![Spot {
                        skip_offset: linear.skip_offset,
                        click_through: linear.click_through.clone(),
                        clip: Destination::of_clip(&playback::Media::new(
                            media,
                            Vec::new(),
                            Vec::new(),
                        )),
                        ad,
                    }];
                }
                Err(error) => error,
            },
            Creative::Wrapper(wrapper) if may_wrap && trail.depth < MOST_WRAPPERS => {
                let trail = Trail {
                    wrappers: Some(&ad),
                    depth: trail.depth + 1,
                    deadline: trail.deadline,
                };
                return self.follow(&origin.sibling(&wrapper.url), Some(wrapper), trail);
            }
            Creative::Wrapper(_) => {
                let message = format!("{origin}: it is one wrapper too many");
                VastError::new(ErrorCode::WRAPPER_LIMIT, message)
            }
            Creative::Unusable(error) => error.clone().within(origin),
            _ => VastError::new(
                ErrorCode::UNDEFINED,
                format!("{origin}: it is a kind of ad that cannot be played"),
            ),
        };
        self.fail(Some(&ad), error)
    }

    fn fail(&mut self, ad: Option<&Ad>, error: VastError) -> Vec<Spot> {
        self.failures.push(Failure::of(ad, error));
        Vec::new()
    }

    /// Fills in the macros, and has what is read from now on keep to the deadline.
    fn filled(&self, file: &Location, trail: Trail) -> Location {
        let (is_called_off, deadline) = (self.is_called_off.clone(), trail.deadline);
        cancellation::give_up_when(move || is_called_off() || Instant::now() >= deadline);
        let url = (file.as_url()).map(|url| Location::url(&self.macros.renewed().expand(url)));
        (url.unwrap_or_else(|| file.clone())).with_web(self.session.clone())
    }

    fn read(&self, tag: &Location, trail: Trail) -> Result<Vast, VastError> {
        let bytes = self
            .session
            .fetch(tag, MAX_BYTES, 0)
            .map_err(|error| match error.cause {
                _ if trail.is_late() => too_slow(ErrorCode::WRAPPER_TIMEOUT, tag),
                Cause::Refused(_) => VastError::new(ErrorCode::XML, error.to_string()),
                _ => VastError::new(ErrorCode::WRAPPER_TIMEOUT, error.to_string()),
            })?;
        // Its relative addresses go by where any redirects led.
        let moved = tag.as_url().map(|url| self.session.join(url, ""));
        Vast::parse(&moved.unwrap_or_else(|| tag.to_string()), bytes)
    }

    /// Opens the best media file that can be had. If none can, the error is that of the best.
    fn open(
        &self,
        linear: &Linear,
        origin: &Location,
        trail: Trail,
    ) -> Result<Arc<Media>, VastError> {
        const MOST_FILES: usize = 4;

        let mut untried = linear.clone();
        let mut try_next = || {
            let url = untried
                .media_file_for(self.viewport)
                .map_err(|it| it.within(origin))?
                .url
                .clone();
            untried.media_files.retain(|it| it.url != url);
            let trail = trail.sparing(untried.media_file_for(self.viewport).is_ok());
            let file = self.filled(&origin.sibling(&url), trail);
            self.open_file(&file)
                .map_err(|error| match trail.is_late() {
                    true => too_slow(ErrorCode::MEDIA_TIMEOUT, &file),
                    false => error,
                })
        };
        try_next().or_else(|first| (1..MOST_FILES).find_map(|_| try_next().ok()).ok_or(first))
    }

    fn open_file(&self, file: &Location) -> Result<Arc<Media>, VastError> {
        let refuse = |code, reason: &str| VastError::new(code, format!("{file}: {reason}"));
        // A web page would be handed to another program.
        if !matches!(
            Content::of(file),
            Content::Other | Content::Hls | Content::Dash
        ) {
            return Err(refuse(ErrorCode::MEDIA_BROKEN, "it is not video or sound"));
        }
        let media = Media::open(file).map_err(|error| {
            let code = match error.kind {
                MediaErrorKind::NotFound | MediaErrorKind::Network => ErrorCode::MEDIA_NOT_FOUND,
                MediaErrorKind::Decode | MediaErrorKind::Unsupported => ErrorCode::MEDIA_BROKEN,
            };
            VastError::new(code, error.message)
        })?;
        let is_endless = media.stream().is_some_and(|stream| stream.is_live());
        if is_endless || media.duration() > LONGEST_AD {
            return Err(refuse(ErrorCode::DURATION, "it is longer than ten minutes"));
        }
        if self.session.is_exact {
            // The stepped clock would wait for the rest without a limit.
            let rest = file
                .open()
                .and_then(|mut it| io::copy(&mut it, &mut io::sink()));
            rest.map_err(|error| refuse(ErrorCode::MEDIA_TIMEOUT, &error.to_string()))?;
            media.pin_duration();
        }
        Ok(media)
    }
}

fn too_slow(code: ErrorCode, file: &Location) -> VastError {
    VastError::new(code, format!("{file}: it did not come in time"))
}
