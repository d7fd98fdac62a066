//! The clock, the choice of the frame, cuts and playlists.

use std::any::Any;

use kinomat_engine::{
    backend::fake::{FakeSound, FakeVideo},
    playback::{Clock, Playlist, Status, VideoPlayer},
};
use kinomat_format::{
    document::Action,
    time::{MediaTime, TimeSpec},
};

use crate::support::{FRAME, Test, stepped};

/// A player on the wall clock. Sound starts a moment after the first frame, and that has passed.
fn in_real_time(test: Test, player: VideoPlayer) -> Test {
    let mut test = test.start(player);
    test.wait(FRAME / 2);
    test
}

#[test]
fn the_stepped_clock_shows_each_frame_once_and_ends_on_the_last() {
    let mut test = Test::new("").start(stepped("a.mp4"));
    test.play_to_end();
    assert_eq!(test.frames_of("playback:frame"), Vec::from_iter(0..10));
    assert_eq!(test.frames_of("playback:ended"), [9]);
    assert_eq!(test.playback().percent_watched(), 100.0);
}

#[test]
fn frames_follow_the_wall_clock_at_the_rate() {
    let mut test = in_real_time(Test::new(""), VideoPlayer::new("main.mp4"));
    test.wait(FRAME * 5);
    assert_eq!(test.playback().frame(), 5);

    test.act(Action::SetRate(2.0));
    test.wait(FRAME * 5);
    assert_eq!(test.playback().frame(), 15);

    test.act(Action::Pause);
    test.wait(FRAME * 5);
    assert_eq!(test.playback().frame(), 15);
}

#[test]
fn a_late_update_drops_pictures_but_stops_at_the_frame_of_a_cue() {
    let test = Test::new(
        r#"variables: {"n": 0},
        rules: [(at: "3f", then: [Add("n", 1)]), (at: "7f", then: [Pause])]"#,
    );
    let mut test = in_real_time(test, VideoPlayer::new("scene.ron"));
    test.wait(FRAME * 20);
    assert_eq!(test.frames_of("variable:changed"), [3]);
    assert_eq!(test.frames_of("playback:frame"), [0, 7]);
    assert_eq!(
        (test.playback().status(), test.playback().frames_dropped()),
        (Status::Paused, 6)
    );
}

#[test]
fn playback_waits_for_a_stalled_decoder_and_goes_on_with_the_next_frame() {
    let mut test = in_real_time(Test::new(""), VideoPlayer::new("main.mp4"));
    test.backend.set_stalled(true);
    (0..30).for_each(|_| test.wait(FRAME));
    assert!(test.playback().is_buffering());
    assert_eq!(test.heard("source:stalled").len(), 1);

    test.backend.set_stalled(false);
    (0..3).for_each(|_| test.wait(FRAME));
    assert!(!test.playback().is_buffering());
    assert_eq!(test.frames_of("playback:frame")[..2], [0, 1]);
}

#[test]
fn a_decoder_with_its_own_clock_sets_the_pace() {
    let test = Test::new("");
    test.backend.add_video(
        "slow.mp4",
        FakeVideo {
            frames: 50,
            has_sound: false,
            own_clock: Some(0.5),
        },
    );
    let mut test = in_real_time(test, VideoPlayer::new("slow.mp4"));
    (0..20).for_each(|_| test.wait(FRAME));
    assert_eq!(
        (test.playback().frame(), test.playback().frames_dropped()),
        (10, 0)
    );

    test.act(Action::Pause);
    test.wait(FRAME * 20);
    test.act(Action::Play);
    (0..4).for_each(|_| test.wait(FRAME));
    assert_eq!(test.playback().frame(), 12);
}

#[test]
fn a_seek_lands_on_the_frame_that_holds_its_time_and_within_the_video() {
    let mut test = Test::new("").start(stepped("main.mp4").paused());
    for (action, frame) in [
        (Action::Seek(1.03.into()), 25),
        (Action::StepBack, 24),
        (Action::Seek(TimeSpec::Frame(7)), 7),
        (Action::SeekBy(-9.0), 0),
        (Action::Seek(99.0.into()), 49),
    ] {
        test.act(action.clone());
        assert_eq!(test.playback().frame(), frame, "{action:?}");
    }
    assert_eq!(test.frames_of("playback:seeked"), [25, 24, 7, 0, 49]);
}

#[test]
fn a_looping_range_starts_again_on_the_next_tick() {
    let player = stepped("main.mp4")
        .with_range(TimeSpec::Frame(5), TimeSpec::Frame(8))
        .looping();
    let mut test = Test::new("").start(player);
    test.until(|test| test.heard("playback:loop").len() == 2);
    assert_eq!(test.frames_of("playback:frame"), [5, 6, 7, 5, 6, 7, 5]);
    let clocks = test.heard("playback:frame").into_iter().map(|it| it.clock);
    assert!(clocks.eq((0..7).map(|tick| MediaTime::from(FRAME * tick))));
}

#[test]
fn the_sound_of_the_next_item_is_scheduled_for_the_instant_that_this_one_ends() {
    let mut test = in_real_time(Test::new(""), VideoPlayer::playlist(["a.mp4", "b.mp4"]));
    (0..3).for_each(|_| test.wait(FRAME));
    let [now, next] = test.backend.scheduled_sounds().map(Option::unwrap);
    let files = [&now, &next].map(|it| {
        &*(&*it.buffer as &dyn Any)
            .downcast_ref::<FakeSound>()
            .unwrap()
            .file
    });
    assert_eq!(files, ["a.mp4", "b.mp4"]);
    assert_eq!(now.until, Some(now.from + (FRAME * 10).into()));
    assert_eq!(
        (Some(next.from), next.media_time),
        (now.until, MediaTime::ZERO)
    );
}

#[test]
fn a_playlist_goes_past_an_item_that_cannot_be_played() {
    let list = VideoPlayer::playlist(["a.mp4", "gone.mp4", "b.mp4"]).with_clock(Clock::Stepped);
    let mut test = Test::new("").start(list);
    test.until(|test| !test.heard("playlist:end").is_empty());
    assert_eq!(test.errors(), ["gone.mp4: there is no such file"]);
    assert_eq!(
        test.frames_of("playback:frame"),
        Vec::from_iter((0..10).chain(0..10))
    );
    assert_eq!(
        test.app
            .world()
            .get::<Playlist>(test.player)
            .unwrap()
            .current(),
        Some(2)
    );
}

#[test]
fn a_source_whose_decoder_fails_gives_way_to_the_next() {
    let test = Test::new("");
    test.backend.add_video("empty.mp4", FakeVideo::default());
    let test = test.start(
        VideoPlayer::from_sources([("high", "empty.mp4"), ("low", "a.mp4")])
            .with_clock(Clock::Stepped),
    );
    assert_eq!(test.heard("source:fallback").len(), 1);
    assert_eq!(
        (test.playback().status(), test.playback().selected_source()),
        (Status::Playing, Some(1))
    );
}

#[test]
fn an_empty_player_takes_playlist_actions_and_refuses_the_others() {
    let mut test = Test::new("").start(VideoPlayer::default().with_clock(Clock::Stepped));
    test.act(Action::Mute);
    test.act(Action::PlaylistJump(0));
    assert_eq!(
        test.errors(),
        [
            "there is nothing to play",
            "there is no item 0; there are 0"
        ]
    );
    test.act(Action::PlaylistAdd("a.mp4".into(), None));
    test.play_to_end();
}
