//! Finds the parts of one kind by id, by entity or in order.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use bevy_ecs::{entity::EntityHashMap, prelude::*};
use bevy_utils::default;
use kinomat_format::document::unknown;

/// The parts of one kind, each with some data `T`.
///
/// Each part has a *slot*: a number that counts up as parts are added, and is never used again.
/// So the parts of a scene file are in the order of the file, and the host's come after them.
pub struct IdIndex<T = ()> {
    /// What messages call such a part.
    pub kind: &'static str,
    entries: BTreeMap<usize, Entry<T>>,
    by_id: HashMap<Arc<str>, usize>,
    by_entity: EntityHashMap<usize>,
    next_slot: usize,
}

struct Entry<T> {
    id: Arc<str>,
    entity: Entity,
    data: T,
}

impl IdIndex {
    /// Gives slots to parts that have yet to be spawned and [bound](Self::bind).
    pub fn reserved<'a>(kind: &'static str, ids: impl IntoIterator<Item = &'a str>) -> Self {
        let mut index = Self::new(kind);
        ids.into_iter()
            .for_each(|id| _ = index.add_entry(id, Entity::PLACEHOLDER, ()));
        index.by_entity.reserve(index.entries.len());
        index
    }

    pub fn bind(&mut self, slot: usize, entity: Entity) {
        if let Some(entry) = self.entries.get_mut(&slot) {
            entry.entity = entity;
            self.by_entity.insert(entity, slot);
        }
    }
}

impl<T> IdIndex<T> {
    pub fn new(kind: &'static str) -> Self {
        Self {
            kind,
            entries: default(),
            by_id: default(),
            by_entity: default(),
            next_slot: 0,
        }
    }

    fn add_entry(&mut self, id: &str, entity: Entity, data: T) -> usize {
        let (slot, id) = (self.next_slot, Arc::<str>::from(id));
        self.next_slot += 1;
        self.by_id.insert(id.clone(), slot);
        self.entries.insert(slot, Entry { id, entity, data });
        slot
    }

    /// Adds a part after all the others, unless its id is empty or taken. Returns its slot.
    pub fn push(&mut self, id: &str, entity: Entity, data: T) -> Result<usize, String> {
        let kind = self.kind;
        if id.is_empty() {
            return Err(format!("this {kind}'s id is empty"));
        }
        if self.by_id.contains_key(id) {
            return Err(format!("another {kind} already has the id `{id}`"));
        }
        let slot = self.add_entry(id, entity, data);
        self.by_entity.insert(entity, slot);
        Ok(slot)
    }

    pub fn remove(&mut self, entity: Entity) -> Option<T> {
        let entry = self.entries.remove(&self.by_entity.remove(&entity)?)?;
        self.by_id.remove(&entry.id);
        Some(entry.data)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, id: &str) -> Option<Entity> {
        self.entity_at(self.slot_named(id)?)
    }

    /// Like [`get`](Self::get), with a message that suggests a similar id.
    pub fn find(&self, id: &str) -> Result<Entity, String> {
        self.get(id).ok_or_else(|| self.unknown(id))
    }

    pub fn slot_named(&self, id: &str) -> Option<usize> {
        self.by_id.get(id).copied()
    }

    /// Like [`slot_named`](Self::slot_named), with a message that suggests a similar id.
    pub fn index_of(&self, id: &str) -> Result<usize, String> {
        self.slot_named(id).ok_or_else(|| self.unknown(id))
    }

    fn unknown(&self, id: &str) -> String {
        unknown(self.kind, id, self.by_id.keys())
    }

    pub fn entity_at(&self, slot: usize) -> Option<Entity> {
        Some(self.entries.get(&slot)?.entity)
    }

    pub fn slot_of(&self, entity: Entity) -> Option<usize> {
        self.by_entity.get(&entity).copied()
    }

    pub fn contains(&self, entity: Entity) -> bool {
        self.by_entity.contains_key(&entity)
    }

    pub fn id_of(&self, entity: Entity) -> Option<&str> {
        Some(&self.entries.get(&self.slot_of(entity)?)?.id)
    }

    pub fn data(&self, entity: Entity) -> Option<&T> {
        Some(&self.entries.get(&self.slot_of(entity)?)?.data)
    }

    pub fn data_mut(&mut self, entity: Entity) -> Option<&mut T> {
        Some(&mut self.entries.get_mut(self.by_entity.get(&entity)?)?.data)
    }

    /// Each part's slot, entity and data, in order.
    pub fn entries(&self) -> impl Iterator<Item = (usize, Entity, &T)> {
        self.entries
            .iter()
            .map(|(&slot, it)| (slot, it.entity, &it.data))
    }

    /// Each part's id and entity, in order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Entity)> {
        self.entries.values().map(|it| (&*it.id, it.entity))
    }

    pub fn entities(&self) -> impl Iterator<Item = Entity> {
        self.entries.values().map(|it| it.entity)
    }

    /// Like [`iter`](Self::iter), but in the order of the ids.
    pub fn by_id(&self) -> impl Iterator<Item = (&str, Entity)> {
        let mut parts = Vec::from_iter(self.iter());
        parts.sort_unstable();
        parts.into_iter()
    }
}
