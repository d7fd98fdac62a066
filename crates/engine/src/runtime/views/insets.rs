//! The decoders of inset videos, which follow the main one.

use std::{collections::HashMap, sync::Arc};

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::time::MediaTime;

use crate::{
    backend::{Decoded, Frame, Picture, SeekTarget, VideoDecoder},
    parts::Owner,
    playback::{Clock, Media, VideoPlayer},
    runtime::context::RuleContext,
};

struct Inset {
    id: u64,
    media: Arc<Media>,
    stream: Box<dyn VideoDecoder>,
    frame: Option<Frame>,
    /// The time that was last asked for.
    time: MediaTime,
    is_used: bool,
}

/// The open inset videos, by their owner and their number within it.
#[derive(Component, Default, Reflect)]
#[reflect(Component)]
pub struct Insets {
    #[reflect(ignore)]
    open: HashMap<(Owner, usize), Inset>,
    opened: u64,
}

impl Insets {
    pub(crate) fn close_unused(&mut self) {
        self.open
            .retain(|_, inset| std::mem::take(&mut inset.is_used));
    }
}

impl RuleContext<'_> {
    /// The frame that a looping video shows `age` after it began, and a number for the inset.
    pub(crate) fn inset_frame(
        &mut self,
        key: (Owner, usize),
        name: &str,
        age: MediaTime,
    ) -> Option<(Arc<dyn Picture>, u64)> {
        const MOST_INSETS: usize = 16;

        let (media, clock) = (
            self.file::<Arc<Media>>(name)?,
            self.own::<VideoPlayer>().clock,
        );
        if clock == Clock::Stepped {
            media.wait_for_scan();
        }
        let time = age.wrapped(media.duration());
        let target = SeekTarget::At(time.into());
        let insets = self.own_mut::<Insets>();
        if !insets
            .open
            .get(&key)
            .is_some_and(|inset| Arc::ptr_eq(&inset.media, &media))
            && insets.open.len() < MOST_INSETS
        {
            insets.opened += 1;
            let stream = media.source().open_video(
                Some(media.info().default_video),
                target,
                clock.wait_policy(),
            );
            insets.open.insert(
                key,
                Inset {
                    id: insets.opened,
                    media,
                    stream,
                    frame: None,
                    time,
                    is_used: true,
                },
            );
        }
        let inset = insets.open.get_mut(&key)?;
        inset.is_used = true;
        if time < std::mem::replace(&mut inset.time, time) {
            inset.stream.seek(target);
        }
        inset.stream.keep_pace(time);
        while inset
            .frame
            .as_ref()
            .is_none_or(|frame| frame.is_placeholder || !(frame.start..frame.end).contains(&time))
        {
            if clock == Clock::Stepped {
                inset.stream.wait();
            }
            let is_first = inset.frame.is_none();
            match inset.stream.peek() {
                Some(Decoded::Frame(next)) if next.start <= time || is_first => {
                    inset.frame = Some(next)
                }
                _ => break,
            }
            inset.stream.advance();
        }
        Some((inset.frame.as_ref()?.picture.clone(), inset.id))
    }
}
