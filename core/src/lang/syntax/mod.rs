//! From text to syntax trees. One parser covers all dialects, and records the constructs that
//! tell them apart.

pub(crate) mod ast;
mod databases;
mod declaration;
mod evidence;
mod formula;
mod grammar;
mod lexer;
mod marks;
mod numerical;
mod operator;
mod parser;
mod pracmln;
mod spelling;
mod statement;
mod table;
mod term;
mod token;
mod unsupported;

pub(crate) use evidence::{Claim, Constant, Fact, FactList};
pub(crate) use formula::equals_for_implies;
pub(crate) use grammar::Grammar;
pub(crate) use marks::Marks;
pub(crate) use operator::Operator;
pub(crate) use parser::Parser;
pub(crate) use pracmln::{Values, evaluate_weight};
pub(crate) use spelling::{
    is_pracmln_word, is_variable, is_word, number, one_line, quote, whole_number,
};
pub(crate) use statement::Document;
pub(crate) use table::{TableReader, is_missing_value, missing_value, resembles_table};
