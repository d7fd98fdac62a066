//! Small controls that several panes use.

use bevy_egui::egui::{
    Align2, Area, Button, Color32, ComboBox, Context, FontId, Frame, Id, Key, Label, Order,
    PopupCloseBehavior, Response, RichText, Sense, TextEdit, Ui, WidgetText,
    text::{CCursor, CCursorRange},
    vec2,
};

use crate::ui::{fonts, look};

/// A longer list gets a field to search it by.
const SHORT_LIST: usize = 14;
const NOTICE_SECONDS: f64 = 6.0;

/// Gives a control the name by which tests know it, in egui's accessibility tree.
pub(super) fn named(response: Response, name: &str) -> Response {
    let [left, top, right, bottom] = [
        response.rect.left(),
        response.rect.top(),
        response.rect.right(),
        response.rect.bottom(),
    ]
    .map(f64::from);
    response.ctx.accesskit_node_builder(response.id, |node| {
        node.set_label(name);
        node.set_bounds(accesskit::Rect::new(left, top, right, bottom));
    });
    response
}

/// `border_color` and `ShowOverlay` as "Border color" and "Show overlay".
pub(super) fn in_words(name: &str) -> String {
    let mut words = String::new();
    for letter in name.chars() {
        match letter {
            _ if words.is_empty() => words.extend(letter.to_uppercase()),
            '_' | '-' => words.push(' '),
            _ if letter.is_uppercase() => {
                words.extend([' '].into_iter().chain(letter.to_lowercase()))
            }
            _ => words.push(letter),
        }
    }
    words
}

pub(super) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(4.0);
    ui.label(
        RichText::new(text.to_uppercase())
            .size(10.5)
            .color(look::DIM),
    );
}

pub(super) fn hint(ui: &mut Ui, text: &str) {
    ui.add(Label::new(RichText::new(text).color(look::DIM)).wrap());
}

/// What a pane says in its middle while it has nothing to show.
pub(super) fn placeholder(ui: &Ui, text: &str) {
    let (middle, font) = (ui.max_rect().center(), FontId::proportional(15.0));
    ui.painter()
        .text(middle, Align2::CENTER_CENTER, text, font, look::DIM);
}

pub(super) fn icon_button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    named(ui.button(format!("{icon} {label}")), label)
}

pub(super) fn primary_button(ui: &mut Ui, icon: &str, label: &str) -> Response {
    let text = RichText::new(format!("{icon} {label}")).color(look::WELL);
    named(ui.add(Button::new(text).fill(look::ACCENT)), label)
}

/// One of the things that a [`pick`] offers.
pub(super) struct Choice<T> {
    pub value: T,
    pub label: String,
    pub help: String,
}

impl<T> Choice<T> {
    pub fn new(value: T, label: impl Into<String>) -> Self {
        Self {
            value,
            label: label.into(),
            help: String::new(),
        }
    }

    pub fn with_help(self, help: &str) -> Self {
        Self {
            help: help.into(),
            ..self
        }
    }
}

/// A drop-down list, whose `choices` are only worked out while it is open.
pub(super) fn pick<T>(
    ui: &mut Ui,
    name: &str,
    shown: impl Into<WidgetText>,
    width: f32,
    choices: impl FnOnce() -> Vec<Choice<T>>,
) -> Option<T> {
    let menu = ComboBox::from_id_salt(name)
        .selected_text(shown)
        .width(width)
        .height(320.0)
        .truncate();
    let menu = menu.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let search = ui.id().with((name, "search"));
    let shown = ui.scope(|ui| {
        ui.set_max_width(width);
        menu.show_ui(ui, |ui| list(ui, search, choices()))
    });
    let picked = shown.inner.inner;
    if picked.is_none() {
        ui.data_mut(|it| it.remove::<String>(search));
    }
    named(shown.inner.response, name);
    picked.flatten()
}

fn list<T>(ui: &mut Ui, search: Id, mut choices: Vec<Choice<T>>) -> Option<T> {
    ui.set_min_width(170.0);
    let mut takes_first = false;
    if choices.len() > SHORT_LIST {
        let old = ui.data(|it| it.get_temp::<String>(search));
        let mut words = old.clone().unwrap_or_default();
        let field = named(
            ui.add(
                TextEdit::singleline(&mut words)
                    .hint_text("Search")
                    .desired_width(170.0),
            ),
            "Search",
        );
        if old.is_none() && !ui.is_sizing_pass() {
            field.request_focus();
        }
        takes_first = field.lost_focus() && ui.input(|it| it.key_pressed(Key::Enter));
        let wanted = words.to_lowercase();
        choices.retain(|it| it.label.to_lowercase().contains(&wanted));
        choices.sort_by_key(|it| it.label.to_lowercase() != wanted);
        if !ui.is_sizing_pass() {
            ui.data_mut(|it| it.insert_temp(search, words));
        }
    }
    if choices.is_empty() {
        hint(ui, "There is none.");
    }
    let mut picked = None;
    for choice in choices {
        let mut response = ui.selectable_label(false, look::legible(ui.ctx(), &choice.label, 80));
        if !choice.help.is_empty() {
            response = response.on_hover_text(choice.help);
        }
        if response.clicked() || std::mem::take(&mut takes_first) {
            picked = Some(choice.value);
            ui.close();
        }
    }
    picked
}

/// A field whose text only counts once the author has left it. Returns the text then, if changed.
pub(super) fn committed_text(
    ui: &mut Ui,
    name: &str,
    text: &str,
    hint: &str,
    width: f32,
) -> Option<String> {
    let id = ui.id().with((name, "committed"));
    let typed = ui.data(|it| it.get_temp::<String>(id));
    let mut edited = typed
        .clone()
        .filter(|_| ui.memory(|it| it.had_focus_last_frame(id)))
        .unwrap_or(text.into());
    fonts::cover(ui.ctx(), &edited);
    let field = TextEdit::singleline(&mut edited)
        .id(id)
        .hint_text(hint)
        .desired_width(width - 8.0);
    let response = select_on_focus(named(ui.add(field), name), &edited);
    // A press elsewhere may take the form away before the field loses its focus.
    let is_pressed_elsewhere =
        !response.contains_pointer() && ui.input(|it| it.pointer.any_pressed());
    if response.has_focus() && !is_pressed_elsewhere {
        ui.data_mut(|it| it.insert_temp(id, edited));
        return None;
    }
    typed.as_ref()?;
    response.surrender_focus();
    ui.data_mut(|it| it.remove::<String>(id));
    (edited != text && !ui.input(|it| it.key_pressed(Key::Escape))).then_some(edited)
}

/// Selects all of a field's text as it is entered, so that typing replaces an example.
pub(super) fn select_on_focus(response: Response, text: &str) -> Response {
    let (context, entered) = (&response.ctx, response.id.with("entered"));
    let is_entering =
        response.gained_focus() || context.data(|it| it.get_temp::<()>(entered)).is_some();
    context.data_mut(|it| it.remove::<()>(entered));
    if is_entering && response.is_pointer_button_down_on() {
        context.data_mut(|it| it.insert_temp(entered, ()));
    } else if let Some(mut state) =
        TextEdit::load_state(context, response.id).filter(|_| is_entering)
        && state.cursor.char_range().is_none_or(|it| it.is_empty())
    {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        state.cursor.set_char_range(Some(all));
        state.store(context, response.id);
    }
    response
}

/// The last thing that the editor had to say. A warning stays until the next click.
#[derive(Default)]
pub(super) struct Notices {
    text: String,
    color: Color32,
    since: Option<f64>,
}

impl Notices {
    pub fn inform(&mut self, text: String) {
        (self.text, self.color, self.since) = (text, look::TEXT, None);
    }

    pub fn warn(&mut self, text: String) {
        (self.text, self.color, self.since) = (text, look::RED, None);
    }

    pub fn show(&mut self, context: &Context) {
        let now = context.input(|it| it.time);
        let seconds = NOTICE_SECONDS + self.text.len() as f64 / 20.0;
        let age = now - *self.since.get_or_insert(now);
        let is_over = match self.color {
            look::RED => age > 1.0 && context.input(|it| it.pointer.any_click()),
            _ => age > seconds,
        };
        if self.text.is_empty() || is_over {
            return self.text.clear();
        }
        let area = Area::new("notice".into())
            .order(Order::Foreground)
            .sense(Sense::CLICK);
        let area = area
            .anchor(Align2::CENTER_TOP, vec2(0.0, 3.0))
            .fade_in(false);
        let shown = area.show(context, |ui| {
            Frame::popup(ui.style())
                .inner_margin(vec2(10.0, 5.0))
                .show(ui, |ui| {
                    ui.set_max_width(480.0);
                    ui.label(
                        RichText::new(look::legible(context, &self.text, 1200)).color(self.color),
                    );
                });
        });
        if shown.response.clicked() {
            self.text.clear();
        }
    }
}
