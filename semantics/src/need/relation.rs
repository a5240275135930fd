//! What a lazy run owes to the strict run of the same program.

use zarf_isa::{Agreement, Ending, Run};

/// How a lazy run stands to a strict one on the same inputs.
///
/// A lazy run evaluates some of what the strict one does, in another order. So if the strict run finishes
/// and reads no input, the lazy one finishes with the same value, and makes no write that the strict one
/// does not. Of any other strict run nothing follows: a read that is left out or moved changes what the
/// others get, and what faults or loops may never be demanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// They have the same ending and the same outputs.
    Same,
    /// They have the same value, but some writes were never demanded, or came in another order.
    Writes {
        /// How many of the strict run's writes the lazy one does not make.
        undemanded: usize,
        /// Whether the others are out of order.
        reordered: bool,
    },
    /// They differ, and the strict run reads input.
    Reads,
    /// They differ, and the strict run faults or meets a limit.
    Unfinished,
    /// The strict run finishes, and the lazy one meets a limit or is not read to its end.
    Unknown,
    /// The lazy run ends otherwise than it must.
    WrongEnding,
    /// It makes this write, as `(port, word)`, more often than the strict run does.
    WrongWrite(i32, i32),
}

impl Relation {
    /// Relates two runs. `reads` says whether the strict one read any input, and is asked only if that matters.
    pub fn of(strict: &Run, lazy: &Run, reads: impl FnOnce() -> bool) -> Relation {
        let value = match &strict.ending {
            _ if strict.compare(lazy) == Agreement::Same => return Relation::Same,
            Ending::Finished(value) => value,
            Ending::InputExhausted(_) => return Relation::Reads,
            _ => return Relation::Unfinished,
        };
        if reads() {
            return Relation::Reads;
        }
        if let Some((port, word)) = first_surplus(&lazy.outputs, &strict.outputs) {
            return Relation::WrongWrite(port, word);
        }
        match &lazy.ending {
            Ending::Finished(other) if other.is_whole() && other == value => {
                let mut in_order = strict.outputs.iter();
                Relation::Writes {
                    undemanded: strict.outputs.len() - lazy.outputs.len(),
                    reordered: !lazy.outputs.iter().all(|write| in_order.any(|it| it == write)),
                }
            }
            Ending::Finished(other) => {
                let nodes = other.nodes().min(value.nodes());
                let is_alike = other.shortened(nodes) == value.shortened(nodes);
                if is_alike { Relation::Unknown } else { Relation::WrongEnding }
            }
            ending if ending.is_cut_off() => Relation::Unknown,
            _ => Relation::WrongEnding,
        }
    }
}

/// A write that `some` has more often than `all`.
fn first_surplus(some: &[(i32, i32)], all: &[(i32, i32)]) -> Option<(i32, i32)> {
    let [mut some, mut all] = [some.to_vec(), all.to_vec()];
    some.sort_unstable();
    all.sort_unstable();
    let mut rest = all.into_iter();
    some.into_iter().find(|&write| !rest.any(|it| it == write))
}
