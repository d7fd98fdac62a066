//! The one place where an action is matched with what it does.

use std::sync::Arc;

use bevy_ecs::prelude::*;
use bevy_math::Vec2;
use kinomat_format::document::Action;

use crate::{
    parts::{LoadedProject, OverlayState},
    playback::{AdRequest, PendingEvent, Playback, SoundOutput, events::DialogKind},
    runtime::{
        context::RuleContext,
        playlists::{PlaylistEditor, SourceQuery, SourceQueryItem},
        rules::Delayed,
        sources::ReopenReason,
    },
    script::{RunError, ScriptContext},
};

/// What an action is sent to: a player, with or without a project, or a feed.
pub struct ActionTarget<'w> {
    pub world: &'w mut World,
    pub entity: Entity,
    /// The project, if it has a frame on screen.
    pub loaded: Option<Arc<LoadedProject>>,
}

pub enum ActionError {
    /// The target lacks what the action is about. It may have it later, or its item may.
    Unavailable,
    Failed(RunError),
}

impl From<RunError> for ActionError {
    fn from(error: RunError) -> Self {
        Self::Failed(error)
    }
}

impl From<String> for ActionError {
    fn from(message: String) -> Self {
        Self::Failed(message.into())
    }
}

impl From<ActionError> for RunError {
    fn from(error: ActionError) -> Self {
        match error {
            ActionError::Unavailable => "there is nothing to play".to_owned().into(),
            ActionError::Failed(error) => error,
        }
    }
}

impl ActionTarget<'_> {
    // `Action` belongs to another crate, so it is clippy that asks for the arm of a new one.
    #[deny(clippy::wildcard_enum_match_arm)]
    pub fn carry_out(
        &mut self,
        action: &Action,
        context: &ScriptContext,
    ) -> Result<(), ActionError> {
        use Action::*;

        match action {
            Play => self.project()?.play(),
            Pause => self.project()?.pause(),
            TogglePlay => self.project()?.toggle_play(),
            Seek(_) | SeekBy(_) | SeekToFraction(_) | SeekSilently(_) | StepForward | StepBack => {
                self.project()?.seek(action)?
            }
            GoLive => self.project()?.go_live()?,
            SetQuality(level) => self.project()?.player_mut().set_quality(*level)?,
            SetAudioMode(on) => self.project()?.player_mut().set_audio_mode(*on)?,
            SetRange(start, end) => self.project()?.player_mut().set_range(*start, *end)?,
            ClearRange => self.project()?.own_mut::<Playback>().range = None,
            SetLoop(on) => self.project()?.own_mut::<Playback>().looping = *on,
            SetRate(rate) => self.project()?.player_mut().set_rate(*rate)?,
            SetVolume(to) => self.project()?.change_volume(|_, muted| (*to, muted))?,
            ChangeVolume(by) => self
                .project()?
                .change_volume(|it, muted| (it + by, muted))?,
            Mute => self.project()?.change_volume(|it, _| (it, true))?,
            Unmute => self.project()?.change_volume(|it, _| (it, false))?,
            ToggleMute => self.project()?.change_volume(|it, muted| (it, !muted))?,
            SetAudioOffset(seconds) => self.project()?.player_mut().set_audio_offset(*seconds)?,
            SelectTrack(kind, index) => self.project()?.player_mut().select_track(*kind, *index)?,
            ToggleSubtitles => self.project()?.player_mut().toggle_subtitles()?,
            Capture => self.project()?.player_mut().capture(),
            SkipAd => self.project()?.ask_of_ad(AdRequest::Skip)?,
            ClickAd => self.project()?.click_ad(context)?,

            SetFit(fit) => self.project()?.own_mut::<Playback>().fit = *fit,
            SetZoom(zoom) => self.project()?.own_mut::<Playback>().set_zoom(*zoom)?,
            PanTo(x, y) => self
                .project()?
                .own_mut::<Playback>()
                .pan_to(finite_pair(*x, *y)?),
            SetViewMode(mode, on) => self.player()?.set_view_mode(*mode, Some(*on))?,
            ToggleViewMode(mode) => self.player()?.set_view_mode(*mode, None)?,

            // Whoever drains the inbox replaces the player, once nothing is using it.
            Load(_) => self.player()?.check_may_change_source()?,
            Reload => self.player()?.reopen(ReopenReason::Reload)?,
            Replace(source) => self
                .player()?
                .reopen(ReopenReason::Replace(source.clone()))?,
            SelectSource(index) => self.player()?.select_source(*index)?,
            PlaylistNext => self.playlist()?.step(true)?,
            PlaylistPrevious => self.playlist()?.step(false)?,
            PlaylistJump(index) => self.playlist()?.jump(*index)?,
            PlaylistAdd(source, index) => self.playlist()?.add(source, *index)?,
            PlaylistRemove(index) => self.playlist()?.remove(*index)?,
            PlaylistClear => self.playlist()?.clear()?,
            SetPlaylistMode(mode) => self.playlist()?.set_mode(*mode),

            Set(id, value) => self.project()?.set_variable(id, value.clone())?,
            Add(id, amount) => self.project()?.add_to_variable(id, *amount)?,
            Toggle(id) => self.project()?.toggle_variable(id)?,
            Reset(id) => self.project()?.reset_variable(id)?,
            AddItem(id, item) => self.project()?.edit_list(id, |it| it.push(item.clone()))?,
            RemoveItem(id, item) => self.project()?.remove_item(id, item)?,
            ClearItems(id) => self.project()?.clear_items(id)?,
            StartTimer(id) => self.project()?.run_timer(id, true)?,
            PauseTimer(id) => self.project()?.run_timer(id, false)?,
            ResetTimer(id) => self.project()?.reset_timer(id)?,

            ShowOverlay(id) => self.overlay(id, |it| it.forced = Some(true))?,
            HideOverlay(id) => self.overlay(id, |it| it.forced = Some(false))?,
            ToggleOverlay(id) => self.project()?.toggle_overlay(id)?,
            MoveOverlay(id, x, y) => self.project()?.move_overlay(id, *x, *y)?,
            ResizeOverlay(id, width, height) => {
                self.project()?.resize_overlay(id, *width, *height)?
            }
            ResetOverlay(id) => self.overlay(id, |it| *it = OverlayState::default())?,
            ActivateLayer(id) => self.project()?.switch_layer(id, |_| true)?,
            DeactivateLayer(id) => self.project()?.switch_layer(id, |_| false)?,
            ToggleLayer(id) => self.project()?.switch_layer(id, |active| !active)?,
            ShowObject(id) => self.project()?.set_hidden(id, false)?,
            HideObject(id) => self.project()?.set_hidden(id, true)?,
            ShowTracking(id, options) => self.project()?.show_tracking(id, options)?,
            HideTracking(id) => self
                .project()?
                .hide_tracking(|it| id == "*" || it.id == *id),
            ShowDisplay(id, trigger) => self.project()?.show_popup_of(id, *trigger)?,
            HideDisplay => self.project()?.close_popups(),

            Alert(text, options) => self.project()?.ask(DialogKind::Alert, text, options)?,
            Confirm(text, options) => self.project()?.ask(DialogKind::Confirm, text, options)?,
            Prompt(text, options) => self.project()?.ask(DialogKind::Prompt, text, options)?,
            ShowDialog(id) => self.project()?.open_custom_dialog(id, context.object)?,
            CloseDialog(result) => self.project()?.close_dialog(result.clone())?,

            GoTo(_) | NextScene | PreviousScene | Back => self.project()?.go_to_meant(action)?,
            Restart => self.project()?.restart(),
            Choose(id) => self.project()?.choose(id, false)?,

            PlaySound(file, options) => self.project()?.play_sound(file, options, context)?,
            StopSounds => self.project()?.own_mut::<SoundOutput>().stop_effects(),
            OpenUrl(url) => self.project()?.open_url(url)?,
            Emit(name, data) => self
                .project()?
                .raise(PendingEvent::custom(name.clone(), data.clone())),
            Track(name, properties) => self.project()?.track(name, properties.clone()),
            Custom(name, data) => self.project()?.run_host_action(name, data.clone())?,

            Delay(seconds, then) => {
                self.project()?
                    .delay(*seconds, Delayed::Actions(then.clone()), context)?
            }
            If(condition, then, otherwise) => {
                self.project()?
                    .run_if(&condition.0, then, otherwise, context)?
            }
            Script(code) => self.project()?.run_script(&code.0, context)?,
            _ => Err(format!("`{}` is not known to this engine", action.name()))?,
        }
        Ok(())
    }

    fn project(&mut self) -> Result<RuleContext<'_>, ActionError> {
        let loaded = self.loaded.clone().ok_or(ActionError::Unavailable)?;
        Ok(RuleContext {
            world: self.world,
            player: self.entity,
            loaded,
        })
    }

    fn overlay(
        &mut self,
        id: &str,
        change: impl FnOnce(&mut OverlayState),
    ) -> Result<(), ActionError> {
        Ok(self.project()?.change_overlay(id, change)?)
    }

    fn player(&mut self) -> Result<SourceQueryItem<'_, 'static>, ActionError> {
        let entity = self.world.get_entity_mut(self.entity).ok();
        entity
            .and_then(|it| it.into_components_mut::<SourceQuery>().ok())
            .ok_or(ActionError::Unavailable)
    }

    fn playlist(&mut self) -> Result<PlaylistEditor<'_>, ActionError> {
        PlaylistEditor::of(self.world, self.entity).ok_or(ActionError::Unavailable)
    }
}

pub fn finite_pair(x: f64, y: f64) -> Result<Vec2, String> {
    let pair = Vec2::new(x as f32, y as f32);
    pair.is_finite()
        .then_some(pair)
        .ok_or_else(|| format!("({x}, {y}) are not two numbers"))
}
