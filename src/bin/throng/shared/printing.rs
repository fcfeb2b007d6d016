//! Writes to standard output and standard error.

use std::io::{ErrorKind, Write};
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};

use super::Outcome;

/// The length of a progress bar.
pub const PROGRESS_STEPS: u64 = 1_000;

/// Writes a file, and says that it holds `what`.
pub fn write_and_note(path: &Path, text: &str, what: &str) -> Outcome {
    throng::output::write_file(path, text)?;
    print_note(&format!("wrote {what} to {}", path.display()));
    Ok(())
}

/// A bar on standard error, which shows only on a terminal.
pub fn progress_bar() -> Outcome<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {msg}")?;
    Ok(ProgressBar::new(PROGRESS_STEPS).with_style(style))
}

/// Writes a line to standard output. A reader who has gone, as `head` does, is no failure.
pub fn print_line(line: &str) -> Outcome {
    match writeln!(std::io::stdout(), "{line}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(format!("standard output: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error.
pub fn print_note(line: &str) {
    let _ = writeln!(std::io::stderr(), "{line}");
}

/// Writes rows as a Markdown table with even columns; the first row is its head.
pub fn print_table(rows: &[Vec<String>]) -> Outcome {
    let columns = 0..rows.first().map_or(0, Vec::len);
    let widths: Vec<usize> = columns
        .map(|column| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max))
        .collect();
    let rule: Vec<String> = widths.iter().map(|&width| "-".repeat(width)).collect();
    for row in rows.iter().take(1).chain([&rule]).chain(rows.iter().skip(1)) {
        let cells: Vec<String> =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
        print_line(&format!("| {} |", cells.join(" | ")))?;
    }
    Ok(())
}

/// A row of a table.
pub fn row<const N: usize>(cells: [&dyn ToString; N]) -> Vec<String> {
    cells.iter().map(|cell| cell.to_string()).collect()
}
