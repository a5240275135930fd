//! The BEU's cycles and size, against the paper's, and what its proof costs.

use std::path::Path;
use std::process::Command;

use zarf_campaign::Rng;
use zarf_fuzz::Settings;
use zarf_hardware::{Bench, Capacity, Verdict};
use zarf_isa::{Program, assemble};
use zarf_netlist::{Sort, to_verilog};

use crate::measure::{peak_of_zarf, run};
use crate::{Row, Target, checker, root};

const GENERATED: u64 = 2000;
/// How many copies of the streaming checker's piece the shorter function has. Ten times as many nearly fill the store.
const PIECES: usize = 100;
/// Memories with a write port stay whole, and everything else becomes gates and flip-flops.
const SYNTHESIS: &str = "read_verilog beu.v; synth -top zarf_beu -run :fine; memory_map -rom-only; \
                         techmap; opt -fast; abc -fast; opt -fast; tee -o cells.txt stat";

pub(crate) fn verilog() -> String {
    to_verilog(&zarf_hardware::netlist(Capacity::DEFAULT)).expect("it can be written")
}

/// The cycles of a load that passes, and the instructions that it checked.
fn load(bench: &mut Bench, program: &Program) -> (f64, f64) {
    let check = bench.check(assemble(program).expect("it assembles").image(), true);
    assert_eq!(check.verdict, Verdict::Passed);
    (check.cycles as f64, check.instructions as f64)
}

pub(crate) fn rows() -> Vec<Row> {
    let bench = &mut Bench::new();
    let cycles = [generated(bench), examples(bench), growth(bench)];
    cycles.into_iter().chain(size()).chain([verify()]).collect()
}

fn generated(bench: &mut Bench) -> Row {
    let loads = (0..GENERATED)
        .map(|case| load(bench, &Settings::default().program(&mut Rng::for_case(0, case))));
    let (cycles, instructions) = loads.fold((0.0, 0.0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
    Row {
        what: "BEU's cycles per instruction, on generated programs".into(),
        figure: cycles / instructions,
        target: Target::AtMost(30.0),
        detail: format!(
            "{GENERATED} programs of {:.0} instructions on average",
            instructions / GENERATED as f64
        ),
    }
}

/// Every program in a folder and below it, by name.
fn programs(folder: &Path) -> Vec<(String, Program)> {
    let mut found = Vec::new();
    for path in folder.read_dir().expect("it is a folder").map(|it| it.expect("it is read").path())
    {
        if path.is_dir() {
            found.extend(programs(&path));
        } else if path.extension().is_some_and(|it| it == "zarf") {
            let bytes = std::fs::read(&path).expect("it is read");
            let program =
                zarf_isa::load(&mut Default::default(), &path, bytes, &Default::default());
            let name = path.file_stem().unwrap_or_default().display().to_string();
            found.push((name, program.expect("it loads")));
        }
    }
    found
}

fn examples(bench: &mut Bench) -> Row {
    let rate = |(name, program)| {
        let (cycles, instructions) = load(bench, &program);
        (cycles / instructions, name)
    };
    let mut rates: Vec<_> = programs(&root().join("examples")).into_iter().map(rate).collect();
    rates.sort_by(|one, other| one.0.total_cmp(&other.0));
    let [(least, best), .., (most, worst)] = &rates[..] else { panic!("there are examples") };
    Row {
        what: "BEU's cycles per instruction, on the worst example".into(),
        figure: *most,
        target: Target::AtMost(30.0),
        detail: format!("`{worst}`, of {}; the best is `{best}`, with {least:.1}", rates.len()),
    }
}

fn growth(bench: &mut Bench) -> Row {
    let [(short, few), (long, many)] = [PIECES, 10 * PIECES]
        .map(|pieces| load(bench, &checker::program(checker::one_function(pieces))));
    Row {
        what: "BEU's cycles per instruction, in a function ten times as long over those in the short one".into(),
        figure: (long / many) / (short / few),
        target: Target::AtMost(1.1),
        detail: format!("{short} cycles for {few} instructions, {long} for {many}"),
    }
}

fn size() -> [Row; 2] {
    let folder = tempfile::tempdir().expect("there is room");
    std::fs::write(folder.path().join("beu.v"), verilog()).expect("it is written");
    run(Command::new("yosys").args(["-q", "-p", SYNTHESIS]).current_dir(&folder));
    let listed = std::fs::read_to_string(folder.path().join("cells.txt")).expect("Yosys wrote it");
    // Versions of Yosys differ in whether a count comes before its cell's name.
    let count = |part: &str| -> f64 {
        let lines = listed.lines().filter(|line| line.contains(part));
        lines.filter_map(|line| line.split_whitespace().find_map(|it| it.parse::<f64>().ok())).sum()
    };
    assert!(count("DFF") > 0.0 && count("$") == count("$_") + count("$mem"), "{listed}");

    let unit = zarf_hardware::netlist(Capacity::DEFAULT);
    let bits = unit.states().iter().map(|state| match unit.sort(state.node) {
        Sort::Array { index, element } => u64::from(element) << index,
        Sort::Bits(_) => 0,
    });
    let words = Capacity::DEFAULT.words();
    [
        Row {
            what: "BEU's cells by Yosys, flip-flops included".into(),
            figure: count("$_"),
            target: Target::AtMost(21_284.0),
            detail: format!(
                "beside {} bits of RAM, for a store of {words} words",
                bits.sum::<u64>()
            ),
        },
        Row {
            what: "BEU's flip-flops".into(),
            figure: count("DFF"),
            target: Target::AtMost(828.0),
            detail: format!("the {} RAMs have their own output registers", count("$mem")),
        },
    ]
}

fn verify() -> Row {
    let path = root().join("examples/crc32.zarf").display().to_string();
    let (megabytes, time) = peak_of_zarf(&["verify", &path]);
    Row {
        what: "megabytes at the peak of `zarf verify` on `crc32`, the whole proof included".into(),
        figure: megabytes,
        target: Target::AtMost(1000.0),
        detail: format!("{time:.0} ms of processor time"),
    }
}
