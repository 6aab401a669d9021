//! Worlds for infeasible models, against enumeration.

use fastrand::Rng;
use melon_core::{Options, Status};

use crate::oracle::Oracle;
use crate::{close, each_seed, generate, solve};

#[test]
fn a_relaxed_world_breaks_the_fewest_and_is_the_cheapest_of_those() {
    let broken = each_seed(2500, |seed| {
        let mln = generate::shapeless(&mut Rng::with_seed(seed));
        let (oracle, mut options) = (Oracle::new(&mln), Options::default());
        options.relax = true;
        let solution = solve(&mln.load(), &options, None);
        let ranks = (0..1 << oracle.open.len()).map(|w| (oracle.hard_violated(w), oracle.cost(w)));
        let (fewest, least) = ranks.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();

        let world = oracle.world(&solution.atoms);
        assert_eq!(
            solution.status,
            if fewest == 0 { Status::Optimal } else { Status::Infeasible },
            "{mln}"
        );
        assert_eq!(
            [oracle.hard_violated(world), solution.hard_violated as usize, solution.broken.len()],
            [fewest; 3],
            "{mln}"
        );
        assert!(close(least, oracle.cost(world)) && close(least, solution.cost.unwrap()), "{mln}");
        assert!(
            solution.warnings.iter().all(|warning| warning.message.contains("weight is 0")),
            "{mln}"
        );
        fewest
    });
    assert!(broken.iter().filter(|&&fewest| fewest > 1).count() > 100);
}
