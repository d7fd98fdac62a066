fn question_view(result) {
    let look = switch result.correct {
        true => ["✓", "#7fe3ad"],
        false => ["×", "#ff9a9a"],
        _ => ["–", "#9d97b5"],
    };
    row([
        text(look[0], #{ width: 24, color: look[1], bold: true, align: "center" }),
        text(result.question, #{ grow: true, align: "start" }),
    ], #{ size: 20, gap: 10 })
}

fn view() {
    let results = player.results;
    let color = if results.passed == false { "#ff9a9a" } else { "#7fe3ad" };
    let rows = [
        text(config.title, #{ size: 27, bold: true }),
        text(`${as_text(results.points)} / ${as_text(results.max_points)}`, #{ size: 48, bold: true, align: "center" }),
        progress(results.score, #{ color: color }),
    ];
    if results.passed != () {
        let verdict = if results.passed { config.passed } else { config.failed };
        rows.push(text(verdict, #{ size: 23, bold: true, color: color, align: "center" }));
    }
    if config.questions { rows += results.questions.map(|result| question_view(result)); }

    let is_dialog = holder.kind == "dialog" && config["continue"] != "";
    let quiet = if is_dialog { #{ fill: "#353049" } } else { #{} };
    rows.push(row([
        if config.retry != "" { button("retry", config.retry, quiet + #{ grow: true }) },
        if is_dialog { button("continue", config["continue"], #{ grow: true, answer: results.passed ?? true }) },
    ]));
    panel(#{ width: 520, padding: 26, shadow: true }, rows)
}

fn on_click(id) {
    if id == "retry" { restart(); }
}
