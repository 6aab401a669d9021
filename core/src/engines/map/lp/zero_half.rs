//! {0, 1/2}-cuts: add up some rows so that all coefficients are even and the right side is odd,
//! halve the sum, and round the right side up.
//!
//! Such a cut is violated if the rows' slacks add up to less than 1. Bounds on columns can make up
//! for odd coefficients, so each row is weakened until two are left, and becomes an edge between
//! those columns. Violated cuts are then short cycles with an odd number of odd right sides. They
//! include the inequalities of frustrated cycles, odd holes and odd wheels.
//!
//! A. Caprara and M. Fischetti, "{0, 1/2}-Chvátal-Gomory cuts", Mathematical Programming 74, 1996.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::row::Row;
use crate::common::halt::Pace;
use crate::common::tuning::cuts::{LEAST_VIOLATION, MAX_COEFFICIENT, MAX_CYCLE_SEARCH, WHOLE};
use crate::graph::Lists;

/// Slacks are measured in whole parts of this.
const UNIT: u32 = 1 << 20;
/// A cycle that is this long gives no cut worth having.
const TOO_LONG: u32 = ((1.0 - 2.0 * LEAST_VIOLATION) * UNIT as f64) as u32;

/// `sign * terms >= right` for one bound of a row.
#[derive(Clone, Copy)]
struct Side<'a> {
    row: &'a Row,
    sign: i32,
    right: i32,
}

#[derive(Clone, Copy, Default)]
struct Edge {
    to: u32,
    is_odd: bool,
    length: u32,
    side: u32,
}

/// The graph has a node per column, and a last one for rows with a single odd column.
struct Graph<'a> {
    sides: Vec<Side<'a>>,
    edges: Lists<Edge>,
}

/// Cuts that `values` violate, and that no solution of `rows` in zeros and ones does. It stops
/// once `pace` has counted up to `limit`.
pub(crate) fn zero_half_cuts<'a>(
    rows: impl Iterator<Item = &'a Row>,
    values: &[f64],
    limit: u64,
    pace: &mut Pace<'_>,
) -> Vec<Row> {
    let graph = Graph::new(rows, values, pace);
    let (mut cuts, mut known) = (Vec::new(), FxHashSet::default());
    let mut starts = Vec::from_iter((0..values.len()).filter(|&node| graph.edges[node].len() > 1));
    fastrand::Rng::with_seed(pace.steps).shuffle(&mut starts);
    for start in starts {
        let cycle = graph.shortest_odd_cycle(start as u32, pace);
        let cut = cycle.and_then(|sides| combine(&sides, values));
        cuts.extend(cut.filter(|cut| known.insert(cut.clone())));
        if pace.take(0).is_err() || pace.steps >= limit {
            break;
        }
    }
    cuts
}

fn distance_to_bound(value: f64) -> f64 {
    value.min(1.0 - value).max(0.0)
}

impl<'a> Graph<'a> {
    fn new(rows: impl Iterator<Item = &'a Row>, values: &[f64], pace: &mut Pace<'_>) -> Self {
        let (mut sides, mut odd) = (Vec::new(), Vec::new());
        let mut shortest: FxHashMap<(u32, u32, bool), (u32, u32)> = FxHashMap::default();
        let distance = |column: u32| distance_to_bound(values[column as usize]);
        for row in rows {
            pace.steps += 3 * row.terms.len() as u64;
            odd.clear();
            odd.extend(row.terms.iter().filter(|term| term.1 % 2 != 0).map(|term| term.0));
            // The parity that the odd columns add if each is weakened by its nearer bound.
            let ones = odd.iter().filter(|&&column| values[column as usize] > 0.5).count();
            odd.retain(|&column| distance(column) > WHOLE);
            if odd.is_empty() {
                continue;
            }
            odd.sort_by(|&a, &b| distance(b).total_cmp(&distance(a)));
            let all: f64 = odd.iter().map(|&column| distance(column)).sum();
            let ((low, high), activity) = (row.range(), row.activity(values));
            let bounds = [(1, row.least, row.least > low), (-1, -row.most, row.most < high)];
            for (sign, right, _) in bounds.into_iter().filter(|bound| bound.2) {
                let slack = (f64::from(sign) * activity - f64::from(right)).max(0.0);
                let mut add = |ends: &[u32], further: Option<u32>| {
                    let mut length = slack + all - ends.iter().map(|&c| distance(c)).sum::<f64>();
                    length += further.map_or(0.0, |column| 1.0 - 2.0 * distance(column));
                    let kept_ones = ends.iter().filter(|&&c| values[c as usize] > 0.5).count();
                    let changes = ones - kept_ones + usize::from(further.is_some());
                    let (a, b) = (ends[0], ends.get(1).copied().unwrap_or(values.len() as u32));
                    // Of equal cycles, the one with the fewest edges gives the sparsest cut.
                    let edge = ((length * f64::from(UNIT)) as u32).saturating_add(1);
                    if edge < TOO_LONG {
                        let key = (a.min(b), a.max(b), (right + changes as i32) % 2 != 0);
                        let edge = (edge, sides.len() as u32);
                        shortest.entry(key).and_modify(|old| *old = edge.min(*old)).or_insert(edge);
                        pace.steps += 20;
                    }
                };
                match odd[..] {
                    [_] | [_, _] => add(&odd, None),
                    [a, b, c, ..] => {
                        for (ends, third) in [([a, b], c), ([a, c], b), ([b, c], a)] {
                            add(&ends, None);
                            add(&ends, Some(third));
                        }
                    }
                    [] => {}
                }
                sides.push(Side { row, sign, right });
            }
        }
        // The order of a hash table may differ between platforms.
        let mut shortest = Vec::from_iter(shortest);
        shortest.sort_unstable();
        let edges = shortest.iter().flat_map(|&((a, b, is_odd), (length, side))| {
            [(a, b), (b, a)].map(|(from, to)| (from as usize, Edge { to, is_odd, length, side }))
        });
        Self { edges: Lists::new(values.len() + 1, edges), sides }
    }

    /// Dijkstra's algorithm on pairs of a node and a parity. A cycle is found where an even and an
    /// odd path meet, so neither needs to be longer than half of it.
    fn shortest_odd_cycle(&self, start: u32, pace: &mut Pace<'_>) -> Option<Vec<Side<'a>>> {
        type State = (u32, bool);
        // The distance of each state, and the state and side before it.
        let mut reached: FxHashMap<State, (u32, State, u32)> = FxHashMap::default();
        reached.insert((start, false), (0, (start, false), 0));
        let mut queue = BinaryHeap::from([Reverse((0, (start, false)))]);
        let (mut best, mut meeting) = (TOO_LONG, None);
        while let Some(Reverse((distance, state))) = queue.pop() {
            if 2 * distance >= best || reached.len() > MAX_CYCLE_SEARCH {
                break;
            }
            if distance > reached[&state].0 {
                continue;
            }
            for edge in &self.edges[state.0 as usize] {
                let (next, further) = ((edge.to, state.1 != edge.is_odd), distance + edge.length);
                if further < best && reached.get(&next).is_none_or(|known| further < known.0) {
                    reached.insert(next, (further, state, edge.side));
                    queue.push(Reverse((further, next)));
                    if let Some(other) = reached.get(&(next.0, !next.1))
                        && further + other.0 < best
                    {
                        (best, meeting) = (further + other.0, Some(next.0));
                    }
                }
                pace.steps += 8;
            }
        }
        let mut used = Vec::new();
        for mut state in [(meeting?, false), (meeting?, true)] {
            while state != (start, false) {
                let (_, before, side) = reached[&state];
                used.push(side);
                state = before;
            }
        }
        // A row that is used twice adds nothing but slack.
        used.sort_unstable();
        let once = used.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1);
        Some(once.map(|run| self.sides[run[0] as usize]).collect())
    }
}

/// The most violated cut from the sum of these sides, if it is violated enough.
fn combine(sides: &[Side<'_>], values: &[f64]) -> Option<Row> {
    let mut sum: BTreeMap<u32, i32> = BTreeMap::new();
    let mut right = 0;
    for side in sides {
        right += side.right;
        for &(column, a) in &side.row.terms {
            *sum.entry(column).or_default() += side.sign * a;
        }
    }
    // An odd coefficient is made even by adding `x >= 0` or `-x >= -1`.
    let odd = Vec::from_iter(sum.iter().filter(|(_, a)| *a % 2 != 0).map(|(&column, _)| column));
    let is_high = |column: u32| values[column as usize] > 0.5;
    let is_even = (right + odd.iter().filter(|&&column| is_high(column)).count() as i32) % 2 == 0;
    let distance = |column: &u32| distance_to_bound(values[*column as usize]);
    let middling = odd.iter().copied().max_by(|a, b| distance(a).total_cmp(&distance(b)));
    for column in odd {
        let by_upper = is_high(column) != (is_even && middling == Some(column));
        *sum.entry(column).or_default() += if by_upper { -1 } else { 1 };
        right -= i32::from(by_upper);
    }
    let terms = sum.into_iter().filter(|&(_, a)| a != 0).map(|(column, a)| (column, a / 2));
    let cut = Row::at_least(terms, (right + 1).div_euclid(2));
    let is_tame = cut.terms.iter().all(|term| term.1.abs() <= MAX_COEFFICIENT);
    (is_tame && cut.least <= cut.most && cut.violation(values) >= LEAST_VIOLATION).then_some(cut)
}
