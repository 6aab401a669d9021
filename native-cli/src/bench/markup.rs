//! The tables as text, Markdown, LaTeX and CSV. Users' names stay text in each.

use std::io::{self, Write};

use super::report::Report;
use super::tables::{self, Table};
use super::verify::has_waited;
use crate::spreadsheet::CsvWriter;
use crate::table::TextTable;
use crate::terminal::inert;
use crate::values;

pub fn text(report: &Report) -> String {
    let mut text = String::new();
    for Table { title, headings, rows } in &tables::results(report) {
        let mut table = TextTable::new(&borrowed(headings));
        rows.iter().for_each(|row| table.row(&borrowed(row)));
        text += &format!("{title}\n\n{table}\n");
    }
    text
}

fn borrowed(cells: &[String]) -> Vec<&str> {
    cells.iter().map(String::as_str).collect()
}

fn all_tables(report: &Report) -> impl Iterator<Item = Table> {
    tables::results(report).into_iter().chain(tables::provenance(report))
}

impl Table {
    /// The header and then each row, as its escaped cells with `between` between them.
    fn lines(&self, escape: fn(&str) -> String, between: &str) -> (String, Vec<String>) {
        let header = self.headings.iter().map(|heading| escape(heading.trim_start_matches('>')));
        let line =
            |row: &Vec<String>| Vec::from_iter(row.iter().map(|it| escape(it))).join(between);
        (Vec::from_iter(header).join(between), self.rows.iter().map(line).collect())
    }

    /// `text` or `number` for each column.
    fn alignments(&self, text: &'static str, number: &'static str) -> String {
        self.headings.iter().map(|it| if it.starts_with('>') { number } else { text }).collect()
    }
}

pub fn markdown(report: &Report) -> String {
    let mut text = "# Results of melon bench\n".to_owned();
    for table in all_tables(report) {
        let (header, rows) = table.lines(escape_markdown, " | ");
        let (title, rule) = (escape_markdown(&table.title), table.alignments("|---", "|--:"));
        text += &format!("\n## {title}\n\n| {header} |\n{rule}|\n");
        text.extend(rows.iter().map(|row| format!("| {row} |\n")));
    }
    text
}

fn escape_markdown(text: &str) -> String {
    let escape =
        |c: char| if r"\`*_[]<|&~$".contains(c) { format!("\\{c}") } else { c.to_string() };
    inert(text).chars().map(escape).collect()
}

pub fn latex(report: &Report) -> String {
    let mut text = "% Results of melon bench. They need \\usepackage{booktabs}.\n".to_owned();
    for table in all_tables(report) {
        let (header, rows) = table.lines(escape_latex, " & ");
        let (title, columns) = (escape_latex(&table.title), table.alignments("l", "r"));
        text += &format!("\n\\begin{{table}}\n\\centering\\footnotesize\n\\caption{{{title}}}\n");
        text += &format!("\\begin{{tabular}}{{{columns}}}\n\\toprule\n{header} \\\\\n\\midrule\n");
        text.extend(rows.iter().map(|row| format!("{row} \\\\\n")));
        text += "\\bottomrule\n\\end{tabular}\n\\end{table}\n";
    }
    text
}

fn escape_latex(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => r"\textbackslash{}".to_owned(),
        '~' => r"\textasciitilde{}".to_owned(),
        '^' => r"\textasciicircum{}".to_owned(),
        '<' => r"\textless{}".to_owned(),
        '>' => r"\textgreater{}".to_owned(),
        '|' => r"\textbar{}".to_owned(),
        '`' => r"\textasciigrave{}".to_owned(),
        // At the start of a row, they would belong to the `\\` before it.
        '[' | '*' => format!("{{{c}}}"),
        _ => c.to_string(),
    };
    // Two hyphens would be set as a dash.
    String::from_iter(inert(text).chars().map(escape)).replace("--", "-{}-").replace("--", "-{}-")
}

/// A figure with all its digits, or an empty cell.
fn figure(value: Option<f64>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

/// A row for each method on each benchmark and number of threads.
pub fn medians_csv(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut table = CsvWriter::new(out, false);
    let header = "benchmark,method,threads,runs,solved,status,seconds,seconds_min,seconds_max,\
        cpu_seconds,cpu_seconds_min,cpu_seconds_max,cost,cost_min,cost_max";
    table.row(header.split(','))?;
    for (benchmark, median) in report.medians() {
        let trial = median.run.trial;
        let mut row = vec![benchmark.name.clone(), values::name(trial.method)];
        row.extend([trial.threads, median.samples.len(), median.solved()].map(|it| it.to_string()));
        row.push(median.run.status_name());
        let spreads = [median.seconds(), median.cpu_seconds(), median.spread(|run| run.end.cost)];
        row.extend(spreads.into_iter().flatten().map(figure));
        table.row(borrowed(&row))?;
    }
    table.finish()
}

/// A row for each run.
pub fn runs_csv(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let mut table = CsvWriter::new(out, false);
    let header = "benchmark,method,threads,seed,repeat,status,cost,weight,lower_bound,gap,seconds,\
        cpu_seconds,waited,peak_memory,rounds,rows_without_cpa,rows,strengthening_rows,error";
    table.row(header.split(','))?;
    for benchmark in &report.benchmarks {
        for run in benchmark.samples() {
            let (trial, end) = (run.trial, run.end);
            let mut row = vec![benchmark.name.clone(), values::name(trial.method)];
            row.extend(
                [trial.threads as u64, trial.seed, trial.repeat as u64].map(|it| it.to_string()),
            );
            row.push(run.status_name());
            row.extend([end.cost, run.weight, end.lower_bound, end.gap].map(figure));
            row.extend([end.seconds, run.cpu_seconds].map(|it| it.to_string()));
            row.push(has_waited(run).to_string());
            let rounds = run.rounds as u64;
            let counts =
                [run.peak_memory, rounds, run.rows_without_cpa, run.rows, run.strengthening_rows];
            row.extend(counts.map(|it| it.to_string()));
            row.push(run.error.clone().unwrap_or_default());
            table.row(borrowed(&row))?;
        }
    }
    table.finish()
}
