fn view() {
    let stars = [];
    for index in 0..config.of {
        stars.push(text("★", #{ color: if index < config.count { "#ffc24b" } else { "#484263" } }));
    }
    row(stars, #{ size: config.size, gap: 4, label: `${config.count} of ${config.of} stars` })
}
