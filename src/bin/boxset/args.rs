//! The commands and their flags. The doc comments are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use boxset::domain::Rational;
use boxset::methods::Method;
use boxset::parse::{Override, ParseError};
use boxset::search;
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};

use crate::backend::{Arithmetic, MAX_BITS, MAX_DIGITS};

const EXAMPLES: &str = "\
Examples:
  boxset solve robot.mbx                        every solution, with proofs
  boxset solve robot.mbx --digits 100           each to 100 digits
  boxset solve robot.mbx --json > result.json   for scripts, and for verify
  boxset solve robot.mbx --set reach=1.5        with another value for a constant
  boxset solve curve.mbx --plot curve.svg       a picture
  boxset solve robot.mbx --certificate r.cert   a proof that these are all the solutions
  boxset optimize design.mbx                    the global optimum, with proofs of both bounds
  boxset prove lemma.mbx                        the model's claim, or a counterexample
  boxset smt query.smt2                         sat or unsat for each check-sat, with a proof
  boxset design -AMPL                           as AMPL, Pyomo and JuMP call a solver
  boxset filter robot.mbx                       the box-set, without bisection
  boxset verify robot.mbx result.json           prove the solutions again
  boxset verify robot.mbx --near x=1.41,y=0.5   prove another program's answer

Exit status:
  0 finished, 1 bad input or I/O, 2 bad usage, 3 stopped by a limit or a signal,
  4 prove or verify could not prove a claim";

/// Finds every solution of equations and inequalities over the reals, or a global optimum, with proofs.
#[derive(Debug, Parser)]
#[command(name = "boxset", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Cover every solution with boxes, and prove what can be proven
    #[command(after_help = EXAMPLES)]
    Solve(Solve),
    /// Find the global minimum or maximum, and prove both of its bounds
    #[command(after_help = EXAMPLES, alias = "optimise")]
    Optimize(Optimize),
    /// Prove the model's claim, or find a counterexample
    #[command(after_help = EXAMPLES)]
    Prove(Prove),
    /// Run an SMT-LIB script: sat and unsat are both proven
    #[command(after_help = EXAMPLES)]
    Smt(Smt),
    /// Narrow the domains to the box-set, the hull or unions, without bisection
    #[command(after_help = EXAMPLES)]
    Filter(Filter),
    /// Prove a result's solutions again, or a solution near a point. Completeness is not checked
    #[command(after_help = EXAMPLES)]
    Verify(Verify),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// What every command takes.
#[derive(Debug, Args)]
pub struct Common {
    /// A Minibex, RealPaver or AMPL .nl file, or - for standard input
    pub model: PathBuf,
    /// Give a constant of the model another value; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = constant)]
    pub set: Vec<Override>,
    /// How to read the numbers of a .nl file [default: exact, or rounded with -AMPL]
    #[arg(long, value_enum)]
    pub numbers: Option<Numbers>,
    /// Print JSON, and nothing else, on standard output
    #[arg(long)]
    pub json: bool,
    /// The bits of a bound: 53 is f64, more is MPFR [default: 53, or that of the result to verify]
    #[arg(long, value_name = "BITS", value_parser = value_parser!(u32).range(53..=i64::from(MAX_BITS)))]
    pub precision: Option<u32>,
    /// The f64 backend
    #[arg(long, value_enum, default_value_t)]
    pub arithmetic: Arithmetic,
    /// Stop after this wall time, reading the model included
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// The threads of a search; filter and verify use one [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// That of `optimize`.
    #[arg(skip)]
    pub goal: Option<search::Goal>,
    /// Under AMPL's protocol, a model without an objective asks for any feasible point.
    #[arg(skip)]
    pub may_lack_objective: bool,
    /// The command is `prove`.
    #[arg(skip)]
    pub needs_claim: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Numbers {
    /// Each is the decimal that is written
    Exact,
    /// They were computed in floats: 2.9999999999999964 stands for 3
    Rounded,
}

#[derive(Debug, Args)]
pub struct Smt {
    /// An SMT-LIB 2.6 script [default: standard input, where each command is answered as it arrives]
    pub file: Option<PathBuf>,
    /// Each check-sat answers `unknown` after this wall time
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    pub timeout: Option<Duration>,
    /// The threads of each search [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
}

#[derive(Debug, Args)]
pub struct Solve {
    #[command(flatten)]
    pub common: Common,
    /// Raise the precision as needed to give every solution, or the optimum, to N digits
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=i64::from(MAX_DIGITS)))]
    pub digits: Option<u32>,
    /// Widen each equation to |lhs - rhs| <= EPS; the answer is then for that other problem
    #[arg(long, value_name = "EPS", value_parser = width, allow_hyphen_values = true, conflicts_with = "certificate")]
    pub relax_equations: Option<Rational>,
    /// Prove no piece of a curve or a surface that is wider than this
    #[arg(long, value_name = "W", value_parser = positive_width, allow_hyphen_values = true)]
    pub max_width: Option<f64>,
    #[command(flatten)]
    pub strategy: Strategy,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub checkpoints: Checkpoints,
    #[command(flatten)]
    pub output: Output,
    /// Write a proof of the answer, for the independent checker boxset-check
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(mut_arg("max_width", |arg| arg.hide(true)))]
#[command(mut_arg("tolerance", |arg| arg.help("Cut no box below this width; with a name, for one variable [default: 0, or 1e-4 with --all-optimizers]")))]
#[command(mut_arg("max_solutions", |arg| arg.help("Stop after N ever better points")))]
#[command(mut_arg("max_boxes", |arg| arg.help("Stop once N boxes cannot be cut [default: 10,000, or more with --all-optimizers]")))]
pub struct Optimize {
    /// End when upper - lower <= GAP * max(1, |best value|) [default: 1e-6, and then for a while a relative 1e-6]
    #[arg(long, value_name = "GAP", value_parser = width, allow_hyphen_values = true)]
    pub gap: Option<Rational>,
    /// End only when upper - lower <= GAP * |best value|, in any units
    #[arg(long, value_name = "GAP", value_parser = width, allow_hyphen_values = true)]
    pub relative_gap: Option<Rational>,
    /// Cover every global optimiser with boxes
    #[arg(long, alias = "all-optimisers")]
    pub all_optimizers: bool,
    #[command(flatten)]
    pub search: Solve,
}

#[derive(Debug, Args)]
#[command(mut_arg("tolerance", |arg| arg.help("Cut no box below this width; with a name, for one variable [default: next to nothing]")))]
#[command(mut_arg("max_solutions", |arg| arg.hide(true)))]
#[command(mut_arg("max_boxes", |arg| arg.help("Stop once N boxes cannot be cut [default: 100,000]")))]
pub struct Prove {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub strategy: Strategy,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub output: Output,
    /// Write a proof of the claim or of a counterexample, for the independent checker boxset-check
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(mut_args(|arg| if arg.get_help_heading() == Some("Strategy") { arg.hide(true) } else { arg }))]
pub struct Filter {
    #[command(flatten)]
    pub common: Common,
    /// What to enforce
    #[arg(long, value_enum, default_value_t)]
    pub consistency: Consistency,
    /// The most pieces of a union, for --consistency union
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = value_parser!(u16).range(2..=4096))]
    pub capacity: u16,
    // Accepted with a warning, so that a script can pass one set of flags to both commands.
    #[command(flatten)]
    pub strategy: Strategy,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Debug, Args)]
pub struct Verify {
    #[command(flatten)]
    pub common: Common,
    /// What `boxset solve --json` printed, or - for standard input
    #[arg(required_unless_present = "near", conflicts_with_all = ["near", "within"])]
    pub result: Option<PathBuf>,
    /// An approximate solution, with a value for each variable
    #[arg(long, value_name = "x=1.41,y=0.5")]
    pub near: Vec<String>,
    /// How far from that point each variable may lie [default: a tenth of its size, and 0.1 at least]
    #[arg(long, value_name = "DISTANCE", value_parser = width, allow_hyphen_values = true)]
    pub within: Option<Rational>,
}

#[derive(Debug, Default, PartialEq, Args)]
#[command(next_help_heading = "Strategy")]
pub struct Strategy {
    /// HC4 alone, HC4 with 3B shaving, or everything that pays [default: auto]
    #[arg(long, value_enum)]
    pub contract: Option<Contract>,
    /// Bisect only, split at gaps where that gains more, or at every gap as the paper does [default: natural]
    #[arg(long, value_enum)]
    pub split: Option<Split>,
    /// How the variable to bisect is chosen [default: smear]
    #[arg(long, value_enum)]
    pub bisector: Option<Bisector>,
    /// The methods that look at the whole problem; no other flag switches one [default: auto]
    #[arg(long, value_enum, value_name = "NAME,...", value_delimiter = ',', action = clap::ArgAction::Set)]
    pub methods: Vec<Methods>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Cut no box below this width; with a name, for one variable, and may be repeated [default: 1e-8, or a share of each variable's extent for a curve or a region]
    #[arg(long, value_name = "[NAME=]EPS", value_parser = tolerance, allow_hyphen_values = true)]
    pub tolerance: Vec<Tolerance>,
    /// Stop after contracting N boxes
    #[arg(long, value_name = "N")]
    pub max_nodes: Option<u64>,
    /// Stop after N proven boxes, or N boxes of a filter
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_solutions: Option<usize>,
    /// Stop once N boxes are stored [default: a million, fewer if they are large]
    #[arg(long, value_name = "N", value_parser = count)]
    pub max_boxes: Option<usize>,
    /// Stop once the boxes that wait take about this many megabytes [default: 2000]
    #[arg(long, value_name = "MB", value_parser = count)]
    pub max_memory: Option<usize>,
}

/// One `--tolerance`.
#[derive(Clone, Debug)]
pub struct Tolerance {
    /// Without one, it is for all variables that have none of their own.
    pub name: Option<String>,
    pub width: Rational,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Checkpoints")]
pub struct Checkpoints {
    /// Save the search from time to time, and when it stops
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// The time between two checkpoints [default: 60, or a hundred times what the last one took]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    #[arg(requires = "checkpoint")]
    pub checkpoint_every: Option<Duration>,
    /// Go on from a checkpoint of the same model and precision
    #[arg(long, value_name = "FILE")]
    pub resume: Option<PathBuf>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// Print CSV, one row a box
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Do not cut a long table
    #[arg(long)]
    pub all: bool,
    /// Show the counts of the search and of each contractor
    #[arg(long)]
    pub stats: bool,
    /// Draw two of the variables; a box-set is drawn within its hull
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// The variables to draw [default: the first two]
    #[arg(long, value_name = "X,Y", requires = "plot")]
    pub axes: Option<String>,
}

/// A flag's values, named as in the enum of the library.
macro_rules! choice {
    ($name:ident => $target:ident { $($(#[$note:meta])* $variant:ident),* }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
        pub enum $name { $($(#[$note])* $variant),* }

        impl From<$name> for search::$target {
            fn from(choice: $name) -> Self {
                match choice { $($name::$variant => Self::$variant),* }
            }
        }
    };
}

choice!(Consistency => Consistency { #[default] BoxSet, Hull, Union });
choice!(Contract => Contraction { Hull, Shave, #[default] Auto });
choice!(Split => Splitting { Bisect, #[default] #[value(alias = "best-gap")] Natural, #[value(alias = "first-gap")] Paper });
choice!(Bisector => Bisector { RoundRobin, Largest, #[default] Smear });

/// An item of `--methods`.
#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Methods {
    Auto,
    None,
    Algebra,
    Homotopy,
    Charts,
    Bound,
    Multistart,
    Witness,
    Signs,
    Covering,
    Squares,
}

impl Strategy {
    /// The global methods that any item of `--methods` names.
    pub fn global_methods(&self) -> Vec<Method> {
        let named = |item: &Methods| match item {
            Methods::Auto => Method::ALL,
            Methods::None => &[],
            Methods::Algebra => &[Method::Algebra],
            Methods::Homotopy => &[Method::Homotopy],
            Methods::Charts => &[Method::Charts],
            Methods::Bound => &[Method::Bound],
            Methods::Multistart => &[Method::Multistart],
            Methods::Witness => &[Method::Witness],
            Methods::Signs => &[Method::Signs],
            Methods::Covering => &[Method::Covering],
            Methods::Squares => &[Method::Squares],
        };
        if self.methods.is_empty() {
            Method::ALL.to_vec()
        } else {
            self.methods.iter().flat_map(named).copied().collect()
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn width(text: &str) -> Result<Rational, String> {
    let width = text.parse::<Rational>().map_err(|error| error.to_string())?;
    if width < 0.into() { Err("a width cannot be negative".into()) } else { Ok(width) }
}

fn positive_width(text: &str) -> Result<f64, String> {
    Some(width(text)?.to_f64()).filter(|&width| width > 0.0).ok_or_else(|| "it must be positive".into())
}

fn tolerance(text: &str) -> Result<Tolerance, String> {
    Ok(match text.rsplit_once('=') {
        Some((name, value)) => Tolerance { name: Some(name.trim().into()), width: width(value.trim())? },
        None => Tolerance { name: None, width: width(text)? },
    })
}

fn constant(text: &str) -> Result<Override, String> {
    text.parse().map_err(|error: ParseError| error.message().into())
}

fn count(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a whole number, 1 or more")
}
