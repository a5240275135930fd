//! The netlist simulator beside Verilator and Icarus Verilog, on the BEU.

use std::path::Path;
use std::process::Command;

use zarf_campaign::Rng;
use zarf_evidence::RuleSet;
use zarf_fuzz::{Settings, near_miss};
use zarf_hardware::{Bench, Verdict};
use zarf_isa::assemble;

use crate::measure::{median, milliseconds, run};
use crate::{Row, Target, beu};

const ROUNDS: usize = 3;
const IMAGES: usize = 2000;
/// Icarus would take many minutes over them all.
const FOR_ICARUS: usize = 20;

const ICARUS_CLOCK: &str =
    "module top; reg clk = 0; always #1 clk = !clk; host host(clk); endmodule";
const VERILATOR_CLOCK: &str = r#"#include "Vhost.h"
int main(int count, char **arguments) {
  Verilated::commandArgs(count, arguments);
  for (Vhost host; !Verilated::gotFinish(); host.clk = !host.clk) host.eval();
}
"#;

/// Generated programs, every third a near miss.
fn images() -> Vec<Vec<u32>> {
    let image = |index: usize| {
        let rng = &mut Rng::for_case(0, index as u64);
        let mut program = Settings::default().program(rng);
        if index % 3 == 2 {
            program = near_miss(&program, &RuleSet::mended(), rng);
        }
        assemble(&program).expect("it assembles").image().to_vec()
    };
    (0..IMAGES).map(image).collect()
}

fn build(folder: &Path, images: &[Vec<u32>]) {
    let words =
        images.iter().flat_map(|image| [image.len() as u32].into_iter().chain(image.clone()));
    let hex: String = words.map(|word| format!("{word:x}\n")).collect();
    let files = [
        ("images.hex", hex.as_str()),
        ("beu.v", &beu::verilog()),
        ("host.v", include_str!("host.v")),
        ("top.v", ICARUS_CLOCK),
        ("main.cpp", VERILATOR_CLOCK),
    ];
    for (name, text) in files {
        std::fs::write(folder.join(name), text).expect("it is written");
    }
    let commands = [
        "iverilog -o icarus top.v host.v beu.v",
        "verilator --cc --exe --build -O3 --x-assign fast --x-initial fast -Wno-fatal \
         -MAKEFLAGS OPT_FAST=-O2 --top-module host host.v beu.v main.cpp",
    ];
    for command in commands {
        let words: Vec<&str> = command.split_whitespace().collect();
        run(Command::new(words[0]).args(&words[1..]).current_dir(folder));
    }
}

/// The passes and the cycles, as the host prints them.
fn load(bench: &mut Bench, images: &[Vec<u32>]) -> (usize, u64) {
    images.iter().map(|image| bench.check(image, false)).fold((0, 0), |(passed, cycles), check| {
        (passed + usize::from(check.verdict == Verdict::Passed), cycles + check.cycles)
    })
}

/// The nanoseconds for a cycle, here and in a peer, less what the peer takes to start.
fn race(bench: &mut Bench, images: &[Vec<u32>], peer: impl Fn() -> Command) -> [f64; 2] {
    let (passed, cycles) = load(bench, images);
    let round = |_| {
        let (printed, whole) = run(peer().arg(format!("+cases={}", images.len())));
        assert!(printed.contains(&format!("{passed} passed in {cycles} cycles")), "{printed}");
        (milliseconds(|| load(bench, images)), whole - run(&mut peer()).1)
    };
    let (ours, theirs) = (0..ROUNDS).map(round).unzip();
    [ours, theirs].map(|times| median(times) * 1e6 / cycles as f64)
}

pub(crate) fn rows() -> Vec<Row> {
    let (folder, images) = (tempfile::tempdir().expect("there is room"), images());
    build(folder.path(), &images);
    let command = |program: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&folder);
        command
    };
    let mut bench = Bench::new();
    let model = folder.path().join("obj_dir/Vhost");
    let [ours, verilator] = race(&mut bench, &images, || command(&model, &[]));
    let [again, icarus] =
        race(&mut bench, &images[..FOR_ICARUS], || command("vvp".as_ref(), &["-n", "icarus"]));
    vec![
        Row {
            what: "simulator's time over Verilator's, on the BEU".into(),
            figure: ours / verilator,
            target: Target::AtMost(2.0),
            detail: format!("{ours:.0} ns and {verilator:.0} ns a cycle, over {IMAGES} loads"),
        },
        Row {
            what: "simulator's speed over Icarus Verilog's".into(),
            figure: icarus / again,
            target: Target::AtLeast(50.0),
            detail: format!("{again:.0} ns and {icarus:.0} ns a cycle, over {FOR_ICARUS} loads"),
        },
    ]
}
