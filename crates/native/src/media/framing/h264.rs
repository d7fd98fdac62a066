//! Joins the two fields of an interlaced H.264 picture, where each has a packet of its own.
//!
//! FFmpeg's parser tells neither a field's frame number nor whether a packet holds both fields,
//! so the start of each slice header is read here. The syntax is in section 7.3 of H.264.

use std::collections::{HashMap, VecDeque};

use ffmpeg_next::Packet;

use super::bits::{Bits, after_start_codes};

// The types of NAL unit that matter here.
const SLICE: u8 = 1;
const IDR_SLICE: u8 = 5;
const SEQUENCE_PARAMETERS: u8 = 7;
const PICTURE_PARAMETERS: u8 = 8;

pub(super) struct FieldJoiner {
    /// How many bytes give the length of each NAL unit, unless start codes divide them.
    length_size: Option<usize>,
    sequences: HashMap<u8, Sequence>,
    /// The id of the sequence parameters that each set of picture parameters refers to.
    sequence_ids: HashMap<u8, u8>,
    /// A first field that waits for its second.
    held: Option<(Packet, Field)>,
    /// The ticks that the last pair lasted.
    pub pair_duration: Option<i64>,
}

/// What a slice header's layout depends on.
struct Sequence {
    has_colour_plane_id: bool,
    frame_number_bits: u32,
    may_have_fields: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Field {
    frame_number: u32,
    is_bottom: bool,
    is_idr: bool,
}

impl Field {
    fn completes(self, first: Self) -> bool {
        self.frame_number == first.frame_number && self.is_bottom != first.is_bottom && !self.is_idr
    }
}

impl FieldJoiner {
    pub fn new(codec_header: &[u8]) -> Self {
        let mut joiner = Self {
            length_size: None,
            sequences: HashMap::new(),
            sequence_ids: HashMap::new(),
            held: None,
            pair_duration: None,
        };
        let units = match codec_header {
            [1, _, _, _, length_size, lists @ ..] => {
                joiner.length_size = Some(usize::from(length_size & 3) + 1);
                listed_parameters(lists)
            }
            _ => after_start_codes(codec_header).collect(),
        };
        for unit in units {
            joiner.read_parameters(unit);
        }
        joiner
    }

    /// Adds to `ready` the packets that are complete.
    pub fn push(&mut self, packet: Packet, ready: &mut VecDeque<Packet>) {
        match (self.held.take(), self.only_field(&packet)) {
            (Some((first, held)), Some(field)) if field.completes(held) => {
                let pair = join(first, &packet);
                self.pair_duration = Some(pair.duration());
                ready.push_back(pair);
            }
            (held, field) => {
                ready.extend(held.map(|(unpaired, _)| unpaired));
                match field {
                    Some(field) => self.held = Some((packet, field)),
                    None => ready.push_back(packet),
                }
            }
        }
    }

    pub fn take_held(&mut self) -> Option<Packet> {
        self.held.take().map(|(packet, _)| packet)
    }

    /// The field in a packet, unless it holds a frame or both fields.
    fn only_field(&mut self, packet: &Packet) -> Option<Field> {
        let data = packet.data()?;
        let units: &mut dyn Iterator<Item = &[u8]> = match self.length_size {
            Some(size) => &mut length_prefixed(data, size),
            None => &mut after_start_codes(data),
        };
        let mut first = None;
        for unit in units {
            if matches!(unit_type(unit), Some(SLICE | IDR_SLICE)) {
                let field = self.read_slice(unit)?;
                (*first.get_or_insert(field) == field).then_some(())?;
            } else {
                self.read_parameters(unit);
            }
        }
        first
    }

    fn read_parameters(&mut self, unit: &[u8]) -> Option<()> {
        /// Enough for the longest scaling lists and cycle of picture order counts.
        const LONGEST: usize = 4096;

        match unit_type(unit)? {
            SEQUENCE_PARAMETERS => {
                let (id, sequence) = read_sequence(&mut Bits::new(&payload(unit, LONGEST)))?;
                self.sequences.insert(id, sequence);
            }
            PICTURE_PARAMETERS => {
                let payload = payload(unit, 8);
                let mut bits = Bits::new(&payload);
                (self.sequence_ids).insert(read_id(&mut bits)?, read_id(&mut bits)?);
            }
            _ => {}
        }
        Some(())
    }

    /// The field that a slice belongs to, unless it belongs to a frame.
    fn read_slice(&self, unit: &[u8]) -> Option<Field> {
        let payload = payload(unit, 24);
        let mut bits = Bits::new(&payload);
        let (_first_macroblock, _slice_type) = (bits.golomb()?, bits.golomb()?);
        let sequence = (self.sequences).get(self.sequence_ids.get(&read_id(&mut bits)?)?)?;
        if sequence.has_colour_plane_id {
            bits.skip(2);
        }
        let frame_number = bits.number(sequence.frame_number_bits)?;
        (sequence.may_have_fields && bits.flag()?).then_some(Field {
            frame_number,
            is_bottom: bits.flag()?,
            is_idr: unit_type(unit) == Some(IDR_SLICE),
        })
    }
}

fn join(mut first: Packet, second: &Packet) -> Packet {
    let (size, added) = (first.size(), second.data().unwrap_or_default());
    first.grow(added.len());
    if let Some(room) = (first.data_mut()).and_then(|data| data.get_mut(size..size + added.len())) {
        room.copy_from_slice(added);
    }
    // Some containers give each field the duration of a whole frame.
    let times = (first.pts().zip(second.pts())).or(first.dts().zip(second.dts()));
    let gap = times.map_or(0, |(first, second)| second.saturating_sub(first));
    if gap <= 0 || first.duration() <= gap.saturating_add(gap / 2) {
        let [one, other] = [first.duration(), second.duration()].map(|it| it.max(gap));
        first.set_duration(one.saturating_add(other));
    }
    first
}

fn unit_type(unit: &[u8]) -> Option<u8> {
    Some(unit.first()? & 0x1f)
}

/// The first bytes after a unit's header, without those that keep it from holding a start code.
fn payload(unit: &[u8], most: usize) -> Vec<u8> {
    let is_escape = |&at: &usize| unit[..=at].ends_with(&[0, 0, 3]);
    ((1..unit.len().min(most)).filter(|at| !is_escape(at)))
        .map(|at| unit[at])
        .collect()
}

fn length_prefixed(mut data: &[u8], length_size: usize) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || take_unit(&mut data, length_size))
}

fn take_unit<'a>(data: &mut &'a [u8], length_size: usize) -> Option<&'a [u8]> {
    let length = data.split_off(..length_size)?;
    let length = (length.iter()).fold(0, |length, &byte| length << 8 | usize::from(byte));
    data.split_off(..length)
}

/// The units in the two lists that end an `avcC` box.
fn listed_parameters(mut lists: &[u8]) -> Vec<&[u8]> {
    let mut units = Vec::new();
    for count_mask in [0x1f, 0xff] {
        let count = lists.split_off_first().map_or(0, |byte| byte & count_mask);
        units.extend((0..count).map_while(|_| take_unit(&mut lists, 2)));
    }
    units
}

fn read_id(bits: &mut Bits) -> Option<u8> {
    bits.golomb()?.try_into().ok()
}

fn read_sequence(bits: &mut Bits) -> Option<(u8, Sequence)> {
    const HIGH_PROFILES: [u32; 13] = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];

    let (profile, _constraints_and_level) = (bits.number(8)?, bits.number(16)?);
    let id = read_id(bits)?;
    let mut has_colour_plane_id = false;
    if HIGH_PROFILES.contains(&profile) {
        let is_444 = bits.golomb()? == 3;
        has_colour_plane_id = is_444 && bits.flag()?;
        let (_luma_depth, _chroma_depth) = (bits.golomb()?, bits.golomb()?);
        let _is_lossless = bits.flag()?;
        if bits.flag()? {
            skip_scaling_lists(bits, if is_444 { 12 } else { 8 })?;
        }
    }
    let frame_number_bits = bits.golomb().filter(|&extra| extra <= 12)? + 4;
    skip_picture_order(bits)?;
    let (_references, _allows_gaps) = (bits.golomb()?, bits.flag()?);
    let (_width, _height) = (bits.golomb()?, bits.golomb()?);
    let sequence = Sequence {
        has_colour_plane_id,
        frame_number_bits,
        may_have_fields: !bits.flag()?,
    };
    Some((id, sequence))
}

fn skip_scaling_lists(bits: &mut Bits, count: usize) -> Option<()> {
    for list in 0..count {
        if !bits.flag()? {
            continue;
        }
        let mut scale = 8;
        for _ in 0..if list < 6 { 16 } else { 64 } {
            scale = (scale + bits.signed_golomb()?).rem_euclid(256);
            if scale == 0 {
                break;
            }
        }
    }
    Some(())
}

fn skip_picture_order(bits: &mut Bits) -> Option<()> {
    let numbers = match bits.golomb()? {
        0 => 1,
        1 => {
            let (_is_always_zero, _offsets) = (bits.flag()?, [bits.golomb()?, bits.golomb()?]);
            bits.golomb()?
        }
        _ => 0,
    };
    (0..numbers).try_for_each(|_| bits.golomb().map(drop))
}
