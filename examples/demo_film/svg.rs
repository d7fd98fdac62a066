//! A small builder for SVG markup.

use crate::motion::{Place, Point};
use crate::palette;

#[derive(Default)]
pub struct Svg {
    markup: String,
}

impl Svg {
    pub fn fill(&mut self, path: &str, paint: &str) {
        self.markup += &format!("<path d='{path}' fill='{paint}'/>");
    }

    pub fn stroke(&mut self, path: &str, width: f32, paint: &str) {
        self.markup += &format!("<path d='{path}' stroke='{paint}' stroke-width='{width}'/>");
    }

    pub fn line(&mut self, (x1, y1): Point, (x2, y2): Point, width: f32, paint: &str) {
        self.stroke(&format!("M{x1} {y1}L{x2} {y2}"), width, paint);
    }

    pub fn polygon(&mut self, points: &[Point], paint: &str) {
        self.fill(&(path_through(points) + "Z"), paint);
    }

    pub fn circle(&mut self, centre: Point, radius: f32, paint: &str) {
        self.ellipse(centre, (radius, radius), paint);
    }

    pub fn ellipse(&mut self, (x, y): Point, (rx, ry): Point, paint: &str) {
        self.markup += &format!("<ellipse cx='{x}' cy='{y}' rx='{rx}' ry='{ry}' fill='{paint}'/>");
    }

    pub fn ring(&mut self, (x, y): Point, (rx, ry): Point, width: f32, paint: &str) {
        let shape = format!("cx='{x}' cy='{y}' rx='{rx}' ry='{ry}'");
        self.markup += &format!("<ellipse {shape} stroke='{paint}' stroke-width='{width}'/>");
    }

    pub fn rect(&mut self, (x, y): Point, (width, height): Point, corner: f32, paint: &str) {
        let shape = format!("x='{x}' y='{y}' width='{width}' height='{height}' rx='{corner}'");
        self.markup += &format!("<rect {shape} fill='{paint}'/>");
    }

    /// A soft light. Radial gradients are far cheaper to render than blur.
    pub fn glow(&mut self, (x, y): Point, (rx, ry): Point, strength: f32, paint: &str) {
        let shape = format!("cx='{x}' cy='{y}' rx='{rx}' ry='{ry}'");
        self.markup += &format!("<ellipse {shape} fill='{paint}' fill-opacity='{strength}'/>");
    }

    /// Text centred on the origin.
    pub fn text(&mut self, words: &str, size: f32, spacing: f32, paint: &str) {
        self.markup += &format!(
            "<text font-family='Manrope' font-size='{size}' font-weight='800' \
             letter-spacing='{spacing}' text-anchor='middle' fill='{paint}'>{words}</text>"
        );
    }

    /// Defines a gradient that runs down between two heights, and returns its paint.
    pub fn gradient(&mut self, top: f32, bottom: f32, colours: &[impl AsRef<str>]) -> String {
        let id = format!("gradient-{}", self.markup.len());
        self.markup += &format!(
            "<linearGradient id='{id}' gradientUnits='userSpaceOnUse' x2='0' y1='{top}' \
             y2='{bottom}'>{}</linearGradient>",
            palette::stops(colours)
        );
        format!("url(#{id})")
    }

    pub fn group(&mut self, place: Place, draw: impl FnOnce(&mut Self)) {
        self.transformed(&place.to_string(), draw);
    }

    pub fn transformed(&mut self, transform: &str, draw: impl FnOnce(&mut Self)) {
        self.markup += &format!("<g transform='{transform}'>");
        draw(self);
        self.markup += "</g>";
    }

    /// Draws one half of something symmetrical, then its mirror image.
    pub fn mirrored(&mut self, draw: impl Fn(&mut Self)) {
        draw(self);
        self.transformed("scale(-1 1)", draw);
    }

    pub fn document(&self, width: u32, height: u32) -> String {
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' \
             viewBox='0 0 {width} {height}' fill='none' stroke-linecap='round' \
             stroke-linejoin='round'><defs>{}</defs>{}</svg>",
            palette::definitions(&self.markup),
            self.markup
        )
    }
}

pub fn path_through(points: &[Point]) -> String {
    let pairs: Vec<_> = points.iter().map(|(x, y)| format!("{x} {y}")).collect();
    format!("M{}", pairs.join("L"))
}
