//! Keeps an array of records in a texture of single words, while its shaders see a buffer.
//!
//! `states[slot]` becomes a call that loads the record, and `states[slot].flags` one that loads the field.
//! An assignment to the record, or to one of its own fields, becomes a call that stores that.

use std::fmt::Write;

use super::declarations::type_of;
use super::textures::texture_type;
use super::{Access, Form};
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
    let (texture, level) = texture_type("r32uint", form);
    let texel = |word| format!("{name}_texture, texel_at({}u * index + {word}u)", layout.size / 4);
    let is_written = form == Form::StorageTexture(Access::ReadWrite);
    let mut wgsl = format!("var {name}_texture: {texture};\n");
    let (mut load_all, mut store_all) = (String::new(), String::new());
    for field in layout.fields {
        let (mut loads, mut stores) = (String::new(), String::new());
        for (word, part, kind) in words_of(field, "value", records) {
            let texel = texel(word);
            let _ = writeln!(loads, "    {part} = bitcast<{kind}>(textureLoad({texel}{level}).x);");
            let _ = writeln!(stores, "    textureStore({texel}, vec4u(bitcast<u32>({part})));");
        }
        let (own, accessor) = (field.name, format!("{name}_{}", field.name));
        wgsl += &accessors(&accessor, &type_of(field), &loads, is_written.then_some(&stores));
        let _ = writeln!(load_all, "    value.{own} = load_{accessor}(index);");
        let _ = writeln!(store_all, "    store_{accessor}(index, value.{own});");
    }
    wgsl + &accessors(name, layout.name, &load_all, is_written.then_some(&store_all))
}

/// `load_NAME` and perhaps `store_NAME`, with these bodies.
fn accessors(name: &str, kind: &str, loads: &str, stores: Option<&str>) -> String {
    let load = format!(
        "fn load_{name}(index: u32) -> {kind} {{\n    var value: {kind};\n{loads}    return value;\n}}\n"
    );
    let store = stores.map(|it| format!("fn store_{name}(index: u32, value: {kind}) {{\n{it}}}\n"));
    load + &store.unwrap_or_default()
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

/// Splits `text` after the field that it starts with, dot included, if any.
fn split_field(text: &str) -> (&str, &str) {
    let rest = text.strip_prefix('.').map_or(text, |it| it.trim_start_matches(is_in_name));
    text.split_at(text.len() - rest.len())
}

/// If `text` is the rest of an assignment: the operator before the `=`, the value, and what follows.
fn split_assignment(text: &str) -> Option<[&str; 3]> {
    let (operator, rest) = text.strip_prefix(' ')?.split_once(' ')?;
    let operator = operator.strip_suffix('=').filter(|it| "+-*/|&^".contains(it))?;
    let (value, rest) = rest.split_once(';')?;
    Some([operator, value, rest])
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
        let (index, (field, rest)) = (rewrite(name, index), split_field(rest));
        let accessor = format!("{name}{}", field.replace('.', "_"));
        let load = format!("load_{accessor}({index})");
        let Some([operator, value, after]) = split_assignment(rest) else {
            result += &load;
            text = rest;
            continue;
        };
        let value = match (operator, rewrite(name, value)) {
            ("", value) => value,
            (_, value) => format!("{load} {operator} ({value})"),
        };
        let _ = write!(result, "store_{accessor}({index}, {value});");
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
            ("let a = s[i[0]].x == s[s[1].y];", "let a = load_s_x(i[0]) == load_s(load_s_y(1));"),
            ("s[i] = v; f();", "store_s(i, v); f();"),
            ("s[i].x = s[j].x\n + 1;", "store_s_x(i, load_s_x(j)\n + 1);"),
            ("s[i].x &= a | b;", "store_s_x(i, load_s_x(i) & (a | b));"),
            ("if s[i].x <= 1 { as[i] = b.s[i]; }", "if load_s_x(i) <= 1 { as[i] = b.s[i]; }"),
        ] {
            assert_eq!(rewrite("s", text), expected);
        }
    }
}
