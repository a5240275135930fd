//! The strict machine beside OCaml's bytecode interpreter, on the examples and the paper's Table 5.2.

mod translate;

use std::path::Path;
use std::process::Command;

use zarf_campaign::Rng;
use zarf_isa::{Ending, Inputs, Program, assemble};
use zarf_machine::strict;

use crate::measure::{median, milliseconds, run};
use crate::{Row, Target, root};

const ROUNDS: usize = 7;

/// Port 0 reads from an array, whose end ends the run, and any other gives 0. What is written, and then what `main` returns, goes into a checksum.
const BEFORE: &str = "let words : int array =
  Array.init (input_binary_int stdin) (fun _ -> input_binary_int stdin)
let next : int ref = ref (-1)
let checksum : int ref = ref 0
let getint (port : int) : int = if port = 0 then (incr next; words.(!next)) else 0
let putint (_ : int) (word : int) : int = checksum := !checksum * 31 + word; word
";
const AFTER: &str = r#"let () =
  let started = Sys.time () in
  (try ignore (putint 0 (zarf_main ())) with Invalid_argument _ -> ());
  Printf.printf "%d %f" (!checksum land 0xFFFFFFFF) ((Sys.time () -. started) *. 1000.)
"#;

/// A program whose `main` returns an integer, and the words at its port 0.
struct Job {
    name: &'static str,
    source: String,
    words: Vec<i32>,
}

fn example(name: &'static str, words: Vec<i32>) -> Job {
    let path = root().join("examples").join(name).with_extension("zarf");
    Job { name, source: std::fs::read_to_string(path).expect("it is there"), words }
}

/// A program of Table 5.2 at the paper's size, run many times. `digest` makes an integer of its value `x`.
fn repeated(name: &'static str, size: i32, times: usize, digest: &str) -> Job {
    let Job { source, words, .. } = example(name, vec![size; times]);
    let source = source.replace("fun main", "fun once")
        + &format!(
            "fun main : Int = result (again {times})
             fun again (n : Int) : Int =
               let x = once in case n of {{ 1 => result ({digest})  else => result (again (sub n 1)) }}"
        );
    let folds = "fun digest (f : a -> Int) (xs : List a) : Int =
                   case xs of { Nil => result 0  Cons x rest => result (add (f x) (mul 3 (digest f rest))) }";
    let moves =
        "fun pegs (move : Move) : Int = case move of { Move a b => result (sub (mul a 5) b) }";
    let helpers =
        [("digest", folds), ("pegs", moves)].into_iter().filter(|it| digest.contains(it.0));
    Job { name, source: helpers.fold(source, |all, (_, text)| all + "\n" + text), words }
}

fn examples() -> Vec<Job> {
    let rng = &mut Rng::for_case(0, 0);
    let mut below =
        |count: usize, bound| (0..count).map(|_| rng.below(bound) as i32).collect::<Vec<_>>();
    let counted = |count: usize, words: Vec<i32>| [vec![count as i32], words].concat();
    let routes = below(10_000, 1 << 32).into_iter().flat_map(|it| [it, 8 + (it & 15), it & 255]);
    let lookups = [counted(10_000, routes.collect()), counted(100_000, below(100_000, 1 << 32))];
    vec![
        example("crc32", counted(200_000, below(200_000, 256))),
        example("dijkstra", counted(500, below(500 * 500, 1000))),
        example("icd", (0..20_000).map(|at| if at % 160 < 6 { 300 } else { at % 7 }).collect()),
        example("ip_lookup", lookups.concat()),
        example("sha1", counted(200_000, below(200_000, 256))),
        example("sha512", counted(200_000, below(200_000, 256))),
        example("sort", counted(50_000, below(50_000, 1 << 31))),
    ]
}

fn table_5_2() -> Vec<Job> {
    vec![
        repeated("micro/fibonacci", 100, 20_000, "add x 0"),
        repeated("micro/hanoi", 10, 200, "digest pegs x"),
        repeated("micro/quicksort", 100, 500, "digest (add 0) x"),
        repeated("micro/matrix", 10, 1000, "digest (digest (add 0)) x"),
    ]
}

/// The machine's time over OCaml's.
fn race(folder: &Path, Job { name, source, words }: &Job) -> f64 {
    let program: Program = source.parse().expect("it parses");
    let text = [BEFORE, &translate::translate(&program), AFTER].concat();
    std::fs::write(folder.join("job.ml"), text).expect("it is written");
    run(Command::new("ocamlc").args(["-w", "-a", "-o", "job", "job.ml"]).current_dir(folder));
    let bytes = [words.len() as i32]
        .iter()
        .chain(words)
        .flat_map(|it| it.to_be_bytes())
        .collect::<Vec<_>>();
    std::fs::write(folder.join("input"), bytes).expect("it is written");

    let (binary, mut inputs) = (assemble(&program).expect("it assembles"), Inputs::new());
    inputs.feed(0, words.iter().copied()).set_idle(1, 0);
    let by_machine = || strict::run(&binary, &inputs, Default::default()).run;
    let expected = checksum(&by_machine());
    let round = |_| {
        let input = std::fs::File::open(folder.join("input")).expect("it is there");
        let (printed, _) = run(Command::new(folder.join("job")).stdin(input));
        let time =
            printed.strip_prefix(&format!("{expected} ")).and_then(|it| it.parse::<f64>().ok());
        (
            milliseconds(by_machine),
            time.unwrap_or_else(|| panic!("OCaml gives another result for `{name}`")),
        )
    };
    let (ours, theirs): (Vec<f64>, Vec<f64>) = (0..ROUNDS).map(round).unzip();
    median(ours) / median(theirs)
}

fn checksum(run: &zarf_isa::Run) -> u32 {
    let result: Option<i32> = match &run.ending {
        Ending::Finished(value) => Some(value.to_string().parse().expect("it is an integer")),
        Ending::InputExhausted(0) => None,
        other => panic!("it ends with {other:?}"),
    };
    let words = run.outputs.iter().map(|&(_, word)| word).chain(result);
    words.fold(0i32, |sum, word| sum.wrapping_mul(31).wrapping_add(word)) as u32
}

pub(crate) fn rows() -> Vec<Row> {
    let folder = tempfile::tempdir().expect("there is room");
    let row = |(what, jobs): (&str, Vec<Job>)| {
        let mut ratios: Vec<_> =
            jobs.iter().map(|job| (race(folder.path(), job), job.name)).collect();
        ratios.sort_by(|one, other| other.0.total_cmp(&one.0));
        let each = ratios
            .iter()
            .map(|(ratio, name)| format!("`{}` {ratio:.2}", name.trim_start_matches("micro/")));
        Row {
            what: format!("strict machine's time over OCaml bytecode's, on the worst {what}"),
            figure: ratios[0].0,
            target: Target::AtMost(1.0),
            detail: each.collect::<Vec<_>>().join(", "),
        }
    };
    [("example", examples()), ("program of Table 5.2", table_5_2())].map(row).into()
}
