//! `zarf prove`

mod beu;
mod evidence;
mod explored;
mod flags;
mod netlist;
mod properties;
mod search;
mod table;

pub(crate) use beu::stage as beu_stage;
pub(crate) use flags::Arguments;

use crate::console::Console;
use crate::report::{Answer, Report};

pub(crate) fn prove(arguments: Arguments, console: &mut Console) -> Answer {
    if !arguments.describes_a_design() {
        return beu::prove(&arguments, console);
    }
    if arguments.plant.is_some() {
        return Err(Report::error("--plant is for the BEU, and goes with no netlist or claim"));
    }
    netlist::prove(&arguments, console)
}
