//! Places each scene in a column, by how few steps lead to it from the start.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use bevy_egui::egui::{Rect, Vec2, pos2, vec2};
use kinomat_engine::load::{Flow, Stop};

const SCENE: Vec2 = vec2(120.0, 44.0);
const TERMINAL: Vec2 = vec2(66.0, 30.0);
/// From one node to the next, with room for the label of a way.
const PITCH: Vec2 = vec2(240.0, 96.0);

pub(super) struct Layout {
    pub nodes: BTreeMap<Stop, Rect>,
}

impl Layout {
    pub fn of(flow: &Flow) -> Self {
        let mut onward = BTreeMap::<Stop, Vec<Stop>>::new();
        for way in flow.ways.iter().filter(|it| it.to != Stop::End) {
            onward.entry(way.from).or_default().push(way.to);
        }
        let anywhere = flow
            .ways
            .iter()
            .map(|it| it.from)
            .find(|&it| it == Stop::Anywhere);
        let starts = [Stop::Start].into_iter().chain(anywhere).map(|it| (it, 0));
        // What nothing leads to begins a story of its own.
        let strays = (0..flow.scenes.len()).map(|it| (Stop::Scene(it), 1));
        let (mut columns, mut placed) = (Vec::<Vec<Stop>>::new(), BTreeSet::new());
        for first in starts.chain(strays) {
            let mut queue = VecDeque::from([first]);
            while let Some((stop, column)) = queue.pop_front() {
                if placed.insert(stop) {
                    columns.resize(columns.len().max(column + 1), Vec::new());
                    columns[column].push(stop);
                    queue.extend(
                        onward
                            .get(&stop)
                            .into_iter()
                            .flatten()
                            .map(|&it| (it, column + 1)),
                    );
                }
            }
        }
        columns.push(vec![Stop::End]);

        let last = columns.len() - 1;
        let nodes = columns.iter().enumerate().flat_map(|(column, stops)| {
            // The ways from the start and to the end have no labels, and need less room.
            let x = (column as f32).clamp(0.35, last as f32 - 0.35) * PITCH.x;
            stops.iter().enumerate().map(move |(row, &stop)| {
                let y = (row as f32 - (stops.len() - 1) as f32 / 2.0) * PITCH.y;
                let size = if matches!(stop, Stop::Scene(_)) {
                    SCENE
                } else {
                    TERMINAL
                };
                (stop, Rect::from_center_size(pos2(x, y), size))
            })
        });
        Self {
            nodes: nodes.collect(),
        }
    }

    pub fn bounds(&self) -> Rect {
        self.nodes
            .values()
            .fold(Rect::NOTHING, |all, it| all.union(*it))
            .expand2(vec2(16.0, 50.0))
    }
}
