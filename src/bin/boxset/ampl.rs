//! `boxset STUB -AMPL`: how AMPL, Pyomo and JuMP call a solver (Gay 1997). It reads `STUB.nl` and writes `STUB.sol`.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use boxset::search::{Conclusion, Status};
use clap::Parser;

use crate::args::{Cli, Command, Numbers, Solve};
use crate::failure::{Exit, Failure};
use crate::paths::Paths;
use crate::setup::Answer;
use crate::watchdog::Delivery;
use crate::{ampl_options, output, solve};

pub const VERSION: &str = concat!("boxset ", env!("CARGO_PKG_VERSION"));
/// The variable that has the options.
const ENVIRONMENT: &str = "boxset_options";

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
    let flags =
        ampl_options::flags(&from_environment, rest.map(|argument| argument.to_string_lossy().into()))?;
    let mut args = search(model.clone(), flags)?;
    if Paths::of_search(&args).has(&solution) {
        return Err(Failure::usage(format!("{} is for the solution", solution.display()))
            .help("choose another name for the checkpoint or the certificate"));
    }
    let echo = Echo::read(&model)?;

    let write = |message: &str, point: &[f64], code| {
        let message = format!("{VERSION}: {message}");
        output::save(&solution, |out| echo.write_solution(out, &message, point, code))?;
        output::print(|out| writeln!(out, "{message}")).map(|()| Exit::Finished)
    };
    let deliver = |answer: &Answer| write(&answer.lines().join("\n"), &answer.point, result_code(answer));
    match answer(&mut args, start, &deliver) {
        Ok((answer, saved)) => {
            _ = saved.map_err(Failure::show);
            deliver(&answer)
        }
        Err(failure) => write(failure.message(), &[], FAILURE),
    }
}

/// The data are taken as rounded, unless an option says otherwise or the checkpoint to resume is of the exact model.
fn answer(
    args: &mut Solve,
    start: Instant,
    deliver: Delivery<'_>,
) -> Result<(Answer, Result<(), Failure>), Failure> {
    if args.common.numbers.is_some() {
        return solve::search(args, start, deliver);
    }
    args.common.numbers = Some(Numbers::Rounded);
    solve::search(args, start, deliver).or_else(|failure| {
        if args.checkpoints.resume.is_none() {
            return Err(failure);
        }
        args.common.numbers = Some(Numbers::Exact);
        solve::search(args, start, deliver).map_err(|_| failure)
    })
}

/// The search that some flags ask for. A later one wins.
fn search(model: PathBuf, flags: Vec<String>) -> Result<Solve, Failure> {
    let mut line: Vec<OsString> = vec!["boxset".into(), "optimize".into()];
    line.extend(flags.into_iter().map(OsString::from));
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
        /// AMPL's library reads no list of fewer options, and Pyomo no file without a list.
        const FEWEST_OPTIONS: usize = 3;

        let lines = std::fs::File::open(path)
            .and_then(|file| BufReader::new(io::Read::take(file, LONGEST)).split(b'\n').take(2).collect());
        let lines: Vec<Vec<u8>> =
            lines.map_err(|error| Failure::input(format!("cannot read {}: {error}", path.display())))?;
        let numbers = |line: usize| {
            let text = String::from_utf8_lossy(lines.get(line).map_or(&[], Vec::as_slice));
            let fields =
                text.trim_start_matches(['\u{feff}', 'g', 'G', 'b', 'B', 'z', 'Z']).split_whitespace();
            fields
                .take_while(|field| field.parse::<f64>().is_ok())
                .map(String::from)
                .collect::<Vec<_>>()
                .into_iter()
        };
        let mut first = numbers(0);
        let count = first.next().and_then(|count| count.parse().ok()).unwrap_or(0);
        let mut options: Vec<_> = first.by_ref().take(count).collect();
        options.resize(options.len().max(FEWEST_OPTIONS), "0".into());
        let tolerance = (options[1] == "3").then(|| first.next().unwrap_or_else(|| "0".into()));
        let mut sizes = numbers(1);
        let [variables, constraints] = [(); 2].map(|()| sizes.next().unwrap_or_else(|| "0".into()));
        Ok(Self { options, tolerance, variables, constraints })
    }

    /// It has no dual values, and the primal ones only if a point is proven.
    fn write_solution(&self, out: &mut dyn Write, message: &str, point: &[f64], code: u32) -> io::Result<()> {
        // An empty line ends the message.
        message.lines().filter(|line| !line.is_empty()).try_for_each(|line| writeln!(out, "{line}"))?;
        writeln!(out, "\nOptions\n{}", self.options.len() + if self.tolerance.is_some() { 2 } else { 0 })?;
        self.options.iter().try_for_each(|option| writeln!(out, "{option}"))?;
        writeln!(out, "{}\n0\n{}\n{}", self.constraints, self.variables, point.len())?;
        self.tolerance.iter().try_for_each(|tolerance| writeln!(out, "{tolerance}"))?;
        point.iter().try_for_each(|value| writeln!(out, "{value:?}"))?;
        writeln!(out, "objno 0 {code}")
    }
}
