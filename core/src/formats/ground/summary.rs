//! Sizes and scores of a ground file. It may have millions of clauses, so they are told by kind.

use super::GroundFile;
use super::content::Variables;
use super::network::{Violations, count_true};
use crate::common::halt::{Halt, Halted};
use crate::graph::{Charge, Factor, Lit};
use crate::lang::source::Span;
use crate::{Check, ClauseSize, FormulaScore, FormulaSize, Location, Score, World};

/// The index of a factor's kind in [`GroundFile::kind_names`].
fn kind(factor: Factor<Charge>) -> usize {
    match factor {
        Factor::HARD_CLAUSE => 1,
        Factor::Between(..) => 0,
        Factor::Clause(_) | Factor::Clique(_) => 2,
    }
}

impl GroundFile {
    fn kind_names(&self) -> [&'static str; 3] {
        match self.content.variables {
            Variables::Boolean(_) => ["", "hard clauses", "soft clauses"],
            Variables::Valued(_) => {
                ["one value per variable", "entries of 0", "entries below their table's greatest"]
            }
        }
    }

    /// `None` for an assumption.
    fn locate_factor(&self, index: usize) -> Option<Location> {
        let statement = self.content.statements.get(self.content.statement_of(index))?;
        Some(self.vocabulary.program.sources.locate(Span { source: self.source, ..statement.span }))
    }

    /// For each kind that occurs: its index, its name, where it first occurs and how often.
    fn kinds(&self) -> impl Iterator<Item = (usize, String, Location, u128)> {
        self.kind_names().into_iter().enumerate().filter_map(|(index, name)| {
            let is_of_kind = |(factor, _): &(_, _)| kind(*factor) == index;
            let first = self.factors().position(|factor| is_of_kind(&factor))?;
            let count = self.factors().filter(is_of_kind).count() as u128;
            Some((index, name.to_owned(), self.locate_factor(first).unwrap_or_default(), count))
        })
    }

    pub fn check(&self) -> Check {
        let formulas = self.kinds().map(|(index, formula, location, groundings)| {
            let open =
                self.open.iter().filter(|&(factor, _)| kind(factor) == index).count() as u128;
            let clauses = vec![ClauseSize { clause: formula.clone(), groundings, open }];
            FormulaSize { formula, location, clauses }
        });
        let program = &self.vocabulary.program;
        Check {
            dialect: program.dialect,
            formulas: formulas.collect(),
            warnings: program.warnings.clone(),
        }
    }

    /// Lists up to `listed` violated factors of each kind.
    pub fn score(&self, world: &World, listed: usize, halt: Halt<'_>) -> Result<Score, Halted> {
        let (values, mut pace) = (self.file_values(world), halt.pace());
        let (mut all, mut violated) = (Violations::default(), [0; 3]);
        let mut texts: [Vec<String>; 3] = Default::default();
        for (index, (factor, literals)) in self.factors().enumerate() {
            pace.take(literals.len())?;
            if all.add(factor, count_true(literals, &values)) {
                violated[kind(factor)] += 1;
                if texts[kind(factor)].len() < listed {
                    texts[kind(factor)].push(self.factor_text(index, factor, literals));
                }
            }
        }
        let appraisal = self.appraisal(all);
        let formulas = self.kinds().map(|(index, formula, location, groundings)| {
            let hard = index < 2;
            FormulaScore {
                formula,
                location,
                hard,
                groundings,
                violated: violated[index],
                cost: if hard { 0.0 } else { appraisal.cost.to_f64() },
                violations: std::mem::take(&mut texts[index]),
            }
        });
        Ok(Score {
            cost: appraisal.cost.to_f64(),
            open_cost: (appraisal.cost - self.fixed.cost).to_f64(),
            certain: None,
            weight: appraisal.weight.to_f64(),
            hard_violated: appraisal.hard_violated,
            formulas: formulas.collect(),
        })
    }

    fn factor_text(&self, index: usize, factor: Factor<Charge>, literals: &[Lit]) -> String {
        if kind(factor) == 0 {
            return format!("exactly one value of variable {index}");
        }
        let clause = self.vocabulary.program.disjunction_text(&self.disjunction(literals), None);
        let clause = if literals.is_empty() { "the empty clause" } else { &clause };
        match self.locate_factor(index) {
            Some(location) => format!("{clause} (line {})", location.line),
            None => clause.to_owned(),
        }
    }
}
