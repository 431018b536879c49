//! A model, built from expressions or read from text.

use std::sync::{Arc, OnceLock};

use boxset::model::{Constant, Quantifier, Sense};
use boxset::parse::{Format, MAX_FILE_BYTES, Override, Source};
use boxset::{F64, Set, Solver, System};
use pyo3::prelude::*;

use crate::error;
use crate::expression::{Node, Reader, number};
use crate::options::Exact;
use crate::value::Value;

/// Compiling a model of more variables may take long enough for a user to notice.
const FEW_VARIABLES: usize = 50;

#[pyclass(frozen, module = "boxset._native")]
pub struct Model {
    pub inner: Arc<boxset::Model>,
    /// The named constants, which can be set without compiling.
    constants: Vec<(String, Constant)>,
    /// The compiled system, shared by models that differ only in those constants. `None` if compiling failed.
    system: Arc<OnceLock<Option<System<F64>>>>,
    pub says_real: SaysReal,
}

/// When a headline speaks of "real solutions", for a reader who may expect complex ones.
#[derive(Clone, Copy)]
pub enum SaysReal {
    /// A SymPy symbol is not declared to be real.
    Always,
    /// The model is a text: the command line's rule holds.
    IfPolynomial,
    Never,
}

/// A name, two bounds, whether it is an integer, and its quantifier: `exists` or `forall`.
type Declaration<'py> = (String, Node<'py>, Node<'py>, bool, Option<String>);

impl Model {
    fn new(model: boxset::Model, constants: Vec<(String, Constant)>, says_real: SaysReal) -> Self {
        Self { inner: Arc::new(model), constants, system: Arc::default(), says_real }
    }

    pub fn is_small(&self) -> bool {
        self.inner.names().len() <= FEW_VARIABLES
    }

    /// A solver that compiles the model only the first time.
    pub fn solver(&self) -> Solver<'_, F64> {
        match self.system.get_or_init(|| System::reformulated(&self.inner, ()).ok()) {
            Some(system) => Solver::with_system(&self.inner, system),
            None => Solver::new(&self.inner),
        }
    }
}

#[pymethods]
impl Model {
    /// The objective comes with whether it is maximised.
    #[staticmethod]
    fn build<'py>(
        constants: Vec<(String, Node<'py>)>,
        variables: Vec<Declaration<'py>>,
        constraints: Vec<Node<'py>>,
        objective: Option<(Node<'py>, bool)>,
        claim: Option<Node<'py>>,
        has_complex_symbols: bool,
    ) -> PyResult<Self> {
        let mut model = boxset::Model::new();
        let mut reader = Reader::default();
        let mut named = vec![];
        for (name, value) in constants {
            let meaning = match number(&value) {
                Ok(value) => {
                    let constant = model.constant(&name, value);
                    named.push((name.clone(), constant));
                    Value::Real(constant.into())
                }
                Err(_) => reader.value(&value)?,
            };
            reader.define(name, meaning);
        }
        for (name, lo, hi, is_integer, quantifier) in variables {
            let domain = Set::between(reader.expression(&lo)?, reader.expression(&hi)?);
            let variable = match (quantifier.as_deref(), is_integer) {
                (Some("forall"), _) => model.forall(&name, domain),
                (Some(_), _) => model.exists(&name, domain),
                (None, true) => model.integer(&name, domain),
                (None, false) => model.var(&name, domain),
            };
            reader.declare(name, variable);
        }
        for constraint in &constraints {
            model.require(reader.constraint(constraint)?);
        }
        match objective {
            Some((objective, true)) => model.maximize(reader.expression(&objective)?),
            Some((objective, false)) => model.minimize(reader.expression(&objective)?),
            None => {}
        }
        if let Some(claim) = claim {
            model.claim(reader.constraint(&claim)?);
        }
        Ok(Self::new(model, named, if has_complex_symbols { SaysReal::Always } else { SaysReal::Never }))
    }

    /// Reads the content of a file, and adds constraints on its variables.
    #[staticmethod]
    fn parse(
        py: Python<'_>,
        content: &[u8],
        path: Option<&str>,
        constants: Vec<(String, String)>,
        constraints: Vec<Node<'_>>,
    ) -> PyResult<Self> {
        let overrides: Vec<_> =
            constants.into_iter().map(|(name, value)| Override::new(name, value)).collect();
        let mut model = py.detach(|| {
            let source = Source::decode(content).map_err(|error| error::in_text(&error, "", path))?;
            let source = path.into_iter().fold(source, Source::with_path);
            let format = path.and_then(|path| Format::from_path(path.as_ref()));
            source.parse_with(format, &overrides).map_err(|error| error::in_text(&error, source.text(), path))
        })?;
        let mut reader = Reader::default();
        for variable in crate::expression::variables(constraints.clone())? {
            let name: String = variable.getattr("_name")?.extract()?;
            let missing = || error::in_model(format!("the model has no variable `{name}`"));
            let variable = model.find(&name).ok_or_else(missing)?;
            if model.quantifier(variable) == Some(Quantifier::ForAll) {
                return Err(error::in_model(format!(
                    "`bounds` cannot narrow `{name}`: change its `forall` in the text"
                )));
            }
            reader.declare(name, variable);
        }
        for constraint in &constraints {
            model.require(reader.constraint(constraint)?);
        }
        Ok(Self::new(model, vec![], SaysReal::IfPolynomial))
    }

    #[classattr]
    const MAX_FILE_BYTES: usize = MAX_FILE_BYTES;

    /// The same model with other values. `None` unless each is a number, in place of a number.
    fn with_constants(&self, values: Vec<(String, Node<'_>)>) -> Option<Self> {
        let mut model = (*self.inner).clone();
        for (name, value) in values {
            let (_, constant) = self.constants.iter().find(|(own, _)| *own == name)?;
            model.set(*constant, number(&value).ok()?).ok()?;
        }
        Some(Self {
            system: Arc::clone(&self.system),
            ..Self::new(model, self.constants.clone(), self.says_real)
        })
    }

    /// The model with `|e| <= slack` for each equation `e = 0`.
    fn relaxed(&self, slack: Exact) -> Self {
        let mut model = (*self.inner).clone();
        model.relax_equations(slack.0);
        Self::new(model, self.constants.clone(), self.says_real)
    }

    /// The variables that an answer shows.
    fn names(&self) -> Vec<&str> {
        self.inner.shown_names().collect()
    }

    /// The quantified ones too.
    fn all_names(&self) -> Vec<&str> {
        self.inner.names().collect()
    }

    fn sense(&self) -> Option<&str> {
        self.inner.sense().map(|sense| if sense == Sense::Minimize { "minimize" } else { "maximize" })
    }

    fn has_claim(&self) -> bool {
        self.inner.has_claim()
    }

    fn fingerprint(&self) -> String {
        self.inner.fingerprint()
    }

    fn text(&self) -> PyResult<String> {
        self.inner.to_text().map_err(error::in_model)
    }
}
