//! What all plots share: the frame, the legend, colours and shapes.

use super::measure::Method;
use crate::terminal::inert;

/// The edges of the area between the axes.
pub const LEFT: f64 = 78.0;
pub const RIGHT: f64 = 610.0;
pub const TOP: f64 = 44.0;
pub const BOTTOM: f64 = 364.0;

pub const GRID: &str = "#e4e4e4";
pub const THICK: &str = r#" stroke-width="2""#;
pub const DASHED: &str = r#" stroke-width="1.5" stroke-dasharray="5 3""#;

/// Six colours of Okabe and Ito's palette for colour-blind readers, a purple and a grey.
pub const PALETTE: [&str; 8] =
    ["#d55e00", "#0072b2", "#009e73", "#e69f00", "#56b4e9", "#cc79a7", "#5d3a9b", "#888888"];

pub fn colour(method: Method) -> &'static str {
    PALETTE[match method {
        Method::Default => 0,
        Method::Plain => 1,
        Method::Microlp => 2,
        Method::Ground => 3,
        Method::Cpi => 4,
        Method::Maxwalksat => 5,
        Method::Paper => 6,
        Method::Toulbar2 => 7,
    }]
}

/// A picture that grows to hold its title and its legend.
pub struct Canvas {
    title: String,
    pub body: String,
    width: f64,
    /// Where the next entry of the legend goes.
    key_y: f64,
}

impl Canvas {
    pub fn new(title: String) -> Self {
        let width = (LEFT + 8.5 * title.chars().count() as f64).max(820.0);
        Self { title, body: String::new(), width, key_y: TOP + 6.0 }
    }

    /// Adds an entry to the legend.
    pub fn key(&mut self, colour: &str, style: &str, lines: &[&str]) {
        let x = RIGHT + 24.0;
        self.body += &path(&format!("M{x} {}h26", self.key_y), colour, style);
        for line in lines {
            self.body += &text(x + 34.0, self.key_y + 4.0, "start", line);
            self.width = self.width.max(x + 44.0 + 7.0 * line.chars().count() as f64);
            self.key_y += 14.0;
        }
        self.key_y += 8.0;
    }

    pub fn finish(self) -> String {
        let (width, height) = (self.width.ceil(), self.key_y.max(416.0));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" font-family=\"sans-serif\" font-size=\"12\">\n\
             <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <g font-size=\"15\">{}</g>\n{}</svg>\n",
            escape(&self.title),
            text(LEFT, 24.0, "start", &self.title),
            self.body,
        )
    }
}

pub fn path(steps: &str, colour: &str, style: &str) -> String {
    format!("<path d=\"{steps}\" fill=\"none\" stroke=\"{colour}\"{style}/>\n")
}

pub fn mark(x: f64, y: f64, colour: &str, is_filled: bool) -> String {
    let fill = if is_filled { colour } else { "#fff" };
    format!(
        "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"4\" fill=\"{fill}\" stroke=\"{colour}\"{THICK}/>\n"
    )
}

pub fn text(x: f64, y: f64, anchor: &str, content: &str) -> String {
    let content = escape(content);
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"#222\">{content}</text>\n"
    )
}

fn escape(text: &str) -> String {
    inert(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
