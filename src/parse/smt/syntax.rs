//! The S-expression of one command (SMT-LIB 2.6, sections 3.1 and 3.2), in flat arrays.

use std::ops::Range;

use crate::parse::error::{ErrorKind, ParseError, Result, Span, quote};
use crate::parse::limits::{Budget, LINK_PRICE};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A simple symbol, a reserved word or a number.
    Word,
    /// A symbol between bars.
    Quoted,
    Keyword,
    String,
    List,
    /// dReal's `[lo, hi]`.
    Range,
}

#[derive(Debug)]
struct Item {
    kind: Kind,
    span: Span,
    children: Range<u32>,
}

#[derive(Debug)]
pub(super) struct Tree<'t> {
    text: &'t str,
    items: Vec<Item>,
    children: Vec<u32>,
}

/// One S-expression of a [`Tree`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Sexpr<'t> {
    tree: &'t Tree<'t>,
    index: u32,
}

/// A bracket that is not closed yet.
struct Open {
    kind: Kind,
    start: usize,
    /// The number of finished items before it.
    before: usize,
}

impl<'t> Tree<'t> {
    pub fn read(text: &'t str) -> Result<Self> {
        let mut tree = Self { text, items: vec![], children: vec![] };
        let mut budget = Budget::default();
        let mut open: Vec<Open> = vec![];
        let mut finished = vec![];
        let mut end = 0;
        while let Some(first) = text[end..].chars().next() {
            let mut start = end;
            end +=
                token_length(&text[start..], first).map_err(|error| error.at(Span::new(start, start + 1)))?;
            let is_in_range = open.last().is_some_and(|last| last.kind == Kind::Range);
            let first_child = tree.children.len() as u32;
            let kind = match first {
                _ if is_blank(first) || first == ';' || (first == ',' && is_in_range) => continue,
                '(' | '[' => {
                    budget.spend(1)?;
                    let kind = if first == '(' { Kind::List } else { Kind::Range };
                    open.push(Open { kind, start, before: finished.len() });
                    continue;
                }
                ')' | ']' if !open.is_empty() && is_in_range == (first == ']') => {
                    let Open { kind, start: opening, before } = open.pop().expect("a bracket is open");
                    tree.children.extend(finished.drain(before..));
                    start = opening;
                    kind
                }
                '|' => Kind::Quoted,
                '"' => Kind::String,
                ':' => Kind::Keyword,
                _ if is_in_word(first) => Kind::Word,
                _ => return Err(unexpected(first).at(Span::new(start, end))),
            };
            budget.spend(LINK_PRICE)?;
            finished.push(tree.items.len() as u32);
            let children = first_child..tree.children.len() as u32;
            tree.items.push(Item { kind, span: Span::new(start, end), children });
        }
        match open.first() {
            Some(&Open { start, .. }) => {
                Err(ParseError::new(ErrorKind::Syntax, "this bracket is never closed")
                    .advise("a `)` is missing, or the script is cut short")
                    .at(Span::new(start, start + 1)))
            }
            None => Ok(tree),
        }
    }

    /// The last S-expression. `None` if the text is blank.
    pub fn root(&self) -> Option<Sexpr<'_>> {
        Some(Sexpr { tree: self, index: self.items.len().checked_sub(1)? as u32 })
    }
}

/// The bytes of the token that starts with `first`.
fn token_length(text: &str, first: char) -> Result<usize> {
    let unclosed = |what| ParseError::new(ErrorKind::Syntax, format!("this {what} is never closed"));
    Ok(match first {
        ';' => text.find(['\n', '\r']).unwrap_or(text.len()),
        '|' => 2 + text[1..].find('|').ok_or_else(|| unclosed("quoted symbol"))?,
        '"' => {
            // Two quotation marks in a row stand for one.
            let mut end = 0;
            while text[end..].starts_with('"') {
                end += 2 + text[end + 1..].find('"').ok_or_else(|| unclosed("string"))?;
            }
            end
        }
        _ if is_in_word(first) => text.find(|c| !is_in_word(c)).unwrap_or(text.len()),
        _ => first.len_utf8(),
    })
}

/// A byte-order mark, and the mark of a file's end in DOS, count as spaces.
fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{feff}' | '\u{1a}')
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "~!@$%^&*_-+=<>.?/:#'".contains(c)
}

fn unexpected(c: char) -> ParseError {
    let help = match c {
        ',' => Some("separate terms by spaces, and write a decimal with a point"),
        '\u{2212}' | '\u{2013}' => Some("write a minus sign as `-`"),
        '\0' => Some("save the script as plain text, in UTF-8"),
        _ => None,
    };
    let shown = if c.is_control() { c.escape_unicode().to_string() } else { c.to_string() };
    ParseError::new(ErrorKind::Syntax, format!("unexpected {}", quote(&shown)))
        .maybe_advise(help.map(Into::into))
}

impl<'t> Sexpr<'t> {
    fn item(self) -> &'t Item {
        &self.tree.items[self.index as usize]
    }

    pub fn kind(self) -> Kind {
        self.item().kind
    }

    pub fn span(self) -> Span {
        self.item().span
    }

    /// As it is written.
    pub fn text(self) -> &'t str {
        &self.tree.text[self.span().range()]
    }

    pub fn children(self) -> Vec<Self> {
        let Range { start, end } = self.item().children;
        let indices = &self.tree.children[start as usize..end as usize];
        indices.iter().map(|&index| Self { index, ..self }).collect()
    }

    pub fn list(self, what: &str) -> Result<Vec<Self>> {
        if self.kind() == Kind::List { Ok(self.children()) } else { Err(self.expected(what)) }
    }

    /// The name of a symbol. `|x|` and `x` are the same one.
    pub fn symbol(self) -> Result<&'t str> {
        let text = self.text();
        match self.kind() {
            Kind::Word if !text.starts_with(|c: char| c.is_ascii_digit() || c == '#') => Ok(text),
            Kind::Quoted => Ok(&text[1..text.len() - 1]),
            _ => Err(self.expected("a name")),
        }
    }

    pub fn keyword(self) -> Result<&'t str> {
        if self.kind() == Kind::Keyword {
            Ok(self.text())
        } else {
            Err(self.expected("a keyword, which starts with `:`"))
        }
    }

    pub fn numeral(self) -> Result<u64> {
        self.text().parse().map_err(|_| self.expected("a whole number"))
    }

    pub fn truth(self) -> Result<bool> {
        self.text().parse().map_err(|_| self.expected("`true` or `false`"))
    }

    pub fn expected(self, what: &str) -> ParseError {
        self.error(ErrorKind::Syntax, format!("expected {what}, found {}", quote(self.text())))
    }

    pub fn error(self, kind: ErrorKind, message: String) -> ParseError {
        ParseError::new(kind, message).at(self.span())
    }

    pub fn unsupported(self, what: &str) -> ParseError {
        self.error(ErrorKind::Unsupported, format!("{what} {} is not supported", quote(self.text())))
    }
}
