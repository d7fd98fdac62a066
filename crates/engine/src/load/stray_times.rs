//! Finds the times that are written in a scene but lie outside it, and so never come.

use kinomat_format::{
    document::{Contents, Diagnostics, Project, Sourced},
    time::{MediaTime, TimeSpec},
};

use super::times::Times;
use crate::parts::Span;

pub fn find_stray_times(
    project: &Project,
    contents: &Contents,
    times: &Times,
    spans: &[Span],
    warnings: &mut Diagnostics,
) {
    // Without an end, it is a moment.
    let mut test = |scene: Option<usize>,
                    start: TimeSpec,
                    end: Option<TimeSpec>,
                    near: Option<&Sourced>,
                    word| {
        let Some(scene) = scene else { return };
        let (span, resolve) = (&spans[scene], |time| times.frame_from(Some(scene), time));
        let is_early = match end {
            Some(end) => resolve(end) <= span.time.start && span.time.start > MediaTime::ZERO,
            None => resolve(start) < span.time.start,
        };
        // A rule at the very end of its scene fires on the last frame.
        let is_late =
            resolve(start) > span.time.end || end.is_some() && resolve(start) == span.time.end;
        if is_early || is_late {
            let [from, to] = [span.time.start, span.time.end.min(span.media.duration())];
            let message = format!(
                "this lies outside scene `{}`, which runs from {from:?} to {to:?}; times count \
                 from the start of the video",
                project.scenes[scene].id
            );
            warnings.push(project.written.diagnostic(near, &[word], message));
        }
    };
    for it in &contents.rules {
        if let Some(cue) = &it.item.rule.at {
            test(it.scene, cue.time, None, it.item.rule.source(), "at");
        }
    }
    for it in &contents.overlays {
        if let Some((start, end)) = it.item.during {
            test(it.scene, start, Some(end), Some(&it.item.id), "during");
        }
    }
    for it in contents.objects.iter().filter(|it| it.scene.is_some()) {
        // A track of one key lasts for ever.
        if let [first, .., last] = &it.item.track[..]
            && project.written.holds(&it.item.id)
        {
            test(
                it.scene,
                first.at,
                Some(last.at),
                Some(&it.item.id),
                "track",
            );
        }
    }
    for (index, scene) in project.scenes.iter().enumerate() {
        let Some(choice) = &scene.choice else {
            continue;
        };
        if let Some(from) = choice.from {
            test(Some(index), from, None, Some(&scene.id), "from");
        } else if let Some(until) = choice.until {
            test(
                Some(index),
                TimeSpec::default(),
                Some(until),
                Some(&scene.id),
                "until",
            );
        }
    }
}
