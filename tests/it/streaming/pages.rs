//! Web pages, whose video the real yt-dlp finds.

use std::{env, fs, os::unix::fs::PermissionsExt, path::Path, process::Command};

use super::{Nginx, TONE, assert_unbroken_tone, write_clip, write_hls_ladder, write_sounding};
use crate::support::{Folder, Ran};

fn page(body: &str) -> String {
    format!("<!DOCTYPE html><html><head><title>A talk</title></head><body>{body}</body></html>")
}

#[test]
fn the_video_on_a_page_plays_and_without_yt_dlp_the_message_says_what_to_install() {
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts");
    // This installs it, with the user's own settings for pip.
    let mut version = Command::new(scripts.join("yt-dlp"));
    let version = version
        .arg("--version")
        .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
    Ran::from(version.output().unwrap()).succeeded();

    let folder = Folder::new();
    write_sounding(&folder, 1, Some(TONE), "", "clip.mp4");
    write_hls_ladder(&folder, 1);
    folder.write("file.html", page(r#"<video src="clip.mp4"></video>"#));
    folder.write(
        "stream.html",
        page(r#"<video><source src="master.m3u8" type="application/x-mpegURL"></video>"#),
    );
    folder.write("empty.html", page("Nothing here"));
    let nginx = Nginx::new(&folder);
    let kinomat = |command: &str, page: &str, path: String| {
        let mut command = folder.kinomat_command(&format!("{command} {}", nginx.url(page)));
        Ran::from(command.env("PATH", path).output().unwrap())
    };
    let path = || format!("{}:{}", scripts.display(), env::var("PATH").unwrap());

    // A shell would have a use for the end of this URL.
    assert_eq!(
        kinomat("run", "file.html?a=$(touch${IFS}x)", path())
            .succeeded()
            .frames()
            .len(),
        25
    );
    assert!(!folder.path("x").exists());
    let probed = kinomat("probe", "stream.html", path()).succeeded().stdout;
    assert!(probed.contains("level 2     640x360"), "{probed}");
    let empty = kinomat("run", "empty.html?token=SECRET", path());
    empty.failed_with(2, &["empty.html", "found no video"]);
    assert!(!empty.stderr.contains("SECRET"), "{}", empty.stderr);
    kinomat("run", "file.html", folder.path("").display().to_string())
        .failed_with(2, &["install yt-dlp"]);
}

/// Large sites offer these, and yt-dlp finds none on a plain page, so a script answers for it.
#[test]
fn picture_and_sound_in_two_files_play_together_with_the_headers_that_they_need() {
    let folder = Folder::new();
    write_clip(&folder, 2, "", "picture.mp4");
    folder.ffmpeg(&format!("-f lavfi -i {TONE} -t 2 sound.m4a"));
    folder.write("talk.html", page(""));
    let guard = r"location ~ \.m { if ($http_x_pass != yes) { return 403; } }";
    let nginx = Nginx::with(&folder, guard);
    let format =
        |name| serde_json::json!({"url": nginx.url(name), "http_headers": {"X-Pass": "yes"}});
    let answer =
        serde_json::json!({"requested_formats": [format("picture.mp4"), format("sound.m4a")]});
    folder.write("yt-dlp", format!("#!/bin/sh\necho '{answer}'"));
    fs::set_permissions(folder.path("yt-dlp"), PermissionsExt::from_mode(0o755)).unwrap();

    let mut render =
        folder.kinomat_command(&format!("render {} -o out.wav", nginx.url("talk.html")));
    Ran::from(render.env("PATH", folder.path("")).output().unwrap()).succeeded();
    assert_unbroken_tone(&folder.samples("out.wav")[4_000..90_000]);
}
