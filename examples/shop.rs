//! A host that sets a price, takes the orders of a shoppable video, and tags a product itself.

use bevy::prelude::*;
use kinomat::{ObjectAnchor, Part, json, prelude::*};

const SHOP: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/scenes/shop.ron");

#[derive(Component)]
struct Till;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, KinomatPlugins))
        .add_systems(Startup, open_shop)
        .run();
}

fn open_shop(mut commands: Commands) {
    commands.spawn(Camera2d);
    let sale = json!({"data": {"price": 9}});
    let tag = (
        Text::new("Half price"),
        TextLayout::no_wrap(),
        BackgroundColor(Color::srgb(0.8, 0.1, 0.2)),
    );
    let at_the_top = Node {
        align_items: AlignItems::Start,
        ..default()
    };
    commands
        .spawn((
            VideoPlayer::from_file(SHOP).with_override(Part::Object, "kite", sale),
            Node {
                width: percent(100),
                height: percent(100),
                ..default()
            },
            children![
                (Till, Text::new("No orders yet")),
                (
                    ObjectAnchor::new("kite"),
                    at_the_top,
                    Pickable::IGNORE,
                    children![tag]
                ),
            ],
        ))
        .observe(take_order);
}

fn take_order(event: On<CustomEvent>, mut till: Single<&mut Text, With<Till>>) {
    if let ("order", Some(items)) = (&*event.name, event.data["items"].as_array()) {
        let names: Vec<_> = items
            .iter()
            .filter_map(|item| item["id"].as_str())
            .collect();
        till.0 = format!("Ordered: {}", names.join(", "));
    }
}
