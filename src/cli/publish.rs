//! `kinomat publish`: a folder that any static web server can serve.
//!
//! The [`Site`] is first planned in memory, from the project ([`film`]), the built [`player`] and
//! the [`page`] around it. [`folder`] then writes it, and [`server`] previews it. For a learning
//! platform, [`scorm`] writes it as a zip file instead.

mod film;
mod folder;
mod formats;
mod page;
mod player;
mod scorm;
mod server;

use std::{collections::BTreeMap, path::PathBuf, sync::Arc};

use kinomat_format::document::Location;
use kinomat_native::media::Media;

use super::{Outcome, bad_input, output::print};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scene file, a pack or a video
    source: PathBuf,
    /// The folder to write the site to; with --scorm, a zip file
    #[arg(short, long, value_name = "FOLDER")]
    output: PathBuf,
    /// Write a package for a learning platform: --scorm for SCORM 1.2, or --scorm=2004
    #[arg(long, value_name = "VERSION", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "1.2", conflicts_with = "serve")]
    scorm: Option<scorm::Version>,
    /// Send xAPI statements to the record store that the page's launch link names
    #[arg(long)]
    xapi: bool,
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
    let output = &arguments.output;
    match (arguments.scorm, Location::file(output).extension() == "zip") {
        (Some(_), true) => scorm::check_output(output)?,
        (None, false) => {}
        (Some(_), false) => {
            return Err(bad_input(format!(
                "{}: a SCORM package is a zip file; write -o lesson.zip",
                output.display()
            )));
        }
        (None, true) => {
            return Err(bad_input(format!(
                "{}: a site is a folder; for a zip file that a learning platform takes, add --scorm",
                output.display()
            )));
        }
    }
    let mut site = player::files()?;
    let film = film::plan(&arguments.source, &arguments.include, &mut site)?;
    let page = page::index(&film, &site, arguments.scorm, arguments.xapi);
    site.insert(page::INDEX.into(), Item::Text(page));
    if let Some(version) = arguments.scorm {
        scorm::write(site, &film, version, output)?;
        return print(&scorm::instructions(version, output));
    }
    folder::write(&site, output)?;
    print(&page::instructions(&film, &arguments.output))?;
    if arguments.xapi {
        print(page::XAPI_INSTRUCTIONS)?;
    }
    match arguments.serve {
        true => server::serve(
            &arguments.output,
            site.into_keys().collect(),
            arguments.port,
        ),
        false => Ok(()),
    }
}
