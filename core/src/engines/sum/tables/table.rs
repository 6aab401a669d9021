//! Tables, and the arithmetic of their entries.

/// A term this far below the largest adds nothing to a sum of doubles.
const NEGLIGIBLE: f64 = -40.0;

/// A logarithm per joint state of some nodes, of which the first changes fastest. An impossible state
/// has minus infinity.
#[derive(Clone)]
pub(in crate::engines::sum) struct Table {
    pub scope: Vec<u32>,
    pub logs: Vec<f64>,
}

/// The joint states of `scope`, given each node's number of states.
pub(in crate::engines::sum) fn entries(scope: &[u32], sizes: &[usize]) -> usize {
    scope.iter().fold(1, |entries, &node| entries.saturating_mul(sizes[node as usize]))
}

/// How far apart two states of `node` are in a table on `scope`; 0 if it is not in that.
fn stride(scope: &[u32], node: u32, sizes: &[usize]) -> usize {
    scope.iter().position(|&other| other == node).map_or(0, |at| entries(&scope[..at], sizes))
}

/// Per joint state of `scope`, where it is in a table on `other`, whose further nodes are in state 0.
pub(in crate::engines::sum) fn offsets(scope: &[u32], other: &[u32], sizes: &[usize]) -> Vec<u32> {
    let mut offsets = Vec::with_capacity(entries(scope, sizes));
    offsets.push(0);
    for &node in scope {
        let (step, known) = (stride(other, node, sizes) as u32, offsets.len());
        for at in 0..known * (sizes[node as usize] - 1) {
            offsets.push(offsets[at] + step);
        }
    }
    offsets
}

/// The logarithm of the sum of the exponentials.
#[inline]
pub(in crate::engines::sum) fn log_sum(logs: &[f64]) -> f64 {
    let largest = logs.iter().fold(f64::NEG_INFINITY, |a, &b| if b > a { b } else { a });
    let mut sum = 0.0;
    for below in logs.iter().map(|log| log - largest) {
        // With no possible state the difference is NaN, which fails both tests.
        if below == 0.0 {
            sum += 1.0;
        } else if below > NEGLIGIBLE {
            sum += below.exp();
        }
    }
    if sum <= 1.0 { largest } else { largest + sum.ln() }
}

/// Turns logarithms into probabilities, and returns the logarithm of their sum. If no state is
/// possible, all become 0.
pub(in crate::engines::sum) fn normalise(logs: &mut [f64]) -> f64 {
    let total = log_sum(logs);
    logs.iter_mut()
        .for_each(|log| *log = if total.is_finite() { (*log - total).exp() } else { 0.0 });
    total
}

impl Table {
    /// The product of `tables`, whose nodes are all in `scope`.
    pub fn product<'t>(
        scope: Vec<u32>,
        tables: impl IntoIterator<Item = &'t Self>,
        sizes: &[usize],
    ) -> Self {
        let mut logs = vec![0.0; entries(&scope, sizes)];
        for table in tables {
            for (log, offset) in logs.iter_mut().zip(offsets(&scope, &table.scope, sizes)) {
                *log += table.logs[offset as usize];
            }
        }
        Self { scope, logs }
    }

    /// What is left of it once the nodes for which `state_of` gives a state are in that state.
    pub fn given(&self, state_of: impl Fn(u32) -> Option<usize>, sizes: &[usize]) -> Self {
        let fixed = self
            .scope
            .iter()
            .filter_map(|&node| Some(state_of(node)? * stride(&self.scope, node, sizes)));
        let start: usize = fixed.sum();
        let scope =
            Vec::from_iter(self.scope.iter().copied().filter(|&node| state_of(node).is_none()));
        let logs = offsets(&scope, &self.scope, sizes)
            .iter()
            .map(|&at| self.logs[start + at as usize])
            .collect();
        Self { scope, logs }
    }

    /// Adds its entry for each state of `node` to `logs`, with its other nodes as in `states`.
    #[inline]
    pub fn add_slice(&self, node: u32, states: &[usize], sizes: &[usize], logs: &mut [f64]) {
        let (mut start, mut step, mut stride) = (0, 0, 1);
        for &other in &self.scope {
            if other == node {
                step = stride;
            } else {
                start += states[other as usize] * stride;
            }
            stride *= sizes[other as usize];
        }
        logs.iter_mut()
            .enumerate()
            .for_each(|(state, log)| *log += self.logs[start + state * step]);
    }

    /// Whether the state of `node` changes some entry by more than `tolerance`.
    pub fn depends_on(&self, node: u32, sizes: &[usize], tolerance: f64) -> bool {
        let step = stride(&self.scope, node, sizes);
        self.logs.chunks(step * sizes[node as usize]).any(|block| {
            block.iter().zip(&block[step..]).any(|(a, b)| a != b && (a - b).abs() > tolerance)
        })
    }
}
