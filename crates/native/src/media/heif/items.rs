//! The `meta` box of a HEIF file, which lists its items: pictures, grids of them, and metadata.

use std::collections::HashMap;

use super::boxes::{Fields, Name, child, children};

pub(super) type ItemId = u32;

/// The names by which AV1 and HEVC call an auxiliary picture alpha, and not depth or a gain map.
const ALPHA_NAMES: [&[u8]; 2] = [
    b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0",
    b"urn:mpeg:hevc:2015:auxid:1\0",
];
/// Bounds the memory that a small file can ask for, since an extent may take no bytes to list.
const MAX_EXTENTS: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Items<'a> {
    /// The image to show.
    pub primary: ItemId,
    file_length: usize,
    kinds: HashMap<ItemId, &'a Name>,
    /// The pieces of each item's data. A piece is `None` if it lies outside the file.
    extents: HashMap<ItemId, Vec<Option<&'a [u8]>>>,
    properties: HashMap<ItemId, Vec<(&'a Name, &'a [u8])>>,
    references: HashMap<(ItemId, Name), Vec<ItemId>>,
    alphas: HashMap<ItemId, ItemId>,
}

impl<'a> Items<'a> {
    pub fn parse(file: &'a [u8]) -> Option<Self> {
        let (Fields(meta), _) = Fields::versioned(child(file, b"meta")?)?;
        let (mut primary, version) = Fields::versioned(child(meta, b"pitm")?)?;
        let mut items = Self {
            primary: primary.number(id_bytes(version >= 1))?,
            file_length: file.len(),
            ..Self::default()
        };
        items.read_kinds(child(meta, b"iinf")?)?;
        let inline_data = child(meta, b"idat").unwrap_or_default();
        items.read_extents(child(meta, b"iloc")?, [file, inline_data])?;
        items.read_properties(child(meta, b"iprp")?)?;
        if let Some(references) = child(meta, b"iref") {
            items.read_references(references)?;
        }
        Some(items)
    }

    pub fn kind(&self, id: ItemId) -> Option<&Name> {
        self.kinds.get(&id).copied()
    }

    pub fn data(&self, id: ItemId) -> Option<Vec<u8>> {
        let pieces: Option<Vec<_>> = self.extents.get(&id)?.iter().copied().collect();
        let length = |pieces: &Vec<&[u8]>| pieces.iter().map(|it| it.len() as u64).sum::<u64>();
        Some((pieces.filter(|it| length(it) <= self.file_length as u64)?).concat())
    }

    /// In the order in which they apply.
    pub fn properties(&self, id: ItemId) -> impl Iterator<Item = (&'a Name, &'a [u8])> {
        self.properties.get(&id).into_iter().flatten().copied()
    }

    pub fn property(&self, id: ItemId, name: &Name) -> Option<&'a [u8]> {
        (self.properties(id)).find_map(|(found, contents)| (found == name).then_some(contents))
    }

    /// The items that `id` refers to in one way.
    pub fn targets(&self, id: ItemId, kind: &Name) -> &[ItemId] {
        self.references.get(&(id, *kind)).map_or(&[], Vec::as_slice)
    }

    pub fn alpha_of(&self, id: ItemId) -> Option<ItemId> {
        self.alphas.get(&id).copied()
    }

    fn read_kinds(&mut self, list: &'a [u8]) -> Option<()> {
        let (mut list, version) = Fields::versioned(list)?;
        let _count = list.number(id_bytes(version >= 1))?;
        for (_, entry) in children(list.0) {
            let (mut entry, version) = Fields::versioned(entry)?;
            let (id, _protection) = (entry.number(id_bytes(version >= 3))?, entry.number(2)?);
            self.kinds.extend(entry.name().map(|kind| (id, kind)));
        }
        Some(())
    }

    /// An item's offsets count within one of the `sources`.
    fn read_extents(&mut self, table: &[u8], sources: [&'a [u8]; 2]) -> Option<()> {
        let (mut table, version) = Fields::versioned(table)?;
        let sizes = table.number(2)? as usize;
        let [offset_bytes, length_bytes, base_bytes, index_bytes] =
            [12, 8, 4, 0].map(|shift| sizes >> shift & 0xf);
        let mut total = 0;
        for _ in 0..table.number(id_bytes(version >= 2))? {
            let id = table.number(id_bytes(version >= 2))?;
            let method = table.number(if version == 0 { 0 } else { 2 })? & 0xf;
            let is_in_this_file = table.number(2)? == 0;
            let source = sources.get(method as usize).filter(|_| is_in_this_file);
            let (base, count) = (table.wide_number(base_bytes)?, table.number(2)?);
            total += count as usize;
            (total <= MAX_EXTENTS).then_some(())?;
            let extents = self.extents.entry(id).or_default();
            for _ in 0..count {
                let _index = table.wide_number(if version == 0 { 0 } else { index_bytes })?;
                let start = base.saturating_add(table.wide_number(offset_bytes)?);
                let length = table.wide_number(length_bytes)?;
                extents.push(source.and_then(|source| extent(source, start, length)));
            }
        }
        Some(())
    }

    fn read_properties(&mut self, container: &'a [u8]) -> Option<()> {
        let all: Vec<_> = children(child(container, b"ipco")?).collect();
        for (_, table) in children(container).filter(|&(name, _)| name == b"ipma") {
            // The highest bit of an index only says whether the property is essential.
            let (index_bytes, mask) = match table.get(3)? & 1 {
                0 => (1, 0x7f),
                _ => (2, 0x7fff),
            };
            let (mut table, version) = Fields::versioned(table)?;
            for _ in 0..table.number(4)? {
                let id = table.number(id_bytes(version >= 1))?;
                for _ in 0..table.number(1)? {
                    let index = (table.number(index_bytes)? as usize & mask).checked_sub(1);
                    let property = index.and_then(|index| all.get(index));
                    self.properties.entry(id).or_default().extend(property);
                }
            }
        }
        Some(())
    }

    fn read_references(&mut self, list: &[u8]) -> Option<()> {
        let (list, version) = Fields::versioned(list)?;
        for (kind, entry) in children(list.0) {
            let mut entry = Fields(entry);
            let (from, count) = (entry.number(id_bytes(version >= 1))?, entry.number(2)?);
            let is_alpha = kind == b"auxl" && self.is_alpha(from);
            for _ in 0..count {
                let to = entry.number(id_bytes(version >= 1))?;
                self.references.entry((from, *kind)).or_default().push(to);
                self.alphas.extend(is_alpha.then_some((to, from)));
            }
        }
        Some(())
    }

    /// FFmpeg may list an alpha picture and leave it empty. Such an image is opaque.
    fn is_alpha(&self, id: ItemId) -> bool {
        let is_empty = |pieces: &Vec<Option<&[u8]>>| pieces.iter().all(|it| matches!(it, Some([])));
        self.property(id, b"auxC").is_some_and(names_alpha)
            && !self.extents.get(&id).is_some_and(is_empty)
    }
}

/// Whether the box that gives the type of an auxiliary picture or track calls it alpha.
pub(super) fn names_alpha(contents: &[u8]) -> bool {
    let name = contents.get(4..).unwrap_or_default();
    ALPHA_NAMES.iter().any(|it| name.starts_with(it))
}

/// Later versions of a box have room for more items.
fn id_bytes(is_wide: bool) -> usize {
    if is_wide { 4 } else { 2 }
}

/// A length of 0 stands for all the rest.
fn extent(source: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    let rest = source.get(usize::try_from(start).ok()?..)?;
    match length {
        0 => Some(rest),
        _ => rest.get(..usize::try_from(length).ok()?),
    }
}
