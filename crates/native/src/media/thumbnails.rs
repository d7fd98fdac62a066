//! Small pictures from all over a video, for a seek bar.

use std::sync::Arc;

use kinomat_format::time::MediaTime;

use super::{
    Decoded, Media, SeekTarget, VideoStream, WaitPolicy,
    sync::{self, Monitor},
};

const MOST: u64 = 120;
/// The longer side of each, in pixels.
const SIDE: f32 = 256.0;

pub struct Thumbnail {
    pub size: [u32; 2],
    /// sRGB bytes with straight alpha.
    pub pixels: Vec<u8>,
}

/// A thread makes them as they are wanted, for as long as this is held.
pub struct Thumbnails {
    shelf: Arc<Monitor<Shelf>>,
    duration: MediaTime,
}

#[derive(Default)]
struct Shelf {
    /// One for each of some equal stretches of the video.
    slots: Vec<Option<Arc<Thumbnail>>>,
    wanted: Option<usize>,
    closed: bool,
}

impl Shelf {
    /// Only a few are made around the pointer, as playback needs the processor too.
    fn next_to_make(&self) -> Option<usize> {
        let wanted = self.wanted?;
        let near = [0, 1, -1, 2, -2].into_iter();
        near.filter_map(|step| wanted.checked_add_signed(step))
            .find(|&slot| self.slots.get(slot).is_some_and(Option::is_none))
    }
}

impl Thumbnails {
    pub fn start(media: Arc<Media>) -> Self {
        let duration = media.duration();
        let stretch = media.frame_duration().max(MediaTime::from_millis(250));
        let count = (duration.as_secs_f64() / stretch.as_secs_f64()).round() as u64;
        let shelf = Arc::<Monitor<Shelf>>::default();
        shelf.lock().slots = vec![None; count.clamp(1, MOST) as usize];
        let filled = shelf.clone();
        sync::spawn("thumbnails", move || {
            fill(&filled, &media, duration);
        });
        Self { shelf, duration }
    }

    /// The one for a time, once it is made.
    pub fn at(&self, time: MediaTime) -> Option<Arc<Thumbnail>> {
        let along = time.fraction_of(MediaTime::ZERO, self.duration);
        self.shelf.update(|shelf| {
            let count = shelf.slots.len();
            shelf.wanted = Some(((along * count as f32) as usize).min(count - 1));
            shelf.slots[shelf.wanted?].clone()
        })
    }
}

impl Drop for Thumbnails {
    fn drop(&mut self) {
        self.shelf.update(|shelf| shelf.closed = true);
    }
}

fn fill(shelf: &Monitor<Shelf>, media: &Arc<Media>, duration: MediaTime) -> Option<()> {
    let stretch = duration.scaled((shelf.lock().slots.len() as f64).recip());
    let target = |slot: usize| {
        let middle = stretch.scaled(slot as f64 + 0.5);
        // A keyframe within the stretch is as good as its middle, and far quicker to reach.
        let key = media.index().key_before(stretch.scaled(slot as f64 + 0.99));
        let key = key
            .map(|key| key.time)
            .filter(|&key| (middle - key).abs() < stretch.scaled(0.5));
        SeekTarget::At(key.unwrap_or(middle).into())
    };
    let mut stream = None;
    loop {
        let slot = {
            let shelf = shelf.wait(|it| it.closed || it.next_to_make().is_some());
            shelf.next_to_make().filter(|_| !shelf.closed)?
        };
        let track = media.info().default_video;
        let stream = stream.get_or_insert_with(|| {
            VideoStream::start(media.clone(), track, target(slot), WaitPolicy::Brief)
        });
        stream.set_standby(true);
        stream.seek(target(slot));
        stream.wait();
        let Decoded::Frame(frame) = stream.pop()? else {
            return None;
        };
        let (width, height) = frame.picture.display_size();
        let factor = (SIDE / width.max(height) as f32).min(1.0);
        let size = [width, height].map(|side| ((side as f32 * factor) as u32).max(1));
        let pixels = frame
            .picture
            .shrunk(factor)?
            .displayed_at(size.into())
            .to_rgba();
        shelf.lock().slots[slot] = Some(Arc::new(Thumbnail { size, pixels }));
    }
}
