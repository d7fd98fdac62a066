//! Finds the times that lie past the end of their video.

use kinomat_format::{
    document::{Action, Contents, Project, Sourced},
    time::{MediaTime, TimeSpec},
};

use super::{check_report::CheckReport, videos::Videos};
use crate::playback::Media;

/// People round the length of a video up, and its header may round it down.
const SLACK: MediaTime = MediaTime::from_millis(1000);

struct Overruns<'a> {
    project: &'a Project,
    videos: &'a Videos,
    check_report: &'a mut CheckReport,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Something is to happen then.
    Start,
    /// Something is to end then.
    End,
    /// Something is to end then, and authors often write a large time to mean the video's end.
    OpenEnd,
}

pub fn find_overruns(
    project: &Project,
    contents: &Contents,
    videos: &Videos,
    check_report: &mut CheckReport,
) {
    use Role::*;

    let mut all = Overruns {
        project,
        videos,
        check_report,
    };
    for (index, scene) in project.scenes.iter().enumerate() {
        let mut test = |field, time, role| {
            all.test(Some(index), time, role, Some(&scene.id), field);
        };
        test("end", scene.end, End);
        if let Some(choice) = &scene.choice {
            test("from", choice.from, Start);
            test("until", choice.until, End);
        }
    }
    for it in &contents.rules {
        let time = it.item.rule.at.as_ref().map(|cue| cue.time);
        all.test(it.scene, time, Start, it.item.rule.source(), "at");
    }
    for it in &contents.overlays {
        let (start, end) = it.item.during.unzip();
        if !all.test(it.scene, start, Start, Some(&it.item.id), "during") {
            all.test(it.scene, end, OpenEnd, Some(&it.item.id), "during");
        }
    }
    for it in &contents.objects {
        // A track file often covers more than the cut of the video that is used.
        if project.written.holds(&it.item.id) {
            let [first, last] = [it.item.track.first(), it.item.track.last()];
            let near = Some(&it.item.id);
            if !all.test(it.scene, first.map(|key| key.at), Start, near, "track") {
                all.test(it.scene, last.map(|key| key.at), OpenEnd, near, "track");
            }
        }
    }
    for it in &contents.actions {
        // A rule of the whole project seeks in whichever video is on screen.
        if let Action::Seek(time) | Action::SeekSilently(time) = it.item.action
            && (it.scene.is_some() || videos.open.len() == 1)
        {
            let word = it.item.action.signature().variant;
            all.test(it.scene, Some(*time), End, it.item.near, word);
        }
    }
}

impl Overruns<'_> {
    /// Returns whether the time is past the end. `near` and `word` locate it in the scene file.
    fn test(
        &mut self,
        scene: Option<usize>,
        time: Option<TimeSpec>,
        role: Role,
        near: Option<&Sourced>,
        word: &str,
    ) -> bool {
        let own = scene.and_then(|scene| self.project.scenes[scene].video.as_ref());
        let name = own.or(self.project.main_video());
        let Some((media, time)) = name.and_then(|it| self.videos.open.get(&**it)).zip(time) else {
            return false;
        };
        let is_far = |media: &Media| excess(media, time) > SLACK;
        if is_far(media) && role != Role::OpenEnd {
            // Before a project is refused, the header is checked against the frames.
            media.wait_for_scan();
        }
        let list = match role {
            Role::Start | Role::End if is_far(media) => &mut self.check_report.errors,
            Role::Start if excess(media, time) > MediaTime::ZERO => &mut self.check_report.warnings,
            Role::OpenEnd if is_far(media) => &mut self.check_report.warnings,
            _ => return false,
        };
        let (file, length) = (media.location(), media.duration());
        let message = format!("{time} is past the end of {file}, which is {length:?} long");
        list.push(self.project.written.diagnostic(near, &[word], message));
        true
    }
}

fn excess(media: &Media, time: TimeSpec) -> MediaTime {
    let by_time = media.estimate(time) - media.duration();
    match (time, media.frame_count()) {
        (TimeSpec::Frame(number), Some(count)) => {
            let frames = number.saturating_sub(count) as f64;
            by_time.max(media.frame_duration().scaled(frames))
        }
        _ => by_time,
    }
}
