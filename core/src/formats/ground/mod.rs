//! Models that are ground already: UAI and WCNF files.
//!
//! A reader gives the factors. Those that the evidence leaves open are the one network that the
//! tasks get, so nothing is joined and a single round adds everything.

mod content;
mod detect;
mod formulas;
mod network;
mod summary;
mod uai;
mod vocabulary;
mod wcnf;
mod words;

use std::sync::{Arc, OnceLock};

pub(crate) use detect::GroundFormat;

use crate::common::halt::{Halt, Halted};
use crate::common::world::Atom;
use crate::graph::{Appraisal, Charge, Factor, Factors, Lit, Prices, Var};
use crate::lang::model::Listed;
use crate::relational::ground::Grounder;
use crate::{Diagnostic, Diagnostics, Input, Source};
use content::Content;
use vocabulary::X;

/// What the evidence makes of one of the file's atoms.
#[derive(Clone, Copy, Debug)]
enum Role {
    Decided(bool),
    /// This variable of the network.
    Open(Var),
}

#[derive(Debug)]
pub(crate) struct GroundFile {
    /// It has exactly one model, the file.
    input: Input,
    content: Arc<Content>,
    /// Hard unit clauses on the file's atoms, from [`assuming`](Self::assuming).
    assumptions: Vec<Lit>,
    prices: Prices,
    vocabulary: Grounder,
    /// The file's number among the vocabulary's sources.
    source: u32,
    /// Per atom of the file.
    roles: Vec<Role>,
    /// Per variable of the network, in rising order.
    atoms: Vec<Option<Atom>>,
    /// The factors that the evidence leaves open, on those variables.
    open: Factors,
    /// What the evidence violates.
    fixed: Appraisal,
    formulas: OnceLock<Result<Grounder, Diagnostic>>,
}

impl GroundFile {
    /// The model of `input` that is a ground file, if one is.
    pub fn find(input: &Input) -> Option<(&Source, GroundFormat)> {
        input.models.iter().find_map(|source| Some((source, GroundFormat::of(source)?)))
    }

    pub fn load(input: Input, format: GroundFormat, halt: Halt<'_>) -> Result<Self, Diagnostics> {
        let name = format.name();
        let [file] = &input.models[..] else {
            let message =
                format!("a {name} file is a whole model, and cannot be joined with another");
            return Err(Diagnostic::error("unsupported", message).into());
        };
        if !input.closed_world.is_empty() || !input.open_world.is_empty() || input.query_evidence {
            let message = format!("a {name} file has no predicates to close or open");
            return Err(Diagnostic::error("invalid-setting", message).into());
        }
        input.limits.check_file_size(file.name(), file.text().len())?;
        let content = match format {
            GroundFormat::Uai => uai::read(file, &input.limits, halt)?,
            GroundFormat::Wcnf => wcnf::read(file, &input.limits, halt)?,
        };
        Self::new(input, Arc::new(content), Vec::new(), halt)
    }

    /// The same file under other evidence. It is not read again.
    pub fn with_evidence(
        &self,
        evidence: Vec<Source>,
        halt: Halt<'_>,
    ) -> Result<Self, Diagnostics> {
        let input = Input { evidence, ..self.input.clone() };
        Self::new(input, Arc::clone(&self.content), self.assumptions.clone(), halt)
    }

    /// The same model with a hard clause that gives `atom` its value.
    pub fn assuming(&self, atom: &Listed, halt: Halt<'_>) -> Result<Self, Diagnostics> {
        let Some(var) = self.content.variables.atom(&atom.arguments) else {
            let text = self.vocabulary.program.atom_text(X, &atom.arguments);
            return Err(Diagnostic::error(
                "out-of-range",
                format!("the model has no atom `{text}`"),
            )
            .into());
        };
        let assumptions = [&self.assumptions[..], &[Lit::new(var, atom.value)]].concat();
        Self::new(self.input.clone(), Arc::clone(&self.content), assumptions, halt)
    }

    fn new(
        input: Input,
        content: Arc<Content>,
        assumptions: Vec<Lit>,
        halt: Halt<'_>,
    ) -> Result<Self, Diagnostics> {
        let (mut vocabulary, source) =
            vocabulary::load(&content.variables, &input.models[0], &input, halt)?;
        vocabulary.program.warnings.extend(content.notes.iter().cloned());
        let (evidence, mut atoms) = (vocabulary.store.world(&[]), Vec::new());
        let roles = Vec::from_iter((0..content.variables.atoms()).map(|atom| {
            let tuple = content.variables.tuple(atom);
            match vocabulary.store.open_tuple(X, tuple.iter().copied()) {
                None => Role::Decided(evidence[X].contains(&tuple)),
                open => {
                    atoms.push(open);
                    Role::Open(atoms.len() as Var - 1)
                }
            }
        }));
        let prices = Content::prices(content.decimals);
        let (open, fixed, formulas) = Default::default();
        let mut file = Self {
            input,
            content,
            assumptions,
            prices,
            vocabulary,
            source,
            roles,
            atoms,
            open,
            fixed,
            formulas,
        };
        (file.open, file.fixed) = file.apply_evidence(halt).map_err(Diagnostic::from)?;
        Ok(file)
    }

    /// Each factor on the file's atoms, the assumptions last.
    fn factors(&self) -> impl Iterator<Item = (Factor<Charge>, &[Lit])> {
        let assumed = self.assumptions.chunks(1).map(|unit| (Factor::HARD_CLAUSE, unit));
        self.content.factors.iter().chain(assumed)
    }

    fn apply_evidence(&self, halt: Halt<'_>) -> Result<(Factors, Appraisal), Halted> {
        let (mut open, mut violations) = (Factors::default(), network::Violations::default());
        let (mut left, mut pace) = (Vec::new(), halt.pace());
        for (factor, literals) in self.factors() {
            pace.take(literals.len())?;
            let mut trues = 0;
            for &literal in literals {
                match self.roles[literal.index()] {
                    Role::Decided(value) => trues += usize::from(value == literal.positive()),
                    Role::Open(var) => left.push(literal.renamed(var)),
                }
            }
            // One true literal decides "exactly one" too, as its other atoms are then false.
            if trues > 0 || left.is_empty() {
                violations.add(factor, trues);
            } else {
                open.push(factor, left.iter().copied());
            }
            left.clear();
        }
        Ok((open, self.appraisal(violations)))
    }
}
