//! The command line. `docs/cli.md` is its manual.

mod ampl;
mod ampl_options;
mod args;
mod backend;
mod certificate;
mod checkpoint;
mod diagnostic;
mod failure;
mod input;
#[cfg(feature = "mpi")]
mod mpi;
mod near;
mod optimize;
mod output;
mod paths;
mod plot;
mod progress;
mod prove;
mod setup;
mod smt;
mod solve;
mod stop;
mod stored;
mod summary;
mod verify;
mod watchdog;
#[path = "../../report/words.rs"]
mod words;

use std::process::ExitCode;
use std::time::Instant;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use failure::{Exit, Failure};

fn main() -> ExitCode {
    let start = Instant::now();
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let ending = match &arguments[..] {
        [only] if only == "-v" => {
            output::print(|out| writeln!(out, "{}", ampl::VERSION)).map(|()| Exit::Finished)
        }
        _ if ampl::is_call(&arguments) => ampl::run(&arguments, start),
        _ => run(Cli::parse().command, start),
    };
    ExitCode::from(ending.unwrap_or_else(Failure::show) as u8)
}

fn run(command: Command, start: Instant) -> Result<Exit, Failure> {
    match command {
        Command::Solve(args) => solve::solve(&args, start),
        Command::Optimize(args) => solve::solve(&args.into_search(), start),
        Command::Prove(args) => prove::prove(args, start),
        Command::Smt(args) => smt::smt(&args, start),
        Command::Filter(args) => solve::filter(&args, start),
        Command::Verify(args) => verify::verify(&args, start),
        Command::Completions { shell } => completions(shell),
    }
}

fn completions(shell: clap_complete::Shell) -> Result<Exit, Failure> {
    // The generator panics on a closed pipe.
    let mut script = vec![];
    clap_complete::generate(shell, &mut Cli::command(), "boxset", &mut script);
    output::print(|out| out.write_all(&script)).map(|()| Exit::Finished)
}
