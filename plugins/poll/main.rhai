fn init() {
    this.vote = -1;
}

fn votes_for(index) {
    (config.votes.get(index) ?? 0) + if index == this.vote { 1 } else { 0 }
}

fn result_view(option, index, total) {
    let share = 1.0 * this.votes_for(index) / total;
    let own = index == this.vote;
    column([
        row([text(option, #{ grow: true }), text(`${fixed(share * 100, 0)}%`)], #{ size: 20, bold: own }),
        progress(share, #{ color: if own { "#ffc24b" } else { "#9d97b5" } }),
    ], #{ gap: 5 })
}

fn view() {
    let rows = [text(config.question, #{ size: 24, bold: true })];
    let total = 0;
    for index in 0..config.options.len() { total += this.votes_for(index); }
    for (option, index) in config.options {
        rows.push(if this.vote >= 0 { this.result_view(option, index, total) } else {
            button(`option-${index + 1}`, option, #{ size: 20, bold: false, fill: "#262238", border_color: "#484263" })
        });
    }
    if this.vote >= 0 && holder.kind == "dialog" {
        rows.push(button("continue", config["continue"], #{ answer: config.options.get(this.vote) }));
    }
    panel(#{ width: 400, shadow: true }, rows)
}

fn on_click(id) {
    if id == "continue" { return; }
    this.vote = parse_int(id.sub_string("option-".len())) - 1;
    let vote = #{ question: config.question, option: config.options[this.vote], index: this.vote };
    if config.variable != "" { set(config.variable, vote.option); }
    send("vote", vote);
    track("poll_vote", vote);
}
