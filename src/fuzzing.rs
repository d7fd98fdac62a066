//! Gives each parser damaged copies of sound files. None may panic, hang or fail to name the file.
//!
//! The damage is random but seeded, and is not guided by coverage.

mod campaign;
mod mutation;

use std::{fs, io, path::Path, thread, time::Duration};

use bevy::prelude::*;
use kinomat_engine::{input::Input, runtime::RuleContext};
use kinomat_format::{
    document::{
        Location, Project, TrackFile, edit::write_track_file, pack::Pack, parse_project, read_m3u,
        read_steps,
    },
    subtitles::SideSubtitles,
    time::timecode_frame,
    tracks::{Footage, read_track_file},
};

use self::campaign::{Campaign, fixture};
use crate::{Clock, KinomatPlugins, MediaTime, Playback, Save, Status, TimeSpec, VideoPlayer};

fn read(file: &Path) -> Vec<u8> {
    fs::read(file).unwrap()
}

/// Plays for a moment, with the keys and clicks that the rules of the version 1 project answer.
fn play(player: VideoPlayer) -> Result<(), String> {
    let mut app = App::new();
    let assets = AssetPlugin {
        watch_for_changes_override: Some(false),
        ..default()
    };
    app.add_plugins((MinimalPlugins, assets, KinomatPlugins));
    let player = (app.world_mut().spawn(player.with_clock(Clock::Stepped))).id();
    let playback = |app: &App| app.world().get::<Playback>(player).unwrap().clone();
    while playback(&app).status() == Status::Loading {
        thread::sleep(Duration::from_millis(1));
        app.update();
    }
    let keys = "V O Tab Enter Escape J S Space G N B P C D Enter Escape Escape Escape".split(' ');
    let point = Input::Move(Vec2::new(340.0, 470.0));
    for input in [point]
        .into_iter()
        .chain(keys.map(|it| Input::Key(it.into(), None)))
    {
        if let Some(mut runtime) = RuleContext::of(app.world_mut(), player) {
            runtime.give_input(vec![input]);
        }
        app.update();
    }
    let error = playback(&app).error().map(String::from);
    // That is how a panic on the loading thread is reported.
    assert!(!error.iter().any(|it| it.contains("stopped unexpectedly")));
    error.map_or(Ok(()), Err)
}

#[test]
fn scene_files() {
    let samples = ["v1/project/scene.ron", "../../scenes/game.ron"];
    Campaign::of(&samples, 60).run(|file| {
        let project = parse_project(&file.to_string_lossy(), &read(file));
        let project = project.and_then(Project::without_errors);
        project.map(drop).map_err(|it| it.to_string())
    });
}

#[test]
fn projects_that_are_loaded_and_played() {
    let campaign = Campaign::of(&["v1/project/scene.ron"], 16).among("v1/project");
    // The error may be in a file that the scene file names.
    campaign.without_names().run(|file| {
        match String::from_utf8_lossy(&read(file)).contains("://") {
            true => Err("it could reach the network".into()),
            false => play(VideoPlayer::from_file(file)),
        }
    });
}

#[test]
fn steps_files() {
    let samples = ["v1/story.steps.ron", "v1/save.steps.ron"];
    Campaign::of(&samples, 300).run(|file| {
        let steps = read_steps(&Location::file(file));
        steps.map(drop).map_err(|it| it.to_string())
    });
}

#[test]
fn times() {
    let samples = "2.5 3s 1:23.5 1:00:02 120f 00:01:23:15 00:10:00;02".split(' ');
    let campaign = Campaign::new("time", samples.map(Vec::from).collect(), 2000);
    campaign.without_names().run(|file| {
        let time = String::from_utf8_lossy(&read(file)).parse::<TimeSpec>();
        let time = time.map_err(|it| it.to_string())?;
        match (time, time.to_string().parse().unwrap()) {
            (TimeSpec::Time(time), TimeSpec::Time(again)) => {
                let (time, again) = (time.as_secs_f64(), again.as_secs_f64());
                assert!(time >= 0.0 && (time - again).abs() <= time * 1e-12);
            }
            (time, again) => assert_eq!(time, again),
        }
        if let TimeSpec::Timecode { seconds, frame, .. } = time {
            let [dropped, plain] =
                [true, false].map(|it| timecode_frame(seconds, frame, it, 59.94));
            assert!(dropped <= plain);
        }
        Ok(())
    });
}

#[test]
fn packs() {
    const CHECKSUM: std::ops::Range<usize> = 28..60;

    let (pack, video) = (fixture("v1/pack.mp4"), fixture("v1/project/film.mp4"));
    let (pack, start) = (read(&pack), read(&video).len());
    let index_length = u32::from_be_bytes(*pack[start + 60..].first_chunk().unwrap()) as usize;
    let (head, files) = pack.split_at(start + 64 + index_length);
    let open = |file: &Path| {
        let pack = Pack::read(&Location::file(file)).map_err(|it| it.to_string())?;
        let pack = pack.ok_or(format!("{}: it is no pack", file.display()))?;
        let bundle = pack.bundle();
        for path in bundle.video_paths.iter().chain(bundle.files.keys()) {
            assert!(Path::new(path).is_relative() && !path.split('/').any(|it| it == ".."));
            (pack.extract(path, &mut io::sink())).map_err(|it| format!("{file:?}: {it}"))?;
        }
        Ok(())
    };

    // The boxes, without the bulk of the video.
    let boxes = [&pack[..32], &pack[start..]].concat();
    Campaign::new("boxes.mp4", vec![boxes], 200).run(open);

    // The index, behind a checksum that fits.
    let (before, files) = (head[..start + 60].to_vec(), files.to_vec());
    Campaign::new("index.json", vec![head[start + 64..].into()], 200).run(move |file| {
        let index = read(file);
        let mut pack = [
            &before,
            &(index.len() as u32).to_be_bytes()[..],
            &index,
            &files,
        ]
        .concat();
        let own = &mut pack[start..];
        let (size, checksum) = (own.len() as u32, blake3::hash(&own[CHECKSUM.end..]));
        own[..4].copy_from_slice(&size.to_be_bytes());
        own[CHECKSUM].copy_from_slice(checksum.as_bytes());
        let file = file.with_added_extension("mp4");
        fs::write(&file, pack).unwrap();
        open(&file)
    });
}

/// What is imported must be fit to be written as a track file of our own.
fn import(file: &Path) -> Result<(), String> {
    let read = |file: &Path| {
        let entry = TrackFile {
            file: file.to_string_lossy().into_owned().into(),
            ..default()
        };
        let footage = Footage::new(None, Some((640.0, 360.0)), &|_| {
            Err("there is no video".into())
        });
        read_track_file(&entry, &Location::file(""), &footage).map_err(|it| it.to_string())
    };
    let (objects, converted) = (read(file)?.objects, file.with_added_extension("ron"));
    fs::write(&converted, write_track_file(&objects)).unwrap();
    assert_eq!(read(&converted).unwrap().objects.len(), objects.len());
    Ok(())
}

#[test]
fn ron_tracks() {
    Campaign::of(&["v1/project/tracks.ron"], 200).run(import);
}

#[test]
fn mot_tracks() {
    let samples = ["samples/mot.txt", "samples/mot.csv"];
    Campaign::of(&samples, 300).run(import);
}

#[test]
fn cvat_tracks() {
    Campaign::of(&["samples/cvat.xml"], 200).run(import);
}

#[test]
fn coco_tracks() {
    Campaign::of(&["samples/coco.json", "samples/youtube-vis.json"], 200).run(import);
}

#[test]
fn label_studio_tracks() {
    Campaign::of(&["samples/label-studio.json"], 200).run(import);
}

#[test]
fn ultralytics_tracks() {
    let sample = read(&fixture("samples/ultralytics.txt"));
    let campaign = Campaign::new("labels/film_1.txt", vec![sample], 200);
    campaign
        .without_names()
        .run(|file| import(file.parent().unwrap()));
}

#[test]
fn subtitles() {
    let samples = ["vtt", "srt", "ass"].map(|it| format!("samples/subtitles.{it}"));
    Campaign::of(&samples, 600).run(|file| {
        let video = Location::file(fixture("v1/project/small.mp4"));
        let track = SideSubtitles::read(&Location::file(file), &video);
        for cue in track.map_err(|it| it.to_string())?.cues {
            let runs = cue.runs.iter().map(|(run, _)| &cue.text[run.clone()]);
            assert_eq!(String::from_iter(runs), cue.text);
            assert!(MediaTime::ZERO <= cue.time.start && cue.time.start <= cue.time.end);
            let place = [cue.place.x, cue.place.y, cue.place.max_width];
            assert!(place.into_iter().flatten().all(f32::is_finite));
        }
        Ok(())
    });
}

#[test]
fn playlists() {
    Campaign::of(&["samples/list.m3u"], 600).run(|file| {
        let items = read_m3u(&Location::file(file)).map_err(|it| it.to_string())?;
        assert!(!items.is_empty());
        Ok(())
    });
}

#[cfg(feature = "ads")]
#[test]
fn vast_responses() {
    use crate::vast::{Creative, Macros, Vast, Viewport};

    let campaign = Campaign::of(&["samples/vast.xml"], 300);
    campaign.without_names().run(|file| {
        let vast = Vast::parse("https://ads.example/tag", read(file));
        for ad in vast.map_err(|it| it.to_string())?.ads {
            let mut urls = Vec::from_iter(ad.trackers.into_iter().map(|it| it.url));
            match ad.creative {
                Creative::Linear(linear) => {
                    let file = linear.media_file_for(Viewport::new(640, 360));
                    urls.extend(file.map(|it| it.url.clone()));
                }
                Creative::Wrapper(wrapper) => urls.push(wrapper.url),
                _ => {}
            }
            for url in urls {
                assert!(
                    kinomat_format::document::is_url(&Macros::new().expand(&url)),
                    "{url}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn saves_that_are_resumed() {
    let campaign = Campaign::of(&["v1/save.json"], 16);
    campaign.without_names().run(|file| {
        let save = Save::from_json(read(file)).map_err(|it| it.to_string())?;
        assert!(Save::from_json(save.to_json()).is_ok());
        play(VideoPlayer::from_file(fixture("v1/project/scene.ron")).resuming(save)).unwrap();
        Ok(())
    });
}
