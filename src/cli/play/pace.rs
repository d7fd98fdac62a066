//! Lets the app sleep until something is due.
//!
//! Bevy's reactive mode updates at once whenever its interval changes, so the interval is left
//! endless and a thread of our own wakes it.

use std::{
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    thread,
    time::{Duration, Instant},
};

use bevy::{
    camera::RenderTarget,
    prelude::*,
    window::{RequestRedraw, WindowEvent},
    winit::{EventLoopProxyWrapper, UpdateMode, WinitSettings, WinitUserEvent},
};
use bevy_egui::EguiPostUpdateSet;
use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};
use kinomat_engine::{
    playback::{PlayerClock, Transport},
    runtime::RuleContext,
};
use kinomat_native::media::VideoStream;

use crate::{
    Clock, Inspector, Playback, PlayerEvent, Status, VideoPlayer,
    render::{DirectCamera, RestCameras},
};

/// While a decoder is waited for.
const EAGER: Duration = Duration::from_millis(4);
/// While something moves between frames.
const SMOOTH: Duration = Duration::from_millis(16);
/// While playback runs through a still.
const RUNNING: Duration = Duration::from_millis(50);
/// For tooltips, previews and other work in the background.
const ALERT: Duration = Duration::from_millis(100);
/// For saved files.
const IDLE: Duration = Duration::from_millis(500);
/// How long after an event or an input its consequences may go on.
const AFTERMATH: Duration = Duration::from_millis(400);

pub(super) fn plugin(app: &mut App) {
    let (alarms, wanted) = crossbeam_channel::unbounded();
    let has_rung = Arc::<AtomicBool>::default();
    let proxy = (**app.world().resource::<EventLoopProxyWrapper>()).clone();
    let ring = has_rung.clone();
    let started = thread::Builder::new()
        .name("kinomat alarm".into())
        .spawn(move || {
            keep_watch(&wanted, || {
                ring.store(true, Relaxed);
                proxy.send_event(WinitUserEvent::WakeUp).ok();
            });
        });
    let mode = match started {
        Ok(_) => UpdateMode::reactive_low_power(Duration::MAX),
        Err(_) => UpdateMode::Continuous,
    };
    app.insert_resource(WinitSettings {
        focused_mode: mode,
        unfocused_mode: mode,
    })
    .insert_resource(Pace {
        alarms,
        has_rung,
        last_stir: Instant::now(),
        is_animating: false,
        has_new_frame: false,
        is_driven: false,
        redraws: 0,
    })
    .add_systems(
        PostUpdate,
        hear_requests.before(EguiPostUpdateSet::ProcessOutput),
    )
    .add_systems(
        Last,
        (hear.before(RestCameras), set_alarm.after(RestCameras)),
    );
}

struct Alarm {
    time: Instant,
    /// It rings sooner if this becomes true.
    or_when: Option<Box<dyn Fn() -> bool + Send>>,
}

/// Each alarm replaces the one before.
fn keep_watch(alarms: &Receiver<Alarm>, ring: impl Fn()) {
    const GLANCE: Duration = Duration::from_millis(1);

    let mut next = alarms.recv();
    while let Ok(alarm) = &next {
        let glance = alarm.or_when.as_ref().map(|_| Instant::now() + GLANCE);
        match alarms.recv_deadline(glance.map_or(alarm.time, |it| it.min(alarm.time))) {
            Ok(newer) => next = Ok(newer),
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => {
                if Instant::now() >= alarm.time || alarm.or_when.as_ref().is_some_and(|it| it()) {
                    ring();
                    next = alarms.recv();
                }
            }
        }
    }
}

#[derive(Resource)]
pub(in crate::cli) struct Pace {
    alarms: Sender<Alarm>,
    has_rung: Arc<AtomicBool>,
    last_stir: Instant,
    /// Whether anything but egui has asked for another update.
    is_animating: bool,
    has_new_frame: bool,
    /// Whether a steps file is being followed.
    pub is_driven: bool,
    pub redraws: u64,
}

fn hear_requests(mut pace: ResMut<Pace>, requests: Res<Messages<RequestRedraw>>) {
    pace.is_animating = !requests.is_empty();
}

fn hear(
    mut pace: ResMut<Pace>,
    mut events: MessageReader<PlayerEvent>,
    mut inputs: MessageReader<WindowEvent>,
    mut cameras: Query<(&mut DirectCamera, &RenderTarget)>,
) {
    let (frames, others): (Vec<_>, Vec<_>) =
        events.read().partition(|it| it.name == "playback:frame");
    let inputs: Vec<_> = inputs.read().collect();
    pace.has_new_frame = !frames.is_empty();
    if !inputs.is_empty() || others.iter().any(|it| !it.name.starts_with("source:")) {
        pace.last_stir = Instant::now();
    }
    // Bevy does not say when the system wants the window painted, so that is assumed when nothing
    // else can have woken it.
    let is_explained = pace.has_rung.swap(false, Relaxed) || !inputs.is_empty();
    let may_uncover = |input: &&WindowEvent| {
        use WindowEvent::*;
        matches!(
            input,
            WindowFocused(_) | WindowMoved(_) | WindowOccluded(_) | WindowResized(_)
        )
    };
    for (mut camera, target) in &mut cameras {
        camera.is_stale |=
            target.as_image().is_none() && (!is_explained || inputs.iter().any(may_uncover));
    }
}

fn set_alarm(
    world: &mut World,
    cameras: &mut QueryState<(&Camera, &DirectCamera, &RenderTarget)>,
    players: &mut QueryState<Entity, With<VideoPlayer>>,
) {
    let now = Instant::now();
    let window = cameras
        .iter(world)
        .find(|(.., target)| target.as_image().is_none());
    let (is_drawn, has_changed) = window.map_or(default(), |(camera, direct, _)| {
        (camera.is_active, direct.saw_change)
    });
    let players: Vec<_> = players.iter(world).collect();
    // Updates would take the processor from the decoder that is waited for.
    let awaited = match players[..] {
        [player] => world
            .get::<Transport>(player)
            .and_then(Transport::awaited)
            .and_then(|it| VideoStream::downcast(it)?.awaited()),
        _ => None,
    };
    let waits: Vec<_> = players
        .into_iter()
        .filter_map(|it| wait_of(world, it))
        .collect();
    let is_running = waits.iter().any(|&wait| wait < IDLE);

    // Bevy would answer these at once, and egui sends one in every pass.
    world.resource_mut::<Messages<RequestRedraw>>().clear();
    let mut pace = world.resource_mut::<Pace>();
    pace.redraws += u64::from(is_drawn);
    // The seek bar always creeps while a video plays, which the next frame will show soon enough.
    if !pace.has_new_frame && (has_changed || is_drawn && !is_running) {
        pace.last_stir = pace.last_stir.max(now - AFTERMATH + 4 * SMOOTH);
    }
    let at_most = match now - pace.last_stir {
        calm if calm < AFTERMATH || pace.is_driven || pace.is_animating => SMOOTH,
        calm if calm < AFTERMATH * 8 => ALERT,
        _ => IDLE,
    };
    let wait = waits.into_iter().fold(at_most, Duration::min);
    let alarm = Alarm {
        time: now + if awaited.is_some() { RUNNING } else { wait },
        or_when: awaited.map(|it| Box::new(it) as _),
    };
    pace.alarms.send(alarm).ok();
}

/// How long a player can do without an update.
fn wait_of(world: &mut World, player: Entity) -> Option<Duration> {
    let progress = RuleContext::of(world, player).map(|it| (it.is_still(), it.expects_more()));
    let player = world.entity(player);
    let (playback, player_clock) = (player.get::<Playback>()?, player.get::<PlayerClock>()?);
    let Some(((is_still, expects_more), transport)) = progress.zip(player.get::<Transport>())
    else {
        return (playback.status() == Status::Loading).then_some(EAGER);
    };
    let is_busy = !is_still || expects_more;
    if player.get::<VideoPlayer>()?.clock == Clock::Stepped && is_busy {
        return Some(Duration::ZERO);
    }
    let next_frame = match transport.time_to_next_frame(player_clock.now) {
        Some(time) => match time.as_secs_f64() {
            ..=0.0 => EAGER,
            seconds => Duration::from_secs_f64(seconds)
                .saturating_sub(
                    player_clock
                        .read_at
                        .map(|it| it.elapsed())
                        .unwrap_or_default(),
                )
                .min(RUNNING),
        },
        None if !is_still || transport.is_picture_behind() => EAGER,
        None => IDLE,
    };
    let is_restless = expects_more || player.contains::<Inspector>();
    Some(if is_restless {
        next_frame.min(SMOOTH)
    } else {
        next_frame
    })
}
