//! The seek bar: what is played, at hand and out of reach; scenes, chapters and markers.

use std::{ops::Range, sync::Arc};

use bevy_egui::egui::{
    Align2, Color32, InputState, Order, Painter, Rect, Response, Sense, StrokeKind, Ui, pos2, vec2,
};
use kinomat_engine::playback::Status;
use kinomat_format::{
    document::{Action, Marker, MarkerShape},
    media::MediaKind,
    time::MediaTime,
};

use super::{
    Control,
    chrome::Chrome,
    fonts::Face,
    images::{Images, WHOLE},
    pane::{Command, Pane, color, write},
};

/// How near the pointer must come to a marker, in points.
const REACH: f32 = 8.0;

/// A press on something that seeks.
pub(super) struct Scrub {
    time: MediaTime,
    /// Whether playback was paused for the drag.
    resumes: bool,
}

/// Lays the times that can be sought along a rect.
#[derive(Clone, Copy)]
pub(super) struct Ruler {
    pub rect: Rect,
    pub start: MediaTime,
    pub end: MediaTime,
}

impl Ruler {
    pub fn of(pane: &Pane, rect: Rect) -> Self {
        let Range { start, end } = pane.playback.seekable_range();
        Self { rect, start, end }
    }

    pub fn x_of(self, time: MediaTime) -> f32 {
        self.rect.left() + self.rect.width() * time.fraction_of(self.start, self.end)
    }

    fn time_at(self, x: f32) -> MediaTime {
        let along = ((x - self.rect.left()) / self.rect.width()).clamp(0.0, 1.0);
        self.start + (self.end - self.start).scaled(along.into())
    }

    fn part(self, time: &Range<MediaTime>) -> Rect {
        self.rect
            .with_min_x(self.x_of(time.start))
            .with_max_x(self.x_of(time.end))
    }
}

fn is_main_video(pane: &Pane) -> bool {
    let both = pane
        .metadata
        .main
        .as_ref()
        .zip(pane.playback.media.as_ref());
    both.is_some_and(|((main, _), shown)| Arc::ptr_eq(main, shown))
}

fn markers<'a>(pane: &Pane<'a>) -> Vec<(MediaTime, &'a Marker)> {
    let media = pane.playback.media.as_ref().filter(|_| is_main_video(pane));
    let all = pane.metadata.markers.iter().chain(&pane.controls.markers);
    all.filter_map(|marker| Some((media?.estimate(marker.at), marker)))
        .collect()
}

/// The scenes in the video on screen, or else its chapters.
fn sections<'a>(pane: &Pane<'a>) -> Vec<(Range<MediaTime>, &'a str)> {
    let is_shown = |media| {
        pane.playback
            .media
            .as_ref()
            .is_some_and(|it| Arc::ptr_eq(it, media))
    };
    let scenes = pane
        .metadata
        .scenes
        .iter()
        .filter(|(media, ..)| is_shown(media));
    let chapters = pane.playback.chapters();
    let ends = chapters
        .iter()
        .skip(1)
        .map(|it| it.start)
        .chain([MediaTime::MAX]);
    (scenes.map(|(_, time, name)| (time.clone(), &**name)))
        .chain(
            chapters
                .iter()
                .zip(ends)
                .map(|(it, end)| (it.start..end, &*it.title)),
        )
        .collect()
}

pub(super) fn section_at(pane: &Pane, time: MediaTime) -> Option<String> {
    let mut sections = sections(pane).into_iter();
    sections
        .find(|(span, name)| span.contains(&time) && !name.is_empty())
        .map(|it| it.1.into())
}

/// The parts that the viewer cannot seek into.
fn restricted(pane: &Pane) -> Vec<Range<MediaTime>> {
    let playback = pane.playback;
    let range = playback.range().filter(|_| is_main_video(pane));
    let mut parts = range.map_or(Vec::new(), |it| {
        vec![MediaTime::ZERO..it.start, it.end..MediaTime::MAX]
    });
    if pane.restrictions.iter().any(|it| it.no_skipping_ahead) {
        let mut from = playback.position();
        for watched in playback.watched_ranges() {
            parts.push(from..watched.start.max(from));
            from = from.max(watched.end);
        }
        parts.push(from..MediaTime::MAX);
    }
    parts
}

/// Seeks as a ruler is pressed and dragged. Returns the time under the pointer, if it is there.
pub(super) fn scrub(
    pane: &Pane,
    scrub: &mut Option<Scrub>,
    response: &Response,
    ruler: Ruler,
) -> Option<MediaTime> {
    let x = response.interact_pointer_pos().or(response.hover_pos())?.x;
    let snap = nearest_marker(pane, ruler, x).filter(|(_, marker)| marker.snap);
    let time = snap.map_or(ruler.time_at(x), |(time, _)| time);
    let act = |action| pane.order(Command::ActQuietly(action));
    let is_primary =
        |input: &InputState| input.pointer.primary_down() || input.pointer.primary_released();
    if response.interact_pointer_pos().is_some() && pane.context.input(is_primary) {
        let before = scrub.as_ref().map(|it| it.time);
        let held = scrub.get_or_insert(Scrub {
            time,
            resumes: false,
        });
        if before != Some(time) {
            // A click only seeks. In a drag the picture must stay under the pointer.
            let is_playing = pane.playback.status() == Status::Playing;
            if before.is_some() && is_playing && !held.resumes && pane.allows(&Action::Pause) {
                held.resumes = true;
                act(Action::Pause);
            }
            held.time = time;
            act(Action::Seek(time.into()));
        }
    }
    Some(time)
}

/// Ends a scrub once the pointer is up.
pub(super) fn release(pane: &Pane, scrub: &mut Option<Scrub>) {
    let is_up = !pane.context.input(|it| it.pointer.any_down());
    if scrub.take_if(|_| is_up).is_some_and(|it| it.resumes) {
        pane.order(Command::ActQuietly(Action::Play));
    }
}

pub(super) fn position(pane: &Pane, scrub: &Option<Scrub>) -> MediaTime {
    let is_free = |it: &&Scrub| !restricted(pane).iter().any(|part| part.contains(&it.time));
    scrub
        .as_ref()
        .filter(is_free)
        .map_or(pane.playback.position(), |it| it.time)
}

fn nearest_marker<'a>(pane: &Pane<'a>, ruler: Ruler, x: f32) -> Option<(MediaTime, &'a Marker)> {
    let distance = |&(time, _): &(MediaTime, &Marker)| (ruler.x_of(time) - x).abs();
    let near = markers(pane)
        .into_iter()
        .filter(|it| distance(it) <= REACH * pane.unit);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

pub(super) fn show(pane: &Pane, ui: &Ui, chrome: &mut Chrome, place: Rect) {
    let (painter, unit) = (ui.painter(), pane.unit);
    let can_seek = pane.allows(&Action::SeekBy(0.0));
    let sense = if can_seek {
        Sense::CLICK | Sense::DRAG
    } else {
        Sense::hover()
    };
    let response = pane.touch(
        ui,
        "seek",
        place.expand2(vec2(8.0 * unit, 0.0)),
        sense,
        &pane.text("position"),
    );
    let is_lifted = can_seek && (response.hovered() || response.dragged());
    let lift = pane.context.animate_bool_with_time(
        response.id,
        is_lifted,
        if pane.is_still { 0.0 } else { 0.1 },
    );
    let track = vec2(place.width(), (4.0 + 2.0 * lift) * unit);
    let ruler = Ruler::of(pane, Rect::from_center_size(place.center(), track));
    let pointed = can_seek
        .then(|| scrub(pane, &mut chrome.scrub, &response, ruler))
        .flatten();
    let position = match position(pane, &chrome.scrub) {
        // The knob of a document stands in the middle of its page's share.
        time if pane.is(MediaKind::Document) && chrome.scrub.is_none() => {
            time + ruler
                .end
                .scaled(0.5 / pane.playback.frame_count().unwrap_or(1) as f64)
        }
        _ if pane.playback.is_at_live() && chrome.scrub.is_none() => ruler.end,
        time => time,
    };

    let all = MediaTime::ZERO..MediaTime::MAX;
    let mut fills = vec![(all, pane.tint(0.28))];
    fills.extend(
        pane.playback
            .buffered_ranges()
            .into_iter()
            .map(|it| (it, pane.tint(0.48))),
    );
    fills.extend(pointed.map(|time| (MediaTime::ZERO..time, pane.tint(0.75))));
    fills.push((MediaTime::ZERO..position, pane.accent()));
    for segment in segments(pane, ruler) {
        for (time, fill) in &fills {
            let part = ruler.part(time).expand2(vec2(0.0, 2.0));
            painter
                .with_clip_rect(part)
                .rect_filled(segment, segment.height(), *fill);
        }
        for time in restricted(pane) {
            hatch(
                pane,
                &painter.with_clip_rect(ruler.part(&time).intersect(segment)),
                ruler.rect,
            );
        }
    }
    for (time, marker) in markers(pane) {
        draw_marker(
            pane,
            painter,
            &mut chrome.images,
            marker,
            ruler.x_of(time),
            place,
        );
    }
    if can_seek {
        painter.circle_filled(
            pos2(ruler.x_of(position), place.center().y),
            (6.0 + 2.0 * lift) * unit,
            pane.accent(),
        );
    }
    if let Some(time) = pointed.filter(|_| chrome.menu.is_none()) {
        show_preview(pane, chrome, ruler, time, place.top());
    }
}

/// The bar's pieces between the edges of sections. Edges too close to tell apart are left out.
fn segments(pane: &Pane, ruler: Ruler) -> Vec<Rect> {
    let edges = sections(pane)
        .into_iter()
        .flat_map(|(time, _)| [time.start, time.end]);
    let mut edges: Vec<_> = edges.map(|time| ruler.x_of(time)).collect();
    edges.sort_by(f32::total_cmp);
    let (mut rest, mut pieces, gap) = (ruler.rect, Vec::new(), 1.5 * pane.unit);
    for x in edges {
        if x - rest.left() > 4.0 * gap && rest.right() - x > 4.0 * gap {
            pieces.push(rest.with_max_x(x - gap));
            rest.set_left(x + gap);
        }
    }
    pieces.push(rest);
    pieces
}

fn hatch(pane: &Pane, painter: &Painter, track: Rect) {
    let (part, step) = (painter.clip_rect(), 6.0 * pane.unit);
    if !part.is_positive() {
        return;
    }
    painter.rect_filled(part, 0.0, pane.tint(0.08));
    for stripe in (part.left() / step) as i32 - 1..=(part.right() / step) as i32 + 1 {
        let x = stripe as f32 * step;
        let ends = [
            pos2(x - 1.0, track.bottom() + 1.0),
            pos2(x + track.height() + 1.0, track.top() - 1.0),
        ];
        painter.line_segment(ends, (1.5 * pane.unit, pane.tint(0.32)));
    }
}

fn draw_marker(
    pane: &Pane,
    painter: &Painter,
    images: &mut Images,
    marker: &Marker,
    x: f32,
    place: Rect,
) {
    let (at, unit) = (pos2(x, place.center().y), pane.unit);
    let (fill, edge) = (
        marker.color.map_or(pane.ink(), color),
        (1.5 * unit, pane.tint(0.0)),
    );
    let image = match (&marker.shape, &pane.metadata.main) {
        (MarkerShape::Image(name), Some((_, base))) => images.named(pane.context, base, name),
        _ => None,
    };
    let block = |width: f32, height: f32, radius: f32| {
        let rect = Rect::from_center_size(at, vec2(width, height) * unit);
        painter.rect(rect, radius * unit, fill, edge, StrokeKind::Outside);
    };
    match (&marker.shape, image) {
        (_, Some((texture, size))) => {
            let size = size * 18.0 * unit / size.max_elem();
            painter.image(
                texture,
                Rect::from_center_size(at, size),
                WHOLE,
                Color32::WHITE,
            );
        }
        (MarkerShape::Line, _) => block(2.0, 14.0, 1.0),
        (MarkerShape::Square, _) => block(9.0, 9.0, 1.5),
        _ => block(9.0, 9.0, 5.0),
    }
}

fn show_preview(pane: &Pane, chrome: &mut Chrome, ruler: Ruler, time: MediaTime, bottom: f32) {
    let (painter, unit, x) = (pane.painter(Order::Tooltip), pane.unit, ruler.x_of(time));
    let has_pictures = pane.shows(Control::Previews) && !pane.is(MediaKind::Audio);
    let preview = has_pictures.then(|| {
        chrome
            .previews
            .at(pane, &mut chrome.images, time, is_main_video(pane))
    });
    let preview = preview.flatten();
    let most = vec2(192.0, 128.0) * unit * (pane.rect.height() / (480.0 * unit)).clamp(0.6, 1.0);
    let picture = preview.map_or(vec2(0.0, 0.0), |it| it.size * (most / it.size).min_elem());

    let stamp = match pane.is(MediaKind::Document) {
        true => pane.controls.text_with("page", page_at(pane, time)),
        false if pane.playback.is_live() => super::live::behind(pane, time),
        false => time.to_string(),
    };
    let label = nearest_marker(pane, ruler, x)
        .map(|(_, it)| it.label.clone())
        .filter(|it| !it.is_empty());
    let name = label.or_else(|| section_at(pane, time));
    let name = name.map(|it| {
        pane.galley(
            &it,
            Face::Text,
            13.0,
            picture.x.max(200.0 * unit) - 12.0 * unit,
            1,
        )
    });
    let stamp = pane.galley(&stamp, Face::Bold, 13.0, f32::INFINITY, 1);
    let (padding, line) = (4.0 * unit, 20.0 * unit);
    let widest = name
        .iter()
        .chain([&stamp])
        .map(|it| it.size().x + 12.0 * unit)
        .fold(picture.x, f32::max);
    let lines = if name.is_some() { 2.0 } else { 1.0 };
    let card = pane.above(
        pos2(x, bottom - 2.0 * unit),
        vec2(
            widest + 2.0 * padding,
            picture.y + lines * line + 2.0 * padding,
        ),
    );
    pane.plate(&painter, card, pane.controls.theme.radius * unit * 0.75);

    let frame = Align2::CENTER_TOP.anchor_size(card.center_top() + vec2(0.0, padding), picture);
    if let Some(preview) = preview {
        let shape = bevy_egui::egui::epaint::RectShape::filled(
            frame,
            pane.controls.theme.radius * unit * 0.45,
            Color32::WHITE,
        );
        painter.add(shape.with_texture(preview.texture, preview.part));
    }
    let mut at =
        frame.center_bottom() + vec2(0.0, line / 2.0 + if preview.is_some() { unit } else { 0.0 });
    for (text, ink) in name
        .map(|it| (it, pane.tint(0.8)))
        .into_iter()
        .chain([(stamp, pane.ink())])
    {
        write(&painter, at, Align2::CENTER_CENTER, text, ink);
        at.y += line - unit;
    }
}

fn page_at(pane: &Pane, time: MediaTime) -> u64 {
    let page = (time.as_secs_f64() * pane.playback.frame_rate()) as u64 + 1;
    page.min(pane.playback.frame_count().unwrap_or(1))
}
