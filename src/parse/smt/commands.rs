//! The commands (SMT-LIB 2.6, section 4.2). Those that need no solver are done here.

use super::elaborate::{Elaborator, new_name, taken};
use super::options::Options;
use super::stack::{Assertion, Meaning, Stack, Symbol, Typed};
use super::stream::Piece;
use super::string;
use super::syntax::{Kind, Sexpr, Tree};
use super::terms::{Sort, Term, Terms};
use crate::parse::error::{ErrorKind, ParseError, Result, Span, quote};
use crate::parse::limits::MAX_STEPS;
use crate::parse::scope::nearest;
use crate::work::Meter;

/// Each command, with its arguments.
const COMMANDS: [(&str, &str); 23] = [
    ("assert", "FORMULA"),
    ("check-sat", ""),
    ("check-sat-assuming", "(FORMULA ...)"),
    ("declare-const", "NAME SORT"),
    ("declare-fun", "NAME () SORT"),
    ("define-const", "NAME SORT TERM"),
    ("define-fun", "NAME ((NAME SORT) ...) SORT TERM"),
    ("define-sort", "NAME () SORT"),
    ("echo", "STRING"),
    ("exit", ""),
    ("get-assertions", ""),
    ("get-assignment", ""),
    ("get-info", "KEYWORD"),
    ("get-model", ""),
    ("get-option", "KEYWORD"),
    ("get-value", "(TERM ...)"),
    ("pop", "NUMERAL"),
    ("push", "NUMERAL"),
    ("reset", ""),
    ("reset-assertions", ""),
    ("set-info", "KEYWORD VALUE"),
    ("set-logic", "NAME"),
    ("set-option", "KEYWORD VALUE"),
];

/// In these commands, what is not supported is a term outside the signature, which the standard makes an error.
const WITH_TERMS: [&str; 5] = ["assert", "check-sat-assuming", "define-const", "define-fun", "get-value"];

/// A logic is an optional `QF_`, an optional `UF`, and one of these.
const ARITHMETICS: [&str; 12] =
    ["", "ALL", "BOOL", "IDL", "RDL", "LIA", "LRA", "LIRA", "NIA", "NRA", "NIRA", "NRAT"];

/// What a command leaves for the session to do.
#[derive(Debug)]
pub(crate) enum Request {
    /// The text was blank.
    Nothing,
    Success,
    Print(String),
    Unsupported(ParseError),
    /// To decide a formula. It is the whole of the assertions unless one was not supported.
    Check {
        formula: Term,
        is_whole: bool,
    },
    /// To print the value of each term beside its text.
    Values(Vec<(String, Typed)>),
    /// To print a definition for each of these constants.
    Model(Vec<(String, Typed)>),
    ReasonUnknown,
    /// It was `reset`, which also ends `:print-success` if that was on.
    Reset {
        printed_success: bool,
    },
    Exit,
}

/// What the commands so far have left.
#[derive(Debug, Default)]
pub(crate) struct Script {
    pub terms: Terms,
    pub options: Options,
    /// The assertions are those of the last check, whose terms are still there.
    pub is_checked: bool,
    stack: Stack,
    has_logic: bool,
}

impl Script {
    /// A command that fails has no effect on the assertions.
    pub fn run(&mut self, piece: Piece, meter: Meter) -> Result<Request> {
        self.terms.watch(meter, MAX_STEPS as u64);
        let text = piece.text.as_deref().unwrap_or_default();
        let mut has_terms = true;
        let request = match piece.text.as_deref().map_err(Clone::clone).and_then(Tree::read) {
            Ok(tree) => tree.root().map_or(Ok(Request::Nothing), |root| {
                has_terms = root.children().first().is_some_and(|head| WITH_TERMS.contains(&head.text()));
                self.command(root).map_err(|error| error.at(root.span()))
            }),
            Err(error) => {
                // It may have been an assertion.
                self.note_failure(&error);
                Err(error)
            }
        };
        match request.map_err(|error| error.at(Span::default()).locate_from(piece.position, text)) {
            Err(error) if error.kind() == ErrorKind::Unsupported && !has_terms => {
                Ok(Request::Unsupported(error))
            }
            request => request,
        }
    }

    fn command(&mut self, command: Sexpr<'_>) -> Result<Request> {
        let children = command.list("a command in brackets").map_err(|error| match command.text() {
            text if text.starts_with(')') => error.advise("the command before it has a `)` too many"),
            _ => error,
        })?;
        let Some((&head, arguments)) = children.split_first() else {
            return Err(command.expected("a command"));
        };
        let word = head.text();
        if COMMANDS.iter().any(|entry| entry.0 == word)
            && !["get-", "set-", "echo"].iter().any(|start| word.starts_with(start))
        {
            self.is_checked = false;
            self.terms.truncate(self.stack.terms);
        }
        match (word, arguments) {
            ("assert", &[formula]) => self.assert(formula)?,
            ("check-sat", []) => return self.check(&[]),
            ("check-sat-assuming", &[list]) => return self.check(&list.list("a list of assumptions")?),
            ("declare-const", &[name, sort, ref range @ ..]) if range.len() < 2 => {
                self.introduce(name, Introduction::Constant { sort, range: range.first().copied() })?;
            }
            ("declare-fun", &[name, parameters, sort, ref range @ ..]) if range.len() < 2 => {
                let is_constant = parameters.list("a list of sorts")?.is_empty();
                let constant = Introduction::Constant { sort, range: range.first().copied() };
                self.introduce(name, if is_constant { constant } else { Introduction::Uninterpreted(name) })?;
            }
            ("define-const", &[name, sort, body]) => {
                self.introduce(name, Introduction::Definition { parameters: None, sort, body })?
            }
            ("define-fun", &[name, parameters, sort, body]) => {
                self.introduce(name, Introduction::Definition { parameters: Some(parameters), sort, body })?;
            }
            ("define-sort", &[name, parameters, sort]) => self.define_sort(name, parameters, sort)?,
            // These definitions are assertions too.
            ("define-fun-rec" | "define-funs-rec" | "declare-datatype" | "declare-datatypes", _) => {
                return Err(head.unsupported("the command")).inspect_err(|error| self.note_failure(error));
            }
            ("push" | "pop", [] | [_]) => self.change_level(word == "push", arguments.first().copied())?,
            ("reset-assertions", []) => self.stack.clear(self.options.has_global_names),
            ("reset", []) => {
                return Ok(Request::Reset { printed_success: std::mem::take(self).options.prints_success });
            }
            ("set-logic", &[logic]) => self.set_logic(logic)?,
            ("set-option", &[option, value]) => self.options.set(option, value)?,
            ("set-info", &[keyword, ..]) => _ = keyword.keyword()?,
            ("get-option", &[option]) => return self.options.get(option).map(Request::Print),
            ("get-info", &[keyword]) => return self.info(keyword),
            ("get-value", &[list]) => return self.values(list),
            ("get-model", []) => return Ok(Request::Model(self.symbols(declared))),
            ("get-assignment", []) => return Ok(Request::Values(self.symbols(named_formula))),
            ("get-assertions", []) => return self.assertions(),
            ("echo", &[text]) if text.kind() == Kind::String => {
                return Ok(Request::Print(text.text().into()));
            }
            ("exit", []) => return Ok(Request::Exit),
            _ => return Err(misuse(head)),
        }
        Ok(Request::Success)
    }

    fn assert(&mut self, written: Sexpr<'_>) -> Result<()> {
        let mut reader = Elaborator::new(&mut self.terms, &self.stack);
        let formula = reader.term_of(Sort::Bool, written);
        let names = reader.into_names()?;
        let formula = formula.inspect_err(|error| self.note_failure(error))?;
        let text = if self.options.keeps_assertions { written.text() } else { "" };
        self.stack.assertions.push(Assertion { formula: Some(formula), text: text.into() });
        self.keep(names);
        Ok(())
    }

    /// An ill-formed assertion has no effect. One that is beyond the reader is remembered, as it may rule out any model.
    fn note_failure(&mut self, error: &ParseError) {
        if is_beyond_the_reader(error) {
            self.stack.assertions.push(Assertion { formula: None, text: String::new() });
        }
    }

    /// Keeps the terms of a command, and the names that `:named` gave.
    fn keep(&mut self, names: Vec<(String, String, Typed)>) {
        for (name, spelling, value) in names {
            self.stack.symbols.entry(name).or_insert(Symbol {
                spelling,
                meaning: Meaning::Named(value),
                range: Term::TRUE,
            });
        }
        self.stack.terms = self.terms.len();
    }

    /// Adds a name. If what it stands for is beyond the reader, so is each use of it.
    fn introduce(&mut self, name: Sexpr<'_>, introduction: Introduction<'_>) -> Result<()> {
        let symbol = new_name(&self.stack, name)?.to_owned();
        let mut reader = Elaborator::new(&mut self.terms, &self.stack);
        let read = introduction.read(&mut reader);
        let names = reader.into_names()?;
        let (meaning, range) = match &read {
            Err(error) if is_beyond_the_reader(error) => (Meaning::Unsupported, Term::TRUE),
            _ => read.clone()?,
        };
        self.stack.symbols.insert(symbol, Symbol { spelling: name.text().into(), meaning, range });
        self.keep(names);
        read.map(drop)
    }

    fn define_sort(&mut self, name: Sexpr<'_>, parameters: Sexpr<'_>, sort: Sexpr<'_>) -> Result<()> {
        if self.stack.sorts.contains_key(name.symbol()?) {
            return Err(taken(name));
        } else if !parameters.list("a list of parameters")?.is_empty() {
            return Err(name.unsupported("the parametric sort"));
        }
        let sort = Elaborator::new(&mut self.terms, &self.stack).sort(sort)?;
        self.stack.sorts.insert(name.symbol()?.into(), sort);
        Ok(())
    }

    fn change_level(&mut self, is_push: bool, count: Option<Sexpr<'_>>) -> Result<()> {
        let levels = count.map_or(Ok(1), Sexpr::numeral)?;
        let depth = self.stack.depth;
        match is_push {
            true if depth.checked_add(levels).is_some() => self.stack.push(levels),
            false if levels <= depth => self.stack.pop(levels, self.options.has_global_names),
            _ => {
                let verb = if is_push { "push" } else { "pop" };
                return Err(ParseError::new(
                    ErrorKind::Value,
                    format!("cannot {verb} {levels}: the depth is {depth}"),
                ));
            }
        }
        Ok(())
    }

    /// Every logic of arithmetic gets all the operators.
    fn set_logic(&mut self, logic: Sexpr<'_>) -> Result<()> {
        let name = logic.symbol()?;
        let theories = name.strip_prefix("QF_").unwrap_or(name);
        if self.has_logic {
            return Err(ParseError::new(ErrorKind::Value, "the logic is set already")
                .advise("`(reset)` starts again"));
        } else if !ARITHMETICS.contains(&theories.strip_prefix("UF").unwrap_or(theories)) {
            return Err(logic.unsupported("the logic"));
        }
        self.has_logic = true;
        Ok(())
    }

    fn check(&mut self, assumptions: &[Sexpr<'_>]) -> Result<Request> {
        let mut reader = Elaborator::new(&mut self.terms, &self.stack);
        let mut parts =
            assumptions.iter().map(|&part| reader.term_of(Sort::Bool, part)).collect::<Result<Vec<_>>>()?;
        parts.extend(self.stack.symbols.values().map(|symbol| symbol.range));
        parts.extend(self.stack.assertions.iter().filter_map(|assertion| assertion.formula));
        let is_whole = self.stack.assertions.iter().all(|assertion| assertion.formula.is_some());
        let formula = self.terms.and(parts)?;
        self.is_checked = true;
        Ok(Request::Check { formula, is_whole })
    }

    fn values(&mut self, list: Sexpr<'_>) -> Result<Request> {
        let mut reader = Elaborator::new(&mut self.terms, &self.stack);
        let mut values = vec![];
        for term in list.list("a list of terms")? {
            values.push((term.text().to_owned(), reader.term(term)?));
        }
        if values.is_empty() { Err(list.expected("a term in the list")) } else { Ok(Request::Values(values)) }
    }

    fn symbols(&self, value: fn(&Meaning) -> Option<Typed>) -> Vec<(String, Typed)> {
        let symbols = self.stack.symbols.values();
        symbols.filter_map(|symbol| Some((symbol.spelling.clone(), value(&symbol.meaning)?))).collect()
    }

    fn assertions(&self) -> Result<Request> {
        if !self.options.keeps_assertions {
            return Err(ParseError::new(ErrorKind::Value, "the text of the assertions is not kept")
                .advise("start with `(set-option :produce-assertions true)`"));
        }
        let texts = self.stack.assertions.iter().map(|assertion| assertion.text.as_str());
        Ok(Request::Print(format!(
            "({})",
            texts.filter(|text| !text.is_empty()).collect::<Vec<_>>().join("\n ")
        )))
    }

    fn info(&self, keyword: Sexpr<'_>) -> Result<Request> {
        let value = match keyword.keyword()? {
            ":name" => string("boxset"),
            ":version" => string(env!("CARGO_PKG_VERSION")),
            ":authors" => string("the developers of boxset"),
            ":error-behavior" => "continued-execution".into(),
            ":assertion-stack-levels" => self.stack.depth.to_string(),
            ":reason-unknown" => return Ok(Request::ReasonUnknown),
            _ => return Err(keyword.unsupported("the information")),
        };
        Ok(Request::Print(format!("({} {value})", keyword.text())))
    }
}

/// What follows a new name.
#[derive(Clone, Copy)]
enum Introduction<'t> {
    Constant { sort: Sexpr<'t>, range: Option<Sexpr<'t>> },
    Definition { parameters: Option<Sexpr<'t>>, sort: Sexpr<'t>, body: Sexpr<'t> },
    Uninterpreted(Sexpr<'t>),
}

impl<'t> Introduction<'t> {
    /// The meaning of the name, and the formula of its range.
    fn read(self, reader: &mut Elaborator<'t>) -> Result<(Meaning, Term)> {
        match self {
            Self::Constant { sort, range } => {
                let (constant, range) = reader.variable(sort, range)?;
                Ok((Meaning::Declared(constant), range))
            }
            Self::Definition { parameters, sort, body } => {
                let parameters = parameters.map(|list| reader.bind_variables(list)).transpose()?;
                let sort = reader.sort(sort)?;
                let body = Typed { term: reader.term_of(sort, body)?, sort };
                Ok((
                    Meaning::Defined(parameters.map_or(vec![], |(variables, _)| variables), body),
                    Term::TRUE,
                ))
            }
            Self::Uninterpreted(name) => Err(name.unsupported("the uninterpreted function")),
        }
    }
}

fn is_beyond_the_reader(error: &ParseError) -> bool {
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::Limit)
}

fn declared(meaning: &Meaning) -> Option<Typed> {
    if let Meaning::Declared(constant) = meaning { Some(*constant) } else { None }
}

fn named_formula(meaning: &Meaning) -> Option<Typed> {
    if let Meaning::Named(value @ Typed { sort: Sort::Bool, .. }) = meaning { Some(*value) } else { None }
}

/// The error for a command that is unknown, or has the wrong arguments.
fn misuse(head: Sexpr<'_>) -> ParseError {
    let word = head.text();
    if let Some((_, arguments)) = COMMANDS.iter().find(|entry| entry.0 == word) {
        let form = format!("{word} {arguments}");
        return head
            .error(ErrorKind::Syntax, format!("wrong arguments for {}", quote(word)))
            .advise(format!("write `({})`", form.trim_end()));
    }
    let is_of_the_standard = word == "declare-sort" || word.starts_with("get-");
    match nearest(word, COMMANDS.map(|entry| entry.0)).filter(|_| !is_of_the_standard) {
        Some(near) => head.expected("a command").advise(format!("did you mean `{near}`?")),
        None if head.kind() == Kind::Word => head.unsupported("the command"),
        None => head.expected("a command"),
    }
}
