//! A file or a script that is past a limit is refused before it has taken much memory.

use std::{
    fs::{self, File},
    io::{Cursor, Write},
};

use super::clips;
use crate::support::{Folder, Ran};

/// With 512 MiB of memory, the threads' stacks included, and a minute of the processor.
fn capped(folder: &Folder, arguments: &str) -> Ran {
    let mut command = folder.command("prlimit", "--core=0 --data=536870912 --cpu=60");
    command.arg(env!("CARGO_BIN_EXE_kinomat"));
    command.args(arguments.split(' ')).output().unwrap().into()
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let folder = clips();
    let pack = {
        folder.scene("");
        folder.kinomat("pack scene.ron -o film.mp4").succeeded();
        let mut pack = fs::read(folder.path("film.mp4")).unwrap();
        let start = fs::metadata(folder.path("clip.mp4")).unwrap().len() as usize;
        pack[start..start + 4].copy_from_slice(&(3_u32 << 30).to_be_bytes());
        pack
    };
    for (arguments, start, limit) in [
        ("check big.ron", &b"Project("[..], "64 MiB"),
        ("run clip.mp4 --input big.steps", b"[", "64 MiB"),
        ("import big.txt", b"1,1,0,0,9,9\n", "1024 MiB"),
        ("run clip.mp4 --subtitles big.vtt", b"WEBVTT\n", "16 MiB"),
        ("run big.m3u", b"#EXTM3U\n", "16 MiB"),
        ("run big.m3u8", b"#EXTM3U\n#EXT-X-VERSION:3\n", "16 MiB"),
        ("run big.mpd", b"<MPD>\n", "16 MiB"),
        ("unpack big.mp4", &pack, "2 GiB"),
    ] {
        let name = arguments.rsplit(' ').next().unwrap();
        let mut file = File::create(folder.path(name)).unwrap();
        file.write_all(start).unwrap();
        file.set_len(8 << 30).unwrap();
        capped(&folder, arguments).failed_with(2, &[name, limit]);
    }
}

#[test]
fn a_small_file_that_would_unfold_is_refused() {
    let folder = clips();
    folder.write("many.m3u", "a\n".repeat(1 << 20));
    capped(&folder, "run many.m3u").failed_with(2, &["many.m3u", "100000 items"]);

    for (stated, cause) in [(3_u32 << 30, "1024 MiB"), (9, "larger than")] {
        let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
        (zip.start_file("gt.txt", zip::write::SimpleFileOptions::default())).unwrap();
        zip.write_all("1,1,0,0,9,9\n".repeat(99).as_bytes())
            .unwrap();
        let mut zip = zip.finish().unwrap().into_inner();
        let entry = zip.windows(4).position(|it| it == b"PK\x01\x02").unwrap();
        zip[entry + 24..entry + 28].copy_from_slice(&stated.to_le_bytes());
        folder.write("boxes.zip", zip);
        capped(&folder, "import boxes.zip").failed_with(2, &["boxes.zip", cause]);
    }

    folder.ffmpeg("-f lavfi -i color=s=16400x16:d=0.04 -c:v ffv1 wide.mkv");
    capped(&folder, "run wide.mkv").failed_with(2, &["wide.mkv", "16384"]);
    // A picture of 3.6 gigapixels, by its header.
    folder.ffmpeg("-i other.mp4 -frames:v 1 vast.jpg");
    let mut jpeg = fs::read(folder.path("vast.jpg")).unwrap();
    let frame = jpeg.windows(2).position(|it| it == [0xff, 0xc0]).unwrap();
    jpeg[frame + 5..frame + 9].copy_from_slice(&[60_000_u16.to_be_bytes(); 2].concat());
    folder.write("vast.jpg", jpeg);
    capped(&folder, "run vast.jpg").failed_with(2, &["vast.jpg"]);
    folder.scene(r#"layers: [(id: "ui", overlays: [(id: "a", content: Image("vast.jpg"))])]"#);
    capped(&folder, "run scene.ron").failed_with(2, &["vast.jpg", "16384"]);
}

#[test]
fn nesting_of_any_depth_overflows_no_stack() {
    let folder = clips();
    let deep = |opening: &str| opening.repeat(200_000);
    for (command, name, text) in [
        (
            "run",
            "deep.ron",
            format!("(version: 1, hover: {}", deep("Row([")),
        ),
        (
            "run clip.mp4 --input",
            "deep.steps",
            format!("[Do({}", deep("Delay(1, [")),
        ),
        ("run", "deep.mpd", format!("<MPD>{}", deep("<Period>"))),
        (
            "run",
            "deep.svg",
            format!("<svg xmlns='http://www.w3.org/2000/svg'>{}", deep("<g>")),
        ),
        (
            "import",
            "deep.xml",
            format!("<annotations><track>{}", deep("<skeleton>")),
        ),
        (
            "import",
            "coco.json",
            format!(r#"{{"annotations": {}"#, deep("[")),
        ),
        ("import", "studio.json", deep(r#"[{"a": "#)),
    ] {
        folder.write(name, text);
        capped(&folder, &format!("{command} {name}")).failed_with(2, &[name]);
    }
    folder.write("save.json", deep("["));
    let ran = capped(&folder, "run other.mp4 --resume=save.json").succeeded();
    assert!(ran.stderr.contains("it is not a save"), "{}", ran.stderr);
}

#[test]
fn scripts_and_rules_that_run_away_are_stopped_and_the_video_plays_on() {
    let folder = clips();
    let runaways = [
        "loop {}",
        "let s = `x`; loop { s += s; }",
        "let a = [1]; loop { a += a; }",
        "let a = []; a.pad(2000000000, 0);",
        "let s = ``; s.pad(2000000000, `x`);",
        "blob(2000000000)",
        "let s = `x`; s.pad(500000, `x`); let a = []; loop { a.push(s + a.len()); }",
        "let s = `x`; s.pad(500000, `x`); loop { let own = s + 1; delay(9, || own); }",
    ];
    let rules = runaways.map(|it| format!(r#"(at: 0, then: [Script("{it}")]),"#));
    folder.scene(&format!(
        r#"variables: {{"n": 0}}, rules: [{} (on: "variable:changed", then: [Add("n", 1)])]"#,
        rules.concat()
    ));
    folder.steps(r#"Do(Add("n", 1)), Wait(0.2), Expect("player.frame > 4")"#);
    let ran = capped(&folder, "run scene.ron --input steps.ron").succeeded();
    let errors = ran.events("project:error");
    assert_eq!(errors.len(), runaways.len() + 1, "{errors:#?}");
}
