//! A unit vector for each spin, so that the product of two spins becomes an inner product. Each in
//! turn is set against the pull of its neighbours, which is the best that it can do alone.
//!
//! P.-W. Wang, W.-C. Chang and J. Z. Kolter, "The Mixing method: low-rank coordinate descent for
//! semidefinite programming with diagonal constraints", arXiv:1706.00476, 2017.

use std::sync::Arc;

use fastrand::Rng;
use rayon::prelude::*;

use crate::common::tuning::semidefinite::RANK;
use crate::graph::Lists;

type Vector = [f32; RANK];

#[derive(Clone)]
pub(super) struct Vectors {
    vectors: Vec<Vector>,
    /// Per spin, each neighbour and the edge to it.
    neighbours: Arc<Lists<(u32, u32)>>,
}

/// In lanes, so that it compiles to vector instructions.
fn dot(a: &Vector, b: &Vector) -> f32 {
    let mut lanes = [0.0; 8];
    for (a, b) in a.chunks_exact(8).zip(b.chunks_exact(8)) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    lanes.iter().sum()
}

impl Vectors {
    pub fn random(spins: usize, edges: &[[u32; 2]], rng: &mut Rng) -> Self {
        let vectors = Vec::from_iter((0..spins).map(|_| {
            let vector: Vector = std::array::from_fn(|_| rng.f32() - 0.5);
            let length = dot(&vector, &vector).sqrt();
            vector.map(|part| part / length)
        }));
        let ends = edges
            .iter()
            .zip(0..)
            .flat_map(|(&[a, b], edge)| [(a as usize, (b, edge)), (b as usize, (a, edge))]);
        Self { vectors, neighbours: Lists::new(spins, ends).into() }
    }

    /// Moves each vector once. Returns the length of the pull on each, for these coefficients of the edges.
    pub fn sweep(&mut self, coefficients: &[f64]) -> Vec<f64> {
        // Scaled, so that no square leaves the range of an `f32`.
        let largest = coefficients.iter().fold(f64::MIN_POSITIVE, |most, c| c.abs().max(most));
        let scaled = Vec::from_iter(coefficients.iter().map(|c| (c / largest) as f32));
        Vec::from_iter((0..self.vectors.len()).map(|spin| {
            let mut pull = [0.0; RANK];
            for &(other, edge) in &self.neighbours[spin] {
                let (factor, vector) = (scaled[edge as usize], &self.vectors[other as usize]);
                (0..RANK).for_each(|at| pull[at] += factor * vector[at]);
            }
            let length = dot(&pull, &pull).sqrt();
            if length > 1e-15 {
                self.vectors[spin] = pull.map(|part| -part / length);
            }
            f64::from(length) * largest
        }))
    }

    pub fn products(&self, edges: &[[u32; 2]]) -> Vec<f32> {
        edges
            .par_iter()
            .with_min_len(4096)
            .map(|&[a, b]| dot(&self.vectors[a as usize], &self.vectors[b as usize]))
            .collect()
    }
}
