//! Plans the project's part of a site.
//!
//! A web server lists no folders and ignores no letter case. So the site's copy of the scene file
//! names each file exactly as it is there, and lists the subtitles that lie beside its videos.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use kinomat_format::{
    document::{
        Content, Location, MAX_SCENE_BYTES, Project, SubtitleFile,
        edit::{add_to_list, quoted, rename_files},
        io_reason,
        pack::Pack,
        parse_project, read_text,
    },
    media::MediaKind,
    subtitles::{SideSubtitles, subtitles_beside},
};
use kinomat_native::{media::Media, net::Session};

use super::{
    Item, Site,
    formats::{item_for, warn},
};
use crate::cli::{Outcome, bad_input, pack::gather};

const FOLDER: &str = "film";

pub(super) struct Film {
    pub title: String,
    /// The path of the scene file in the site.
    pub scene: String,
}

/// A project as it is found.
struct Source {
    /// Where its scene file is, or would be.
    location: Location,
    text: String,
    /// The path of that among the files.
    path: String,
    /// All others.
    files: BTreeMap<String, Location>,
}

pub(super) fn plan(source: &Path, included: &[String], site: &mut Site) -> Outcome<Film> {
    let Source {
        location,
        text,
        path,
        files,
    } = read(source, included)?;
    let project = (parse_project(&location.to_string(), text.as_bytes())
        .and_then(Project::without_errors))
    .map_err(bad_input)?;
    warn_of_what_is_lacking(&project, &location, source);
    let text = with_subtitles_listed(text, &project, &location);

    let mut planned = Vec::from_iter(
        files
            .iter()
            .map(|(path, file)| (path.clone(), file, item_for(file))),
    );
    let mut taken = Vec::from_iter(files.keys().cloned());
    let text = rename_files(&text, |name| {
        let file = Some(location.sibling(name)).filter(|it| !it.is_remote())?;
        let (target, _, (_, extension)) = planned
            .iter_mut()
            .find(|(_, it, _)| it.is_same_file(&file))?;
        // A file that only scripts name keeps its name. Browsers go by its contents.
        let wanted = web_name(target, extension.take());
        if wanted != *target {
            *target = unused_name(wanted, &taken);
            taken.push(target.clone());
        }
        Some(reference(&path, target))
    });
    site.extend(
        planned
            .into_iter()
            .map(|(path, _, (item, _))| (format!("{FOLDER}/{path}"), item)),
    );
    let scene = format!("{FOLDER}/{path}");
    site.insert(scene.clone(), Item::Text(text));
    let title = Some(project.title).filter(|it| !it.is_empty());
    Ok(Film {
        title: title.unwrap_or_else(|| Location::file(source).stem()),
        scene,
    })
}

fn read(source: &Path, included: &[String]) -> Outcome<Source> {
    // The project is loaded first, and may name URLs.
    let file = Location::file(source).with_web(Session::new(Default::default(), false));
    file.open()
        .map_err(|error| bad_input(format!("{file}: {}", io_reason(&error))))?;
    let mut bundle = match Pack::read(&file).map_err(bad_input)? {
        None if Content::of(&file) == Content::Scene => gather(&file, included)?,
        _ if !included.is_empty() => return Err(bad_input("--include needs a scene file")),
        Some(pack) => pack.bundle(),
        None => return of_plain_media(file),
    };
    let missing = || bad_input(format!("{file}: its scene file is missing"));
    let location = bundle.files.remove(&bundle.scene).ok_or_else(missing)?;
    bundle.files.extend(
        bundle
            .video_paths
            .iter()
            .map(|path| (path.clone(), bundle.video.clone())),
    );
    Ok(Source {
        text: read_text(&location, MAX_SCENE_BYTES).map_err(bad_input)?,
        location,
        path: bundle.scene,
        files: bundle.files,
    })
}

fn of_plain_media(video: Location) -> Outcome<Source> {
    Media::open(&video).map_err(bad_input)?;
    let (title, name) = (quoted(&video.stem()), quoted(&video.file_name()));
    let location = video.sibling("film.ron");
    let names = subtitles_beside(&video)
        .into_iter()
        .chain([video])
        .map(|it| it.file_name());
    Ok(Source {
        text: format!("Project(\n    version: 1,\n    title: {title},\n    video: {name},\n)\n"),
        files: names
            .map(|name| (name.clone(), location.sibling(&name)))
            .collect(),
        path: location.file_name(),
        location,
    })
}

fn warn_of_what_is_lacking(project: &Project, location: &Location, source: &Path) {
    let ads = &project.ads;
    if ads.preroll.is_some() || ads.postroll.is_some() || !ads.midrolls.is_empty() {
        warn(
            source.display(),
            "the browser player shows no ads, so its `ads` are left out",
        );
    }
    let videos = project
        .video
        .iter()
        .chain(project.scenes.iter().flat_map(|it| &it.video));
    for video in BTreeSet::from_iter(videos.map(|it| &**it))
        .into_iter()
        .map(|it| location.sibling(it))
    {
        let is_image = || Media::open(&video).is_ok_and(|it| it.info().kind == MediaKind::Image);
        match &*video.extension() {
            _ if video.as_url().is_none() && is_image() => {
                warn(&video, "the browser player cannot play an image as a video")
            }
            _ if video.as_url().is_none() => {}
            "mpd" => warn(&video, "the browser player cannot play DASH"),
            "pdf" => warn(&video, "the browser player cannot show PDF"),
            _ => warn(
                &video,
                "it is not copied, and its server must allow requests from the site",
            ),
        }
    }
}

/// Lists the subtitle files that are found by their names, so that they act as they do on disk.
fn with_subtitles_listed(text: String, project: &Project, location: &Location) -> String {
    let main = project.main_video();
    let scenes = (project.scenes.iter().enumerate())
        .map(|(index, it)| (Some(index), it.video.as_ref().or(main), &it.subtitles));
    let uses = Vec::from_iter([(None, main, &project.subtitles)].into_iter().chain(scenes));
    let mut bytes = text.into_bytes();
    for (place, &(scene, name, _)) in uses.iter().enumerate() {
        let Some(name) = name.filter(|it| {
            !uses[..place]
                .iter()
                .any(|earlier| earlier.1.map(|it| &**it) == Some(&***it))
        }) else {
            continue;
        };
        let same_video = uses
            .iter()
            .filter(|it| it.1.map(|it| &**it) == Some(&**name));
        let listed: Vec<&SubtitleFile> = same_video.flat_map(|it| it.2).collect();
        let is_off = listed.iter().any(|it| it.default == Some(false));
        let (video, folder) = (
            location.sibling(name),
            &name[..name.rfind(['/', '\\']).map_or(0, |at| at + 1)],
        );
        for file in subtitles_beside(&video) {
            let is_listed = listed
                .iter()
                .any(|it| location.sibling(&it.file).is_same_file(&file));
            let found = SideSubtitles::read(&file, &video).ok();
            let Some(found) = found.filter(|it| !it.is_sprite_sheet() && !is_listed) else {
                continue;
            };
            let field = |name: &str, value: Option<String>| {
                value
                    .map(|it| format!(", {name}: {it}"))
                    .unwrap_or_default()
            };
            let entry = format!(
                "(file: {}{}{}{}),\n",
                quoted(&format!("{folder}{}", file.file_name())),
                field("language", found.track.language.as_deref().map(quoted)),
                field("label", found.track.title.as_deref().map(quoted)),
                field("default", is_off.then(|| "false".into())),
            );
            bytes = add_to_list(&bytes, scene, "subtitles", &entry).unwrap_or(bytes);
        }
    }
    String::from_utf8_lossy(&bytes).into()
}

/// A path with the extension of its new format, and without the signs that a URL reads otherwise.
fn web_name(path: &str, extension: Option<&str>) -> String {
    let path = path.replace(['%', ':', '#', '?'], "_");
    match extension {
        Some(extension) => Path::new(&path)
            .with_extension(extension)
            .to_string_lossy()
            .into(),
        None => path,
    }
}

/// The path, with a number before its extension if it is `taken`.
fn unused_name(path: String, taken: &[String]) -> String {
    let (stem, extension) = path.split_at(path.rfind('.').unwrap_or(path.len()));
    let numbered = (2..taken.len() + 2).map(|number| format!("{stem}-{number}{extension}"));
    let is_free = |name: &String| !taken.iter().any(|it| it.eq_ignore_ascii_case(name));
    [path.clone()]
        .into_iter()
        .chain(numbered)
        .find(is_free)
        .unwrap_or_default()
}

/// How the scene file at the path `from` names the file at the path `to`.
fn reference(from: &str, to: &str) -> String {
    let (from, to) = (
        Vec::from_iter(from.split('/')),
        Vec::from_iter(to.split('/')),
    );
    let folders = from[..from.len() - 1].iter().zip(&to[..to.len() - 1]);
    let shared = folders.take_while(|(a, b)| a == b).count();
    "../".repeat(from.len() - 1 - shared) + &*to[shared..].join("/")
}
