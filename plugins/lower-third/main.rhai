fn view() {
    let words = column([
        text(config.title, #{ size: 30, bold: true }),
        if config.subtitle != "" { text(config.subtitle, #{ size: 20, color: "#cbc7da" }) },
    ], #{ gap: 0 });
    panel(#{ padding: 16, radius: 14, shadow: true }, [
        row([panel(#{ width: 6, radius: 3, fill: config.color }), words, panel(#{ width: 0, fill: "transparent" })], #{ gap: 16 }),
    ])
}
