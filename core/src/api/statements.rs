//! What a model's texts say, apart from how they are spelled.

use crate::{Location, Model};

/// A formula or a line of evidence, in a form that two texts can be compared by.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statement {
    /// As written, on one line.
    pub text: String,
    /// Where it is.
    pub location: Location,
    /// Equal for formulas that differ only in their weight, their layout, the names of their
    /// variables, the order of their literals, or in `=>` for `v`. Its spelling may change.
    pub key: String,
    /// The weight of a soft formula. `1 !P(x)` has the key of `P(x)`, and so the weight −1.
    pub weight: Option<f64>,
    /// The constants that a formula names, each after its type.
    pub constants: Vec<(String, String)>,
}

impl Model {
    /// Every formula and then every atom that the evidence lists, to compare two small models by.
    ///
    /// ```
    /// use melon_core::{Input, Model, Source};
    ///
    /// let text = "P(t)\nQ(t)\n2 P(x) => Q(x)\n2.0 Q(y) v !P(y)";
    /// let both = Model::load(Input::new(Source::new("twice.mln", text)))?.statements();
    /// assert_eq!((&both[0].key, both[0].weight), (&both[1].key, both[1].weight));
    /// # Ok::<(), melon_core::Diagnostics>(())
    /// ```
    pub fn statements(&self) -> Vec<Statement> {
        let program = &self.vocabulary().program;
        let formulas = std::iter::zip(&program.formulas, program.normal_forms());
        let mut statements = Vec::from_iter(formulas.map(|(formula, normal)| Statement {
            text: formula.text.clone(),
            location: program.sources.locate(formula.span),
            key: normal.key,
            weight: normal.weight,
            constants: normal.constants.into_iter().collect(),
        }));
        let listed = program.predicates.iter().enumerate();
        for (id, predicate) in listed.filter(|(_, listed)| !listed.internal || listed.function) {
            let (facts, arity) = (&predicate.facts, predicate.types.len());
            for (row, (value, &span)) in facts.values.iter().zip(&facts.spans).enumerate() {
                let sign = value.map_or("?", |value| if value { "" } else { "!" });
                let atom = program.atom_text(id, &facts.arguments[row * arity..][..arity]);
                let text = format!("{sign}{atom}");
                let (key, location) = (text.replace(['"', ' '], ""), program.sources.locate(span));
                let constants = Vec::new();
                statements.push(Statement { text, location, key, weight: None, constants });
            }
        }
        statements
    }
}
