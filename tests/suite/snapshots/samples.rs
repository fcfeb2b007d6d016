//! The snapshots in `tests/snapshots/`, which earlier releases wrote, keep opening whole.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Write};

use ciborium::Value;
use throng::scenario::Run;

use crate::common::*;

/// Each sample, with how many agents its run has in all, and how many of them arrive.
const SAMPLES: [(&str, [usize; 2]); 5] = [
    ("v1-groups", [20, 18]),
    ("v1-formations", [34, 34]),
    ("v1-proxies", [47, 46]),
    ("v1-behaviours", [25, 25]),
    ("v1", [27, 27]),
];

/// The bytes before the body of a snapshot; `docs/snapshots.md` gives the format.
const HEAD: usize = 32;

fn sample(name: &str, extension: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/snapshots/{name}.{extension}", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

/// The CBOR items of a snapshot, as one array.
fn decode(snapshot: &[u8]) -> Value {
    let mut body = BufReader::new(flate2::read::DeflateDecoder::new(&snapshot[HEAD..]));
    let mut parts = Vec::new();
    while !body.fill_buf().unwrap().is_empty() {
        parts.push(ciborium::from_reader(&mut body).unwrap());
    }
    Value::Array(parts)
}

/// `snapshot`, with `parts` for its body.
fn encode(snapshot: &[u8], parts: &Value) -> Vec<u8> {
    let mut plain = Vec::new();
    parts.as_array().unwrap().iter().for_each(|it| ciborium::into_writer(it, &mut plain).unwrap());
    let mut body = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::none());
    body.write_all(&plain).unwrap();
    let (body, mut checksum) = (body.finish().unwrap(), flate2::Crc::new());
    checksum.update(&body);
    let length = (body.len() as u64).to_le_bytes();
    [&snapshot[..20], &length, &checksum.sum().to_le_bytes(), &body].concat()
}

/// The maps and arrays within `value`, each with the last part of its path.
fn children(value: &mut Value) -> Vec<(String, &mut Value)> {
    match value {
        Value::Array(items) => items.iter_mut().map(|item| ("[]".into(), item)).collect(),
        Value::Map(entries) => entries
            .iter_mut()
            .map(|(key, item)| (format!(".{}", key.as_text().unwrap_or("*")), item))
            .collect(),
        _ => Vec::new(),
    }
}

/// Every plain value in `value`, by its path. Sets are stored in any order, so these are sorted.
fn leaves(value: &mut Value, path: &str, found: &mut BTreeMap<String, Vec<String>>) {
    if !value.is_array() && !value.is_map() {
        let values = found.entry(path.into()).or_default();
        let text = format!("{value:?}");
        values.insert(values.partition_point(|it| *it < text), text);
    }
    for (step, child) in children(value) {
        leaves(child, &format!("{path}{step}"), found);
    }
}

/// Takes the first field that has `path` out of `value`, and says whether there was one.
fn remove(value: &mut Value, path: &str) -> bool {
    let is_last = |key: &Value| key.as_text().is_some_and(|key| path == format!(".{key}"));
    if let Value::Map(entries) = value
        && let Some(index) = entries.iter().position(|(key, _)| is_last(key))
    {
        entries.remove(index);
        return true;
    }
    children(value)
        .into_iter()
        .any(|(step, child)| path.strip_prefix(&step).is_some_and(|rest| remove(child, rest)))
}

on_both_back_ends! {
    fn each_sample_opens_at_its_last_frame_and_runs_to_its_end(builder) {
        for (name, counts) in SAMPLES {
            let mut run = Run::restore(&sample(name, "throng"), builder.clone()).unwrap();
            let mut writer = throng::output::CsvWriter::new(Vec::new()).unwrap();
            writer.write(&run.frame().unwrap(), run.labels()).unwrap();
            let [now, then] = [writer.finish().unwrap(), sample(name, "csv")].map(|it| String::from_utf8(it).unwrap());
            let [now, then] = [&now, &then].map(|it| it.lines().filter(|row| row.starts_with("80,")).collect::<Vec<_>>());
            assert!(!then.is_empty() && now.len() == then.len(), "{name}");
            // Later releases may add columns.
            assert!(now.iter().zip(then).all(|(now, then)| now.starts_with(then)), "{name}");
            let summary = run.finish().unwrap();
            assert_eq!([summary.agents, summary.arrived], counts, "{name}");
            assert!(summary.measures.iter().all(|it| it.value.is_some()), "{name}: {summary:?}");
        }
    }
}

#[test]
fn a_sample_that_is_opened_and_saved_again_has_lost_and_changed_nothing() {
    for (name, _) in SAMPLES {
        let old = sample(name, "throng");
        let new = Run::restore(&old, on_cpu()).unwrap().snapshot().unwrap();
        let [old, new] = [old, new].map(|snapshot| {
            let mut found = BTreeMap::new();
            leaves(&mut decode(&snapshot), "", &mut found);
            found
        });
        assert!(old.len() > 300, "{name}");
        // The names of a record's padding mean nothing, so the names are held to by opening alone.
        for (path, values) in old.iter().filter(|it| !it.0.ends_with(".fields[][]")) {
            assert!(new.get(path) == Some(values), "{name}: {path}");
        }
    }
}

#[test]
fn a_sample_that_lacks_any_one_field_is_refused() {
    // Fields that have a default, keys that are data, and tables of a scenario's own keys.
    let optional = [
        ".has_large_groups",
        ".has_ties",
        ".items.",
        ".free_proxies.",
        ".table.",
        ".added_proxy.",
        ".group[].",
        ".shapes.",
    ];
    let mut tried = std::collections::BTreeSet::new();
    for (name, _) in SAMPLES {
        let (snapshot, mut found) = (sample(name, "throng"), BTreeMap::new());
        let mut whole = decode(&snapshot);
        Run::restore(&encode(&snapshot, &whole), on_cpu()).unwrap();
        leaves(&mut whole, "", &mut found);
        let ends = |path: &'_ String| {
            let ends = path.match_indices(['.', '[']).map(|it| it.0).chain([path.len()]);
            ends.map(|end| path[..end].to_owned()).collect::<Vec<_>>()
        };
        for path in found.keys().flat_map(ends) {
            if optional.iter().any(|it| path.contains(it)) || tried.contains(&path) {
                continue;
            }
            let mut damaged = whole.clone();
            if remove(&mut damaged, &path) {
                let outcome = Run::restore(&encode(&snapshot, &damaged), on_cpu());
                assert!(outcome.is_err(), "{name} opens without {path}");
                tried.insert(path);
            }
        }
    }
    assert!(tried.len() > 500, "{}", tried.len());
}
