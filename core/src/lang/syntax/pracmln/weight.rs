//! Computed weights, such as `log(3)/2`. pracmln hands them to Python. Only Python's arithmetic is
//! read here, so a model can run no code.

use crate::lang::diagnostic::Draft;
use crate::lang::limits::MAX_NESTING;
use crate::lang::source::Span;
use crate::lang::syntax::spelling::is_minus;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 8] = [
    ("log", f64::ln),
    // pracmln's stand-in for the logarithm of 0.
    ("logx", |x| if x == 0.0 { -100.0 } else { x.ln() }),
    ("log2", f64::log2),
    ("log10", f64::log10),
    ("exp", f64::exp),
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("float", |x| x),
];

/// What the names in a weight stand for.
pub(crate) trait Values {
    /// The text of `$name`.
    fn defined(&self, name: &str) -> Option<&str>;
    /// `domSize(name)`
    fn type_size(&mut self, name: &str) -> Option<f64>;
}

/// Whether `text` starts as only a weight can.
pub(super) fn looks_like_one(text: &str) -> bool {
    let text = text.trim_start_matches(|c| matches!(c, '(' | '+') || is_minus(c));
    let function = text.split('(').next().unwrap_or_default();
    text.starts_with(|c: char| c.is_ascii_digit() || matches!(c, '.' | '$'))
        || function == "domSize"
        || FUNCTIONS.iter().any(|(name, _)| *name == function)
}

/// The value of `text`, which stands at `span`. It is infinite only if `float('inf')` made it so.
pub(crate) fn evaluate_weight(
    text: &str,
    span: Span,
    values: &mut dyn Values,
) -> Result<f64, Draft> {
    let expanded = substituted(text, span, values)?;
    let mut reader =
        Reader { rest: &expanded, is_as_written: expanded == text, span, values, depth: 0 };
    let value = reader.sum()?;
    if !reader.rest.trim_start().is_empty() {
        return Err(reader.not_arithmetic());
    }
    if value.is_nan() || (value.is_infinite() && !expanded.contains("inf")) {
        return Err(Draft::error("invalid-weight", span, format!("`{text}` has no finite value"))
            .hint("`logx(0)` is -100; for a hard formula, give no weight and end it with `.`"));
    }
    Ok(value)
}

/// pracmln pastes each `$name` in as text, without brackets: with `$w = 1+2`, `2*$w` is 4.
fn substituted(text: &str, span: Span, values: &dyn Values) -> Result<String, Draft> {
    const MOST_SUBSTITUTIONS: usize = 1000;
    let mut text = text.to_owned();
    for _ in 0..MOST_SUBSTITUTIONS {
        let Some(start) = text.find('$') else { return Ok(text) };
        let rest = &text[start + 1..];
        let name =
            &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())];
        let undefined =
            || Draft::error("invalid-weight", span, format!("`${name}` is not defined"));
        let value = values.defined(name).ok_or_else(undefined)?;
        if text.len() + value.len() > 100 * MOST_SUBSTITUTIONS {
            break;
        }
        text.replace_range(start..=start + name.len(), value);
    }
    Err(Draft::error(
        "invalid-weight",
        span,
        "the `$` names in this weight are defined by each other without end",
    ))
}

struct Reader<'a> {
    rest: &'a str,
    /// Whether `rest` is a part of the source, with no `$name` replaced.
    is_as_written: bool,
    /// Of the whole text.
    span: Span,
    values: &'a mut dyn Values,
    depth: u32,
}

impl<'a> Reader<'a> {
    fn sum(&mut self) -> Result<f64, Draft> {
        let mut value = self.product()?;
        loop {
            if self.eat("+") {
                value += self.product()?;
            } else if self.eat("-") {
                value -= self.product()?;
            } else {
                return Ok(value);
            }
        }
    }

    fn product(&mut self) -> Result<f64, Draft> {
        let mut value = self.signed()?;
        loop {
            if self.eat("*") {
                value *= self.signed()?;
            } else if self.eat("/") {
                value /= self.signed()?;
            } else {
                return Ok(value);
            }
        }
    }

    /// As in Python, `-2**2` is -4.
    fn signed(&mut self) -> Result<f64, Draft> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            let message = format!("this weight is nested more than {MAX_NESTING} levels deep");
            return Err(Draft::error("nested-too-deeply", self.span, message));
        }
        let value = if self.eat("-") {
            -self.signed()?
        } else if self.eat("+") {
            self.signed()?
        } else {
            let base = self.operand()?;
            if self.eat("**") { base.powf(self.signed()?) } else { base }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn operand(&mut self) -> Result<f64, Draft> {
        if self.eat("(") {
            let value = self.sum()?;
            return self.close(value);
        }
        if self.eat("'inf'") || self.eat("\"inf\"") {
            return Ok(f64::INFINITY);
        }
        if self.eat("'-inf'") || self.eat("\"-inf\"") {
            return Ok(f64::NEG_INFINITY);
        }
        if self.eat("domSize(") {
            let name = self.name();
            let unknown = Draft::error("unknown-type", self.span, format!("unknown type `{name}`"));
            let size = self.values.type_size(name).ok_or(unknown)?;
            return self.close(size);
        }
        for (name, function) in FUNCTIONS {
            if let Some(rest) = self.rest.strip_prefix(name).filter(|rest| rest.starts_with('(')) {
                self.rest = rest;
                return self.operand().map(function);
            }
        }
        self.number()
    }

    fn number(&mut self) -> Result<f64, Draft> {
        let mut previous = ' ';
        let is_past = |c: char| {
            let signs_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            !(c.is_ascii_digit() || matches!(c, '.' | 'e' | 'E') || signs_exponent)
        };
        let (digits, rest) = self.rest.split_at(self.rest.find(is_past).unwrap_or(self.rest.len()));
        let value = digits.parse().map_err(|_| self.not_arithmetic())?;
        self.rest = rest;
        Ok(value)
    }

    fn name(&mut self) -> &'a str {
        let end = self.rest.find(|c: char| !c.is_alphanumeric() && c != '_');
        let name;
        (name, self.rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        name
    }

    fn eat(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        let rest = if symbol == "-" {
            self.rest.strip_prefix(is_minus)
        } else {
            self.rest.strip_prefix(symbol)
        };
        rest.map(|rest| self.rest = rest).is_some()
    }

    fn close(&mut self, value: f64) -> Result<f64, Draft> {
        if self.eat(")") { Ok(value) } else { Err(self.not_arithmetic()) }
    }

    fn not_arithmetic(&self) -> Draft {
        let start = if self.is_as_written {
            self.span.end - self.rest.len() as u32
        } else {
            self.span.start
        };
        Draft::error("invalid-weight", Span { start, ..self.span }, "a weight may hold arithmetic, but never code")
            .hint("it takes numbers, `+ - * / **`, `$name`, `domSize(type)`, and log, logx, log2, log10, exp, sqrt and abs")
    }
}
