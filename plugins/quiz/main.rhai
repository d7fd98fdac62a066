fn init() {
    if type_of(config.answer) != "bool" && !config.options.is_empty() {
        for answer in answers() {
            if !config.options.some(|option| plain(option) == plain(answer)) {
                throw `the answer "${answer}" is not one of the options`;
            }
        }
    }
    this.scored = false;
    this.begin();
}

fn begin() {
    this.stage = "asking";
    this.tries = 0;
    this.picked = [];
    this.typed = "";
    this.correct = false;
}

// A dialog asks each time that it opens; an overlay, again only after a wrong answer's detour.
fn on_show() {
    if this.stage == "done" && (holder.kind == "dialog" || !this.correct && config.on_wrong != "") {
        this.begin();
    }
    this.paused = this.stage != "done" && config.pause && player.playing;
    if this.paused { pause(); }
}

fn options() {
    if type_of(config.answer) == "bool" && config.options.len() != 2 { ["True", "False"] } else { config.options }
}

fn is_multiple() {
    type_of(config.answer) == "array" && options().len() > 0
}

fn plain(words) {
    let words = as_text(words).to_lower();
    words.trim();
    words
}

fn answers() {
    switch type_of(config.answer) {
        "array" => config.answer,
        "bool" => [options()[if config.answer { 0 } else { 1 }]],
        _ => [config.answer],
    }
}

fn is_answer(given) {
    answers().some(|answer| plain(answer) == plain(given))
}

fn may_retry() {
    !this.correct && (config.attempts == 0 || this.tries < config.attempts)
}

fn option_view(option, index) {
    let picked = index in this.picked;
    let style = #{ fill: "#262238", border_color: "#484263", align: "start", bold: false };
    if this.stage == "asking" {
        if picked { style += #{ fill: "#54421f", border_color: "#ffc24b" }; }
        let mark = if !is_multiple() { "" } else if picked { "✓  " } else { "" };
        return button(`option-${index + 1}`, mark + as_text(option), style);
    }
    // The right answer is not given away while it can still be found.
    if is_answer(option) && (picked || !this.may_retry()) {
        style += #{ fill: "#17452f", border_color: "#4fdc95" };
    } else if picked {
        style += #{ fill: "#55222a", border_color: "#ff7d7d" };
    }
    let label = text(option, #{ size: 22, align: "start" });
    row([panel(#{ width: 0, fill: "transparent" }), label], style + #{ padding: 11, gap: 11, radius: 12 })
}

fn view() {
    if this.stage == "done" { return; }
    let rows = [text(config.question, #{ size: 27, bold: true })];
    let asking = this.stage == "asking";
    for (option, index) in options() { rows.push(this.option_view(option, index)); }
    if options().is_empty() {
        rows.push(if asking { input("typed", #{ label: config.question }) } else {
            text(this.typed, #{ size: 22, fill: "#262238", padding: 11 })
        });
    }
    if asking {
        if is_multiple() || options().is_empty() { rows.push(button("check", config.check)); }
    } else {
        let color = if this.correct { "#7fe3ad" } else { "#ff9a9a" };
        rows.push(text(if this.correct { config.right } else { config.wrong }, #{ size: 21, color: color }));
        rows.push(if this.may_retry() { button("retry", config.retry) } else { button("continue", config["continue"]) });
    }
    panel(#{ width: 560, padding: 26, shadow: true }, rows)
}

fn judge() {
    let given = [];
    this.correct = true;
    for (option, index) in options() {
        let picked = index in this.picked;
        if picked { given.push(option); }
        if picked != is_answer(option) { this.correct = false; }
    }
    if options().is_empty() {
        if plain(this.typed) == "" { return; }
        given = [this.typed];
        this.correct = is_answer(this.typed);
    } else if given.is_empty() {
        return;
    }
    this.tries += 1;
    this.stage = "judged";
    if this.correct && !this.scored && config.score != "" {
        this.scored = true;
        add(config.score, config.points);
    }
    let result = #{ question: config.question, given: given, correct: this.correct, tries: this.tries };
    send("answered", result);
    track("quiz_answer", result);
}

fn finish() {
    this.stage = "done";
    send("done", #{ correct: this.correct, tries: this.tries });
    if holder.kind == "dialog" { close_dialog(this.correct); }
    let scene = if this.correct { config.on_right } else { config.on_wrong };
    if scene != "" { go_to(scene); }
    if this.paused { play(); }
}

fn on_click(id) {
    switch id {
        "check" | "typed" => this.judge(),
        "continue" => this.finish(),
        "retry" => {
            this.stage = "asking";
            this.picked = [];
            this.typed = "";
        }
        _ => {
            let index = parse_int(id.sub_string("option-".len())) - 1;
            let at = this.picked.index_of(index);
            if at < 0 { this.picked.push(index); } else { this.picked.remove(at); }
            if !is_multiple() { this.judge(); }
        }
    }
}
