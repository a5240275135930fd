//! What goes into a run and what comes out, on any engine.

use std::collections::BTreeMap;

use crate::Value;

/// The words waiting at the input ports.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    ports: BTreeMap<i32, Stream>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Stream {
    words: Vec<i32>,
    idle: Option<i32>,
}

impl Inputs {
    /// No words at any port.
    pub fn new() -> Inputs {
        Inputs::default()
    }

    /// Adds words to the end of a port's stream.
    pub fn feed(&mut self, port: i32, words: impl IntoIterator<Item = i32>) -> &mut Inputs {
        self.ports.entry(port).or_default().words.extend(words);
        self
    }

    /// Sets the word that a port gives once it has run dry.
    pub fn set_idle(&mut self, port: i32, word: i32) -> &mut Inputs {
        self.ports.entry(port).or_default().idle = Some(word);
        self
    }

    /// Each port with its words and its idle word, by ascending number.
    pub fn ports(&self) -> impl Iterator<Item = (i32, &[i32], Option<i32>)> {
        self.ports.iter().map(|(&port, stream)| (port, stream.words.as_slice(), stream.idle))
    }
}

/// The ports during one run.
#[derive(Clone, Debug)]
pub struct Ports<'a> {
    unread: Vec<(i32, &'a [i32], Option<i32>)>,
    outputs: Vec<(i32, i32)>,
}

impl<'a> Ports<'a> {
    /// Ports from which nothing has been read yet.
    pub fn new(inputs: &'a Inputs) -> Ports<'a> {
        Ports { unread: inputs.ports().collect(), outputs: Vec::new() }
    }

    /// The next word of an input port, unless it is exhausted.
    pub fn read(&mut self, port: i32) -> Option<i32> {
        let found = self.unread.binary_search_by_key(&port, |&(number, ..)| number).ok()?;
        let (_, words, idle) = &mut self.unread[found];
        words.split_off_first().copied().or(*idle)
    }

    /// Writes a word to an output port.
    pub fn write(&mut self, port: i32, word: i32) {
        self.outputs.push((port, word));
    }

    /// Every write so far, as `(port, word)`, in order.
    pub fn outputs(&self) -> &[(i32, i32)] {
        &self.outputs
    }

    /// Every write, as `(port, word)`, in order.
    pub fn into_outputs(self) -> Vec<(i32, i32)> {
        self.outputs
    }
}

/// What a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub ending: Ending,
    /// Every write, as `(port, word)`, in order.
    pub outputs: Vec<(i32, i32)>,
    /// How many steps it took, in the engine's own measure, which is also that of its fuel.
    pub steps: u64,
}

impl Run {
    /// A run with the given parts.
    pub fn new(ending: Ending, outputs: Vec<(i32, i32)>, steps: u64) -> Run {
        Run { ending, outputs, steps }
    }

    /// Compares two runs of one program on the same inputs. Steps do not count.
    pub fn compare(&self, other: &Run) -> Agreement {
        let common =
            self.outputs.iter().zip(&other.outputs).take_while(|(one, other)| one == other).count();
        // Only a limit excuses a run for stopping while the other goes on writing.
        let falls_short = |one: &Run, other: &Run| {
            common < other.outputs.len() && (common < one.outputs.len() || !one.ending.is_cut_off())
        };
        match (&self.ending, &other.ending) {
            _ if falls_short(self, other) || falls_short(other, self) => {
                Agreement::OutputsDiffer(common)
            }
            (one, other) if one.is_cut_off() || other.is_cut_off() => Agreement::SameSoFar,
            (one, other) if one != other => Agreement::EndingsDiffer,
            (Ending::Finished(value), _) if !value.is_whole() => Agreement::SameSoFar,
            _ => Agreement::Same,
        }
    }
}

/// How two runs compare.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Agreement {
    /// They have the same outputs and the same ending.
    Same,
    /// They do not differ, up to a limit that one of them met.
    SameSoFar,
    /// The writes at this position differ, or one of them is missing.
    OutputsDiffer(usize),
    /// They have the same outputs, and end differently.
    EndingsDiffer,
}

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// `main` returned.
    Finished(Value),
    /// `getint` found no word at this port.
    InputExhausted(i32),
    /// The program went wrong.
    Fault(Fault),
    /// The steps allowed were used up.
    OutOfFuel,
    /// The heap or the stack was full.
    OutOfMemory,
}

impl Ending {
    /// The verdict's name.
    pub fn verdict(&self) -> &'static str {
        match self {
            Ending::Finished(_) => "finished",
            Ending::InputExhausted(_) => "input-exhausted",
            Ending::Fault(_) => "fault",
            Ending::OutOfFuel => "out-of-fuel",
            Ending::OutOfMemory => "out-of-memory",
        }
    }

    /// Whether the run was cut off by a limit, and so says nothing of how the program ends.
    pub fn is_cut_off(&self) -> bool {
        matches!(self, Ending::OutOfFuel | Ending::OutOfMemory)
    }
}

zarf_evidence::named! {
    /// The ways to go wrong that Table 7.1 lists, of which a well-typed program has none, and the one
    /// that laziness adds.
    #[non_exhaustive]
    pub enum Fault {
        /// A `let` gives arguments to an integer.
        ApplyInteger = "apply-integer",
        /// A `let` gives arguments to data, or a constructor gets more than it has fields.
        ApplyConstructor = "apply-constructor",
        /// A function returns an integer or data while arguments are left over for its result.
        TooManyArguments = "too-many-arguments",
        /// A primitive gets more arguments than it takes. It does not run.
        OversaturatedPrimitive = "oversaturated-primitive",
        /// A primitive has exactly its arguments, and one of them is data or a closure.
        PrimitiveOnObject = "primitive-on-object",
        /// A `case` is on a closure, whatever its branches.
        CaseOnClosure = "case-on-closure",
        /// Trying the branches in order, data meets an integer pattern.
        LiteralPatternOnData = "literal-pattern-on-data",
        /// Trying the branches in order, an integer meets a constructor pattern.
        ConstructorPatternOnInteger = "constructor-pattern-on-integer",
        /// No pattern matches an integer, and there is no `else`.
        NoBranchForInteger = "no-branch-for-integer",
        /// No pattern matches data, and there is no `else`.
        NoBranchForData = "no-branch-for-data",
        /// A word is no instruction, or none that may stand there.
        MalformedInstruction = "malformed-instruction",
        /// An operand names an argument that the function does not have.
        ArgumentOutOfBounds = "argument-out-of-bounds",
        /// An operand names a local that is not bound, or a `let` exceeds the declared locals.
        LocalOutOfBounds = "local-out-of-bounds",
        /// An operand names a field that the matched constructor does not have.
        FieldOutOfBounds = "field-out-of-bounds",
        /// An operand's source is none that holds a value.
        InvalidSource = "invalid-source",
        /// The head of a `let` has an invalid source, or names no function.
        InvalidCallee = "invalid-callee",
        /// A pattern that does not match skips to a word that is not the next branch of its `case`.
        InvalidSkip = "invalid-skip",
        /// No rule applies. Only rules with a flaw or without a premise get stuck.
        Stuck = "stuck",
        /// On a lazy engine, a thunk's value is needed to compute that same value. Types do not rule it out.
        NeedsItself = "needs-itself",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_limit_excuses_a_shorter_run() {
        let run = |ending, words: &[i32]| {
            Run::new(ending, words.iter().map(|&word| (0, word)).collect(), 0)
        };
        let done = |value, words| run(Ending::Finished(Value::int(value)), words);
        let cut = |words| run(Ending::OutOfFuel, words);
        let table = [
            (done(0, &[1, 2]), done(0, &[1, 2]), Agreement::Same),
            (done(0, &[1, 2]), done(1, &[1, 2]), Agreement::EndingsDiffer),
            (done(0, &[1, 2]), done(0, &[1, 3]), Agreement::OutputsDiffer(1)),
            (done(0, &[1]), done(0, &[1, 2]), Agreement::OutputsDiffer(1)),
            (done(0, &[1]), cut(&[1, 2]), Agreement::OutputsDiffer(1)),
            (cut(&[1]), done(0, &[1, 2]), Agreement::SameSoFar),
            (cut(&[1]), cut(&[1]), Agreement::SameSoFar),
            (cut(&[2]), cut(&[1, 2]), Agreement::OutputsDiffer(0)),
        ];
        for (one, other, expected) in table {
            assert_eq!((one.compare(&other), other.compare(&one)), (expected, expected));
        }
    }
}
