//! The learned file is the user's own, and reads back as the model that was learned.

use melon_core::{Dialect, Input, LearnMethod, MarginalOptions, Model, Source};

use crate::{assert_close, input, learn, options, try_learn, weights};

fn probabilities(model: &str, evidence: &str) -> Vec<(String, f64)> {
    let mut input = Input::new(Source::new("learned.mln", model));
    input.evidence.push(Source::new("test.db", evidence));
    let model = Model::load(input).unwrap_or_else(|errors| panic!("{errors}\n{model}"));
    let answer = model.marginals(&MarginalOptions::default()).unwrap();
    answer.marginals.into_iter().map(|marginal| (marginal.atom, marginal.probability)).collect()
}

/// `text` with `#` for each weight that starts a line.
fn blanked(text: &str) -> String {
    let line = |line: &str| match line.split_once(' ') {
        Some((first, rest)) if first.parse::<f64>().is_ok() => format!("# {rest}"),
        _ => line.to_owned(),
    };
    text.split_inclusive('\n').map(line).collect()
}

#[test]
fn comments_order_and_line_ends_are_kept() {
    let template = "/* é */ Has(word, page)\r\nSpam(page)\r\nRain\r\n\r\n// Words\r\n\
        Has(+w, p) =>\r\n  Spam(p) // each\r\n@1.25 Rain => Spam(p)\r\n-2.5. Rain\r\n3 *Has(Buy, p) v !Spam(p)\r\nRain v !Rain.";
    let learned = learn(
        &input(template, &["Has(Buy, A)\nSpam(A)", "Has(\"a b\", B)"], "Spam"),
        &options(LearnMethod::Auto),
    );
    let expected = "// melon: dialect tuffy\r\n// melon: given Has, Rain\r\n/* é */ Has(word, page)\r\nSpam(page)\r\nRain\r\n\r\n// Words\r\n\
        // Has(+w, p) => Spam(p)\r\n# Has(\"a b\", p) =>\r\n  Spam(p)\r\n# Has(\"Buy\", p) =>\r\n  Spam(p) // each\r\n\
        @1.25 Rain => Spam(p)\r\n@-2.5 Rain\r\n\
        // 3 *Has(Buy, p) v !Spam(p)\r\n# Has(Buy, p) v !Spam(p)\r\n# !Has(Buy, p) v !Spam(p)\r\nRain v !Rain.\r\n# Spam(a1)\r\n";
    assert_eq!(blanked(&learned.model), expected);
    let formulas = Vec::from_iter(learned.weights.iter().map(|fitted| &*fitted.formula));
    assert_eq!(formulas[1..4], ["Has(\"Buy\", p) => Spam(p)", "Rain => Spam(p)", "Rain"]);
    assert_eq!(learned.weights[2].location.as_ref().unwrap().line, 8);

    // Learning from it again adds nothing.
    let again =
        learn(&input(&learned.model, &["Has(Buy, A)\nSpam(A)"], ""), &options(LearnMethod::Auto));
    assert_eq!(blanked(&again.model), expected);
}

#[test]
fn read_back_it_predicts_the_frequencies_of_the_data() {
    // Three in four with `G` have `A` and `B`, and one in four without has `A`.
    let data = "G(P1)\nG(P2)\nG(P3)\nG(P4)\nA(P1)\nA(P2)\nA(P3)\nB(P1)\nB(P2)\nB(P3)\n\
        A(Q1)\n!A(Q2)\n!A(Q3)\n!A(Q4)\nB(Q2)\nB(Q3)";
    let template =
        "G(t)\nH(t)\nA(t)\nB(t)\nG(x) => A(x) ^ B(x)\nG(x) <=> A(x)\nH(x) v A(x)\nG(x) ^ B(x)";
    for whole in [false, true] {
        let (mut input, mut options) =
            (input(template, &[data], "A, B"), options(LearnMethod::Exact));
        (input.whole_formulas, options.prior_sd) = (whole, Some(1e3));
        // `H` has no evidence here, and must still be false. The constants are new.
        let found = probabilities(&learn(&input, &options).model, "G(New)\n!G(Other)");
        assert_eq!(
            Vec::from_iter(found.iter().map(|pair| &*pair.0)),
            ["A(New)", "A(Other)", "B(New)", "B(Other)"]
        );
        assert_close(
            &Vec::from_iter(found.iter().map(|pair| pair.1)),
            &[0.75, 0.25, 0.75, 0.5],
            2e-3,
        );
    }
}

#[test]
fn a_loaded_die_comes_out_right() {
    let faces = (0..10)
        .map(|throw| format!("Shows(T{throw}, F{})\n", [1, 1, 1, 1, 1, 1, 2, 2, 2, 3][throw]));
    let input = input("Shows(throw, face!)\nShows(t, +f)", &[faces.collect::<String>()], "");
    for (method, as_alchemy) in
        [(LearnMethod::Pseudo, true), (LearnMethod::Pseudo, false), (LearnMethod::Auto, false)]
    {
        let mut options = options(method);
        (options.prior_sd, options.per_clause, options.balanced) =
            (Some(100.0), as_alchemy, as_alchemy);
        let found = probabilities(&learn(&input, &options).model, "?Shows(Next, F1)");
        assert_close(&Vec::from_iter(found.iter().map(|pair| pair.1)), &[0.6, 0.3, 0.1], 1e-3);
    }
}

#[test]
fn rockits_and_tuffys_files_keep_their_dialects() {
    let rockit = "*word(Page, Word)\n*prior(Page, float_)\nspam(Page)\n0 !word(P, \"buy\") v spam(P)\n\
        c: !prior(P, c) v spam(P)\n|P| spam(P) <= 2";
    let tuffy = "*word(page, word)\nspam(page)\n[L] \"rule\" 0 word(p, Buy) => spam(p)";
    for (template, data, dialect) in [
        (rockit, "word(\"a\", \"buy\")\nspam(\"a\")\nprior(\"b\", 0.5)", Dialect::Rockit),
        (tuffy, "word(A, Buy)\nspam(A)\n0.4 spam(B)", Dialect::Tuffy),
    ] {
        let learned = learn(&input(template, &[data], ""), &options(LearnMethod::Auto));
        assert!(weights(&learned)[0] > 0.1 && learned.weights.len() == 2, "{}", learned.model);
        assert_eq!(
            Model::load(Input::new(Source::new("m", &learned.model))).unwrap().dialect(),
            dialect
        );
    }
}

#[test]
fn equal_clauses_share_a_weight_in_alchemys_layout() {
    let mut options = options(LearnMethod::Exact);
    options.per_clause = true;
    let run = |formulas: &str| {
        learn(
            &input(&format!("A(t)\nB(t)\n{formulas}"), &["A(X1)\nB(X1)\nA(X2)\nB(X2)\n!A(X3)"], ""),
            &options,
        )
    };
    let (once, twice) =
        (run("A(x) => B(x)"), run("EXIST y A(y) v B(x)\nA(x) => B(x)\n!A(y) v B(y)"));
    assert_eq!(twice.weights[0].formula, "!A(a1) v B(a1)");
    assert_eq!(twice.weights[2].formula, "EXIST y A(y) v B(x)");
    let twice = weights(&run("A(x) => B(x)\n!A(y) v B(y)"));
    assert_close(&[twice[0] + twice[1], twice[2], twice[3]], &weights(&once), 1e-5);
}

#[test]
fn what_goes_wrong_is_explained() {
    let errors = |model: &str, data: &[&str], query: &str, method| {
        try_learn(&input(model, data, query), &options(method)).unwrap_err().to_string()
    };
    let model = "G(t)\nA(t)\nB(t)\nG(x) => A(x)\nA(x) => !G(x).\nG(x) v !G(y)";
    let broken = errors(model, &["G(X1)", "G(X2)\nA(X2)"], "", LearnMethod::Auto);
    assert!(
        broken.contains("1.db breaks this hard formula: `!A(X2) v !G(X2)`")
            && broken.contains("model.mln:5:1"),
        "{broken}"
    );
    assert!(
        errors(model, &["G(X2)\nA(X2)\n?B(X2)"], "", LearnMethod::Auto)
            .contains("whatever its unknown atoms")
    );
    assert!(errors(model, &["?A(X1)"], "", LearnMethod::Margin).contains("has unknown atoms"));
    assert!(
        errors(model, &["// nothing"], "", LearnMethod::Auto).contains("0.db: the data are empty")
    );
    assert!(errors(model, &[], "", LearnMethod::Auto).contains("no database"));
    assert!(errors(model, &["C(X1)"], "", LearnMethod::Auto).contains("0.db:1:1"));
    assert!(errors("*G(t)\nA(t)", &["G(X1)"], "G", LearnMethod::Auto).contains("`G` is closed"));

    let learned = learn(&input(model, &["G(X1)\nA(X2)", ""], "A, B"), &options(LearnMethod::Auto));
    let warnings =
        Vec::from_iter(learned.warnings.iter().map(|warning| warning.render(false))).join("\n");
    for part in
        ["1.db is empty", "`B` has no true atom", "count cannot vary", "model.mln:4:1", "(line 6)"]
    {
        assert!(warnings.contains(part), "{part}: {warnings}");
    }
}
