//! Where the portfolio's ILP step earns its place: small problems whose proof needs a general cut.
//!
//! Teams of three leave two of twenty people over, but the relaxation uses everyone. Melon's own cuts
//! round by halves only, while HiGHS also rounds by thirds.

use melon_core::{Input, Model, Options, Source, Status};

use super::{close, solve};

const PEOPLE: u64 = 20;
const TEAMS: usize = 120;
const MODEL: &str = "// melon: dialect tuffy
*Worth(team, float_)
*In(person, team)
Form(team)
w: !Worth(t, w) v Form(t)
|t| !In(p, t) v Form(t) <= 1";

/// Each team's members as bits, and its worth.
fn teams(mut state: u64) -> Vec<(u32, u64)> {
    let mut below = |limit: u64| {
        state = state * 48_271 % 2_147_483_647;
        state % limit
    };
    Vec::from_iter((0..TEAMS).map(|_| {
        let mut members = 0_u32;
        while members.count_ones() < 3 {
            members |= 1 << below(PEOPLE);
        }
        (members, 100 + below(10))
    }))
}

/// The most worth of disjoint teams, by dynamic programming over sets of people.
fn most_worth(teams: &[(u32, u64)]) -> u64 {
    let mut best = vec![0; 1 << PEOPLE];
    for people in 1..1_u32 << PEOPLE {
        let first = people & people.wrapping_neg();
        let fitting = teams.iter().filter(|team| team.0 & first != 0 && team.0 & !people == 0);
        let with_first = fitting.map(|(members, worth)| worth + best[(people ^ members) as usize]);
        best[people as usize] = with_first.fold(best[(people ^ first) as usize], u64::max);
    }
    best[best.len() - 1]
}

#[test]
fn a_default_run_reaches_highs_and_proves_a_packing() {
    let (teams, mut evidence) = (teams(1), String::new());
    for (team, (members, worth)) in teams.iter().enumerate() {
        evidence += &format!("Worth(T{team}, {worth})\n");
        for person in (0..PEOPLE).filter(|person| members >> person & 1 == 1) {
            evidence += &format!("In(P{person}, T{team})\n");
        }
    }
    let mut input = Input::new(Source::new("teams.mln", MODEL));
    input.evidence.push(Source::new("teams.db", &evidence));
    let model = Model::load(input).unwrap();
    let solution = solve(&model, &Options::default(), Some(&melon_native::Highs));
    assert_eq!(solution.status, Status::Optimal);
    assert!(close(solution.weight.unwrap(), most_worth(&teams) as f64));
    assert!(solution.techniques.ilps > 0);
}
