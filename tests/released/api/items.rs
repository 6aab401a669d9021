//! The type of every public field and function, and every trait impl. The compiler checks them.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::ops::AddAssign;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use melon_core::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

macro_rules! implement {
    ($($type:ty),+ => $bounds:tt) => { $(implement!(@one $type, $bounds);)+ };
    (@one $type:ty, [$($bounds:tt)+]) => {
        const _: fn() = {
            fn implements<T: $($bounds)+>() {}
            implements::<$type>
        };
    };
}

macro_rules! fields {
    ($($type:ty { $($field:ident: $field_type:ty),+ $(,)? })+) => {
        $($(const _: fn($type) -> $field_type = |value| value.$field;)+)+
    };
}

implement!(Model, World, Input, Source, Link, Ilp, Verdict, Format
    => [Clone + Debug + Send + Sync + Unpin + 'static]);
implement!(Solution, Round, Techniques, Cause, Capped<String>, Score, FormulaScore, Check,
    FormulaSize, ClauseSize, Signature, AtomValue, Explanation, Push, ExportMap, Step,
    GroundLiteral, Table, Column, TableRow, Inequality, Summand, Diagnostic, Diagnostics, Location,
    Options, Limits, Status, Method, Dialect, Severity
    => [Clone + Debug + Send + Sync + Unpin + Serialize + DeserializeOwned + 'static]);
implement!(Status, Method, Dialect, Severity, Verdict, Format => [Copy + Eq]);
implement!(Source, AtomValue, GroundLiteral, Diagnostic, Diagnostics, Location => [Eq]);
implement!(Link, Options, Limits, Inequality, Summand, Capped<f64> => [PartialEq]);
implement!(World, Input, Link, Ilp, Options, Limits, Method, Location, Round, Techniques, Step,
    Capped<Model>, Hooks<'static> => [Default]);
implement!(Hooks<'static>, Progress<'static> => [Copy + Send + Sync]);
implement!(Progress<'static> => [Serialize]);
implement!(Techniques => [for<'a> AddAssign<&'a Techniques>]);
implement!(Diagnostics => [Error + Display + From<Diagnostic>]);
implement!(Arc<dyn Resolver> => [Debug + Send + Sync]);
implement!(&'static dyn IlpSolver => [Send + Sync]);

type OnProgress = dyn Fn(Progress<'_>) + Sync;

fields! {
    Input {
        models: Vec<Source>, evidence: Vec<Source>, queries: Vec<Source>, dialect: Option<Dialect>,
        whole_formulas: bool, closed_world: Vec<String>, open_world: Vec<String>,
        query_evidence: bool, resolver: Option<Arc<dyn Resolver>>, limits: Limits,
    }
    Limits { max_file_size: usize, max_clauses: usize, max_range: usize, max_groundings: usize }
    Options {
        method: Method, cpi: bool, cpa: bool, gap: f64, time_limit: Option<f64>, seed: u64,
        trace: usize,
    }
    Link {
        title: String, model: String, evidence: String, query: String, dialect: Option<Dialect>,
        whole_formulas: bool, closed_world: Vec<String>, open_world: Vec<String>, options: Options,
        step: Option<usize>,
    }
    Hooks<'static> {
        stop: Option<&'static AtomicBool>, progress: Option<&'static OnProgress>,
        solver: Option<&'static dyn IlpSolver>,
    }
    Progress<'static> {
        seconds: f64, round: usize, cost: Option<f64>, lower_bound: f64, gap: Option<f64>,
        world: Option<&'static World>,
    }
    Diagnostic {
        severity: Severity, message: String, location: Option<Location>, hint: Option<String>,
    }
    Location { file: String, line: usize, column: usize, start: usize, end: usize }
    Solution {
        status: Status, cost: Option<f64>, weight: Option<f64>, fixed_cost: f64, lower_bound: f64,
        gap: Option<f64>, seconds: f64, atoms: Vec<String>, rounds: Vec<Round>,
        techniques: Techniques, threads_used: usize, conflict: Vec<Cause>,
        warnings: Vec<Diagnostic>, world: Option<World>,
    }
    Round {
        violated: u64, rows_without_cpa: u64, rows: u64, seconds: f64, cost: Option<f64>,
        lower_bound: f64, step: Option<Step>,
    }
    Techniques {
        shared_passes: u64, delta_joins: u64, merged: u64, folded: u64, propagated: u64,
        dominated: u64, cliques: u64, components: u64, reused: u64, local_searches: u64,
        branched: u64, eliminated: u64, ilps: u64,
    }
    Cause { text: String, evidence: bool, location: Option<Location> }
    Score { cost: f64, weight: f64, hard_violated: u128, formulas: Vec<FormulaScore> }
    FormulaScore {
        formula: String, location: Location, hard: bool, groundings: u128, violated: u128,
        cost: f64, violations: Vec<String>,
    }
    Check { dialect: Dialect, formulas: Vec<FormulaSize>, warnings: Vec<Diagnostic> }
    FormulaSize { formula: String, location: Location, clauses: Vec<ClauseSize> }
    ClauseSize { clause: String, groundings: u128, open: u128 }
    Signature { name: String, types: Vec<String>, closed: bool }
    AtomValue { text: String, predicate: String, arguments: Vec<String>, value: bool, evidence: bool }
    Explanation {
        atom: AtomValue, evidence: Option<Location>, towards_true: Capped<Push>,
        towards_false: Capped<Push>,
    }
    Push { text: String, weight: Option<f64>, location: Location }
    ExportMap { offset: f64, scale: f64, atoms: Vec<String>, warnings: Vec<Diagnostic> }
    Step { world: Capped<String>, tables: Capped<Table>, flipped: Capped<GroundLiteral> }
    GroundLiteral { atom: String, positive: bool }
    Table {
        formula: String, location: Location, weight: Option<f64>, columns: Vec<Column>,
        aggregated: Option<usize>, groundings: Capped<TableRow>,
        rows_without_cpa: Capped<Inequality>, rows: Capped<Inequality>,
    }
    Column { literal: String, distinct: u64 }
    TableRow { text: String, cells: Vec<Option<GroundLiteral>>, group: usize }
    Inequality { left: Vec<Summand>, at_least: bool, right: Vec<Summand> }
    Summand { coefficient: f64, variable: Option<String>, negated: bool }
}

// These may gain no field or variant.
const _: fn(Vec<u8>, u64) -> Capped<u8> = |items, total| Capped { items, total };
const _: fn(Vec<Diagnostic>) -> Diagnostics = Diagnostics;
const _: fn(Status) -> bool = |status| match status {
    Status::Optimal | Status::Feasible => true,
    Status::Infeasible | Status::Unknown => false,
};
const _: fn(Verdict) -> bool = |verdict| match verdict {
    Verdict::Optimal | Verdict::Infeasible => true,
    Verdict::Stopped => false,
};

type Fallible<T> = Result<T, Diagnostics>;

const _: fn(Input) -> Fallible<Model> = Model::load;
const _: fn(&Model) -> &[Diagnostic] = Model::warnings;
const _: fn(&Model) -> Dialect = Model::dialect;
const _: fn(&Model) -> Vec<Signature> = Model::predicates;
const _: fn(&Model, &str) -> Vec<String> = Model::constants;
const _: fn(&Model) -> Check = Model::check;
const _: fn(&Model, &Options) -> Fallible<Solution> = Model::solve;
const _: fn(&Model, &Options, Hooks<'_>) -> Fallible<Solution> = Model::solve_with;
const _: fn(&Model, &Source) -> Fallible<World> = Model::read_world;
const _: fn(&Model, &World, usize) -> Score = Model::score;
const _: fn(&Model, &World, bool, usize) -> Capped<AtomValue> = Model::atoms;
const _: fn(&Model, &World, &World, usize) -> Capped<AtomValue> = Model::changes;
const _: fn(&Model, &World, &str, usize) -> Fallible<Explanation> = Model::explain;
const _: fn(&Model, &str, bool) -> Fallible<Model> = Model::assuming;
const _: fn(&Model, Format, bool) -> Fallible<(String, ExportMap)> = Model::export;
const _: fn(Source) -> Input = Input::new;
const _: fn(&str, &str) -> Source = Source::new;
const _: fn(&str, &[u8], &Limits) -> Fallible<Source> = Source::decode;
const _: [fn(&Source) -> &str; 2] = [Source::name, Source::text];
const _: fn(&Input, &Options) -> Link = Link::new;
const _: fn(&Link) -> Input = Link::input;
const _: fn(&Link, &str) -> Fallible<String> = Link::to_url;
const _: fn(&Link) -> String = Link::to_json;
const _: [fn(&str) -> Fallible<Link>; 2] = [Link::from_url, Link::from_json];
const _: fn(Severity, String) -> Diagnostic = Diagnostic::new;
const _: fn(Diagnostic, String) -> Diagnostic = Diagnostic::with_hint;
const _: fn(&Diagnostic, bool) -> String = Diagnostic::render;
const _: fn(&Ilp) -> Option<&[f64]> = Ilp::start;
