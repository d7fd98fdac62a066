fn question() {
    #{ text: config.question, points: config.points, required: is_required() }
}

fn check() {
    let problems = [];
    // At load, what a template will give is not yet known.
    if `${config.options}${config.answer}`.contains("{{") { return problems; }
    if type_of(config.answer) != "bool" && !config.options.is_empty() {
        for answer in answers() {
            if index_of_option(answer) < 0 {
                problems.push(["answer", `the answer "${answer}" is not one of the options`]);
            }
        }
    }
    for option in config.feedback.keys() {
        if !options().is_empty() && index_of_option(option) < 0 {
            problems.push(["feedback", `there is feedback for "${option}", which is not one of the options`]);
        }
    }
    let texts = config.options.map(|option| as_text(option));
    for (words, index) in texts {
        if texts.index_of(words) < index {
            problems.push(["options", `"${words}" is among the options twice`]);
        }
    }
    problems
}

fn init() {
    for problem in check() {
        if problem[0] == "answer" { throw problem[1]; }
    }
    this.scored = false;
    this.order = [];
    for index in 0..options().len() {
        this.order.insert(if config.shuffle { random(0, index) } else { index }, index);
    }
    this.begin();
}

fn begin() {
    this.stage = "asking";
    this.tries = 0;
    this.picked = [];
    this.typed = "";
    this.correct = false;
}

// A question that is done is asked again only after the detour of a wrong answer. Otherwise a
// dialog shows the answer that was given, and an overlay shows nothing.
fn on_show() {
    if this.stage == "done" {
        // A save from before results were kept has none for a question that was done.
        let is_unrecorded = holder.result.tries == 0 && (holder.kind == "dialog" || is_required());
        if takes_detour(this.correct) || is_unrecorded {
            this.begin();
        } else if holder.kind == "dialog" {
            this.stage = "judged";
        }
    }
    this.paused = this.stage != "done" && (config.pause || is_required()) && player.playing;
    if this.paused { pause(); }
}

fn is_required() {
    config.required || config.attempts == 0
}

fn takes_detour(correct) {
    !correct && config.on_wrong != ""
}

fn options() {
    if type_of(config.answer) == "bool" && config.options.len() != 2 { ["True", "False"] } else { config.options }
}

fn is_multiple() {
    type_of(config.answer) == "array" && options().len() > 0
}

fn answers() {
    switch type_of(config.answer) {
        "array" => config.answer,
        "bool" => [options()[if config.answer { 0 } else { 1 }]],
        _ => [config.answer],
    }
}

// The option that is written exactly so, or else the first that reads the same.
fn index_of_option(words) {
    let exact = options().index_of(|option| as_text(option) == as_text(words));
    if exact >= 0 { exact } else { options().index_of(|option| same_answer(option, words)) }
}

fn is_right_option(index) {
    answers().some(|answer| index_of_option(answer) == index)
}

fn may_retry() {
    !this.correct && (config.attempts == 0 || this.tries < config.attempts)
}

// The indices of the options from top to bottom. They may have been edited since a save.
fn shown_order() {
    let order = this.order.filter(|index| index < options().len());
    for index in order.len()..options().len() { order.push(index); }
    order
}

fn check_box(picked) {
    let style = #{ width: 26, height: 26, padding: 0, radius: 6, align: "center" };
    if picked {
        text("✓", style + #{ fill: "#ffc24b", color: "#1c1508", size: 18, bold: true })
    } else {
        text("", style + #{ fill: "transparent", border_color: "#9d97b5", size: 18 })
    }
}

fn option_view(index) {
    let option = options()[index];
    let picked = index in this.picked;
    let style = #{ fill: "#262238", border_color: "#484263", align: "start", bold: false };
    let label = text(option, #{ size: 22, align: "start" });
    let layout = #{ padding: 11, gap: 11, radius: 12 };
    if this.stage == "asking" {
        let id = `option-${index + 1}`;
        if !is_multiple() { return button(id, option, style); }
        if picked { style += #{ fill: "#54421f", border_color: "#ffc24b" }; }
        let control = #{ id: id, hover: #{ border_color: "#ffffff" } };
        return row([check_box(picked), label], style + layout + control);
    }
    // The right answer is not given away while it can still be found.
    if is_right_option(index) && (picked || !this.may_retry()) {
        style += #{ fill: "#17452f", border_color: "#4fdc95" };
    } else if picked {
        style += #{ fill: "#55222a", border_color: "#ff7d7d" };
    }
    let mark = if is_multiple() { check_box(picked) } else { panel(#{ width: 0, fill: "transparent" }) };
    row([mark, label], style + layout)
}

// What the author has to say about the options that were picked, or about the typed answer.
fn feedback() {
    let lines = [];
    for words in config.feedback.keys() {
        let applies = if options().is_empty() {
            same_answer(this.typed, words, config.case_sensitive)
        } else {
            index_of_option(words) in this.picked
        };
        if applies { lines.push(config.feedback[words]); }
    }
    lines
}

fn view() {
    if this.stage == "done" { return; }
    let rows = [text(config.question, #{ size: 27, bold: true })];
    let asking = this.stage == "asking";
    for index in this.shown_order() { rows.push(this.option_view(index)); }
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
        for line in this.feedback() { rows.push(text(line, #{ size: 21, color: "#cbc7da" })); }
        rows.push(if this.may_retry() { button("retry", config.retry) } else { button("continue", config["continue"]) });
    }
    panel(#{ width: 560, padding: 26, shadow: true }, rows)
}

fn judge() {
    let given = [];
    let correct = true;
    for (option, index) in options() {
        let picked = index in this.picked;
        if picked { given.push(option); }
        if picked != is_right_option(index) { correct = false; }
    }
    if options().is_empty() {
        let typed = this.typed;
        if same_answer(typed, "") { return; }
        given = [typed];
        correct = answers().some(|answer| same_answer(typed, answer, config.case_sensitive));
    } else if given.is_empty() {
        return;
    }
    this.correct = correct;
    this.tries += 1;
    this.stage = "judged";
    let finished = !this.may_retry() && !takes_detour(correct);
    record_answer(#{ given: given.map(|it| as_text(it)), correct: correct, finished: finished });
    if correct && !this.scored && config.score != "" {
        this.scored = true;
        add(config.score, config.points);
    }
    let result = #{ question: config.question, given: given, correct: correct, tries: this.tries };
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
    // The second click of a double click can arrive before the view has changed.
    if (this.stage == "asking") == (id in ["continue", "retry"]) || this.stage == "done" { return; }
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
