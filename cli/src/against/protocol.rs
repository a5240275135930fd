//! The lines that pass between zarf and a command. docs/against.md describes them.

use serde::{Deserialize, Serialize};
use zarf_evidence::{Named, Verdict};
use zarf_isa::{Inputs, parse_integer};

const VERSION: &str = "1";
/// How much of a line a message quotes.
const QUOTED: usize = 200;

/// What a command does, and in which form it wants programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Greeting {
    pub(crate) checks: bool,
    pub(crate) runs: bool,
    /// Whether it runs ill-typed programs too.
    pub(crate) faults: bool,
    pub(crate) form: Form,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Binary,
    Source,
    Tree,
}

/// A line of a command's, as a message shows it.
pub(super) fn quoted(line: &str) -> String {
    let shown: String =
        line.chars().take(QUOTED).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if line.chars().nth(QUOTED).is_some() { "..." } else { "" })
}

impl Greeting {
    /// An error says what is wrong with the line.
    pub(super) fn parse(line: &str) -> Result<Greeting, String> {
        let words: Vec<&str> = line.split_whitespace().collect();
        let words = match &words[..] {
            ["zarf", VERSION, rest @ ..] => rest,
            ["zarf", other, ..] if other.parse::<u32>().is_ok() => {
                return Err(format!("it speaks version {other}, and this zarf version {VERSION}"));
            }
            _ => return Err(format!("it does not start with `zarf {VERSION}`")),
        };
        let (mut forms, has) = (Vec::new(), |word| words.contains(&word));
        for &word in words {
            match word {
                "check" | "run" | "faults" => {}
                "binary" => forms.push(Form::Binary),
                "source" => forms.push(Form::Source),
                "tree" => forms.push(Form::Tree),
                _ => {
                    return Err(format!(
                        "{} is none of check, run, faults, binary, source and tree",
                        quoted(word)
                    ));
                }
            }
        }
        let (checks, runs, faults) = (has("check"), has("run"), has("faults"));
        match forms[..] {
            _ if !checks && !runs => Err("it names neither `check` nor `run`".to_owned()),
            _ if faults && !runs => Err("`faults` needs `run`".to_owned()),
            [] => Ok(Greeting { checks, runs, faults, form: Form::Binary }),
            [form] => Ok(Greeting { checks, runs, faults, form }),
            _ => Err("it asks for more than one form".to_owned()),
        }
    }
}

pub(super) fn binary_lines(image: &[u32]) -> String {
    let words = image.iter().map(|word| format!(" {word:08x}"));
    format!("binary {}{}\n", image.len(), String::from_iter(words))
}

pub(super) fn source_lines(source: &str) -> String {
    format!("source {}\n{source}", source.lines().count())
}

pub(super) fn run_lines(inputs: &Inputs) -> String {
    let mut text = String::new();
    for (port, words, idle) in inputs.ports() {
        let listed = String::from_iter(words.iter().map(|word| format!(" {word}")));
        text += &format!("in {port} {}{listed}\n", words.len());
        text.extend(idle.map(|word| format!("idle {port} {word}\n")));
    }
    text + "run\n"
}

/// What a command says, or ought to say, to one request.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Reply {
    /// `None` if the reply broke off.
    pub(crate) verdict: Option<String>,
    /// The value, the fault, the port that ran dry or the word that was refused.
    pub(crate) detail: Option<String>,
    pub(crate) outputs: Vec<(i32, i32)>,
}

/// What a command says of a case that it does not take.
const UNSUPPORTED: &str = "unsupported";

impl Reply {
    pub(super) fn new(verdict: &str, detail: Option<String>) -> Reply {
        Reply { verdict: Some(verdict.to_owned()), detail, outputs: Vec::new() }
    }

    /// Takes in a line. `None` if it is no part of a reply to this request.
    pub(super) fn read(&mut self, line: &str, is_run: bool) -> Option<()> {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let rest = rest.trim();
        if word == "out" && is_run {
            let (port, word) = rest.split_once(char::is_whitespace)?;
            self.outputs.push((parse_integer(port)?, parse_integer(word.trim())?));
            return Some(());
        }
        let fits = match Verdict::from_name(word) {
            Some(Verdict::Accepted) => !is_run && rest.is_empty(),
            Some(Verdict::Rejected) => {
                !is_run && (rest.is_empty() || parse_integer(rest).is_some())
            }
            Some(Verdict::Finished | Verdict::InputExhausted | Verdict::Fault) => is_run,
            Some(Verdict::OutOfFuel | Verdict::OutOfMemory) => true,
            _ => word == UNSUPPORTED,
        };
        fits.then(|| {
            self.verdict = Some(word.to_owned());
            self.detail = (!rest.is_empty()).then(|| rest.to_owned());
        })
    }

    /// Whether it says nothing of how the program ends, or of its type.
    pub(super) fn is_inconclusive(&self) -> bool {
        matches!(self.verdict.as_deref(), Some("out-of-fuel" | "out-of-memory" | UNSUPPORTED))
    }

    /// Its last line.
    pub(crate) fn ending(&self) -> Option<String> {
        let detail = self.detail.as_ref().map_or(String::new(), |it| format!(" {it}"));
        self.verdict.as_ref().map(|verdict| format!("{verdict}{detail}"))
    }

    /// How many of the first outputs are those of another.
    pub(crate) fn common_outputs(&self, outputs: &[(i32, i32)]) -> usize {
        self.outputs.iter().zip(outputs).take_while(|(one, other)| one == other).count()
    }

    /// How this reply differs from the right one. A detail is compared if both have one.
    pub(super) fn difference(&self, right: &Reply) -> Option<String> {
        let at = self.common_outputs(&right.outputs);
        let next = |reply: &Reply| match reply.outputs.get(at) {
            Some((port, word)) => format!("writes {word} to port {port} as output {}", at + 1),
            None => format!("says {}", quoted(&reply.ending().unwrap_or_default())),
        };
        let ends_alike = self.verdict == right.verdict
            && at == right.outputs.len()
            && self.detail.iter().zip(&right.detail).all(|(a, b)| tokens(a).eq(tokens(b)));
        let agrees = at == self.outputs.len() && (self.is_inconclusive() || ends_alike);
        (!agrees).then(|| format!("the command {}, but zarf {}", next(self), next(right)))
    }
}

/// Each constructor has one count of fields, so parentheses say nothing; nor does an integer's spelling.
fn tokens(text: &str) -> impl Iterator<Item = Result<i32, &str>> {
    let words = text.split(|c: char| c.is_whitespace() || c == '(' || c == ')');
    words.filter(|word| !word.is_empty()).map(|word| parse_integer(word).ok_or(word))
}
