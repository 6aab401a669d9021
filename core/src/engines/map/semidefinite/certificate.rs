//! A proof that a quadratic function of spins is nowhere below a bound.
//!
//! Write the function as `constant + s'Cs`. If `C + D` is positive semidefinite for a diagonal `D`,
//! then `s'Cs >= -trace(D)`, since every spin's square is 1. A Cholesky factorisation that runs to
//! its end in floating point shows that, up to an error that is taken off the bound.
//!
//! S. M. Rump, "Verification of positive definiteness", BIT Numerical Mathematics 46, 2006.

use super::minorant::Quadratic;
use crate::common::halt::{Halted, Pace};

/// The bound that `diagonal` proves, or `None` if it is too small.
pub(super) fn certify(
    quadratic: &Quadratic,
    edges: &[[u32; 2]],
    diagonal: &[f64],
    pace: &mut Pace<'_>,
) -> Result<Option<f64>, Halted> {
    let spins = diagonal.len();
    let start = |row: usize| row * (row + 1) / 2;
    let mut lower = vec![0.0; start(spins)];
    for (&[a, b], coefficient) in edges.iter().zip(&quadratic.coefficients) {
        lower[start(b as usize) + a as usize] = coefficient / 2.0;
    }
    for row in 0..spins {
        let (done, rest) = lower.split_at_mut(start(row));
        for column in 0..row {
            let other = &done[start(column)..][..=column];
            rest[column] = (rest[column] - dot(&rest[..column], &other[..column])) / other[column];
        }
        let pivot = diagonal[row] - dot(&rest[..row], &rest[..row]);
        if pivot.is_nan() || pivot <= 0.0 {
            return Ok(None);
        }
        rest[row] = pivot.sqrt();
        pace.take(row * row / 16)?;
    }
    let trace: f64 = diagonal.iter().sum();
    let error = 2.0 * f64::EPSILON * ((spins + 1) * spins) as f64 * trace;
    Ok(Some(quadratic.constant - trace - error - quadratic.rounding_error()))
}

/// In lanes, so that it compiles to vector instructions.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a, b) = (a.chunks_exact(8), b.chunks_exact(8));
    let rest: f64 = a.remainder().iter().zip(b.remainder()).map(|(a, b)| a * b).sum();
    let mut lanes = [0.0; 8];
    a.zip(b).for_each(|(a, b)| (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]));
    lanes.iter().sum::<f64>() + rest
}
