//! A model with other weights, other evidence or an assumption, made from one that is loaded.

use serde::{Deserialize, Serialize};

use super::loaded::Loaded;
use crate::common::halt::Clock;
use crate::lang::model::{Listed, Revised};
use crate::relational::ground::Grounder;
use crate::{Diagnostic, Diagnostics, Hooks, Location, Model, Source};

/// A soft formula whose weight [`Model::with_weights`] can replace.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WeightedFormula {
    /// The formula on one line, without its weight.
    pub text: String,
    /// The whole statement, weight included.
    pub location: Location,
    /// The weight of the whole formula, before it is divided among clauses.
    pub weight: f64,
    /// The number alone, without marks such as `@` and `:`.
    pub weight_location: Location,
}

impl Model {
    /// The soft formulas, in the order of the files. One that `*` or `+` copies is listed once.
    /// Soft evidence is not listed, and neither is a formula that takes its weights from evidence.
    pub fn formulas(&self) -> Vec<WeightedFormula> {
        let program = &self.vocabulary().program;
        Vec::from_iter(program.soft_formulas.iter().map(|soft| WeightedFormula {
            text: program.body_text(soft),
            location: program.sources.locate(program.formulas[soft.formula].span),
            weight: soft.weight,
            weight_location: program.sources.locate(soft.weight_span),
        }))
    }

    /// The model that loading would give, had these weights been written at their
    /// [places](WeightedFormula::weight_location). Each pair is an index into
    /// [`formulas`](Self::formulas) and a weight. Locations refer to the texts so edited.
    ///
    /// Nothing is parsed, the evidence and its indexes are shared, and worlds carry over. The
    /// exception is a change of sign, with 0 as a sign, where signs shape the model: under
    /// `split-negative` or `#unique`, with computed arguments, or in a formula too large for
    /// clauses. Then the model is loaded again.
    ///
    /// ```
    /// use melon_core::{Input, Model, Options, Source};
    ///
    /// let model = Model::load(Input::new(Source::new("rain.mln", "Rain\n1.5 Rain")))?;
    /// assert_eq!(model.formulas()[0].weight, 1.5);
    /// let dry = model.with_weights(&[(0, -2.0)])?;
    /// assert!(dry.solve(&Options::default())?.atoms.is_empty());
    /// # Ok::<(), melon_core::Diagnostics>(())
    /// ```
    pub fn with_weights(&self, weights: &[(usize, f64)]) -> Result<Self, Diagnostics> {
        // A ground file lists no formula, so this refuses any new weight for one.
        let (clock, old) = (Clock::default(), self.vocabulary());
        let grounder = match old.program.with_weights(weights, clock.halt())? {
            _ if self.is_ground() => return Ok(self.clone()),
            Revised::Reweighted(program) => old.over_same_evidence(program),
            Revised::Reloaded(program) => Grounder::new(program, clock.halt())?,
        };
        grounder.check_weights(clock.halt())?;
        Ok(Self::new(grounder))
    }

    /// The model that loading would give with `evidence` in place of [`Input::evidence`](crate::Input).
    /// New weights and [assumptions](Self::assuming) stay. Worlds do not carry over.
    ///
    /// No included file is fetched again, and a model of up to 1 MiB is not parsed again unless
    /// its weights were replaced.
    pub fn with_evidence(&self, evidence: Vec<Source>) -> Result<Self, Diagnostics> {
        self.with_evidence_with(evidence, Hooks::default())
    }

    /// Like [`with_evidence`](Self::with_evidence), but it reads the stop flag.
    pub fn with_evidence_with(
        &self,
        evidence: Vec<Source>,
        hooks: Hooks<'_>,
    ) -> Result<Self, Diagnostics> {
        let clock = Clock::new(hooks.stop, None);
        Ok(match &*self.0 {
            Loaded::Formulas(old) => {
                let program = old.program.with_evidence(evidence, clock.halt())?;
                Self::new(Grounder::new(program, clock.halt())?)
            }
            Loaded::File(file) => Self::new(file.with_evidence(evidence, clock.halt())?),
        })
    }

    /// The same model with one more hard formula, which gives `atom` this value. Worlds and costs
    /// carry over between the two.
    pub fn assuming(&self, atom: &str, value: bool) -> Result<Self, Diagnostics> {
        let vocabulary = self.vocabulary();
        if let Loaded::File(file) = &*self.0 {
            let atom = Listed { value, ..vocabulary.program.read_atom(atom)? };
            return Ok(Self::new(file.assuming(&atom, Clock::default().halt())?));
        }
        let mut program = vocabulary.program.clone();
        program.assume(atom, value)?;
        Ok(Self::new(vocabulary.over_same_evidence(program)))
    }

    /// The same model with each of `conditions` as a further hard formula, and the warnings about those.
    pub(super) fn given(
        &self,
        conditions: &[String],
    ) -> Result<(Self, Vec<Diagnostic>), Diagnostics> {
        if conditions.is_empty() {
            return Ok((self.clone(), Vec::new()));
        }
        let formulas = self.subject().formulas()?;
        let mut program = formulas.program.given(conditions)?;
        let warnings = std::mem::take(&mut program.warnings);
        Ok((Self::new(formulas.extended(program, Clock::default().halt())?), warnings))
    }
}
