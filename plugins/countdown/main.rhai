fn init() {
    this.on_show();
}

fn on_show() {
    this.since = player.played;
    this.done = false;
}

fn left() {
    if config.timer != "" { timers[config.timer] } else { max(0.0, config.seconds - (player.played - this.since)) }
}

fn on_event(name, event) {
    let is_over = if config.timer != "" {
        name == "timer:complete" && event.id == config.timer
    } else {
        !this.done && holder.shown && this.left() < 0.000001
    };
    if is_over {
        this.done = true;
        send("done");
    }
}

fn view() {
    let left = this.left();
    let color = if left <= config.warn { "#ff7d7d" } else { "#ffc24b" };
    panel(#{ width: 150, padding: 14, gap: 4, align: "center", shadow: true }, [
        if config.label != "" { text(config.label, #{ size: 16, color: "#b9b4cc" }) },
        text(clock_text((left - 0.000001).ceiling()), #{ size: 34, bold: true, color: color }),
        progress(1.0 * left / max(config.seconds, 0.001), #{ height: 5, color: color }),
    ])
}
