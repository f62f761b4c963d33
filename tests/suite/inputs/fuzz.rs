//! Seeded mutations of sound files. Each must be read or refused as bad input, without a panic.
//!
//! `KDROP_FUZZ_CASES` sets the number of files for each reader, and `KDROP_FUZZ_SEED` the seed.

use std::panic::{AssertUnwindSafe, catch_unwind};

use kdrop::{ErrorKind, Scenario};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::demands::SNDLIB;
use super::documents::{GNPY, NET2PLAN, in_every_format};
use super::*;

/// Text that means something to some reader, between spaces.
const PIECES: &str = "\" ' [ ] { } ( ) < > & # % , ; : | = / \\ - . 0 1 -1 0.0 1,5 1e308 1e-320 nan inf null ~ \
    99999999999999999999 é İ ß ° \u{a0} \u{feff} \u{0} <!-- &#x0; &amp; *a &a sep= A B C from to km (m) \
    length wavelengths fibers slots lat lon pos id time holding Total";

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

fn pick<'a, T>(items: &'a [T], random: &mut Random) -> &'a T {
    &items[random.random_range(0..items.len())]
}

/// The place of a few bytes, or of a word, a cell or a line.
fn span(bytes: &[u8], random: &mut Random) -> std::ops::Range<usize> {
    let at = random.random_range(0..=bytes.len());
    let marks = *pick(&[&b""[..], b" ,;\t\n\"'<>", b",\n", b"\n"], random);
    if marks.is_empty() {
        return at..bytes.len().min(at + random.random_range(0..4));
    }
    let is_inside = |byte: &&u8| !marks.contains(byte);
    let before = bytes[..at].iter().rev().take_while(is_inside).count();
    let after = bytes[at..].iter().take_while(is_inside).count();
    at - before..at + after
}

fn mutate(samples: &[Vec<u8>], pieces: &[&str], random: &mut Random) -> Vec<u8> {
    let mut bytes = pick(samples, random).clone();
    for _ in 0..random.random_range(1..6) {
        let place = span(&bytes, random);
        let other = pick(samples, random);
        let replacement = match random.random_range(0..8) {
            0 => Vec::new(),
            1 => vec![random.random()],
            2 => vec![*pick(b" \t\n\r", random)],
            3 => bytes[place.clone()].repeat(random.random_range(2..5)),
            4 | 5 => other[span(other, random)].to_vec(),
            _ => pick(pieces, random).as_bytes().to_vec(),
        };
        bytes.splice(place, replacement);
    }
    bytes
}

/// Reads mutations of `samples` as the `FILE` of `scenario`.
fn fuzz<T: AsRef<[u8]>>(scenario: &str, samples: &[T]) {
    let samples: Vec<Vec<u8>> = samples
        .iter()
        .map(|sample| sample.as_ref().to_vec())
        .collect();
    let pieces: Vec<&str> = PIECES.split(' ').collect();
    let folder = Folder::with("");
    let path = folder.path("file");
    let scenario = scenario.replace("FILE", &Value::from(path.to_str()).to_string());
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        let shown = bytes.escape_ascii();
        catch_unwind(AssertUnwindSafe(|| Scenario::parse(&scenario)))
            .unwrap_or_else(|_| panic!("a panic on b\"{shown}\""))
    };
    for sample in &samples {
        if let Err(error) = read(sample) {
            panic!("the sample {} is unsound: {error}", sample.escape_ascii());
        }
    }
    let mut random = Random::seed_from_u64(setting("KDROP_FUZZ_SEED", 1));
    for _ in 0..setting("KDROP_FUZZ_CASES", 2000) {
        let bytes = mutate(&samples, &pieces, &mut random);
        if let Err(error) = read(&bytes) {
            assert_eq!(error.kind(), ErrorKind::Input, "{}", bytes.escape_ascii());
        }
    }
}

const AS_TOPOLOGY: &str =
    "network: {topology: FILE, wavelengths: 4, parallel_links: add}\ntraffic: {load: 1}";

fn on_triangle(traffic: &str) -> String {
    format!("network: {{topology: {TRIANGLE}, wavelengths: 4}}\ntraffic: {traffic}")
}

fn examples(names: &str) -> Vec<Vec<u8>> {
    let read = |name| std::fs::read(format!("{ROOT}/tests/data/inputs/{name}")).unwrap();
    names.split_whitespace().map(read).collect()
}

#[test]
#[ignore = "takes seconds"]
fn tables_of_links() {
    let mut samples = examples(
        "commented-header.csv own-headings.csv computed-length.csv short-header.csv miles.csv \
         distances-bare.txt distances-named.csv numpy-saved.txt dicts.edgelist",
    );
    samples.push("sep=;\nTitle\nfrom;to;length;unit\nA;\"B\";1,5;km\n".into());
    samples.push("3\n2\nA B 120\nB C 75\n".into());
    samples.push("Site A  Site B  Length (m)\nA  B  1200\n".into());
    fuzz(AS_TOPOLOGY, &samples);
}

#[test]
#[ignore = "takes seconds"]
fn gml_and_sndlib() {
    let mut samples = examples("entities.gml one-way.gml pos.gml");
    samples.push(SNDLIB.into());
    fuzz(AS_TOPOLOGY, &samples);
}

#[test]
#[ignore = "takes seconds"]
fn xml_json_and_yaml() {
    let mut samples = examples("fiber-length.json from-to-data.graphml net2plan-1.n2p null.yaml");
    samples.extend([GNPY, NET2PLAN].map(Vec::from));
    samples.extend(in_every_format("channels", "40").map(Vec::from));
    fuzz(AS_TOPOLOGY, &samples);
}

#[test]
#[ignore = "takes seconds"]
fn sites() {
    let mut samples = examples("sites-only.csv");
    samples.push("City,Lat,Lon,Type\nA,5 N,1 W,ROADM\nB,6,1,ILA\nC,7,2,ROADM\n".into());
    fuzz(
        "network: {topology: {links: [[A, B], [B, C]]}, nodes: FILE, wavelengths: 4}\ntraffic: {load: 1}",
        &samples,
    );
}

#[test]
#[ignore = "takes seconds"]
fn demands() {
    let mut samples =
        examples("demands-reversed.csv demands-bare.txt demands-one-row.txt demands-net2plan.n2p");
    samples.push("To \\ From,A,B,C,Total\nA,0,3,-,3\nB,1,0,1,2\nTotal,1,3,1,5\n".into());
    samples.push("A B 3\nB C 1\n".into());
    samples.extend([SNDLIB, NET2PLAN].map(Vec::from));
    fuzz(&on_triangle("{load: matrix, matrix: FILE}"), &samples);
}

#[test]
#[ignore = "takes seconds"]
fn traces() {
    let mut samples = examples("trace-units.csv");
    samples.push("0;0,5;A;B|C\n1;2;B;A\n".into());
    samples.push("start,end,from,to,rate (Mb/s)\n0,1,A,\"B, C\",1000\n".into());
    samples.push(r#"{"time":0,"holding":6,"source":"A","destinations":["B"],"slots":2}"#.into());
    fuzz(&on_triangle("{trace: FILE}"), &samples);
}

#[test]
#[ignore = "takes seconds"]
fn workbooks() {
    fuzz(AS_TOPOLOGY, &examples("workbook.xlsx workbook.xls"));
}
