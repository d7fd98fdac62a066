fn view() {
    panel(#{ padding: 12, radius: 12, gap: 2, shadow: true, align: "center" }, [
        text(config.text, #{ size: 20, bold: true }),
        if config.detail != "" { text(config.detail, #{ size: 17, color: "#b9b4cc" }) },
    ])
}
