//! Seeded models with the shapes of the RockIt paper's five benchmarks, in RockIt's syntax.
//!
//! At scale 1 each has about as many open atoms as its namesake, and their number is proportional
//! to the scale. The formulas depend on the seed alone.

use std::io::{self, Write};

use fastrand::Rng;

pub type Generator = fn(&mut Writer<'_>) -> io::Result<()>;

pub const SHAPES: [(&str, Generator); 5] = [
    ("rc", relational_classification),
    ("ie", information_extraction),
    ("lp", link_prediction),
    ("pr", protein_functions),
    ("er", entity_resolution),
];

/// Streams a model out, so that `melon bench` stays small: a child's peak memory starts from its
/// parent's.
pub struct Writer<'a> {
    pub model: &'a mut dyn Write,
    pub evidence: &'a mut dyn Write,
    pub rng: Rng,
    pub scale: f64,
}

impl Writer<'_> {
    fn declare(&mut self, declarations: &[&str]) -> io::Result<()> {
        writeln!(self.model, "{}\n", declarations.join("\n"))
    }

    /// A clause with a weight from `low` to `high`.
    fn soft(&mut self, low: f64, high: f64, clause: &str) -> io::Result<()> {
        writeln!(self.model, "{:.4} {clause}", low + (high - low) * self.rng.f64())
    }

    fn chance(&mut self, probability: f64) -> bool {
        self.rng.f64() < probability
    }

    /// A number below `count`, small ones far more often, as with words and authors.
    fn skewed(&mut self, count: usize) -> usize {
        (self.rng.f64().powi(2) * count as f64) as usize
    }

    /// How many things there are, if the open atoms grow with their number to this power.
    fn count(&self, at_scale_one: usize, power: f64) -> usize {
        ((at_scale_one as f64 * self.scale.powf(power.recip())).round() as usize).max(4)
    }
}

/// Topics of papers, from authors and citations: mostly evidence, and components of mixed sizes.
fn relational_classification(w: &mut Writer<'_>) -> io::Result<()> {
    const TOPICS: usize = 10;
    w.declare(&["*author(person, paper)", "*cites(paper, paper)", "*equal(topic, topic)"])?;
    w.declare(&["about(paper, topic)"])?;
    w.soft(0.8, 1.2, "!author(a, p) v !author(a, q) v !about(p, t) v about(q, t)")?;
    w.soft(1.5, 2.5, "!cites(p, q) v !about(p, t) v about(q, t)")?;
    w.soft(1.5, 2.5, "!cites(p, q) v !about(q, t) v about(p, t)")?;
    w.soft(8.0, 12.0, "!about(p, s) v !about(p, t) v equal(s, t)")?;
    for topic in 0..TOPICS {
        w.soft(0.01, 0.4, &format!("about(p, \"T{topic}\")"))?;
        writeln!(w.evidence, "equal(T{topic}, T{topic})")?;
    }

    // Communities share no author and no citation, so components do not grow with the scale.
    let (papers, mut first) = (w.count(7000, 1.0), 0);
    while first < papers {
        let size = (8 + w.skewed(300)).min(papers - first);
        let main_topic = w.rng.usize(..TOPICS);
        for paper in first..first + size {
            let mut authors = [0; 3].map(|_| w.skewed(2 * size)).to_vec();
            authors.truncate(w.rng.usize(2..=3));
            authors.sort_unstable();
            authors.dedup();
            for author in authors {
                writeln!(w.evidence, "author(A{}, P{paper})", 2 * first + author)?;
            }
            if paper > first && w.chance(0.86) {
                writeln!(w.evidence, "cites(P{paper}, P{})", w.rng.usize(first..paper))?;
            }
            if w.chance(0.86) {
                let label = if w.chance(0.6) { main_topic } else { w.rng.usize(..TOPICS) };
                for topic in 0..TOPICS {
                    let sign = if topic == label { "" } else { "!" };
                    writeln!(w.evidence, "{sign}about(P{paper}, T{topic})")?;
                }
            }
        }
        first += size;
    }
    Ok(())
}

/// The field of each word in a citation: a thousand formulas that differ in constants, tiny
/// components, and an unused predicate that no dense table could hold.
fn information_extraction(w: &mut Writer<'_>) -> io::Result<()> {
    const FIELDS: [&str; 3] = ["Author", "Title", "Venue"];
    const WORDS: usize = 336;
    w.declare(&["*word(word, place, citation)", "*numeric(word)"])?;
    w.declare(&["*overlap(citation, place, place, citation, place, place)"])?;
    w.declare(&["field(citation, field, place)"])?;
    for (index, field) in FIELDS.iter().enumerate() {
        let atom = format!("field(c, \"{field}\", i)");
        writeln!(w.model, "!{atom} v !field(c, \"{}\", i).", FIELDS[(index + 1) % 3])?;
        w.soft(-1.0, 2.0, &format!("!word(w, i, c) v !numeric(w) v !{atom}"))?;
        w.soft(-2.0, 2.0, &format!("field(c, \"{field}\", \"I0\")"))?;
        for word in 0..WORDS {
            w.soft(-1.5, 2.5, &format!("!word(\"W{word}\", i, c) v {atom}"))?;
        }
    }

    for word in (0..WORDS).step_by(7) {
        writeln!(w.evidence, "numeric(W{word})")?;
    }
    for citation in 0..w.count(850, 1.0) {
        for place in 0..w.rng.usize(14..42) {
            let word = w.skewed(WORDS);
            writeln!(w.evidence, "word(W{word}, I{place}, C{citation})")?;
        }
    }
    Ok(())
}

/// Who advises whom: one component, nearly all of it the pairs of a soft "at most one".
fn link_prediction(w: &mut Writer<'_>) -> io::Result<()> {
    w.declare(&["*professor(person)", "*wrote(person, paper)", "*equal(person, person)"])?;
    w.declare(&[
        "*teaches(person, course)",
        "*assists(person, course)",
        "advises(person, person)",
    ])?;
    w.soft(0.3, 0.45, "!advises(p, s) v !advises(q, s) v equal(p, q)")?;
    w.soft(0.6, 0.8, "!advises(p, s) v !advises(s, p)")?;
    w.soft(0.6, 0.8, "!wrote(p, x) v !wrote(s, x) v advises(p, s) v advises(s, p) v equal(p, s)")?;
    w.soft(0.1, 0.5, "!teaches(p, c) v !assists(s, c) v advises(p, s)")?;
    w.soft(3.0, 4.0, "!professor(p) v professor(s) v advises(p, s)")?;
    w.soft(-1.2, -0.8, "advises(p, s)")?;
    w.soft(0.5, 1.0, "!advises(p, p)")?;

    let people = w.count(68, 2.0);
    let professors = people.div_ceil(4);
    for person in 0..people {
        writeln!(w.evidence, "equal(P{person}, P{person})")?;
        let role = if person < professors { "teaches" } else { "assists" };
        writeln!(w.evidence, "{role}(P{person}, C{})", w.rng.usize(..professors))?;
        if person < professors {
            writeln!(w.evidence, "professor(P{person})")?;
        }
    }
    for paper in 0..2 * people {
        let professor = w.skewed(professors);
        for author in [professor, w.rng.usize(professors..people)] {
            writeln!(w.evidence, "wrote(P{author}, X{paper})")?;
        }
    }
    Ok(())
}

/// Functions of proteins: a small dense component for each, many of them alike, and a mass of
/// groundings about interactions that no good world violates.
fn protein_functions(w: &mut Writer<'_>) -> io::Result<()> {
    const FUNCTIONS: usize = 41;
    w.declare(&["*studied(protein)", "has(protein, function)", "binds(protein, protein)"])?;
    w.soft(-4.5, -3.5, "binds(p, q)")?;
    w.soft(0.03, 0.06, "!binds(p, q) v !has(p, f) v has(q, f)")?;
    w.soft(0.1, 0.2, "!binds(p, q) v !has(p, f) v !has(q, f)")?;
    // Learnt weights are not mere noise: the two directions of a pair nearly agree, and functions
    // that lean the same way tend to occur together.
    let leaning = [(); FUNCTIONS].map(|()| 2.0 * w.rng.f64() - 1.0);
    for f in 0..FUNCTIONS {
        w.soft(-0.2, 0.3, &format!("has(p, \"F{f}\")"))?;
        for g in 0..f {
            let weight = 0.4 * leaning[f] * leaning[g] + 0.3 * w.rng.f64() - 0.12;
            for (from, to) in [(f, g), (g, f)] {
                let clause = format!("!has(p, \"F{from}\") v has(p, \"F{to}\")");
                w.soft(weight - 0.05, weight + 0.05, &clause)?;
            }
        }
    }

    let proteins = w.count(1773, 1.0);
    for protein in 0..proteins {
        writeln!(w.evidence, "studied(P{protein})")?;
        // Proteins of one family have the same known functions.
        let mut family = Rng::with_seed(w.skewed(proteins * 2 / 5) as u64);
        for function in (0..FUNCTIONS).filter(|_| family.f64() < 0.07) {
            writeln!(w.evidence, "has(P{protein}, F{function})")?;
        }
    }
    Ok(())
}

/// Which records and names are the same: many easy components, and a large one that is rewarded
/// for breaking transitivity, where a proof is out of reach.
fn entity_resolution(w: &mut Writer<'_>) -> io::Result<()> {
    const WORDS: usize = 100;
    w.declare(&["*title(record, title)", "*inTitle(word, title)", "*inName(word, name)"])?;
    w.declare(&["sameRecord(record, record)", "sameTitle(title, title)", "sameName(name, name)"])?;
    w.soft(-0.5, -0.4, "!sameName(a, b) v !sameName(b, c) v sameName(a, c)")?;
    w.soft(0.1, 0.3, "!title(r, t) v !title(s, u) v !sameTitle(t, u) v sameRecord(r, s)")?;
    w.soft(0.5, 1.5, "!title(r, t) v !title(s, u) v !sameRecord(r, s) v sameTitle(t, u)")?;
    for atom in ["sameRecord(r, s)", "sameTitle(t, u)", "sameName(a, b)"] {
        w.soft(-1.0, -0.2, atom)?;
    }
    for word in 0..WORDS {
        let [name, title] = ["inName", "inTitle"].map(|p| format!("{p}(\"W{word}\""));
        w.soft(0.1, 1.5, &format!("!{name}, a) v !{name}, b) v sameName(a, b)"))?;
        w.soft(-0.4, 0.4, &format!("!{name}, a) v {name}, b) v sameName(a, b)"))?;
        w.soft(0.1, 1.5, &format!("!{title}, t) v !{title}, u) v sameTitle(t, u)"))?;
        let records = "!title(r, t) v !title(s, u)";
        w.soft(-0.2, 0.6, &format!("{records} v !{title}, t) v !{title}, u) v sameRecord(r, s)"))?;
    }

    let titles = w.count(38, 2.0);
    for (predicate, letter, count) in [("inName", 'N', w.count(31, 2.0)), ("inTitle", 'T', titles)]
    {
        for index in 0..count {
            for quarter in 0..4 {
                let word = 4 * w.skewed(WORDS / 4) + quarter;
                writeln!(w.evidence, "{predicate}(W{word}, {letter}{index})")?;
            }
        }
    }
    for record in 0..w.count(120, 2.0) {
        writeln!(w.evidence, "title(R{record}, T{})", w.rng.usize(..titles))?;
    }
    Ok(())
}
