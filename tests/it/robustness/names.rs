//! Files are found and written whatever they are called.

use kinomat::{Status, prelude::*};

use super::{clips, host, playback, settle};
use crate::support::{Desktop, Folder, Ran};

/// To FFmpeg, a URL or Bevy's asset paths, each of these marks means something.
const ODD: &str = "pipe:Été #1, 50%done %20 & co";

#[track_caller]
fn kinomat(folder: &Folder, arguments: &str) -> Ran {
    let arguments = arguments.split(' ').map(|it| it.replace('@', ODD));
    let mut command = folder.kinomat_command("");
    Ran::from(command.args(arguments).output().unwrap()).succeeded()
}

fn exists(folder: &Folder, name: &str) -> bool {
    folder.path(&name.replace('@', ODD)).is_file()
}

/// `@/@.ron` and all that it names, where `@` stands for [`ODD`].
fn project() -> Folder {
    let folder = clips();
    let write =
        |name: &str, text: &str| folder.write(&name.replace('@', ODD), text.replace('@', ODD));
    let copy = |from, to: &str| {
        let bytes = std::fs::read(folder.path(from)).unwrap();
        folder.write(&to.replace('@', ODD), bytes);
    };
    folder.ffmpeg("-i other.mp4 -frames:v 1 picture.png -f lavfi -i sine=d=0.1 -map 1 sound.wav");
    copy("other.mp4", "@.mp4");
    copy("other.mp4", "@/@.mp4");
    copy("picture.png", "@/@.png");
    copy("sound.wav", "@/@.wav");
    write("@/@.en.srt", "1\n00:00:00,000 --> 00:00:01,000\nBeside\n");
    let boxes = (1..=10).map(|frame| format!("{frame},7,20,30,40,80\n"));
    write("@/@.txt", &String::from_iter(boxes));
    write("@/@.rhai", "fn two() { 2 }");
    write(
        "@/@ sheet.vtt",
        "WEBVTT\n\n00:00.000 --> 00:01.000\n@.png#xywh=0,0,9,9\n",
    );
    write("@.m3u", "@.mp4\n@/@.ron\n");
    write(
        "@.steps",
        r#"[Expect("two() == 2 && player.subtitle == `Beside`"), ClickOn("7")]"#,
    );
    write(
        "@/@.ron",
        r#"(version: 1, video: "@.mp4", poster: "@.png", thumbnails: "@ sheet.vtt", scripts: ["@.rhai"],
        tracks: [(file: "@.txt")], rules: [(at: 0, then: [PlaySound("@.wav")])],
        layers: [(id: "ui", overlays: [(id: "a", content: Row([Image("@.png"), Video("@.mp4")]))])])"#,
    );
    folder
}

#[test]
fn every_command_that_plays_takes_odd_names() {
    let folder = project();
    let ran = kinomat(&folder, "run @/@.ron --input @.steps --record @.record");
    assert_eq!((ran.events("object:click").len(), &*ran.stderr), (1, ""));
    kinomat(&folder, "run @/@.ron --input @.record --resume=@.json");
    assert_eq!(kinomat(&folder, "run @.m3u").frames().len(), 20);
    let ran = kinomat(&folder, "run @.mp4 --subtitles @/@.en.srt");
    assert_eq!(ran.events("subtitle:cue")[0]["data"]["text"], "Beside");

    for out in [
        "@/new/@.png",
        "@/new/@.mp4",
        "@/new/@.wav",
        "@/new/%02d_@.png",
    ] {
        kinomat(&folder, &format!("render @.mp4 --size 32x18 -o {out}"));
        assert!(exists(&folder, &out.replace("%02d", "09")), "{out}");
    }
    let desktop = Desktop::new(&folder);
    let mut play = desktop.command("--untimed --exit-at-end --size 160x90 --no-controls");
    play.arg(format!("{ODD}/{ODD}.ron"));
    play.args(["events", "stats"].map(|flag| format!("--{flag}={ODD}.{flag}")));
    Ran::from(play.output().unwrap()).succeeded();
    assert!(
        ["@.json", "@.events", "@.stats"]
            .iter()
            .all(|it| exists(&folder, it))
    );
}

#[test]
fn every_authoring_command_takes_odd_names() {
    let folder = project();
    assert!(kinomat(&folder, "probe @.mp4").stdout.contains("320x180"));
    assert!(
        kinomat(&folder, "check @/@.ron")
            .stderr
            .contains("no mistakes")
    );
    kinomat(&folder, "new @/@.mp4");
    kinomat(&folder, "check @.ron");
    kinomat(
        &folder,
        "track @.mp4 --at 0 --to 0.2 --rect 0,75,50,50 -o @.tracks",
    );
    kinomat(&folder, "import @.tracks");
    kinomat(&folder, "import @/@.txt --video @.mp4 -o @.tracks");
    kinomat(&folder, "pack @/@.ron -o out/@.mp4");
    kinomat(&folder, "run out/@.mp4 --input @.steps");
    kinomat(&folder, "unpack out/@.mp4 -o out/@");
    kinomat(&folder, "run out/@/@.ron --input @.steps");
}

#[test]
fn a_host_names_them_as_assets_as_paths_or_as_file_urls() {
    let folder = project();
    let (mut app, asset) = (host(&folder), format!("{ODD}/{ODD}.ron"));
    let path = folder.path(&asset).display().to_string();
    let encoded = (path.replace('%', "%25").replace(' ', "%20")).replace('#', "%23");
    for source in [
        asset,
        format!("file://{path}"),
        format!("file://{encoded}"),
        path,
    ] {
        let player = VideoPlayer::new(&source).with_clock(Clock::Stepped);
        let player = app.world_mut().spawn(player).id();
        settle(&mut app, player);
        let playback = playback(&app, player);
        assert_eq!(
            (playback.error(), playback.status()),
            (None, Status::Playing)
        );
    }
}
