//! Frames that are kept for steps back, and frames that are not decoded at all.

use kinomat_format::time::TimeSpec;

use super::*;

const WITH_B_FRAMES: &str = "-frames:v 250 -g 50 -sc_threshold 0 -bf 3 -b_strategy 0";

fn clip(studio: &Fixtures) -> Arc<Media> {
    let media = studio.make("clip.mp4", &format!("{COUNTER} {H264} {WITH_B_FRAMES}"));
    media
        .index()
        .wait_for_facts(MediaTime::MAX, WaitPolicy::Exact);
    media
}

fn frame(number: u64) -> SeekTarget {
    SeekTarget::At(TimeSpec::Frame(number))
}

/// Takes the rest of the frames, which must follow each other and never show a wrong picture.
fn rest(stream: &mut VideoStream, mut demand: impl FnMut(&Frame) -> Demand) -> Vec<Frame> {
    let mut frames = Vec::<Frame>::new();
    while let Decoded::Frame(frame) = next(stream) {
        let start = ms(40).scaled(frame.number as f64);
        assert_eq!((frame.start, frame.end), (start, start + ms(40)));
        assert!(
            frames
                .last()
                .is_none_or(|last| last.number + 1 == frame.number)
        );
        assert_eq!(frame.is_placeholder, painted_number(&frame) != frame.number);
        assert_eq!(frame.is_last, frame.number == 249);
        stream.set_demand(demand(&frame));
        frames.push(frame);
    }
    assert_eq!(frames.last().unwrap().number, 249);
    frames
}

#[test]
fn steps_back_within_a_gop_need_the_decoder_only_once() {
    let studio = Fixtures::new();
    let mut stream = play(&clip(&studio));
    stream.seek(frame(140));
    next_frame(&mut stream);
    stream.seek(frame(139));
    assert_eq!(painted_number(&next_frame(&mut stream)), 139);
    for number in (100..139).rev() {
        stream.seek(frame(number));
        let Some(Decoded::Frame(at_hand)) = stream.pop() else {
            panic!("frame {number} was not kept");
        };
        assert_eq!(painted_number(&at_hand), number);
    }
    stream.seek(frame(99));
    let frames = rest(&mut stream, |_| Demand::All);
    assert!(frames.len() == 151 && frames.iter().all(|it| !it.is_placeholder));
}

#[test]
fn every_frame_after_a_seek_has_its_own_picture() {
    let studio = Fixtures::new();
    let mut stream = play(&clip(&studio));
    for number in [47, 48, 120, 118, 149, 150, 236, 249] {
        stream.seek(frame(number));
        let frames = rest(&mut stream, |_| Demand::All);
        assert_eq!(frames[0].number, number);
        assert!(frames.iter().all(|it| !it.is_placeholder));
    }
}

#[test]
fn a_decoder_that_stays_behind_gives_up_pictures_but_no_frame_and_recovers() {
    let studio = Fixtures::new();
    let mut stream = play(&clip(&studio));
    let frames = rest(&mut stream, |frame| match frame.number {
        ..60 => Demand::From(frame.end + ms(2500)),
        _ => Demand::All,
    });
    assert!(frames.iter().filter(|it| it.is_placeholder).count() > 10);
    assert!(frames[200..].iter().all(|it| !it.is_placeholder));
}

#[test]
fn unwanted_frames_keep_their_times_and_one_can_be_fetched_after_all() {
    let studio = Fixtures::new();
    let mut stream = play(&clip(&studio));
    let frames = rest(&mut stream, |_| Demand::Nothing);
    assert!(frames[40..].iter().all(|it| it.is_placeholder));

    stream.set_demand(Demand::All);
    assert_eq!(painted_number(&next_frame(&mut stream)), 249);
}
