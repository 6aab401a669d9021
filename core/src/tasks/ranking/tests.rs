//! Both ways to rank a problem's assignments, against enumeration.

use super::component::Ranking;
use crate::common::halt::Clock;
use crate::engines::map::Settings;
use crate::engines::map::ilp::Microlp;
use crate::graph::INFEASIBLE;
use crate::testing::{components, costs};

#[test]
fn both_methods_list_the_cheapest_assignments_once_each() {
    let clock = Clock::default();
    let settings = Settings { seed: 0, ilp: &Microlp, halt: clock.halt() };
    for (index, problem) in components(600).enumerate() {
        let mut all =
            Vec::from_iter(costs(&problem).zip(0..).filter_map(|(c, bits)| Some((c?, bits))));
        all.sort_unstable_by_key(|&(cost, bits): &(_, u32)| (cost, !bits));
        let Some(&(least, bits)) = all.first() else { continue };
        let values = (0..problem.len()).map(|var| bits >> var & 1 == 1).collect();
        let optimum = &problem.assignment(values).unwrap();
        let (count, cutoff) = (1 + index % 12, if index % 3 == 0 { least + 5 } else { INFEASIBLE });
        let expected =
            all[1..].iter().map(|world| world.0).filter(|&cost| cost < cutoff).take(count);

        let ranking = Ranking { problem: &problem, unit: 1.0, optimum, count, cutoff, settings };
        for ranked in [ranking.by_elimination().unwrap().unwrap(), ranking.by_search().unwrap()] {
            assert!(
                ranked.iter().map(|world| world.cost).eq(expected.clone()),
                "{ranked:?}: {problem:?}"
            );
            assert!(ranked.iter().all(|world| problem.cost(&world.values) == Some(world.cost)));
            let mut distinct =
                Vec::from_iter(ranked.iter().chain([optimum]).map(|world| &world.values));
            distinct.sort_unstable();
            distinct.dedup();
            assert_eq!(distinct.len(), ranked.len() + 1, "{problem:?}");
        }
    }
}
