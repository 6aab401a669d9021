//! A colour for each value, no two alike. A value that is named after a colour gets that one.

/// The first eight also go to values with other names, in this order.
const NAMED: [(&str, &str); 22] = [
    ("orange", "#ee8f35"),
    ("purple", "#9a6fd6"),
    ("blue", "#4691e0"),
    ("green", "#3fae74"),
    ("red", "#e5484d"),
    ("yellow", "#e6c435"),
    ("pink", "#ec92c5"),
    ("grey", "#939b96"),
    ("gray", "#939b96"),
    ("brown", "#8b5a2b"),
    ("black", "#1b1b1b"),
    ("white", "#fafaf5"),
    ("cyan", "#3fd0e0"),
    ("magenta", "#d633c4"),
    ("violet", "#c09af5"),
    ("indigo", "#4b3fb0"),
    ("navy", "#1f3a7a"),
    ("teal", "#1a8a8a"),
    ("lime", "#9ddc3a"),
    ("olive", "#808024"),
    ("gold", "#c9a227"),
    ("silver", "#c9cdd1"),
];
const PALETTE: usize = 8;

/// CSS colours, in the order of `names`. Nothing of a name itself gets into one.
pub fn colours(names: &[&str]) -> Vec<String> {
    let mut colours: Vec<Option<String>> = Vec::new();
    for name in names {
        let named = NAMED.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        let colour = named.map(|(_, colour)| (*colour).to_owned());
        colours.push(if colours.contains(&colour) { None } else { colour });
    }
    let taken = colours.clone();
    let palette = NAMED[..PALETTE].iter().map(|(_, colour)| (*colour).to_owned());
    // The golden angle keeps any number of hues apart, and the lightness alternates.
    let further =
        (0..).map(|n: u32| format!("hsl({} 60% {}%)", (175 + n * 137) % 360, 32 + n % 2 * 44));
    let mut free = palette.filter(|colour| !taken.contains(&Some(colour.clone()))).chain(further);
    colours.into_iter().filter_map(|colour| colour.or_else(|| free.next())).collect()
}
