//! The grammar of expressions, for both languages.

use super::error::{ErrorKind, ParseError, Result, Span};
use super::lexer::{MINUS_SIGNS, Token};
use super::limits::{LINK_PRICE, literal_price};
use super::parser::Parser;
use super::syntax::{Builtin, Expr, Kind, Link, Selector, Suffix};
use crate::domain::{Binary, NumberError, Rational, Unary};

/// A factor, and its bare signs: that of `-x`, and that of `x^-2`.
struct Factor {
    expr: Expr,
    signed: bool,
    signed_exponent: bool,
}

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expr> {
        let first = self.product()?;
        if !matches!(self.token, Token::Plus | Token::Minus) {
            return Ok(first);
        }
        let mut terms = vec![(Link::Binary(Binary::Add), first)];
        while let Token::Plus | Token::Minus = self.token {
            let op = if self.token == Token::Plus { Binary::Add } else { Binary::Sub };
            self.emitter.spend(LINK_PRICE)?;
            self.advance();
            terms.push((Link::Binary(op), self.product()?));
        }
        Ok(self.chain(terms))
    }

    fn product(&mut self) -> Result<Expr> {
        let mut factors = vec![];
        let mut op = Link::Binary(Binary::Mul);
        loop {
            let factor = self.factor()?;
            if !matches!(self.token, Token::Star | Token::Slash | Token::Percent) {
                if factors.is_empty() {
                    return Ok(factor.expr);
                }
                factors.push((op, factor.expr));
                return Ok(self.chain(factors));
            }
            let is_signed_divisor = factor.signed && op == Link::Binary(Binary::Div);
            if self.is_minibex() && (factor.signed_exponent || is_signed_divisor) {
                return Err(self.ambiguous_sign(&factor));
            }
            factors.push((op, factor.expr));
            op = match self.token {
                Token::Star => Link::Binary(Binary::Mul),
                Token::Slash => Link::Binary(Binary::Div),
                _ => Link::Mod,
            };
            self.emitter.spend(LINK_PRICE)?;
            self.advance();
        }
    }

    fn chain(&self, links: Vec<(Link, Expr)>) -> Expr {
        Expr { span: links[0].1.span.to(self.last), kind: Kind::Chain(links.into()) }
    }

    fn factor(&mut self) -> Result<Factor> {
        let start = self.span;
        let sign = self.token;
        if self.eat(Token::Plus) || self.eat(Token::Minus) {
            self.emitter.spend(2)?;
            let Factor { expr, signed_exponent, .. } = self.nested(Self::factor)?;
            let kind = if sign == Token::Minus { Kind::Neg(Box::new(expr)) } else { expr.kind };
            return Ok(Factor {
                expr: Expr { kind, span: start.to(self.last) },
                signed: true,
                signed_exponent,
            });
        }
        let base = self.operand()?;
        if self.eat(Token::Caret) {
            return self.power(base);
        }
        Ok(Factor { expr: base, signed: false, signed_exponent: false })
    }

    fn power(&mut self, base: Expr) -> Result<Factor> {
        let signed_exponent = matches!(self.token, Token::Plus | Token::Minus);
        let exponent = self.nested(Self::exponent)?;
        let span = base.span.to(self.last);
        if self.token == Token::Caret {
            let message =
                "`a^b^c` needs parentheses: IBEX reads it as `(a^b)^c`, and mathematics as `a^(b^c)`";
            let error = ParseError::new(ErrorKind::Ambiguous, message);
            return Err(error.advise("write `(a^b)^c` or `a^(b^c)`").at(span.to(self.span)));
        }
        let kind = Kind::Builtin(Builtin::Binary(Binary::Pow), Box::new([base, exponent]));
        Ok(Factor { expr: Expr { kind, span }, signed: false, signed_exponent })
    }

    /// In RealPaver a factor, so that powers group to the right; in Minibex an operand and its signs.
    fn exponent(&mut self) -> Result<Expr> {
        if !self.is_minibex() {
            return Ok(self.factor()?.expr);
        }
        let start = self.span;
        if self.eat(Token::Minus) {
            let kind = Kind::Neg(Box::new(self.nested(Self::exponent)?));
            return Ok(Expr { kind, span: start.to(self.last) });
        }
        if self.eat(Token::Plus) { self.nested(Self::exponent) } else { self.operand() }
    }

    fn ambiguous_sign(&self, factor: &Factor) -> ParseError {
        let (what, advice) = match factor.signed_exponent {
            true => ("exponent", "write `x^(-2)*y`, or `x^(-2*y)` for the reading of IBEX"),
            false => ("divisor", "write `a/(-b)*c`, or `a/(-b*c)` for the reading of IBEX"),
        };
        let message =
            format!("a signed {what} needs parentheses: IBEX takes the factors after it into the {what}");
        ParseError::new(ErrorKind::Ambiguous, message).advise(advice).at(factor.expr.span.to(self.span))
    }

    fn operand(&mut self) -> Result<Expr> {
        self.emitter.spend(2)?;
        let start = self.span;
        let kind = match self.token {
            Token::Number | Token::Hex => return self.literal(),
            Token::Name => self.named()?,
            Token::Open => self.nested(Self::group)?,
            Token::OpenBracket => self.pair(Builtin::Interval, Token::CloseBracket, "`]`")?,
            Token::Less if self.is_minibex() => self.pair(Builtin::Ball, Token::Greater, "`>`")?,
            Token::Bar if !self.is_minibex() => self.nested(Self::absolute)?,
            _ => return Err(self.unexpected("an expression")),
        };
        let expr = Expr { kind, span: start.to(self.last) };
        if self.at_suffix() { self.nested(|parser| parser.suffixes(expr)) } else { Ok(expr) }
    }

    fn literal(&mut self) -> Result<Expr> {
        let span = self.span;
        let mut kind = match self.word().parse() {
            Ok(small) => {
                self.advance();
                Kind::Integer(small)
            }
            Err(_) => {
                let value = self.number()?;
                Kind::Node(self.emitter.number(value)?)
            }
        };
        if self.token == Token::Name && self.eat_imaginary_suffix()? {
            let size = self.emitter.evaluate(&Expr { kind, span })?.scalar()?;
            kind = self.imaginary(size)?;
        }
        // An index after a number can only be a product without its sign.
        let expr = Expr { kind, span: span.to(self.last) };
        if self.token == Token::Prime && self.is_minibex() {
            self.nested(|parser| parser.suffixes(expr))
        } else {
            Ok(expr)
        }
    }

    /// Takes a literal.
    pub fn number(&mut self) -> Result<Rational> {
        let word = self.word();
        let span = self.span;
        let value = match self.token {
            Token::Hex => u64::from_str_radix(&word[1..], 16)
                .map_or(Err(NumberError::Malformed), |bits| f64::from_bits(bits).try_into()),
            Token::Number => {
                let (digits, exponent) = word.split_once(['e', 'E']).unwrap_or((word, ""));
                let exponent =
                    exponent.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().unwrap_or(0);
                // A longer one is refused before any work is done.
                if digits.len().max(exponent) <= Rational::MAX_DIGITS + 1 {
                    self.emitter
                        .spend(literal_price(digits.len(), exponent))
                        .map_err(|error| error.at(span))?;
                }
                if word.is_ascii() { word.parse() } else { word.replace(MINUS_SIGNS, "-").parse() }
            }
            _ => return Err(self.unexpected("a number")),
        };
        self.advance();
        value.map_err(|error| {
            let kind = if error == NumberError::TooLong { ErrorKind::Limit } else { ErrorKind::Value };
            ParseError::new(kind, error.to_string()).at(span)
        })
    }

    /// `(e)`, and in Minibex `(a, b)` and `(a; b)`.
    fn group(&mut self) -> Result<Kind> {
        self.advance();
        let first = self.expression()?;
        let (separator, builtin, expected) = match self.token {
            Token::Comma if self.is_minibex() => (Token::Comma, Builtin::Row, "`,` or `)`"),
            Token::Semicolon if self.is_minibex() => (Token::Semicolon, Builtin::Column, "`)`"),
            _ => return self.expect(Token::Close, "`)`").map(|()| first.kind),
        };
        let mut parts = vec![first];
        let first_separator = self.span;
        while self.eat(separator) {
            parts.push(self.expression().map_err(|error| unclosed(error, builtin, first_separator))?);
        }
        self.expect(Token::Close, expected).map_err(|error| unclosed(error, builtin, first_separator))?;
        Ok(Kind::Builtin(builtin, parts.into()))
    }

    fn pair(&mut self, builtin: Builtin, closer: Token, expected: &str) -> Result<Kind> {
        self.advance();
        let first = self.nested(Self::expression)?;
        self.expect(Token::Comma, "`,`")?;
        let second = self.nested(Self::expression)?;
        self.expect(closer, expected)?;
        Ok(Kind::Builtin(builtin, Box::new([first, second])))
    }

    fn absolute(&mut self) -> Result<Kind> {
        self.advance();
        let inside = self.expression()?;
        self.expect(Token::Bar, "`|`")?;
        Ok(Kind::Builtin(Builtin::Unary(Unary::Abs), Box::new([inside])))
    }

    fn at_suffix(&self) -> bool {
        self.is_minibex() && matches!(self.token, Token::Open | Token::OpenBracket | Token::Prime)
    }

    fn suffixes(&mut self, base: Expr) -> Result<Expr> {
        let mut suffixes = Vec::with_capacity(1);
        while self.at_suffix() {
            self.emitter.spend(6)?;
            let opener = self.token;
            self.advance();
            suffixes.push(if opener == Token::Prime { Suffix::Transpose } else { self.index(opener)? });
        }
        Ok(Expr { span: base.span.to(self.last), kind: Kind::Postfix(Box::new((base, suffixes))) })
    }

    fn index(&mut self, opener: Token) -> Result<Suffix> {
        let first = self.selector()?;
        if opener == Token::OpenBracket {
            self.expect(Token::CloseBracket, "`]`")?;
            return Ok(Suffix::Index { origin: 0, first, second: None });
        }
        let second = if self.eat(Token::Comma) { Some(self.selector()?) } else { None };
        self.expect(Token::Close, "`)`")?;
        Ok(Suffix::Index { origin: 1, first, second })
    }

    fn selector(&mut self) -> Result<Selector> {
        if self.eat(Token::Colon) {
            return Ok(Selector::All);
        }
        let first = self.expression()?;
        Ok(match self.eat(Token::Colon) {
            true => Selector::Between(Box::new([first, self.expression()?])),
            false => Selector::One(first),
        })
    }
}

/// `(a; b` is more often a lost parenthesis at the end of a constraint than the start of a column.
#[cold]
fn unclosed(error: ParseError, builtin: Builtin, separator: Span) -> ParseError {
    if builtin == Builtin::Column && error.kind() == ErrorKind::Syntax && error.help().is_none() {
        let error = ParseError::new(ErrorKind::Syntax, "a parenthesis is still open at this `;`");
        return error.advise("close it with `)`").at(separator);
    }
    error
}
