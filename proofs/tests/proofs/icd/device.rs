//! The defibrillator on the strict machine. Its benchmark uses this too.

use std::path::Path;

use zarf_evidence::{RuleSet, Sources};
use zarf_isa::{Binary, Ending, Inputs, Program, assemble, load};
use zarf_machine::strict::{self, Machine, Options};

/// The heap that the docs say is enough.
pub(crate) const HEAP: usize = 512;

pub(crate) fn example(name: &str) -> Program {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name);
    let text = std::fs::read(&path).expect("the example is there");
    load(&mut Sources::new(), &path, text, &RuleSet::mended()).expect("the example loads")
}

pub(crate) struct Device(pub(crate) Binary);

/// What the device did with a signal.
pub(crate) struct Log {
    /// The samples for which it pulsed.
    pub(crate) pulses: Vec<i32>,
    pub(crate) beats: Vec<i32>,
    /// Its answers to commands.
    pub(crate) answers: Vec<i32>,
}

fn inputs(signal: &[i32], commands: &[i32]) -> Inputs {
    let mut inputs = Inputs::new();
    inputs.feed(0, signal.iter().copied()).feed(1, commands.iter().copied()).set_idle(1, 0);
    inputs
}

impl Device {
    pub(crate) fn new() -> Device {
        Device(assemble(&example("icd.zarf")).expect("it assembles"))
    }

    pub(crate) fn run(&self, signal: &[i32], commands: &[i32]) -> Log {
        let options = Options::default().with_heap(Some(HEAP));
        let run = strict::run(&self.0, &inputs(signal, commands), options).run;
        assert_eq!(run.ending, Ending::InputExhausted(0));
        let port = |port| run.outputs.iter().filter(move |it| it.0 == port).map(|it| it.1);
        assert!(port(0).count() == signal.len() && port(0).all(|word| word == 0 || word == 1));
        Log {
            pulses: (0..).zip(port(0)).filter(|it| it.1 == 1).map(|it| it.0).collect(),
            beats: port(2).collect(),
            answers: port(1).collect(),
        }
    }

    /// The most cycles that a call of `sample` takes, and the most words in use, garbage included.
    /// Every command is 1, which is the dearest.
    pub(crate) fn worst(&self, signal: &[i32]) -> (u64, usize) {
        let definitions = self.0.definitions();
        let kernel = (0..definitions.len()).find(|&at| self.0.name(at).as_str() == "kernel");
        let kernel = &definitions[kernel.expect("it has a kernel")].body;
        let inputs = inputs(signal, &vec![1; signal.len()]);
        // A stack that grew with the signal would soon overflow this.
        let options = Options::default().with_heap(Some(HEAP)).with_stack(Some(256));
        let mut machine = Machine::new(&self.0, &inputs, options);
        let (mut start, mut cycles, mut words) = (None, 0, 0);
        while machine.step() {
            words = words.max(machine.heap_used());
            // The kernel's first instruction is the call.
            match machine.word().filter(|word| kernel.contains(word)) {
                Some(word) if word == kernel.start => start = Some(machine.cycles()),
                Some(_) => cycles = cycles.max(start.take().map_or(0, |it| machine.cycles() - it)),
                None => {}
            }
        }
        assert_eq!(machine.ending(), Some(&Ending::InputExhausted(0)));
        (cycles, words)
    }
}
