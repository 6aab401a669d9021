//! From text to syntax trees. One grammar covers all dialects, and records the constructs that
//! tell them apart.

pub(crate) mod ast;
mod declaration;
mod evidence;
mod formula;
mod lexer;
mod marks;
mod operator;
mod parser;
mod spelling;
mod statement;
mod term;
mod token;

pub(crate) use evidence::{Claim, Constant, Fact, FactList};
pub(crate) use marks::Marks;
pub(crate) use operator::Operator;
pub(crate) use parser::Parser;
pub(crate) use spelling::{is_variable, is_word, number, one_line, quote};
pub(crate) use statement::Document;
