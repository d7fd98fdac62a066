//! The `kinomat` command. Nothing here is part of the library's API.

// They panic when the pipe is closed; `output` has what to use instead.
#![warn(clippy::print_stderr, clippy::print_stdout)]

mod apps;
mod capture;
mod check;
mod demo;
mod detect;
#[cfg(feature = "editor")]
mod edit;
mod feed;
mod following;
mod gpu;
mod idle;
mod import;
mod models;
mod new;
mod output;
mod pack;
mod play;
mod plugins;
mod probe;
mod publish;
mod render;
mod resume;
mod run;
mod session;
mod steps;
mod track;
mod unpack;

use std::{ffi::OsString, path::Path, process::ExitCode};

use bevy::math::UVec2;
use clap::{CommandFactory, Parser, Subcommand};
use kinomat_format::document::did_you_mean;

#[cfg(feature = "editor")]
pub(crate) use new::route;

/// Plays, tests and renders interactive video.
#[derive(Parser)]
#[command(
    name = "kinomat",
    version,
    after_help = "`kinomat SOURCE` is short for `kinomat play SOURCE`."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Play videos or scene files in a window
    Play(play::Arguments),
    /// Play the bundled demo
    Demo(play::Options),
    /// Make a film by pointing: edit a scene file, or start one from a video
    #[cfg(feature = "editor")]
    Edit(edit::Arguments),
    /// Run a source without a window, frame by frame, and print its events as JSON lines
    Run(run::Arguments),
    /// Render a source with its overlays to images, sound or video
    Render(render::Arguments),
    /// Find the errors in a scene file without playing it
    Check(check::Arguments),
    /// Describe a media file
    Probe(probe::Arguments),
    /// Write a first scene file for a video
    New(new::Arguments),
    /// Follow objects through a video, and write their tracks
    Track(track::Arguments),
    /// Find objects in a video by their class, and write their tracks
    Detect(detect::Arguments),
    /// Convert another tool's track file
    Import(import::Arguments),
    /// Make one MP4 file of a project and all that it refers to
    Pack(pack::Arguments),
    /// Take the project out of a packed film
    Unpack(unpack::Arguments),
    /// Write a web site that plays a project in a browser
    Publish(publish::Arguments),
}

/// Why a command did not succeed.
#[derive(Clone, Debug)]
enum Failure {
    /// A step did not go as it said.
    Unmet(String),
    BadInput(String),
}

type Outcome<T = ()> = Result<T, Failure>;

fn bad_input(error: impl ToString) -> Failure {
    Failure::BadInput(error.to_string())
}

/// Runs the command that the process was given.
pub fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    restart_quietly();
    let outcome = match Cli::parse_from(with_default_command(std::env::args_os().collect())).command
    {
        Command::Play(arguments) => play::play(arguments),
        Command::Demo(options) => play::play_demo(options),
        #[cfg(feature = "editor")]
        Command::Edit(arguments) => edit::edit(arguments),
        Command::Run(arguments) => run::run(arguments),
        Command::Render(arguments) => render::render(arguments),
        Command::Check(arguments) => check::check(&arguments),
        Command::Probe(arguments) => probe::probe(arguments),
        Command::New(arguments) => new::new(&arguments),
        Command::Track(arguments) => track::track(&arguments),
        Command::Detect(arguments) => detect::detect(&arguments),
        Command::Import(arguments) => import::import(arguments),
        Command::Pack(arguments) => pack::pack(&arguments),
        Command::Unpack(arguments) => unpack::unpack(&arguments),
        Command::Publish(arguments) => publish::publish(&arguments),
    };
    let (status, message) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Unmet(message)) => (1, message),
        Err(Failure::BadInput(message)) => (2, message),
    };
    message
        .lines()
        .for_each(|line| output::tell(format_args!("error: {line}")));
    ExitCode::from(status)
}

/// Outside a desktop session, a Vulkan layer of Mesa's looks for Wayland and prints an error.
/// Only the environment turns it off, and a running program cannot safely change its own.
#[cfg(target_os = "linux")]
fn restart_quietly() {
    use std::{env, os::unix::process::CommandExt, process};

    const SWITCH: &str = "NODEVICE_SELECT";
    if ["XDG_RUNTIME_DIR", SWITCH]
        .iter()
        .all(|name| env::var_os(name).is_none())
        && let Ok(program) = env::current_exe()
    {
        // It only returns if it fails, and then the noise does no harm.
        drop(
            process::Command::new(program)
                .args(env::args_os().skip(1))
                .env(SWITCH, "1")
                .exec(),
        );
    }
}

fn with_default_command(mut arguments: Vec<OsString>) -> Vec<OsString> {
    let is_own = |word: &OsString| {
        Cli::command().find_subcommand(word).is_some()
            || ["help", "-h", "--help", "-V", "--version"]
                .iter()
                .any(|it| word == it)
    };
    // It is left for the parser to say what was meant.
    let is_misspelt = |word: &OsString| {
        let command = Cli::command();
        let names = command.get_subcommands().map(|it| it.get_name());
        let word = word
            .to_str()
            .filter(|it| it.bytes().all(|it| it.is_ascii_alphabetic()));
        word.is_some_and(|it| !Path::new(it).exists() && !did_you_mean(it, names).is_empty())
    };
    if arguments
        .get(1)
        .is_none_or(|word| !is_own(word) && !is_misspelt(word))
    {
        arguments.insert(arguments.len().min(1), "play".into());
    }
    arguments
}

fn parse_size(text: &str) -> Result<UVec2, String> {
    let side = |text: &str| {
        text.trim()
            .parse()
            .ok()
            .filter(|side| (1..=16_384).contains(side))
    };
    (text.split_once(['x', 'X', '×']))
        .and_then(|(width, height)| Some(UVec2::new(side(width)?, side(height)?)))
        .ok_or_else(|| "write a size such as 1280x720, with sides from 1 to 16384".into())
}
