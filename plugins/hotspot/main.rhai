fn view() {
    let size = config.size;
    let phase = if prefs.reduced_motion { 0.4 } else { (player.clock / 1.4).fraction() };
    let reach = size * (1.0 + 1.8 * phase);
    // The dark rim shows on whatever the dot stands on.
    let dot = panel(#{
        width: size, height: size, radius: size, fill: config.color,
        border: size / 5.0, border_color: "#14121f",
    });
    let wave = panel(#{
        width: reach, height: reach, radius: reach, padding: 0, align: "center",
        fill: "transparent", border: 3, border_color: with_alpha(config.color, 1.0 - phase),
    }, [dot]);
    // A box of fixed size keeps the dot still while the wave grows.
    column([wave], #{ width: size * 3, height: size * 3, align: "center" })
}
