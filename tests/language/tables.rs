//! However a table is written, it gives the atoms of the clean one, or a message with the cause.

use melon_core::{Diagnostic, Input, Limits, Severity, Source};

const MODEL: &str = "Knows(person, person)\nScore(person, float_)\nSmokes(person)";
const CLEAN: &str = "from,to,p\nAnna,Bob,0.25\nZoë,Anna Maria,true\nBob,Zoë,no\n";
const ATOMS: &str = "0.25 Knows(Anna, Bob)\nKnows(Zoë, \"Anna Maria\")\n!Knows(Bob, Zoë)\n";

/// The atoms, and the warnings; or the errors.
fn read(predicate: &str, bytes: &[u8]) -> Result<(String, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut input = Input::new(Source::new("model", MODEL));
    let table = Source::decode("t.csv", bytes, &Limits::default()).map_err(|errors| errors.0)?;
    input.evidence.push(table.into_table(predicate, true));
    let mut warnings = input.write_out_tables().map_err(|errors| errors.0)?;
    warnings.retain(|warning| warning.severity == Severity::Warning);
    Ok((input.evidence[0].text().to_owned(), warnings))
}

fn each_cell(change: impl Fn(&str) -> String, delimiter: &str) -> String {
    let row = |line: &str| Vec::from_iter(line.split(',').map(&change)).join(delimiter) + "\n";
    CLEAN.lines().map(row).collect()
}

#[test]
fn ordinary_variations_give_the_same_atoms() {
    let quoted = |cell: &str| format!("\"{cell}\"");
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace(',', ";"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " , "),
        CLEAN.replace(',', ";").replace("0.25", "0,25"),
        CLEAN.replace("0.25", "\"0,25\""),
        CLEAN.replace("0.25", "25%"),
        format!("sep=;\n{}", CLEAN.replace(',', ";")),
        each_cell(quoted, ","),
        each_cell(quoted, ", "),
        each_cell(quoted, ";"),
        CLEAN.replace('\n', "\n\n"),
        CLEAN.replace('\n', "\n,,\n"),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.lines().map(|line| format!(",{line}\n")).collect(),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace('ë', "e\u{308}"),
        format!("Who knows whom\n{CLEAN}"),
        format!("Who knows whom,,\nExported on Monday,,\n,,\n{CLEAN}"),
        format!("Survey, wave 2\n\n{}", CLEAN.replace(',', ";")),
    ];
    for text in
        texts.iter().flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end)))
    {
        let utf16 = |order: fn(u16) -> [u8; 2]| {
            Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(order))
        };
        let latin = text.chars().map(|c| u8::try_from(c).ok()).collect::<Option<Vec<_>>>();
        let encoded = [
            text.clone().into_bytes(),
            format!("\u{FEFF}{text}").into_bytes(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
        ];
        for bytes in encoded.iter().chain(&latin) {
            assert_eq!(read("Knows", bytes), Ok((ATOMS.to_owned(), Vec::new())), "{text:?}");
        }
    }
}

#[test]
fn a_column_of_numbers_may_have_decimal_commas() {
    let (atoms, _) = read("Score", b"name;score\nAnna;1,5\nBob;-2\n").unwrap();
    assert_eq!(atoms, "Score(Anna, 1.5)\nScore(Bob, -2)\n");
}

#[test]
fn a_fault_gets_one_message_with_its_place() {
    let cases = [
        ("Knows", "a,b\nAnna,Bob\nAnna\nBob\n", (3, 1), "this row has 1 cell"),
        ("Knows", "a,b,p\nAnna,Bob,0,5\n", (2, 1), "decimal comma"),
        ("Knows", "a,b,p\nAnna,Bob,7\n", (2, 10), "neither a truth value nor a probability"),
        ("Knows", "a,b\n,Bob\nAnna,Bob\n", (2, 1), "empty"),
        ("Knows", "a,b\nAnna,\"Bob\nBob,Anna\n", (2, 7), "closing quote"),
        ("Knows", ",a,b\n0,Anna,Bob\n", (1, 1), "index"),
        ("Smokes", "name\nAn\u{8d}na\n", (2, 1), "control character"),
        ("Smokes", "name\nit's «a\"b»\n", (2, 1), "both kinds of plain quote"),
        ("Score", "name;score\nAnna;1,500\n", (2, 6), "thousands"),
    ];
    for (predicate, text, place, cause) in cases {
        let mut errors = read(predicate, text.as_bytes()).unwrap_err();
        errors.retain(|error| error.severity == Severity::Error);
        let [error] = &errors[..] else { panic!("{text:?}: {errors:?}") };
        let location = error.location.as_ref().unwrap();
        assert_eq!((location.line, location.column), place, "{text:?}");
        assert!(error.render(false).contains(cause), "{}", error.render(false));
    }
}

#[test]
fn a_first_row_that_is_no_header_is_pointed_out() {
    let cases = [
        ("Knows", "Anna,Bob\nBob,Cy\n"),
        ("Knows", "Anna,Bob,true\nCy,Di,false\n"),
        ("Score", "Anna,3\nBob,4\n"),
        ("Smokes", "Anna\nBob\n"),
    ];
    for (predicate, text) in cases {
        let (_, warnings) = read(predicate, text.as_bytes()).unwrap();
        assert!(warnings[0].message.contains("looks like data"), "{text:?}");
    }
}

#[test]
fn columns_out_of_order_and_totals_are_pointed_out() {
    let cases = [
        ("Knows", "to,probability\nAnna,0.5\n", "`probability` is read as an argument"),
        ("Score", "score,person\n3,4\n", "`person` is read as an argument of the type `float_`"),
        ("Score", "name,score\nAnna,3\nBob,4\nTotal,7\n", "looks like a total"),
    ];
    for (predicate, text, doubt) in cases {
        let (_, warnings) = read(predicate, text.as_bytes()).unwrap();
        assert!(warnings[0].message.contains(doubt), "{text:?}: {warnings:?}");
    }
}
