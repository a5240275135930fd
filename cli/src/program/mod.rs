//! What the commands on Zarf programs share: the file, the rules, the inputs, the checkers and the engines.

mod checkers;
mod engines;
mod inputs;
mod rules;
mod subject;
mod words;

pub(crate) use checkers::Checker;
pub(crate) use engines::{ENDLESS_NODES, Engine, Ran, span_of};
pub(crate) use inputs::{InputFlags, RunFlags};
pub(crate) use rules::RuleFlags;
pub(crate) use subject::Subject;
