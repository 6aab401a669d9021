//! Reading worlds back.

use melon_core::{Model, Options, Source};

use crate::{load, models};

fn read(model: &Model, text: &str) -> Result<Vec<String>, String> {
    let world =
        model.read_world(&Source::new("world", text)).map_err(|errors| errors.to_string())?;
    Ok(model.atoms(&world, false, 100).items.into_iter().map(|value| value.text).collect())
}

#[test]
fn every_answer_reads_back_as_itself() {
    for (name, case) in models::all() {
        let Ok(model) = Model::load(case.input()) else { continue };
        let mut atoms = model.solve(&Options::default()).unwrap().atoms;
        let mut again = read(&model, &atoms.join("\n")).unwrap();
        atoms.sort();
        again.sort();
        assert_eq!(again, atoms, "{name}");
    }
}

#[test]
fn the_results_of_all_three_engines_are_read() {
    let model = load("t = {A, B, 3}\nF(t, t)", "").unwrap();
    for text in ["F(\"A\", \"3\")\n", "F(\"A\", 3)\nF(A, 3)", "F(A,3) 1\nF(A,B) 0\n"] {
        assert_eq!(read(&model, text).unwrap(), ["F(A,3)"]);
    }
}

#[test]
fn a_world_cannot_contradict_the_model() {
    let model = load("*q(t)\np(t)", "q(Anna)\n!p(Bob)").unwrap();
    for (text, cause) in [
        ("p(Bob)", "is true here, but false in the evidence at evidence:2"),
        ("q(Bob)", "`q` is closed and the evidence does not list it"),
        ("p(Anna)\n!p(Anna)", "is false here, but true on line 1"),
        ("p(Ana)", "did you mean `Anna`?"),
        ("r(Anna)", "unknown predicate `r`"),
        ("0.5 p(Anna)", "expected an atom that is true or false"),
    ] {
        let message = read(&model, text).unwrap_err();
        assert!(message.contains(cause), "{message}");
    }
}
