//! Tokens. No word is reserved here: `add` can name a variable of F, and `end` a label.

use std::ops::Range;

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"\s+")]
#[logos(skip(r"//[^\r\n]*", allow_greedy = true))]
pub(super) enum Kind {
    #[regex(r"[A-Za-z_][A-Za-z0-9_']*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    /// Digits that run into letters, such as `0x10`.
    #[regex(r"[0-9]+[A-Za-z_][A-Za-z0-9_]*")]
    Misspelt,
    #[regex(r"::|->|[-+*.,:;?<>(){}\[\]]")]
    Symbol,
    Stray,
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    pub(super) text: &'a str,
    pub(super) bytes: Range<usize>,
}

/// The tokens of a text. The last is [`Kind::End`], just after the one before.
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let token = |(kind, bytes): (Result<Kind, ()>, Range<usize>)| {
        let bytes = bytes.start..text.ceil_char_boundary(bytes.end);
        Token {
            kind: kind.unwrap_or(Kind::Stray),
            text: text.get(bytes.clone()).unwrap_or("?"),
            bytes,
        }
    };
    let mut tokens: Vec<Token> = Kind::lexer(text).spanned().map(token).collect();
    let end = tokens.last().map_or(0, |last| last.bytes.end);
    tokens.push(Token { kind: Kind::End, text: "", bytes: end..end });
    tokens
}
