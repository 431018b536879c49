//! The operands that start with a name: declared names, calls, built-in functions and sums.

use std::rc::Rc;

use super::error::{ErrorKind, ParseError, Result, quote};
use super::functions::{Signature, function_named};
use super::lexer::Token;
use super::parser::{Name, Parser};
use super::scope::{Meaning, nearest};
use super::syntax::{Builtin, Counter, Expr, Function, Kind, Slot};
use crate::domain::Binary;
use crate::model::graph::Node;
use crate::model::vocabulary::{
    MINIBEX_BUILTINS, MINIBEX_KEYWORDS, REALPAVER_BUILTINS, is_unreserved_function,
};

impl<'t> Parser<'t> {
    pub fn named(&mut self) -> Result<Kind> {
        let name = Name { text: self.word(), span: self.span };
        let Some(meaning) = self.scope.get(name.text).cloned() else { return self.builtin(name) };
        self.advance();
        self.varying_names += usize::from(matches!(meaning, Meaning::Variable(_) | Meaning::Local(_)));
        match meaning {
            Meaning::Variable(_) if self.function_start.is_some() => Err(out_of_sight(name)),
            Meaning::Constant(slot) | Meaning::Variable(slot) => {
                Ok(self.entry(slot).unwrap_or(Kind::Name(slot)))
            }
            Meaning::Local(slot) => {
                self.emitter.mark_used(slot);
                Ok(Kind::Name(slot))
            }
            Meaning::Function(function) => self.call(name, function),
            Meaning::Disputed => Err(disputed(name)),
        }
    }

    /// A short cut for `v(12)`, of which large files mostly consist.
    fn entry(&mut self, vector: Slot) -> Option<Kind> {
        if self.token != Token::Open || !self.is_minibex() {
            return None;
        }
        let mut ahead = self.ahead();
        let value = self.emitter.value(vector)?;
        let index: usize = self.text[ahead.next().1.range()].parse().ok()?;
        let entry = *value.entries().get(index.checked_sub(1)?)?;
        (value.shape().is_vector() && ahead.next().0 == Token::Close).then(|| {
            (0..3).for_each(|_| self.advance());
            Kind::Node(entry)
        })
    }

    fn call(&mut self, name: Name<'t>, function: Rc<Function>) -> Result<Kind> {
        self.reach(1 + function.depth)?;
        let arguments = self.arguments(name, function.parameters.len(), false)?;
        Ok(Kind::Call(Box::new((function, arguments))))
    }

    fn arguments(&mut self, name: Name<'t>, count: usize, or_more: bool) -> Result<Vec<Expr>> {
        if !self.eat(Token::Open) {
            return Err(no_arguments(name));
        }
        let arguments = self.nested(|parser| parser.list(Self::expression))?;
        self.expect(Token::Close, "`)`")?;
        if arguments.len() == count || (or_more && arguments.len() > count) {
            return Ok(arguments);
        }
        Err(wrong_count(name, count, arguments.len()).at(name.span.to(self.last)))
    }

    /// A name that is not declared.
    fn builtin(&mut self, name: Name<'t>) -> Result<Kind> {
        match function_named(name.text, self.format) {
            Some(function) if !is_unreserved_function(function.name) => self.builtin_call(name, function),
            // Without a bracket, `gamma` is more likely a name that lacks its declaration.
            Some(function) if self.is_before_bracket() => {
                self.check_spelling(name)?;
                self.builtin_call(name, function)
            }
            None if self.is_minibex() && self.eat_keyword("sum") => self.nested(Self::sum),
            None if self.is_minibex() && self.is_before_bracket() && self.eat_keyword("csv") => {
                self.nested(Self::csv_column)
            }
            None if self.is_minibex() && name.text == "length" && self.is_before_bracket() => {
                self.advance();
                Ok(Kind::Builtin(Builtin::Length, self.arguments(name, 1, false)?.into()))
            }
            None if self.eat_keyword("pi") => self.emitter.push(Node::Pi).map(Kind::Node),
            None if self.eat_keyword(if self.is_minibex() { "oo" } else { "inf" }) => Ok(Kind::Infinity),
            None if self.is_imaginary_unit(name) => {
                self.advance();
                self.emitter.number(1).and_then(|one| self.imaginary(one))
            }
            _ => Err(self.unknown(name)),
        }
    }

    fn is_before_bracket(&self) -> bool {
        self.ahead().next().0 == Token::Open
    }

    fn builtin_call(&mut self, name: Name<'t>, function: Signature) -> Result<Kind> {
        // Its parameters stand for expressions, and two of them may get the same variable.
        if function.builtin == Builtin::Diff && self.function_start.is_some() {
            return Err(self.unsupported("`diff` inside a function", "apply it to the call: `diff(f(x), x)`"));
        }
        self.advance();
        let or_more = self.is_minibex()
            && matches!(function.builtin, Builtin::Binary(Binary::Min | Binary::Max) | Builtin::Diff);
        Ok(Kind::Builtin(function.builtin, self.arguments(name, function.arguments, or_more)?.into()))
    }

    /// Beside an array or a function `Gamma`, `gamma(2)` may be a slip as well as the built-in function.
    fn check_spelling(&self, name: Name<'t>) -> Result<()> {
        let lower = name.text.to_ascii_lowercase();
        let upper = name.text.to_ascii_uppercase();
        let capitalised = [&upper[..1], &lower[1..]].concat();
        let Some(own) = [lower, capitalised, upper].into_iter().find(|own| self.takes_brackets(own)) else {
            return Ok(());
        };
        let message = format!("{} is either the built-in function, or a slip for `{own}`", quote(name.text));
        let error = ParseError::new(ErrorKind::Ambiguous, message);
        Err(error
            .advise(format!("write `{own}` if you mean that, or else give it another name"))
            .at(name.span))
    }

    fn sum(&mut self) -> Result<Kind> {
        self.expect(Token::Open, "`(`")?;
        let mark = self.scope.mark();
        let counter = self.counter()?;
        self.expect(Token::Comma, "`,`")?;
        let term = self.expression()?;
        self.scope.unwind(mark);
        self.expect(Token::Close, "`)`")?;
        Ok(Kind::Sum(Box::new((counter, term))))
    }

    /// `k = first:last`, which declares `k`.
    pub fn counter(&mut self) -> Result<Counter> {
        let name = self.new_name()?;
        self.expect(Token::Equal, "`=`")?;
        let first = self.expression()?;
        self.expect(Token::Colon, "`:`")?;
        let last = self.expression()?;
        Ok(Counter { slot: self.declare_local(name), first, last })
    }

    /// The error for a name at the next token that means nothing here.
    #[cold]
    pub fn unknown(&self, name: Name<'t>) -> ParseError {
        let is = |words: &[&str]| words.iter().any(|word| self.at_keyword(word));
        let builtins: &[&str] = if self.is_minibex() { &MINIBEX_BUILTINS } else { &REALPAVER_BUILTINS };
        if self.is_minibex() && is(&["atanhc", "atanhccc"]) {
            return self.unsupported(&quote(name.text), "write its formula out");
        }
        if is(builtins) || (self.is_minibex() && is(&MINIBEX_KEYWORDS)) {
            return self.unexpected("an expression");
        }
        if self.is_before_bracket() {
            return self.unknown_function(name);
        }
        let infinity = (name.text == "oo").then_some("inf");
        let candidates = self.scope.names().chain(builtins.iter().copied());
        let advice = match infinity.or_else(|| nearest(name.text, candidates)) {
            Some(other) => format!("did you mean `{other}`?"),
            None => "declare it as a variable or a constant before this line".into(),
        };
        let message = format!("{} is not declared", quote(name.text));
        ParseError::new(ErrorKind::UnknownName, message).advise(advice).at(name.span)
    }
}

#[cold]
fn out_of_sight(name: Name) -> ParseError {
    let message = format!("a function cannot use the model's variable {}", quote(name.text));
    ParseError::new(ErrorKind::UnknownName, message).advise("pass it as an argument").at(name.span)
}

#[cold]
fn disputed(name: Name) -> ParseError {
    let message =
        format!("{} is either the number pi, or a temporary that an earlier line defines", quote(name.text));
    let error = ParseError::new(ErrorKind::Ambiguous, message);
    error.advise("write `pi` for the number, or give the temporary another name").at(name.span)
}

#[cold]
fn no_arguments(name: Name) -> ParseError {
    let error = ParseError::new(ErrorKind::Syntax, format!("{} is a function", quote(name.text)));
    error.advise("give its arguments in parentheses").at(name.span)
}

#[cold]
fn wrong_count(name: Name, count: usize, found: usize) -> ParseError {
    let plural = if count == 1 { "" } else { "s" };
    ParseError::new(
        ErrorKind::Shape,
        format!("{} takes {count} argument{plural}, not {found}", quote(name.text)),
    )
}
