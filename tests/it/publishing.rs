//! `kinomat publish`. The player is only copied, so two small files stand in for it.

use std::{
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    process::Stdio,
};

use crate::support::{Clip, Folder, Ran, Server, frame_number};

fn with_player() -> Folder {
    let folder = Folder::new();
    folder.write("built/kinomat.js", "// The player");
    folder.write("built/parts/engine.wasm", "\0asm");
    folder
}

fn publish(folder: &Folder, arguments: &str) -> Ran {
    let mut command = folder.kinomat_command(&format!("publish {arguments}"));
    command.env("KINOMAT_WEB", "built").output().unwrap().into()
}

fn text(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

/// One field of each stream, packet or frame of a file, as FFmpeg reads it.
fn probed(folder: &Folder, entries: &str, name: &str) -> Vec<String> {
    let arguments = format!("-v error -of csv=p=0 -show_entries {entries} {name}");
    let output = folder
        .command("ffprobe", &arguments)
        .output()
        .unwrap()
        .stdout;
    let lines = String::from_utf8(output).unwrap();
    lines
        .lines()
        .filter_map(|it| it.split(',').next())
        .filter(|it| !it.is_empty())
        .map(Into::into)
        .collect()
}

#[test]
fn a_site_plays_from_a_server_as_its_project_does_from_disk() {
    let folder = with_player();
    folder.write("Media/.keep", "");
    Clip {
        frames: 25,
        ..Clip::PLAIN
    }
    .write(&folder, "Media/100%25.mov");
    folder.ffmpeg("-f lavfi -i color=red:s=8x8 -frames:v 1 Logo.png");
    folder.write(
        "Media/100%25.de.srt",
        "1\n00:00:00,200 --> 00:00:00,600\nGrüße\n",
    );
    let logo = folder.path("Logo.png");
    folder.write(
        "project/scene.ron",
        format!(
            r#"Project(version: 1, title: "<b>\"Tom\" & Jo</b>", video: "..\\media\\100%25.MOV",
            layers: [(id: "top", overlays: [(id: "logo", content: Image({logo:?}))])])"#
        ),
    );
    let ran = publish(&folder, "project/scene.ron -o www/deep/site").succeeded();
    assert!(
        ran.stdout
            .contains(r#"title="&lt;b&gt;&quot;Tom&quot; &amp; Jo&lt;/b&gt;""#),
        "{}",
        ran.stdout
    );
    assert_eq!(
        text(&folder, "www/deep/site/player/parts/engine.wasm"),
        "\0asm"
    );
    let page = text(&folder, "www/deep/site/index.html");
    assert!(
        page.contains("<title>&lt;b&gt;") && !page.contains("<b>"),
        "{page}"
    );

    let scene = page
        .split(r#"<kinomat-player src=""#)
        .nth(1)
        .unwrap()
        .split('"')
        .next()
        .unwrap();
    let server = Server::new(folder.path("www"));
    let [served, local] = [
        &server.url(&format!("deep/site/{scene}")),
        "project/scene.ron",
    ]
    .map(|source| folder.kinomat(&format!("run {source}")).succeeded());
    assert_eq!(served.frames(), Vec::from_iter(0..25));
    assert_eq!(served.events("subtitle:cue"), local.events("subtitle:cue"));
    assert_eq!(served.events("subtitle:cue")[0]["data"]["text"], "Grüße");
}

#[test]
fn video_is_copied_if_browsers_play_it_and_otherwise_converted_with_its_times() {
    let folder = with_player();
    let sound = Some("sine=440:r=44100");
    Clip {
        frames: 30,
        sound,
        ..Clip::PLAIN
    }
    .write(&folder, "plain.mp4");
    // Frames of varying length, in codecs that no browser has.
    let encoding = "-vf setpts=PTS+floor(N/10)*3 -vsync vfr -c:v ffv1 -c:a pcm_s16le";
    Clip {
        frames: 30,
        sound,
        encoding,
        ..Clip::PLAIN
    }
    .write(&folder, "odd.mkv");
    folder.ffmpeg("-i plain.mp4 -c copy wrapped.ts");
    for name in ["plain.mp4", "odd.mkv", "wrapped.ts"] {
        let ran = publish(&folder, &format!("{name} -o {name}-site")).succeeded();
        assert_eq!(
            ran.stderr.contains("converted"),
            name == "odd.mkv",
            "{}",
            ran.stderr
        );
    }
    let bytes = |name| fs::read(folder.path(name)).unwrap();
    assert_eq!(bytes("plain.mp4-site/film/plain.mp4"), bytes("plain.mp4"));
    let converted = "odd.mkv-site/film/odd.mp4";
    for name in [converted, "wrapped.ts-site/film/wrapped.mp4"] {
        assert_eq!(probed(&folder, "stream=codec_name", name), ["h264", "aac"]);
    }
    let times = |name| probed(&folder, "frame=pts_time -select_streams v", name);
    assert_eq!(times(converted), times("odd.mkv"));
    assert_eq!(
        frame_number(&folder.still("odd.mkv-site/film/film.ron --at 17f")),
        17
    );
    assert!(
        folder.samples(converted)[40_000..41_000]
            .iter()
            .any(|it| *it > 0.05)
    );
    assert!(
        !publish(&folder, "odd.mkv -o odd.mkv-site")
            .succeeded()
            .stderr
            .contains("converted")
    );
}

#[test]
fn it_replaces_and_removes_only_what_it_wrote() {
    let folder = with_player();
    Clip {
        frames: 5,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.write("old.rhai", "");
    folder.scene(r#"title: "First", scripts: ["old.rhai"]"#);
    folder.write("taken/index.html", "mine");
    publish(&folder, "scene.ron -o taken")
        .failed_with(2, &["taken/index.html", "choose another folder"]);
    assert_eq!(fs::read_dir(folder.path("taken")).unwrap().count(), 1);

    folder.write("site/film/notes.txt", "mine");
    publish(&folder, "scene.ron -o site").succeeded();
    assert!(folder.path("site/film/old.rhai").exists());
    folder.scene(r#"title: "Second""#);
    folder.kinomat("pack scene.ron -o packed.mp4").succeeded();
    publish(&folder, "packed.mp4 -o site").succeeded();
    assert!(text(&folder, "site/index.html").contains("Second"));
    assert!(!folder.path("site/film/old.rhai").exists());
    assert_eq!(text(&folder, "site/film/notes.txt"), "mine");

    folder.write("site/index.html", "edited");
    publish(&folder, "scene.ron -o site").failed_with(2, &["site/index.html"]);
    assert_eq!(text(&folder, "site/index.html"), "edited");
}

#[test]
fn it_names_what_is_lacking() {
    let folder = with_player();
    folder.write("words.srt", "1\n00:00:00,000 --> 00:00:00,100\nHi\n");
    folder.ffmpeg("-f lavfi -i color=s=32x32:d=0.2 -i words.srt -c:s mov_text clip.mp4");
    folder.scene(r#"ads: (preroll: "https://ads.test/tag")"#);
    let warnings = publish(&folder, "scene.ron -o site").succeeded().stderr;
    assert!(
        warnings.contains("`ads` are left out")
            && warnings.contains("clip.mp4: a browser does not show the subtitles"),
        "{warnings}"
    );
    folder.ffmpeg("-i clip.mp4 -frames:v 1 still.png");
    let warnings = publish(&folder, "still.png -o site").succeeded().stderr;
    assert!(
        warnings.contains("still.png: the browser player cannot play an image"),
        "{warnings}"
    );
    publish(&folder, "none.ron -o site").failed_with(2, &["none.ron", "no such file"]);
    fs::remove_file(folder.path("built/kinomat.js")).unwrap();
    publish(&folder, "scene.ron -o site").failed_with(2, &["KINOMAT_WEB", "kinomat.js"]);
}

#[test]
fn the_preview_serves_the_site_by_range_and_nothing_else() {
    let folder = with_player();
    Clip {
        frames: 5,
        ..Clip::PLAIN
    }
    .write(&folder, "clip.mp4");
    folder.write("site/private.txt", "mine");
    let mut command = folder.kinomat_command("publish clip.mp4 -o site --serve");
    let mut server = command
        .env("KINOMAT_WEB", "built")
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(server.stdout.take().unwrap())
        .lines()
        .map_while(Result::ok);
    let address = lines
        .find_map(|it| Some(it.split_once("http://")?.1.split_once('/')?.0.to_owned()))
        .unwrap();
    let ask = |path: &str, header: &str| {
        let (mut stream, mut answer) = (TcpStream::connect(&address).unwrap(), Vec::new());
        stream
            .write_all(format!("GET {path} HTTP/1.1\r\n{header}\r\n\r\n").as_bytes())
            .unwrap();
        stream.read_to_end(&mut answer).unwrap();
        String::from_utf8_lossy(&answer).into_owned()
    };
    let answers = [
        ask("/?from=mail", "Host: localhost"),
        ask("/film/clip.mp4", "Range: bytes=4-7"),
        ask("/private.txt", "Host: localhost"),
        ask("/../clip.mp4", "Host: localhost"),
        ask("/", "Host: elsewhere.test"),
    ];
    server.kill().unwrap();
    server.wait().unwrap();
    assert!(address.starts_with("127.0.0.1:") && answers[0].contains("<kinomat-player"));
    assert!(
        answers[1].starts_with("HTTP/1.1 206") && answers[1].ends_with("\r\n\r\nftyp"),
        "{}",
        answers[1]
    );
    assert!(answers[2..].iter().all(|it| it.starts_with("HTTP/1.1 404")));
}

#[test]
fn a_scorm_package_holds_the_site_and_replaces_only_another_package() {
    let folder = with_player();
    folder.ffmpeg("-f lavfi -i testsrc=s=64x48:d=0.2 -c:v ffv1 clip.mkv");
    folder.write("mine.zip", "notes");
    publish(&folder, "clip.mkv --scorm -o mine.zip").failed_with(2, &["mine.zip", "did not write"]);
    assert_eq!(text(&folder, "mine.zip"), "notes");
    publish(&folder, "clip.mkv --scorm -o site").failed_with(2, &["site", "zip file"]);
    publish(&folder, "clip.mkv -o site.zip").failed_with(2, &["site.zip", "--scorm"]);

    publish(&folder, "clip.mkv --scorm -o out/lesson.zip").succeeded();
    publish(&folder, "clip.mkv --scorm=2004 --xapi -o out/lesson.zip").succeeded();
    assert_eq!(folder.path("out").read_dir().unwrap().count(), 1);
    let mut package =
        zip::ZipArchive::new(fs::File::open(folder.path("out/lesson.zip")).unwrap()).unwrap();
    package.extract(folder.path("unpacked")).unwrap();
    assert!(text(&folder, "unpacked/index.html").contains(r#"controls scorm="2004" xapi>"#));
    assert!(text(&folder, "unpacked/imsmanifest.xml").contains(r#"<file href="film/clip.mp4"/>"#));
    assert_eq!(
        probed(&folder, "stream=codec_name", "unpacked/film/clip.mp4")[0],
        "h264"
    );
}
