//! The words of the controls.

use serde::{Deserialize, Serialize};

use super::PlayerControls;

/// A language that the controls speak.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Language {
    /// English.
    #[default]
    #[serde(rename = "en")]
    English,
    /// Japanese.
    #[serde(rename = "ja")]
    Japanese,
}

impl Language {
    /// Each with its name for itself.
    pub(super) const ALL: [(Self, &str); 2] =
        [(Self::English, "English"), (Self::Japanese, "日本語")];

    /// The language of a locale such as `ja-JP`, if it is one of these.
    pub(crate) fn of_locale(locale: &str) -> Option<Self> {
        let code = locale.split(['-', '_', '.']).next()?.to_lowercase();
        serde_json::from_value(code.into()).ok()
    }

    /// Every key that [`PlayerControls::strings`] can override, with its text in this language.
    /// `{}` stands for a number or a name.
    pub fn strings(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        STRINGS
            .iter()
            .map(move |&(key, english, japanese)| match self {
                Self::English => (key, english),
                Self::Japanese => (key, japanese),
            })
    }
}

impl PlayerControls {
    /// What is not a key stands for itself.
    pub(crate) fn text(&self, key: &str) -> String {
        let mut built_in = self.language.unwrap_or_default().strings();
        let text = self.strings.get(key).map(String::as_str);
        let text = text.or_else(|| built_in.find(|(known, _)| *known == key).map(|it| it.1));
        text.unwrap_or(key).into()
    }

    pub(super) fn text_with(&self, key: &str, value: impl ToString) -> String {
        self.text(key).replacen("{}", &value.to_string(), 1)
    }
}

#[rustfmt::skip]
const STRINGS: &[(&str, &str, &str)] = &[
    ("play", "Play", "再生"),
    ("pause", "Pause", "一時停止"),
    ("paused", "Paused", "一時停止中"),
    ("playing", "Playing", "再生中"),
    ("replay", "Play again", "もう一度再生"),
    ("play_or_pause", "Play or pause", "再生 / 一時停止"),
    ("previous", "Previous", "前へ"),
    ("next", "Next", "次へ"),
    ("previous_page", "Previous page", "前のページ"),
    ("next_page", "Next page", "次のページ"),
    ("page", "Page {}", "{} ページ"),
    ("skip_back", "Back {} s", "{} 秒戻る"),
    ("skip_forward", "Forward {} s", "{} 秒進む"),
    ("step_back", "Previous frame", "前のフレーム"),
    ("step_forward", "Next frame", "次のフレーム"),
    ("frame", "Frame {}", "フレーム {}"),
    ("to_start", "Go to the start", "先頭へ移動"),
    ("to_end", "Go to the end", "末尾へ移動"),
    ("to_fraction", "Go to 10–90%", "10〜90% の位置へ移動"),
    ("position", "Position", "再生位置"),
    ("volume", "Volume", "音量"),
    ("volume_at", "Volume {}%", "音量 {}%"),
    ("volume_up", "Louder", "音量を上げる"),
    ("volume_down", "Quieter", "音量を下げる"),
    ("mute", "Mute", "ミュート"),
    ("muted", "Muted", "ミュート中"),
    ("unmute", "Unmute", "ミュートを解除"),
    ("speed", "Speed", "再生速度"),
    ("speed_at", "Speed {}", "再生速度 {}"),
    ("normal", "Normal", "標準"),
    ("faster", "Faster", "速度を上げる"),
    ("slower", "Slower", "速度を下げる"),
    ("loop", "Loop", "ループ再生"),
    ("loop_on", "Loop on", "ループ再生: オン"),
    ("loop_off", "Loop off", "ループ再生: オフ"),
    ("off", "Off", "オフ"),
    ("subtitles", "Subtitles", "字幕"),
    ("subtitles_at", "Subtitles: {}", "字幕: {}"),
    ("tracks", "Tracks", "トラック"),
    ("track", "Track {}", "トラック {}"),
    ("audio", "Sound", "音声"),
    ("audio_at", "Sound: {}", "音声: {}"),
    ("video", "Picture", "映像"),
    ("video_at", "Picture: {}", "映像: {}"),
    ("sources", "Source", "ソース"),
    ("source_at", "Source: {}", "ソース: {}"),
    ("quality", "Quality", "クオリティ"),
    ("quality_at", "Quality: {}", "クオリティ: {}"),
    ("auto", "Auto", "オート"),
    ("auto_at", "Auto ({})", "オート ({})"),
    ("audio_mode", "Sound only", "音声のみ"),
    ("leave_audio_mode", "Show the picture", "映像を表示"),
    ("live", "LIVE", "ライブ"),
    ("go_live", "Go to live", "ライブへ移動"),
    ("playlist", "Playlist", "プレイリスト"),
    ("order", "Order", "再生順"),
    ("manual", "Stop after each", "1件ごとに停止"),
    ("sequential", "In order", "順番に再生"),
    ("repeat", "Repeat all", "すべてリピート"),
    ("repeat_one", "Repeat one", "1件をリピート"),
    ("shuffle", "Shuffle", "シャッフル"),
    ("zoom_in", "Zoom in", "拡大"),
    ("zoom_out", "Zoom out", "縮小"),
    ("zoom_at", "Zoom {}%", "ズーム {}%"),
    ("zoom_reset", "Fit to the player", "全体を表示"),
    ("capture", "Capture", "キャプチャ"),
    ("save_frame", "Save this frame", "フレームを保存"),
    ("copy_frame", "Copy this frame", "フレームをコピー"),
    ("saved", "Saved {}", "{} を保存しました"),
    ("copied", "Copied", "コピーしました"),
    ("not_captured", "Not captured: {}", "キャプチャできません: {}"),
    ("pip", "Picture-in-picture", "ピクチャー・イン・ピクチャー"),
    ("leave_pip", "Leave picture-in-picture", "元のウィンドウに戻す"),
    ("theater", "Theater", "シアターモード"),
    ("leave_theater", "Leave theater", "シアターモードを終了"),
    ("fullscreen", "Fullscreen", "全画面表示"),
    ("leave_fullscreen", "Leave fullscreen", "全画面表示を終了"),
    ("more", "More", "その他"),
    ("back", "Back", "戻る"),
    ("close", "Close", "閉じる"),
    ("language", "Language", "言語"),
    ("help", "Keyboard shortcuts", "キーボードショートカット"),
    ("inspector", "Inspector", "インスペクター"),
    ("quit", "Quit", "終了"),
    ("time_elapsed", "Elapsed time", "経過時間"),
    ("time_remaining", "Remaining time", "残り時間"),
    ("time_timecode", "Timecode", "タイムコード"),
    ("time_drop_frame", "Drop-frame timecode", "ドロップフレーム・タイムコード"),
    ("time_frames", "Frames", "フレーム数"),
    ("time_seconds", "Seconds + frames", "秒 + フレーム"),
    ("time_feet", "Feet + frames", "フィート + フレーム"),
    ("time_bars", "Bars : beats", "小節 : 拍"),
    ("refused", "Not available here", "この操作は使用できません"),
    ("no_subtitles", "No subtitles", "字幕はありません"),
    ("reloaded", "Reloaded", "再読み込みしました"),
    ("not_reloaded", "Not reloaded. The last good version is playing.", "再読み込みできません。直前のバージョンを再生しています。"),
    ("warnings", "It plays, but perhaps not as you meant.", "チェックしてください。"),
    ("failed", "This cannot be played", "再生できません"),
    ("retry", "Try again", "再試行"),
    ("drop", "Drop a file here", "ここにファイルをドロップ"),
    ("drop_kinds", "A video, a project, music, an image, a PDF or a playlist", "動画、プロジェクト、音楽、画像、PDF、プレイリスト"),
    ("nothing", "Nothing to play", "再生する項目がありません"),
    ("demo", "Play the demo", "デモを再生"),
("open", "Open…", "ファイル…"),
("edit", "Edit", "エディター"),
];
