//! A world, or the probabilities of its atoms, for a model with a `// picture:` comment.

mod colours;
mod graph;
mod grid;

use leptos::prelude::*;
use melon_core::AtomValue;
use melon_messages::Picture;

/// An atom that is less strong is not drawn.
const FAINT: f64 = 0.02;

/// What to draw of a picture's atoms.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub picture: &'a Picture,
    /// For an atom that the evidence leaves open: 0 or 1 in a world, or its probability.
    pub strength: &'a dyn Fn(&AtomValue) -> f64,
    /// Whether those are probabilities.
    pub is_shaded: bool,
    /// A click on a part of it selects the atom there.
    pub selected: RwSignal<Option<String>>,
}

impl Scene<'_> {
    pub fn draw(self) -> AnyView {
        let atoms = &self.picture.atoms;
        let draw = if self.picture.grid { grid::draw } else { graph::draw };
        (atoms.items.len() as u64 == atoms.total).then(|| draw(self)).flatten().unwrap_or_else(|| {
            view! { <p class="left-out">"The picture is left out: it would be empty or too large."</p> }
                .into_any()
        })
    }

    fn strength(self, atom: &AtomValue) -> f64 {
        if atom.evidence { f64::from(atom.value) } else { (self.strength)(atom) }
    }

    fn select(self, atom: &AtomValue) -> impl Fn(leptos::ev::MouseEvent) + use<> {
        let (selected, text) = (self.selected, atom.text.clone());
        move |_| selected.set(Some(text.clone()))
    }

    /// What pointing at an atom tells.
    fn title(self, atom: &AtomValue) -> String {
        let text = crate::format::ground(&atom.text);
        if self.is_shaded { format!("{text}: {:.3}", self.strength(atom)) } else { text }
    }

    /// The values at one argument of one predicate's atoms, in the model's order if it lists them all.
    fn ordered<'a>(self, atoms: &[&'a AtomValue], argument: usize) -> Vec<&'a str> {
        let mut values = values(atoms, argument);
        let declared =
            atoms.first().and_then(|it| self.picture.declared.get(&it.predicate)?.get(argument));
        let place = |value: &&str| declared?.iter().position(|known| known == value);
        if values.iter().all(|value| place(value).is_some()) {
            values.sort_by_key(place);
        }
        values
    }

    fn shade_key(self) -> Option<AnyView> {
        self.is_shaded.then(|| key("shade", "probability, from 0 to 1"))
    }
}

fn key(class: &str, meaning: &str) -> AnyView {
    view! { <span><i class=format!("key {class}") />{meaning.to_owned()}</span> }.into_any()
}

/// The distinct values at one argument, with `2` before `10`.
fn values<'a>(atoms: &[&'a AtomValue], argument: usize) -> Vec<&'a str> {
    let mut values: Vec<&str> =
        atoms.iter().filter_map(|atom| Some(atom.arguments.get(argument)?.as_str())).collect();
    let number = |value: &str| value.parse().unwrap_or(f64::INFINITY);
    values.sort_by(|a, b| number(a).total_cmp(&number(b)).then((a.len(), a).cmp(&(b.len(), b))));
    values.dedup();
    values
}
