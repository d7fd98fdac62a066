//! What is drawn over an ad: a badge, a link and a button to skip it.

use bevy_math::Vec2;
use bevy_utils::default;
use kinomat_format::{
    document::{Action, Look, Rgba, Style, Widget},
    time::MediaTime,
};

use super::{
    composer::Composer,
    flex::rect_at,
    paint::ACCENT,
    screen::Role,
    targets::{Area, Target, TargetId},
};
use crate::{
    parts::Owner,
    playback::{PlayingAd, UrlPolicy},
};

const SKIP: &str = "skip_ad";
const CLICK: &str = "click_ad";
const PLATE: Rgba = Rgba::hex(0x0b0a12f2);
const TEXT_SIZE: f32 = 24.0;

/// What a click on a part of an ad does.
pub fn action_on_ad(control: Option<&str>) -> Action {
    match control {
        Some(SKIP) => Action::SkipAd,
        _ => Action::ClickAd,
    }
}

impl Composer<'_> {
    pub(crate) fn add_ad(&mut self, ad: &PlayingAd) {
        self.unit = self.unit.max(self.unit_of_feed().unwrap_or_default());
        let playback = self.player.playback;
        let (position, duration) = (playback.position(), playback.duration());
        let may_open = self.player.settings.urls != UrlPolicy::Refuse;
        if ad.click_through.is_some() && may_open {
            let picture = Target {
                spot: TargetId {
                    owner: Owner::Ad,
                    control: None,
                },
                area: Area::Rect(self.visible),
                control: None,
                takes_clicks: true,
                is_tab_stop: false,
            };
            self.offer(picture, String::new(), Role::Label, 0.0);
            self.add_to_ad(&button("Learn more", CLICK), Vec2::X, 0.0);
        }
        self.add_to_ad(&badge(ad, duration - position), Vec2::ZERO, 0.0);
        let skip = ad
            .skip_from
            .map(|from| match whole_seconds(from - position) {
                0 => button("Skip ad", SKIP),
                seconds => countdown(seconds),
            });
        if let Some(skip) = skip {
            // Clear of a player's controls.
            self.add_to_ad(&skip, Vec2::ONE, 72.0);
        }
    }

    /// A wide ad in a tall feed is shown small, and its labels should not shrink with it.
    fn unit_of_feed(&self) -> Option<f32> {
        let pixels = self.player.viewport.0.filter(|_| self.player.is_in_feed)?;
        let scale = (pixels / self.visible.size()).min_element();
        (scale > 0.0).then(|| pixels.min_element() / 720.0 / scale)
    }

    fn add_to_ad(&mut self, widget: &Widget, corner: Vec2, lift: f32) {
        if let Some(block) = self.build_own(widget, Owner::Ad) {
            let safe = self.safe_area();
            let size = self.measure(&block, safe.width());
            let at = safe.min + (safe.size() - size) * corner - Vec2::Y * lift * self.unit;
            self.place_root(&block, rect_at(at, size));
        }
    }
}

fn whole_seconds(time: MediaTime) -> u64 {
    time.as_secs_f64().ceil() as u64
}

fn badge(ad: &PlayingAd, time_left: MediaTime) -> Widget {
    let word = |text: String, color, is_bold| {
        let style = Style {
            size: Some(TEXT_SIZE),
            color: Some(color),
            bold: Some(is_bold),
            ..default()
        };
        Widget::Text(text.into(), style)
    };
    let (seconds, count) = (whole_seconds(time_left), ad.pod_total);
    let place = (count > 1).then(|| format!("{} of {count}", ad.pod_index + 1));
    let facts = (place.into_iter()).chain([format!("{}:{:02}", seconds / 60, seconds % 60)]);
    let words = vec![
        word("Ad".into(), ACCENT, true),
        word(Vec::from_iter(facts).join(" · "), Rgba::WHITE, false),
    ];
    let plate = Style {
        fill: Some(PLATE),
        radius: Some(12.0),
        padding: Some(11.0),
        ..default()
    };
    Widget::Row(words, plate)
}

fn plain_button(id: &str) -> Style {
    Style {
        id: Some(id.into()),
        size: Some(TEXT_SIZE),
        fill: Some(PLATE),
        shadow: Some(false),
        ..default()
    }
}

fn button(label: &str, id: &str) -> Widget {
    let lit = Look {
        fill: Some(Rgba::WHITE),
        color: Some(PLATE),
        ..default()
    };
    let style = Style {
        border_color: Some(Rgba::WHITE),
        hover: Some(lit),
        pressed: Some(lit),
        ..plain_button(id)
    };
    Widget::Button(label.into(), style)
}

/// The countdown is a button, so that an early click on it does not count as a click on the ad.
fn countdown(seconds: u64) -> Widget {
    let style = Style {
        bold: Some(false),
        hover: Some(Look {
            fill: Some(PLATE),
            ..default()
        }),
        ..plain_button(SKIP)
    };
    Widget::Button(format!("Skip in {seconds}").into(), style)
}
