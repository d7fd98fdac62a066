//! The actions that need more than a line, and have no module of their own.

use kinomat_format::{
    document::{Action, Map, SoundOptions, Sourced, Value, unknown},
    time::{MediaTime, TimeSpec},
};

use crate::{
    backend::SoundEffect,
    parts::{Direction, Navigation, Preferences},
    playback::{
        Destination, Inbox, Origin, Playback, SoundOutput, Status, UrlPolicy, VideoPlayer,
        events::AnalyticsTracked,
    },
    runtime::{
        context::RuleContext,
        rules::{Delayed, Scheduler},
    },
    script::{Extensions, RunError, ScriptContext},
};

impl RuleContext<'_> {
    pub(crate) fn play(&mut self) {
        if self.set_resuming(true) {
            return;
        }
        if self.own::<Playback>().status == Status::Ended {
            self.own_mut::<Navigation>().heading = Direction::Restart;
            let mut player = self.player_mut();
            player.seek(player.beginning(), false);
        }
        self.player_mut().play();
    }

    /// Where the action would take playback, if it is a seek.
    pub(crate) fn seek_destination(&mut self, action: &Action) -> Option<Destination> {
        let player = self.player_mut();
        let time: TimeSpec = match *action {
            Action::Seek(time) | Action::SeekSilently(time) => time,
            Action::SeekBy(seconds) if !seconds.is_nan() => (player.heading().1
                + MediaTime::from_secs_f64(seconds))
            .max(MediaTime::ZERO)
            .into(),
            Action::SeekToFraction(share) if !share.is_nan() => {
                player.time_at_fraction(share).into()
            }
            Action::GoLive => return player.live_destination(),
            Action::StepForward => player.frame_beside(1),
            Action::StepBack => player.frame_beside(-1),
            _ => return None,
        };
        let to = player.seek_target(time);
        Some(match self.own::<Inbox>().cause.origin {
            Origin::Viewer => self.stop_at_required(to),
            Origin::Rule | Origin::Host => to,
        })
    }

    pub(crate) fn play_sound(
        &mut self,
        file: &str,
        options: &SoundOptions,
        context: &ScriptContext,
    ) -> Result<(), String> {
        match self.file::<SoundEffect>(file) {
            Some(effect) => self.own_mut::<SoundOutput>().play(effect, options.clone()),
            None if self.is_loading::<SoundEffect>(file) => {
                let again = Delayed::Actions(vec![Action::PlaySound(file.into(), options.clone())]);
                self.delay(
                    0.05,
                    again,
                    &ScriptContext {
                        is_authored: false,
                        ..context.clone()
                    },
                )?;
            }
            None => return Err(format!("`{file}` cannot be played")),
        }
        Ok(())
    }

    pub(crate) fn open_url(&mut self, url: &str) -> Result<(), String> {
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
        if std::mem::replace(&mut self.own_mut::<Scheduler>().has_opened_url, true) {
            return Err("one click or key can open only one address".into());
        }
        if self.own::<VideoPlayer>().urls == UrlPolicy::Open {
            self.backend().open_url(url)?;
        }
        Ok(())
    }

    pub(crate) fn track(&mut self, name: &str, properties: Value) {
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

    pub(crate) fn run_host_action(&mut self, name: &str, data: Value) -> Result<(), String> {
        let actions = &self.world.resource::<Extensions>().actions;
        let system = *actions
            .get(name)
            .ok_or_else(|| unknown("host action", name, actions.keys()))?;
        self.own_mut::<Inbox>().run_for_host(system, data);
        Ok(())
    }

    pub(crate) fn seek(&mut self, action: &Action) -> Result<(), String> {
        let to = self.seek_destination(action).ok_or("that is not a time")?;
        let mut player = self.player_mut();
        if matches!(action, Action::StepForward | Action::StepBack) {
            player.pause();
        }
        player.seek(to, matches!(action, Action::SeekSilently(_)));
        Ok(())
    }

    pub(crate) fn go_live(&mut self) -> Result<(), String> {
        let to = self
            .player_mut()
            .live_destination()
            .ok_or("it is not a live stream")?;
        self.player_mut().seek(to, false);
        self.play();
        Ok(())
    }

    pub(crate) fn pause(&mut self) {
        if !self.set_resuming(false) {
            self.player_mut().pause();
        }
    }

    pub(crate) fn toggle_play(&mut self) {
        match self.own::<Playback>().status {
            Status::Playing => self.pause(),
            _ => self.play(),
        }
    }

    /// Changes the volume and whether it is muted, given how they stand.
    pub(crate) fn change_volume(
        &mut self,
        change: impl FnOnce(f64, bool) -> (f64, bool),
    ) -> Result<(), String> {
        let playback = self.own::<Playback>();
        let (volume, muted) = change(playback.volume, playback.muted);
        self.player_mut().set_volume(volume, muted)
    }

    pub(crate) fn run_if(
        &mut self,
        condition: &Sourced,
        then: &[Action],
        otherwise: &[Action],
        context: &ScriptContext,
    ) -> Result<(), RunError> {
        let holds = self.test(condition, context)?;
        self.perform_all(if holds { then } else { otherwise }, context)
    }
}
