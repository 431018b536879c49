//! The state of a reader, and what both grammars do with tokens and names.

use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;

use super::emit::Emitter;
use super::error::{ErrorKind, ParseError, Result, Span, quote};
use super::lexer::{Lexer, Token};
use super::limits::{MAX_NESTING, past};
use super::scope::{Meaning, Scope};
use super::syntax::{Expr, Function, Slot};
use super::value::{Shape, Value};
use super::{Format, Override};
use crate::model::vocabulary::{is_reserved_in_minibex, is_reserved_in_realpaver};
use crate::model::{Model, Objective, Quantifier, Sense};

pub(super) struct Parser<'t> {
    /// The text that is being read: the file, or a text [aside](Self::aside).
    pub text: &'t str,
    pub file: &'t str,
    /// Whether the file has a complex unknown, once that is asked.
    pub declares_complex: OnceCell<bool>,
    pub format: Format,
    /// The next token, not yet taken.
    pub token: Token,
    pub span: Span,
    /// The span of the last token taken.
    pub last: Span,
    pub scope: Scope<'t>,
    pub emitter: Emitter,
    /// While a function is parsed, the first of its slots.
    pub function_start: Option<Slot>,
    /// How many names have been read whose value may depend on a variable.
    pub varying_names: usize,
    pub overrides: &'t [Override],
    pub objectives: Objectives,
    /// That of the model's file, if it is one.
    pub folder: Option<&'t Path>,
    /// The names that the sections of constants have declared.
    pub constants: Vec<&'t str>,
    lexer: Lexer<'t>,
    depth: usize,
    deepest: usize,
}

/// What becomes of a text that has an objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Objectives {
    Read,
    Refused,
}

/// The steps of a function, and its result.
type Body = (Vec<(Slot, Expr)>, Expr);

/// A name where it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Name<'t> {
    pub text: &'t str,
    pub span: Span,
}

impl<'t> Parser<'t> {
    /// Reads a whole text in one language, whose `grammar` is the rule for a file.
    pub fn read(
        text: &'t str,
        format: Format,
        grammar: fn(&mut Self) -> Result<()>,
        overrides: &'t [Override],
        objectives: Objectives,
        folder: Option<&'t Path>,
    ) -> Result<Model> {
        let mut lexer = Lexer::new(text, Some(format));
        let (token, span) = lexer.next();
        let (scope, emitter, last) = Default::default();
        let mut parser = Self {
            text,
            file: text,
            declares_complex: OnceCell::new(),
            format,
            token,
            span,
            last,
            scope,
            emitter,
            function_start: None,
            varying_names: 0,
            overrides,
            objectives,
            folder,
            constants: vec![],
            lexer,
            depth: 0,
            deepest: 0,
        };
        grammar(&mut parser).map_err(|error| parser.explain_shape(error.at(parser.last)))?;
        parser.check_overrides()?;
        Ok(parser.emitter.finish())
    }

    /// Reads another text with the names in sight, and comes back. The span of an error refers to that text.
    pub fn aside<T>(&mut self, text: &'t str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let place = (self.text, self.lexer.clone(), self.token, self.span, self.last);
        self.text = text;
        self.lexer = Lexer::new(text, Some(self.format));
        self.span = Span::default();
        self.advance();
        let outcome = read(self).map_err(|error| self.explain_shape(error));
        (self.text, self.lexer, self.token, self.span, self.last) = place;
        outcome
    }

    pub fn is_minibex(&self) -> bool {
        self.format == Format::Minibex
    }

    /// The text of the next token.
    pub fn word(&self) -> &'t str {
        &self.text[self.span.range()]
    }

    /// The tokens after the next one.
    pub fn ahead(&self) -> Lexer<'t> {
        self.lexer.clone()
    }

    pub fn advance(&mut self) {
        self.last = self.span;
        (self.token, self.span) = self.lexer.next();
    }

    pub fn eat(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, token: Token, expected: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.unexpected(expected)) }
    }

    pub fn at_keyword(&self, keyword: &str) -> bool {
        self.word().eq_ignore_ascii_case(keyword)
    }

    /// Whether a built-in name comes next. In another letter case it may be a declared name instead.
    pub fn at_builtin(&self, name: &str) -> bool {
        self.at_keyword(name) && self.scope.get(self.word()).is_none()
    }

    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.at_keyword(keyword) && self.eat(Token::Name)
    }

    pub fn eat_builtin(&mut self, name: &str) -> bool {
        self.at_builtin(name) && self.eat(Token::Name)
    }

    /// Takes `exists` or `forall` before the name of a variable. Anywhere else it is a name itself.
    pub fn eat_quantifier(&mut self) -> Option<Quantifier> {
        let is_binder = self.is_before_declared_name();
        Quantifier::ALL.into_iter().find(|quantifier| is_binder && self.eat_keyword(quantifier.keyword()))
    }

    /// Whether a name follows the next token, and is no part of a declaration's tail.
    pub fn is_before_declared_name(&self) -> bool {
        let (next, span) = self.ahead().next();
        let is_tail = |word: &&str| self.text[span.range()].eq_ignore_ascii_case(word);
        let tails: &[&str] = if self.is_minibex() { &["in"] } else { &["in", "real", "integer", "binary"] };
        next == Token::Name && !tails.iter().any(is_tail)
    }

    /// Whether `name =` comes next, with a name that means nothing yet.
    pub fn at_definition(&self) -> bool {
        let is_new = self.token == Token::Name && self.scope.get(self.word()).is_none();
        is_new && self.ahead().next().0 == Token::Equal && self.word() != "pi"
    }

    /// Takes the expression of the objective.
    pub fn objective(&mut self, sense: Sense) -> Result<()> {
        let expr = self.expression()?;
        let node = self.emitter.evaluate(&expr)?.scalar().map_err(|error| error.at(expr.span))?;
        self.emitter.check_real(node).map_err(|error| error.at(expr.span))?;
        self.emitter.model.objective = Some(Objective { sense, node });
        Ok(())
    }

    /// One item or more, with commas between them.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(Token::Comma) {
            self.emitter.spend(2)?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Parses one level deeper. Every recursion of the grammars passes through here.
    pub fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.below(1, inside)
    }

    /// Parses the given number of levels deeper.
    pub fn below<T>(&mut self, levels: usize, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.reach(levels)?;
        self.depth += levels;
        let parsed = inside(self);
        self.depth -= levels;
        parsed
    }

    /// Notes that evaluation will go the given number of levels deeper from here.
    pub fn reach(&mut self, levels: usize) -> Result<()> {
        self.deepest = self.deepest.max(self.depth + levels);
        if self.deepest <= MAX_NESTING {
            return Ok(());
        }
        Err(past("the nesting", MAX_NESTING, "levels").advise("give names to the inner expressions"))
    }

    /// Takes a name that is about to be declared.
    pub fn new_name(&mut self) -> Result<Name<'t>> {
        if self.token != Token::Name {
            return Err(self.unexpected("a name"));
        }
        let name = Name { text: self.word(), span: self.span };
        let is_reserved = if self.is_minibex() { is_reserved_in_minibex } else { is_reserved_in_realpaver };
        // The names of a function may hide any but its own.
        let is_taken = match (self.scope.get(name.text), self.function_start) {
            (Some(Meaning::Local(slot)), Some(start)) => slot.0 >= start.0,
            (meaning, function) => meaning.is_some() && function.is_none(),
        };
        if is_taken || is_reserved(name.text) {
            let why = if is_taken { "already declared" } else { "a reserved word" };
            let error = ParseError::new(ErrorKind::NameTaken, format!("{} is {why}", quote(name.text)));
            return Err(error.advise("choose another name, or check the separator before it").at(name.span));
        }
        self.emitter.spend(32)?;
        self.advance();
        Ok(name)
    }

    pub fn declare(&mut self, name: Name<'t>, meaning: fn(Slot) -> Meaning, value: Value) {
        let slot = self.emitter.slot(Some(value));
        self.scope.declare(name.text, meaning(slot));
    }

    pub fn declare_local(&mut self, name: Name<'t>) -> Slot {
        let slot = self.emitter.slot(None);
        self.scope.declare(name.text, Meaning::Local(slot));
        slot
    }

    /// A function's name and parameters. `shape` parses what follows a parameter, and `body` the rest.
    pub fn function(
        &mut self,
        shape: fn(&mut Self) -> Result<Shape>,
        body: fn(&mut Self) -> Result<Body>,
    ) -> Result<()> {
        let name = self.new_name()?;
        let mark = self.scope.mark();
        (self.function_start, self.deepest) = (Some(self.emitter.slot(None)), 0);
        self.expect(Token::Open, "`(` and the function's parameters")?;
        let parameters = self.list(|parser| {
            let name = parser.new_name()?;
            let shape = shape(parser)?;
            Ok((parser.declare_local(name), shape))
        })?;
        self.expect(Token::Close, "`,` or `)`")?;
        let (steps, result) = body(self)?;
        self.function_start = None;
        self.scope.unwind(mark);
        let function = Function { parameters, steps, result, depth: self.deepest };
        self.scope.declare(name.text, Meaning::Function(Rc::new(function)));
        Ok(())
    }
}
