//! Spells out a round of the paper's algorithm for the step-through.

use super::rows::{Added, Batch, Rows};
use crate::engines::map::ilp::{Aggregate, Row, Side};
use crate::graph::{Factor, Lit};
use crate::lang::model::{Disjunction, FormulaId};
use crate::relational::ground::{Grounder, HARD, Variables};
use crate::{
    Capped, Column, Gate, GroundLiteral, Inequality, Step, Summand, Table, TableRow, World,
};

pub(super) fn step(
    rows: &Rows<'_>,
    added: &Added,
    before: &World,
    after: Option<&World>,
    cap: usize,
) -> Step {
    let grounder = rows.cuts.grounder;
    let tracer = Tracer { grounder, variables: &rows.cuts.variables, cap };
    let mut tables = Capped::of(&added.batches, cap, |batch| tracer.clause(rows, added, batch));

    let mut next = rows.bounds.len() - added.groups.iter().map(Vec::len).sum::<usize>();
    for (counter, groups) in
        grounder.counters.iter().zip(&added.groups).filter(|(_, g)| !g.is_empty())
    {
        let bounds = (next..next + groups.len()).map(|index| rows.bounds.get(index));
        next += groups.len();
        let group_rows = bounds.flat_map(|(factor, literals)| Row::bounding(factor, literals));
        let inequalities = Capped::of(group_rows, cap, |row| tracer.row(&row, ""));
        let groundings = Capped::of(groups.iter().enumerate(), cap, |(group, atoms)| {
            let literals = tracer.variables.literals(&atoms.open).take(cap);
            let cells = literals.map(|literal| Some(tracer.literal(literal))).collect();
            let trues = match atoms.factor(counter.min, counter.max) {
                Factor::Between(least, most) => Some((least, most)),
                _ => None,
            };
            TableRow { text: grounder.group_text(counter, atoms), cells, group, trues }
        });
        tables.total += 1;
        if tables.items.len() < cap {
            let rows_without_cpa = inequalities.clone();
            tables.items.push(Table {
                groundings,
                rows_without_cpa,
                rows: inequalities,
                ..tracer.table(counter.formula)
            });
        }
    }

    let after = after.unwrap_or(before);
    Step {
        world: Capped::of(before.trues.iter(), cap, |&atom| grounder.atom_text(atom)),
        tables,
        flipped: Capped::of(before.differences(after), cap, |atom| GroundLiteral {
            atom: grounder.atom_text(atom),
            positive: after.holds(atom),
        }),
        gates: Capped::of(tracer.variables.gates(), cap, |(gate, inputs)| Gate {
            name: tracer.literal(Lit::new(*gate, true)).atom,
            inputs: inputs.iter().map(|&input| tracer.literal(input)).collect(),
        }),
    }
}

struct Tracer<'a> {
    grounder: &'a Grounder,
    variables: &'a Variables,
    cap: usize,
}

impl Tracer<'_> {
    fn table(&self, formula: FormulaId) -> Table {
        Table {
            formula: self.grounder.program.formulas[formula].text.clone(),
            location: self.grounder.location(formula),
            weight: None,
            columns: Vec::new(),
            aggregated: None,
            groundings: Capped::default(),
            rows_without_cpa: Capped::default(),
            rows: Capped::default(),
        }
    }

    fn clause(&self, rows: &Rows<'_>, added: &Added, batch: &Batch) -> Table {
        let (program, rule) = (&self.grounder.program, &self.grounder.rules[batch.rule]);
        let member = rule.members[batch.member];
        let (clause, aggregation) = (&program.clauses[member.clause], batch.aggregation.as_ref());
        let distinct = aggregation.iter().flat_map(|aggregation| &aggregation.distinct);
        let columns = rule.varying.iter().zip(distinct).map(|(&position, &distinct)| {
            let literals = vec![clause.body.literals[position].clone()];
            let alone = Disjunction { literals, nested: Vec::new(), ..clause.body.clone() };
            Column { literal: program.disjunction_text(&alone, None), distinct: distinct as u64 }
        });
        let groundings = Capped::of(batch.cells().enumerate(), self.cap, |(index, cells)| {
            let binding = added.found[batch.rule].binding(batch.groundings[index].0 as usize);
            let shown = cells.iter().filter(|cell| aggregation.is_some() || cell.is_some());
            TableRow {
                text: self.grounder.grounding_text(rule, binding),
                cells: shown
                    .take(self.cap.max(rule.varying.len()))
                    .map(|c| c.map(|l| self.literal(l)))
                    .collect(),
                group: aggregation.map_or(index, |aggregation| aggregation.membership[index]),
                trues: None,
            }
        });
        let first = batch.aggregates.start;
        Table {
            weight: Some(member.weight).filter(|&weight| weight != HARD),
            columns: columns.collect(),
            aggregated: aggregation.map(|aggregation| aggregation.column),
            groundings,
            rows_without_cpa: self.rows(batch.singles(member.weight), 0),
            rows: self.rows(rows.aggregates[batch.aggregates.clone()].iter().cloned(), first),
            ..self.table(clause.formula)
        }
    }

    /// The rows of `aggregates`, whose counters are numbered on from `first`.
    fn rows(
        &self,
        aggregates: impl Iterator<Item = Aggregate>,
        first: usize,
    ) -> Capped<Inequality> {
        let rows = aggregates.zip(first + 1..).flat_map(|(aggregate, number)| {
            let size =
                (aggregate.weight > 0.0 && aggregate.size > 1).then_some(Err(aggregate.size));
            aggregate.rows().into_iter().map(Ok).chain(size).map(move |row| (row, number))
        });
        Capped::of(rows, self.cap, |(row, number)| {
            let counter = format!("z{number}");
            match row {
                Ok(row) => self.row(&row, &counter),
                Err(size) => Inequality {
                    left: vec![summand(1.0, Some(counter))],
                    at_least: false,
                    right: vec![summand(size as f64, None)],
                },
            }
        })
    }

    fn row(&self, row: &Row, counter: &str) -> Inequality {
        let left = row.terms.iter().map(|&(coefficient, literal)| {
            let GroundLiteral { atom, positive } = self.literal(literal);
            Summand { negated: !positive, ..summand(coefficient, Some(atom)) }
        });
        let right = match row.right {
            Side::Number(number) => summand(number, None),
            Side::Counter(coefficient) => summand(coefficient, Some(counter.to_owned())),
        };
        Inequality { left: left.collect(), at_least: row.at_least, right: vec![right] }
    }

    fn literal(&self, literal: Lit) -> GroundLiteral {
        let atom = self.variables.atom(literal.var()).map_or_else(
            || {
                let inputs = self.variables.inputs(literal.var()).iter().map(|&input| {
                    let GroundLiteral { atom, positive } = self.literal(input);
                    if positive { atom } else { format!("!{atom}") }
                });
                format!("({})", inputs.collect::<Vec<_>>().join(" ^ "))
            },
            |atom| self.grounder.atom_text(atom),
        );
        GroundLiteral { atom, positive: literal.positive() }
    }
}

fn summand(coefficient: f64, variable: Option<String>) -> Summand {
    Summand { coefficient, variable, negated: false }
}
