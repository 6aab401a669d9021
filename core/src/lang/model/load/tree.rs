//! A typed formula, and the disjunctions that are cut from it.

use crate::lang::diagnostic::{Draft, Drafts};
use crate::lang::model::condition::Expression;
use crate::lang::model::{
    Condition, Disjunction, Domain, Node, Term, TypeId, TypedVariable, Variable,
};
use crate::lang::source::Span;
use crate::lang::syntax::Operator;

pub(super) struct Tree {
    pub body: Node,
    pub variables: Vec<TypedVariable>,
    pub free: Vec<Variable>,
    /// The variables marked `+`. A copy of the formula per constant is the same as keeping the
    /// variable free in every clause.
    pub each: Vec<Variable>,
    /// The variables that stand for RockIt's `[x + 1]`, and their values.
    pub new_constants: Vec<(Variable, Expression)>,
}

impl Tree {
    /// Gives the variables in expressions their types.
    pub fn typed(mut self) -> Self {
        let type_of = |variable: Variable| self.variables[variable].domain;
        self.new_constants.iter_mut().for_each(|(_, value)| value.set_types(&type_of));
        self.body.walk_mut(&mut |node| {
            if let Node::Condition(condition) = node {
                condition.test.set_types(&type_of);
            }
        });
        self
    }

    /// Turns the conditions that test identity into [`Node::Equal`].
    pub fn settle_conditions(&mut self, domains: &[Domain], span: Span, problems: &mut Drafts) {
        self.body.walk_mut(&mut |node| {
            let Node::Condition(condition) = node else { return };
            each_numeric_term(&condition.test, &mut |domain| {
                if let Some(word) = domains[domain].first_word() {
                    let name = &domains[domain].name;
                    let message = format!(
                        "this formula uses type `{name}` as numbers, but `{word}` is not one"
                    );
                    problems.add(
                        Draft::warning("not-a-number", span, message)
                            .hint("the test is false for such constants"),
                    );
                }
            });
            if let Some(equal) = identity(condition, domains) {
                *node = equal;
            }
        });
    }
}

/// Visits the types whose constants are computed with, or ordered against a number.
fn each_numeric_term(expression: &Expression, visit: &mut impl FnMut(TypeId)) {
    let Expression::Apply(operator, operands) = expression else { return };
    let orders =
        operator.is_comparison() && !matches!(operator, Operator::Equal | Operator::Unequal);
    let against_number =
        orders && operands.iter().any(|side| matches!(side, Expression::Number(_)));
    for (place, operand) in operands.iter().enumerate() {
        match operand {
            Expression::Term(_, domain) if against_number || operator.takes_number(place) => {
                visit(*domain)
            }
            _ => each_numeric_term(operand, visit),
        }
    }
}

fn identity(condition: &Condition, domains: &[Domain]) -> Option<Node> {
    let (mut positive, mut test) = (condition.positive, &condition.test);
    while let Expression::Apply(Operator::Not, operands) = test {
        (positive, test) = (!positive, &operands[0]);
    }
    let Expression::Apply(relation @ (Operator::Equal | Operator::Unequal), sides) = test else {
        return None;
    };
    let (left, right) = match &sides[..] {
        [Expression::Term(left, one), Expression::Term(right, other)] if one == other => {
            (*left, *right)
        }
        [Expression::Term(term, domain), Expression::Text(name)]
        | [Expression::Text(name), Expression::Term(term, domain)] => {
            (*term, Term::Constant(domains[*domain].find(name, false)?))
        }
        _ => return None,
    };
    Some(Node::Equal { positive: positive == (*relation == Operator::Equal), left, right })
}

/// Makes a disjunction of its own out of `disjuncts`, in which `kept` is free whether or not it
/// occurs. Also returns what each of its variables was before. `None` if it has more than `most`.
pub(super) fn disjunction(
    disjuncts: Vec<Node>,
    variables: &[TypedVariable],
    kept: &[Variable],
    most: usize,
) -> Option<(Disjunction, Vec<Variable>)> {
    let (mut order, mut bound) = (Vec::with_capacity(16), Vec::new());
    order.extend_from_slice(kept);
    for disjunct in &disjuncts {
        disjunct.each_occurrence(&mut |variable| order.push(variable));
        disjunct.walk(&mut |node| {
            if let Node::Exists(variable, _) | Node::Forall(variable, _) = node {
                bound.push(*variable);
            }
        });
    }
    bound.sort_unstable();
    bound.dedup();
    order.sort_unstable();
    order.dedup();
    order.retain(|variable| bound.binary_search(variable).is_err());
    let free = order.len();
    order.extend(bound);
    if order.len() > most {
        return None;
    }
    let literals = Vec::with_capacity(disjuncts.len());
    let mut body = Disjunction { variables: Vec::new(), free, literals, nested: Vec::new() };
    for &variable in &order {
        let mut renamed = variables[variable].clone();
        while body.variables.iter().any(|other| other.name == renamed.name) {
            renamed.name.push('\'');
        }
        body.variables.push(renamed);
    }
    let renumber =
        |variable| Term::Variable(order.iter().take_while(|&&other| other != variable).count());
    for disjunct in disjuncts {
        match disjunct.substituted(&renumber) {
            Node::Literal(literal) => body.literals.push(literal),
            node => body.nested.push(node),
        }
    }
    Some((body, order))
}
