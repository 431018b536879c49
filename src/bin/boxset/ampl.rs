//! `boxset STUB -AMPL`: how AMPL, Pyomo and JuMP call a solver (Gay 1997). It reads `STUB.nl` and writes `STUB.sol`.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use boxset::search::{Conclusion, Status};
use clap::Parser;

use crate::args::{Cli, Command, Solve};
use crate::failure::{Exit, Failure};
use crate::setup::Answer;
use crate::{output, solve};

pub const VERSION: &str = concat!("boxset ", env!("CARGO_PKG_VERSION"));
/// The variable that has the options.
const ENVIRONMENT: &str = "boxset_options";

/// Each option is the flag of `optimize` of this name, with `_` for `-`.
const OPTIONS: [&str; 14] = [
    "gap",
    "timeout",
    "threads",
    "max_nodes",
    "max_solutions",
    "max_boxes",
    "tolerance",
    "relax_equations",
    "precision",
    "contract",
    "bisector",
    "checkpoint",
    "resume",
    "certificate",
];
/// What other solvers call some of them.
const ALIASES: [(&str, &str); 4] =
    [("timelimit", "timeout"), ("time_limit", "timeout"), ("maxtime", "timeout"), ("mipgap", "gap")];

/// Whether these arguments, after the program's name, are a call by the protocol.
pub fn is_call(arguments: &[OsString]) -> bool {
    arguments.iter().any(|argument| argument == "-AMPL")
}

pub fn run(arguments: &[OsString], start: Instant) -> Result<Exit, Failure> {
    // `-s` asks for the file that `-AMPL` asks for too.
    let mut rest = arguments.iter().filter(|argument| *argument != "-AMPL" && *argument != "-s");
    let stub = Path::new(rest.next().ok_or_else(|| Failure::usage("-AMPL needs a stub: boxset STUB -AMPL"))?);
    let stub = if stub.extension().is_some_and(|extension| extension == "nl") {
        stub.with_extension("")
    } else {
        stub.into()
    };
    let [model, solution] = [".nl", ".sol"].map(|extension| {
        let mut path = stub.clone();
        path.as_mut_os_string().push(extension);
        path
    });
    let from_environment = std::env::var(ENVIRONMENT).unwrap_or_default();
    let options = words(&from_environment)
        .into_iter()
        .chain(rest.flat_map(|argument| words(&argument.to_string_lossy())));
    let args = search(model.clone(), options)?;
    let echo = Echo::read(&model)?;

    let (message, code, point) = match solve::search(&args, start) {
        Ok((answer, saved)) => {
            _ = saved.map_err(Failure::show);
            (answer.lines().join("\n"), result_code(&answer), answer.point)
        }
        Err(failure) => (failure.message().to_owned(), FAILURE, vec![]),
    };
    let message = format!("{VERSION}: {message}");
    output::save(&solution, |out| echo.write_solution(out, &message, &point, code))?;
    output::print(|out| writeln!(out, "{message}")).map(|()| Exit::Finished)
}

/// Splits at spaces and `=`, but not within quotes.
fn words(text: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut quote = None;
    for c in text.chars() {
        match c {
            '"' | '\'' if quote.is_none_or(|open| open == c) => quote = quote.xor(Some(c)),
            _ if quote.is_none() && (c == '=' || c.is_whitespace()) => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|word| word.push(c)),
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// The search that some options ask for: names and values in turn. A later one wins.
fn search(model: PathBuf, mut options: impl Iterator<Item = String>) -> Result<Solve, Failure> {
    let mut line: Vec<OsString> = vec!["boxset".into(), "optimize".into()];
    while let Some(name) = options.next() {
        let value =
            options.next().ok_or_else(|| Failure::usage(format!("the option `{name}` has no value")))?;
        let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name.as_str(), |(_, own)| own);
        if OPTIONS.contains(&name) {
            line.push(format!("--{}={value}", name.replace('_', "-")).into());
        } else if name != "wantsol" {
            return Err(Failure::usage(format!("there is no option `{name}`"))
                .help(format!("the options are {}", OPTIONS.join(", "))));
        }
    }
    line.extend(["--".into(), model.into()]);
    match Cli::try_parse_from(line).map(|cli| cli.command) {
        Ok(Command::Optimize(args)) => {
            let mut search = args.into_search();
            search.common.may_lack_objective = true;
            Ok(search)
        }
        Ok(_) => unreachable!("the command is `optimize`"),
        Err(error) => Err(Failure::usage(
            error.to_string().lines().next().unwrap_or_default().trim_start_matches("error: "),
        )),
    }
}

const FAILURE: u32 = 500;

/// AMPL's `solve_result_num`: its hundreds are solved, solved?, infeasible, unbounded, limit and failure.
fn result_code(answer: &Answer) -> u32 {
    match answer.conclusion {
        Some(Conclusion::Optimal) => 0,
        Some(Conclusion::Infeasible) => 200,
        Some(Conclusion::Unbounded) => 300,
        Some(Conclusion::Feasible) => 400,
        _ if answer.status != Status::Complete => 470,
        _ => FAILURE,
    }
}

/// What a `.sol` file repeats of the header of its `.nl` file.
struct Echo {
    /// AMPL's options, without their count, and a tolerance that follows them if the second is 3.
    options: Vec<String>,
    tolerance: Option<String>,
    variables: String,
    constraints: String,
}

impl Echo {
    fn read(path: &Path) -> Result<Self, Failure> {
        /// No header has a longer start.
        const LONGEST: u64 = 1 << 16;

        let lines = std::fs::File::open(path)
            .and_then(|file| BufReader::new(io::Read::take(file, LONGEST)).split(b'\n').take(2).collect());
        let lines: Vec<Vec<u8>> =
            lines.map_err(|error| Failure::input(format!("cannot read {}: {error}", path.display())))?;
        let numbers = |line: usize| {
            let text = String::from_utf8_lossy(lines.get(line).map_or(&[], Vec::as_slice));
            let fields = text.trim_start_matches(['\u{feff}', 'g', 'b']).split_whitespace();
            fields
                .take_while(|field| field.parse::<f64>().is_ok())
                .map(String::from)
                .collect::<Vec<_>>()
                .into_iter()
        };
        let mut first = numbers(0);
        let count = first.next().and_then(|count| count.parse().ok()).unwrap_or(0);
        let options: Vec<_> = first.by_ref().take(count).collect();
        let tolerance = first.next().filter(|_| options.get(1).is_some_and(|option| option == "3"));
        let mut sizes = numbers(1);
        let [variables, constraints] = [(); 2].map(|()| sizes.next().unwrap_or_else(|| "0".into()));
        Ok(Self { options, tolerance, variables, constraints })
    }

    /// It has no dual values, and the primal ones only if a point is proven.
    fn write_solution(&self, out: &mut dyn Write, message: &str, point: &[f64], code: u32) -> io::Result<()> {
        writeln!(
            out,
            "{message}\n\nOptions\n{}",
            self.options.len() + if self.tolerance.is_some() { 2 } else { 0 }
        )?;
        self.options.iter().try_for_each(|option| writeln!(out, "{option}"))?;
        writeln!(out, "{}\n0\n{}\n{}", self.constraints, self.variables, point.len())?;
        self.tolerance.iter().try_for_each(|tolerance| writeln!(out, "{tolerance}"))?;
        point.iter().try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno 0 {code}")
    }
}
