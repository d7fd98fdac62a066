fn init() {
    this.open = false;
}

// Without its variable, of which `kinomat check` warns, the cart stays empty.
fn items() {
    if config.cart in vars { vars[config.cart] } else { [] }
}

fn describe(item) {
    if type_of(item) == "map" {
        return #{ name: item.name ?? item.id, price: item.price ?? 0 };
    }
    let product = find_object(as_text(item));
    #{ name: product?.label ?? item, price: product?.data?.price ?? 0 }
}

// One line for each kind of item, in the order in which they were first added.
fn lines() {
    let lines = [];
    let kinds = [];
    for item in items() {
        let index = -1;
        for (kind, at) in kinds {
            if kind == item { index = at; }
        }
        if index < 0 {
            kinds.push(item);
            lines.push(describe(item) + #{ item: item, count: 1 });
        } else {
            lines[index].count += 1;
        }
    }
    lines
}

fn total() {
    let sum = 0;
    for line in lines() { sum += line.price * line.count; }
    sum
}

fn view() {
    let count = items().len();
    let heading = `${config.title} · ${count}`;
    if !this.open {
        let fill = if count > 0 { "#ffc24b" } else { "#14121ffa" };
        return button("cart", heading, #{ size: 20, radius: 99, fill: fill });
    }

    let rows = [row([
        text(heading, #{ size: 23, bold: true, grow: true }),
        small_button("cart", "×", "Close"),
    ])];
    for (line, index) in lines() {
        let name = if line.count > 1 { `${line.count} × ${line.name}` } else { line.name };
        rows.push(row([
            text(name, #{ grow: true }),
            text(price_text(line.price * line.count, config.currency)),
            small_button(`remove-${index + 1}`, "−", `Remove ${line.name}`),
        ]));
    }
    if count == 0 {
        rows.push(text(config.empty, #{ color: "#9d97b5" }));
    } else {
        rows.push(panel(#{ height: 1, fill: "#484263" }));
        rows.push(row([
            text(config.total, #{ grow: true }),
            text(price_text(total(), config.currency), #{ color: "#ffc24b" }),
        ], #{ bold: true }));
        rows.push(button("checkout", config.button));
    }
    panel(#{ width: 360, size: 19, gap: 10, shadow: true }, rows)
}

fn small_button(id, sign, label) {
    button(id, sign, #{ width: 32, height: 32, padding: 0, radius: 16, fill: "#353049", label: label })
}

fn on_click(id) {
    if id == "cart" {
        this.open = !this.open;
    } else if id == "checkout" {
        let order = #{ items: items(), total: total() };
        this.open = false;
        send("checkout", order);
        track("checkout", order);
        if config.url != "" { open_url(config.url); }
    } else {
        let item = lines()[parse_int(id.sub_string("remove-".len())) - 1].item;
        remove_item(config.cart, item);
        send("remove", item);
    }
}
