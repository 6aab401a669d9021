//! A model with what is expected of it.
//!
//! A case starts with the model. Lines such as `--- evidence` start its other sections: `evidence`,
//! `query`, `options` (one flag a line), `file NAME` (for `#include`) and `expect`, whose lines are:
//!
//! - `error model:3:5: part of the message`, or `warning` or `note`; all of them, in order
//! - `help: part of the hint` of the message before
//! - `dialect tuffy`
//! - `clause 1.5 !P v Q`; all of them or none
//! - `infeasible`, or `cost 2.5` and then every true query atom, or `any world` if several are best

use std::collections::BTreeMap;
use std::sync::Arc;

use melon_core::{Diagnostic, Input, Method, Model, Options, Resolver, Source, Status};

#[derive(Clone, Debug, Default)]
pub struct Case {
    pub sections: BTreeMap<String, String>,
}

impl Resolver for Case {
    fn resolve(&self, _including: &str, path: &str) -> Result<Source, String> {
        let text = self.sections.get(&format!("file {path}")).ok_or("no such file")?;
        Ok(Source::new(path, text))
    }
}

/// The ways to solve, which must all agree.
pub fn option_sets() -> Vec<Options> {
    let sets =
        [(Method::Full, true, true), (Method::Plain, true, true), (Method::Plain, false, false)];
    let options = sets.map(|(method, cpi, cpa)| {
        let mut options = Options::default();
        (options.method, options.cpi, options.cpa) = (method, cpi, cpa);
        options
    });
    options.into()
}

fn same<T: PartialEq + std::fmt::Debug>(what: &str, found: T, expected: T) -> Result<(), String> {
    if found == expected {
        Ok(())
    } else {
        Err(format!("{what}: found {found:?}, expected {expected:?}"))
    }
}

impl Case {
    pub fn parse(text: &str) -> Self {
        let (mut case, mut section) = (Self::default(), "model");
        for line in text.lines() {
            let header = line.strip_prefix("--- ");
            section = header.unwrap_or(section);
            let text = case.sections.entry(section.to_owned()).or_default();
            if header.is_none() {
                text.extend([line, "\n"]);
            }
        }
        case
    }

    pub fn section(&self, name: &str) -> &str {
        self.sections.get(name).map_or("", String::as_str)
    }

    pub fn input(&self) -> Input {
        let mut input = crate::input(self.section("model"), self.section("evidence"));
        input.queries.push(Source::new("query", self.section("query")));
        if self.sections.keys().any(|name| name.starts_with("file ")) {
            input.resolver = Some(Arc::new(self.clone()));
        }
        for line in self.section("options").lines() {
            match line.split_once(' ').unwrap_or((line, "")) {
                ("--dialect", name) => input.dialect = serde_json::from_value(name.into()).unwrap(),
                ("--whole-formulas", _) => input.whole_formulas = true,
                ("--query-evidence", _) => input.query_evidence = true,
                ("--closed-world", name) => input.closed_world.push(name.to_owned()),
                ("--open-world", name) => input.open_world.push(name.to_owned()),
                ("--max-clauses", limit) => input.limits.max_clauses = limit.parse().unwrap(),
                _ => panic!("unknown option {line}"),
            }
        }
        input
    }

    /// The rest of each expected line that starts with `keyword`.
    fn expected<'a>(&'a self, keyword: &'a str) -> impl Iterator<Item = &'a str> {
        self.section("expect").lines().filter_map(move |line| line.strip_prefix(keyword))
    }

    pub fn run(&self) -> Result<(), String> {
        let model = match Model::load(self.input()) {
            Ok(model) => model,
            Err(errors) => return self.check_messages(&errors.0),
        };
        self.check_messages(model.warnings())?;
        if let Some(dialect) = self.expected("dialect ").next() {
            same("dialect", &*format!("{:?}", model.dialect()).to_lowercase(), dialect)?;
        }
        let clauses: Vec<_> = self.expected("clause ").collect();
        if !clauses.is_empty() {
            let formulas = model.check().formulas;
            let found = formulas.iter().flat_map(|formula| &formula.clauses);
            same("clauses", found.map(|size| &*size.clause).collect(), clauses)?;
        }
        // The plain method takes no certain weights.
        let has_certain =
            model.solve(&Options::default()).is_ok_and(|solution| solution.certain.is_some());
        option_sets().iter().take(if has_certain { 1 } else { usize::MAX }).try_for_each(
            |options| {
                self.check_answer(&model, options)
                    .map_err(|failure| format!("{failure}\nwith {options:?}"))
            },
        )
    }

    fn check_messages(&self, found: &[Diagnostic]) -> Result<(), String> {
        let rendered =
            || found.iter().map(|message| message.render(false)).collect::<Vec<_>>().join("\n");
        let (mut rest, mut hint) = (found.iter(), None);
        for line in self.section("expect").lines() {
            let (head, part) = line.split_once(": ").unwrap_or_default();
            let matches = match head.split(' ').next() {
                Some("help") => hint.is_some_and(|hint: &str| hint.contains(part)),
                Some("error" | "warning" | "note") => rest.next().is_some_and(|message| {
                    hint = message.hint.as_deref();
                    heading(message) == head && message.message.contains(part)
                }),
                _ => true,
            };
            if !matches {
                return Err(format!("expected {line}\nbut the messages are\n{}", rendered()));
            }
        }
        rest.next().map_or(Ok(()), |extra| Err(format!("unexpected {}", extra.render(false))))
    }

    pub fn check_answer(&self, model: &Model, options: &Options) -> Result<(), String> {
        let solution = model.solve(options).map_err(|errors| errors.to_string())?;
        if self.expected("infeasible").next().is_some() {
            return same("status", solution.status, Status::Infeasible);
        }
        same("status", solution.status, Status::Optimal)?;
        let mut lines = self.section("expect").lines();
        let cost =
            lines.find_map(|line| line.strip_prefix("cost ")).ok_or("no cost is expected")?;
        let (found, expected) = (solution.cost.unwrap(), cost.parse::<f64>().unwrap());
        if (found - expected).abs() > 1e-6 {
            return same("cost", found, expected);
        }
        match lines.collect::<Vec<_>>() {
            atoms if atoms == ["any world"] => Ok(()),
            atoms => same("atoms", solution.atoms.iter().map(String::as_str).collect(), atoms),
        }
    }
}

fn heading(message: &Diagnostic) -> String {
    let severity = format!("{:?}", message.severity).to_lowercase();
    match &message.location {
        Some(place) => format!("{severity} {}:{}:{}", place.file, place.line, place.column),
        None => severity,
    }
}

/// Fails once, with every case that does.
pub fn assert_all(results: impl Iterator<Item = (String, Result<(), String>)>) {
    let results: Vec<_> = results.collect();
    assert!(!results.is_empty());
    let failures =
        results.into_iter().filter_map(|(name, result)| Some(format!("{name}: {}", result.err()?)));
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "{} failed:\n\n{}", failures.len(), failures.join("\n\n"));
}
