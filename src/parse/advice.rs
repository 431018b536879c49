//! Says what is wrong with a token, and what was probably meant.

use super::error::{ErrorKind, ParseError, Span, quote};
use super::lexer::Token;
use super::parser::{Objectives, Parser};
use super::scope::nearest;

impl Parser<'_> {
    /// The error for a next token that does not fit.
    #[cold]
    pub fn unexpected(&self, expected: &str) -> ParseError {
        if self.token == Token::Invalid {
            return self.invalid();
        }
        let (found, span) = match self.token {
            Token::End => ("the end of the file".into(), self.last),
            _ => (quote(self.word()), self.span),
        };
        let message = format!("expected {expected}, found {found}");
        // The comma is this token, or the one before this number or before the last.
        let start = self.span.range().start;
        let last = self.last.range().start;
        let commas = [start, start.saturating_sub(1), last.saturating_sub(1)];
        if let Some(advice) = commas.into_iter().find_map(|comma| self.decimal_comma(comma)) {
            return ParseError::new(ErrorKind::Ambiguous, message).advise(advice).at(span);
        }
        ParseError::new(ErrorKind::Syntax, message).at(span).maybe_advise(self.advice(expected))
    }

    /// Advice on the comma at this offset, if there is one with a digit on each side.
    pub fn decimal_comma(&self, offset: usize) -> Option<String> {
        let (before, after) = self.text.split_at_checked(offset)?;
        let is_digit = |c: char| c.is_ascii_digit();
        let whole = &before[before.trim_end_matches(is_digit).len()..];
        let fraction = after.strip_prefix(',')?.split(|c| !is_digit(c)).next()?;
        let is_in_name =
            before[..before.len() - whole.len()].ends_with(|c: char| c.is_alphabetic() || c == '_');
        (!whole.is_empty() && !fraction.is_empty() && !is_in_name).then(|| {
            let [comma, point] = [',', '.'].map(|mark| quote(&format!("{whole}{mark}{fraction}")));
            format!("if {comma} has a decimal comma, write {point}")
        })
    }

    /// `sin(2,5)` and `(2,5)*x` parse, so there a decimal comma shows as a wrong shape.
    pub fn explain_shape(&self, error: ParseError) -> ParseError {
        let span = if error.kind() == ErrorKind::Shape { error.span() } else { 0..0 };
        let mut commas = self.text[span.clone()].match_indices(',').map(|(offset, _)| span.start + offset);
        let advice = commas.find_map(|comma| self.decimal_comma(comma));
        error.maybe_advise(advice)
    }

    /// The likely cause of an unexpected token.
    fn advice(&self, expected: &str) -> Option<String> {
        let word = self.word();
        let last = &self.text[self.last.range()];
        let keywords = expected.split('`').skip(1).step_by(2).filter(|keyword| keyword.len() > 2);
        let is_on_new_line = self.text[self.last.range().end..self.span.range().start].contains('\n');
        let follows_operand = last.ends_with(|c: char| c.is_ascii_alphanumeric() || "_.)".contains(c));
        let separator = if self.is_minibex() { "`;`" } else { "`,`" };
        if let Some(keyword) = nearest(word, keywords) {
            return Some(format!("did you mean `{keyword}`?"));
        }
        Some(match self.token {
            Token::End if last.is_empty() => "the file is empty, or holds comments only".into(),
            Token::End => return None,
            _ if is_on_new_line && expected.contains(separator) => {
                format!("a separator may be missing after {}", quote(last))
            }
            Token::Name | Token::Number | Token::Open if follows_operand && !is_on_new_line => {
                if self.token == Token::Number && last.starts_with(|c: char| c.is_ascii_digit()) {
                    return Some("write a number in one piece, with one point at most".into());
                }
                format!("a product needs its sign: write {}", quote(&format!("{last}*{word}")))
            }
            Token::EqualEqual if self.is_minibex() => "Minibex writes an equation with `=`".into(),
            Token::Equal if expected.contains("`==`") => "RealPaver writes an equation with `==`".into(),
            Token::Less | Token::Greater if expected.contains("`==`") => {
                format!("RealPaver has no strict inequality: write `{word}=`")
            }
            Token::Less | Token::LessEqual | Token::Greater | Token::GreaterEqual
                if expected.contains(separator) =>
            {
                "comparisons do not chain: write two constraints, or `e in [a, b]`".into()
            }
            Token::Bar if self.is_minibex() => "Minibex writes an absolute value as `abs(x)`".into(),
            _ => return None,
        })
    }

    fn invalid(&self) -> ParseError {
        let first = self.word().chars().next().unwrap_or_default();
        let word = if self.word().starts_with("/*") { "/*" } else { self.word() };
        let foreign = format!("{} is not part of the language", quote(word));
        let (message, advice) = match word {
            "/*" if self.is_minibex() => ("this comment is never closed".into(), "close it with `*/`"),
            "/*" | "//" => (foreign, "a RealPaver comment starts with `#`"),
            "#" => (foreign, "a Minibex comment starts with `//`"),
            "**" => (foreign, "write a power with `^`"),
            "!=" | "<>" | "≠" => (foreign, "to say that two values differ, put `not` before an equation"),
            "=<" => (foreign, "write `<=`"),
            "=>" => (foreign, "write `>=`"),
            "·" => (
                "a raised dot between digits is ambiguous".into(),
                "write `.` in a decimal, `*` in a product",
            ),
            _ => {
                let shown = if first.is_control() { String::new() } else { format!("`{first}` ") };
                let advice = match first {
                    '²' => "write `^2`",
                    '³' => "write `^3`",
                    '\u{1b}' => "this starts a terminal's colour code: save the model as plain text",
                    'π' => "write `pi`",
                    _ if first.is_alphabetic() => "a name has ASCII letters, digits and `_` only",
                    _ => "remove it, or put it in a comment",
                };
                (format!("unknown character {shown}(U+{:04X})", u32::from(first)), advice)
            }
        };
        let kind = if word == "·" { ErrorKind::Ambiguous } else { ErrorKind::Syntax };
        let start = self.span.range().start;
        ParseError::new(kind, message).advise(advice).at(Span::new(start, start + word.len()))
    }

    /// The refusal of a part of the language, which starts at the next token.
    pub fn unsupported(&self, what: &str, advice: &str) -> ParseError {
        ParseError::new(ErrorKind::Unsupported, format!("{what} is not supported"))
            .advise(advice)
            .at(self.span)
    }

    /// Refuses the claim that starts at the next token, where an objective would be refused too.
    pub fn admit_claim(&self) -> Result<(), ParseError> {
        match self.objectives {
            Objectives::Read => Ok(()),
            Objectives::Refused => {
                Err(self.unsupported("a claim", "to prove it, run `boxset prove`; to solve, remove it"))
            }
        }
    }

    /// Refuses the objective that starts at the next token, unless one is welcome.
    pub fn admit_objective(&self) -> Result<(), ParseError> {
        let what = format!("an objective ({})", quote(self.word()));
        match self.objectives {
            Objectives::Read if self.emitter.model.objective.is_none() => Ok(()),
            Objectives::Read => Err(self.unsupported("a second objective", "keep one, and bound the other")),
            Objectives::Refused => {
                Err(self.unsupported(&what, "to optimise, run `boxset optimize`; to solve, remove it"))
            }
        }
    }
}
