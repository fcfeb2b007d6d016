//! Keeps an array of records in a texture of single words, while its shaders see a buffer.
//!
//! `states[slot]` becomes a call that loads the record, of which the driver drops the unused words. An
//! assignment to the record, or to one of its own fields, becomes a call that stores that.

use std::fmt::Write;

use super::Form;
use super::declarations::type_of;
use crate::common::layout::{Field, Layout};

/// The place of each word of `field` in its record, and its name and its type in WGSL.
fn words_of(field: &Field, name: &str, records: &[&Layout]) -> Vec<(usize, String, &'static str)> {
    let first = field.offset / 4;
    let pair =
        |kind| vec![(first, format!("{name}.x"), kind), (first + 1, format!("{name}.y"), kind)];
    match (field.kind, records.iter().find(|it| it.name == field.kind)) {
        (_, Some(record)) => (record.fields.iter())
            .flat_map(|inner| words_of(inner, &format!("{name}.{}", inner.name), records))
            .map(|(word, name, kind)| (first + word, name, kind))
            .collect(),
        ("Vec2", _) => pair("f32"),
        ("UVec2", _) => pair("u32"),
        (kind, _) => vec![(first, name.into(), kind)],
    }
}

/// Declares the texture, and the functions that [`rewrite`] calls.
pub(super) fn declare(name: &str, layout: &Layout, form: Form, records: &[&Layout]) -> String {
    let (texture, level) = match form {
        Form::Words { written: true } => ("texture_storage_2d<r32uint, read_write>", ""),
        Form::Words { written: false } => ("texture_storage_2d<r32uint, read>", ""),
        _ => ("texture_2d<u32>", ", 0"),
    };
    let texel = |word| format!("{name}_texture, texel_at({}u * index + {word}u)", layout.size / 4);
    let (mut loads, mut stores, mut wgsl) =
        (String::new(), String::new(), format!("var {name}_texture: {texture};\n"));
    for field in layout.fields {
        let own = field.name;
        for (word, part, kind) in words_of(field, own, records) {
            let loaded = format!("textureLoad({}{level}).x", texel(word));
            let _ = writeln!(loads, "    value.{part} = bitcast<{kind}>({loaded});");
        }
        if form == (Form::Words { written: true }) {
            let _ = writeln!(stores, "    store_{name}_{own}(index, value.{own});");
            let _ =
                writeln!(wgsl, "fn store_{name}_{own}(index: u32, value: {}) {{", type_of(field));
            for (word, part, _) in words_of(field, "value", records) {
                let _ = writeln!(
                    wgsl,
                    "    textureStore({}, vec4u(bitcast<u32>({part})));",
                    texel(word)
                );
            }
            wgsl += "}\n";
        }
    }
    let kind = layout.name;
    let _ = writeln!(wgsl, "fn load_{name}(index: u32) -> {kind} {{\n    var value: {kind};");
    let _ = writeln!(wgsl, "{loads}    return value;\n}}");
    if !stores.is_empty() {
        let _ = writeln!(wgsl, "fn store_{name}(index: u32, value: {kind}) {{\n{stores}}}");
    }
    wgsl
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Splits `text`, which follows a `[`, round the `]` that closes it.
fn split_index(text: &str) -> Option<(&str, &str)> {
    let mut depth = 1;
    let end = text.find(|letter| {
        depth += i32::from(letter == '[') - i32::from(letter == ']');
        depth == 0
    })?;
    Some((&text[..end], &text[end + 1..]))
}

/// If `text` is the rest of an assignment: the field with its dot, the operator before the `=`, the value,
/// and what follows the statement.
fn split_assignment(text: &str) -> Option<[&str; 4]> {
    let (field, rest) = text.split_once(' ')?;
    let is_field =
        field.strip_prefix('.').map_or(field.is_empty(), |it| it.chars().all(is_in_name));
    let (operator, rest) = rest.split_once(' ')?;
    let operator = operator.strip_suffix('=').filter(|it| is_field && "+-*/|&^".contains(it))?;
    let (value, rest) = rest.split_once(';')?;
    Some([field, operator, value, rest])
}

/// `text`, with calls in place of its uses of the array `name`.
pub(super) fn rewrite(name: &str, mut text: &str) -> String {
    let (opening, mut result) = (format!("{name}["), String::new());
    while let Some((before, rest)) = text.split_once(&opening) {
        result += before;
        let is_array = !before.ends_with(|it| is_in_name(it) || it == '.');
        let Some((index, rest)) = split_index(rest).filter(|_| is_array) else {
            result += &opening;
            text = rest;
            continue;
        };
        let index = rewrite(name, index);
        let load = format!("load_{name}({index})");
        let Some([field, operator, value, after]) = split_assignment(rest) else {
            result += &load;
            text = rest;
            continue;
        };
        let value = match (operator, rewrite(name, value)) {
            ("", value) => value,
            (_, value) => format!("{load}{field} {operator} ({value})"),
        };
        let _ = write!(result, "store_{name}{}({index}, {value});", field.replace('.', "_"));
        text = after;
    }
    result + text
}

#[cfg(test)]
mod tests {
    use super::rewrite;

    #[test]
    fn uses_of_the_array_become_loads_and_stores_and_nothing_else_changes() {
        for (text, expected) in [
            ("let a = s[i[0]].x == s[s[1].y];", "let a = load_s(i[0]).x == load_s(load_s(1).y);"),
            ("s[i] = v; f();", "store_s(i, v); f();"),
            ("s[i].x = s[j].x\n + 1;", "store_s_x(i, load_s(j).x\n + 1);"),
            ("s[i].x &= a | b;", "store_s_x(i, load_s(i).x & (a | b));"),
            ("if s[i].x <= 1 { as[i] = b.s[i]; }", "if load_s(i).x <= 1 { as[i] = b.s[i]; }"),
        ] {
            assert_eq!(rewrite("s", text), expected);
        }
    }
}
