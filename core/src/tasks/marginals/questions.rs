//! What is asked beyond single atoms: formulas, counts and sampled worlds.
//!
//! Each is answered exactly where that is within reach, and else by its frequency in sampled worlds.

use rayon::prelude::*;

use super::counts::Counted;
use super::draws::Draws;
use super::verdict::Findings;
use super::{Ground, MarginalRun, Stop};
use crate::common::tuning::marginals::{MAX_SEPARATE_INSTANCES, SAMPLED_VALUES};
use crate::engines::sum::Estimate;
use crate::relational::ground::{Cut, Residue};
use crate::tasks::inspect::true_atoms;
use crate::{Diagnostic, MarginalMethod, SampledWorld, World};

#[derive(Default)]
pub(super) struct Questions {
    /// Each instance of each formula, with its text.
    formulas: Vec<(String, Residue)>,
    counts: Vec<Counted>,
    samples: usize,
    warnings: Vec<Diagnostic>,
}

/// Per formula and per count, its answer once it has one.
struct Answers {
    formulas: Vec<Option<Estimate>>,
    counts: Vec<Option<Vec<Estimate>>>,
}

impl Questions {
    pub fn read(run: &MarginalRun<'_>) -> Result<Self, Stop> {
        let (vocabulary, options, halt) = (run.subject.vocabulary(), run.options, run.clock.halt());
        let mut questions = Self { samples: options.samples, ..Self::default() };
        let texts = [&vocabulary.program.questions[..], &options.ask].concat();
        if !texts.is_empty() {
            let (mut program, read) = vocabulary.program.read_questions(&texts)?;
            questions.warnings = std::mem::take(&mut program.warnings);
            program.clauses.clear();
            let grounder = vocabulary.extended(program, halt)?;
            for question in &read {
                questions.formulas.extend(grounder.instances(question, halt).map_err(|cut| {
                    match cut {
                        Cut::Halted => Stop::Halted,
                        Cut::Exhausted => grounder.too_many_instances(question).into(),
                    }
                })?);
            }
        }
        if !options.count.is_empty() {
            for (text, (id, pattern)) in
                options.count.iter().zip(vocabulary.program.read_patterns(&options.count)?)
            {
                questions.counts.push(Counted::new(vocabulary, text, id, &pattern)?);
            }
        }
        Ok(questions)
    }

    pub fn is_empty(&self) -> bool {
        !self.replace_the_query() && self.samples == 0
    }

    /// Whether no atoms are listed unless a query names them.
    pub fn replace_the_query(&self) -> bool {
        !self.formulas.is_empty() || !self.counts.is_empty()
    }

    pub fn answer(
        self,
        run: &MarginalRun<'_>,
        ground: &Ground<'_>,
        findings: &mut Findings,
    ) -> Result<(), Stop> {
        if self.samples > 0 {
            let share = if self.replace_the_query() { 0.5 } else { 1.0 };
            run.within(share, |run| self.draw_worlds(run, ground, findings))?;
        }
        let must_be_exact = run.options.method == MarginalMethod::Exact;
        let mut answers = run.within(if must_be_exact { 1.0 } else { 0.5 }, |run| {
            self.answer_exactly(run, ground)
        })?;
        let formulas =
            self.formulas.iter().zip(&answers.formulas).filter(|(_, answer)| answer.is_none());
        let counts = self.counts.iter().zip(&answers.counts).filter(|(_, answer)| answer.is_none());
        match formulas
            .map(|((text, _), _)| text)
            .chain(counts.map(|(count, _)| &count.pattern))
            .next()
        {
            Some(_) if must_be_exact && run.clock.halt().now() => return Err(Stop::Halted),
            Some(text) if must_be_exact => {
                let error = Diagnostic::error(
                    "too-dense",
                    format!("`{text}` is out of reach of an exact sum"),
                );
                return Err(error
                    .with_advice("{method=auto} estimates it from sampled worlds")
                    .into());
            }
            Some(_) => self.estimate(run, ground, &mut answers, findings)?,
            None => {}
        }
        findings.questions = self
            .formulas
            .into_iter()
            .map(|(text, _)| text)
            .zip(answers.formulas.into_iter().flatten())
            .collect();
        findings.counts = self
            .counts
            .into_iter()
            .map(|count| count.pattern)
            .zip(answers.counts.into_iter().flatten())
            .collect();
        findings.warnings.extend(self.warnings);
        Ok(())
    }

    fn answer_exactly(&self, run: &MarginalRun<'_>, ground: &Ground<'_>) -> Result<Answers, Stop> {
        let may_sum = run.options.method != MarginalMethod::Sample;
        let decided = |(_, formula): &(String, Residue)| match formula {
            Residue::All(parts) | Residue::Any(parts) if parts.is_empty() => {
                Some(Estimate::exact(formula.holds(&|_| false).into()))
            }
            _ => None,
        };
        let mut formulas = Vec::from_iter(self.formulas.iter().map(decided));
        let open =
            Vec::from_iter((0..formulas.len()).filter(|&at| may_sum && formulas[at].is_none()));
        // Together their gates may join what each alone leaves apart.
        let singly = open.chunks(1).filter(|_| (2..=MAX_SEPARATE_INSTANCES).contains(&open.len()));
        for chosen in open.chunks(open.len().max(1)).chain(singly) {
            if formulas[chosen[0]].is_some() {
                break;
            }
            let share = if chosen.len() == open.len() && open.len() > 1 { 0.5 } else { 1.0 };
            let asked = Vec::from_iter(chosen.iter().map(|&at| &self.formulas[at].1));
            let found = run.within(share, |run| run.by_gates(ground, &asked))?;
            chosen
                .iter()
                .zip(found.into_iter().flatten())
                .for_each(|(&at, found)| formulas[at] = Some(found));
        }
        let counts = self
            .counts
            .iter()
            .map(|count| (may_sum || count.open.is_empty()).then(|| count.exactly(run, ground))?);
        Ok(Answers { formulas, counts: counts.collect() })
    }

    /// Fills in the answers that are missing, from ever more worlds until they are within the tolerance.
    fn estimate(
        &self,
        run: &MarginalRun<'_>,
        ground: &Ground<'_>,
        answers: &mut Answers,
        findings: &mut Findings,
    ) -> Result<(), Stop> {
        let formulas =
            Vec::from_iter((0..self.formulas.len()).filter(|&at| answers.formulas[at].is_none()));
        let counts =
            Vec::from_iter((0..self.counts.len()).filter(|&at| answers.counts[at].is_none()));
        let mut atoms =
            Vec::from_iter(counts.iter().flat_map(|&at| self.counts[at].open.iter().copied()));
        formulas.iter().for_each(|&at| self.formulas[at].1.each_atom(&mut |atom| atoms.push(atom)));
        let mut draws = Draws::of(ground, atoms.iter().copied(), run.options.seed);
        // Reading an atom's value takes about as long as drawing a few.
        let capacity = draws.capacity().min(4 * SAMPLED_VALUES / atoms.len().max(1)).max(16);
        let (tolerance, mut count) = (run.options.tolerance, 0);
        while count < capacity {
            count = count
                .saturating_mul(4)
                .max((0.4 / tolerance.powi(2)) as usize)
                .max(256)
                .min(capacity);
            draws.draw(run, count)?;
            let of_formulas = Vec::from_par_iter(formulas.par_iter().map(|&at| {
                draws.frequencies(2, |world| {
                    self.formulas[at].1.holds(&|atom| draws.holds(atom, world)).into()
                })[1]
            }));
            let of_counts =
                Vec::from_iter(counts.iter().map(|&at| &self.counts[at]).map(|counted| {
                    let trues = |world| {
                        counted.open.iter().filter(|&&atom| draws.holds(atom, world)).count()
                    };
                    draws.frequencies(counted.outcomes(), |world| counted.known + trues(world))
                }));
            let is_precise = of_formulas
                .iter()
                .chain(of_counts.iter().flatten())
                .all(|found| found.error <= tolerance);
            formulas
                .iter()
                .zip(of_formulas)
                .for_each(|(&at, found)| answers.formulas[at] = Some(found));
            counts.iter().zip(of_counts).for_each(|(&at, found)| answers.counts[at] = Some(found));
            if is_precise || run.clock.halt().now() {
                break;
            }
        }
        findings.rely_on(&draws.sums);
        Ok(())
    }

    fn draw_worlds(
        &self,
        run: &MarginalRun<'_>,
        ground: &Ground<'_>,
        findings: &mut Findings,
    ) -> Result<(), Stop> {
        let mut atoms = Vec::from_iter(run.query(|_, _, atom| atom)?.into_iter().flatten());
        atoms.sort_unstable();
        let mut draws = Draws::of(ground, atoms.iter().copied(), run.options.seed);
        let capacity = draws.capacity().min(SAMPLED_VALUES / atoms.len().max(1)).max(1);
        if self.samples > capacity {
            let error = Diagnostic::error(
                "query-too-large",
                format!("at most {capacity} worlds of this size can be held"),
            );
            return Err(error.with_advice("lower {samples}, or narrow the {query}").into());
        }
        draws.draw(run, self.samples)?;
        findings.worlds = Vec::from_par_iter((0..draws.len).into_par_iter().map(|world| {
            let trues = atoms.iter().copied().filter(|&atom| draws.holds(atom, world));
            SampledWorld {
                atoms: true_atoms(run.subject.vocabulary(), &World::new(trues.collect())),
            }
        }));
        findings.rely_on(&draws.sums);
        findings.is_unsettled |= draws.len < self.samples;
        Ok(())
    }
}
