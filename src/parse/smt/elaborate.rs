//! From an S-expression to a term: it finds what each name means, and checks the sorts. It keeps its own stack,
//! since programs write terms that are thousands of `let`s deep.

use rustc_hash::{FxHashMap, FxHashSet};

use super::operators::{Operator, RESERVED, UNRESERVED};
use super::stack::{Meaning, Stack, Typed};
use super::syntax::{Kind, Sexpr};
use super::terms::{Comparison, Feature, Sort, Term, Terms};
use crate::domain::{NumberError, Rational};
use crate::parse::error::{ErrorKind, ParseError, Result, quote};
use crate::parse::limits::literal_price;
use crate::parse::scope::nearest;

/// What is left to do. Each step leaves its term on the stack of values.
enum Step<'t> {
    Read(Sexpr<'t>),
    /// Applies a function to the last values, which these arguments gave.
    Apply(Sexpr<'t>, Function<'t>, Vec<Sexpr<'t>>),
    /// Gives these names the last values.
    Bind(Vec<&'t str>),
    Unbind(Vec<&'t str>),
    /// Binds the last `count` variables around the last value, which `body` gave.
    Quantify {
        is_universal: bool,
        count: usize,
        range: Term,
        body: Sexpr<'t>,
    },
    Name(Sexpr<'t>),
}

#[derive(Clone, Copy)]
enum Function<'t> {
    Operator(Operator),
    Defined(&'t [Typed], Typed),
}

pub(super) struct Elaborator<'t> {
    terms: &'t mut Terms,
    stack: &'t Stack,
    /// The meanings of each name that is bound here, the innermost last.
    locals: FxHashMap<&'t str, Vec<Typed>>,
    /// The parameters and the quantified variables in scope.
    bound: Vec<Term>,
    /// The terms that have got a name.
    names: Vec<(Sexpr<'t>, Typed)>,
    steps: Vec<Step<'t>>,
    values: Vec<Typed>,
}

impl<'t> Elaborator<'t> {
    pub fn new(terms: &'t mut Terms, stack: &'t Stack) -> Self {
        let locals = FxHashMap::default();
        Self { terms, stack, locals, bound: vec![], names: vec![], steps: vec![], values: vec![] }
    }

    /// Each name that `:named` gave, its spelling and its term.
    pub fn into_names(self) -> Result<Vec<(String, String, Typed)>> {
        self.names
            .into_iter()
            .map(|(name, term)| Ok((name.symbol()?.into(), name.text().into(), term)))
            .collect()
    }

    pub fn term(&mut self, root: Sexpr<'t>) -> Result<Typed> {
        self.steps.push(Step::Read(root));
        while let Some(step) = self.steps.pop() {
            self.step(step).map_err(|error| error.at(root.span()))?;
        }
        Ok(self.values.pop().expect("a term leaves one value"))
    }

    pub fn term_of(&mut self, sort: Sort, root: Sexpr<'t>) -> Result<Term> {
        fitting(self.term(root)?, sort, root)
    }

    pub fn sort(&self, sort: Sexpr<'t>) -> Result<Sort> {
        let known = sort.symbol().ok().and_then(|name| self.stack.sorts.get(name));
        known.copied().ok_or_else(|| sort.unsupported("the sort").advise("the sorts are Real, Int and Bool"))
    }

    /// Makes a variable for each `(name sort)` of a list, and puts it in scope. Also gives the formula of their ranges.
    pub fn bind_variables(&mut self, list: Sexpr<'t>) -> Result<(Vec<Typed>, Term)> {
        let entries = list.list("a list of variables")?;
        let (mut variables, mut ranges) = (vec![], vec![]);
        for (name, entry) in binders(&entries)?.into_iter().zip(entries) {
            let (sort, range) = match entry.children()[1..] {
                [sort] => (sort, None),
                [sort, range] => (sort, Some(range)),
                _ => return Err(entry.expected("a name and a sort")),
            };
            let (variable, range) = self.variable(sort, range)?;
            self.locals.entry(name).or_default().push(variable);
            self.bound.push(variable.term);
            variables.push(variable);
            ranges.push(range);
        }
        Ok((variables, self.terms.and(ranges)?))
    }

    /// A new variable, and the formula of dReal's `[lo, hi]`. A precision, alone or after those, changes no answer.
    pub fn variable(&mut self, sort: Sexpr<'t>, range: Option<Sexpr<'t>>) -> Result<(Typed, Term)> {
        let sort = self.sort(sort)?;
        let variable = Typed { term: self.terms.variable(sort)?, sort };
        let Some(range) = range else { return Ok((variable, Term::TRUE)) };
        let ends = range.children();
        if range.kind() != Kind::Range || sort == Sort::Bool || !(1..=3).contains(&ends.len()) {
            return Err(range.expected("`)`, or for a number a range such as `[0, 1]`"));
        }
        let mut bounds = vec![];
        for (i, &end) in ends.iter().enumerate() {
            if matches!(
                (i, end.text()),
                (0, "-inf" | "-infinity") | (1, "inf" | "+inf" | "infinity" | "+infinity")
            ) {
                continue;
            }
            let value = self.number(end)?.ok_or_else(|| end.expected("a number"))?.term;
            match i {
                0 if ends.len() > 1 => {
                    bounds.push(self.terms.compare(value, Comparison::AtMost, variable.term)?)
                }
                1 => bounds.push(self.terms.compare(variable.term, Comparison::AtMost, value)?),
                _ => {}
            }
        }
        Ok((variable, self.terms.and(bounds)?))
    }

    fn step(&mut self, step: Step<'t>) -> Result<()> {
        self.terms.spend(1)?;
        match step {
            Step::Read(list) if list.kind() == Kind::List => self.open(list)?,
            Step::Read(atom) => {
                let value = self.atom(atom)?;
                self.values.push(value);
            }
            Step::Apply(call, function, arguments) => {
                let values = self.values.split_off(self.values.len() - arguments.len());
                let value =
                    self.apply(function, &arguments, &values).map_err(|error| error.at(call.span()))?;
                self.values.push(value);
            }
            Step::Bind(names) => {
                let values = self.values.split_off(self.values.len() - names.len());
                for (name, value) in names.into_iter().zip(values) {
                    self.locals.entry(name).or_default().push(value);
                }
            }
            Step::Unbind(names) => {
                names.into_iter().for_each(|name| _ = self.locals.entry(name).or_default().pop())
            }
            Step::Quantify { is_universal, count, range, body } => {
                let body = fitting(self.values.pop().expect("the body is read"), Sort::Bool, body)?;
                // exists x: r and b  is  not forall x: not r or not b.
                let mut term = self.terms.or(vec![!range, body.negated_if(!is_universal)])?;
                for variable in self.bound.split_off(self.bound.len() - count).into_iter().rev() {
                    term = self.terms.forall(variable, term)?;
                }
                self.values.push(Typed { term: term.negated_if(!is_universal), sort: Sort::Bool });
            }
            Step::Name(name) => self.name(name)?,
        }
        Ok(())
    }

    /// Plans the steps of a list.
    fn open(&mut self, list: Sexpr<'t>) -> Result<()> {
        let children = list.children();
        let Some((&head, rest)) = children.split_first() else { return Err(list.expected("a term")) };
        match (head.text(), rest) {
            ("let", &[bindings, body]) => {
                let entries = bindings.list("a list of bindings")?;
                let names = binders(&entries)?;
                self.steps.extend([Step::Unbind(names.clone()), Step::Read(body), Step::Bind(names)]);
                for entry in entries.into_iter().rev() {
                    let [_, value] = entry.children()[..] else {
                        return Err(entry.expected("a name and a term"));
                    };
                    self.steps.push(Step::Read(value));
                }
            }
            (word @ ("forall" | "exists"), &[variables, body]) => {
                let names = binders(&variables.children())?;
                let (_, range) = self.bind_variables(variables)?;
                let quantify =
                    Step::Quantify { is_universal: word == "forall", count: names.len(), range, body };
                self.steps.extend([Step::Unbind(names), quantify, Step::Read(body)]);
            }
            ("let" | "forall" | "exists", _) => {
                return Err(list.expected("a list of names and one term after the binder"));
            }
            ("!", [term, attributes @ ..]) => {
                let names = attributes.windows(2).filter(|pair| pair[0].text() == ":named");
                self.steps.extend(names.map(|pair| Step::Name(pair[1])));
                self.steps.push(Step::Read(*term));
            }
            ("as", &[name, sort]) => {
                let sort = self.sort(sort)?;
                let term = fitting(self.atom(name)?, sort, name)?;
                self.values.push(Typed { term, sort });
            }
            ("_" | "match" | "lambda", _) => return Err(list.unsupported("the term")),
            _ => {
                let (function, index) = self.function(head)?;
                let arguments: Vec<_> = index.into_iter().chain(rest.iter().copied()).collect();
                self.steps.push(Step::Apply(list, function, arguments.clone()));
                self.steps.extend(arguments.into_iter().rev().map(Step::Read));
            }
        }
        Ok(())
    }

    /// The function at the head of a list, and its index if it has one.
    fn function(&self, head: Sexpr<'t>) -> Result<(Function<'t>, Option<Sexpr<'t>>)> {
        if let [underscore, name, index] = head.children()[..]
            && (underscore.text(), name.text()) == ("_", "divisible")
        {
            if !index.text().bytes().all(|byte| byte.is_ascii_digit()) || index.text().starts_with('0') {
                return Err(index.expected("a positive numeral"));
            }
            return Ok((Function::Operator(Operator::Divisible), Some(index)));
        } else if head.kind() == Kind::List {
            return Err(head.unsupported("the function"));
        }
        let name = head.symbol()?;
        let function =
            match (self.stack.symbols.get(name).map(|symbol| &symbol.meaning), Operator::named(name)) {
                (Some(Meaning::Defined(parameters, body)), _) => Function::Defined(parameters, *body),
                (Some(Meaning::Unsupported), _) => return Err(head.unsupported("the declaration of")),
                (_, Some(operator)) => Function::Operator(operator),
                (Some(Meaning::Declared(constant) | Meaning::Named(constant)), None) => {
                    Function::Defined(&[], *constant)
                }
                // It may belong to another theory.
                (None, None) => {
                    return Err(head.unsupported("the function").maybe_advise(self.suggestion(name)));
                }
            };
        Ok((function, None))
    }

    fn apply(&mut self, function: Function<'t>, arguments: &[Sexpr<'t>], values: &[Typed]) -> Result<Typed> {
        let (fewest, most) = match function {
            Function::Operator(operator) => operator.arity(),
            Function::Defined(parameters, _) => (parameters.len(), parameters.len()),
        };
        if !(fewest..=most).contains(&values.len()) {
            let least = if fewest < most { "at least " } else { "" };
            let plural = if fewest == 1 { "" } else { "s" };
            let message = format!(
                "this function takes {least}{fewest} argument{plural}, and is given {}",
                values.len()
            );
            return Err(ParseError::new(ErrorKind::Shape, message));
        }
        for (position, (&value, &argument)) in values.iter().zip(arguments).enumerate() {
            let sort = match function {
                Function::Operator(operator) => operator.parameter(position, values),
                Function::Defined(parameters, _) => parameters[position].sort,
            };
            fitting(value, sort, argument)?;
        }
        match function {
            Function::Operator(operator) => operator.apply(self.terms, values),
            Function::Defined(parameters, body) => {
                let replacements =
                    parameters.iter().zip(values).map(|(old, new)| (old.term, new.term)).collect();
                // An argument may hold another call, with the same quantifiers.
                let may_clash = values.iter().any(|value| self.terms.has(value.term, Feature::Quantifier));
                let term = if may_clash { self.terms.renamed(body.term)? } else { body.term };
                Ok(Typed { term: self.terms.replace(term, &replacements)?, ..body })
            }
        }
    }

    fn atom(&mut self, atom: Sexpr<'t>) -> Result<Typed> {
        if atom.kind() == Kind::String || atom.text().starts_with('#') {
            return Err(atom.unsupported("the literal"));
        }
        let Ok(name) = atom.symbol() else {
            return self.number(atom)?.ok_or_else(|| atom.expected("a term"));
        };
        if let Some(&local) = self.locals.get(name).and_then(|meanings| meanings.last()) {
            return Ok(local);
        }
        match (self.stack.symbols.get(name).map(|symbol| &symbol.meaning), name) {
            (Some(Meaning::Declared(value) | Meaning::Named(value)), _) => Ok(*value),
            (Some(Meaning::Defined(parameters, body)), _) => self
                .apply(Function::Defined(parameters, *body), &[], &[])
                .map_err(|error| error.at(atom.span())),
            (Some(Meaning::Unsupported), _) => Err(atom.unsupported("the declaration of")),
            (None, "true" | "false") => Ok(Typed { term: (name == "true").into(), sort: Sort::Bool }),
            (None, "real.pi" | "pi") => Ok(Typed { term: self.terms.pi()?, sort: Sort::Real }),
            // The standard makes `-1` a symbol, and dReal and z3 a number.
            (None, _) => self.number(atom)?.ok_or_else(|| {
                let message = format!("{} is not declared", quote(name));
                atom.error(ErrorKind::UnknownName, message).maybe_advise(self.suggestion(name))
            }),
        }
    }

    /// A numeral is an `Int`. Beyond the standard, a number may have a sign and an exponent.
    fn number(&mut self, atom: Sexpr<'t>) -> Result<Option<Typed>> {
        let text = atom.text();
        if atom.kind() != Kind::Word || text.contains('/') {
            return Ok(None);
        }
        let exponent = text.rsplit_once(['e', 'E']).and_then(|(_, digits)| digits.parse::<i32>().ok());
        let exponent = exponent.map_or(0, |exponent| exponent.unsigned_abs() as usize);
        match text.parse::<Rational>() {
            Ok(value) => {
                self.terms.spend(literal_price(text.len(), exponent))?;
                let sort = if text.contains(['.', 'e', 'E']) { Sort::Real } else { Sort::Int };
                Ok(Some(Typed { term: self.terms.number(value)?, sort }))
            }
            Err(error @ NumberError::TooLong) => Err(atom.error(ErrorKind::Limit, error.to_string())),
            Err(_) => Ok(None),
        }
    }

    /// Names the last value. The rest of the command may use the name.
    fn name(&mut self, name: Sexpr<'t>) -> Result<()> {
        let value = *self.values.last().expect("the term is read");
        let symbol = new_name(self.stack, name)?;
        for &variable in &self.bound {
            if self.terms.mentions(value.term, variable)? {
                return Err(
                    name.error(ErrorKind::Value, "a term with a bound variable cannot be named".into())
                );
            }
        }
        let meanings = self.locals.entry(symbol).or_default();
        if !meanings.is_empty() {
            return Err(taken(name));
        }
        meanings.push(value);
        self.names.push((name, value));
        Ok(())
    }

    fn suggestion(&self, name: &str) -> Option<String> {
        let operators = RESERVED.iter().chain(UNRESERVED).map(|entry| entry.0);
        let candidates =
            self.stack.symbols.keys().map(String::as_str).chain(operators).chain(["true", "false"]);
        let near = nearest(name, candidates).filter(|&near| near != name)?;
        Some(format!("did you mean {}?", quote(near)))
    }
}

/// The name of a declaration.
pub(super) fn new_name<'t>(stack: &Stack, name: Sexpr<'t>) -> Result<&'t str> {
    const BINDERS: [&str; 8] = ["let", "forall", "exists", "match", "as", "par", "_", "!"];
    let symbol = name.symbol()?;
    let is_built_in = RESERVED.iter().any(|entry| entry.0 == symbol) || matches!(symbol, "true" | "false");
    if is_built_in || BINDERS.contains(&name.text()) || stack.symbols.contains_key(symbol) {
        return Err(taken(name));
    }
    Ok(symbol)
}

pub(super) fn taken(name: Sexpr<'_>) -> ParseError {
    name.error(ErrorKind::NameTaken, format!("the name {} is taken", quote(name.text())))
}

/// The names that start the entries of a binder, which must differ.
fn binders<'t>(entries: &[Sexpr<'t>]) -> Result<Vec<&'t str>> {
    let mut seen = FxHashSet::default();
    let mut names = vec![];
    for entry in entries {
        let &name = entry.list("a name and what it stands for, in brackets")?.first().unwrap_or(entry);
        if !seen.insert(name.symbol()?) {
            return Err(taken(name));
        }
        names.push(name.symbol()?);
    }
    Ok(names)
}

/// The term, if it has the sort. An `Int` will do for a `Real`.
fn fitting(value: Typed, sort: Sort, written: Sexpr<'_>) -> Result<Term> {
    if value.sort == sort || (value.sort, sort) == (Sort::Int, Sort::Real) {
        return Ok(value.term);
    }
    let message =
        format!("expected the sort {sort:?}, and {} has the sort {:?}", quote(written.text()), value.sort);
    Err(written.error(ErrorKind::Shape, message))
}
