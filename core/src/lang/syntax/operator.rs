//! The operators and built-in functions of conditions.

use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Or,
    And,
    Not,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Remainder,
    Multiply,
    Divide,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Negate,
    Complement,
    Contains,
    StartsWith,
    EndsWith,
    Length,
    Upper,
    Lower,
    Trim,
    Initcap,
    Concat,
    Strpos,
    Repeat,
    Substr,
    Replace,
    SplitPart,
    Sign,
    Abs,
    Exp,
    Ceil,
    Floor,
    Trunc,
    Round,
    Ln,
    Log,
    Pow,
    Sqrt,
    Sin,
    Cos,
    Tan,
    Factorial,
    Succ,
    Prec,
    /// Division that drops the remainder.
    Quotient,
    Min,
    Max,
    If,
    /// To some decimal places, with halves to the even digit.
    RoundEven,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    /// Its operand as a number, without the error of binary arithmetic.
    Decimal,
    /// Its operand as a number, with every step rounded to seven digits as RockIt does.
    Decimal32,
}

use Operator::*;

const FUNCTIONS: [(&str, Operator, RangeInclusive<usize>); 48] = [
    ("contains", Contains, 2..=2),
    ("startsWith", StartsWith, 2..=2),
    ("endsWith", EndsWith, 2..=2),
    ("length", Length, 1..=1),
    ("upper", Upper, 1..=1),
    ("lower", Lower, 1..=1),
    ("trim", Trim, 1..=1),
    ("initcap", Initcap, 1..=1),
    ("concat", Concat, 2..=usize::MAX),
    ("strpos", Strpos, 2..=2),
    ("repeat", Repeat, 2..=2),
    ("substr", Substr, 2..=3),
    ("replace", Replace, 3..=3),
    ("split_part", SplitPart, 3..=3),
    ("sign", Sign, 1..=1),
    ("abs", Abs, 1..=1),
    ("exp", Exp, 1..=1),
    ("ceil", Ceil, 1..=1),
    ("floor", Floor, 1..=1),
    ("trunc", Trunc, 1..=1),
    ("round", Round, 1..=1),
    ("ln", Ln, 1..=1),
    ("log", Log, 1..=2),
    ("lg", Log, 1..=1),
    ("pow", Pow, 2..=2),
    ("sqrt", Sqrt, 1..=1),
    ("sin", Sin, 1..=1),
    ("cos", Cos, 1..=1),
    ("tan", Tan, 1..=1),
    ("factorial", Factorial, 1..=1),
    ("mod", Remainder, 2..=2),
    ("succ", Succ, 1..=1),
    ("prec", Prec, 1..=1),
    ("plus", Add, 2..=2),
    ("minus", Subtract, 2..=2),
    ("times", Multiply, 2..=2),
    ("dividedBy", Quotient, 2..=2),
    ("min", Min, 1..=usize::MAX),
    ("max", Max, 1..=usize::MAX),
    ("round_even", RoundEven, 1..=2),
    ("asin", Asin, 1..=1),
    ("acos", Acos, 1..=1),
    ("atan", Atan, 1..=1),
    ("decimal", Decimal, 1..=1),
    ("decimal32", Decimal32, 1..=1),
    ("sinh", Sinh, 1..=1),
    ("cosh", Cosh, 1..=1),
    ("tanh", Tanh, 1..=1),
];

impl Operator {
    /// Precedence of `NOT`, which lies between `AND` and the comparisons.
    pub(super) const NEGATION: u8 = 3;
    /// Precedence of `+`, the loosest operator that gives a value.
    pub(super) const SUM: u8 = 5;

    /// The built-in function of this name, and how many arguments it takes.
    pub fn function(name: &str) -> Option<(Self, RangeInclusive<usize>)> {
        let found = FUNCTIONS.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
        found.map(|(_, operator, arity)| (*operator, arity.clone()))
    }

    pub fn function_names() -> impl Iterator<Item = &'static str> {
        FUNCTIONS.iter().map(|(name, ..)| *name)
    }

    /// The spelling and precedence of an infix operator. As in Tuffy, `%` binds like `+`.
    pub fn infix(self) -> Option<(&'static str, u8)> {
        Some(match self {
            Or => ("OR", 1),
            And => ("AND", 2),
            Equal => ("=", 4),
            Unequal => ("!=", 4),
            Less => ("<", 4),
            AtMost => ("<=", 4),
            Greater => (">", 4),
            AtLeast => (">=", 4),
            Add => ("+", 5),
            Subtract => ("-", 5),
            Remainder => ("%", 5),
            Multiply => ("*", 6),
            Divide => ("/", 6),
            BitAnd => ("&", 6),
            BitOr => ("|", 6),
            BitXor => ("^", 6),
            ShiftLeft => ("<<", 6),
            ShiftRight => (">>", 6),
            _ => return None,
        })
    }

    /// What stands before the bracketed operands of an operator that is not infix.
    pub fn prefix(self) -> &'static str {
        match self {
            Not => "NOT ",
            If => "if",
            Negate => "-",
            Complement => "~",
            _ => FUNCTIONS.iter().find(|entry| entry.1 == self).map_or("", |entry| entry.0),
        }
    }

    pub fn is_connective(self) -> bool {
        matches!(self, Or | And | Not)
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Equal | Unequal | Less | AtMost | Greater | AtLeast)
    }

    pub fn is_arithmetic(self) -> bool {
        matches!(self, Add | Subtract | Remainder | Multiply | Divide)
    }

    /// Whether it gives true or false rather than a number or a string.
    pub fn is_test(self) -> bool {
        self.is_connective()
            || self.is_comparison()
            || matches!(self, Contains | StartsWith | EndsWith)
    }

    /// Whether the operand at this place must be a test.
    pub fn takes_test(self, place: usize) -> bool {
        self.is_connective() || (self == If && place == 0)
    }

    /// Whether the operand at this place must be a number.
    pub fn takes_number(self, place: usize) -> bool {
        match self {
            Length | Upper | Lower | Trim | Initcap | Concat | Strpos | Replace => false,
            Repeat | Substr => place > 0,
            SplitPart => place > 1,
            _ => !self.is_test(),
        }
    }
}
