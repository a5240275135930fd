//! `--against`: someone else's simulator, testbench or checker, as a command that zarf questions.

mod flags;
mod once;
mod peer;
mod process;
mod protocol;
mod question;
mod tree;
mod trial;

use std::time::Duration;

use zarf_campaign::{Violation, shrink};
use zarf_fuzz::Case;

pub(crate) use self::flags::Flags;
pub(crate) use self::once::Judged;
pub(crate) use self::peer::{Fared, Lapse, Line, Peer};
pub(crate) use self::protocol::{Form, Greeting, Reply};
pub(crate) use self::question::{Shown, program_of};
pub(crate) use self::tree::tree;
pub(crate) use self::trial::{COUNTERS, Cases, FUEL, Trial};

/// While a hang is shrunk, a reply may take this many times as long as the slowest so far, and at least a moment.
const HASTE: u32 = 20;
const MOMENT: Duration = Duration::from_millis(150);

/// What is left of a failing case.
pub(crate) enum Shrunk {
    /// A fresh process fails on this.
    Alone(Case, Box<Lapse>),
    /// The command fails before it is given any case.
    Mute(Box<Lapse>),
    /// A fresh process does not fail on it, or Ctrl-C came first.
    Elusive(Case),
}

impl Trial {
    /// Shrinks for as long as `go_on` says. Only what fails again, with the full timeout, is reported.
    pub(crate) fn shrink(
        mut self,
        case: Case,
        violation: &Violation,
        mut go_on: impl FnMut() -> bool,
    ) -> Shrunk {
        let peer = self.peer.clone();
        let alone = |peer: &Peer, case: &Case| {
            let lapse = peer.judge(&mut Line::default(), case, FUEL).err();
            lapse.filter(|it| it.violation.property == violation.property)
        };
        if violation.property == peer::STARTS {
            return alone(&peer, &case).map_or(Shrunk::Elusive(case), Shrunk::Mute);
        }
        // Each step toward a smaller hang costs a whole wait. If haste misleads, it is tried again without.
        let haste =
            (violation.property == peer::NO_HANG).then(|| (self.slowest() * HASTE).max(MOMENT));
        for patience in haste.into_iter().chain([Duration::MAX]) {
            self.peer = peer.hurried(patience);
            let Some(first) = alone(&self.peer, &case) else { break };
            let (smaller, _) = shrink(&self, case.clone(), violation.clone(), &mut go_on);
            match alone(&peer.uninterrupted(), &smaller) {
                Some(lapse) => return Shrunk::Alone(smaller, lapse),
                None if patience == Duration::MAX => return Shrunk::Alone(case, first),
                None => {}
            }
        }
        Shrunk::Elusive(case)
    }
}
