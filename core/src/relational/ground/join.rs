//! Runs a [`Join`]: a worst-case optimal join that binds one variable at a time, and counts the
//! variables that nobody reads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::plan::{GONE, Join, JoinStep, Tree};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::joins::{CHUNKS, JOIN_STRIDE, SERIAL_WORK, WORD_STRIDE};
use crate::lang::model::Constant;

/// Why a join ended early.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cut {
    Halted,
    /// It needed more steps than it was given.
    Exhausted,
}

/// Steps shared by the tasks of a join. Whether they suffice does not depend on timing.
pub(crate) struct Fuel<'a> {
    pub halt: Halt<'a>,
    limit: u64,
    used: AtomicU64,
}

impl<'a> Fuel<'a> {
    pub fn new(halt: Halt<'a>, limit: u64) -> Self {
        Self { halt, limit, used: AtomicU64::new(0) }
    }

    pub fn unlimited(halt: Halt<'a>) -> Self {
        Self::new(halt, u64::MAX)
    }

    fn check(&self) -> Result<(), Cut> {
        self.halt.check().map_err(|_| Cut::Halted)
    }

    fn burn(&self, steps: u32) -> Result<(), Cut> {
        match self.used.fetch_add(steps.into(), Relaxed) + u64::from(steps) > self.limit {
            true => Err(Cut::Exhausted),
            false => Ok(()),
        }
    }
}

impl Join<'_> {
    /// Calls `visit` with each binding of the head and its number of extensions, which saturates.
    /// Returns one accumulator per task, in a fixed order; a task ends when `visit` returns false.
    pub fn fold<A: Default + Send>(
        &self,
        fuel: &Fuel<'_>,
        visit: impl Fn(&mut A, &mut [Constant], u128) -> bool + Sync,
    ) -> Result<Vec<A>, Cut> {
        fuel.check()?;
        let results = self.run(fuel, visit)?;
        // A filter that was halted midway has answered at random.
        fuel.check()?;
        Ok(results)
    }

    /// At most how many tasks [`fold`](Self::fold) runs.
    pub fn tasks(&self) -> usize {
        self.split().map_or(1, |(_, values)| values.len().clamp(1, CHUNKS))
    }

    /// The first step and its candidates, if the join is worth splitting over them.
    fn split(&self) -> Option<(&JoinStep, Vec<Constant>)> {
        let start = self.start.as_ref().filter(|_| self.work > SERIAL_WORK)?;
        let first = self.prefix.first()?;
        let mut candidates = Candidates::new(first, start);
        Some((first, std::iter::from_fn(|| candidates.next(first, start)).collect()))
    }

    /// The number of results, saturated.
    pub fn total(&self, halt: Halt<'_>) -> Result<u128, Halted> {
        let sums = self.fold(&Fuel::unlimited(halt), |sum: &mut u128, _, count| {
            *sum = sum.saturating_add(count);
            true
        });
        Ok(sums.map_err(|_| Halted)?.into_iter().fold(0, u128::saturating_add))
    }

    /// The first `cap` bindings.
    pub fn first(&self, cap: usize, halt: Halt<'_>) -> Result<Vec<Vec<Constant>>, Halted> {
        let chunks = self.fold(&Fuel::unlimited(halt), |found: &mut Vec<_>, binding, _| {
            found.push(binding.to_vec());
            found.len() < cap
        });
        Ok(chunks.map_err(|_| Halted)?.into_iter().flatten().take(cap).collect())
    }

    fn run<A: Default + Send>(
        &self,
        fuel: &Fuel<'_>,
        visit: impl Fn(&mut A, &mut [Constant], u128) -> bool + Sync,
    ) -> Result<Vec<A>, Cut> {
        let Some(start) = &self.start else { return Ok(Vec::new()) };
        let walker = || Walker {
            join: self,
            fuel,
            binding: vec![0; self.width],
            cursors: start.clone(),
            steps: 0,
            words: 0,
        };
        let mut root = walker();
        let factor = root.product(&self.apart)?;
        if factor == 0 {
            return Ok(Vec::new());
        }
        let Some((first, values)) = self.split() else {
            let mut result = A::default();
            root.walk(0, &mut |binding, count| {
                visit(&mut result, binding, factor.saturating_mul(count))
            })?;
            return fuel.burn(root.steps).map(|()| vec![result]);
        };

        let tasks = values.par_chunks(values.len().div_ceil(CHUNKS).max(1)).map(|chunk| {
            fuel.halt.note_thread();
            let (mut walker, mut result) = (walker(), A::default());
            fuel.check()?;
            let mut visit =
                |binding: &mut _, count| visit(&mut result, binding, factor.saturating_mul(count));
            for &value in chunk {
                if walker.admit(first, value, false)? && !walker.walk(1, &mut visit)? {
                    break;
                }
            }
            fuel.burn(walker.steps).map(|()| result)
        });
        tasks.collect()
    }
}

/// The values worth trying for a step.
enum Candidates {
    /// The children in the smallest member trie.
    List { probe: usize, nodes: std::ops::Range<usize> },
    /// The domain, 64 values at a time, less what the dense tries rule out.
    Scan { next_word: usize, bits: u64 },
}

impl Candidates {
    #[inline]
    fn new(step: &JoinStep, cursors: &[u32]) -> Self {
        let members = step.probes.iter().enumerate().filter(|(_, probe)| probe.member);
        let smallest = members
            .map(|(index, probe)| (index, probe.level.children(cursors[probe.slot])))
            .min_by_key(|(_, nodes)| nodes.len());
        match smallest {
            Some((probe, nodes))
                if !step.probes[probe].level.is_dense()
                    || nodes.len() <= step.size as usize / 64 =>
            {
                Self::List { probe, nodes }
            }
            _ => Self::Scan { next_word: 0, bits: 0 },
        }
    }

    #[inline]
    fn next(&mut self, step: &JoinStep, cursors: &[u32]) -> Option<Constant> {
        match self {
            Self::List { probe, nodes } => Some(step.probes[*probe].level.values[nodes.next()?]),
            Self::Scan { next_word, bits } => {
                while *bits == 0 {
                    if *next_word * 64 >= step.size as usize {
                        return None;
                    }
                    *bits = word(step, cursors, *next_word);
                    *next_word += 1;
                }
                let value = (*next_word as u32 - 1) * 64 + bits.trailing_zeros();
                *bits &= *bits - 1;
                Some(value)
            }
        }
    }
}

#[inline]
fn word(step: &JoinStep, cursors: &[u32], index: usize) -> u64 {
    let mut bits = u64::MAX >> ((index + 1) * 64).saturating_sub(step.size as usize);
    for probe in step.probes.iter().filter(|probe| probe.level.is_dense()) {
        let parent = cursors[probe.slot];
        if probe.member {
            bits &= probe.level.word(parent, index);
        } else if probe.last && parent != GONE {
            bits &= !probe.level.word(parent, index);
        }
    }
    bits
}

struct Walker<'a> {
    join: &'a Join<'a>,
    fuel: &'a Fuel<'a>,
    binding: Vec<Constant>,
    cursors: Vec<u32>,
    /// Since fuel was last burnt.
    steps: u32,
    /// Words of bitsets counted since the last look at the clock. They burn no fuel.
    words: usize,
}

impl Walker<'_> {
    #[inline]
    fn tick(&mut self) -> Result<(), Cut> {
        self.steps += self.join.step_cost;
        if self.steps >= JOIN_STRIDE {
            self.fuel.burn(std::mem::take(&mut self.steps))?;
            self.fuel.check()?;
        }
        Ok(())
    }

    #[inline]
    fn watch(&mut self, words: usize) -> Result<(), Cut> {
        self.words += words;
        if self.words >= WORD_STRIDE {
            self.words = 0;
            self.fuel.check()?;
        }
        Ok(())
    }

    /// Binds the step's variable and moves its cursors, unless a test or filter fails.
    /// A `scanned` value has passed the dense last levels already.
    #[inline]
    fn admit(&mut self, step: &JoinStep, value: Constant, scanned: bool) -> Result<bool, Cut> {
        self.tick()?;
        for probe in &step.probes {
            if scanned && probe.last && probe.level.is_dense() {
                continue;
            }
            let parent = self.cursors[probe.slot];
            let child = if parent == GONE { None } else { probe.level.seek(parent, value) };
            if if probe.member { child.is_none() } else { probe.last && child.is_some() } {
                return Ok(false);
            }
            self.cursors[probe.slot + 1] = child.unwrap_or(GONE);
        }
        self.binding[step.variable] = value;
        Ok(step.filters.iter().all(|&index| (self.join.filters[index].check)(&mut self.binding)))
    }

    /// False once `visit` has had enough.
    fn walk(
        &mut self,
        depth: usize,
        visit: &mut impl FnMut(&mut [Constant], u128) -> bool,
    ) -> Result<bool, Cut> {
        let join = self.join;
        let Some(step) = join.prefix.get(depth) else {
            let count = if join.tail.is_empty() { 1 } else { self.product(&join.tail)? };
            return Ok(count == 0 || visit(&mut self.binding, count));
        };
        let mut candidates = Candidates::new(step, &self.cursors);
        let scanned = matches!(candidates, Candidates::Scan { .. });
        let innermost = depth + 1 == join.prefix.len() && join.tail.is_empty();
        while let Some(value) = candidates.next(step, &self.cursors) {
            if self.admit(step, value, scanned)? {
                let more = match innermost {
                    true => visit(&mut self.binding, 1),
                    false => self.walk(depth + 1, visit)?,
                };
                if !more {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn product(&mut self, trees: &[Tree]) -> Result<u128, Cut> {
        let mut product = 1_u128;
        for tree in trees {
            product = product.saturating_mul(self.count(tree)?);
            if product == 0 {
                break;
            }
        }
        Ok(product)
    }

    fn count(&mut self, tree: &Tree) -> Result<u128, Cut> {
        let step = &tree.step;
        let leaf = tree.children.is_empty() && step.filters.is_empty();
        if let (true, [probe]) = (leaf, &step.probes[..]) {
            let parent = self.cursors[probe.slot];
            let listed = if parent == GONE { 0 } else { probe.level.children(parent).len() };
            return Ok(if probe.member { listed } else { step.size as usize - listed } as u128);
        }
        let mut candidates = Candidates::new(step, &self.cursors);
        let scanned = matches!(candidates, Candidates::Scan { .. });
        if leaf && scanned && step.probes.iter().all(|probe| probe.level.is_dense()) {
            let words = 0..(step.size as usize).div_ceil(64);
            self.watch(words.len() * step.probes.len())?;
            let ones = words.map(|index| word(step, &self.cursors, index).count_ones());
            return Ok(ones.sum::<u32>().into());
        }
        if step.anonymous && step.probes.iter().all(|probe| !probe.member) {
            return self.count_complement(tree);
        }
        let mut total = 0_u128;
        while let Some(value) = candidates.next(step, &self.cursors) {
            if self.admit(step, value, scanned)? {
                total = total.saturating_add(self.product(&tree.children)?);
            }
        }
        Ok(total)
    }

    /// Counts under non-member tests alone: visits the values that their tries hold, and one
    /// stand-in for all the others.
    fn count_complement(&mut self, tree: &Tree) -> Result<u128, Cut> {
        let step = &tree.step;
        let (mut total, mut listed) = (0_u128, 0);
        for (index, probe) in step.probes.iter().enumerate() {
            let parent = self.cursors[probe.slot];
            if parent == GONE {
                continue;
            }
            for &value in &probe.level.values[probe.level.children(parent)] {
                let met = step.probes[..index].iter().any(|earlier| {
                    let parent = self.cursors[earlier.slot];
                    parent != GONE && earlier.level.seek(parent, value).is_some()
                });
                if !met {
                    listed += 1;
                    if self.admit(step, value, false)? {
                        total = total.saturating_add(self.product(&tree.children)?);
                    }
                }
            }
        }
        if listed < step.size {
            step.probes.iter().for_each(|probe| self.cursors[probe.slot + 1] = GONE);
            let each = self.product(&tree.children)?;
            total = total.saturating_add(each.saturating_mul((step.size - listed).into()));
        }
        Ok(total)
    }
}
