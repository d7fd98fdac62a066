//! The shop's product pictures and the festival poster, made from the film's own drawings.

use std::fs;
use std::path::Path;

use resvg::tiny_skia::PathSegment;
use resvg::usvg::{Group, Node};

use crate::motion::at;
use crate::palette::*;
use crate::pip::Pose;
use crate::svg::Svg;
use crate::{Result, goods, landscape, lights, raster, vessels};

pub fn write(folder: &Path) -> Result<()> {
    let mut icons: [Svg; 4] = Default::default();
    goods::lantern(&mut icons[0], at(128.0, 14.0).scaled(1.53), 0.48);
    goods::kite(
        &mut icons[1],
        at(130.0, 66.0).scaled(0.98).turned(18.0),
        0.3,
    );
    goods::teapot(&mut icons[2], at(148.0, 224.0).scaled(1.62), 0.0);
    goods::scarf(&mut icons[3], at(130.0, 22.0).scaled(1.52), 0.3);
    for (name, icon) in ["lantern", "kite", "teapot", "scarf"]
        .into_iter()
        .zip(&icons)
    {
        save(icon, (256, 256), &folder.join(format!("{name}.svg")))?;
    }
    save(&poster()?, (600, 400), &folder.join("poster.svg"))
}

/// Big, plain shapes, because the signboard shows it at under half size.
fn poster() -> Result<Svg> {
    let mut svg = Svg::default();
    let sky = svg.gradient(0.0, 350.0, &[INDIGO, VIOLET, ROSE, AMBER]);
    svg.rect((0.0, 0.0), (600.0, 400.0), 0.0, &sky);
    landscape::moon(&mut svg, at(468.0, 232.0).scaled(1.02));
    for (x, y, size) in [
        (440.0, 66.0, 0.9),
        (536.0, 84.0, 1.2),
        (70.0, 290.0, 0.8),
        (200.0, 300.0, 0.5),
    ] {
        lights::flying(&mut svg, at(x, y).scaled(size));
    }
    let pose = Pose {
        joy: 1.0,
        head_tilt: -6.0,
        ..Pose::poling(0.0, -0.5)
    };
    vessels::pips_boat(&mut svg, at(440.0, 352.0).scaled(0.72), &pose, 0.0);
    svg.rect((0.0, 350.0), (600.0, 50.0), 0.0, INDIGO);
    svg.stroke(
        "M380 364H540M420 378H510M60 366H130M180 378H270",
        4.0,
        &faded(AMBER, 0.6),
    );
    for (words, x, y, size, colour) in [
        ("Lantern", 190.0, 108.0, 84.0, CREAM),
        ("Festival", 190.0, 188.0, 84.0, CREAM),
        ("TONIGHT", 132.0, 242.0, 42.0, GOLD),
    ] {
        // Outlines look the same whichever fonts the viewer has.
        let mut text = Svg::default();
        text.text(words, size, 0.0, colour);
        let letters = outlines(raster::parse(&text, 600, 400)?.root());
        svg.group(at(x, y), |svg| svg.fill(&letters, colour));
    }
    Ok(svg)
}

/// The path data of all the lettering in a parsed drawing.
fn outlines(group: &Group) -> String {
    let outline = |node: &Node| match node {
        Node::Group(group) => outlines(group),
        Node::Text(text) => outlines(text.flattened()),
        Node::Path(path) => path.data().segments().map(command).collect(),
        Node::Image(_) => String::new(),
    };
    group.children().iter().map(outline).collect()
}

fn command(segment: PathSegment) -> String {
    let (letter, points) = match segment {
        PathSegment::MoveTo(end) => ('M', vec![end]),
        PathSegment::LineTo(end) => ('L', vec![end]),
        PathSegment::QuadTo(control, end) => ('Q', vec![control, end]),
        PathSegment::CubicTo(first, second, end) => ('C', vec![first, second, end]),
        PathSegment::Close => ('Z', vec![]),
    };
    let pairs: Vec<_> = points
        .iter()
        .map(|point| format!("{:.1} {:.1}", point.x, point.y))
        .collect();
    format!("{letter}{}", pairs.join(" "))
}

fn save(svg: &Svg, (width, height): (u32, u32), path: &Path) -> Result<()> {
    Ok(fs::write(
        path,
        svg.document(width, height).replace("><", ">\n<") + "\n",
    )?)
}
