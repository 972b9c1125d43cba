//! Three-dimensional arithmetic. Every operation is one that IEEE 754 rounds alike everywhere.

use core::ops::{Add, Mul, Sub};

/// In metres, or in metres a second.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Vector(pub(super) [f64; 3]);

impl Vector {
    pub(super) fn dot(self, other: Self) -> f64 {
        let ([x, y, z], [u, v, w]) = (self.0, other.0);
        x * u + y * v + z * w
    }

    /// What is left without its part along `direction`.
    pub(super) fn across(self, direction: Self) -> Self {
        match direction.dot(direction) {
            0.0 => self,
            squared => self - direction * (self.dot(direction) / squared),
        }
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] + other.0[axis]))
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self([0, 1, 2].map(|axis| self.0[axis] - other.0[axis]))
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self(self.0.map(|each| each * factor))
    }
}
