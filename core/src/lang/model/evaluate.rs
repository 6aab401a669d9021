//! The values of the expressions in conditions.
//!
//! An operation without a result, such as a division by zero or a sum of words, has no value, and
//! a test on it is false.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::condition::Expression;
use super::{Constant, Domain, Term};
use crate::lang::syntax::Operator::{self, *};
use crate::lang::syntax::number;

/// Bytes in a computed string. Nested calls could otherwise fill the memory.
const LONGEST_TEXT: usize = 1 << 16;

pub(super) enum Value<'a> {
    Number(f64),
    Text(Cow<'a, str>),
}

impl<'a> Value<'a> {
    fn number(&self) -> Option<f64> {
        match self {
            Self::Number(value) => Some(*value),
            Self::Text(text) => number(text),
        }
    }

    fn text(self) -> Cow<'a, str> {
        match self {
            Self::Number(value) => value.to_string().into(),
            Self::Text(text) => text,
        }
    }
}

impl Expression {
    pub(super) fn truth(&self, domains: &[Domain], binding: &[Constant]) -> bool {
        let Self::Apply(operator, operands) = self else { return false };
        let mut truths = operands.iter().map(|operand| operand.truth(domains, binding));
        match operator {
            And => truths.all(|truth| truth),
            Or => truths.any(|truth| truth),
            Not => !truths.any(|truth| truth),
            _ => match [0, 1].map(|side| operands[side].value(domains, binding)) {
                [Some(left), Some(right)] => test(*operator, left, right),
                _ => false,
            },
        }
    }

    pub(super) fn number(&self, domains: &[Domain], binding: &[Constant]) -> Option<f64> {
        self.value(domains, binding)?.number()
    }

    pub(super) fn value<'a>(
        &'a self,
        domains: &'a [Domain],
        binding: &[Constant],
    ) -> Option<Value<'a>> {
        match self {
            Self::Number(value) => Some(Value::Number(*value)),
            Self::Text(text) => Some(Value::Text(Cow::Borrowed(text))),
            Self::Term(term, domain) => {
                let domain = &domains[*domain];
                let text = domain.text(match *term {
                    Term::Variable(variable) => binding[variable],
                    Term::Constant(constant) => constant,
                });
                match domain.is_numeric() {
                    true => number(text).map(Value::Number),
                    false => Some(Value::Text(text.into())),
                }
            }
            Self::Apply(Decimal32, operands) => {
                operands[0].in_seven_digits(domains, binding).map(Value::Number)
            }
            Self::Apply(If, operands) => {
                let branch = if operands[0].truth(domains, binding) { 1 } else { 2 };
                operands[branch].value(domains, binding)
            }
            Self::Apply(operator @ (Min | Max), operands) => {
                let pick = if *operator == Min { f64::min } else { f64::max };
                let mut numbers = operands.iter().map(|operand| operand.number(domains, binding));
                let first = numbers.next()??;
                numbers.try_fold(first, |best, next| Some(pick(best, next?))).map(Value::Number)
            }
            Self::Apply(operator, operands) => {
                let operand = |place: usize| operands[place].value(domains, binding);
                if !operator.takes_number(0) {
                    return on_text(*operator, operands.len(), &operand);
                }
                let second = if operands.len() > 1 { Some(operand(1)?.number()?) } else { None };
                let result = on_numbers(*operator, operand(0)?.number()?, second)?;
                result.is_finite().then_some(Value::Number(result + 0.0))
            }
        }
    }

    /// The value, with each operand and each result rounded as in Java's `MathContext.DECIMAL32`.
    fn in_seven_digits(&self, domains: &[Domain], binding: &[Constant]) -> Option<f64> {
        let rounded = |operand: &Self| operand.in_seven_digits(domains, binding);
        let value = match self {
            Self::Apply(If, operands) => {
                rounded(&operands[if operands[0].truth(domains, binding) { 1 } else { 2 }])?
            }
            Self::Apply(Min, operands) => operands
                .iter()
                .try_fold(f64::INFINITY, |least, next| Some(least.min(rounded(next)?)))?,
            Self::Apply(Max, operands) => operands
                .iter()
                .try_fold(f64::NEG_INFINITY, |most, next| Some(most.max(rounded(next)?)))?,
            // An angle is converted from degrees and back in full precision.
            Self::Apply(operator @ (Sin | Cos | Tan), operands) => {
                on_numbers(*operator, operands[0].number(domains, binding)?, None)?
            }
            Self::Apply(Multiply, operands)
                if matches!(operands[0], Self::Apply(Asin | Acos | Atan, _)) =>
            {
                self.number(domains, binding)?
            }
            Self::Apply(operator, operands)
                if operator.takes_number(0) && *operator != Decimal32 =>
            {
                let second = if operands.len() > 1 { Some(rounded(&operands[1])?) } else { None };
                on_numbers(*operator, rounded(&operands[0])?, second)?
            }
            _ => self.number(domains, binding)?,
        };
        value.is_finite().then(|| seven_digits(value))?
    }
}

/// Halves go to the even digit. The digits before the point are all kept: RockIt cannot read a
/// constant with more than seven, and dates and timestamps have more.
fn seven_digits(x: f64) -> Option<f64> {
    let x = decimal(x)?;
    if x.fract() == 0.0 {
        return Some(x + 0.0);
    }
    let scale = 10f64.powi((6 - x.abs().log10().floor() as i32).max(0));
    Some(decimal(x * scale)?.round_ties_even() / scale + 0.0)
}

fn test(operator: Operator, left: Value, right: Value) -> bool {
    // Two names are equal only if they are spelled alike, but ordered as numbers if both are.
    let both_names = matches!((&left, &right), (Value::Text(_), Value::Text(_)));
    let by_value = operator.is_comparison() && !(both_names && matches!(operator, Equal | Unequal));
    let numbers = by_value.then(|| left.number().zip(right.number())).flatten();
    let order = match (operator, numbers) {
        (_, Some((left, right))) => left.partial_cmp(&right).unwrap_or(Ordering::Equal),
        (Contains, _) => return left.text().contains(&*right.text()),
        (StartsWith, _) => return left.text().starts_with(&*right.text()),
        (EndsWith, _) => return left.text().ends_with(&*right.text()),
        _ if both_names => left.text().cmp(&right.text()),
        _ => return operator == Unequal,
    };
    match operator {
        Equal => order.is_eq(),
        Unequal => order.is_ne(),
        Less => order.is_lt(),
        AtMost => order.is_le(),
        Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}

fn integer(value: f64) -> Option<i64> {
    (value.fract() == 0.0 && value.abs() < 9e18).then_some(value as i64)
}

/// To 14 significant digits and 14 places, which removes what binary arithmetic got wrong.
fn decimal(x: f64) -> Option<f64> {
    match x {
        _ if x.fract() == 0.0 => Some(x),
        _ if x.abs() < 1.0 => format!("{x:.14}").parse().ok(),
        _ => format!("{x:.13e}").parse().ok(),
    }
}

fn on_numbers(operator: Operator, x: f64, second: Option<f64>) -> Option<f64> {
    let shift = |y: f64| u32::try_from(integer(y)?).ok();
    Some(match (operator, second) {
        (Add, Some(y)) => x + y,
        (Subtract, Some(y)) => x - y,
        (Multiply, Some(y)) => x * y,
        (Divide, Some(y)) => x / y,
        (Remainder, Some(y)) => x % y,
        (Pow, Some(y)) => x.powf(y),
        (Log, Some(y)) => y.log2() / x.log2(),
        (BitAnd, Some(y)) => (integer(x)? & integer(y)?) as f64,
        (BitOr, Some(y)) => (integer(x)? | integer(y)?) as f64,
        (BitXor, Some(y)) => (integer(x)? ^ integer(y)?) as f64,
        (ShiftLeft, Some(y)) => integer(x)?.checked_shl(shift(y)?)? as f64,
        (ShiftRight, Some(y)) => integer(x)?.checked_shr(shift(y)?)? as f64,
        (Complement, _) => !integer(x)? as f64,
        (Negate, _) => -x,
        (Succ, _) => x + 1.0,
        (Prec, _) => x - 1.0,
        (Quotient, Some(y)) => (x / y).trunc(),
        (Decimal, _) => decimal(x)?,
        (RoundEven, places) => {
            let scale = 10f64.powf(places.unwrap_or(0.0));
            decimal(x * scale)?.round_ties_even() / scale
        }
        (Asin, _) => x.asin(),
        (Acos, _) => x.acos(),
        (Atan, _) => x.atan(),
        (Sinh, _) => x.sinh(),
        (Cosh, _) => x.cosh(),
        (Tanh, _) => x.tanh(),
        (Sign, _) if x == 0.0 => 0.0,
        (Sign, _) => x.signum(),
        (Abs, _) => x.abs(),
        (Exp, _) => x.exp(),
        (Ceil, _) => x.ceil(),
        (Floor, _) => x.floor(),
        (Trunc, _) => x.trunc(),
        (Round, _) => x.round(),
        (Ln, _) => x.ln(),
        (Log, _) => x.log10(),
        (Sqrt, _) => x.sqrt(),
        (Sin, _) => x.sin(),
        (Cos, _) => x.cos(),
        (Tan, _) => x.tan(),
        // 171! is past the largest float.
        (Factorial, _) if x >= 0.0 => (1..=integer(x)?.min(171)).map(|n| n as f64).product(),
        _ => return None,
    })
}

/// As in SQL, places count characters from 1.
fn on_text<'a>(
    operator: Operator,
    arity: usize,
    operand: &dyn Fn(usize) -> Option<Value<'a>>,
) -> Option<Value<'a>> {
    let text = |place| operand(place).map(Value::text);
    let whole = |place| integer(operand(place)?.number()?);
    let size = |value: i64| usize::try_from(value.max(0)).unwrap_or(usize::MAX);
    let fits = |length: usize| (length <= LONGEST_TEXT).then_some(());
    let subject = text(0)?;
    let result = match operator {
        Length => return Some(Value::Number(subject.chars().count() as f64)),
        Strpos => {
            let place = subject.find(&*text(1)?).map(|at| subject[..at].chars().count() + 1);
            return Some(Value::Number(place.unwrap_or(0) as f64));
        }
        Upper => subject.to_uppercase(),
        Lower => subject.to_lowercase(),
        Trim => subject.trim_matches(' ').to_owned(),
        Initcap => {
            subject.split_inclusive(|c: char| !c.is_alphanumeric()).map(capitalise).collect()
        }
        Concat => (1..arity).try_fold(subject.into_owned(), |joined, place| {
            fits(joined.len())?;
            Some(joined + &text(place)?)
        })?,
        Repeat => {
            let times = size(whole(1)?);
            fits(subject.len().saturating_mul(times))?;
            subject.repeat(times)
        }
        Substr => {
            let from = whole(1)?.saturating_sub(1);
            let to = if arity > 2 { from.saturating_add(whole(2)?) } else { i64::MAX };
            subject.chars().take(size(to)).skip(size(from)).collect()
        }
        Replace => match (text(1)?, text(2)?) {
            (old, _) if old.is_empty() => subject.into_owned(),
            (old, new) => {
                fits(subject.matches(&*old).count().saturating_mul(new.len()))?;
                subject.replace(&*old, &new)
            }
        },
        SplitPart => {
            let (separator, field) = (text(1)?, size(whole(2)?).checked_sub(1)?);
            let most = if separator.is_empty() { 1 } else { usize::MAX };
            subject.splitn(most, &*separator).nth(field).unwrap_or_default().to_owned()
        }
        _ => return None,
    };
    fits(result.len()).map(|()| Value::Text(result.into()))
}

fn capitalise(word: &str) -> String {
    let (first, rest) = word.split_at(word.ceil_char_boundary(1));
    first.to_uppercase() + &rest.to_lowercase()
}
