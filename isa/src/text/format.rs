//! Laying out source text. Only white space changes.
//!
//! Each declaration, `let`, `case`, branch and closing brace starts a line. Other line breaks, single blank lines
//! and the gaps before comments stay as the author had them. A `case` whose only branch stands on the line of its
//! brace just takes a record apart: it stays so, and what follows is not indented.

use std::ops::Range;

use logos::Logos;
use zarf_evidence::{Diagnostic, Sources};

use super::lexer::Token;
use super::{modules, parser};

/// Deeper code is indented no further, which keeps the output linear in the input.
const WIDEST_INDENT: usize = 200;

/// Lays out one file, which has to parse but need not resolve or type-check. It is added to `sources` under `name`.
/// A byte order mark and CRLF line ends are kept.
///
/// ```
/// let text = "fun main:Int=let x=add 1 2 in result x -- three";
/// let tidy = zarf_isa::format(&mut zarf_evidence::Sources::new(), "main.zarf", text)?;
/// assert_eq!(tidy, "fun main : Int =\n  let x = add 1 2 in\n  result x -- three\n");
/// # Ok::<(), zarf_evidence::Diagnostic>(())
/// ```
pub fn format(
    sources: &mut Sources,
    name: &str,
    content: impl Into<Vec<u8>>,
) -> Result<String, Diagnostic> {
    let bytes = content.into();
    let mark = if bytes.starts_with("\u{feff}".as_bytes()) { "\u{feff}" } else { "" };
    let file = modules::decode(sources, name, bytes)?;
    let original = sources.text(file);
    parser::module(file, original)?;

    let text = original.replace("\r\n", "\n").replace('\r', "\n");
    let tokens = Token::lexer(&text).spanned();
    let tokens: Vec<_> =
        tokens.map(|(token, bytes)| (token.unwrap_or(Token::Unknown), bytes)).collect();
    let mut layout = Layout { flat: flat_cases(&tokens, &text), ..Layout::default() };
    let (mut page, mut end) = (Page::default(), 0);
    for (position, (token, bytes)) in tokens.iter().enumerate() {
        let has_port = tokens.get(position + 2).is_some_and(|it| it.0 == Token::Number);
        let place = layout.place(*token, has_port && text[bytes.clone()] == *"port");
        page.write(&text[end..bytes.start], place, &text[bytes.clone()]);
        end = bytes.end;
    }
    let last = Place { before: Before::Break, indent: 0, comment_indent: 0 };
    page.write(text[end..].trim_end(), last, "");
    let has_crlf = original.find('\n').is_some_and(|at| original[..at].ends_with('\r'));
    Ok(mark.to_owned() + &if has_crlf { page.0.replace('\n', "\r\n") } else { page.0 })
}

/// Whether each `case` has one branch, on the line of its brace. The last comes first.
fn flat_cases(tokens: &[(Token, Range<usize>)], text: &str) -> Vec<bool> {
    let (mut flat, mut open) = (Vec::new(), Vec::new());
    for pair in tokens.windows(2) {
        match (pair[0].0, open.last_mut()) {
            (Token::OpenBrace, _) => {
                open.push((flat.len(), 0));
                flat.push(!text[pair[0].1.end..pair[1].1.start].contains('\n'));
            }
            (Token::Then, Some((case, branches))) => {
                *branches += 1;
                flat[*case] &= *branches == 1;
            }
            (Token::CloseBrace, _) => drop(open.pop()),
            _ => {}
        }
    }
    flat.reverse();
    flat
}

/// What stands before a token, unless the author broke the line there.
#[derive(Clone, Copy, PartialEq)]
enum Before {
    Nothing,
    Space,
    Break,
}

#[derive(Clone, Copy)]
struct Place {
    before: Before,
    /// Of the token, if it starts a line.
    indent: usize,
    /// Of the comments on lines of their own above it.
    comment_indent: usize,
}

/// Where in the grammar the last token was.
#[derive(Clone, Copy, Default, PartialEq)]
enum Within {
    /// Between declarations, or in one that has no body.
    #[default]
    Declaration,
    Signature,
    Expression,
    /// After `result`, until its argument ends.
    Result,
    /// Where a branch or a closing brace comes next.
    Branches,
}

#[derive(Default)]
struct Layout {
    within: Within,
    last: Option<Token>,
    /// Of the expression at hand.
    indent: usize,
    /// The indentation of each `case` around it, and whether that is flat.
    cases: Vec<(usize, bool)>,
    /// Whether each `case` to come is flat, the next one last.
    flat: Vec<bool>,
    parentheses: usize,
}

impl Layout {
    /// `is_port` says that the token starts what looks like a `port` line.
    fn place(&mut self, token: Token, is_port: bool) -> Place {
        let last = self.last.replace(token);
        let (case, is_flat) = self.cases.last().copied().unwrap_or_default();
        let is_tight = token == Token::Close || last == Some(Token::Open);
        let joined = if is_tight { Before::Nothing } else { Before::Space };
        let (before, indent) = match (token, self.within) {
            (Token::Data | Token::Fun | Token::Con | Token::Use, _) => (Before::Break, 0),
            (_, Within::Declaration) if is_port => (Before::Break, 0),
            (Token::Equals | Token::Bar, Within::Declaration) => (joined, 2),
            (_, Within::Declaration | Within::Signature) => (joined, 4),
            (Token::CloseBrace, _) | (_, Within::Branches) if is_flat => (joined, case),
            (Token::CloseBrace, _) => (Before::Break, case),
            (_, Within::Branches) => (Before::Break, case + 2),
            (Token::Let | Token::Case, _) => (Before::Break, self.indent),
            (Token::Result, _) if last == Some(Token::In) => (Before::Break, self.indent),
            (Token::Result | Token::In | Token::OpenBrace, _) => (joined, self.indent),
            (Token::Close, _) => (joined, self.indent + 2 * (self.parentheses - 1)),
            _ => (joined, self.indent + 2 * self.parentheses.max(1)),
        };
        self.pass(token, if is_flat { case } else { case + 4 });
        let comment_indent = if token == Token::CloseBrace { indent + 2 } else { indent };
        Place { before, indent, comment_indent }
    }

    fn pass(&mut self, token: Token, branch_indent: usize) {
        self.parentheses += usize::from(token == Token::Open);
        self.parentheses -= usize::from(token == Token::Close);
        match (token, self.within) {
            (Token::Fun, _) => self.within = Within::Signature,
            (Token::Equals, Within::Signature) => {
                (self.within, self.indent) = (Within::Expression, 2)
            }
            (Token::Result, _) => self.within = Within::Result,
            (Token::OpenBrace, _) => {
                self.cases.push((self.indent, self.flat.pop().unwrap_or(false)));
                self.within = Within::Branches;
            }
            (Token::CloseBrace, _) => {
                self.cases.pop();
                self.end_expression();
            }
            (_, Within::Branches) => {
                (self.within, self.indent) = (Within::Expression, branch_indent)
            }
            (_, Within::Result) if self.parentheses == 0 => self.end_expression(),
            _ => {}
        }
    }

    fn end_expression(&mut self) {
        self.within = if self.cases.is_empty() { Within::Declaration } else { Within::Branches };
    }
}

#[derive(Default)]
struct Page(String);

impl Page {
    /// Writes the comments in `gap`, the text since the last token, and then `token`.
    fn write(&mut self, gap: &str, place: Place, token: &str) {
        let mut breaks = 0;
        for (position, line) in gap.split('\n').enumerate() {
            breaks += usize::from(position > 0);
            let Some(start) = line.find("--") else { continue };
            if breaks == 0 && !self.0.is_empty() {
                self.0.extend(std::iter::repeat_n(' ', start.max(1)));
            } else {
                self.start_line(breaks, place.comment_indent);
            }
            self.0 += line[start..].trim_end();
            breaks = 0;
        }
        if breaks > 0 || place.before == Before::Break {
            self.start_line(breaks, place.indent);
        } else if place.before == Before::Space {
            self.0.push(' ');
        }
        self.0 += token;
    }

    fn start_line(&mut self, breaks: usize, indent: usize) {
        if !self.0.is_empty() {
            self.0.extend(std::iter::repeat_n('\n', breaks.clamp(1, 2)));
        }
        self.0.extend(std::iter::repeat_n(' ', indent.min(WIDEST_INDENT)));
    }
}
