//! Puts the ad breaks of the host and of the project in their places.

use std::sync::Arc;

use kinomat_format::{
    document::{Diagnostic, Diagnostics, Location, Project, Sourced, io_reason},
    time::{MediaTime, TimeSpec},
};

use crate::playback::{Break, BreakTime, Media, VideoPlayer};

/// What is doubtful is only warned of, since content plays whatever becomes of its ads.
pub fn schedule_breaks(
    project: &Project,
    location: &Location,
    main: &Media,
    player: &VideoPlayer,
    warnings: &mut Diagnostics,
) -> Arc<[Break]> {
    let time_of = |at| frame_time(main, at, player);
    for tag in project.ads.tags() {
        let file = location.sibling(tag);
        if let Some(Err(error)) = (!file.is_remote()).then(|| file.open()) {
            warnings.push(Diagnostic::at(
                tag,
                format!("{file}: {}", io_reason(&error)),
            ));
        }
    }
    for midroll in &project.ads.midrolls {
        if time_of(midroll.at) >= main.duration() && !main.is_live() {
            let message = format!("its time is past the video's end at {:?}", main.duration());
            warnings.push(Diagnostic::at(&midroll.tag, message));
        }
    }
    if !player.plays_ads {
        return Arc::default();
    }

    let ads = player.ads.or(&project.ads);
    let placed = |time, tag: &Sourced| Break {
        time,
        tag: match player.ads.tags().any(|given| given == tag) {
            true => Location::named(tag),
            false => location.sibling(tag),
        },
    };
    let mut midrolls = Vec::from_iter(ads.midrolls.iter().map(|it| (time_of(it.at), &it.tag)));
    midrolls.sort_by_key(|&(time, _)| time);
    let midrolls = (midrolls.into_iter()).map(|(time, tag)| placed(BreakTime::At(time), tag));
    (ads.preroll.iter().map(|tag| placed(BreakTime::Start, tag)))
        .chain(midrolls)
        .chain(ads.postroll.iter().map(|tag| placed(BreakTime::End, tag)))
        .collect()
}

/// The start of the next frame, unless that is far off, as in a still.
fn frame_time(media: &Media, at: TimeSpec, player: &VideoPlayer) -> MediaTime {
    const NEAR: MediaTime = MediaTime::from_millis(250);

    let wait_policy = player.clock.wait_policy();
    let time = media.resolve(at, wait_policy);
    if media.is_live() {
        return time;
    }
    let next = media.snap(time, wait_policy);
    if (time..time + NEAR).contains(&next) {
        next
    } else {
        time
    }
}
