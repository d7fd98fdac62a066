//! Carries out actions. The match is exhaustive, so a new action leads here.

use std::thread;

use bevy::prelude::*;

use super::{
    host::Extensions,
    overlays::OverlayState,
    preferences::Preferences,
    rules::{Agenda, Delayed},
    scenes::{Heading, Story},
    script::{Context, Fault, weight},
    shortcuts::Requests,
    stage::Stage,
    steering::steer,
    variables::same,
};
use crate::{
    audio::Effect,
    document::{Action, Map, SoundOptions, Value, unknown},
    playback::{
        Destination, Inbox, Playback, Request, Speaker, Status, UrlPolicy, VideoPlayer, events::*,
    },
    time::{MediaTime, TimeSpec},
};

impl Stage<'_> {
    /// Stops at the first that fails.
    pub(super) fn perform_all(
        &mut self,
        actions: &[Action],
        context: &Context,
    ) -> Result<(), Fault> {
        actions
            .iter()
            .try_for_each(|action| self.perform(action, context).map(drop))
    }

    /// Returns whether the action was allowed.
    pub(super) fn perform(&mut self, action: &Action, context: &Context) -> Result<bool, Fault> {
        let outcome = self.fill_action(action, context).and_then(|action| {
            if let Some(by) = self.restriction_on(&action) {
                self.raise(Restricted::with(action.name().into(), by));
                return Ok(false);
            }
            let mut arguments = action.arguments();
            self.spend(32 + arguments.values().map(weight).sum::<u64>())?;
            match &*action {
                Action::If(condition, then, otherwise) => {
                    let holds = self.test(&condition.0, context)?;
                    self.perform_all(if holds { then } else { otherwise }, context)?;
                }
                Action::Script(code) => self.run_script(&code.0, context)?,
                other => self.carry_out(other, context)?,
            }
            // `analytics:track` is all the trace that tracking leaves, so that it can leave none.
            if matches!(*action, Action::Track(..)) {
                arguments.clear();
            }
            let origin = self.own::<Inbox>().cause.origin;
            Requests::note(&mut self.world.entity_mut(self.player), &action, origin);
            let event = Raised::action(action.name(), arguments);
            match *action {
                Action::SeekSilently(_) => self.own_mut::<Inbox>().tell_host(event),
                _ => self.raise(event),
            }
            Ok(true)
        });
        outcome.map_err(|mut fault| {
            if !std::mem::replace(&mut fault.is_announced, true) {
                self.raise(ActionFailed::with(
                    action.name().into(),
                    fault.mistake.to_string(),
                ));
            }
            fault
        })
    }

    fn carry_out(&mut self, action: &Action, context: &Context) -> Result<(), Fault> {
        use Action::*;

        let Playback {
            status,
            volume,
            muted,
            ..
        } = *self.own();
        match action {
            Play => self.play(),
            TogglePlay if status != Status::Playing => self.play(),
            Pause | TogglePlay if self.set_resuming(false) => {}
            Pause | TogglePlay => self.deck().pause(),
            Seek(_) | SeekBy(_) | SeekToFraction(_) | SeekSilently(_) | StepForward | StepBack => {
                let to = self
                    .seek_destination(action)
                    .ok_or("that is not a time".to_owned())?;
                let mut deck = self.deck();
                if matches!(action, StepForward | StepBack) {
                    deck.pause();
                }
                deck.seek(to, matches!(action, SeekSilently(_)));
            }
            GoLive => {
                let to =
                    (self.seek_destination(action)).ok_or("it is not a live stream".to_owned())?;
                self.deck().seek(to, false);
                self.play();
            }
            SetQuality(level) => self.deck().set_quality(*level)?,
            SetAudioMode(on) => self.deck().set_audio_mode(*on)?,
            SetRange(start, end) => self.deck().set_range(*start, *end)?,
            ClearRange => self.own_mut::<Playback>().range = None,
            SetLoop(on) => self.own_mut::<Playback>().looping = *on,
            SetRate(rate) => self.deck().set_rate(*rate)?,
            SetVolume(volume) => self.deck().set_volume(*volume, muted)?,
            ChangeVolume(amount) => self.deck().set_volume(volume + amount, muted)?,
            Mute => self.deck().set_volume(volume, true)?,
            Unmute => self.deck().set_volume(volume, false)?,
            ToggleMute => self.deck().set_volume(volume, !muted)?,
            SetAudioOffset(seconds) => self.deck().set_audio_offset(*seconds)?,
            SelectTrack(kind, index) => self.deck().select_track(*kind, *index)?,
            SetFit(fit) => self.own_mut::<Playback>().fit = *fit,
            Capture => self.deck().capture(),
            ToggleSubtitles => self.deck().toggle_subtitles()?,
            SetZoom(zoom) => self.own_mut::<Playback>().set_zoom(*zoom)?,
            PanTo(x, y) => {
                self.own_mut::<Playback>().view.centre =
                    finite(*x, *y)?.clamp(Vec2::ZERO, Vec2::ONE);
            }
            Load(_) | Reload | Replace(_) | SelectSource(_) | SetViewMode(..)
            | ToggleViewMode(_) | PlaylistNext | PlaylistPrevious | PlaylistJump(_)
            | PlaylistAdd(..) | PlaylistRemove(_) | PlaylistClear | SetPlaylistMode(_) => {
                steer(&mut self.world.entity_mut(self.player), action).transpose()?;
            }

            SkipAd => self.ask_of_ad(Request::Skip)?,
            ClickAd => self.click_ad(context)?,

            Set(id, value) => self.set_variable(id, value.clone())?,
            Add(id, amount) => self.add_to_variable(id, *amount)?,
            Toggle(id) => self.toggle_variable(id)?,
            Reset(id) => self.reset_variable(id)?,
            AddItem(id, item) => self.edit_list(id, |items| items.push(item.clone()))?,
            RemoveItem(id, item) => self.edit_list(id, |items| {
                if let Some(index) = items.iter().position(|it| same(it, item)) {
                    items.remove(index);
                }
            })?,
            ClearItems(id) if self.variable(id)?.is_object() => {
                self.set_variable(id, Map::new().into())?
            }
            ClearItems(id) => self.edit_list(id, Vec::clear)?,

            StartTimer(id) => self.run_timer(id, true)?,
            PauseTimer(id) => self.run_timer(id, false)?,
            ResetTimer(id) => self.reset_timer(id)?,

            ShowOverlay(id) => self.overlay_mut(id)?.forced = Some(true),
            HideOverlay(id) => self.overlay_mut(id)?.forced = Some(false),
            ToggleOverlay(id) => self.toggle_overlay(id)?,
            MoveOverlay(id, x, y) => self.overlay_mut(id)?.position = Some(finite(*x, *y)?),
            ResizeOverlay(id, width, height) => {
                self.overlay_mut(id)?.size = Some(finite(*width, *height)?.max(Vec2::ZERO));
            }
            ResetOverlay(id) => *self.overlay_mut(id)? = OverlayState::default(),
            ActivateLayer(id) => self.switch_layer(id, |_| true)?,
            DeactivateLayer(id) => self.switch_layer(id, |_| false)?,
            ToggleLayer(id) => self.switch_layer(id, |active| !active)?,

            ShowObject(id) => self.set_hidden(id, false)?,
            HideObject(id) => self.set_hidden(id, true)?,
            ShowTracking(id, options) => self.show_tracking(id, options)?,
            HideTracking(id) => self.hide_tracking(|shown| id == "*" || shown.id == *id),
            ShowDisplay(id, trigger) => self.show_display_of(id, *trigger)?,
            HideDisplay => self.close_displays(),

            Alert(text, options) => self.open_built_in_dialog(DialogKind::Alert, text, options)?,
            Confirm(text, options) => {
                self.open_built_in_dialog(DialogKind::Confirm, text, options)?
            }
            Prompt(text, options) => {
                self.open_built_in_dialog(DialogKind::Prompt, text, options)?
            }
            ShowDialog(id) => self.open_custom_dialog(id, context.object)?,
            CloseDialog(result) => self.close_dialog(result.clone())?,

            GoTo(_) | NextScene | PreviousScene | Back => {
                let scene = self.scene_meant_by(action)?;
                let heading = if *action == Back {
                    Heading::Back
                } else {
                    Heading::Onward
                };
                self.go_to(scene, SceneReason::GoTo, heading);
            }
            Choose(id) => self.choose(id, false)?,

            PlaySound(file, options) => self.play_sound(file, options, context)?,
            StopSounds => self.own_mut::<Speaker>().stop_effects(),
            OpenUrl(url) => self.open_url(url)?,
            Emit(name, data) => self.raise(Raised::custom(name.clone(), data.clone())),
            Track(name, properties) => self.track(name, properties.clone()),
            Custom(name, data) => self.run_host_action(name, data.clone())?,

            Delay(seconds, then) => {
                self.delay(*seconds, Delayed::Actions(then.clone()), context)?
            }
            If(..) | Script(_) => unreachable!("`perform` runs these itself"),
        }
        Ok(())
    }

    pub(super) fn play(&mut self) {
        if self.set_resuming(true) {
            return;
        }
        if self.own::<Playback>().status == Status::Ended {
            self.own_mut::<Story>().heading = Heading::Restart;
            let mut deck = self.deck();
            deck.seek(deck.beginning(), false);
        }
        self.deck().play();
    }

    /// Where the action would take playback, if it is a seek.
    pub(super) fn seek_destination(&mut self, action: &Action) -> Option<Destination> {
        let deck = self.deck();
        let time: TimeSpec = match *action {
            Action::Seek(time) | Action::SeekSilently(time) => time,
            Action::SeekBy(seconds) if !seconds.is_nan() => (deck.heading().1
                + MediaTime::from_secs_f64(seconds))
            .max(MediaTime::ZERO)
            .into(),
            Action::SeekToFraction(share) if !share.is_nan() => deck.time_at_fraction(share).into(),
            Action::GoLive => return deck.live_destination(),
            Action::StepForward => deck.frame_beside(1),
            Action::StepBack => deck.frame_beside(-1),
            _ => return None,
        };
        Some(deck.seek_target(time))
    }

    fn play_sound(
        &mut self,
        file: &str,
        options: &SoundOptions,
        context: &Context,
    ) -> Result<(), String> {
        match self.file::<Effect>(file) {
            Some(effect) => self.own_mut::<Speaker>().play(effect, options.clone()),
            None if self.is_loading::<Effect>(file) => {
                let again = Delayed::Actions(vec![Action::PlaySound(file.into(), options.clone())]);
                self.delay(
                    0.05,
                    again,
                    &Context {
                        is_authored: false,
                        ..context.clone()
                    },
                )?;
            }
            None => return Err(format!("`{file}` cannot be played")),
        }
        Ok(())
    }

    fn open_url(&mut self, url: &str) -> Result<(), String> {
        let lower = url.to_ascii_lowercase();
        if !["http://", "https://", "mailto:"]
            .iter()
            .any(|scheme| lower.starts_with(scheme))
            || url.contains(char::is_control)
        {
            return Err(format!("`{url}` is not an http, https or mailto address"));
        }
        if !self.own::<Inbox>().cause.gesture {
            return Err(
                "an address can only be opened in answer to the viewer's click or key".into(),
            );
        }
        if std::mem::replace(&mut self.own_mut::<Agenda>().has_opened_url, true) {
            return Err("one click or key can open only one address".into());
        }
        if self.own::<VideoPlayer>().urls == UrlPolicy::Open {
            let url = url.to_owned();
            let open =
                move || open::that_detached(&url).inspect_err(|error| warn!("{url}: {error}"));
            thread::Builder::new()
                .spawn(open)
                .map_err(|error| error.to_string())?;
        }
        Ok(())
    }

    fn track(&mut self, name: &str, properties: Value) {
        let preferences = self.own::<Preferences>();
        if preferences.do_not_track {
            return;
        }
        let mut properties = match properties {
            Value::Object(properties) => properties,
            Value::Null => Map::new(),
            value => Map::from_iter([("value".into(), value)]),
        };
        if let Some(identity) = preferences.shared_identity() {
            properties.insert("viewer".into(), identity.into());
        }
        self.raise(AnalyticsTracked::with(name.into(), properties.into()));
    }

    fn run_host_action(&mut self, name: &str, data: Value) -> Result<(), String> {
        let actions = &self.world.resource::<Extensions>().actions;
        let system = *actions
            .get(name)
            .ok_or_else(|| unknown("host action", name, actions.keys()))?;
        self.own_mut::<Inbox>().run_for_host(system, data);
        Ok(())
    }
}

fn finite(x: f64, y: f64) -> Result<Vec2, String> {
    let pair = Vec2::new(x as f32, y as f32);
    pair.is_finite()
        .then_some(pair)
        .ok_or_else(|| format!("({x}, {y}) are not two numbers"))
}
