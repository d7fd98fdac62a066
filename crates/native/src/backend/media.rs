//! Media, decoders and pictures, as the engine sees them.

use std::{any::Any, sync::Arc};

use bevy_math::Vec2;
use kinomat_engine::backend::{
    self, Demand, Download, MediaError, MediaSource, SeekTarget, SoundDecoder, SubtitleDecoder,
    VideoDecoder, WaitPolicy,
};
use kinomat_format::{document::Location, media::MediaInfo, time::MediaTime};

use crate::media::{DecodedImage, Media, Picture, SoundStream, Subtitles, VideoStream};

/// Gets back the native type of something that has passed through the engine.
fn downcast<T: Any + Send + Sync>(value: Arc<dyn Any + Send + Sync>) -> Arc<T> {
    value
        .downcast()
        .expect("an app has one backend, and this is the native one")
}

impl Media {
    /// The FFmpeg side of a video that the engine holds.
    pub fn downcast(media: &kinomat_engine::playback::Media) -> Arc<Self> {
        downcast(media.source())
    }
}

impl VideoStream {
    /// The FFmpeg side of a decoder that the engine holds.
    pub fn downcast(decoder: &dyn VideoDecoder) -> Option<&Self> {
        (decoder as &dyn Any).downcast_ref()
    }
}

impl Picture {
    /// The planes behind a picture that the engine holds.
    pub fn downcast(picture: &Arc<dyn backend::Picture>) -> Arc<Self> {
        downcast(picture.clone())
    }
}

impl DecodedImage {
    /// The pixels or vectors behind an image that the engine holds.
    pub fn downcast(image: &Arc<dyn backend::StillImage>) -> Arc<Self> {
        downcast(image.clone())
    }
}

impl MediaSource for Media {
    fn location(&self) -> &Location {
        self.location()
    }

    fn info(&self) -> &MediaInfo {
        self.info()
    }

    fn duration(&self) -> MediaTime {
        self.duration()
    }

    fn frame_count(&self) -> Option<u64> {
        self.frame_count()
    }

    fn frame_duration(&self) -> MediaTime {
        self.frame_duration()
    }

    fn start_of_frame(&self, number: u64, wait: Option<WaitPolicy>) -> MediaTime {
        self.start_of_frame(number, wait)
    }

    fn snap(&self, time: MediaTime, wait: WaitPolicy) -> MediaTime {
        self.snap(time, wait)
    }

    fn open_video(
        self: Arc<Self>,
        track: Option<usize>,
        target: SeekTarget,
        wait: WaitPolicy,
    ) -> Box<dyn VideoDecoder> {
        Box::new(match track {
            Some(track) => VideoStream::start(self, track, target, wait),
            None => VideoStream::blank(self, target, wait),
        })
    }

    fn open_sound(self: Arc<Self>, track: usize) -> Box<dyn SoundDecoder> {
        Box::new(SoundStream::start(self, track))
    }

    fn sound_error(&self, track: Option<usize>, wait: WaitPolicy) -> Option<MediaError> {
        self.sound_error(track, wait)
    }

    fn open_subtitles(self: Arc<Self>, track: usize) -> Box<dyn SubtitleDecoder> {
        Box::new(Subtitles::start(self, track))
    }

    fn download(&self) -> Option<&dyn Download> {
        self.is_streamed().then_some(self)
    }

    fn wait_for_scan(&self) {
        self.wait_for_scan();
    }

    fn set_duration_pinned(&self, is_pinned: bool) {
        if is_pinned {
            self.pin_duration();
        } else {
            self.unpin_duration();
        }
    }

    fn is_cut_short(&self) -> bool {
        self.is_cut_short()
    }
}

impl VideoDecoder for VideoStream {
    fn seek(&mut self, target: SeekTarget) {
        self.seek(target);
    }

    fn peek(&mut self) -> Option<backend::Decoded> {
        Some(
            self.peek()?
                .map_picture(|picture| picture.clone() as Arc<dyn backend::Picture>),
        )
    }

    fn advance(&mut self) {
        self.pop();
    }

    fn wait(&mut self) {
        self.wait();
    }

    fn set_demand(&mut self, demand: Demand) {
        self.set_demand(demand);
    }

    fn refetch(&mut self) {
        self.refetch();
    }

    fn set_standby(&mut self, is_on_standby: bool) {
        self.set_standby(is_on_standby);
    }
}

impl backend::Picture for Picture {
    fn display_size(&self) -> (u32, u32) {
        self.display_size()
    }

    fn level(&self) -> Option<usize> {
        self.level()
    }
}

impl backend::StillImage for DecodedImage {
    fn size(&self) -> Vec2 {
        self.size()
    }
}
