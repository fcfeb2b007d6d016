//! Changes the values in a snapshot, and makes its checksum fit. The fuzz target uses this file too.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;

use ciborium::Value;
use ciborium_ll::{Encoder, Header};

/// The magic and the version, and the whole header; `docs/snapshots.md` gives the format.
const START: usize = 20;
const HEAD: usize = 32;

/// A snapshot whose body is unpacked.
pub struct Original {
    start: Vec<u8>,
    body: Vec<u8>,
    /// Where each value is, by a path such as `slots.occupants[].agent.speed`. The fields of an
    /// array of records have paths such as `agents/position`.
    pub sites: BTreeMap<String, Vec<Site>>,
}

#[derive(Clone)]
pub struct Site {
    span: Range<usize>,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Plain(Value),
    /// Four bytes of a record.
    Word,
    /// A list, a map or the bytes of records: its header, and where its last item begins.
    Many(Header, usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Integer(u64),
    Float(f64),
    /// Adds to an integer, or turns a truth value round.
    Add(i8),
    Null,
    /// Takes the value of another site with the same path.
    Copy(usize),
    DropLast,
    RepeatLast,
    Empty,
}

fn encoded(header: Header) -> Vec<u8> {
    let mut bytes = Vec::new();
    Encoder::from(&mut bytes).push(header).unwrap();
    bytes
}

impl Original {
    pub fn new(snapshot: &[u8]) -> Self {
        let mut plain = Vec::new();
        flate2::read::DeflateDecoder::new(&snapshot[HEAD..]).read_to_end(&mut plain).unwrap();
        let (start, mut rest) = (snapshot[..START].to_vec(), &plain[..]);
        let mut original = Self { start, body: Vec::new(), sites: BTreeMap::new() };
        while !rest.is_empty() {
            original.add(&ciborium::from_reader(&mut rest).unwrap(), "");
        }
        original
    }

    fn note(&mut self, path: &str, span: Range<usize>, kind: Kind) {
        let path = path.trim_start_matches('.').into();
        self.sites.entry(path).or_default().push(Site { span, kind });
    }

    fn add(&mut self, value: &Value, path: &str) {
        let (start, mut last) = (self.body.len(), self.body.len());
        let kind = match value {
            Value::Array(items) => {
                self.body.extend(encoded(Header::Array(Some(items.len()))));
                for item in items {
                    last = self.body.len();
                    self.add(item, &format!("{path}[]"));
                }
                Kind::Many(Header::Array(Some(items.len())), last)
            }
            Value::Map(entries) if entries.last().is_some_and(|it| it.1.is_bytes()) => {
                return self.add_records(value, path);
            }
            Value::Map(entries) => {
                self.body.extend(encoded(Header::Map(Some(entries.len()))));
                for (key, item) in entries {
                    last = self.body.len();
                    match key {
                        Value::Text(_) => ciborium::into_writer(key, &mut self.body).unwrap(),
                        _ => self.add(key, &format!("{path}.key")),
                    }
                    self.add(item, &format!("{path}.{}", key.as_text().unwrap_or("*")));
                }
                Kind::Many(Header::Map(Some(entries.len())), last)
            }
            _ => {
                ciborium::into_writer(value, &mut self.body).unwrap();
                Kind::Plain(value.clone())
            }
        };
        self.note(path, start..self.body.len(), kind);
    }

    fn add_records(&mut self, value: &Value, path: &str) {
        let [(_, size), (_, fields), (_, bytes)] = &value.as_map().unwrap()[..] else { panic!() };
        let (size, length): (usize, _) =
            (size.deserialized().unwrap(), bytes.as_bytes().unwrap().len());
        let fields: Vec<(String, usize)> = fields.deserialized().unwrap();
        ciborium::into_writer(value, &mut self.body).unwrap();
        let (header, end) = (Header::Bytes(Some(length)), self.body.len());
        let first = end - length;
        self.note(path, first - encoded(header).len()..end, Kind::Many(header, end - size));
        for at in (0..length).step_by(4) {
            let (name, offset) = fields.iter().rfind(|it| it.1 <= at % size).unwrap();
            let path = match (at % size - offset) / 4 {
                0 => format!("{path}/{name}"),
                word => format!("{path}/{name}+{word}"),
            };
            self.note(&path, first + at..first + at + 4, Kind::Word);
        }
    }

    /// The bytes that `change` puts at `site`, unless it has no meaning there.
    fn changed(&self, sites: &[Site], site: &Site, change: Change) -> Option<Vec<u8>> {
        let old = &self.body[site.span.clone()];
        let word = |word: u32| word.to_le_bytes().to_vec();
        Some(match (&site.kind, change) {
            (_, Change::Copy(other)) => self.body[sites[other % sites.len()].span.clone()].to_vec(),
            (Kind::Word, Change::Integer(value)) => word(value as u32),
            (Kind::Word, Change::Float(value)) => word((value as f32).to_bits()),
            (Kind::Word, Change::Add(more)) => {
                word(u32::from_le_bytes(old.try_into().ok()?).wrapping_add_signed(more.into()))
            }
            (Kind::Plain(Value::Integer(_) | Value::Null), Change::Integer(value)) => {
                encoded(Header::Positive(value))
            }
            (Kind::Plain(Value::Float(_) | Value::Null), Change::Float(value)) => {
                encoded(Header::Float(value))
            }
            (&Kind::Plain(Value::Integer(value)), Change::Add(more)) => {
                let sum = u64::try_from(value).ok()?.checked_add_signed(more.into())?;
                encoded(Header::Positive(sum))
            }
            (Kind::Plain(Value::Bool(_)), Change::Add(_)) => vec![old[0] ^ 1],
            (Kind::Plain(_) | Kind::Many(..), Change::Null) => encoded(Header::Simple(22)),
            (&Kind::Many(header, last), Change::DropLast | Change::RepeatLast | Change::Empty) => {
                let items = &old[encoded(header).len()..];
                let last = Some(&self.body[last..site.span.end]).filter(|_| !items.is_empty())?;
                let (make, count, step): (fn(_) -> _, _, _) = match header {
                    Header::Array(count) => (Header::Array, count?, 1),
                    Header::Map(count) => (Header::Map, count?, 1),
                    _ => (Header::Bytes, items.len(), last.len()),
                };
                let (count, items) = match change {
                    Change::DropLast => (count - step, items[..items.len() - last.len()].to_vec()),
                    Change::RepeatLast => (count + step, [items, last].concat()),
                    _ => (0, Vec::new()),
                };
                [encoded(make(Some(count))), items].concat()
            }
            _ => return None,
        })
    }

    /// The snapshot with these changes: each a path, which of its sites, and what to do there.
    /// `None` if that changes nothing.
    pub fn forge(&self, changes: &[(&str, usize, Change)]) -> Option<Vec<u8>> {
        let mut patches = BTreeMap::new();
        for &(path, number, change) in changes {
            let sites = self.sites.get(path).unwrap_or_else(|| panic!("there is no {path}"));
            let site = &sites[number % sites.len()];
            let bytes = self.changed(sites, site, change);
            patches.extend(bytes.map(|bytes| (site.span.start, (site.span.end, bytes))));
        }
        let (mut body, mut done) = (Vec::new(), 0);
        for (start, (end, bytes)) in patches {
            if start >= done {
                body.extend_from_slice(&self.body[done..start]);
                body.extend(bytes);
                done = end;
            }
        }
        body.extend_from_slice(&self.body[done..]);
        (body != self.body).then(|| self.seal(&body))
    }

    /// A file with `body` in stored DEFLATE blocks, which take no time to make.
    fn seal(&self, body: &[u8]) -> Vec<u8> {
        let (mut packed, mut checksum) = (Vec::new(), flate2::Crc::new());
        for block in body.chunks(u16::MAX.into()).chain([&[][..]]) {
            let length = block.len() as u16;
            packed.push(u8::from(block.is_empty()));
            packed.extend([length, !length].map(u16::to_le_bytes).as_flattened());
            packed.extend_from_slice(block);
        }
        checksum.update(&packed);
        let length = (packed.len() as u64).to_le_bytes();
        [&self.start, &length[..], &checksum.sum().to_le_bytes(), &packed].concat()
    }
}
