//! The grammar of formulas, for both languages. From the loosest: `if`, `or`, `and`, `not`.
//!
//! No word of it is reserved. `or`, `and`, `then` and `else` stand where no name could, and the others count only
//! where they are not declared.

use super::error::Result;
use super::lexer::Token;
use super::parser::Parser;
use super::syntax::{Formula, Item};
use super::{minibex, realpaver};
use crate::model::vocabulary::FORMULA_OPENERS;

impl Parser<'_> {
    pub fn formula(&mut self) -> Result<Formula> {
        self.disjunction(0)
    }

    /// `opened` counts the next parentheses that are already known to hold a formula.
    fn disjunction(&mut self, opened: usize) -> Result<Formula> {
        let first = self.conjunction(opened)?;
        self.joined(first, "or", |parser| parser.conjunction(0), Formula::Any)
    }

    fn conjunction(&mut self, opened: usize) -> Result<Formula> {
        let first = self.literal_formula(opened)?;
        self.joined(first, "and", |parser| parser.literal_formula(0), Formula::All)
    }

    fn joined(
        &mut self,
        first: Formula,
        word: &str,
        part: fn(&mut Self) -> Result<Formula>,
        join: fn(Vec<Formula>) -> Formula,
    ) -> Result<Formula> {
        if !self.at_keyword(word) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat_keyword(word) {
            self.emitter.spend(4)?;
            parts.push(part(self)?);
        }
        Ok(join(parts))
    }

    fn literal_formula(&mut self, opened: usize) -> Result<Formula> {
        let opened = if opened > 0 { opened } else { parentheses_around_constraint(self) };
        if opened > 0 {
            self.advance();
            let inside = self.nested(|parser| parser.disjunction(opened - 1))?;
            self.expect(Token::Close, "`)`").map(|()| inside)
        } else if self.eat_builtin("not") {
            self.nested(|parser| parser.literal_formula(0)).map(|part| Formula::Not(Box::new(part)))
        } else if self.eat_builtin("if") {
            self.nested(Self::conditional)
        } else if self.eat_builtin("atleast") {
            self.nested(Self::at_least)
        } else if self.is_minibex() {
            minibex::atom(self)
        } else {
            realpaver::atom(self)
        }
    }

    fn conditional(&mut self) -> Result<Formula> {
        let condition = self.formula()?;
        if !self.eat_keyword("then") {
            return Err(self.unexpected("`then`"));
        }
        let then = self.formula()?;
        let otherwise = self.eat_keyword("else").then(|| self.formula()).transpose()?;
        Ok(Formula::If(Box::new((condition, then, otherwise))))
    }

    /// `(count, item, ...)`.
    fn at_least(&mut self) -> Result<Formula> {
        self.expect(Token::Open, "`(`")?;
        let count = self.expression()?;
        let items = if self.eat(Token::Comma) { self.list(Self::item)? } else { vec![] };
        self.expect(Token::Close, "`,` or `)`")?;
        Ok(Formula::AtLeast(Box::new((count, items))))
    }

    /// A formula, after any counters such as `k = 1:n,`.
    fn item(&mut self) -> Result<Item> {
        let mark = self.scope.mark();
        let mut counters = vec![];
        while self.is_minibex() && self.at_definition() {
            counters.push(self.counter()?);
            self.reach(counters.len())?;
            self.expect(Token::Comma, "`,`")?;
        }
        let formula = self.below(counters.len(), Self::formula)?;
        self.scope.unwind(mark);
        Ok(Item { counters, formula })
    }
}

fn opens_a_constraint(parser: &Parser, word: &str) -> bool {
    let atoms: &[&str] = if parser.is_minibex() { &["integer"] } else { &["table", "piecewise"] };
    FORMULA_OPENERS.iter().chain(atoms).any(|opener| word.eq_ignore_ascii_case(opener))
        && parser.scope.get(word).is_none()
}

/// How many of the next parentheses are still open at the constraint's relation.
fn parentheses_around_constraint(parser: &Parser) -> usize {
    let mut ahead = parser.ahead();
    let mut token = parser.token;
    let mut span = parser.span;
    let mut leading = 0;
    while token == Token::Open && leading <= super::MAX_NESTING {
        (token, span) = ahead.next();
        leading += 1;
    }
    let mut depth = leading;
    let mut balls = 0;
    let mut after_operand = false;
    while leading > 0 {
        let word = &parser.text[span.range()];
        match token {
            Token::Open => depth += 1,
            Token::Close => depth -= 1,
            Token::Less if !after_operand => balls += 1,
            Token::Greater if balls > 0 => balls -= 1,
            Token::End => return 0,
            // The `=` of a sum's counter lies deeper.
            _ if depth > leading => {}
            Token::Equal
            | Token::EqualEqual
            | Token::Less
            | Token::LessEqual
            | Token::Greater
            | Token::GreaterEqual => break,
            Token::Name if after_operand && word.eq_ignore_ascii_case("in") => break,
            Token::Name if opens_a_constraint(parser, word) => break,
            _ => {}
        }
        leading = leading.min(depth);
        use Token::{Close, CloseBracket, Greater, Hex, Name, Number, Prime};
        after_operand = matches!(token, Name | Number | Hex | Close | CloseBracket | Prime | Greater);
        (token, span) = ahead.next();
    }
    leading
}
