//! From typed statements to clauses, with each formula's weight divided as Alchemy does.

use rustc_hash::FxHashSet;

use super::Loader;
use super::budget::Size;
use super::cnf::{Converter, Depth, Disjuncts};
use super::factors::unbound_weight;
use super::statement::{Pending, Strength, Typed, WrittenWeight};
use super::tree::{Tree, disjunction};
use crate::Phrase;

use crate::lang::diagnostic::Draft;
use crate::lang::limits::MAX_VARIABLES;
use crate::lang::model::{
    Clause, Derivation, Derives, Disjunction, Formula, FormulaId, Literal, Node, SoftFormula,
    TypedVariable, Variable, Weight,
};
use crate::lang::source::Span;
use crate::lang::syntax::Parser;

/// Past this many clauses, a hard formula is cheaper to ground as a tree.
const MOST_HARD_CLAUSES: f64 = 256.0;
const KEEP_WHOLE: &str = "{whole_formulas=true} keeps it in one piece, with the textbook meaning";

impl Loader<'_> {
    pub(super) fn convert(&mut self, statements: Vec<Pending>) {
        for Pending { span, typed, weight } in statements {
            let result = match typed {
                _ if self.problems.is_full() => return,
                Typed::Formula(copies) => self.add_copies(span, copies, weight),
                Typed::Completion(predicate, tree) => {
                    let (formula, name) =
                        (self.program.formulas.len(), &self.program.predicates[predicate].name);
                    self.program
                        .formulas
                        .push(Formula { span, text: format!("the completion of {name}") });
                    self.add_clauses(formula, &Strength::Hard, tree, 0).map(drop)
                }
                Typed::Rule { head, unless, derives } => {
                    self.add_derivation(span, head, unless, derives)
                }
                Typed::Cardinality(counting) => self.add_cardinality(span, counting),
                Typed::ExactlyOne(predicate) => {
                    self.add_exactly_one(span, predicate);
                    Ok(())
                }
            };
            self.problems.check(result);
        }
    }

    fn add_copies(
        &mut self,
        span: Span,
        copies: Vec<(Strength, Tree)>,
        weight: Option<WrittenWeight>,
    ) -> Result<(), Draft> {
        let formula = self.add_formula(span);
        let (first_clause, first_weight) =
            (self.program.clauses.len(), self.program.weights.next_id());
        let mut depends_on_sign = self.grows_types;
        for (strength, tree) in copies {
            let made = self.program.clauses.len() - first_clause;
            depends_on_sign |= self.add_clauses(formula, &strength, tree, made)?;
        }
        let Some(written) = weight else { return Ok(()) };
        let is_computed = self.computed.contains(&written.span);
        let number = Parser::number_in(&self.program.sources, written.span, self.grammar);
        self.program.soft_formulas.push(SoftFormula {
            formula,
            weight: written.value,
            weight_span: number.filter(|_| !is_computed).unwrap_or(written.span),
            body_span: Span { start: written.span.end, ..span },
            weights: first_weight..self.program.weights.next_id(),
            is_computed,
            depends_on_sign: depends_on_sign || written.is_unique,
        });
        Ok(())
    }

    /// `made` counts the clauses from earlier copies of this formula. Returns whether a weight of
    /// another sign may give other clauses.
    fn add_clauses(
        &mut self,
        formula: FormulaId,
        strength: &Strength,
        mut tree: Tree,
        made: usize,
    ) -> Result<bool, Draft> {
        let span = self.program.formulas[formula].span;
        tree.settle_conditions(&self.program.domains, span, &mut self.problems);
        let Tree { body, variables, free, each: mut kept, .. } = tree;
        // Only a completion has more than the limit to begin with.
        let most = variables.len().max(MAX_VARIABLES);
        let mut converter = Converter::new(&self.program.domains, variables);
        let mut clauses = Vec::new();
        let mut whole = self.whole_formulas;
        let mut depends_on_sign = self.directives.split_negative;
        if !whole && matches!(strength, Strength::Hard) {
            // With an empty type the formula has no groundings, so none of its clauses may have.
            kept.extend(free.iter().filter(|&&variable| converter.range(variable) == 0));
            for conjunct in conjuncts(&body) {
                let size = converter.size(conjunct, Depth::Clauses);
                let small =
                    size.clauses <= MOST_HARD_CLAUSES && self.budget.spend(size, span).is_ok();
                clauses.extend(
                    converter.clauses(conjunct, if small { Depth::Clauses } else { Depth::Prenex }),
                );
            }
        } else if !whole {
            let mut size = converter.size(&body, Depth::Alchemy);
            if let Strength::PerGrounding(factor) = strength {
                // Each clause has its own table of weights.
                size.symbols +=
                    (size.clauses - 1.0) * converter.range(factor.variable) as f64 / 8.0;
            }
            match self.budget.spend(Size { clauses: size.clauses + made as f64, ..size }, span) {
                Ok(()) => clauses = converter.clauses(&body, Depth::Alchemy),
                Err(_) if matches!(strength, Strength::Soft(0.0)) => {
                    (whole, depends_on_sign) = (true, true)
                }
                Err(problem) => {
                    return Err(problem.hint(
                        Phrase::naming(KEEP_WHOLE)
                            + Phrase::naming("; {max_clauses} raises the limit"),
                    ));
                }
            }
        }
        if whole {
            (clauses, kept) = (converter.clauses(&body, Depth::Whole), free.clone());
        } else if !self.conventions().tautologies_share_weight {
            clauses.retain(|clause| !is_tautology(clause));
        }
        let variables = converter.variables;
        let merged =
            if matches!(strength, Strength::Hard) { None } else { merge_units(&mut clauses) };
        if self.directives.split_negative
            && matches!(strength, Strength::Soft(..0.0))
            && let [only] = &clauses[..]
        {
            (clauses, kept) = (self.split(only), free);
        }
        let count = clauses.len() as i32;
        let whole_weights = match strength {
            Strength::PerGrounding(factor) => {
                let numbers = factor.numbers(&self.program)?;
                self.program.weights.add_scaled(factor.coefficient, &numbers)
            }
            Strength::Soft(weight) => self.program.weights.add(&[*weight]),
            Strength::Hard => self.program.weights.add(&[]),
        };
        for (index, disjuncts) in
            clauses.into_iter().enumerate().take_while(|_| !self.problems.is_stopped())
        {
            let divisor = if merged == Some(index) { -count } else { count };
            let mut literals = disjuncts.iter().filter_map(|part| match part {
                Node::Literal(literal) => Some(literal),
                _ => None,
            });
            let source = match strength {
                Strength::PerGrounding(factor) => {
                    literals.position(|literal| *literal == factor.source)
                }
                _ => None,
            };
            let (body, order) = build(disjuncts, &variables, &kept, most, span)?;
            let share = self.program.weights.divide(whole_weights.clone(), divisor);
            let weight = match strength {
                Strength::Hard => Weight::Hard,
                Strength::Soft(_) => Weight::Soft(share),
                Strength::PerGrounding(factor) => {
                    let renumbered = order.iter().position(|&other| other == factor.variable);
                    let (source, renumbered) =
                        source.zip(renumbered).ok_or_else(|| unbound_weight(span))?;
                    Weight::PerGrounding { variable: renumbered, source, first: share }
                }
            };
            self.program.clauses.push(Clause { formula, weight, body });
        }
        Ok(depends_on_sign)
    }

    /// RockIt's `simplify_negative_weight_and_conjunction`: a clause for each open literal.
    fn split(&self, clause: &Disjuncts) -> Vec<Disjuncts> {
        let is_open = |node: &Node| matches!(node, Node::Literal(literal) if !self.program.predicates[literal.predicate].closed);
        let (open, rest): (Vec<_>, Vec<_>) = clause.iter().cloned().partition(is_open);
        if open.is_empty() {
            return vec![rest];
        }
        open.into_iter().map(|literal| [&rest[..], &[literal]].concat()).collect()
    }

    fn add_derivation(
        &mut self,
        span: Span,
        head: Literal,
        mut tree: Tree,
        derives: Derives,
    ) -> Result<(), Draft> {
        tree.settle_conditions(&self.program.domains, span, &mut self.problems);
        let mut converter = Converter::new(&self.program.domains, tree.variables);
        // The head goes along, to be renumbered with the rest.
        let mut disjuncts = vec![Node::Literal(head)];
        disjuncts.extend(converter.clauses(&tree.body, Depth::Prenex).into_iter().flatten());
        let (mut unless, _) =
            build(disjuncts, &converter.variables, &tree.free, MAX_VARIABLES, span)?;
        let (head, formula) = (unless.literals.remove(0), self.add_formula(span));
        self.program.derivations.push(Derivation { formula, head, unless, derives });
        Ok(())
    }
}

fn build(
    disjuncts: Disjuncts,
    variables: &[TypedVariable],
    kept: &[Variable],
    most: usize,
    span: Span,
) -> Result<(Disjunction, Vec<Variable>), Draft> {
    disjunction(disjuncts, variables, kept, most).ok_or_else(|| {
        let message = format!("this formula turns into a clause of more than {most} variables");
        Draft::error("too-many-variables", span, message).advice(KEEP_WHOLE)
    })
}

fn conjuncts(node: &Node) -> Vec<&Node> {
    match node {
        Node::And(parts) => parts.iter().flat_map(conjuncts).collect(),
        _ => vec![node],
    }
}

fn is_tautology(clause: &Disjuncts) -> bool {
    let literals = clause.iter().filter_map(|node| match node {
        Node::Literal(literal) => Some(literal),
        _ => None,
    });
    let (positive, negative): (Vec<_>, Vec<_>) = literals.partition(|literal| literal.positive);
    let atoms = FxHashSet::from_iter(
        positive.iter().map(|literal| (literal.predicate, &literal.arguments)),
    );
    negative.iter().any(|literal| atoms.contains(&(literal.predicate, &literal.arguments)))
}

/// Replaces two or more unit clauses by one clause of their negations, and returns its place.
fn merge_units(clauses: &mut Vec<Disjuncts>) -> Option<usize> {
    let is_unit = |clause: &Disjuncts| matches!(&clause[..], [only] if only.is_atomic());
    let first = clauses.iter().position(is_unit)?;
    clauses[first + 1..].iter().any(is_unit).then_some(())?;
    let units = clauses.extract_if(.., |clause| is_unit(clause));
    let merged = units.flatten().map(Node::negated).collect();
    clauses.insert(first, merged);
    Some(first)
}
