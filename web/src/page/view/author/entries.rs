//! The text boxes of a goal: what each shows, and how it reads what is typed.

use melon_messages::{Allowance, Field, Goal, Range};

pub struct Entry {
    pub field: Field,
    /// The label and the placeholder.
    pub labels: [&'static str; 2],
    pub rows: u32,
    pub show: fn(&Goal) -> String,
    /// Fails with what it expects, and then leaves the goal as it is.
    pub read: fn(&mut Goal, &str) -> Result<(), &'static str>,
}

fn lines(text: &str) -> Vec<String> {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).map(str::to_owned).collect()
}

fn names(text: &str) -> Vec<String> {
    lines(&text.replace([',', ' '], "\n"))
}

fn number(text: &str) -> Option<f64> {
    text.trim().trim_end_matches(',').parse().ok().filter(|number: &f64| number.is_finite())
}

fn show_range(range: Option<Range>) -> String {
    range.map(|(least, most)| format!("{least} {most}")).unwrap_or_default()
}

fn range(text: &str) -> Result<Option<Range>, &'static str> {
    match text.split_whitespace().map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some([]) => Ok(None),
        Some(&[exactly]) => Ok(Some((exactly, exactly))),
        Some(&[least, most]) if least <= most => Ok(Some((least, most))),
        _ => Err("Give one number, or the least and the most, such as `2 5`."),
    }
}

fn probability(line: &str) -> Option<(String, Range)> {
    let (least, rest) = line.split_once(char::is_whitespace)?;
    let (most, atom) = rest.trim_start().split_once(char::is_whitespace)?;
    let (least, most) = (number(least)?, number(most)?);
    (0.0 <= least && least <= most && most <= 1.0).then(|| (atom.trim().to_owned(), (least, most)))
}

fn show_count(goal: &Goal, of: fn(&Allowance) -> usize) -> String {
    goal.may_change.as_ref().map_or(0, of).to_string()
}

fn read_count(
    goal: &mut Goal,
    text: &str,
    of: fn(&mut Allowance) -> &mut usize,
) -> Result<(), &'static str> {
    let count = if text.trim().is_empty() { Ok(0) } else { text.trim().parse() };
    *of(goal.may_change.get_or_insert_default()) = count.map_err(|_| "Give a whole number.")?;
    Ok(())
}

/// The entry for a goal's figure of that name.
macro_rules! figure {
    ($field:ident, $name:ident, $label:literal) => {
        Entry {
            field: Field::$field,
            labels: [$label, "Least and most: 2 5"],
            rows: 1,
            show: |goal| show_range(goal.$name),
            read: |goal, text| range(text).map(|range| goal.$name = range),
        }
    };
}

/// The entry for an allowance's count of that name.
macro_rules! count {
    ($field:ident, $name:ident, $label:literal) => {
        Entry {
            field: Field::$field,
            labels: [$label, "0"],
            rows: 1,
            show: |goal| show_count(goal, |allowed| allowed.$name),
            read: |goal, text| read_count(goal, text, |allowed| &mut allowed.$name),
        }
    };
}

pub static COMMON: [Entry; 5] = [
    Entry {
        field: Field::Text,
        labels: ["Wording", "Bob smokes"],
        rows: 1,
        show: |goal| goal.text.clone(),
        read: |goal, text| {
            text.clone_into(&mut goal.text);
            Ok(())
        },
    },
    Entry {
        field: Field::Holds,
        labels: ["True in the answer", "An atom to a line, with ! for false"],
        rows: 2,
        show: |goal| goal.holds.join("\n"),
        read: |goal, text| {
            goal.holds = lines(text);
            Ok(())
        },
    },
    Entry {
        field: Field::Probability,
        labels: ["Probabilities", "Least, most and atom: 0.6 1 smokes(Bob)"],
        rows: 1,
        show: |goal| {
            let ranges = goal.probability.iter();
            Vec::from_iter(ranges.map(|(atom, (least, most))| format!("{least} {most} {atom}")))
                .join("\n")
        },
        read: |goal, text| {
            let ranges = lines(text).iter().map(|line| probability(line)).collect::<Option<_>>();
            goal.probability = ranges.ok_or(
                "Write the least and the most, from 0 to 1, and then the atom: `0.6 1 smokes(Bob)`.",
            )?;
            Ok(())
        },
    },
    Entry {
        field: Field::Evidence,
        labels: ["Hidden evidence", "If given, the goal is checked on it instead"],
        rows: 2,
        show: |goal| goal.evidence.clone().unwrap_or_default(),
        read: |goal, text| {
            goal.evidence = (!text.trim().is_empty()).then(|| text.to_owned());
            Ok(())
        },
    },
    Entry {
        field: Field::Why,
        labels: ["If it fails, add", "A nudge"],
        rows: 1,
        show: |goal| goal.why.clone(),
        read: |goal, text| {
            text.clone_into(&mut goal.why);
            Ok(())
        },
    },
];

pub static KEEPS: [Entry; 1] = [Entry {
    field: Field::Keeps,
    labels: ["Must still have", "A formula or a fact to a line"],
    rows: 2,
    show: |goal| goal.keeps.join("\n"),
    read: |goal, text| {
        goal.keeps = lines(text);
        Ok(())
    },
}];

pub static FIGURES: [Entry; 5] = [
    figure!(Cost, cost, "Cost"),
    figure!(Rounds, rounds, "Rounds"),
    figure!(Groundings, groundings, "Ground clauses"),
    figure!(Rows, rows, "ILP rows"),
    figure!(Nodes, nodes, "Nodes of the tree"),
];

pub static ALLOWANCE: [Entry; 6] = [
    count!(Weights, weights, "Weights changed"),
    count!(Added, added, "Formulas added"),
    count!(Removed, removed, "Formulas removed"),
    count!(FactsAdded, facts_added, "Facts added"),
    count!(FactsRemoved, facts_removed, "Facts removed"),
    Entry {
        field: Field::Predicates,
        labels: ["Only facts about", "any predicate"],
        rows: 1,
        show: |goal| {
            goal.may_change.as_ref().map(|it| it.predicates.join(", ")).unwrap_or_default()
        },
        read: |goal, text| {
            goal.may_change.get_or_insert_default().predicates = names(text);
            Ok(())
        },
    },
];

pub static LIKENESS: [Entry; 2] = [
    Entry {
        field: Field::LikeSolution,
        labels: ["Generate facts about", "the predicates in the solution’s evidence"],
        rows: 1,
        show: |goal| {
            goal.like_solution.as_ref().map(|it| it.evidence.join(", ")).unwrap_or_default()
        },
        read: |goal, text| {
            goal.like_solution.get_or_insert_default().evidence = names(text);
            Ok(())
        },
    },
    Entry {
        field: Field::Within,
        labels: ["Probabilities within", "Empty compares the best worlds"],
        rows: 1,
        show: |goal| {
            let within = goal.like_solution.as_ref().and_then(|it| it.within);
            within.map(|within| within.to_string()).unwrap_or_default()
        },
        read: |goal, text| {
            let within = number(text).filter(|within| (0.0..=1.0).contains(within));
            if within.is_none() && !text.trim().is_empty() {
                return Err("Give a number from 0 to 1, or nothing.");
            }
            goal.like_solution.get_or_insert_default().within = within;
            Ok(())
        },
    },
];
