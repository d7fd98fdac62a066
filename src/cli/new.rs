//! `kinomat new`

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use kinomat_format::document::{Location, edit::quoted};
use kinomat_native::media::Media;

use super::{
    Outcome, bad_input,
    output::{Draft, cannot_write, print},
};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The video to make interactive
    video: PathBuf,
    /// The scene file to write [default: the video's name with .ron, in the current folder]
    #[arg(short, long, value_name = "SCENE")]
    output: Option<PathBuf>,
}

pub(super) fn new(Arguments { video, output }: &Arguments) -> Outcome {
    let location = Location::file(video);
    let media = Media::open(&location).map_err(bad_input)?;
    let scene = (output.clone()).unwrap_or_else(|| format!("{}.ron", location.stem()).into());
    if Location::file(&scene).extension() != "ron" {
        return Err(cannot_write(&scene, "a scene file's name ends in .ron"));
    }
    let mut draft = Draft::new(&scene)?;
    let route = route(&scene, video).ok_or_else(|| {
        bad_input(format!(
            "{location}: a scene file cannot spell its name; rename it"
        ))
    })?;
    let text = project(&location.stem(), &route, &media);
    (draft.file().write_all(text.as_bytes())).map_err(|error| cannot_write(&scene, error))?;
    draft.keep_if_new()?;
    print(&format!("{}\n", scene.display()))
}

/// How a scene file names another file: relative, so that their folder can be moved.
pub(crate) fn route(scene: &Path, file: &Path) -> Option<String> {
    let folder_of = |file: &Path| Path::new(".").join(file.parent()?).canonicalize().ok();
    let (from, to) = (folder_of(scene)?, folder_of(file)?.join(file.file_name()?));
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    // On another drive there is no way but the whole path.
    if shared == 0 {
        return to.to_str().map(Into::into);
    }
    let up = from.iter().skip(shared).map(|_| Some(".."));
    let down = to.iter().skip(shared).map(|name| name.to_str());
    let route = up.chain(down).collect::<Option<Vec<_>>>()?.join("/");
    (!route.contains('\\')).then_some(route)
}

fn project(title: &str, video: &str, media: &Media) -> String {
    let (width, height) = (media.info().width, media.info().height);
    let (title, video) = (quoted(title), quoted(video));
    let rect = (width * 3 / 8, height * 3 / 8, width / 4, height / 4);
    format!(
        r#"// `kinomat play` plays this file, `kinomat check` finds its mistakes, and `kinomat pack`
// makes one film of it and all that it names.
Project(
    version: 1,
    title: {title},
    video: {video},
    // Coordinates refer to this size, also if the video is exported again at another.
    size: ({width}, {height}),
    variables: {{"clicks": 0}},

    // Things to click. A rect is (x, y, width, height) in the picture.
    objects: [
        (id: "middle", label: "The middle", track: [(at: 0, rect: {rect:?})]),
    ],
    // Things that move come from `kinomat track`, or from a labelling tool:
    // tracks: [(file: "tracks.ron")],

    // What is drawn over the video. Text in double braces is worked out as it plays.
    layers: [(id: "main", overlays: [
        (id: "hint", place: Object("middle", Center), content: Text("Click here")),
        (id: "score", place: Anchor(TopRight), content: Text("Clicks: {{{{vars.clicks}}}}")),
    ])],

    // What happens, and when.
    rules: [
        (at: 0, then: [ShowTracking("*")]),
        (on: "object:click", then: [Add("clicks", 1)]),
    ],
)
"#
    )
}
