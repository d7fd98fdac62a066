//! Fingers on a feed that fills a window of 1280x720, which is never opened.

use bevy::{
    input::touch::TouchPhase,
    log::LogPlugin,
    prelude::*,
    render::pipelined_rendering::PipelinedRenderingPlugin,
    window::{PrimaryWindow, WindowEvent},
    winit::WinitPlugin,
};
use kinomat::{PictureArea, prelude::*};

use super::{Host, clips, feed_of};

impl Host {
    fn touch(&mut self, phase: TouchPhase, y: f32) {
        let world = self.app.world_mut();
        let mut windows = world.query_filtered::<Entity, With<PrimaryWindow>>();
        let window = windows.single(world).unwrap();
        world.write_message(WindowEvent::TouchInput(TouchInput {
            phase,
            position: vec2(640.0, y),
            window,
            force: None,
            id: 1,
        }));
        self.advance(3);
    }

    fn swipe(&mut self, from: f32, to: f32) {
        self.touch(TouchPhase::Started, from);
        self.touch(TouchPhase::Moved, to);
        self.touch(TouchPhase::Ended, to);
        self.update_until("the slide", |host| host.top() == 0.0);
    }

    /// Of the current item, on the screen.
    fn top(&mut self) -> f32 {
        let (_, player) = self.current();
        let area = self.app.world().get::<PictureArea>(player);
        area.unwrap().screen_rect().min.y.round()
    }
}

#[test]
fn a_swipe_moves_the_feed_and_a_tap_presses_a_button() {
    let folder = clips();
    folder.scene(
        r#"layers: [(id: "ui", overlays: [(id: "buy", place: Rect(0, 0, 320, 180), content: Button(""))])]"#,
    );
    let plugins = (DefaultPlugins.build().disable::<WinitPlugin>())
        .disable::<LogPlugin>()
        .disable::<PipelinedRenderingPlugin>();
    let mut app = App::new();
    app.add_plugins((plugins, KinomatPlugins));
    app.finish();
    app.cleanup();
    app.world_mut().spawn(Camera2d);
    let node = Node {
        width: percent(100),
        height: percent(100),
        ..default()
    };
    let mut host = Host::new(app, (feed_of(&folder, ["scene.ron"; 2]), node));
    host.settle();
    host.advance(3);
    let story = |host: &mut Host| host.story(&["overlay:click", "playlist:item", "action:error"]);
    assert_eq!(story(&mut host), ["playlist:item 0"]);

    host.swipe(500.0, 495.0);
    assert_eq!(story(&mut host), ["overlay:click"]);

    // Too short, and then towards nothing.
    host.swipe(500.0, 475.0);
    host.swipe(200.0, 600.0);
    assert_eq!(story(&mut host), [""; 0]);

    host.touch(TouchPhase::Started, 600.0);
    host.touch(TouchPhase::Moved, 300.0);
    assert_eq!(host.top(), -300.0);
    host.touch(TouchPhase::Ended, 300.0);
    host.update_until("the slide", |host| host.top() == 0.0);
    host.swipe(500.0, 500.0);
    assert_eq!(story(&mut host), ["playlist:item 1", "overlay:click"]);
}
