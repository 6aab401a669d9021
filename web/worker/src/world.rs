//! Worlds as text, as a table and as a picture.

use melon_core::{Diagnostics, Link, Model, Source, World};
use melon_messages::{Atom, Picture, WorldView};

/// False atoms are listed only in a model with at most this many query atoms.
const ALL_ATOMS: usize = 10_000;
const PICTURE_ATOMS: usize = 5_000;

pub fn read(model: &Model, text: &str) -> Result<World, Diagnostics> {
    model.read_world(&Source::new("world.db", text))
}

/// What [`read`] reads back. `Model::atoms` would miss the atoms outside the query.
pub fn text(model: &Model, world: &World) -> Result<String, Diagnostics> {
    let atoms = model.changes(&read(model, "")?, world, usize::MAX).items;
    Ok(atoms.iter().filter(|atom| atom.value).flat_map(|atom| [&atom.text, "\n"]).collect())
}

pub fn view(link: &Link, model: &Model, world: &World) -> Result<WorldView, Diagnostics> {
    let complete = model.atoms(world, true, 0).total <= ALL_ATOMS as u64;
    let table = || {
        let mut atoms = model.atoms(world, complete, usize::MAX).items;
        atoms.sort_by_key(|atom| !atom.value);
        let rows =
            atoms.iter().map(|it| Atom { text: &it.text, value: it.value, evidence: it.evidence });
        rows.collect()
    };
    let (atoms, text) = rayon::join(table, || text(model, world));
    let text = text?;
    Ok(WorldView { atoms, complete, picture: picture(link, model, &text), text })
}

/// Reads `// picture: graph EDGE LABEL...` or `// picture: grid CELL`.
fn picture(link: &Link, model: &Model, world: &str) -> Option<Picture> {
    let request = link.model.lines().find_map(|line| line.trim().strip_prefix("// picture:"))?;
    let mut words = request.split_whitespace();
    let grid = match words.next()? {
        "grid" => true,
        "graph" => false,
        _ => return None,
    };
    let predicates: Vec<String> = words.map(str::to_owned).collect();

    // Only query atoms can be listed, so ask for these, with every predicate as open or closed as
    // it was.
    let mut queried = link.clone();
    queried.query = predicates.join("\n");
    queried.dialect = Some(model.dialect());
    let names = |closed: bool| {
        model.predicates().into_iter().filter(|p| p.closed == closed).map(|p| p.name).collect()
    };
    (queried.closed_world, queried.open_world) = (names(true), names(false));
    let model = Model::load(queried.input()).ok()?;
    let atoms = model.atoms(&read(&model, world).ok()?, grid, PICTURE_ATOMS);
    Some(Picture { grid, predicates, atoms })
}
