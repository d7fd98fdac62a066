fn product_id() {
    if object == () { config.name } else { object.id }
}

fn in_cart() {
    let count = 0;
    if config.cart in vars {
        for item in vars[config.cart] {
            if type_of(item) == "map" && item.id == product_id() { count += 1; }
        }
    }
    count
}

fn view() {
    let count = in_cart();
    let facts = column([
        text(config.name, #{ size: 23, bold: true }),
        text(price_text(config.price, config.currency), #{ size: 21, bold: true, color: "#ffc24b" }),
        if count > 0 { text(`✓ ${count}`, #{ size: 17, color: "#7fe3ad" }) },
    ], #{ gap: 0, grow: true });

    panel(#{ width: 330, padding: 18, gap: 14, shadow: true }, [
        row([
            if config.image != "" { image(config.image, #{ width: 84, height: 84, label: config.name }) },
            facts,
        ], #{ gap: 14 }),
        if config.description != "" { text(config.description, #{ size: 17, color: "#cbc7da" }) },
        row([
            button("add", config.button, #{ size: 19, grow: true }),
            if config.url != "" { button("link", config.link, #{ size: 19, fill: "#353049" }) },
        ], #{ gap: 8 }),
    ])
}

fn on_click(id) {
    if id == "link" {
        open_url(config.url);
        return;
    }
    let item = #{ id: product_id(), name: config.name, price: config.price };
    if config.cart in vars { add_item(config.cart, item); }
    send("add", item);
    track("add_to_cart", item);
}
