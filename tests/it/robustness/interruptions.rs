//! Readers that go away, and commands that are killed while they write.

use std::{fs, io, os::unix::process::ExitStatusExt};

use super::clips;
use crate::support::{Folder, Ran};

#[test]
fn a_closed_pipe_changes_no_exit_status() {
    let folder = clips();
    folder.scene(r#"video2: 1"#);
    fs::rename(folder.path("scene.ron"), folder.path("wrong.ron")).unwrap();
    folder.scene(r#"rules: [(at: 0, then: [Script("print(1); 1 / 0")])]"#);
    folder.steps(r#"Do(GoTo("nowhere")), Expect("false")"#);
    folder.write("boxes.txt", "1,7,20,30,40,80\n");
    for (arguments, status) in [
        ("--help", 0),
        ("run scene.ron", 0),
        ("run scene.ron --input steps.ron", 1),
        ("run gone.mp4", 2),
        ("check scene.ron --json", 0),
        ("check wrong.ron", 1),
        ("check wrong.ron --graph", 1),
        ("probe clip.mp4", 0),
        ("new clip.mp4", 0),
        ("import boxes.txt", 0),
        ("track other.mp4 --at 0 --to 0.2 --rect 0,75,50,50", 0),
        ("pack scene.ron -o film.mp4", 0),
        ("unpack film.mp4", 0),
    ] {
        // As after `2>&1 | head`.
        let (_, pipe) = io::pipe().unwrap();
        let mut command = folder.kinomat_command(arguments);
        command.stdout(pipe.try_clone().unwrap()).stderr(pipe);
        let ended = command.status().unwrap();
        assert_eq!(ended.code(), Some(status), "{arguments}");
    }
    assert!(folder.path("film/scene.ron").exists());
}

fn contents(folder: &Folder, inside: &str) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(folder.path(inside)).unwrap();
    let mut files = Vec::from_iter(entries.map(Result::unwrap).map(|entry| {
        let name = entry.file_name().into_string().unwrap();
        (name, fs::read(entry.path()).unwrap())
    }));
    files.sort();
    files
}

/// The system kills it, with no chance to tidy up, once a file that it writes reaches this size.
#[track_caller]
fn kill_midway(folder: &Folder, arguments: &str, bytes: u64) {
    const SIGXFSZ: i32 = 25;

    let mut command = folder.command("prlimit", &format!("--core=0 --fsize={bytes}"));
    let command = command.arg(env!("CARGO_BIN_EXE_kinomat"));
    let output = command.args(arguments.split(' ')).output().unwrap();
    let signal = output.status.signal();
    assert_eq!(signal, Some(SIGXFSZ), "{}", Ran::from(output).stderr);
}

#[test]
fn a_command_that_is_killed_while_it_writes_leaves_the_old_file_and_nothing_else() {
    let folder = clips();
    folder.scene(r#"variables: {"n": 0}, rules: [(on: "playback:frame", then: [Add("n", 1)])]"#);
    folder.steps("Wait(0.2)");
    folder.ffmpeg("-i clip.mp4 -c copy clip.mkv");
    folder.write("remuxed.ron", r#"(version: 1, video: "clip.mkv")"#);
    for (arguments, file) in [
        ("pack scene.ron -o", "film.mp4"),
        ("pack remuxed.ron -o", "remuxed.mp4"),
        ("render other.mp4 -o", "sound.wav"),
        ("run scene.ron --input steps.ron --resume", "save.json"),
    ] {
        let arguments = format!("{arguments}=out/{file}");
        folder.kinomat(&arguments).succeeded();
        let before = contents(&folder, "out");
        let size = fs::metadata(folder.path("out").join(file)).unwrap().len();
        for bytes in [1, size / 2, size - 20] {
            kill_midway(&folder, &arguments, bytes);
            assert!(contents(&folder, "out") == before, "{arguments}: {bytes}");
        }
    }

    kill_midway(&folder, "unpack out/film.mp4 -o again", 1000);
    assert_eq!(contents(&folder, "again"), []);
    folder.kinomat("unpack out/film.mp4 -o again").succeeded();
}
