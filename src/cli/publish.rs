//! `kinomat publish`: a folder that any static web server can serve.
//!
//! The [`Site`] is first planned in memory, from the project ([`film`]), the built [`player`] and
//! the [`page`] around it. [`folder`] then writes it, and [`server`] previews it.

mod film;
mod folder;
mod formats;
mod page;
mod player;
mod server;

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use kinomat_format::document::Location;
use kinomat_native::media::Media;

use super::{Outcome, output::print};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scene file, a pack or a video
    source: PathBuf,
    /// The folder to write the site to
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Also publish this file or folder, named from the scene file: one that a script names
    #[arg(long, value_name = "PATH")]
    include: Vec<String>,
    /// Serve the site to this machine afterwards, until Ctrl+C
    #[arg(long)]
    serve: bool,
    /// The port for --serve [default: a free one]
    #[arg(long, requires = "serve")]
    port: Option<u16>,
}

/// What to write, by its path in the folder.
type Site = BTreeMap<String, Item>;

enum Item {
    Text(String),
    Copy(Location),
    /// Media whose codecs browsers play, in a container that they do not.
    Remux(Arc<Media>),
    Convert(Arc<Media>),
}

pub(super) fn publish(arguments: &Arguments) -> Outcome {
    let mut site = player::files()?;
    let film = film::plan(&arguments.source, &arguments.include, &mut site)?;
    site.insert("index.html".into(), Item::Text(page::index(&film)));
    folder::write(&site, &arguments.output)?;
    print(&page::instructions(&film, &arguments.output))?;
    match arguments.serve {
        true => server::serve(
            &arguments.output,
            site.into_keys().collect(),
            arguments.port,
        ),
        false => Ok(()),
    }
}
