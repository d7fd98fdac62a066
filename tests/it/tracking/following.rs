//! `kinomat track`, on clips whose truth is known.

use std::ops::Range;

use serde::Deserialize;

use super::folder_with;
use crate::support::{Clip, Folder};

#[derive(Deserialize)]
struct Object {
    id: String,
    track: Vec<Key>,
}

#[derive(Deserialize)]
struct Key {
    at: f64,
    #[serde(default)]
    rect: (f32, f32, f32, f32),
    #[serde(default = "certain")]
    confidence: f32,
}

fn certain() -> f32 {
    1.0
}

impl Key {
    fn frame(&self) -> u32 {
        (self.at * 25.0).round() as u32
    }
}

impl Object {
    /// The frames on which it is present, in a clip of `frames`.
    fn span(&self, frames: u32) -> Range<u32> {
        let end = self.track.last().filter(|key| key.rect.2 == 0.0);
        self.track[0].frame()..end.map_or(frames, Key::frame)
    }

    #[track_caller]
    fn assert_follows(&self, tolerance: f32, truth: impl Fn(f32) -> [f32; 4]) {
        for key in self.track.iter().filter(|key| key.rect.2 > 0.0) {
            let (found, truth) = (<[f32; 4]>::from(key.rect), truth(key.frame() as f32));
            let is_near = (0..4).all(|it| (found[it] - truth[it]).abs() <= tolerance);
            assert!(is_near, "at {}: {found:?}, not {truth:?}", key.at);
        }
    }
}

/// The objects, and what was said about them.
#[track_caller]
fn track(folder: &Folder, arguments: &str) -> (Vec<Object>, String) {
    let ran = folder.kinomat(&format!("track {arguments}")).succeeded();
    (ron::from_str(&ran.stdout).unwrap(), ran.stderr)
}

/// `v.mp4`: `graph` lays a 48x48 `[thing]` on a 320x180 `[ground]`, both with detail.
fn film(frames: u32, graph: &str) -> Folder {
    let folder = Folder::new();
    let still = "trim=end_frame=1,loop=-1:1,setpts=N";
    let ground = "color=gray:s=40x24,noise=alls=70,scale=320:180,setsar=1";
    folder.ffmpeg(&format!(
        "-filter_complex {ground},{still}[ground];testsrc2=s=192x192,{still},scale=48:48[thing];{graph}
        -frames:v {frames} -r 25 -preset ultrafast -crf 16 -g 20 -pix_fmt yuv420p v.mp4"
    ));
    folder
}

const GLIDING: &str = "[ground][thing]overlay=x=20+100*t+0.01:y=60:format=yuv444";

fn gliding(frame: f32) -> [f32; 4] {
    [20.0 + 4.0 * frame, 60.0, 48.0, 48.0]
}

#[test]
fn a_thing_is_followed_both_ways_in_a_few_keys_that_play() {
    let folder = folder_with(&[]);
    let arguments = "clip.mp4 --at 1.01 --rect 100,80,40,40 --id box --to 60f";
    let (objects, _) = track(&folder, arguments);
    assert_eq!((&*objects[0].id, objects[0].span(100)), ("box", 0..60));
    assert!(objects[0].track.len() <= 6);
    objects[0].assert_follows(2.0, |frame| {
        [Clip::box_x(frame as u32) as f32, 80.0, 40.0, 40.0]
    });

    folder
        .kinomat(&format!("track {arguments} -o t.ron"))
        .succeeded();
    folder.scene(r#"tracks: [(file: "t.ron")]"#);
    let ran = folder.run("Wait(2), Click(195, 100), Click(220, 100)");
    assert_eq!(ran.events("object:click").len(), 1);
}

#[test]
fn the_rect_grows_with_the_thing() {
    let folder = film(
        40,
        "[thing]scale=w=48+25*t+0.01:h=48+25*t+0.01:eval=frame[big];[ground][big]overlay=100:40:format=yuv444",
    );
    let (objects, _) = track(&folder, "v.mp4 --at 0 --rect 100,40,48,48");
    assert_eq!(objects[0].span(40), 0..40);
    objects[0].assert_follows(4.0, |frame| [100.0, 40.0, 48.0 + frame, 48.0 + frame]);
}

#[test]
fn several_things_are_followed_from_their_own_frames() {
    let folder = film(
        30,
        "[thing]split[a][b];[b]hflip,negate[c];[ground][a]overlay=x=20+100*t+0.01:y=10[g];[g][c]overlay=x=250-50*t+0.01:y=120",
    );
    let rects = "--rect 40,20,96,96 --rect 420,240,96,96 --size 640x360";
    let (objects, _) = track(&folder, &format!("v.mp4 --at 0 --at 20f {rects}"));
    assert!(objects.iter().all(|it| it.span(30) == (0..30)));
    objects[0].assert_follows(4.0, |frame| [40.0 + 8.0 * frame, 20.0, 96.0, 96.0]);
    objects[1].assert_follows(4.0, |frame| [500.0 - 4.0 * frame, 240.0, 96.0, 96.0]);
}

#[test]
fn a_track_ends_at_a_cut_even_if_the_thing_is_in_the_next_shot() {
    let shots = "[ground]negate=enable=not(between(n\\,10\\,29))[shots]";
    let folder = film(
        40,
        &format!("{shots};{}", GLIDING.replace("ground", "shots")),
    );
    let (objects, said) = track(&folder, "v.mp4 --at 20f --rect 100,60,48,48");
    assert_eq!(objects[0].span(40), 10..30);
    assert_eq!(said.matches("a cut").count(), 2, "{said}");
}

#[test]
fn a_track_ends_when_the_thing_vanishes_or_leaves() {
    let folder = film(60, &format!("{GLIDING}:enable=lt(n\\,20)"));
    let (objects, said) = track(&folder, "v.mp4 --at 0 --rect 20,60,48,48");
    assert_eq!(objects[0].span(60), 0..20);
    assert!(said.contains("out of sight"), "{said}");

    let folder = film(90, GLIDING);
    let (objects, said) = track(&folder, "v.mp4 --at 50f --from 50f --rect 220,60,48,48");
    assert!((66..=75).contains(&objects[0].span(90).end), "{said}");
    assert!(said.contains("the picture's edge"), "{said}");
    objects[0].assert_follows(4.0, gliding);
}

#[test]
fn a_thing_is_taken_up_again_after_it_was_hidden() {
    let folder = film(60, &format!("{GLIDING},drawbox=130:0:56:180:brown:fill"));
    let (objects, _) = track(&folder, "v.mp4 --at 0 --rect 20,60,48,48");
    assert_eq!(objects[0].span(60), 0..60);
    objects[0].assert_follows(5.0, gliding);
    // It is wholly behind the pillar on frames 28 and 29, and clear of it up to 15 and from 42.
    let keys = &objects[0].track;
    let (first, last) = (
        keys.iter().rfind(|it| it.frame() <= 28),
        keys.iter().find(|it| it.frame() >= 29),
    );
    assert!(first.unwrap().confidence < 0.3 && last.unwrap().confidence < 0.3);
    let mut clear = keys.iter().filter(|it| !(15..45).contains(&it.frame()));
    assert!(clear.all(|it| it.confidence > 0.8));
}

#[test]
fn a_thing_that_is_gone_for_long_is_absent_until_it_is_back() {
    let slow = "[ground][thing]overlay=x=20+25*t+0.01:y=60:format=yuv444";
    let folder = film(80, &format!("{slow}:enable=not(between(n\\,15\\,59))"));
    let (objects, said) = track(&folder, "v.mp4 --at 0 --rect 20,60,48,48");
    assert!(said.contains("absent from 0.60 s to 2.40 s"), "{said}");
    assert_eq!(objects[0].span(80), 0..80);
    objects[0].assert_follows(3.0, |frame| [20.0 + frame, 60.0, 48.0, 48.0]);
}

#[test]
fn a_twin_is_not_taken_for_a_thing_that_has_vanished() {
    let folder = film(
        50,
        "[thing]split[a][b];[ground][a]overlay=160:60[g];[g][b]overlay=90:60:enable=lt(n\\,20)",
    );
    let (objects, said) = track(&folder, "v.mp4 --at 0 --rect 90,60,48,48");
    assert_eq!(objects[0].span(50), 0..20, "{said}");
}

#[test]
fn a_thing_that_tumbles_and_stretches_is_held() {
    let folder = film(
        50,
        "[thing]format=rgba,rotate=5*t:72:72:none,scale=w=72+24*sin(6*t):h=72:eval=frame[it];\
        [ground][it]overlay=x=60+100*t-w/2:y=50:format=yuv444",
    );
    let (objects, said) = track(&folder, "v.mp4 --at 0 --rect 36,62,48,48");
    assert_eq!(objects[0].span(50), 0..50, "{said}");
    for key in &objects[0].track {
        let (x, y, width, height) = key.rect;
        let miss =
            (x + width / 2.0 - 60.0 - 4.0 * key.frame() as f32).hypot(y + height / 2.0 - 86.0);
        assert!(miss < 16.0, "at {}: {:?}", key.at, key.rect);
    }
}

#[test]
fn a_jolt_of_the_camera_is_not_a_cut() {
    let folder = film(
        20,
        "[ground][thing]overlay=140:60,crop=280:180:24*gte(n\\,10):0",
    );
    let (objects, said) = track(&folder, "v.mp4 --at 0 --rect 140,60,48,48");
    assert_eq!(objects[0].span(20), 0..20, "{said}");
    objects[0].assert_follows(3.0, |frame| {
        [if frame < 10.0 { 140.0 } else { 116.0 }, 60.0, 48.0, 48.0]
    });
}

#[test]
fn a_later_rect_corrects_the_track_from_both_sides() {
    // On frame 20 the thing jumps out of the tracker's reach, and on frame 40 there is a cut.
    let folder = film(
        60,
        "[ground]negate=enable=gte(n\\,40)[shots];[thing]scale=16:16[small];\
        [shots][small]overlay=x=20+25*t+220*gte(t\\,0.79)+0.01:y=60:format=yuv444",
    );
    let first = "v.mp4 --id it --at 0 --rect 20,60,16,16";
    assert_eq!(track(&folder, first).0[0].span(60), 0..20);

    let (objects, said) = track(
        &folder,
        &format!("{first} --at 55f --rect 295,60,16,16 --at 35f --rect 275,60,16,16"),
    );
    assert_eq!((objects.len(), objects[0].span(60)), (1, 0..60));
    assert!(!said.contains("absent"), "{said}");
    objects[0].assert_follows(3.0, |frame| {
        [
            frame + if frame < 20.0 { 20.0 } else { 240.0 },
            60.0,
            16.0,
            16.0,
        ]
    });
    let given = objects[0].track.iter().find(|it| it.frame() == 35).unwrap();
    assert_eq!(
        (given.rect, given.confidence),
        ((275.0, 60.0, 16.0, 16.0), 1.0)
    );
}

#[test]
fn coordinates_are_those_of_the_picture_as_displayed() {
    let folder = film(20, GLIDING);
    folder.ffmpeg("-i v.mp4 -vf transpose=clock -preset ultrafast -pix_fmt yuv420p10le side.mp4");
    folder.ffmpeg("-i side.mp4 -c copy -metadata:s:v rotate=90 turned.mp4");
    folder.ffmpeg("-i v.mp4 -vf scale=160:180,setsar=2 -c:v png wide.mov");
    for video in ["turned.mp4", "wide.mov"] {
        let (objects, _) = track(&folder, &format!("{video} --at 10f --rect 60,60,48,48"));
        assert_eq!(objects[0].span(20), 0..20);
        objects[0].assert_follows(2.5, gliding);
    }
}

#[test]
fn a_target_that_cannot_be_followed_is_refused() {
    let folder = folder_with(&[]);
    for (arguments, words) in [
        ("--at 9 --rect 0,0,9,9", &["clip.mp4", "ends at 4.00 s"][..]),
        ("--at 0 --rect 400,0,9,9", &["outside", "320x180"]),
        ("--at 0 --rect 0,0,2,9", &["too small"]),
        ("--at 0 --rect 0,0,9", &["width and height"]),
        ("--at 0 --from 1 --rect 0,0,9,9", &["25 to 99"]),
        ("--at 0 --at 1 --rect 0,0,9,9", &["--at"]),
        (
            "--at 0 --rect 0,0,9,9 --rect 9,9,9,9 --id a --id a",
            &["--id"],
        ),
        ("--at 0 --rect 0,0,9,9 -o clip.mp4", &["one of the inputs"]),
    ] {
        (folder.kinomat(&format!("track clip.mp4 {arguments}"))).failed_with(2, words);
    }
}

#[test]
fn a_rect_does_not_creep_along_an_edge_that_runs_out_of_it() {
    let folder = Folder::new();
    let line = "geq=lum='if(lt(abs(X+Y-200),4)*gt(X,110),220,90)':cb=128:cr=128";
    folder.ffmpeg(&format!(
        "-filter_complex color=s=320x180:d=0.04,{line},loop=149:1,setpts=N,noise=alls=6:allf=t -preset ultrafast v.mp4"
    ));
    let (objects, _) = track(&folder, "v.mp4 --at 0 --rect 100,60,48,48");
    assert_eq!(objects[0].span(150), 0..150);
    objects[0].assert_follows(5.0, |_| [100.0, 60.0, 48.0, 48.0]);
}
