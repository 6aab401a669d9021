//! Dead-end elimination: a value is removed if another is never worse, whichever live values the
//! other variables take. Some cheapest assignment of the live values is always kept.
//!
//! S. de Givry, S. D. Prestwich and B. O'Sullivan, "Dead-end elimination for weighted CSP", CP 2013.

use super::costs::Costs;
use super::network::{FORBIDDEN, Link, Network};
use crate::graph::Cost;

/// Compares each value with the favourite of its variable, where all that variable's functions are
/// binary tables. Returns the steps taken.
pub(super) fn remove_dead_ends(network: &Network, costs: &mut Costs, favourites: &[usize]) -> u64 {
    let (mut steps, mut dead) = (0, Vec::new());
    for (var, &favourite) in favourites.iter().enumerate() {
        let (links, live) = (&network.links[var], costs.live(network, var));
        if live.len() < 2
            || !live.contains(&(favourite as u32))
            || links.iter().any(|link| link.other.is_none())
        {
            continue;
        }
        let unary = &network.unary[network.slots(var)];
        dead.clear();
        for value in live.iter().map(|&value| value as usize).filter(|&value| value != favourite) {
            let least = links.iter().try_fold(unary[value] - unary[favourite], |sum, &link| {
                Some(sum + least_saving(network, costs, link, [value, favourite], &mut steps)?)
            });
            dead.extend(least.is_some_and(|least| least >= 0).then_some(value));
        }
        costs.retain(network, var, |value, _| !dead.contains(&value));
    }
    steps
}

/// The least that a table saves when a valid assignment changes `from` one value `to` another.
/// `None` if the table may forbid the change.
fn least_saving(
    network: &Network,
    costs: &Costs,
    link: Link,
    [from, to]: [usize; 2],
    steps: &mut u64,
) -> Option<Cost> {
    let function = &network.functions[link.function];
    let (member, other) = (&function.members[link.place], &function.members[1 - link.place]);
    let mut least = None::<Cost>;
    for &value in costs.live(network, other.var) {
        *steps += 2;
        let row = &function.costs[other.offset(value as usize)..];
        match (row[member.offset(from)], row[member.offset(to)]) {
            (FORBIDDEN, _) => {}
            (_, FORBIDDEN) => return None,
            (before, after) => least = Some(least.unwrap_or(FORBIDDEN).min(before - after)),
        }
    }
    Some(least.unwrap_or(0))
}
