//! What a player has to play, and in which order.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;
use kinomat_format::document::PlaylistMode;
use serde::{Deserialize, Serialize};

use super::{
    clock::Clock,
    player::{Source, VideoPlayer},
};

/// The items of a [`VideoPlayer`]; one, unless it is a [playlist](VideoPlayer::playlist).
/// Change it with the `Playlist…` [actions](crate::Action).
#[derive(Component, Clone, Debug, Default, Reflect)]
#[reflect(opaque, Component, Debug, Default)]
#[type_path = "kinomat::playback::playlist"]
pub struct Playlist {
    entries: Vec<Entry>,
    current: Option<usize>,
    mode: PlaylistMode,
    /// The indices in the order of play, while shuffling.
    shuffled: Vec<usize>,
    rng: fastrand::Rng,
    next_id: u64,
    /// Whether it was given as a list or has been added to, and so raises `playlist:*` events.
    pub(crate) is_list: bool,
    /// The item that is being opened.
    #[doc(hidden)]
    pub heading: Option<Move>,
    /// Whether a feed shows something else between the current item and the next.
    #[doc(hidden)]
    pub is_between: bool,
}

#[derive(Clone, Debug)]
struct Entry {
    /// Stays the same while others come and go.
    id: u64,
    item: VideoPlayer,
}

/// An item as a save names it.
#[derive(Serialize, Deserialize)]
pub struct SavedItem {
    index: usize,
    /// Without its folder, which depends on where the player was started.
    pub name: String,
}

/// A change of item, and the way to go on if that one cannot be played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub to: usize,
    pub is_forward: bool,
    /// Whether it follows the end of an item, rather than an action.
    pub is_automatic: bool,
    /// Whether that very item was asked for, rather than whatever comes next.
    pub is_jump: bool,
}

impl Move {
    pub fn to(index: usize) -> Self {
        Self {
            to: index,
            is_forward: true,
            is_automatic: false,
            is_jump: false,
        }
    }
}

impl Playlist {
    /// How many items it has.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether it has none.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The index of the item that is playing.
    pub fn current(&self) -> Option<usize> {
        self.current
    }

    /// What follows the end of an item.
    pub fn mode(&self) -> PlaylistMode {
        self.mode
    }

    /// The title that an item was given, or else the name of its file.
    pub fn title(&self, index: usize) -> Option<String> {
        Some(self.entries.get(index)?.item.title())
    }

    /// The item that [`PlaylistNext`](crate::Action::PlaylistNext) leads to.
    pub fn next(&self) -> Option<usize> {
        self.beside(self.origin()?, true)
    }

    /// The item that [`PlaylistPrevious`](crate::Action::PlaylistPrevious) leads to.
    pub fn previous(&self) -> Option<usize> {
        match self.is_between && self.heading.is_none() {
            true => self.current,
            false => self.beside(self.origin()?, false),
        }
    }

    /// Whether it has been filled from its player yet. That happens at the start of an update.
    pub(crate) fn has_begun(&self) -> bool {
        self.is_list || !self.is_empty()
    }

    #[doc(hidden)]
    pub fn of(player: &VideoPlayer) -> Self {
        let mut playlist = Self::default();
        if player.clock == Clock::Stepped {
            playlist.rng.seed(0);
        }
        match &player.source {
            Source::List(items) => {
                playlist.fill(items.iter().cloned(), player.mode);
                playlist.begin_like(player);
            }
            _ => {
                playlist.fill([player.clone()], player.mode);
                playlist.is_list = false;
            }
        }
        playlist
    }

    /// Hands what the list was told about how to begin to the first item. If the list resumes a
    /// save that was made within an item, that item takes it instead, and is played first.
    pub(crate) fn begin_like(&mut self, list: &VideoPlayer) {
        let save = list.save.as_ref().filter(|it| !it["position"].is_null());
        let saved = save.and_then(|it| SavedItem::deserialize(&it["item"]).ok());
        // The list may have been edited, and may hold one file twice.
        let index = saved.and_then(|saved| {
            let namesakes = (0..self.len()).filter(|&it| self.item(it).1.file_name() == saved.name);
            namesakes.min_by_key(|it| it.abs_diff(saved.index))
        });
        if let Some(index) = index {
            self.jump(index);
        }
        if let Some(entry) = self.entries.get_mut(index.unwrap_or(0)) {
            entry.item.begin_like(list);
        }
    }

    /// The current item, unless the player has only the one source.
    pub(crate) fn saved_item(&self) -> Option<SavedItem> {
        let index = self.current.filter(|_| self.is_list)?;
        Some(SavedItem {
            index,
            name: self.item(index).1.file_name(),
        })
    }

    /// Replaces the items, and heads for the first.
    pub(crate) fn fill(
        &mut self,
        items: impl IntoIterator<Item = VideoPlayer>,
        mode: PlaylistMode,
    ) {
        self.clear();
        // Shuffling once is quicker than shuffling each item in.
        self.mode = PlaylistMode::Manual;
        items
            .into_iter()
            .for_each(|item| self.insert(self.len(), item));
        self.set_mode(mode);
        let first = self.shuffled.first().copied();
        self.heading = first.or((!self.is_empty()).then_some(0)).map(Move::to);
    }

    #[doc(hidden)]
    pub fn item(&self, index: usize) -> (u64, &VideoPlayer) {
        let entry = &self.entries[index];
        (entry.id, &entry.item)
    }

    pub(crate) fn current_item_mut(&mut self) -> Option<&mut VideoPlayer> {
        Some(&mut self.entries.get_mut(self.current?)?.item)
    }

    /// Takes the item that it was heading for as the current one. Returns the one before.
    #[doc(hidden)]
    pub fn arrive(&mut self) -> Option<usize> {
        self.is_between = false;
        std::mem::replace(&mut self.current, self.heading.take().map(|it| it.to))
    }

    /// Quick presses of "next" each count, even if the item of the first is still being opened.
    fn origin(&self) -> Option<usize> {
        self.heading.map(|it| it.to).or(self.current)
    }

    #[doc(hidden)]
    pub fn beside(&self, index: usize, is_forward: bool) -> Option<usize> {
        let step = if is_forward { 1 } else { -1 };
        match self.mode {
            PlaylistMode::Shuffle => {
                let place = self.place_of(index)?.checked_add_signed(step)?;
                self.shuffled.get(place).copied()
            }
            PlaylistMode::Repeat | PlaylistMode::RepeatOne => (index + self.len())
                .checked_add_signed(step)?
                .checked_rem(self.len()),
            _ => index.checked_add_signed(step).filter(|&it| it < self.len()),
        }
    }

    /// The item that plays by itself when the current one ends.
    #[doc(hidden)]
    pub fn after_end(&self) -> Option<usize> {
        match self.mode {
            PlaylistMode::Manual => None,
            PlaylistMode::RepeatOne => self.current,
            _ => self.beside(self.current?, true),
        }
    }

    fn place_of(&self, index: usize) -> Option<usize> {
        self.shuffled.iter().position(|&it| it == index)
    }

    #[doc(hidden)]
    pub fn jump(&mut self, index: usize) {
        // The items that a shuffle has yet to play must not be passed over.
        let here = self.origin().and_then(|it| self.place_of(it));
        if let Some((here, there)) = here.zip(self.place_of(index)).filter(|(a, b)| a < b) {
            self.shuffled[here + 1..=there].rotate_right(1);
        }
        self.heading = Some(Move::to(index));
    }

    pub(crate) fn set_mode(&mut self, mode: PlaylistMode) {
        if std::mem::replace(&mut self.mode, mode) == mode {
            return;
        }
        self.shuffled.clear();
        if mode == PlaylistMode::Shuffle {
            self.shuffled.extend(0..self.len());
            self.rng.shuffle(&mut self.shuffled);
            if let Some(place) = self.origin().and_then(|it| self.place_of(it)) {
                self.shuffled.swap(0, place);
            }
        }
    }

    pub(crate) fn insert(&mut self, index: usize, item: VideoPlayer) {
        self.is_list = true;
        self.next_id += 1;
        let id = self.next_id;
        self.entries.insert(index, Entry { id, item });
        self.renumber(|other| other + usize::from(other >= index));
        if self.mode == PlaylistMode::Shuffle {
            let played = self.origin().and_then(|it| self.place_of(it));
            let earliest = played.map_or(0, |place| place + 1);
            let place = self.rng.usize(earliest..=self.shuffled.len());
            self.shuffled.insert(place, index);
        }
    }

    /// An item that is playing gives way to its neighbour.
    pub(crate) fn remove(&mut self, index: usize) {
        let is_other = |other: &usize| *other != index;
        if self.origin() == Some(index) {
            let [after, before] = [true, false].map(|way| self.beside(index, way).filter(is_other));
            self.heading = after.or(before).map(Move::to);
        }
        self.is_list = true;
        self.current = self.current.filter(is_other);
        self.entries.remove(index);
        self.shuffled.retain(is_other);
        self.renumber(|other| other - usize::from(other > index));
    }

    pub(crate) fn clear(&mut self) {
        self.entries.clear();
        self.shuffled.clear();
        self.is_between = false;
        (self.current, self.heading, self.is_list) = (None, None, true);
    }

    fn renumber(&mut self, new: impl Fn(usize) -> usize) {
        let heading = self.heading.iter_mut().map(|it| &mut it.to);
        for index in heading.chain(&mut self.current).chain(&mut self.shuffled) {
            *index = new(*index);
        }
    }
}

/// The entity whose [`Playlist`] this player's `Playlist…` actions are about, such as a feed.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub struct ListedIn(pub Entity);
