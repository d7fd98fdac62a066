//! The types of a project and its parts.

use super::{
    Field, Kind, Presence,
    Type::{self, *},
    fields, variants,
};

pub static PROJECT: Type = Struct(fields![
    Required version: Count => "1",
    Common title: Text,
    Common video: File,
    Rare subtitles: List(&SUBTITLES),
    Rare sources: List(&Struct(fields![Required label: Text, Required file: File])); "Files of the main video to choose from",
    Rare audio: File; "The main video's sound alone, for audio mode",
    Rare poster: File,
    Rare thumbnails: File; "A WebVTT sprite sheet for the seek bar",
    Rare markers: List(&MARKER),
    Rare ads: ADS,
    Rare size: SIZE; "The size that coordinates refer to",
    Rare seed: Count; "The seed of all randomness",
    Rare fonts: Map(&Id(Kind::Font), &File),
    Rare scripts: List(&File); "Files of rhai functions",
    Common variables: Map(&Id(Kind::Variable), &Data),
    Rare limits: Map(&VARIABLE, &LIMITS),
    Rare computed: Map(&Id(Kind::Variable), &Code); "Variables that are worked out from others",
    Rare timers: List(&TIMER),
    Rare objects: List(&OBJECT),
    Rare tracks: List(&TRACK_FILE); "Files of tracked objects",
    Rare groups: List(&GROUP),
    Rare hover: WIDGET; "The pop-up of objects that have none of their own",
    Rare click: WIDGET; "The pop-up of objects that have none of their own",
    Rare display: DISPLAY,
    Rare layers: List(&LAYER),
    Rare dialogs: List(&DIALOG),
    Rare services: List(&SERVICE); "Plugins that show nothing",
    Rare first_scene: SCENE_ID,
    Rare scenes: List(&SCENE),
    Common rules: List(&RULE),
    Rare restrictions: Struct(fields![Common blocked: List(&Text), Common no_skipping_ahead: Bool]),
    Rare results: Struct(fields![Common pass: Fraction; "The share of the points that passes"]) => "(pass: 0.8)",
]);

pub static DATA_LIST: Type = List(&Data);
pub static DATA_MAP: Type = Map(&Text, &Data);
pub(super) static VARIABLE: Type = Use(&[Kind::Variable]);
static SCENE_ID: Type = Use(&[Kind::Scene]);
static OBJECT_ID: Type = Use(&[Kind::Object]);
static SIZE: Type =
    Tuple(fields![Required width: Number => "1280", Required height: Number => "720"]);
static POINT: Type = Tuple(fields![Required x: Number, Required y: Number]);
static RECT: &[Field] = fields![
    Required x: Number,
    Required y: Number,
    Required width: Number => "200",
    Required height: Number => "100",
];
static SIDE: Type = variants![Above, Below, Left, Right, Center, Over];
static ANCHOR: Type = variants![
    Center,
    TopLeft,
    Top,
    TopRight,
    Left,
    Right,
    BottomLeft,
    Bottom,
    BottomRight
];
static SECONDS: &[Field] = fields![Required seconds: Number => "0.3"];

static SUBTITLES: Type = Struct(fields![
    Required file: File,
    Rare language: Text,
    Rare label: Text,
    Rare default: Bool,
]);

static MARKER: Type = Struct(fields![
    Required at: Time,
    Common label: Text,
    Rare shape: variants![Dot, Line, Square, Image = Tuple(fields![Required file: File])],
    Rare color: Color,
    Rare snap: Bool,
]);

static ADS: Type = Struct(fields![
    Common preroll: File,
    Common midrolls: List(&Struct(fields![Required at: Time, Required tag: File])),
    Common postroll: File,
]);

static LIMITS: Type =
    Struct(fields![Common min: Number, Common max: Number, Rare allowed: DATA_LIST]);

static TIMER: Type = Struct(fields![
    Required id: Id(Kind::Timer),
    Common from: Number; "Seconds at the start",
    Common to: Number; "Seconds at which it completes",
    Rare clock: variants![Media, Real],
    Common running: Bool,
    Rare repeat: Bool,
]);

static OBJECT: Type = Struct(fields![
    Required id: Id(Kind::Object),
    Common label: Text; "Its name for people and screen readers",
    Rare groups: List(&Use(&[Kind::Group])),
    Rare data: DATA_MAP,
    Rare hidden: Bool; "Absent until an action shows it",
    Rare hold: Bool; "Keeps each shape until the next key",
    Rare z: Integer; "Higher is on top",
    Rare size: SIZE; "The size of the picture that its keys refer to",
    Rare track: List(&KEY),
    Common hover: WIDGET; "The pop-up while the pointer is on it",
    Common click: WIDGET; "The pop-up that a click opens",
    Rare display: DISPLAY; "Where its pop-ups stand",
    Common rules: List(&RULE),
]);

static KEY: Type = Struct(fields![
    Common at: Time,
    Rare rect: Tuple(RECT),
    Rare polygon: List(&POINT),
    Rare quad: List(&POINT),
    Rare mesh: List(&Tuple(fields![Required x: Number, Required y: Number, Required u: Fraction, Required v: Fraction])),
    Rare outline: List(&POINT),
    Rare confidence: Fraction,
    Rare hold: Bool,
]);

static TRACK_FILE: Type = Struct(fields![
    Required file: File,
    Rare format: Text,
    Rare sequence: Text,
    Rare prefix: Text,
    Rare classes: List(&Text),
    Rare first_frame: Integer,
    Rare rate: Number => "25",
    Rare size: SIZE,
    Rare bridge: Count,
    Rare min_confidence: Fraction,
    Rare decimal: Text,
    Rare sixth_column: Text,
]);

static GROUP: Type = Struct(fields![
    Required id: Id(Kind::Group),
    Common hover: WIDGET,
    Common click: WIDGET,
    Rare display: DISPLAY,
    Common rules: List(&RULE),
]);

static DISPLAY: Type = Struct(fields![
    Common side: SIDE,
    Rare timeout: Number => "5"; "Seconds after which it closes",
]);

static LAYER: Type = Struct(fields![
    Required id: Id(Kind::Layer),
    Common order: Integer; "Higher is on top",
    Rare opacity: Fraction,
    Common blend: variants![Normal, Add, Multiply, Screen],
    Rare active: Bool,
    Rare overlays: List(&OVERLAY),
]);

pub static OVERLAY: Type = Struct(fields![
    Required id: Id(Kind::Overlay),
    Rare label: Text; "What a screen reader calls it",
    Common content: WIDGET,
    Common place: PLACE,
    Rare offset: POINT,
    Common during: Tuple(fields![Required start: Time, Required end: Time]),
    Rare scenes: List(&SCENE_ID); "The only scenes in which it shows",
    Rare when: Condition; "It shows only while this holds",
    Rare hidden: Bool; "It waits for an action to show it",
    Rare z: Integer; "Higher is on top",
    Rare opacity: Fraction,
    Rare enter: TRANSITION,
    Rare exit: TRANSITION,
    Rare hover: WIDGET; "The pop-up while the pointer is on it",
    Rare click: WIDGET; "The pop-up that a click opens",
    Rare display: DISPLAY,
    Common rules: List(&RULE),
]);

static PLACE: Type = variants![
    Anchor = Tuple(fields![Required anchor: ANCHOR]),
    Rect = Tuple(RECT),
    Object = Tuple(fields![Required object: OBJECT_ID, Common side: SIDE]),
    Group = Tuple(fields![Required group: Use(&[Kind::Group]), Common side: SIDE]),
    Pin = Tuple(fields![Required object: OBJECT_ID]),
];

static TRANSITION: Type = variants![
    Fade = Tuple(SECONDS),
    Pop = Tuple(SECONDS),
    Slide = Tuple(fields![Required side: SIDE, Required seconds: Number => "0.3"]),
];

pub static WIDGET: Type = variants![
    Text = Tuple(fields![Required text: Text => r#""Text""#, Common style: STYLE]),
    Button = Tuple(fields![Required text: Text => r#""Button""#, Common style: STYLE]),
    Image = Tuple(fields![Required file: File, Common style: STYLE]),
    Video = Tuple(fields![Required file: File, Common style: STYLE]),
    Input = Tuple(fields![Required variable: VARIABLE, Common style: STYLE]),
    Progress = Tuple(fields![Required amount: Code => r#""0.5""#, Common style: STYLE]),
    Panel = Tuple(fields![Required style: STYLE, Common widgets: List(&WIDGET)]),
    Row = Tuple(fields![Required widgets: List(&WIDGET), Common style: STYLE]),
    Column = Tuple(fields![Required widgets: List(&WIDGET), Common style: STYLE]),
    Plugin = Tuple(fields![Required plugin: Plugin, Common settings: Settings]),
];

static STYLE: Type = Struct(fields![
    Rare id: Id(Kind::Widget); "Makes it clickable, and names it for rules",
    Rare label: Text; "What a screen reader calls it",
    Rare answer: Data; "In a dialog, a click closes it with this result",
    Rare placeholder: Text,
    Common color: Color,
    Common fill: Color,
    Rare border: Number => "2",
    Rare border_color: Color,
    Rare radius: Number => "10",
    Rare shadow: Bool,
    Rare opacity: Fraction,
    Common size: Number => "26"; "Of the text",
    Rare bold: Bool,
    Rare font: Use(&[Kind::Font]),
    Rare align: variants![Start, Center, End],
    Rare width: Number => "200",
    Rare height: Number => "100",
    Rare padding: Number => "12",
    Rare gap: Number => "12",
    Rare grow: Bool,
    Rare hover: LOOK,
    Rare pressed: LOOK,
]);

static LOOK: Type = Struct(fields![
    Common color: Color,
    Common fill: Color,
    Rare border_color: Color,
    Rare opacity: Fraction,
]);

static DIALOG: Type = Struct(fields![
    Required id: Id(Kind::Dialog),
    Common content: WIDGET,
    Rare variable: VARIABLE; "It takes the answer",
]);

static SERVICE: Type = Struct(fields![
    Required id: Id(Kind::Service),
    Common plugin: Plugin,
    Common config: Settings,
]);

static SCENE: Type = Struct(fields![
    Required id: Id(Kind::Scene),
    Common label: Text,
    Rare video: File,
    Rare subtitles: List(&SUBTITLES),
    Rare size: SIZE,
    Common start: Time,
    Common end: Time,
    Common then: ENDING; "What follows its last frame",
    Common choice: CHOICE,
    Rare transition: variants![Cut, Fade = Tuple(SECONDS)]; "How a jump into it looks",
    Rare objects: List(&OBJECT),
    Rare tracks: List(&TRACK_FILE),
    Rare layers: List(&LAYER),
    Common rules: List(&RULE),
]);

static ENDING: Type = variants![
    PlayOn,
    GoTo = Tuple(fields![Required scene: SCENE_ID]),
    First = Tuple(fields![Required branches: List(&BRANCH)]),
    Random = Tuple(fields![Required branches: List(&BRANCH)]),
    Loop = Struct(fields![Common times: Count => "1", Rare until: Condition, Common then: ENDING]),
    Hold,
    End,
];

static BRANCH: Type = Struct(fields![
    Required go_to: SCENE_ID,
    Common when: Condition,
    Rare weight: Number => "1",
]);

static CHOICE: Type = Struct(fields![
    Common prompt: Text,
    Common from: Time; "When it appears",
    Rare until: Time; "When the default is taken",
    Rare default: Use(&[Kind::Option]),
    Required options: List(&OPTION),
    Rare required: Bool; "A viewer's seek stops at it",
    Rare cut: variants![AtEnd, AtOnce],
    Rare waiting: variants![Hold, Loop]; "What the scene does at its end until an option is taken",
    Rare style: Struct(fields![
        Common anchor: ANCHOR,
        Common vertical: Bool,
        Rare panel: STYLE,
        Rare prompt: STYLE,
        Rare option: STYLE,
        Rare bar: STYLE,
    ]),
]);

static OPTION: Type = Struct(fields![
    Required id: Id(Kind::Option),
    Common label: Text,
    Common go_to: SCENE_ID,
    Rare when: Condition; "It is offered only while this holds",
    Rare then: List(&Action),
]);

static RULE: Type = Struct(fields![
    Rare id: Id(Kind::Rule),
    Rare on: Event,
    Rare key: Text => r#""A""#,
    Rare at: Time,
    Rare target: Target,
    Rare when: Condition,
    Rare once: Bool; "It fires only the first time",
    Common then: List(&Action),
]);
