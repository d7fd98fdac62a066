//! Random numbers that are the same in every run of a project.

use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;

/// The project's seeded randomness.
#[derive(Component, Reflect)]
#[reflect(Component)]
pub struct ProjectRng(#[reflect(ignore)] fastrand::Rng);

impl ProjectRng {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn state(&self) -> u64 {
        self.0.get_seed()
    }

    /// From 0 up to, but not including, 1.
    pub fn fraction(&mut self) -> f64 {
        self.0.f64()
    }
}
