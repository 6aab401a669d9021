//! A ground file as a Markov logic network with the same costs: a formula for each clause or table.

use super::GroundFile;
use super::content::Variables;
use super::vocabulary::X;
use crate::Diagnostic;
use crate::graph::{Factor, Lit};
use crate::lang::limits::MAX_WEIGHT;
use crate::lang::model::{
    Cardinality, Clause, Disjunction, Formula, Literal, Program, Term, TypedVariable, Weight,
};
use crate::lang::source::Span;
use crate::relational::ground::Grounder;

impl GroundFile {
    pub(super) fn to_formulas(&self) -> Result<Grounder, Diagnostic> {
        let (mut program, content) = (self.vocabulary.program.clone(), &self.content);
        for (formula, statement) in content.statements.iter().enumerate() {
            let span = Span { source: self.source, ..statement.span };
            let text = match (&content.variables, formula) {
                (Variables::Boolean(_), _) => program.sources.text(span).to_owned(),
                (Variables::Valued(_), 0) => "X(variable, value!)".to_owned(),
                (Variables::Valued(_), _) => format!("table {}", formula - 1),
            };
            program.formulas.push(Formula { span, text });
            for index in statement.factors.clone() {
                let (factor, literals) = content.factors.get(index as usize);
                let weight = match factor {
                    Factor::HARD_CLAUSE => Weight::Hard,
                    Factor::Between(..) => continue,
                    Factor::Clause(charge) | Factor::Clique(charge) => {
                        let weight =
                            charge.coefficient as f64 / 10_f64.powi(content.decimals as i32);
                        if weight > MAX_WEIGHT {
                            let message = format!("this task takes weights up to {MAX_WEIGHT:e}");
                            return Err(
                                program.point(span, Diagnostic::error("unsupported", message))
                            );
                        }
                        Weight::Soft(program.weights.add_undivided(weight))
                    }
                };
                program.clauses.push(Clause { formula, weight, body: self.disjunction(literals) });
            }
        }
        if matches!(&content.variables, Variables::Valued(starts) if starts.len() > 1) {
            program.cardinalities.push(one_value_each(&program));
        }
        for &literal in &self.assumptions {
            let atom = program.atom_text(X, &content.variables.tuple(literal.var()));
            program.assume(&atom, literal.positive()).map_err(|mut errors| errors.0.remove(0))?;
        }
        Ok(self.vocabulary.over_same_evidence(program))
    }

    pub(super) fn disjunction(&self, literals: &[Lit]) -> Disjunction {
        let literals = literals.iter().map(|literal| {
            let tuple = self.content.variables.tuple(literal.var());
            let arguments = tuple.into_iter().map(Term::Constant).collect();
            Literal { predicate: X, positive: literal.positive(), arguments }
        });
        Disjunction {
            variables: Vec::new(),
            free: 0,
            literals: literals.collect(),
            nested: Vec::new(),
        }
    }
}

fn one_value_each(program: &Program) -> Cardinality {
    let typed =
        |&domain: &usize| TypedVariable { name: program.domains[domain].name.clone(), domain };
    let arguments = vec![Term::Variable(0), Term::Variable(1)];
    Cardinality {
        formula: 0,
        variables: program.predicates[X].types.iter().map(typed).collect(),
        keys: vec![0],
        guards: Vec::new(),
        counted: vec![Literal { predicate: X, positive: true, arguments }],
        min: 1,
        max: 1,
    }
}
