//! Input for a program whose user gave none.

use zarf_campaign::Rng;
use zarf_isa::{Ending, Inputs};

use crate::program::{Engine, RunFlags, Subject};
use crate::report::Report;

const WORDS_PER_PORT: usize = 256;
const MOST_PORTS: usize = 16;

/// Gives words to each port that the program turns out to read. They are digits, so that one read as
/// a count or a size keeps the run short; the first is at least 3, so that the run is not trivial.
pub(crate) fn feed(
    subject: &Subject,
    inputs: &mut Inputs,
    flags: &RunFlags,
    seed: u64,
) -> Result<(), Report> {
    for _ in 0..MOST_PORTS {
        match Engine::machine(flags.is_lazy).run(subject, inputs, flags, None)?.run.ending {
            Ending::InputExhausted(port) if inputs.ports().all(|(fed, ..)| fed != port) => {
                let mut rng = Rng::for_case(seed, u64::from(port as u32));
                let first = 3 + rng.below(7);
                let rest = std::iter::repeat_with(|| rng.below(10));
                inputs.feed(
                    port,
                    std::iter::once(first)
                        .chain(rest)
                        .take(WORDS_PER_PORT)
                        .map(|digit| digit as i32),
                );
            }
            _ => break,
        }
    }
    Ok(())
}
