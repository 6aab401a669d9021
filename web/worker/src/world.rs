//! Worlds as text and as a table.

use melon_core::{Diagnostics, Model, World};
use melon_messages::{Atom, WorldView, tasks};

use crate::loading::LoadedModel;
use crate::picture::picture;

/// False atoms are listed only in a model with at most this many query atoms.
const ALL_ATOMS: usize = 10_000;

pub fn read(model: &Model, text: &str) -> Result<World, Diagnostics> {
    model.read_world(&tasks::world(text))
}

/// What [`read`] reads back. `Model::atoms` would miss the atoms outside the query.
pub fn text(model: &Model, world: &World) -> Result<String, Diagnostics> {
    let atoms = model.changes(&read(model, "")?, world, usize::MAX).items;
    Ok(atoms.iter().filter(|atom| atom.value).flat_map(|atom| [&atom.text, "\n"]).collect())
}

pub fn view(loaded: &LoadedModel, world: &World) -> Result<WorldView, Diagnostics> {
    let model = &loaded.model;
    let complete = model.atoms(world, true, 0).total <= ALL_ATOMS as u64;
    let table = || {
        let mut atoms = model.atoms(world, complete, usize::MAX).items;
        atoms.sort_by_key(|atom| (atom.evidence, !atom.value));
        let rows =
            atoms.iter().map(|it| Atom { text: &it.text, value: it.value, evidence: it.evidence });
        rows.collect()
    };
    let (atoms, text) = rayon::join(table, || text(model, world));
    let text = text?;
    Ok(WorldView { atoms, complete, picture: picture(&loaded.texts, &text), text })
}
