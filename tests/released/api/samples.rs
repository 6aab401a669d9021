//! What people stored with the release opens whole, and has the answer that it had.

use melon_core::{Link, Method, Model, Status};
use serde_json::Value;

const FILE: &str = include_str!("../samples/non-ascii.melon");

fn links() -> [Link; 3] {
    let urls = include_str!("../samples/links.txt").lines().filter(|line| line.starts_with("http"));
    urls.map(|url| Link::from_url(url).unwrap()).collect::<Vec<_>>().try_into().unwrap()
}

#[track_caller]
fn assert_optimal(link: &Link, cost: f64) -> Vec<String> {
    let solution = Model::load(link.input()).unwrap().solve(&link.options).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    assert!((solution.cost.unwrap() - cost).abs() < 1e-9, "{:?}", solution.cost);
    solution.atoms
}

/// The link has every field of the stored form `json`.
#[track_caller]
fn assert_whole(link: &Link, json: &str) {
    let (old, new): (Value, Value) =
        (serde_json::from_str(json).unwrap(), serde_json::from_str(&link.to_json()).unwrap());
    for (name, value) in old.as_object().unwrap().iter().filter(|(name, _)| *name != "melon") {
        assert_eq!(&new[name], value, "{name}");
    }
}

#[test]
fn a_link_keeps_its_settings_and_step() {
    let [link, ..] = links();
    let options = &link.options;
    assert_eq!((options.method, options.cpi, options.cpa), (Method::Plain, true, false));
    assert_eq!((options.gap, options.time_limit, options.seed), (0.01, Some(7.0), 42));
    assert_eq!((&*link.title, &*link.query, link.step), ("Friends and smokers", "cancer", Some(8)));
    assert!(assert_optimal(&link, 4.7).iter().all(|atom| atom.starts_with("cancer")));
}

#[test]
fn a_link_and_a_file_keep_text_that_is_not_ascii() {
    let [_, link, _] = links();
    for link in [link, Link::from_json(FILE).unwrap()] {
        assert_whole(&link, FILE);
        assert_eq!(link.title, "Übung 1 – 日本語 🍉");
        assert_eq!(assert_optimal(&link, 0.8), [r#"glücklich("Zoë")"#, r#"glücklich("李雷")"#]);
    }
}

#[test]
fn a_link_from_a_lesson_keeps_its_step() {
    let [.., link] = links();
    assert_eq!((&*link.title, link.step), ("Cutting plane inference", Some(1)));
    assert_eq!((link.options.method, link.options.cpa), (Method::Plain, false));
    assert_eq!(assert_optimal(&link, 0.0).len(), 5);
}

#[test]
fn saved_work_opens() {
    let storage: Value = serde_json::from_str(include_str!("../samples/storage.json")).unwrap();
    let records = &storage["indexedDB"][0]["stores"]["work"]["records"];
    for (index, cost) in [4.7, 0.8].into_iter().enumerate() {
        let problem = records[index]["value"]["problem"].as_str().unwrap();
        let link = Link::from_json(problem).unwrap();
        assert_whole(&link, problem);
        assert_optimal(&link, cost);
    }
}
