//! A player beside a host that plays sound through a kira of its own.

use std::{
    env,
    f32::consts::TAU,
    io::{self, Write},
    process::Stdio,
    sync::mpsc::{self, RecvTimeoutError},
    thread,
    time::Duration,
};

use bevy::prelude::*;
use kinomat::prelude::*;
use kira::{
    AudioManager, DefaultBackend, Frame,
    sound::static_sound::{StaticSoundData, StaticSoundSettings},
};

use crate::support::{Clip, Folder, Speakers, eventually};

/// The environment names the sound card, so the host is this test again in a process of its own.
const IS_HOST: &str = "KINOMAT_TEST_IS_HOST";
const RATE: u32 = 48_000;
const FILM: f32 = 440.0;
const GAME: f32 = 1000.0;

fn phase(frequency: f32, sample: usize) -> f32 {
    TAU * frequency * sample as f32 / RATE as f32
}

fn start_game_sound() -> AudioManager {
    let mut manager = AudioManager::<DefaultBackend>::new(default()).unwrap();
    let tone = (0..RATE as usize / 10).map(|at| Frame::from_mono(phase(GAME, at).sin() / 8.0));
    let sound = StaticSoundData {
        sample_rate: RATE,
        frames: tone.collect(),
        settings: StaticSoundSettings::new().loop_region(..),
        slice: None,
    };
    manager.play(sound).unwrap();
    manager
}

/// Each line of its input starts or stops the `game`'s sound or the `film`.
fn be_host() {
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || io::stdin().lines().try_for_each(|it| sender.send(it)).ok());
    let mut app = App::new();
    app.add_plugins((MinimalPlugins, KinomatPlugins));
    let (mut game, mut film) = (None, None);
    loop {
        match lines.recv_timeout(Duration::from_millis(10)) {
            Ok(Ok(line)) if line == "game" => game = game.is_none().then(start_game_sound),
            Ok(_) => match film.take() {
                Some(player) => assert!(app.world_mut().despawn(player)),
                None => {
                    let player = VideoPlayer::from_file("clip.mp4").looping();
                    film = Some(app.world_mut().spawn(player).id());
                }
            },
            Err(RecvTimeoutError::Timeout) => app.update(),
            Err(RecvTimeoutError::Disconnected) => return,
        }
    }
}

fn amplitude(samples: &[f32], frequency: f32) -> f32 {
    let turned = |(at, &sample)| Vec2::from_angle(phase(frequency, at)) * sample;
    let sum: Vec2 = samples.iter().enumerate().map(turned).sum();
    2.0 * sum.length() / samples.len() as f32
}

#[test]
fn a_player_and_the_hosts_own_kira_are_heard_together_and_outlive_each_other() {
    if env::var_os(IS_HOST).is_some() {
        return be_host();
    }
    let folder = Folder::new();
    Clip {
        sound: Some("sine=440:r=48000"),
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    let speakers = Speakers::new(&folder);
    let (program, test) = (env::current_exe().unwrap(), thread::current());
    let mut host = (folder.command(program.to_str().unwrap(), "--exact"))
        .arg(test.name().unwrap())
        .env(IS_HOST, "1")
        .env("PULSE_COOKIE", folder.path("cookie"))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();

    for (switch, expected) in [
        ("game", [true, false]),
        ("film", [true, true]),
        ("film", [true, false]),
        ("film", [true, true]),
        ("game", [false, true]),
    ] {
        let from = speakers.heard().len();
        writeln!(host.stdin.as_ref().unwrap(), "{switch}").unwrap();
        eventually(&format!("the game and the film to be {expected:?}"), || {
            let heard = speakers.heard().split_off(from);
            let last = heard.rchunks_exact(RATE as usize / 10).next()?;
            ([GAME, FILM].map(|it| amplitude(last, it) > 0.03) == expected).then_some(())
        });
    }
    assert!(host.wait().unwrap().success());
}
