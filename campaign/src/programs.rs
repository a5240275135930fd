//! Subjects whose cases are the programs of a calculus.

use zarf_evidence::Request;

use crate::Subject;

/// What `fuzz --lang` needs beyond a [`Subject`]. A counter named `instructions` gives `mean_instructions`.
pub trait Programs: Subject + Sized + 'static {
    /// The subject, with one of its calculus's [planted faults](zarf_evidence::Calculus::PLANTS) or none.
    fn new(plant: Option<&str>) -> Self;

    /// A case as the text of a file, which parses.
    fn source(&self, case: &Self::Case) -> String;

    /// The call and arguments that a case is run with. It is asked of the shrunk case that fails.
    fn request(&self, _case: &Self::Case) -> Request {
        Request::default()
    }
}
