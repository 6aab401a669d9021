//! Where the portfolio's ILP step earns its place: small problems whose proof needs a general cut.
//!
//! Thirteen people may each join two teams of three. Two of those 26 places must stay empty, but the
//! relaxation fills them all. Melon's own cuts round by halves only, while HiGHS also rounds by thirds.

use std::collections::HashMap;

use melon_core::{Input, Model, Options, Source, Status};

use super::{close, solve};

const PEOPLE: u64 = 13;
const TEAMS: usize = 100;
const MODEL: &str = "// melon: dialect tuffy
*Worth(team, float_)
*In(person, team)
Form(team)
w: !Worth(t, w) v Form(t)
|t| !In(p, t) v Form(t) <= 2";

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

/// The most worth, by dynamic programming over who has joined one team and who has joined two.
fn most_worth(teams: &[(u32, u64)]) -> u64 {
    let mut best = HashMap::from([((0_u32, 0_u32), 0)]);
    // In this order the first people soon have no teams left, and can be forgotten.
    let mut teams = teams.to_vec();
    teams.sort_by_key(|(members, _)| members.trailing_zeros());
    for (members, worth) in teams {
        let remaining = u32::MAX << members.trailing_zeros();
        for ((once, twice), so_far) in std::mem::take(&mut best) {
            let (once, twice) = (once & remaining, twice & remaining);
            let joined = (twice & members == 0).then_some((once | members, twice | once & members));
            for (state, total) in [(Some((once, twice)), so_far), (joined, so_far + worth)] {
                if let Some(known) = state.map(|state| best.entry(state).or_insert(0)) {
                    *known = total.max(*known);
                }
            }
        }
    }
    best.into_values().max().unwrap()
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
