//! A ground model under arrays. They cross as the bytes of native doubles, so NumPy is not needed to build.

use melon_core::{Hooks, Host};
use pyo3::prelude::*;

use crate::runner::Runner;

#[pyclass(frozen)]
pub struct Layer(pub melon_core::Layer);

pub fn hooks(host: Host<'_>) -> Hooks<'_> {
    let mut hooks = Hooks::default();
    hooks.stop = host.stop;
    hooks
}

fn doubles(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&double| f64::from_ne_bytes(double)).collect()
}

fn bytes(doubles: &[f64]) -> Vec<u8> {
    doubles.iter().flat_map(|double| double.to_ne_bytes()).collect()
}

#[pymethods]
impl Layer {
    fn atoms(&self) -> Vec<String> {
        self.0.atoms().to_vec()
    }

    /// A byte per row and atom.
    fn best(
        &self,
        rows: usize,
        scores: &[u8],
        weights: &[u8],
        runner: Runner<'_>,
    ) -> PyResult<Vec<u8>> {
        runner.run(|host| {
            let worlds = self.0.best(rows, &doubles(scores), &doubles(weights), hooks(host))?;
            Ok(worlds.into_iter().map(u8::from).collect())
        })
    }

    /// `ln Z`, the marginals, and the gradient in the weights.
    fn sums(
        &self,
        rows: usize,
        scores: &[u8],
        weights: &[u8],
        runner: Runner<'_>,
    ) -> PyResult<(Vec<u8>, Vec<u8>, Vec<u8>)> {
        runner.run(|host| {
            let sums = self.0.sums(rows, &doubles(scores), &doubles(weights), hooks(host))?;
            Ok((bytes(&sums.log_z), bytes(&sums.marginals), bytes(&sums.gradient)))
        })
    }
}
