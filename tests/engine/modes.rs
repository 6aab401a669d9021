//! Models with several modes and known answers. The sampler may give up on them, but must not be
//! sure and wrong.

use fastrand::Rng;
use melon_core::{Input, MarginalMethod, MarginalOptions, MarginalStatus, Model, Source};

use crate::each_seed;

/// Voters who gain by agreeing in pairs or in threes, and who like some parties better. Each party has a
/// mode. The narrow modes have a bonus that makes up for their lower entropy.
struct Election {
    voters: usize,
    /// Per party: what a vote for it gains, and what each two of them gain.
    parties: Vec<(f64, f64)>,
}

impl Election {
    fn random(rng: &mut Rng) -> Self {
        let voters = rng.usize(12..30);
        let parties = (0..rng.usize(2..6)).map(|_| {
            let pair = (4.0 + 12.0 * rng.f64()) / voters as f64;
            // All votes for one party then gain nearly the same.
            (-pair * (voters - 1) as f64 / 2.0 + (3.0 * rng.f64()) / voters as f64, pair)
        });
        Self { voters, parties: parties.collect() }
    }

    fn load(&self, query: &str) -> Model {
        let mut text = format!(
            "voter = {{1, ..., {}}}\nparty = {{1, ..., {}}}\nVotes(voter, party!)\n",
            self.voters,
            self.parties.len()
        );
        for (&(vote, pair), party) in self.parties.iter().zip(1..) {
            text += &format!(
                "{vote} Votes(x, {party})\n{} Votes(x, {party}) ^ Votes(y, {party}) ^ x != y\n",
                pair / 2.0
            );
        }
        let mut input = Input::new(Source::new("election.mln", &text));
        input.queries.push(Source::new("query", query));
        input.whole_formulas = true;
        Model::load(input).unwrap()
    }

    /// The chance that a voter chooses the first party, by a sum over the counts of votes.
    fn chance(&self) -> f64 {
        let masses = |&(vote, pair): &(f64, f64)| {
            let mut log = 0.0;
            Vec::from_iter((0..=self.voters).map(|votes| {
                let votes = votes as f64;
                log += if votes > 0.0 { vote + pair * (votes - 1.0) - votes.ln() } else { 0.0 };
                log.exp()
            }))
        };
        let convolve = |a: Vec<f64>, b: Vec<f64>| {
            (0..=self.voters).map(|n| (0..=n).map(|k| a[k] * b[n - k]).sum()).collect()
        };
        let (first, others) = (
            masses(&self.parties[0]),
            self.parties[1..].iter().map(masses).reduce(convolve).unwrap(),
        );
        let mass = |votes: usize| first[votes] * others[self.voters - votes];
        let votes: f64 = (0..=self.voters).map(|votes| votes as f64 * mass(votes)).sum();
        votes / (0..=self.voters).map(mass).sum::<f64>() / self.voters as f64
    }
}

#[test]
fn no_estimated_atom_is_far_off() {
    let estimated = each_seed(40, |seed| {
        let (election, mut options) =
            (Election::random(&mut Rng::with_seed(seed)), MarginalOptions::default());
        let (model, expected) = (
            election.load(if seed % 4 < 2 { "Votes(1, 1)" } else { "Votes(x, 1)" }),
            election.chance(),
        );
        let exact = model.marginals(&options).unwrap();
        assert_eq!(exact.status, MarginalStatus::Exact);
        assert!((exact.marginals[0].probability - expected).abs() < 1e-6, "seed {seed}");

        (options.method, options.tolerance, options.time_limit, options.seed) =
            (MarginalMethod::Sample, 0.01, Some(1.0), seed);
        let answer = model.marginals(&options).unwrap();
        let is_estimated = answer.status == MarginalStatus::Estimated;
        for found in &answer.marginals {
            let allowed = if is_estimated { 0.05 } else { 0.05 + 5.0 * found.error };
            assert!(
                (found.probability - expected).abs() <= allowed,
                "seed {seed}: {found:?} for {expected}"
            );
        }
        is_estimated
    });
    assert!(estimated.contains(&true));
}

/// With no guard on transitivity, each link also relates its items to themselves.
#[test]
fn clusters_merge_and_split_under_plain_transitivity() {
    let model = "*Alike(r, r, float_)\nSame(r, r)\nw: Alike(a, b, w) => Same(a, b)\n-0.3 Same(a, b)
Same(a, b) => Same(b, a).\nSame(a, b) ^ Same(b, c) => Same(a, c).";
    // Three tight groups of ten. Merging the first two gains as much as it costs.
    let pairs = (0..30).flat_map(|b| (0..b).map(move |a| (a, b)));
    let evidence = String::from_iter(pairs.map(|(a, b)| {
        let weight = match (a / 10, b / 10) {
            (0, 1) => 0.6,
            (x, y) if x == y => 3.0,
            _ => -1.0,
        };
        format!("Alike(R{a}, R{b}, {weight})\n")
    }));
    let (mut input, mut options) =
        (Input::new(Source::new("m.mln", model)), MarginalOptions::default());
    input.evidence.push(Source::new("e.db", &evidence));
    input.queries.push(Source::new("query", "Same(R0, R15)"));
    (options.method, options.tolerance) = (MarginalMethod::Sample, 0.02);
    let answer = Model::load(input).unwrap().marginals(&options).unwrap();
    assert_eq!(answer.status, MarginalStatus::Estimated);
    assert!((answer.marginals[0].probability - 0.5).abs() < 0.07, "{:?}", answer.marginals);
}
