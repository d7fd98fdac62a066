//! Writes a pack, and gives its files back. Everything streams, so memory does not grow with them.

use std::{
    collections::BTreeMap,
    io::{self, Cursor, Read, Seek, SeekFrom, Write},
    sync::Arc,
};

use super::{
    Bundle, MAX_CONTENT_BYTES, MAX_INDEX_BYTES, Pack, VERSION, blocks,
    boxes::{Boxes, Kind, SIGNATURE, TopBox},
    index::{Entry, Index, Video},
    too_large,
};
use crate::document::{Location, ReadSeek, io_reason};

/// Whether a file is an MP4 file that another box can follow.
pub fn is_mp4(video: &Location) -> bool {
    (video.open()).is_ok_and(|mut file| boxes_to_keep(&mut *file).is_some())
}

/// All boxes up to Kinomat's own. Others after that would move, and their offsets with them.
fn boxes_to_keep(file: &mut dyn ReadSeek) -> Option<Vec<TopBox>> {
    let length = file.seek(SeekFrom::End(0)).ok()?;
    let mut boxes = Vec::from_iter(Boxes::of(file));
    let own = boxes.iter().position(|it| it.kind != Kind::Other);
    let dropped = boxes.split_off(own.unwrap_or(boxes.len()));
    let last = boxes.last()?;
    file.seek(SeekFrom::Start(boxes[0].body)).ok()?;
    let is_quicktime = super::next(file).ok()? == *b"qt  ";
    let is_whole = (own.is_some() || last.end == length)
        && boxes.iter().any(|it| it.name == *b"moov")
        && !(dropped.iter()).any(|it| matches!(&it.name, b"mdat" | b"moof"));
    let can_be_closed = !last.is_open_ended || u32::try_from(last.end - last.start).is_ok();
    (is_whole && can_be_closed && !is_quicktime).then_some(boxes)
}

/// Writes the `video`, which [is MP4](is_mp4), and then a box with the rest of the bundle.
pub fn write(bundle: &Bundle, video: &Location, out: &mut (impl Write + Seek)) -> io::Result<()> {
    let files = bundle.entries()?;
    let video = copy_video(video, bundle.video_paths.clone(), out)?;
    let mut index = Index {
        scene: bundle.scene.clone(),
        video,
        files,
        blake3: None,
    };
    index.blake3 = Some(index.digest());
    let json = serde_json::to_vec(&index)?;
    Index::parse(&json).map_err(io::Error::other)?;
    let json_length = (u32::try_from(json.len()).ok())
        .filter(|&length| length <= MAX_INDEX_BYTES)
        .ok_or_else(|| io::Error::other("the project has too many files"))?;

    let start = out.stream_position()?;
    out.write_all(&header(0, [0; 32]))?;
    let mut hasher = blake3::Hasher::new();
    let mut table = Cursor::new(json_length.to_be_bytes()).chain(&*json);
    copy(&mut table, out, &mut hasher)?;
    for entry in &index.files {
        let location = &bundle.files[&entry.path];
        let mut file = open(location)?.take(entry.size + 1);
        if copy(&mut file, out, &mut hasher)? != entry.size {
            return Err(io::Error::other(format!("{location} changed meanwhile")));
        }
    }
    let size = u32::try_from(out.stream_position()? - start).map_err(io::Error::other)?;
    out.seek(SeekFrom::Start(start))?;
    out.write_all(&header(size, hasher.finalize().into()))
}

fn header(size: u32, checksum: [u8; 32]) -> Vec<u8> {
    let (size, version) = (size.to_be_bytes(), VERSION.to_be_bytes());
    [&size[..], &SIGNATURE, &version, &checksum].concat()
}

fn copy_video(
    video: &Location,
    paths: Vec<String>,
    out: &mut (impl Write + Seek),
) -> io::Result<Video> {
    let mut file = open(video)?;
    let last = (boxes_to_keep(&mut *file).and_then(|mut boxes| boxes.pop()))
        .ok_or_else(|| io::Error::other(format!("{video} is not an MP4 file")))?;
    let mut hasher = blake3::Hasher::new();
    file.rewind()?;
    if copy(&mut file.take(last.end), out, &mut hasher)? != last.end {
        return Err(io::Error::other(format!("{video} changed meanwhile")));
    }
    if last.is_open_ended {
        out.seek(SeekFrom::Start(last.start))?;
        out.write_all(&((last.end - last.start) as u32).to_be_bytes())?;
        out.seek(SeekFrom::End(0))?;
    }
    Ok(Video {
        paths,
        blake3: hasher.finalize().to_string(),
        closed_box: last.is_open_ended.then_some(last.start),
    })
}

fn open(location: &Location) -> io::Result<Box<dyn ReadSeek>> {
    (location.open()).map_err(|it| io::Error::other(format!("{location}: {}", io_reason(&it))))
}

fn copy(from: &mut dyn Read, to: &mut dyn Write, hasher: &mut blake3::Hasher) -> io::Result<u64> {
    let (mut buffer, mut total) = (vec![0; 1 << 18], 0);
    loop {
        let count = from.read(&mut buffer)?;
        if count == 0 {
            return Ok(total);
        }
        hasher.update(&buffer[..count]);
        to.write_all(&buffer[..count])?;
        total += count as u64;
    }
}

impl Bundle {
    fn entries(&self) -> io::Result<Vec<Entry>> {
        let entry = |(path, location): (&String, &Location)| {
            Ok(Entry {
                path: path.clone(),
                size: open(location)?.seek(SeekFrom::End(0))?,
                blocks: None,
            })
        };
        let mut entries: Vec<_> = self.files.iter().map(entry).collect::<io::Result<_>>()?;
        let total = entries.iter().map(|entry| entry.size).sum();
        if let Some(Entry { path, .. }) = entries.iter().max_by_key(|entry| entry.size)
            && total > MAX_CONTENT_BYTES
        {
            return Err(io::Error::other(format!(
                "{}; the largest is {path}",
                too_large(total)
            )));
        }
        for (entry, location) in entries.iter_mut().zip(self.files.values()) {
            entry.blocks = Some(blocks::checksums(&mut open(location)?)?);
        }
        // A player that fetches the index then gets the scene file and the small files with it.
        entries.sort_by_key(|entry| (entry.path != self.scene, entry.size));
        Ok(entries)
    }
}

impl Pack {
    pub fn bundle(self: &Arc<Self>) -> Bundle {
        let Index {
            scene,
            video,
            files,
            ..
        } = &self.index;
        let files = files
            .iter()
            .map(|it| (it.path.clone(), self.file(&it.path)));
        Bundle {
            scene: scene.clone(),
            video: self.file(&video.paths[0]),
            video_paths: video.paths.clone(),
            files: BTreeMap::from_iter(files),
        }
    }

    /// Writes one of its files as it was given. The result is false for a main video that has
    /// changed since; the rest was checked when the pack was read.
    pub fn extract(self: &Arc<Self>, path: &str, out: &mut dyn Write) -> io::Result<bool> {
        let (mut file, video) = (open(&self.file(path))?, &self.index.video);
        let (is_video, mut hasher) = (video.paths.iter().any(|it| it == path), Default::default());
        if let Some(start) = video.closed_box.filter(|_| is_video) {
            let mut reopened = (&mut file).take(start).chain(&[0; 4][..]);
            copy(&mut reopened, out, &mut hasher)?;
            file.seek_relative(4)?;
        }
        copy(&mut file, out, &mut hasher)?;
        Ok(!is_video || hasher.finalize().to_string() == video.blake3)
    }
}
