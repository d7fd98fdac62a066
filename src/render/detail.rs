//! Draws an image or a page anew for the size at which it is shown, so that it stays sharp.

use std::sync::Arc;

use bevy::prelude::*;
use kinomat_engine::{backend::Job, playback::ShownFrame};
use kinomat_native::{
    media::{Media, Picture, Region},
    start_job,
};

use super::PictureArea;

#[derive(Default)]
pub(super) struct Detail {
    /// What was last asked for, and the thread that draws it until that is done.
    asked: Option<Order>,
    job: Option<Job<Option<(Picture, Region)>>>,
    drawn: Option<(Order, Arc<Picture>, Region)>,
}

#[derive(Clone)]
struct Order {
    media: Arc<Media>,
    page: u64,
    region: Region,
}

impl Order {
    fn is_of_page(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.media, &other.media) && self.page == other.page
    }
}

impl Detail {
    /// A picture to show instead of the frame's own, and its place in the whole, from 0 to 1.
    pub fn of(
        &mut self,
        shown: &ShownFrame,
        area: &PictureArea,
        wait: bool,
    ) -> Option<(Arc<Picture>, Rect)> {
        let visible = area.visible();
        if !shown.media.has_pages() || visible.is_empty() {
            *self = default();
            return None;
        }
        let wanted = Order {
            media: Media::downcast(&shown.media),
            page: shown.frame.number,
            region: Region {
                whole: area.picture.size().as_uvec2().into(),
                corner: (visible.min - area.picture.min).as_uvec2().into(),
                size: visible.size().as_uvec2().into(),
            },
        };
        let is_asked = |it: &Order| it.is_of_page(&wanted) && it.region == wanted.region;
        if self.job.is_none() && !self.asked.as_ref().is_some_and(is_asked) {
            let order = self.asked.insert(wanted.clone()).clone();
            self.job = Some(start_job(move || {
                order.media.redraw(order.page, order.region)
            }));
        }
        if let Some(result) = self.job.as_mut().and_then(|job| job.take(wait).transpose()) {
            self.job = None;
            let drawn = self.asked.clone().zip(result.ok().flatten());
            self.drawn = drawn.map(|(order, (picture, region))| (order, picture.into(), region));
        }

        let (_, picture, region) = self
            .drawn
            .as_ref()
            .filter(|(it, ..)| it.is_of_page(&wanted))?;
        let (place, needed) = (place_of(*region), place_of(wanted.region));
        let covers =
            place.inflate(1e-5).contains(needed.min) && place.inflate(1e-5).contains(needed.max);
        covers.then(|| (picture.clone(), place))
    }
}

fn place_of(region: Region) -> Rect {
    let [whole, corner, size] =
        [region.whole, region.corner, region.size].map(|pair| UVec2::from(pair).as_vec2());
    Rect::from_corners(corner / whole, (corner + size) / whole)
}
