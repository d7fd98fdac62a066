//! A thread that decodes frames into a bounded queue.

mod alpha;
mod blank;
mod pictures;
mod queue;
mod reader;
mod segments;
mod still;
mod webp;

use std::{sync::Arc, thread, time::Duration};

use kinomat_format::time::{MediaTime, TimeSpec};

use self::{
    blank::BlankReader, queue::Queue, reader::VideoReader, segments::SegmentReader,
    still::StillReader, webp::WebpReader,
};
use super::{
    Demand, Media, MediaError, MediaErrorKind, Picture, SeekTarget, WaitPolicy,
    segments::Feed,
    sync::{self, Monitor},
};
use crate::net::cancellation;

pub type Frame = kinomat_engine::backend::Frame<Picture>;
pub type Decoded = kinomat_engine::backend::Decoded<Picture>;

/// The frames of one track, in order, from wherever it was last sent.
pub struct VideoStream {
    queue: Arc<Monitor<Queue>>,
    /// The front of the queue, held here so that it can be borrowed.
    head: Option<Decoded>,
    /// The frame that was last taken or sought.
    place: SeekTarget,
    is_refetching: bool,
}

impl VideoStream {
    /// A file without video gives frames of its cover art, whatever the `track`.
    pub fn start(
        media: Arc<Media>,
        track: usize,
        target: SeekTarget,
        wait_policy: WaitPolicy,
    ) -> Self {
        Self::of_track(media, Some(track), target, wait_policy)
    }

    /// Frames at the times of the video's, for which none of it is fetched or decoded.
    pub fn blank(media: Arc<Media>, target: SeekTarget, wait_policy: WaitPolicy) -> Self {
        Self::of_track(media, None, target, wait_policy)
    }

    fn of_track(
        media: Arc<Media>,
        track: Option<usize>,
        target: SeekTarget,
        wait_policy: WaitPolicy,
    ) -> Self {
        let queue = Arc::new(Monitor::<Queue>::default());
        queue.lock().restart_at(target);
        let worker = Worker {
            media,
            queue: queue.clone(),
            wait_policy,
        };
        sync::spawn("video", move || worker.run(track));
        Self {
            queue,
            head: None,
            place: target,
            is_refetching: false,
        }
    }

    /// Drops the frames before the target. The newest seek wins.
    pub fn seek(&mut self, target: SeekTarget) {
        let head = self.head.take();
        (self.place, self.is_refetching) = (target, false);
        self.queue.update(|queue| {
            if let Some(head) = head {
                queue.items.push_front(head);
            }
            queue.seek_to(target);
        });
    }

    /// Has the frame that was last taken come again, with its own picture.
    pub fn refetch(&mut self) {
        if !std::mem::replace(&mut self.is_refetching, true) {
            self.head = None;
            self.queue.update(|queue| queue.restart_at(self.place));
        }
    }

    /// When pictures are wanted again, it [refetches](Self::refetch).
    pub fn set_demand(&mut self, demand: Demand) {
        let before = std::mem::replace(&mut self.queue.lock().demand, demand);
        if before == Demand::Nothing && demand != Demand::Nothing {
            self.is_refetching = false;
            self.refetch();
        }
    }

    /// A stream on standby decodes only a few frames ahead.
    pub fn set_standby(&mut self, standby: bool) {
        self.queue.update(|queue| queue.standby = standby);
    }

    pub fn peek(&mut self) -> Option<&Decoded> {
        if self.head.is_none() {
            self.head = self.queue.update_if(Queue::take);
        }
        self.head.as_ref()
    }

    /// An end or a failure stays until the next seek.
    pub fn pop(&mut self) -> Option<Decoded> {
        match self.peek()? {
            Decoded::Frame(frame) => {
                let frame = frame.clone();
                (self.place, self.is_refetching) = (SeekTarget::At(frame.start.into()), false);
                self.queue.lock().leave_behind(frame);
                self.head.take()
            }
            last => Some(last.clone()),
        }
    }

    /// While there is nothing to take: a test, for any thread, of whether something has come.
    pub fn awaited(&self) -> Option<impl Fn() -> bool + Send + use<>> {
        let queue = self.queue.clone();
        let has_come = move || !queue.lock().items.is_empty();
        (self.head.is_none() && !has_come()).then_some(has_come)
    }

    /// Blocks until there is something to [`peek`](Self::peek) at.
    pub fn wait(&mut self) {
        if self.head.is_none() {
            drop((self.queue).wait(|queue| !queue.items.is_empty() || queue.failure.is_some()));
        }
    }
}

impl Drop for VideoStream {
    fn drop(&mut self) {
        self.queue.update(|queue| queue.closed = true);
    }
}

/// Where frames come from.
trait Reader {
    /// Goes to the frame on screen at `time`, or to one before it.
    fn seek(&mut self, time: MediaTime, interrupted: &dyn Fn() -> bool) -> Result<(), MediaError>;

    /// Lets the frames before the one at `time` be placeholders, where that saves work.
    fn skim_until(&mut self, _time: MediaTime) {}

    fn next(&mut self, demand: Demand) -> Decoded;
}

struct Worker {
    media: Arc<Media>,
    queue: Arc<Monitor<Queue>>,
    wait_policy: WaitPolicy,
}

impl Worker {
    fn run(self, track: Option<usize>) {
        let (media, wait_policy) = (self.media.clone(), self.wait_policy);
        self.give_up_when(|queue| queue.closed);
        let is_open_ended = media.stream().is_some() || media.is_live();
        let outcome = match (track, &media.probe().still) {
            (Some(_), Some(_)) if !is_open_ended => {
                self.serve(StillReader::new(media, wait_policy))
            }
            (None, _) | (_, Some(_)) => BlankReader::new(media).and_then(|it| self.serve(it)),
            (Some(_), None) if let Some(animation) = &media.probe().animation => {
                WebpReader::open(&media, animation).and_then(|it| self.serve(it))
            }
            (Some(track), None) => match Feed::of_video(&media) {
                Some(feed) => self.serve(SegmentReader::new(media, feed)),
                None => VideoReader::open(media, track, wait_policy).and_then(|it| self.serve(it)),
            },
        };
        self.queue.update(|queue| queue.failure = outcome.err());
    }

    /// Has reads that wait for the network give up.
    fn give_up_when(&self, condition: fn(&Queue) -> bool) {
        let queue = self.queue.clone();
        cancellation::give_up_when(move || condition(&queue.lock()));
    }

    fn serve(&self, mut reader: impl Reader) -> Result<(), MediaError> {
        self.give_up_when(Queue::is_interrupted);
        let mut ended = true;
        loop {
            let mut queue = (self.queue).wait(|q| q.is_interrupted() || (!ended && q.wants_more()));
            if queue.closed {
                return Ok(());
            }
            let (seek, demand) = (queue.seek.take(), queue.demand);
            drop(queue);
            let item = match seek {
                Some(target) => match self.find(&mut reader, target) {
                    Err(error) if self.media.is_streamed() => Decoded::Failed(error),
                    found => found?,
                },
                None => reader.next(demand),
            };
            ended = !matches!(item, Decoded::Frame(_));
            self.queue.update(|queue| queue.offer(item));
        }
    }

    /// At a variable rate only the scan can number a frame. Waiting for it holds up just this
    /// thread, and only until the next seek.
    fn locate(&self, target: SeekTarget) -> MediaTime {
        let index = self.media.index();
        let estimate = || match target {
            SeekTarget::At(time) => self.media.estimate(time),
            SeekTarget::From(time) => time,
        };
        let is_known = |time| time <= MediaTime::ZERO || index.covers(time);
        while index.is_unpredictable()
            && !is_known(estimate())
            && !self.queue.lock().is_interrupted()
        {
            thread::sleep(Duration::from_millis(2));
        }
        match target {
            SeekTarget::At(time) => self.media.resolve(time, self.wait_policy),
            SeekTarget::From(time) => time,
        }
    }

    /// Decodes up to the target, unless a newer seek makes that pointless.
    fn find(&self, reader: &mut impl Reader, target: SeekTarget) -> Result<Decoded, MediaError> {
        let interrupted = || self.queue.lock().is_interrupted();
        let time = self.locate(target).max(MediaTime::ZERO);
        let is_early = |frame: &Frame| match target {
            SeekTarget::At(_) => frame.end <= time,
            SeekTarget::From(_) => frame.start < time,
        };
        reader.seek(time, &interrupted)?;
        let is_rewinding = self.queue.lock().is_rewinding();
        if !is_rewinding {
            reader.skim_until(time);
        }
        loop {
            match reader.next(Demand::All) {
                Decoded::Frame(frame) if is_early(&frame) && !frame.is_last => {
                    let mut queue = self.queue.lock();
                    if queue.is_interrupted() {
                        return Ok(Decoded::Frame(frame));
                    }
                    if is_rewinding {
                        queue.leave_behind(frame);
                    }
                }
                item => return Ok(item),
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        let stopped = || MediaErrorKind::Decode.error(self.media.location(), "its decoder stopped");
        self.queue.update(|queue| {
            queue.failure.get_or_insert_with(stopped);
        });
    }
}

/// Whether a frame alone shows that it is the target.
fn is_target(frame: &Frame, target: SeekTarget) -> bool {
    match target {
        _ if frame.is_placeholder => false,
        SeekTarget::At(TimeSpec::Time(time)) => (frame.start..frame.end).contains(&time),
        SeekTarget::At(TimeSpec::Frame(number)) => frame.number == number,
        SeekTarget::At(_) => false,
        SeekTarget::From(time) => frame.start == time,
    }
}
