//! `mpirun -n 4 boxset solve`.

use std::io::{self, Write};
use std::time::Instant;

use boxset::domain::IntervalDomain;
use boxset::search::Ranks;

use crate::args::Solve;
use crate::backend::Job;
use crate::failure::{Exit, Failure};
use crate::input;
use crate::setup::Setup;
use crate::stop::Stop;
use crate::words::grouped;

/// Open MPI, PMIx and PMI launchers each set one of these. Without a launcher MPI is not started: that takes
/// longer than most searches.
const LAUNCHERS: [&str; 3] = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"];

/// The job that this process was launched in, if any.
pub fn join() -> Result<Option<Ranks>, Failure> {
    let join = || Ranks::join().ok_or_else(|| Failure::input("this MPI library does not support threads"));
    LAUNCHERS.iter().any(|name| std::env::var_os(name).is_some()).then(join).transpose()
}

/// On rank 0: refuses a model that the other ranks could not read.
pub fn check(ranks: &Ranks, args: &Solve) -> Result<(), Failure> {
    let model = &args.common.model;
    if ranks.count() > 1 && (input::is_stdin(model) || (model.exists() && !model.is_file())) {
        return Err(Failure::usage("each rank reads the model, so it must be a file"));
    }
    Ok(())
}

/// All that a rank other than 0 does. It prints nothing unless it fails where rank 0 did not.
pub fn serve(ranks: &Ranks, args: &Solve, start: Instant) -> Exit {
    // A signal must not end the job while this rank waits for its first boxes: rank 0 has a checkpoint to write.
    Stop::install(start, None);
    if !ranks.is_needed() {
        return Exit::Finished;
    }
    let setup = Setup::of_search(args, start);
    setup.and_then(|setup| setup.run(Serving { setup: &setup, args, ranks })).unwrap_or_else(Failure::show)
}

struct Serving<'a> {
    setup: &'a Setup<'a>,
    args: &'a Solve,
    ranks: &'a Ranks,
}

impl Job for Serving<'_> {
    type Output = Exit;

    fn run<I: IntervalDomain>(self, precision: I::Precision) -> Result<Exit, Failure> {
        let Self { setup, args, ranks } = self;
        let served = setup.searcher_for::<I>(precision, args).serve(ranks);
        served.map(|()| Exit::Finished).map_err(|error| {
            Failure::input(format!("rank {} cannot use the boxes of rank 0: {error}", ranks.rank()))
                .help("give every rank the same model and flags")
        })
    }
}

/// For `--stats`.
pub fn show_traffic(ranks: &Ranks) {
    let traffic = ranks.traffic();
    _ = writeln!(
        io::stderr(),
        "MPI: {} ranks, {} messages, {} bytes, handled by rank 0 in {:.6} s",
        ranks.count(),
        grouped(traffic.messages),
        grouped(traffic.bytes),
        traffic.time.as_secs_f64(),
    );
}
