//! The engines, through the crate's public interface.

mod circuits;
mod depths;
mod designs;
mod explicit;
mod interface;
mod random;
mod scripts;

use zarf_netlist::{Netlist, NodeId};
use zarf_smt::{Engine, Options, Verdict, prove};

fn options(engine: Engine) -> Options {
    let mut options = Options::default();
    options.engine = engine;
    options.jobs = 1;
    options
}

fn verdict(netlist: &Netlist, bad: NodeId, options: &Options) -> Verdict {
    prove(netlist, bad, options).expect("every answer passes its check").verdict
}
