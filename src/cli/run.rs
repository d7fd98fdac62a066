//! `kinomat run`

use std::{io, path::PathBuf};

use super::{
    Outcome,
    apps::headless_app,
    session::{self, Log, Session, player_of},
};
use crate::{Clock, UrlPolicy};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A video or a scene file
    source: PathBuf,
    #[command(flatten)]
    session: session::Options,
}

pub(super) fn run(Arguments { source, session }: Arguments) -> Outcome {
    let mut app = headless_app();
    let player = player_of(&source)
        .with_clock(Clock::Stepped)
        .with_url_policy(UrlPolicy::Report);
    let log = Log::Open("stdout".into(), Box::new(io::stdout()));
    let mut session = Session::start(&mut app, &source, player, &session, log)?;
    while !session.is_over() {
        session.update(&mut app);
        (session.follow(app.world_mut()))
            .inspect_err(|_| session.finish_reporting(app.world_mut()))?;
    }
    session.finish(app.world_mut())
}
