//! Each program in `examples/` against an oracle that shares nothing with it.

#[path = "../../examples/unroll_sha512/unroll.rs"]
mod unroll;

use fastrand::Rng;
use sha1::Digest;
use zarf_checker::{rules, stream};
use zarf_hardware::{Bench, Verdict};
use zarf_isa::{Binary, Ending};
use zarf_machine::strict::{self, Options};
use zarf_semantics::big;

use crate::{checked, outputs, parse, port_0};

const NAMES: [&str; 6] = ["crc32", "dijkstra", "ip_lookup", "sha1", "sha512", "sort"];

fn source(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../examples/{name}.zarf", env!("CARGO_MANIFEST_DIR")))
        .unwrap()
}

fn example(name: &str) -> Binary {
    checked(&source(name))
}

/// A count, and then the words.
fn counted(words: &[i32]) -> Vec<i32> {
    [&[words.len() as i32], words].concat()
}

fn digest_of(binary: &Binary, message: &[u8]) -> Vec<u8> {
    let words: Vec<i32> = message.iter().map(|&byte| byte.into()).collect();
    outputs(binary, counted(&words)).into_iter().flat_map(i32::to_be_bytes).collect()
}

/// Tries every length around the padding's edges, a long message, and a published vector for `abc`.
fn check_digest(name: &str, abc: &str, oracle: impl Fn(&[u8]) -> Vec<u8>) {
    let (binary, mut rng) = (example(name), Rng::with_seed(1));
    let hex: String = digest_of(&binary, b"abc").iter().map(|byte| format!("{byte:02x}")).collect();
    assert_eq!(hex, abc);
    for length in (0..260).chain([100_000]) {
        let message: Vec<u8> = (0..length).map(|_| rng.u8(..)).collect();
        assert_eq!(digest_of(&binary, &message), oracle(&message), "{length} bytes");
    }
    assert_eq!(outputs(&binary, [2, -1, 0x1234]), outputs(&binary, [2, 0xFF, 0x34]));
}

#[test]
fn crc32() {
    check_digest("crc32", "352441c2", |bytes| crc32fast::hash(bytes).to_be_bytes().to_vec());
}

#[test]
fn sha1() {
    let abc = "a9993e364706816aba3e25717850c26c9cd0d89d";
    check_digest("sha1", abc, |bytes| sha1::Sha1::digest(bytes).to_vec());
}

#[test]
fn sha512() {
    let abc = "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a\
               2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f";
    check_digest("sha512", abc, |bytes| sha2::Sha512::digest(bytes).to_vec());
}

#[test]
fn sha512_is_large_and_is_what_its_generator_prints() {
    assert!(source("sha512").lines().eq(unroll::source().lines()), "run unroll_sha512 again");
    let (instructions, words) =
        (parse(&source("sha512")).instructions(), example("sha512").image().len());
    assert!(instructions > 5_000 && words < 30_000, "{instructions} instructions, {words} words");
}

#[test]
fn sort() {
    let (binary, mut rng) = (example("sort"), Rng::with_seed(2));
    let mut lists: Vec<Vec<i32>> =
        (0..40).map(|n| (0..n).map(|_| rng.i32(-5..5)).collect()).collect();
    lists.push((0..100_000).map(|_| rng.i32(..)).collect());
    lists.push((0..20_000).rev().collect());
    for mut list in lists {
        let sorted = outputs(&binary, counted(&list));
        list.sort_unstable();
        assert_eq!(sorted, list);
    }
}

/// By Bellman and Ford's method, in numbers that do not overflow.
fn distances(n: usize, matrix: &[i32]) -> Vec<i32> {
    let mut best: Vec<Option<i64>> = (0..n).map(|node| (node == 0).then_some(0)).collect();
    for _ in 0..n {
        for (edge, &weight) in matrix.iter().enumerate().filter(|&(_, &weight)| weight != 0) {
            if let Some(through) = best[edge / n].map(|from| from + i64::from(weight)) {
                best[edge % n] = Some(best[edge % n].map_or(through, |old| old.min(through)));
            }
        }
    }
    best.into_iter()
        .map(|distance| distance.and_then(|d| u32::try_from(d).ok()).map_or(-1, |d| d as i32))
        .collect()
}

#[test]
fn dijkstra() {
    let (binary, mut rng) = (example("dijkstra"), Rng::with_seed(3));
    for n in (0..30).chain([200]) {
        for (sparseness, heaviest) in [(1, 9), (n / 2 + 1, 1000), (4, i32::MAX)] {
            let mut weight =
                |_| if rng.usize(0..sparseness) == 0 { rng.i32(1..=heaviest) } else { 0 };
            let matrix: Vec<i32> = (0..n * n).map(&mut weight).collect();
            assert_eq!(
                outputs(&binary, [&[n as i32], &matrix[..]].concat()),
                distances(n, &matrix)
            );
        }
    }
}

#[test]
fn ip_lookup() {
    let (binary, mut rng) = (example("ip_lookup"), Rng::with_seed(4));
    for (count, shortest) in (0..40).map(|count| (count, -1)).chain([(3000, 8)]) {
        // Few bits vary, so that routes overlap.
        let address = |rng: &mut Rng| rng.i32(..) & 0xC101_0103_u32 as i32;
        let routes: Vec<[i32; 3]> = (0..count)
            .map(|_| [address(&mut rng), rng.i32(shortest..=33), rng.i32(-2..99)])
            .collect();
        let addresses: Vec<i32> =
            (0..300).map(|_| address(&mut rng) ^ rng.i32(0..2) << 25).collect();
        let expected = addresses.iter().map(|address| {
            let matching = routes.iter().filter(|[prefix, length, _]| {
                (0..=(prefix ^ address).leading_zeros() as i32).contains(length)
            });
            matching.max_by_key(|[_, length, _]| length).map_or(-1, |&[.., hop]| hop)
        });
        let input = [vec![count], routes.concat(), counted(&addresses)].concat();
        assert_eq!(outputs(&binary, input), expected.collect::<Vec<_>>());
    }
}

#[test]
fn any_words_end_a_run_as_they_do_on_the_reference_interpreter() {
    let mut rng = Rng::with_seed(5);
    for name in NAMES {
        let (program, binary) = (parse(&source(name)), example(name));
        rules::check(&program, Default::default(), &Default::default()).unwrap();
        for count in [i32::MIN, -1, 0, 1, 2, 5, 9, i32::MAX] {
            for words in [0..10, -3..3, i32::MIN..i32::MAX] {
                let inputs =
                    port_0(std::iter::once(count).chain((0..99).map(|_| rng.i32(words.clone()))));
                let options = Options::default().with_fuel(Some(1_000_000));
                let run =
                    strict::run(&binary, &inputs, options.with_collect_always(count == 2)).run;
                assert!(
                    matches!(run.ending, Ending::Finished(_) | Ending::InputExhausted(0)),
                    "{name}"
                );
                let reference = big::run(&program, &inputs, &Default::default());
                assert_eq!(
                    (run.ending, run.outputs),
                    (reference.ending, reference.outputs),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn the_express_loop_stops_and_counts_as_the_datapath_does() {
    let mut rng = Rng::with_seed(6);
    let inputs = port_0([9].into_iter().chain((0..200).map(|_| rng.i32(0..30))));
    for binary in NAMES.map(example) {
        for _ in 0..40 {
            let mut limit = |most: usize| rng.bool().then(|| rng.usize(0..most));
            let options = Options::default().with_heap(limit(2000)).with_stack(limit(600));
            let options = options.with_fuel(limit(6000).map(|steps| steps as u64));
            let observed =
                strict::Machine::new(&binary, &inputs, options).finish_observed(|_, _| {});
            assert_eq!(strict::run(&binary, &inputs, options), observed, "{options:?}");
        }
    }
}

#[test]
fn the_digests_run_in_a_small_heap() {
    for name in ["crc32", "sha1", "sha512"] {
        let (binary, inputs) = (example(name), port_0(counted(&[7; 5000])));
        let options = Options::default().with_heap(Some(1400)).with_stack(Some(2000));
        let small = strict::run(&binary, &inputs, options);
        assert_eq!(small.run, strict::run(&binary, &inputs, Options::default()).run, "{name}");
    }
}

#[test]
fn every_instruction_of_an_example_has_its_types() {
    for name in NAMES {
        let binary = example(name);
        let typing = stream::infer(binary.image(), Default::default()).unwrap();
        let scopes = (0..binary.image().len()).filter_map(|word| typing.scope(word));
        assert_eq!(scopes.count(), typing.accepted().instructions, "{name}");
    }
}

#[test]
fn the_beu_passes_every_example() {
    let mut bench = Bench::new();
    for name in NAMES {
        assert_eq!(bench.check(example(name).image(), false).verdict, Verdict::Passed, "{name}");
    }
}
