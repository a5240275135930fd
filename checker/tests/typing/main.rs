//! Tests of the software checkers.

mod derivations;
mod integrity;
mod limits;
mod messages;
mod rules;
mod stream;

use std::path::Path;

use zarf_evidence::{RuleSet, Sources};
use zarf_isa::Program;

const PRELUDE: &str = "
data List a = Nil | Cons a (List a)
data Pair a b = Pair a b
data Box a = Box a
fun id (x : a) : a = result x
";

/// The program made of `text` and the prelude, and its sources.
fn load(text: &str, rules: &RuleSet) -> (Program, Sources) {
    let mut sources = Sources::new();
    let main = if text.contains("fun main") { "" } else { "fun main : Int = result 0" };
    let text = format!("{text}\n{PRELUDE}{main}");
    let program = zarf_isa::load(&mut sources, Path::new("test.zarf"), &*text, rules);
    (program.unwrap_or_else(|error| panic!("{error:?} in {text}")), sources)
}
