//! Seeded graphs of seven inputs and latches, and their truth tables: the oracle for the tests.

use zarf_netlist::{self as netlist, Aig, Gate};

use super::{Circuit, Kind, Run};
use crate::sat::Lit;

/// A set of rows. The low bits of a row's number are the latches, and the rest the inputs.
pub(crate) type Rows = u128;

pub(super) fn below(seed: &mut u64, bound: usize) -> usize {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*seed >> 33) as usize % bound
}

/// The rows in which one bit is set.
pub(super) fn column(bit: usize) -> Rows {
    let width = 1 << bit;
    (Rows::MAX / ((1 << width) + 1)) << width
}

pub(super) fn signed(rows: Rows, negated: bool) -> Rows {
    if negated { !rows } else { rows }
}

pub(crate) struct Graph {
    pub(crate) aig: Aig,
    pub(crate) bad: netlist::Lit,
    /// By variable.
    tables: Vec<Rows>,
}

impl Graph {
    pub(super) fn new(aig: Aig, bad: netlist::Lit) -> Graph {
        let mut graph = Graph { aig, bad, tables: Vec::new() };
        for &gate in graph.aig.gates() {
            graph.tables.push(match gate {
                Gate::False => 0,
                Gate::Latch(at) => column(at),
                Gate::Input(at) => column(graph.aig.latches().len() + at),
                Gate::And(a, b) => graph.rows(a) & graph.rows(b),
            });
        }
        graph
    }

    /// Most of its latches count, so that some runs are long. One state is bad.
    pub(crate) fn random(mut seed: u64) -> Graph {
        let (mut aig, seed) = (Aig::default(), &mut seed);
        let mut signals: Vec<_> = (0..=below(seed, 2)).map(|_| aig.input()).collect();
        let init = |_| (below(seed, 8) > 0).then(|| below(seed, 3) == 0);
        let latches: Vec<_> = (signals.len()..7).map(init).map(|init| aig.latch(init)).collect();
        signals.extend(&latches);
        let pick = |signals: &[netlist::Lit], seed: &mut u64| {
            signals[below(seed, signals.len())].negate_if(below(seed, 2) == 0)
        };
        for _ in 0..10 {
            let [a, b, c] = [(); 3].map(|()| pick(&signals, seed));
            signals.push(match below(seed, 3) {
                0 => aig.and(a, b),
                1 => aig.xor(a, b),
                _ => aig.ite(a, b, c),
            });
        }
        let (mut carry, mut bad) = (signals[0], netlist::Lit::from(true));
        for &latch in &latches {
            let next = match below(seed, 5) {
                0 | 1 => pick(&signals, seed),
                _ => {
                    let sum = aig.xor(latch, carry);
                    carry = aig.and(latch, carry);
                    sum
                }
            };
            aig.set_next(latch, next);
            bad = aig.and(bad, latch.negate_if(below(seed, 2) == 0));
        }
        if below(seed, 2) == 0 {
            let holds = aig.or(pick(&signals, seed), pick(&signals, seed));
            aig.constrain(holds);
        }
        Graph::new(aig, bad)
    }

    pub(crate) fn rows(&self, lit: netlist::Lit) -> Rows {
        signed(self.tables[lit.var()], lit.is_negated())
    }

    /// The rows that meet the constraints.
    pub(crate) fn allowed(&self) -> Rows {
        self.aig.constraints().iter().fold(!0, |rows, &holds| rows & self.rows(holds))
    }

    pub(crate) fn initial(&self) -> Rows {
        let latches = self.aig.latches().iter();
        let each = latches.filter_map(|latch| Some(self.rows(latch.lit.negate_if(!latch.init?))));
        each.fold(!0, |rows, start| rows & start)
    }

    /// The rows that follow some of `rows`, with any inputs.
    pub(crate) fn after(&self, rows: Rows) -> Rows {
        let mut parts = vec![(rows, !0)];
        for latch in self.aig.latches() {
            let (next, then) = (self.rows(latch.next), self.rows(latch.lit));
            let split =
                |&(from, to): &(Rows, Rows)| [(from & next, to & then), (from & !next, to & !then)];
            parts = parts.iter().flat_map(split).filter(|(from, _)| *from != 0).collect();
        }
        parts.iter().fold(0, |all, (_, to)| all | to)
    }

    /// By cycle: the rows that a run first reaches then, if it must stay in `allowed`.
    pub(super) fn layers(&self, allowed: Rows) -> impl Iterator<Item = Rows> {
        let mut seen = 0;
        let layers = std::iter::successors(Some(self.initial() & allowed), move |&last| {
            seen |= last;
            Some(self.after(last) & allowed & !seen)
        });
        layers.take_while(|&rows| rows != 0)
    }

    pub(crate) fn first_bad_cycle(&self) -> Option<usize> {
        self.layers(self.allowed()).position(|rows| rows & self.rows(self.bad) != 0)
    }

    /// The rows in which these literals of the circuit's inputs and latches all hold.
    pub(crate) fn cube(&self, circuit: &Circuit, lits: &[Lit]) -> Rows {
        let leaf = |lit: &Lit| match *circuit.kind(lit.var()) {
            Kind::Input(at) => self.aig.inputs()[at],
            _ => self.aig.latches()[circuit.latch(*lit).position].lit,
        };
        lits.iter().fold(!0, |rows, lit| rows & self.rows(leaf(lit).negate_if(lit.is_negated())))
    }

    /// Whether the run meets the constraints and ends badly, whatever fills in what it leaves out.
    pub(crate) fn is_bad_run(&self, circuit: &Circuit, run: &Run) -> bool {
        let (mut next, mut rows) = (self.initial() & self.cube(circuit, &run.start), 0);
        run.inputs.iter().all(|inputs| {
            rows = next & self.cube(circuit, inputs);
            next = self.after(rows);
            rows != 0 && rows & !self.allowed() == 0
        }) && rows != 0
            && rows & !self.rows(self.bad) == 0
    }
}
