//! Finding an equivalence relation in a ground problem.
//!
//! Its variables are *links* between items. Three links that form a triangle have the three clauses of
//! transitivity, and two links of an item whose other ends cannot be linked exclude each other. So the
//! hard terms show which links meet, and the items follow as the root of that line graph. They are
//! accepted only if those terms then say exactly that the true links form a partition.
//!
//! N. D. Roussopoulos, "A max {m, n} algorithm for determining the graph H from its line graph G",
//! Information Processing Letters 2(4), 1973.

use rustc_hash::FxHashMap;

use crate::graph::{Connected, Factor, Lists, Lit, Problem, Term, Var};
use crate::presolve::lossless::Builder;

pub(super) struct Links {
    pub items: usize,
    /// Per variable, its two items if it is a link.
    pub ends: Vec<Option<[u32; 2]>>,
    /// Per item, each of its links after the item at the other end, sorted.
    pub of_item: Lists<(u32, Var)>,
    /// The problem without the terms that every partition satisfies.
    pub rest: Problem,
}

/// Per two links that meet, the lesser first: the link that closes their triangle, if there is one.
type Meetings = FxHashMap<[Var; 2], Option<Var>>;

fn sorted(a: Var, b: Var) -> [Var; 2] {
    [a.min(b), a.max(b)]
}

fn is_clause(term: &Term) -> bool {
    term.factor == Factor::Between(1, term.len() as u32)
}

/// The two variables that imply the third, if the term says so.
fn implication(problem: &Problem, term: &Term) -> Option<([Var; 2], Var)> {
    let &[a, b, c] = problem.literals_of(term) else { return None };
    let (premises, conclusion) = match [a, b, c].map(Lit::positive) {
        [true, false, false] => ([b, c], a),
        [false, true, false] => ([a, c], b),
        [false, false, true] => ([a, b], c),
        _ => return None,
    };
    is_clause(term).then_some((premises.map(Lit::var), conclusion.var()))
}

/// Whether the term says that at most one of its variables is true.
fn is_exclusion(problem: &Problem, term: &Term) -> bool {
    let literals = problem.literals_of(term);
    match term.factor {
        Factor::Between(0, 1) => literals.iter().all(|literal| literal.positive()),
        Factor::Between(1, 2) => {
            literals.len() == 2 && literals.iter().all(|literal| !literal.positive())
        }
        _ => false,
    }
}

impl Links {
    pub fn find(problem: &Problem) -> Option<Self> {
        let implied: FxHashMap<[Var; 2], Var> =
            problem.terms.iter().filter_map(|term| implication(problem, term)).collect();
        let is_triangle = |[a, b]: [Var; 2], c: Var| {
            [([a, b], c), (sorted(a, c), b), (sorted(b, c), a)]
                .iter()
                .all(|(pair, third)| implied.get(pair) == Some(third))
        };
        let mut meetings = Meetings::from_iter(
            implied
                .iter()
                .filter(|&(&pair, &c)| is_triangle(pair, c))
                .map(|(&pair, &c)| (pair, Some(c))),
        );
        let first = meetings.keys().next()?[0];

        // The links are the variables of the triangles, and those that exclude a link.
        let mut connected = Connected::new(problem.len());
        meetings.keys().flatten().for_each(|&var| connected.link(first, var));
        let exclusions = || problem.terms.iter().filter(|term| is_exclusion(problem, term));
        exclusions().for_each(|term| {
            connected.link_all(problem.literals_of(term).iter().map(|literal| literal.var()))
        });
        let is_link =
            Vec::from_iter((0..problem.len() as Var).map(|var| connected.are_linked(first, var)));

        let mut rest = Builder::new(problem.unary.clone());
        for term in &problem.terms {
            let literals = problem.literals_of(term);
            let has_link = literals.iter().any(|literal| is_link[literal.index()]);
            if has_link && is_exclusion(problem, term) {
                for (at, b) in literals.iter().enumerate() {
                    let in_triangle =
                        |a: &Lit| meetings.insert([a.var(), b.var()], None).flatten().is_some();
                    if literals[..at].iter().any(in_triangle) {
                        return None;
                    }
                }
            } else if has_link && let (Factor::Between(0, 1), &[a, b]) = (term.factor, literals) {
                // An implication, such as that a link makes its item related to itself. As a clause, it forms no node.
                rest.add(Factor::HARD_CLAUSE, [!a, !b]);
            } else if has_link && !is_clause(term) && !matches!(term.factor, Factor::Clause(_)) {
                // Other moves change the variables of such a term together.
                return None;
            } else if !implication(problem, term).is_some_and(|(pair, c)| is_triangle(pair, c)) {
                rest.add_sorted(term.factor, literals);
            }
        }
        let (items, ends) = find_items(&meetings, &is_link)?;
        let both_ways = ends.iter().zip(0..).filter_map(|(ends, var)| Some((ends.as_ref()?, var)));
        let both_ways =
            both_ways.flat_map(|(&[a, b], var)| [(a as usize, (b, var)), (b as usize, (a, var))]);
        let mut of_item = Lists::new(items, both_ways);
        of_item.sort_each();
        let links = Self {
            items,
            ends,
            of_item,
            rest: Problem { pairs: problem.pairs.clone(), ..rest.problem },
        };
        links.explains(&meetings).then_some(links)
    }

    pub fn between(&self, a: u32, b: u32) -> Option<Var> {
        let links = &self.of_item[a as usize];
        links.binary_search_by_key(&b, |&(other, _)| other).ok().map(|at| links[at].1)
    }

    /// Whether these are exactly the meetings of its links.
    fn explains(&self, meetings: &Meetings) -> bool {
        let mut found = 0;
        for links in (0..self.items).map(|item| &self.of_item[item]) {
            for (at, &(b, second)) in links.iter().enumerate() {
                let is_known = |&(a, first): &(u32, Var)| {
                    a != b && meetings.get(&sorted(first, second)) == Some(&self.between(a, b))
                };
                if !links[..at].iter().all(is_known) {
                    return false;
                }
                found += at;
            }
        }
        found == meetings.len()
    }
}

/// The number of items, and each link's two. Of the links that meet one, two share its end if they
/// meet each other and close no triangle with it.
fn find_items(meetings: &Meetings, is_link: &[bool]) -> Option<(usize, Vec<Option<[u32; 2]>>)> {
    let met = Lists::new(
        is_link.len(),
        meetings.keys().flat_map(|&[a, b]| [(a as usize, b), (b as usize, a)]),
    );
    let (mut ends, mut items) = (vec![Vec::new(); is_link.len()], 0);
    for link in (0..is_link.len()).filter(|&link| is_link[link]) {
        while ends[link].len() < 2 {
            let others = &met[link];
            let shares_end = |&other: &Var| match ends[link][..] {
                [known] => !ends[other as usize].contains(&known),
                _ => {
                    other == others[0]
                        || meetings
                            .get(&sorted(others[0], other))
                            .is_some_and(|&third| third != Some(link as Var))
                }
            };
            for member in
                Vec::from_iter(others.iter().copied().filter(shares_end).chain([link as Var]))
            {
                ends[member as usize].push(items);
            }
            items += 1;
        }
    }
    let as_pair =
        |ends: Vec<u32>| if ends.is_empty() { Some(None) } else { ends.try_into().ok().map(Some) };
    Some((items as usize, ends.into_iter().map(as_pair).collect::<Option<_>>()?))
}
