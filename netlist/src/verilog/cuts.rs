//! Yosys hands the value of a blocking assignment straight to the later reads in its block, past any cut.

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_evidence::{Diagnostic, FileId, Span};

use super::scope::{Scope, Shared};
use super::tokens::{Token, after_group, is_name, modules};
use super::types::text;

#[derive(Default)]
pub(super) struct Cuts {
    /// The module, the variable and the place of each read that a cut would miss.
    reads: Vec<(String, String, Span)>,
    /// What each name may be an instance of.
    instances: FxHashMap<String, Vec<String>>,
    /// Macros (with their backtick), functions and tasks, by name.
    bodies: FxHashMap<String, Body>,
}

/// What using a macro, a function or a task may do out of sight.
#[derive(Default)]
struct Body {
    /// Every name in it that it does not declare.
    names: FxHashSet<String>,
    assigned: FxHashSet<String>,
    assigns_arguments: bool,
}

impl Cuts {
    /// Takes note of a file's macros, functions and tasks. All files' must be known before [`Cuts::add`].
    pub(super) fn add_bodies(&mut self, tokens: &[Token]) {
        for definition in tokens.chunk_by(|one, next| one.definition == next.definition) {
            if let Some(name) = definition[0].definition {
                let body = self.bodies.entry(format!("`{name}")).or_default();
                body.add(&definition[1..], &[]);
                body.assigns_arguments |= !body.assigned.is_empty();
            }
        }
        for piece in tokens.split_inclusive(|it| matches!(it.text, "endtask" | "endfunction")) {
            let Some(start) = piece.iter().rposition(|it| matches!(it.text, "task" | "function"))
            else {
                continue;
            };
            let mut end = start;
            while !matches!(text(piece, end), "(" | ";" | "") {
                end = after_group(piece, end);
            }
            let (name, rest) = (piece[end - 1].text, &piece[end..]);
            let scope = Scope::of(rest, &mut Shared::default());
            let body = self.bodies.entry(name.to_owned()).or_default();
            body.add(rest, &scope.variables.into_keys().chain([name]).collect::<Vec<_>>());
            body.assigns_arguments |=
                rest.iter().any(|it| matches!(it.text, "output" | "inout" | "ref"));
        }
    }

    /// The bodies that using `name` runs.
    fn reached(&self, name: &str) -> Vec<&Body> {
        let (mut seen, mut bodies) = (FxHashSet::default(), Vec::new());
        let mut pending = Vec::from_iter(self.bodies.get_key_value(name));
        while let Some((name, body)) = pending.pop() {
            if seen.insert(name) {
                pending.extend(body.names.iter().filter_map(|it| self.bodies.get_key_value(it)));
                bodies.push(body);
            }
        }
        bodies
    }

    /// What the use of a macro, function or task at the start of `tokens` may assign.
    fn assigned_by<'s>(&'s self, tokens: &[Token<'s>]) -> Vec<&'s str> {
        let bodies = self.reached(tokens[0].text);
        let mut names: Vec<&str> =
            bodies.iter().flat_map(|it| &it.assigned).map(String::as_str).collect();
        if bodies.iter().any(|it| it.assigns_arguments) {
            names.extend(
                bodies
                    .iter()
                    .flat_map(|it| &it.names)
                    .map(String::as_str)
                    .filter(|_| bodies.len() > 1),
            );
            if text(tokens, 1) == "(" {
                names.extend(tokens[1..after_group(tokens, 1)].iter().map(|it| it.text));
            }
        }
        names
    }

    /// The reads in `block` that may follow a blocking assignment: each variable, and where.
    fn early_reads<'s>(&'s self, block: &'s [Token<'s>]) -> Vec<(&'s str, &'s Token<'s>)> {
        let (mut written, mut reads, mut has_looped) = (FxHashSet::default(), Vec::new(), false);
        for (at, token) in block.iter().enumerate() {
            written.extend(self.assigned_by(&block[at..]));
            let hidden = self.reached(token.text).into_iter().flat_map(|it| &it.names);
            reads.extend(
                hidden.filter(|it| written.contains(it.as_str())).map(|it| (it.as_str(), token)),
            );
            if !is_name(token.text) {
                continue;
            }
            if !has_looped && matches!(token.text, "for" | "foreach" | "while" | "repeat" | "do") {
                has_looped = true;
                written.extend(assigned(&block[at..]));
                written.extend((at..block.len()).flat_map(|at| self.assigned_by(&block[at..])));
            } else if is_assigned(block, at) {
                written.insert(token.text);
            } else if written.contains(token.text) {
                reads.push((token.text, token));
            }
        }
        reads
    }

    pub(super) fn add(&mut self, file: FileId, tokens: &[Token]) {
        for (module, tokens) in modules(tokens) {
            for at in 0..tokens.len() {
                if matches!(
                    tokens[at].text,
                    "always" | "always_comb" | "always_ff" | "always_latch"
                ) {
                    let reads =
                        self.early_reads(block(&tokens[at..])).into_iter().map(|(name, it)| {
                            (module.to_owned(), name.to_owned(), Span::new(file, it.bytes.clone()))
                        });
                    self.reads.extend(reads.collect::<Vec<_>>());
                }
                let has_parameters = text(tokens, at + 1) == "#" && text(tokens, at + 2) == "(";
                let name = if has_parameters { after_group(tokens, at + 2) } else { at + 1 };
                if is_name(tokens[at].text) && matches!(text(tokens, name + 1), "(" | "[") {
                    let kinds = self.instances.entry(text(tokens, name).to_owned()).or_default();
                    kinds.push(tokens[at].text.to_owned());
                }
            }
        }
    }

    /// Refuses to cut `signal` if that may miss some of its readers.
    pub(super) fn check(&self, signal: &str, top: &str) -> Result<(), Diagnostic> {
        let mut parts = signal.rsplit('.').filter_map(|part| part.split('[').next());
        let (last, scope) = (parts.next().unwrap_or(signal), parts.next());
        let may_own = |module: &str| match scope {
            _ if module.is_empty() => true,
            None => module == top,
            Some(scope) if scope == top => true,
            Some(scope) => {
                self.instances.get(scope).is_none_or(|it| it.iter().any(|it| it == module))
            }
        };
        let read = self.reads.iter().find(|(module, name, _)| name == last && may_own(module));
        read.map_or(Ok(()), |(.., span)| {
            let message = format!(
                "`--cut {signal}` does not reach reads in the block that assigns `{last}` with `=`"
            );
            Err(Diagnostic::at(*span, message).with_help("assign it in a block of its own"))
        })
    }
}

/// The `always` block at the start of `tokens`. It may run on past a macro or a directive.
fn block<'s, 't>(tokens: &'s [Token<'t>]) -> &'s [Token<'t>] {
    let (mut depth, mut at) = (0, 1);
    while at < tokens.len() && !matches!(tokens[at].text, "always" | "always_comb" | "always_ff") {
        let word = tokens[at].text;
        let closes = matches!(word, "end" | "endcase");
        depth +=
            i32::from(matches!(word, "begin" | "case" | "casez" | "casex")) - i32::from(closes);
        at = after_group(tokens, at);
        let next = text(tokens, if closes && text(tokens, at) == ":" { at + 2 } else { at });
        if depth <= 0 && (closes || word == ";") && next != "else" && !next.starts_with('`') {
            break;
        }
    }
    &tokens[..at]
}

/// Whether a blocking assignment has the name at `at` on its left.
fn is_assigned(tokens: &[Token], at: usize) -> bool {
    let mut next = at + 1;
    loop {
        next = match text(tokens, next) {
            "[" => after_group(tokens, next),
            "." | "," => next + 2,
            "}" => next + 1,
            _ => break,
        };
    }
    match [0, 1, 2].map(|it| text(tokens, next + it)) {
        ["=", after, _] => after != "=",
        ["+" | "-" | "*" | "/" | "%" | "&" | "|" | "^", "=", _]
        | ["+", "+", _]
        | ["-", "-", _]
        | ["<", "<", "="]
        | [">", ">", "="] => true,
        _ => false,
    }
}

fn assigned<'t>(tokens: &[Token<'t>]) -> Vec<&'t str> {
    let is_target = |at: &usize| is_name(tokens[*at].text) && is_assigned(tokens, *at);
    (0..tokens.len()).filter(is_target).map(|at| tokens[at].text).collect()
}

impl Body {
    fn add(&mut self, tokens: &[Token], locals: &[&str]) {
        let is_outer = |it: &&str| (is_name(it) || it.starts_with('`')) && !locals.contains(it);
        self.names.extend(tokens.iter().map(|it| it.text).filter(is_outer).map(str::to_owned));
        self.assigned.extend(assigned(tokens).into_iter().filter(is_outer).map(str::to_owned));
    }
}
