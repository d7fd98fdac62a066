//! `kinomat new`

use std::fs;

use super::{project, read};

#[test]
fn a_new_project_plays_and_answers_a_click() {
    let folder = project("");
    let odd = "Größe\"{{1}}\".MP4";
    fs::rename(folder.path("clip.mp4"), folder.path(odd)).unwrap();
    folder
        .kinomat(&format!("new {odd} -o film/first.ron"))
        .succeeded();
    let checked = folder.kinomat("check film/first.ron").succeeded();
    assert!(!checked.stderr.contains("warning"), "{}", checked.stderr);
    folder.steps(r#"Click(160, 90), Expect("vars.clicks == 1")"#);
    folder
        .kinomat("run film/first.ron --input steps.ron")
        .succeeded();
}

#[test]
fn new_never_overwrites_and_needs_a_video() {
    let folder = project("");
    assert_eq!(
        folder.kinomat("new clip.mp4").succeeded().stdout,
        "clip.ron\n"
    );
    folder.write("clip.ron", "mine");
    (folder.kinomat("new clip.mp4")).failed_with(2, &["clip.ron", "exists already"]);
    assert_eq!(read(&folder, "clip.ron"), b"mine");
    (folder.kinomat("new scene.ron -o a.ron")).failed_with(2, &["scene.ron", "not a media file"]);
    assert!(!folder.path("a.ron").exists());
}
