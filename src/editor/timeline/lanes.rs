//! A row for each overlay and each object.

use bevy_egui::egui::{Sense, Ui, vec2};
use kinomat_engine::runtime::{Lane, LaneKind};
use kinomat_format::{
    document::edit::{Edit, Node, Path, time_ron},
    time::MediaTime,
};

use super::{
    Axis, ROW_HEIGHT,
    bars::{Bar, Row},
    write,
};
use crate::{
    editor::{command::Command, preview::PlayerView, session::Session, widgets},
    ui::look,
};

/// With more keys in view than this they would only be a blur, until the timeline is zoomed.
const MOST_KEYS: usize = 300;

pub(super) fn show(ui: &mut Ui, session: &Session, player: &PlayerView, axis: &Axis) {
    let lanes = &player.timeline.lanes;
    let selected_ids = [
        session.selected_id("overlays"),
        session.selected_id("objects"),
    ];
    let is_selected =
        |it: &Lane| selected_ids[usize::from(it.kind == LaneKind::Object)].as_ref() == Some(&it.id);
    let selected = lanes.iter().position(is_selected);

    ui.spacing_mut().item_spacing.y = 0.0;
    let (mut list, id) = (look::list().id_salt("lanes"), ui.id().with("selected lane"));
    let (last, offset) = ui
        .data(|it| it.get_temp::<(Option<usize>, f32)>(id))
        .unwrap_or_default();
    if let Some(top) = selected
        .filter(|_| selected != last)
        .map(|it| it as f32 * ROW_HEIGHT)
    {
        list = list.vertical_scroll_offset(
            offset
                .max(top + ROW_HEIGHT - ui.available_height())
                .min(top),
        );
    }
    let shown = list.show_rows(ui, ROW_HEIGHT, lanes.len(), |ui, range| {
        for lane in &lanes[range] {
            let (_, rect) = ui.allocate_space(vec2(ui.available_width(), ROW_HEIGHT));
            show_lane(
                ui,
                &Row::new(ui, session, player, axis, rect),
                lane,
                is_selected(lane),
            );
        }
    });
    ui.data_mut(|it| it.insert_temp(id, (selected, shown.state.offset.y)));
}

fn show_lane(ui: &Ui, row: &Row, lane: &Lane, is_selected: bool) {
    let (session, is_object) = (row.session, lane.kind == LaneKind::Object);
    let path = if is_object {
        &session.index.objects
    } else {
        &session.index.overlays
    }
    .get(&lane.id);
    let response = ui.interact(row.rect, ui.id().with((&lane.id, is_object)), Sense::CLICK);
    if widgets::named(response, &format!("Lane {}", lane.id)).clicked() {
        session.order(
            path.cloned()
                .map_or(Command::SelectImported(lane.id.clone()), Command::Reveal),
        );
    }
    write(
        ui.painter(),
        row.name_rect(),
        &lane.id,
        if is_selected {
            look::ACCENT
        } else {
            look::TEXT
        },
    );
    match path {
        Some(path) if !is_object && session.is_in_shown_video(path) => {
            return show_overlay(ui, row, lane, path);
        }
        _ => {}
    }
    let color = if is_object { look::GREEN } else { look::BLUE };
    for span in &lane.spans {
        row.painter.rect_filled(
            row.rect_of(span).shrink2(vec2(0.0, 3.0)),
            3.0,
            look::PANEL.lerp_to_gamma(color, 0.45),
        );
    }
    if let Some(path) = path.filter(|_| is_object && is_selected) {
        show_keys(ui, row, path);
    }
}

fn show_overlay(ui: &Ui, row: &Row, lane: &Lane, path: &Path) {
    let (session, during) = (row.session, path.field("during"));
    let written =
        |index| Some(session.resolve(session.get(&during.index(index)).and_then(Node::time)?));
    let Some((first, last)) = lane.spans.first().zip(lane.spans.last()) else {
        return;
    };
    let end = written(1)
        .unwrap_or(last.end)
        .min(row.player.shown.media.duration());
    let bar = Bar {
        path,
        name: &format!("Bar of {}", lane.id),
        label: "",
        time: written(0).unwrap_or(first.start)..end,
        color: look::BLUE,
        is_movable: true,
    };
    if let Some(time) = row.bar(ui, &bar) {
        let ends = [(0, bar.time.start, time.start), (1, bar.time.end, time.end)];
        let changed = ends.into_iter().filter(|(_, old, new)| old != new);
        match session.get(&during) {
            Some(_) => session
                .edit(changed.map(|(index, _, new)| Edit::Set(during.index(index), time_ron(new)))),
            None => session.edit([Edit::Set(
                during,
                format!("({}, {})", time_ron(time.start), time_ron(time.end)),
            )]),
        }
    }
}

/// A key stays between its neighbours.
fn show_keys(ui: &Ui, row: &Row, object: &Path) {
    let Some(keys) = row.session.key_times(object) else {
        return;
    };
    let (times, frame) = (&keys.times, row.player.shown.media.frame_duration());
    let is_in_view = |it: &(usize, &MediaTime)| {
        (row.axis.seconds.start..=row.axis.seconds.end).contains(&it.1.as_secs_f64())
    };
    let in_view = Vec::from_iter(times.iter().enumerate().filter(is_in_view));
    for &(index, &time) in in_view.iter().filter(|_| in_view.len() <= MOST_KEYS) {
        let key = object.field("track").index(index);
        if let Some(to) = row.mark(ui, &key, &format!("Key {}", index + 1), time, look::GREEN) {
            let earliest = index
                .checked_sub(1)
                .map_or(MediaTime::ZERO, |it| times[it] + frame);
            let latest = times
                .get(index + 1)
                .map_or(MediaTime::MAX, |&it| it - frame);
            row.session.edit([Edit::Set(
                key.field("at"),
                time_ron(to.min(latest).max(earliest)),
            )]);
        }
    }
}
