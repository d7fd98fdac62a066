//! What a host gives a player so that it reports.

use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use bevy_ecs::prelude::*;
use kinomat_format::document::{Value, is_url, origin_of};
use uuid::Uuid;

use super::{
    actor,
    outbox::{Outbox, Store},
    session::{ObservedItem, Session},
    statement::{Launch, is_iri},
};
use crate::{
    backend::{Backend, Telemetry},
    playback::events::PlayerEvent,
};

/// Makes a player send xAPI statements to a learning record store (LRS).
///
/// Statements wait while the store is down. That, and any refusal, raises a
/// [`PlayerError`](crate::playback::events::PlayerError) that is not fatal.
///
/// ```
/// # use bevy_ecs::prelude::*;
/// # use kinomat_engine::{playback::VideoPlayer, xapi::Xapi};
/// fn start_lesson(mut commands: Commands) -> Result {
///     let xapi = Xapi::new("https://lrs.example.com/xapi", "learner@example.com")?
///         .with_authorization("key:secret")?
///         .with_activity("https://example.com/lessons/plants")?;
///     commands.spawn((VideoPlayer::new("lesson.ron"), xapi));
///     Ok(())
/// }
/// ```
#[derive(Component)]
pub struct Xapi {
    store: Store,
    launch: Launch,
    session: Option<Session>,
    outbox: Outbox,
}

/// Which setting of an [`Xapi`] is wrong. The message never repeats the value.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum XapiError {
    /// The store's address.
    #[error("the xAPI endpoint must be an http or https URL, without a password or a query")]
    Endpoint,
    /// The learner.
    #[error(
        "the xAPI actor must be an email address, or an agent as JSON with an `mbox` or an `account`"
    )]
    Actor,
    /// The credentials.
    #[error("the xAPI credentials must be `key:secret`, or a header's value such as `Basic a2V5`")]
    Authorization,
    /// The lesson's id.
    #[error("the xAPI activity id must be an IRI, such as https://example.com/lessons/plants")]
    Activity,
    /// The id of the enrolment.
    #[error("the xAPI registration must be a UUID")]
    Registration,
}

impl Xapi {
    /// Reports to the store at `endpoint`. The `actor` is the learner's email address, or an xAPI
    /// agent as JSON.
    pub fn new(endpoint: &str, actor: &str) -> Result<Self, XapiError> {
        let endpoint = endpoint.trim().trim_end_matches('/');
        let origin = origin_of(endpoint);
        let is_plain = !origin.contains('@') && !endpoint.contains(['?', '#']);
        if !(is_url(endpoint) && is_iri(endpoint) && is_plain) {
            return Err(XapiError::Endpoint);
        }
        Ok(Self {
            store: Store {
                url: format!("{}/statements", endpoint.trim_end_matches("/statements")),
                authorization: None,
            },
            launch: Launch {
                actor: actor::parse(actor)?,
                home_page: origin.into(),
                activity: None,
                registration: None,
            },
            session: None,
            outbox: Outbox::default(),
        })
    }

    /// Sets the credentials: `key:secret`, or the value of an `Authorization` header.
    pub fn with_authorization(mut self, credentials: &str) -> Result<Self, XapiError> {
        let credentials = credentials.trim();
        let is_printable = credentials.bytes().all(|it| matches!(it, b' '..=b'~'));
        // A header's value has a space after its scheme, before any colon.
        self.store.authorization = Some(match credentials.matches([':', ' ']).next() {
            Some(":") => format!("Basic {}", BASE64_STANDARD.encode(credentials)),
            Some(_) if is_printable => credentials.into(),
            _ => return Err(XapiError::Authorization),
        });
        Ok(self)
    }

    /// Sets the IRI by which the store knows the lesson. The default is the source's URL, or a URN
    /// made from the title of a local file.
    pub fn with_activity(mut self, id: &str) -> Result<Self, XapiError> {
        self.launch.activity = Some(is_iri(id).then(|| id.into()).ok_or(XapiError::Activity)?);
        Ok(self)
    }

    /// Sets the UUID by which the platform knows this learner's enrolment.
    pub fn with_registration(mut self, id: &str) -> Result<Self, XapiError> {
        let id = Uuid::try_parse(id).map_err(|_| XapiError::Registration)?;
        self.launch.registration = Some(id.to_string());
        Ok(self)
    }

    /// Sends the statements that an earlier run left [`unsent`](Self::unsent).
    pub fn resend(&mut self, statements: impl IntoIterator<Item = Value>) {
        let with_ids = statements.into_iter().filter(|it| it["id"].is_string());
        with_ids.for_each(|it| self.outbox.push(it));
    }

    /// The statements that the store has not confirmed. Keep them when the app exits. Each has an
    /// id, so the store keeps it once, however often it is sent.
    pub fn unsent(&self) -> impl Iterator<Item = &Value> {
        self.outbox.unsent()
    }

    /// Why statements are waiting or have been lost, in words for the learner.
    pub fn error(&self) -> Option<&str> {
        self.outbox.error()
    }

    /// A name under which to keep the unsent statements of this store and this learner.
    #[doc(hidden)]
    pub fn storage_key(&self) -> String {
        let owner = format!("{} {}", self.store.url, self.launch.actor);
        blake3::hash(owner.as_bytes()).to_hex()[..32].into()
    }

    /// Whether a request is under way.
    #[doc(hidden)]
    pub fn is_sending(&self) -> bool {
        self.outbox.is_sending()
    }

    /// Takes in the store's responses, and sends what is due. Returns an error that is new.
    #[doc(hidden)]
    pub fn deliver(&mut self, backend: &dyn Backend) -> Option<String> {
        let before = self.error().map(String::from);
        match backend.telemetry() {
            Some(telemetry) => self.outbox.update(&self.store, telemetry, backend.now()),
            None => (self.outbox).note_loss("Kinomat was built without `net`, which xAPI needs"),
        }
        let error = self.error().filter(|&it| Some(it) != before.as_deref());
        error.map(Into::into)
    }

    /// Says that the learner has left, and sends everything at once. If the player is updated
    /// again, another session begins.
    #[doc(hidden)]
    pub fn end_session(&mut self, backend: &dyn Backend) {
        if let Some(telemetry) = backend.telemetry() {
            self.terminate(telemetry);
            self.outbox.send_all(&self.store, telemetry);
        }
    }

    pub(super) fn record<'a>(
        &mut self,
        events: impl Iterator<Item = &'a PlayerEvent>,
        player: Option<&ObservedItem>,
        telemetry: &dyn Telemetry,
    ) {
        if let Some((session, player)) = self.session.as_mut().zip(player) {
            session.follow(player);
        }
        for event in events {
            // The last events of a playlist's item can come after the next has been installed.
            if self.session.is_none() || event.name == "player:ready" {
                self.begin_session(player, telemetry);
            }
            if let Some(session) = &mut self.session {
                session.hear(event);
            }
        }
        self.begin_session(player, telemetry);
        self.collect(telemetry);
    }

    /// Begins a session for the project on screen, unless the current one is about that.
    fn begin_session(&mut self, player: Option<&ObservedItem>, telemetry: &dyn Telemetry) {
        let Some(player) = player.filter(|it| it.playback.status().has_picture()) else {
            return;
        };
        let is_current = |it: &mut Session| it.continues_with(player, &self.launch);
        if !self.session.as_mut().is_some_and(is_current) {
            self.terminate(telemetry);
            self.session = Some(Session::begin(player, &self.launch, telemetry.new_id()));
        }
    }

    fn terminate(&mut self, telemetry: &dyn Telemetry) {
        if let Some(session) = &mut self.session {
            session.terminate();
        }
        self.collect(telemetry);
        self.session = None;
    }

    fn collect(&mut self, telemetry: &dyn Telemetry) {
        if let Some(session) = &mut self.session {
            for statement in session.take_statements(&self.launch, telemetry) {
                self.outbox.push(statement);
            }
        }
    }
}

/// It leaves out the store, the credentials and the learner.
impl fmt::Debug for Xapi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Xapi")
            .field("unsent", &self.unsent().count())
            .field("error", &self.error())
            .finish_non_exhaustive()
    }
}
