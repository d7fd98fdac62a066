//! The system sets and inner schedules of one update.

use bevy_ecs::{prelude::*, schedule::ScheduleLabel};

/// The stages of one update, which run in this order in [`Update`](bevy_app::Update).
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum KinomatSystems {
    /// Pointer, keys and controls become actions and events, tested against what was last drawn.
    Input,
    /// The clock moves and the frame to show is chosen. Frames that are passed over get their
    /// `Timeline` and `React` here, so that no cue is missed or overshot.
    Advance,
    /// Objects, scenes and timers follow that frame, and its cues fire.
    Timeline,
    /// Rules run; then observers hear the events.
    React,
    /// Overlays are placed and planes are uploaded.
    Present,
}

/// The work of [`KinomatSystems::Timeline`], which may be needed many times in an update.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct FollowFrame;

/// The work of [`KinomatSystems::React`], which may be needed many times in an update.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct RunRules;

/// In [`KinomatSystems::Advance`]: the rules answer the viewer's input before the clock moves.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct BeforeTick;

/// In [`KinomatSystems::Advance`]: the clock has moved, and no frame has been taken for it yet.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct AfterTick;

/// In [`KinomatSystems::Advance`]: takes the frames that are due.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct TakeFrames;

/// In [`KinomatSystems::React`]: tells the host of the events.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Publish;

/// In [`RunRules`]: makes decoders and sound follow what the rules decided.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Settle;

/// The schedule for your own systems that must see every frame of video.
///
/// It runs once the objects, scenes and timers have followed a new frame, and before the rules see
/// that frame. Parts that it spawns or changes are in place on that same frame. A late update runs
/// it for each frame that it passes over, and a paused player does not run it.
///
/// With several players, [`Players::has_new_frame`](crate::Players::has_new_frame) tells which of
/// them it runs for.
#[derive(ScheduleLabel, Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VideoFrame;
