//! The objects that the page implements. Their methods are documented in `web/src/backend`.
//!
//! A method that loads something cannot wait for it. It returns `Ok(None)` while that is on its
//! way, and is called again later.

use kinomat_engine::backend::{MediaError, MediaErrorKind};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(typescript_custom_section)]
const IMPORTS: &str = r#"import type { Host } from "../src/backend/host.js";"#;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console, js_name = error)]
    pub fn log_error(message: &str);

    #[wasm_bindgen(typescript_type = "Host")]
    #[derive(Clone)]
    pub type Host;

    #[wasm_bindgen(method, js_name = resolveUrl)]
    pub fn resolve_url(this: &Host, reference: &str, base: Option<&str>) -> String;
    #[wasm_bindgen(method, js_name = openUrl)]
    pub fn open_url(this: &Host, url: &str);
    #[wasm_bindgen(method, js_name = isLoading)]
    pub fn is_loading(this: &Host) -> bool;
    #[wasm_bindgen(method, js_name = forgetErrors)]
    pub fn forget_errors(this: &Host);
    #[wasm_bindgen(method, catch, js_name = fileSize)]
    pub fn file_size(this: &Host, url: &str) -> Result<Option<f64>, LoadError>;
    #[wasm_bindgen(method, catch)]
    pub fn read(this: &Host, url: &str, at: f64, into: &mut [u8])
    -> Result<Option<u32>, LoadError>;
    #[wasm_bindgen(method, catch, js_name = loadMedia)]
    pub fn load_media(
        this: &Host,
        url: &str,
        start: f64,
        end: Option<f64>,
        is_hls: bool,
    ) -> Result<Option<Media>, LoadError>;
    #[wasm_bindgen(method, catch, js_name = loadImage)]
    pub fn load_image(this: &Host, key: &str, bytes: &[u8]) -> Result<Option<Bitmap>, LoadError>;
    #[wasm_bindgen(method, catch, js_name = loadSound)]
    pub fn load_sound(this: &Host, key: &str, bytes: &[u8]) -> Result<Option<Sound>, LoadError>;
    #[wasm_bindgen(method, catch, js_name = loadFont)]
    pub fn load_font(this: &Host, name: &str, bytes: &[u8]) -> Result<Option<String>, LoadError>;
    #[wasm_bindgen(method, js_name = shapeText)]
    pub fn shape_text(this: &Host, request: &str) -> String;
    #[wasm_bindgen(method, js_name = playSound)]
    pub fn play_sound(this: &Host, sound: &Sound, volume: f64, repeat: bool);
    #[wasm_bindgen(method, js_name = stopSounds)]
    pub fn stop_sounds(this: &Host);

    #[wasm_bindgen(method)]
    pub fn post(this: &Host, url: &str, headers: &str, body: &str, timeout: f64) -> Post;
    #[wasm_bindgen(method)]
    pub fn timestamp(this: &Host) -> String;
    #[wasm_bindgen(method, js_name = fillRandom)]
    pub fn fill_random(this: &Host, bytes: &mut [u8]);

    /// A POST request. It has a status or an error once it is over.
    pub type Post;

    #[wasm_bindgen(method, getter)]
    pub fn status(this: &Post) -> Option<u16>;
    #[wasm_bindgen(method, getter)]
    pub fn body(this: &Post) -> String;
    #[wasm_bindgen(method, getter)]
    pub fn error(this: &Post) -> Option<String>;

    /// What the methods that load something throw.
    pub type LoadError;

    #[wasm_bindgen(method, getter)]
    fn kind(this: &LoadError) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn message(this: &LoadError) -> String;

    /// A media file or a stream whose header has been read.
    pub type Media;

    #[wasm_bindgen(method)]
    pub fn describe(this: &Media) -> String;
    #[wasm_bindgen(method, js_name = frameStarts)]
    pub fn frame_starts(this: &Media) -> Vec<f64>;
    #[wasm_bindgen(method, js_name = liveWindow)]
    pub fn live_window(this: &Media) -> Vec<f64>;
    #[wasm_bindgen(method)]
    pub fn buffered(this: &Media) -> Vec<f64>;
    #[wasm_bindgen(method, js_name = openVideo)]
    pub fn open_video(this: &Media) -> Video;

    /// One `<video>` element.
    pub type Video;

    #[wasm_bindgen(method)]
    pub fn seek(this: &Video, frame: u32, time: f64);
    #[wasm_bindgen(method, js_name = setRate)]
    pub fn set_rate(this: &Video, rate: Option<f64>);
    #[wasm_bindgen(method, js_name = expectCut)]
    pub fn expect_cut(this: &Video, after: f64, rate: f64);
    #[wasm_bindgen(method, js_name = keepPace)]
    pub fn keep_pace(this: &Video, time: f64);
    #[wasm_bindgen(method, js_name = takeCapture)]
    pub fn take_capture(this: &Video) -> Option<Capture>;
    #[wasm_bindgen(method, getter)]
    pub fn position(this: &Video) -> f64;
    #[wasm_bindgen(method, getter, js_name = isSeeking)]
    pub fn is_seeking(this: &Video) -> bool;
    #[wasm_bindgen(method, getter, js_name = isStarved)]
    pub fn is_starved(this: &Video) -> bool;
    #[wasm_bindgen(method, getter)]
    pub fn error(this: &Video) -> Option<LoadError>;
    #[wasm_bindgen(method)]
    pub fn close(this: &Video);

    /// A frame that a [`Video`] has shown.
    pub type Capture;

    #[wasm_bindgen(method, getter)]
    pub fn frame(this: &Capture) -> u32;
    #[wasm_bindgen(method, getter)]
    pub fn bitmap(this: &Capture) -> Option<Bitmap>;

    /// An image or the picture of a frame. The painter finds it by its id.
    pub type Bitmap;

    #[wasm_bindgen(method, getter)]
    pub fn id(this: &Bitmap) -> u32;
    #[wasm_bindgen(method, getter)]
    pub fn width(this: &Bitmap) -> f32;
    #[wasm_bindgen(method, getter)]
    pub fn height(this: &Bitmap) -> f32;
    #[wasm_bindgen(method)]
    pub fn close(this: &Bitmap);

    /// A decoded sound effect.
    pub type Sound;
}

impl LoadError {
    /// The message does not name the file yet.
    pub fn to_media_error(&self) -> MediaError {
        let kind = match self.kind().as_deref() {
            Some("not_found") => MediaErrorKind::NotFound,
            Some("network") => MediaErrorKind::Network,
            Some("unsupported") => MediaErrorKind::Unsupported,
            _ => MediaErrorKind::Decode,
        };
        MediaError {
            kind,
            message: self.message(),
        }
    }
}
