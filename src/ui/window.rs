//! What controls that own their window do with it.

use std::time::{Duration, Instant};

use bevy::{
    prelude::*,
    window::{CursorOptions, Monitor, PrimaryMonitor, PrimaryWindow, WindowLevel, WindowMode},
};
use kinomat_engine::{layout::Screen, playback::Playback};
use kinomat_format::document::{Action, ViewMode};

use super::{PlayerControls, chrome::Chrome};

/// The longer side of the picture-in-picture window, and its distance from the screen's corner.
const PIP_SIDE: f32 = 420.0;
const PIP_MARGIN: f32 = 32.0;
/// A window manager would undo a resize that comes while it is restoring the window.
const SETTLING: Duration = Duration::from_millis(300);

/// What has been done to the window.
#[derive(Component, Default)]
pub(super) struct WindowState {
    is_fullscreen: bool,
    is_maximized: bool,
    /// How the window was before picture-in-picture.
    before_pip: Option<(Vec2, WindowPosition, bool, WindowLevel)>,
    /// When it was last fullscreen or maximized.
    left_large: Option<Instant>,
}

pub(super) fn follow_modes(
    mut players: Query<(
        &PlayerControls,
        &Playback,
        &Screen,
        &mut Chrome,
        &mut WindowState,
    )>,
    mut windows: Query<(&mut Window, &mut CursorOptions), With<PrimaryWindow>>,
    monitors: Query<(&Monitor, Has<PrimaryMonitor>)>,
) {
    let mut owners = players
        .iter_mut()
        .filter(|(controls, ..)| controls.owns_window);
    let (Some((_, playback, screen, mut chrome, mut state)), Ok((mut window, mut cursor))) =
        (owners.next(), windows.single_mut())
    else {
        return;
    };
    let [fullscreen, theater, pip] =
        [ViewMode::Fullscreen, ViewMode::Theater, ViewMode::Pip].map(|it| playback.is_in(it));
    let is_maximized = theater && !pip;
    let was_large = state.is_fullscreen || state.is_maximized;
    if std::mem::replace(&mut state.is_fullscreen, fullscreen) != fullscreen {
        window.mode = match fullscreen {
            true => WindowMode::BorderlessFullscreen(MonitorSelection::Current),
            false => WindowMode::Windowed,
        };
    }
    if std::mem::replace(&mut state.is_maximized, is_maximized) != is_maximized {
        window.set_maximized(is_maximized);
    }
    if was_large {
        state.left_large = Some(Instant::now());
    }
    if pip
        && state.before_pip.is_none()
        && state.left_large.is_none_or(|it| it.elapsed() > SETTLING)
    {
        state.before_pip = Some((
            window.size(),
            window.position,
            window.decorations,
            window.window_level,
        ));
        shrink(&mut window, playback, monitors.iter());
    } else if let Some((size, position, decorations, level)) = state.before_pip.take_if(|_| !pip) {
        window.resolution.set(size.x, size.y);
        // A window that has never been moved has not been told where it is.
        let position = match position {
            WindowPosition::Automatic => WindowPosition::Centered(MonitorSelection::Current),
            known => known,
        };
        (window.position, window.decorations, window.window_level) = (position, decorations, level);
    }
    if std::mem::take(&mut chrome.gestures.moves_window) {
        window.start_drag_move();
    }
    // A viewer who may be aiming at something keeps their pointer.
    let is_visible = !(chrome.is_idle(playback) && screen.is_bare());
    if cursor.visible != is_visible {
        cursor.visible = is_visible;
    }
}

fn shrink<'a>(
    window: &mut Window,
    playback: &Playback,
    monitors: impl Iterator<Item = (&'a Monitor, bool)>,
) {
    let picture = Some(playback.size().as_vec2())
        .filter(|it| it.min_element() > 0.0)
        .unwrap_or(Vec2::new(16.0, 9.0));
    let size = (picture * PIP_SIDE / picture.max_element())
        .max(Vec2::splat(160.0))
        .round();
    let area = |it: &Monitor| {
        IRect::from_corners(
            it.physical_position,
            it.physical_position + it.physical_size().as_ivec2(),
        )
    };
    let is_on =
        |it: &Monitor| matches!(window.position, WindowPosition::At(at) if area(it).contains(at));
    if let Some((monitor, _)) =
        monitors.max_by_key(|&(monitor, is_primary)| (is_on(monitor), is_primary))
    {
        let from_corner = (size + PIP_MARGIN) * window.scale_factor();
        window.position = WindowPosition::At(area(monitor).max - from_corner.as_ivec2());
    }
    window.resolution.set(size.x, size.y);
    (window.decorations, window.window_level) = (false, WindowLevel::AlwaysOnTop);
}

/// Several files that are dropped together become a playlist.
pub(super) fn open_dropped_files(
    mut drags: MessageReader<FileDragAndDrop>,
    mut players: Query<(Entity, &PlayerControls, &mut Chrome)>,
    mut commands: Commands,
) {
    let Some((player, _, mut chrome)) = players
        .iter_mut()
        .find(|(_, controls, _)| controls.owns_window)
    else {
        return drags.clear();
    };
    let mut is_first = true;
    for drag in drags.read() {
        chrome.is_file_over = matches!(drag, FileDragAndDrop::HoveredFile { .. });
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drag {
            let source = path_buf.to_string_lossy().into_owned();
            let action = match std::mem::take(&mut is_first) {
                true => Action::Load(source),
                false => Action::PlaylistAdd(source, None),
            };
            commands.entity(player).queue(action.by_viewer());
        }
    }
}
