//! Web pages, whose video the real yt-dlp finds.

use std::{env, path::Path, process::Command};

use super::{Nginx, TONE, write_hls_ladder, write_sounding};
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
