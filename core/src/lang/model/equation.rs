//! Equations such as `y = t + 1`, as tables.
//!
//! A join can only filter by a condition, so it would try every `y` for every `t`. With the table
//! of the solutions it looks `y` up, and a model over time stays linear in its steps.

use rustc_hash::FxHashMap;

use super::condition::Expression;
use super::evaluate::Value;
use super::{Condition, Constant, Domain, Term, TypeId, Variable};
use crate::common::tuning::joins::{MAX_TABULATED, MIN_TABULATED};
use crate::lang::syntax::{Operator, number};

impl Condition {
    /// If this is `y != f(x, ..)` and worth a table: its variables, and a row after another of the
    /// values that make it false. `sizes` is indexed by variable.
    pub fn counterexamples(
        &self,
        domains: &[Domain],
        sizes: &[u32],
    ) -> Option<(Vec<Variable>, Vec<Constant>)> {
        let (result, domain, function) = self.denied_equation()?;
        let mut inputs = Vec::new();
        function.each_term(&mut |term| match term {
            Term::Variable(variable) if !inputs.contains(&variable) => inputs.push(variable),
            _ => {}
        });
        let mut ranges = inputs.iter().map(|&input| u64::from(sizes[input]));
        let count = ranges.try_fold(1, u64::checked_mul)?;
        let is_too_large = inputs.len() > 1 && count > MAX_TABULATED;
        if inputs.contains(&result) || sizes[result] < MIN_TABULATED || is_too_large {
            return None;
        }

        let mut by_key: FxHashMap<Key, Vec<Constant>> = FxHashMap::default();
        for (constant, name) in (0..).zip(domains[domain].names()) {
            by_key.entry(Key::of(&Value::Text(name.into()))).or_default().push(constant);
        }
        let (mut binding, mut rows) = (vec![0; sizes.len()], Vec::new());
        for mut index in 0..count {
            for &input in &inputs {
                binding[input] = (index % u64::from(sizes[input])) as Constant;
                index /= u64::from(sizes[input]);
            }
            let key = function.value(domains, &binding).map(|value| Key::of(&value));
            for &candidate in key.and_then(|key| by_key.get(&key)).into_iter().flatten() {
                binding[result] = candidate;
                if !self.holds(domains, &binding) {
                    rows.extend(inputs.iter().chain([&result]).map(|&variable| binding[variable]));
                }
            }
        }
        inputs.push(result);
        Some((inputs, rows))
    }

    /// The variable on one side, its type, and the other side.
    fn denied_equation(&self) -> Option<(Variable, TypeId, &Expression)> {
        let (positive, test) = match &self.test {
            Expression::Apply(Operator::Not, inner) => (!self.positive, &inner[0]),
            test => (self.positive, test),
        };
        let (false, Expression::Apply(Operator::Equal, sides)) = (positive, test) else {
            return None;
        };
        match &sides[..] {
            [Expression::Term(Term::Variable(result), domain), function]
            | [function, Expression::Term(Term::Variable(result), domain)] => {
                Some((*result, *domain, function))
            }
            _ => None,
        }
    }
}

/// Values that are equal have one key. So may others, such as the names `1` and `1.0`.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Number(u64),
    Name(String),
}

impl Key {
    fn of(value: &Value) -> Self {
        // Adding 0 turns -0 into 0.
        let of_number = |number: f64| Self::Number((number + 0.0).to_bits());
        match value {
            Value::Number(number) => of_number(*number),
            Value::Text(text) => {
                number(text).map_or_else(|| Self::Name(text.to_string()), of_number)
            }
        }
    }
}
