//! Rewrites the loops of a shader, in two ways that WGSL cannot ask for.
//!
//! - A loop over `k` up to a constant, which is marked `// unrolled`, is written out, because an array
//!   that is indexed at run time leaves the registers. One that is marked `// unrolled for software` is
//!   written out only for that tuning.
//! - Other loops test their condition at the end. A driver that runs threads in lanes, and leaves a
//!   loop only at its end, would else go through the body once more with every lane off.
//!
//! A body ends at the next line that is as little indented as its `for` or its `while`.

use std::fmt::Write;

use super::tuning::Tuning;
use crate::common::layout::Constant;

/// The start, the condition and the step of the loop that `statement` opens.
fn header(statement: &str) -> Option<[&str; 3]> {
    if let Some(condition) = statement.strip_prefix("while ") {
        return Some(["", condition.strip_suffix(" {")?, ""]);
    }
    let parts = statement.strip_prefix("for (")?.rsplit_once(") {")?.0;
    parts.split("; ").collect::<Vec<_>>().try_into().ok()
}

pub(super) fn rewrite(
    constants: &[&Constant],
    tuning: Tuning,
    mut lines: &[&str],
    text: &mut String,
) {
    while let [line, rest @ ..] = lines {
        lines = rest;
        let (indent, statement) = line.split_at(line.len() - line.trim_start().len());
        let end = || rest.iter().position(|line| line.strip_prefix(indent) == Some("}"));
        let Some(([start, condition, step], end)) =
            header(statement).and_then(|it| Some((it, end()?)))
        else {
            let _ = writeln!(text, "{line}");
            continue;
        };
        let mut body = String::new();
        rewrite(constants, tuning, &rest[..end], &mut body);
        lines = &rest[end + 1..];
        let is_unrolled = statement.ends_with("// unrolled")
            || (statement.ends_with("// unrolled for software") && tuning == Tuning::Software);
        let bound = condition.strip_prefix("k < ").filter(|_| is_unrolled);
        let constant = constants.iter().find(|it| Some(it.name) == bound);
        let count = constant.and_then(|it| format!("{:?}", it.value).parse::<u32>().ok());
        let _ = match count {
            Some(count) => {
                (0..count).try_for_each(|k| writeln!(text, "{{ const k = {k}u;\n{body}}}"))
            }
            None if condition.is_empty() || body.contains("continue;") => {
                writeln!(text, "{line}\n{body}}}")
            }
            None => writeln!(
                text,
                "{{ {start}; if {condition} {{ loop {{ {{\n{body}}} {step}; if !({condition}) {{ break; }} }} }} }}"
            ),
        };
    }
}
