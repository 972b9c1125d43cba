//! How a signal weakens with distance, and how it fades.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;

use crate::scenario::Fading;

/// At 914 MHz.
const WAVELENGTH_M: f64 = 0.328;
const ANTENNA_HEIGHT_M: f64 = 1.5;
/// Beyond this the ray from the ground starts to cancel the direct one: 86 m.
const CROSSOVER_M: f64 = 4.0 * PI * ANTENNA_HEIGHT_M * ANTENNA_HEIGHT_M / WAVELENGTH_M;

/// Two-ray ground loss, and Friis's below the crossover, up to a constant factor.
pub(super) fn path_loss(distance_squared: f64) -> f64 {
    let squared = distance_squared.max(WAVELENGTH_M * WAVELENGTH_M);
    squared * squared.max(CROSSOVER_M * CROSSOVER_M)
}

/// The distance at which [`path_loss`] reaches `loss`.
pub(super) fn distance_at(loss: f64) -> f64 {
    loss.sqrt().min(loss / (CROSSOVER_M * CROSSOVER_M)).sqrt()
}

/// The ratio of steady power to scattered power, if there is any of the latter.
pub(super) fn rician_k(fading: &Fading) -> Option<f64> {
    match *fading {
        Fading::None => None,
        Fading::Rayleigh => Some(0.0),
        Fading::Rician { k } => Some(k),
    }
}

/// What fading multiplies one frame's power by. The mean is 1.
pub(super) fn fade(k: f64, random: &mut Rng) -> f64 {
    let scattered = -(1.0 - random.f64()).ln();
    let beat = 2.0 * (k * scattered).sqrt() * (TAU * random.f64()).cos();
    (k + scattered + beat) / (k + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loss_grows_with_the_square_of_distance_and_then_with_its_fourth_power() {
        let loss = |metres: f64| path_loss(metres * metres);
        assert!((loss(80.0) / loss(40.0) - 4.0).abs() < 1e-9);
        assert!((loss(200.0) / loss(100.0) - 16.0).abs() < 1e-9);
        for metres in [10.0, 86.0, 550.0] {
            assert!((distance_at(loss(metres)) - metres).abs() < 1e-9);
        }
    }

    #[test]
    fn fading_keeps_the_mean_power_and_has_the_rician_variance() {
        let mut random = Rng::with_seed(1);
        for k in [0.0, 4.0] {
            let powers: Vec<_> = (0..100_000).map(|_| fade(k, &mut random)).collect();
            let mean = powers.iter().sum::<f64>() / 1e5;
            let variance = powers.iter().map(|power| (power - 1.0).powi(2)).sum::<f64>() / 1e5;
            assert!((mean - 1.0).abs() < 0.02, "{mean}");
            assert!((variance - (2.0 * k + 1.0) / (k + 1.0).powi(2)).abs() < 0.03, "{variance}");
        }
    }
}
