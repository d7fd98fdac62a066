//! The flags for xAPI, and the statements that wait on disk for the next run.

use std::{env, fs, path::PathBuf, thread, time::Duration};

use bevy::prelude::*;
use kinomat_engine::backend::Platform;

use crate::{
    Value, Xapi, XapiError,
    cli::{
        Outcome, bad_input,
        output::{tell, write_file},
    },
};

const AUTH_VARIABLE: &str = "KINOMAT_XAPI_AUTH";

/// The values are checked by [`Xapi`] rather than by clap, whose messages would repeat them.
#[derive(clap::Args, Default)]
#[group(id = "xapi options")]
#[command(next_help_heading = "xAPI")]
pub(super) struct Options {
    /// Send xAPI statements to the learning record store at this URL
    #[arg(long, value_name = "URL", requires = "xapi_actor")]
    xapi_endpoint: Option<String>,
    /// The learner: an email address, or an xAPI agent as JSON
    #[arg(long, value_name = "LEARNER", requires = "xapi_endpoint")]
    xapi_actor: Option<String>,
    /// KEY:SECRET, or the value of an Authorization header [default: $KINOMAT_XAPI_AUTH]
    #[arg(long, value_name = "CREDENTIALS", requires = "xapi_endpoint")]
    xapi_auth: Option<String>,
    /// The id by which the store knows the lesson [default: from its URL or its title]
    #[arg(long, value_name = "IRI", requires = "xapi_endpoint")]
    xapi_activity: Option<String>,
    /// The id of the learner's enrolment
    #[arg(long, value_name = "UUID", requires = "xapi_endpoint")]
    xapi_registration: Option<String>,
}

impl Options {
    fn component(&self) -> Result<Option<Xapi>, XapiError> {
        let (Some(endpoint), Some(actor)) = (&self.xapi_endpoint, &self.xapi_actor) else {
            return Ok(None);
        };
        let mut xapi = Xapi::new(endpoint, actor)?;
        let from_variable = env::var(AUTH_VARIABLE).ok().filter(|it| !it.is_empty());
        if let Some(credentials) = self.xapi_auth.as_ref().or(from_variable.as_ref()) {
            xapi = xapi.with_authorization(credentials)?;
        }
        if let Some(id) = &self.xapi_activity {
            xapi = xapi.with_activity(id)?;
        }
        if let Some(id) = &self.xapi_registration {
            xapi = xapi.with_registration(id)?;
        }
        Ok(Some(xapi))
    }
}

pub(super) struct Reporter {
    /// Where unsent statements are kept, if they may be.
    file: Option<PathBuf>,
    /// How many the file holds.
    kept: usize,
}

impl Reporter {
    /// Makes the player report, if the options ask for that.
    pub fn start(
        world: &mut World,
        player: Entity,
        options: &Options,
        may_store: bool,
    ) -> Outcome<Option<Self>> {
        let Some(mut xapi) = options.component().map_err(bad_input)? else {
            return Ok(None);
        };
        let folders = directories::ProjectDirs::from("", "", "kinomat").filter(|_| may_store);
        let file = folders.map(|it| {
            let state = it.state_dir().unwrap_or(it.data_local_dir());
            state.join(format!("xapi/{}.json", xapi.storage_key()))
        });
        let json = file.as_ref().and_then(|it| fs::read(it).ok());
        let unsent = json.and_then(|it| serde_json::from_slice::<Vec<Value>>(&it).ok());
        xapi.resend(unsent.unwrap_or_default());
        let kept = xapi.unsent().count();
        world.entity_mut(player).insert(xapi);
        Ok(Some(Self { file, kept }))
    }

    /// While the store is down, keeps the statements on disk, so that a crash loses none.
    pub fn follow(&mut self, world: &World, player: Entity) {
        if let Some(xapi) = world.get::<Xapi>(player)
            && (xapi.error().is_some() || self.kept > 0)
            && xapi.unsent().count() != self.kept
        {
            self.keep(xapi);
        }
    }

    /// Tries once more to send all that is left, and keeps what the store does not take.
    pub fn finish(mut self, world: &mut World, player: Entity) {
        let platform = world.resource::<Platform>().clone();
        let Some(mut xapi) = world.get_mut::<Xapi>(player) else {
            return;
        };
        xapi.end_session(&*platform);
        while xapi.is_sending() {
            thread::sleep(Duration::from_millis(5));
            if let Some(error) = xapi.deliver(&*platform) {
                tell(format_args!("warning: {error}"));
            }
        }
        self.keep(&xapi);
        match (xapi.unsent().count(), self.file) {
            (0, _) => {}
            (count, None) => tell(format_args!(
                "warning: unsent xAPI statements are lost: {count}"
            )),
            (count, Some(_)) => tell(format_args!(
                "warning: unsent xAPI statements are kept for this learner's next run: {count}"
            )),
        }
    }

    fn keep(&mut self, xapi: &Xapi) {
        let unsent = Vec::from_iter(xapi.unsent().cloned());
        self.kept = unsent.len();
        let Some(file) = &self.file else {
            return;
        };
        if unsent.is_empty() {
            drop(fs::remove_file(file));
        } else if write_file(file, Value::from(unsent).to_string().as_bytes()).is_err() {
            // The lesson goes on, and the statements still wait in memory.
            tell(format_args!(
                "warning: {}: it cannot be written",
                file.display()
            ));
            self.file = None;
        }
    }
}
