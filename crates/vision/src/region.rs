//! Rects of the picture, in its pixels.

/// Each pair is across and then down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Region {
    pub center: [f32; 2],
    pub size: [f32; 2],
}

impl Region {
    pub fn from_edges([left, top, right, bottom]: [f32; 4]) -> Self {
        Self {
            center: [left.midpoint(right), top.midpoint(bottom)],
            size: [right - left, bottom - top],
        }
    }

    /// All of a picture of this size.
    pub fn whole([width, height]: [f32; 2]) -> Self {
        Self::from_edges([0.0, 0.0, width, height])
    }

    /// Left, top, right and bottom.
    pub fn edges(self) -> [f32; 4] {
        let ([x, y], [across, down]) = (self.center, self.size.map(|side| side / 2.0));
        [x - across, y - down, x + across, y + down]
    }

    pub fn area(self) -> f32 {
        self.size[0] * self.size[1]
    }

    pub fn mean_side(self) -> f32 {
        self.area().sqrt()
    }

    pub fn moved(mut self, by: [f32; 2]) -> Self {
        self.center = [0, 1].map(|axis| self.center[axis] + by[axis]);
        self
    }

    /// With each side multiplied by the exponential of its `growth`.
    pub fn grown(mut self, growth: [f32; 2]) -> Self {
        self.size = [0, 1].map(|axis| self.size[axis] * growth[axis].exp());
        self
    }

    pub fn lerp(self, other: Self, amount: f32) -> Self {
        let (from, to) = (self.edges(), other.edges());
        Self::from_edges([0, 1, 2, 3].map(|edge| from[edge] + (to[edge] - from[edge]) * amount))
    }

    /// The distance between the centres, in mean sides of this region.
    pub fn distance(self, other: Self) -> f32 {
        let [across, down] = [0, 1].map(|axis| other.center[axis] - self.center[axis]);
        across.hypot(down) / self.mean_side()
    }

    /// The part of it that lies in another region. It may have no area.
    pub fn within(self, other: Self) -> Self {
        let (own, limits) = (self.edges(), other.edges());
        Self::from_edges(
            [0, 1, 2, 3].map(|edge| own[edge].max(limits[edge % 2]).min(limits[edge % 2 + 2])),
        )
    }

    pub fn shared_area(self, other: Self) -> f32 {
        self.within(other).area()
    }

    /// Intersection over union.
    pub fn overlap(self, other: Self) -> f32 {
        let shared = self.shared_area(other);
        shared / (self.area() + other.area() - shared)
    }

    /// How much of it lies in a picture of this size.
    pub fn share_within(self, picture: [f32; 2]) -> f32 {
        self.shared_area(Self::whole(picture)) / self.area()
    }
}
