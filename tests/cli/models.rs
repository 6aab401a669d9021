//! Models that several suites use.

use fastrand::Rng;

/// Anna smokes, so she has cancer (0.5). Bob follows her (0.25 + 0.5) rather than break the
/// formula of weight 2. Chris is left alone.
pub const SMOKERS: &str = "\
*friends(person, person)
smokes(person)
cancer(person)
1.5 !smokes(x) v cancer(x)
2 !friends(x, y) v !smokes(x) v smokes(y)
-0.25 smokes(x)
0.5 !cancer(x)
";
pub const SMOKERS_EVIDENCE: &str = "friends(Anna, Bob)\nfriends(Chris, Bob)\nsmokes(Anna)\n";
pub const SMOKERS_COST: f64 = 1.5;
pub const SMOKERS_WORLD: [&str; 4] =
    [r#"cancer("Anna")"#, r#"cancer("Bob")"#, r#"smokes("Anna")"#, r#"smokes("Bob")"#];

/// The smokers' best world as `melon solve` prints it.
pub fn smokers_output() -> String {
    SMOKERS_WORLD.map(|atom| format!("{atom}\n")).concat()
}

/// A maximum cut with a hard side constraint, and its evidence. Valid worlds are easy to find, and
/// no solver proves one optimal.
pub fn intractable() -> (&'static str, String) {
    let model = "\
*edge(node, node)
*apart(node, node)
left(node)
1 !edge(x, y) v left(x) v left(y)
1 !edge(x, y) v !left(x) v !left(y)
!apart(x, y) v !left(x) v !left(y).
";
    let mut rng = Rng::with_seed(1);
    let mut pair = |predicate| format!("{predicate}(N{}, N{})\n", rng.u32(..400), rng.u32(..400));
    (model, (0..4020).map(|index| pair(if index < 20 { "apart" } else { "edge" })).collect())
}

/// Five hundred million groundings, all open and all violated at the start.
pub fn explosive() -> (&'static str, String) {
    let model = "*thing(t)\nr(t, t)\n1 r(x, y) v r(y, z) v r(z, x)\n";
    (model, (0..800).map(|index| format!("thing(T{index})\n")).collect())
}
