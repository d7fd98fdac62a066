//! `kinomat pack`

use std::path::{Path, PathBuf};

use kinomat_engine::runtime::check_source;
use kinomat_format::{
    document::{
        Content, Contents, Location, MAX_SCENE_BYTES, io_reason,
        pack::{self, Bundle, Pack},
        parse_project, strings_in,
    },
    subtitles::subtitles_beside,
    tracks::import_tracks,
};
use kinomat_native::media::{Encoder, Media};

use super::{
    Outcome, bad_input,
    import::probe_video,
    output::{Draft, cannot_write, print, refuse_overwrite, tell},
};
use crate::plugins::native_platform;

/// What the data of a track file may name. It can come from anywhere, so not just any file.
const MEDIA_EXTENSIONS: [&str; 11] = [
    "png", "jpg", "jpeg", "svg", "wav", "mp3", "ogg", "flac", "m4a", "mp4", "webm",
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A scene file, or a pack
    scene: PathBuf,
    /// The MP4 file to write
    #[arg(short, long, value_name = "FILM")]
    output: PathBuf,
    /// Also pack this file or folder, named from the scene file: one whose name a script makes up
    #[arg(long, value_name = "PATH")]
    include: Vec<String>,
}

pub(super) fn pack(arguments: &Arguments) -> Outcome {
    let Arguments { scene, output, .. } = arguments;
    let bundle = match Pack::read(&Location::file(scene)).map_err(bad_input)? {
        Some(pack) if arguments.include.is_empty() => pack.bundle(),
        Some(_) => return Err(bad_input("unpack a pack to add files to it")),
        None => gather(&Location::file(scene), &arguments.include)?,
    };
    let files = bundle.files.values().chain([&bundle.video]);
    let inputs = files.filter_map(Location::as_file).chain([scene.as_path()]);
    refuse_overwrite(output, &Vec::from_iter(inputs.map(PathBuf::from)))?;

    let mut draft = Draft::new(output)?;
    let remuxed = (!pack::is_mp4(&bundle.video)).then(|| remux(&bundle.video, output));
    let remuxed = remuxed.transpose()?;
    let video = (remuxed.as_ref()).map_or(bundle.video.clone(), |it| Location::file(it.path()));
    pack::write(&bundle, &video, draft.file())
        .and_then(|()| draft.file().sync_all())
        .map_err(|error| cannot_write(output, error))?;
    load(&Location::file(draft.path())).map_err(|errors| {
        let advice = "would not play; name what it lacks with --include";
        let output = output.to_string_lossy();
        let errors = errors.replace(&*draft.path().to_string_lossy(), &output);
        bad_input(format!("{errors}\n{output}: it {advice}"))
    })?;
    draft.keep()?;
    let paths = bundle.video_paths.iter().chain(bundle.files.keys());
    print(&String::from_iter(paths.map(|path| format!("{path}\n"))))
}

/// All the files of the scene file at `location`, which is on disk.
pub(super) fn gather(location: &Location, included: &[String]) -> Outcome<Bundle> {
    let refuse = |reason: &str| bad_input(format!("{location}: {reason}"));
    if Content::of(location) != Content::Scene {
        return Err(refuse(
            "it is not a scene file; `kinomat new` writes one for a video",
        ));
    }
    // What does not load here would not load for a viewer either.
    load(location).map_err(bad_input)?;
    let bytes = (location.read(MAX_SCENE_BYTES)).map_err(|error| refuse(&io_reason(&error)))?;
    let project = parse_project(&location.to_string(), &bytes)
        .and_then(|it| it.without_errors())
        .map_err(bad_input)?;

    let mut imported = project.clone();
    let mut more = import_tracks(&mut imported, location, &probe_video).map_err(bad_input)?;
    let objects = Contents::of(&imported).objects;
    let data = strings_in(objects.iter().flat_map(|it| it.item.data.values()));
    let is_media = |name: &&str| MEDIA_EXTENSIONS.contains(&&*Location::file(name).extension());
    more.extend(data.into_iter().filter(is_media).map(Into::into));
    let scene_videos = project.scenes.iter().flat_map(|scene| &scene.video);
    for video in project.video.iter().chain(scene_videos) {
        let folder = &video[..video.rfind(['/', '\\']).map_or(0, |slash| slash + 1)];
        let subtitles = subtitles_beside(&location.sibling(video));
        more.extend(
            subtitles
                .iter()
                .map(|it| format!("{folder}{}", it.file_name())),
        );
    }
    for name in included {
        let file = location.sibling(name);
        if !file.as_file().is_some_and(Path::exists) {
            return Err(bad_input(format!("{file}: there is no such file")));
        }
        more.push(name.clone());
    }
    let scene = location
        .as_file()
        .ok_or_else(|| refuse("it is not on disk"))?;
    Bundle::gather(scene, &project, &more).map_err(bad_input)
}

/// Loads a scene file or a pack as a player would.
fn load(file: &Location) -> Result<(), String> {
    let packed = pack::open(file).map_err(|damage| damage.to_string())?;
    let errors = check_source(native_platform(None), packed.as_ref().unwrap_or(file))?.errors;
    errors
        .is_empty()
        .then_some(())
        .ok_or_else(|| errors.to_string())
}

/// The video as MP4, in a file beside the `output` that is gone when it is dropped.
fn remux(video: &Location, output: &Path) -> Outcome<Draft> {
    let (media, draft) = (Media::open(video).map_err(bad_input)?, Draft::new(output)?);
    for codec in Encoder::remux(&media, draft.path()).map_err(bad_input)? {
        tell(format_args!(
            "warning: {video}: MP4 cannot hold its {codec} subtitles, so they are left out"
        ));
    }
    tell(format_args!(
        "note: {video} is not plain MP4, so its streams are copied into an MP4 file"
    ));
    Ok(draft)
}
