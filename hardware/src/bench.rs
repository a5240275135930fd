//! Loading images into a simulated unit.

use std::sync::{Arc, OnceLock};

use zarf_evidence::Named;
use zarf_netlist::{Netlist, NodeId, Simulator};

use crate::{Capacity, Plant, Reason, State, loader, netlist};

/// What the unit made of an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It started the core.
    Passed,
    /// The image is ill formed or ill typed.
    Refused {
        /// The last word that the unit took.
        word: usize,
        /// Why.
        reason: Reason,
    },
    /// The image is past the unit's capacity.
    OutOfMemory {
        /// The last word that the unit took.
        word: usize,
        /// What ran out.
        reason: Reason,
    },
}

/// One load.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// How it ended.
    pub verdict: Verdict,
    /// The first cycle in which `core_enable` or `refused` is high. `load` is high in cycle 0, and a word is on offer in every later one.
    pub cycles: u64,
    /// How many `let`s, `case`s and `result`s the checker began on.
    pub instructions: usize,
}

/// The unit's netlist on a simulator, with a host that feeds it. Reuse one for many images: it compiles as it goes.
pub struct Bench {
    simulator: Simulator,
    pins: Pins,
    garbage: Option<u64>,
}

#[derive(Clone, Copy)]
struct Pins {
    load: NodeId,
    lazy: NodeId,
    in_valid: NodeId,
    in_word: NodeId,
    in_ready: NodeId,
    fetch_address: NodeId,
    fetch_valid: NodeId,
    fetch_word: NodeId,
    core_enable: NodeId,
    reason: NodeId,
    words_read: NodeId,
    state: NodeId,
}

impl Default for Bench {
    fn default() -> Bench {
        Bench::new()
    }
}

impl Bench {
    /// A unit of the default capacity.
    pub fn new() -> Bench {
        static DEFAULT: OnceLock<Arc<Netlist>> = OnceLock::new();
        Bench::around(DEFAULT.get_or_init(|| Arc::new(netlist(Capacity::DEFAULT))).clone())
    }

    /// A unit of the given capacity.
    pub fn with_capacity(capacity: Capacity) -> Bench {
        Bench::around(Arc::new(netlist(capacity)))
    }

    /// A unit of the default capacity with a fault. It is only for testing a tester: its verdicts are wrong.
    pub fn planted(plant: Plant) -> Bench {
        Bench::around(Arc::new(loader::build(Capacity::DEFAULT, None, Some(plant))))
    }

    fn around(netlist: Arc<Netlist>) -> Bench {
        let pin = |name| netlist.signal(name).expect("the unit has this signal").node;
        let pins = Pins {
            load: pin("load"),
            lazy: pin("lazy"),
            in_valid: pin("in_valid"),
            in_word: pin("in_word"),
            in_ready: pin("in_ready"),
            fetch_address: pin("fetch_address"),
            fetch_valid: pin("fetch_valid"),
            fetch_word: pin("fetch_word"),
            core_enable: pin("core_enable"),
            reason: pin("reason"),
            words_read: pin("words_read"),
            state: pin("checker_state"),
        };
        Bench { simulator: Simulator::new(netlist, Some(pins.state)), pins, garbage: None }
    }

    /// Makes the unit power on with seeded garbage, not zeros, wherever it has no initial value.
    pub fn set_garbage(&mut self, seed: Option<u64>) {
        self.garbage = seed;
    }

    /// Powers the unit on and loads an image, which may be any words at all. `lazy` allows `let rec`.
    pub fn check(&mut self, image: &[u32], lazy: bool) -> Check {
        self.check_observed(image, lazy, |_| {})
    }

    /// As [`Bench::check`], showing the checker's state in each cycle.
    pub fn check_observed(
        &mut self,
        image: &[u32],
        lazy: bool,
        mut observe: impl FnMut(State),
    ) -> Check {
        let (simulator, pins) = (&mut self.simulator, self.pins);
        simulator.restart(self.garbage);
        simulator.set(pins.lazy, lazy.into());
        simulator.set(pins.load, 1);
        observe(State::ALL[simulator.get(pins.state) as usize]);
        simulator.step();
        simulator.set(pins.load, 0);

        let (mut cycles, mut instructions, mut offered, mut previous) = (1, 0, None, State::Idle);
        let is_starved = loop {
            let state = State::ALL[simulator.get(pins.state) as usize];
            observe(state);
            instructions += usize::from(matches!(
                state,
                State::CheckLet | State::CheckCase | State::CheckResult
            ));
            let position = simulator.get(pins.words_read) as usize;
            if offered.replace(position) != Some(position) {
                simulator.set(pins.in_valid, (position < image.len()).into());
                simulator.set(pins.in_word, image.get(position).map_or(0, |&word| word.into()));
            } else if position == image.len()
                && state == previous
                && simulator.get(pins.in_ready) == 1
            {
                break true;
            }
            simulator.step();
            (cycles, previous) = (cycles + 1, state);
            if matches!(state, State::Passed | State::Failed) {
                break false;
            }
        };
        Check { verdict: self.verdict(image.len(), is_starved), cycles, instructions }
    }

    /// The unit goes by the length in the preamble. Only its host can tell that an image is shorter or longer than that.
    fn verdict(&mut self, length: usize, is_starved: bool) -> Verdict {
        let (simulator, pins) = (&mut self.simulator, self.pins);
        let taken = simulator.get(pins.words_read) as usize;
        let (word, is_running) = (taken.saturating_sub(1), simulator.get(pins.core_enable) == 1);
        if is_running && taken == length {
            return Verdict::Passed;
        }
        let reason = if is_running || is_starved {
            Reason::WrongLength
        } else {
            Reason::ALL[simulator.get(pins.reason) as usize]
        };
        if reason.is_out_of_memory() {
            Verdict::OutOfMemory { word, reason }
        } else {
            Verdict::Refused { word, reason }
        }
    }

    /// The word that the core gets for an address, after the last load. None if it is halted or the address is not accepted.
    pub fn fetch(&mut self, address: usize) -> Option<u32> {
        let (simulator, pins) = (&mut self.simulator, self.pins);
        if address >> simulator.netlist().sort(pins.fetch_address).width() != 0 {
            return None;
        }
        simulator.set(pins.fetch_address, address as u64);
        simulator.step();
        (simulator.get(pins.fetch_valid) == 1).then(|| simulator.get(pins.fetch_word) as u32)
    }
}
