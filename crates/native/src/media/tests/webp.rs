use super::{timing::check, *};

const LOSSLESS: &str = "-c:v libwebp_anim -lossless 1";

#[test]
fn an_animation_has_every_frame_at_its_time() {
    let studio = Fixtures::new();
    let uneven = "-t 1 -vf select='lt(n,10)+not(mod(n,3))' -fps_mode vfr";
    for codec in [LOSSLESS, "-c:v libwebp_anim -quality 90"] {
        let media = studio.make("a.webp", &format!("{COUNTER} {uneven} {codec}"));
        assert_eq!(media.info().kind, MediaKind::Video);
        for frame in check(&media, (0..10).chain((12..25).step_by(3))) {
            assert_eq!(frame.start, ms(painted_number(&frame) as i64 * 40));
        }
    }
}

#[test]
fn what_an_animation_leaves_behind_is_transparent_again() {
    let studio = Fixtures::new();
    let square = "color=s=32x16,format=rgba,geq=r=200:g=60:b=40:a='255*eq(floor(X/8),N)'";
    let media = studio.make(
        "a.webp",
        &format!("-f lavfi -i {square} -frames:v 4 {LOSSLESS}"),
    );
    let picture = &play_through(&media).0[2].picture;
    assert_color("square", pixel(picture, 0.6, 0.5), [200, 60, 40, 255], 1);
    assert_eq!([0.1, 0.4, 0.9].map(|x| pixel(picture, x, 0.5)[3]), [0; 3]);
}

#[test]
fn a_damaged_animation_says_so() {
    let studio = Fixtures::new();
    studio.ffmpeg("a.webp", &format!("{COUNTER} -t 1 {LOSSLESS}"));
    let mut bytes = studio.read("a.webp");
    let tenth = positions(&bytes, b"VP8L")[10];
    let half = Media::open(&studio.write("half.webp", &bytes[..tenth + 10])).unwrap();
    let (frames, damage) = play_through(&half);
    assert!(frames.len() == 10 && damage.unwrap().message.contains("ends early"));

    bytes[tenth + 8] = 0;
    let (frames, damage) = play_through(&Media::open(&studio.write("bad.webp", bytes)).unwrap());
    assert!(frames.len() == 25 && damage.unwrap().message.contains("15 damaged"));
}
