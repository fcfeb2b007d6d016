//! Mutated input: it is read or refused, and nothing panics. `THRONG_EFFORT=100` fuzzes for longer.

use std::io::{Read, Write};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use throng::scenario::{Run, Scenario};
use throng::{Area, World};

use crate::common::*;

const NUMBERS: [&str; 16] = [
    "0",
    "-1",
    "1",
    "2",
    "0.5",
    "1e-9",
    "0.0001",
    "1e308",
    "-1e308",
    "nan",
    "inf",
    "17",
    "49999",
    "1e11",
    "4294967296",
    "9223372036854775807",
];
const SIGNS: [&str; 18] = [
    "(", ")", ",", ";", "\t", "\n", "\"", "'", "[", "]", "{}", "[]", "=", " ", "é", "\u{feff}",
    "EMPTY", "\0",
];

/// A few changes, most of which keep the syntax.
fn mutated(text: &str, random: &mut ChaCha8Rng) -> String {
    let is_word = |letter: char| letter.is_alphanumeric() || "._-".contains(letter);
    let letters: Vec<char> = text.chars().collect();
    let mut tokens: Vec<String> =
        letters.chunk_by(|a, b| is_word(*a) && is_word(*b)).map(String::from_iter).collect();
    for _ in 0..random.random_range(1..4) {
        let mut any = |is: fn(&str) -> bool| {
            (0..50)
                .map(|_| random.random_range(0..tokens.len()))
                .find(|&it| is(&tokens[it]))
                .unwrap_or(0)
        };
        let numbers = [(); 2].map(|()| any(|it| it.parse::<f64>().is_ok()));
        let words = [(); 2].map(|()| any(|it| it.starts_with(char::is_alphabetic)));
        let [place, other] = [(); 2].map(|()| any(|_| true));
        match random.random_range(0..10) {
            0..3 => tokens[numbers[0]] = NUMBERS.choose(random).unwrap().to_string(),
            3..6 => tokens[numbers[0]] = tokens[numbers[1]].clone(),
            6 => tokens[words[0]] = tokens[words[1]].clone(),
            7 => tokens[place] += SIGNS.choose(random).unwrap(),
            8 => tokens[place] = tokens[other..].iter().take(12).cloned().collect(),
            _ => tokens[place..].iter_mut().take(random.random_range(1..8)).for_each(String::clear),
        }
    }
    tokens.concat()
}

/// `read` says whether it took its input. Some must be taken, and some refused.
fn fuzz<T: std::fmt::Debug>(
    count: u32,
    make: impl Fn(&mut ChaCha8Rng) -> T,
    read: impl Fn(&T) -> bool,
) {
    let (mut taken, mut panics) = (0, Vec::new());
    for seed in 0..cases(count) {
        let input = make(&mut ChaCha8Rng::seed_from_u64(seed.into()));
        match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| read(&input))) {
            Ok(is_taken) => taken += u32::from(is_taken),
            Err(_) => panics.push(format!("seed {seed}: {:.4000}", format!("{input:?}"))),
        }
    }
    assert!(panics.is_empty(), "{} panics; the first with {}", panics.len(), panics[0]);
    assert!(0 < taken && taken < cases(count), "{taken} were taken");
}

fn runs(scenario: throng::Result<Scenario>) -> bool {
    let Ok(mut run) = scenario.and_then(|it| it.start(on_cpu())) else { return false };
    let stepped = (0..6).all(|_| run.simulation().agent_count() > 20_000 || run.step().is_ok());
    assert!(
        run.frame()
            .unwrap()
            .agents()
            .iter()
            .all(|it| it.position.is_finite() && it.velocity.is_finite() && it.facing.is_finite())
    );
    stepped && run.summary().is_ok()
}

fn builds(area: throng::Result<Area>) -> bool {
    area.is_ok_and(|it| on_cpu().world(World::within(it)).build().is_ok())
}

#[test]
fn wkt() {
    let text = "SRID=1;GEOMETRYCOLLECTION (POLYGON ((0 0, 9 0, 9 4, 5 4.5, 9 9, 0 9, 0 0), (1 1, 2 1, 2 3, 1 1), (3 6, 4 8, 2 7)), MULTIPOLYGON Z (((9 1 0, 12 1 0, 12 3 0, 9 3 0))))";
    fuzz(1500, |random| mutated(text, random), |text| builds(Area::from_wkt(text)));
}

#[test]
fn maps() {
    let text = "type octile\nheight 4\nwidth 5\nmap\n.@.@.\n@...@\n.@G@S\n..@..\n";
    fuzz(500, |random| mutated(text, random), |text| builds(Area::from_moving_ai(text, 1.0)));
}

#[test]
fn agents_files() {
    let text = "Title\nid;x;y;goal_x;goal_y;speed;radius;start;group;role;proxies;note\n1;1,5;2;9;9;1,2;0,2;0;a;leader;\"trail; protection\";\n2;2;2;;;;;0,2;a;;;\"b\nc\"\n";
    let folder = tempfile::tempdir().unwrap();
    let [scene, agents] = ["a.toml", "a.csv"].map(|it| folder.path().join(it));
    std::fs::write(&scene, "version = 1\nagents_file = 'a.csv'").unwrap();
    let make = |random: &mut ChaCha8Rng| {
        let mut bytes = mutated(text, random).into_bytes();
        let place = random.random_range(0..4 * bytes.len());
        bytes.get_mut(place).into_iter().for_each(|byte| *byte = random.random());
        bytes
    };
    fuzz(1000, make, |bytes| {
        std::fs::write(&agents, bytes).is_ok() && runs(Scenario::load(&scene))
    });
}

#[test]
fn scenarios() {
    let texts = [
        include_str!("../snapshots/v1.toml"),
        include_str!("../../scenarios/festival.toml"),
        include_str!("../../scenarios/embassy.toml"),
        include_str!("../../scenarios/queues.toml"),
        include_str!("../../scenarios/square-to-queue.toml"),
        include_str!("../../scenarios/guidance.toml"),
    ];
    fuzz(
        300,
        |random| mutated(texts.choose(random).unwrap(), random),
        |text| runs(Scenario::parse(text)),
    );
}

/// With the checksum made to fit, so that the damage gets as far as the reader.
#[test]
fn snapshots() {
    let (sample, mut body) = (include_bytes!("../snapshots/v1.throng"), Vec::new());
    flate2::read::DeflateDecoder::new(&sample[32..]).read_to_end(&mut body).unwrap();
    let make = |random: &mut ChaCha8Rng| {
        [(); 3].map(|()| {
            (
                random.random_range(0..body.len()),
                *[0, 0x1b, 0x5b, 0x9b, 0xff, random.random()].choose(random).unwrap(),
            )
        })
    };
    fuzz(200, make, |changes| {
        let (mut body, mut crc) = (body.clone(), flate2::Crc::new());
        changes.iter().for_each(|&(place, byte)| body[place] = byte);
        let mut packer =
            flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::none());
        packer.write_all(&body).unwrap();
        let packed = packer.finish().unwrap();
        crc.update(&packed);
        let file = [
            &sample[..20],
            &(packed.len() as u64).to_le_bytes(),
            &crc.sum().to_le_bytes(),
            &packed,
        ]
        .concat();
        Run::restore(&file, on_cpu()).is_ok()
    });
}
