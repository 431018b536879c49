//! `boxset smt`: runs an SMT-LIB script from a file, or command by command from standard input.

use std::io::{self, IsTerminal, Read};
use std::path::Path;
use std::time::Instant;

use boxset::parse::{MAX_FILE_BYTES, ParseError};
use boxset::smt::{Reason, Reply, Session};
use boxset::{F64, Solver};

use crate::args::Smt;
use crate::diagnostic::{self, Excerpt};
use crate::failure::{Exit, Failure};
use crate::stop::Stop;
use crate::{input, output};

/// The most bytes that are taken from standard input at once.
const CHUNK: usize = 1 << 16;

/// The most replies that are explained on standard error.
const MAX_NOTES: usize = 20;

struct Run<'a> {
    session: Session,
    threads: Option<u16>,
    /// The name and the text of the script, if it is a file.
    file: Option<(String, &'a str)>,
    notes: usize,
    has_error: bool,
    has_timed_out: bool,
}

pub fn smt(args: &Smt, start: Instant) -> Result<Exit, Failure> {
    let stop = Stop::install(start, None);
    let session = args.timeout.into_iter().fold(Session::new().cancel(stop.cancel.clone()), Session::timeout);
    let mut run =
        Run { session, threads: args.threads, file: None, notes: 0, has_error: false, has_timed_out: false };
    let source;
    match args.file.as_deref().filter(|path| !input::is_stdin(path)) {
        Some(path) => {
            source = input::source(path, &input::bytes(path, MAX_FILE_BYTES, &stop)?)?;
            run.file = Some((input::name(path), source.text()));
            run.session.feed(source.text().as_bytes());
        }
        None => converse(&mut run, &stop)?,
    }
    run.session.close();
    run.answer()?;
    Ok(match run {
        _ if stop.is_due() => Exit::Stopped,
        Run { has_error: true, .. } => Exit::BadInput,
        Run { has_timed_out: true, .. } => Exit::Stopped,
        _ => Exit::Finished,
    })
}

/// Answers what arrives on standard input, until that ends.
fn converse(run: &mut Run<'_>, stop: &Stop) -> Result<(), Failure> {
    let stdin = Path::new("-");
    let mut is_first = true;
    while !run.session.has_exited() && !stop.is_due() {
        let chunk = stop.within("while reading <stdin>", read_chunk)?;
        let mut chunk = chunk.map_err(|error| Failure::input(format!("cannot read <stdin>: {error}")))?;
        if chunk.is_empty() {
            break;
        }
        // UTF-16 comes from a file, and not from a program that waits for answers.
        if std::mem::take(&mut is_first) && chunk.iter().take(4).any(|&byte| byte == 0) {
            chunk.extend(input::bytes(stdin, MAX_FILE_BYTES, stop)?);
            chunk = input::source(stdin, &chunk)?.text().into();
        }
        run.session.feed(&chunk);
        run.answer()?;
    }
    Ok(())
}

fn read_chunk() -> io::Result<Vec<u8>> {
    let mut chunk = vec![0; CHUNK];
    loop {
        match io::stdin().read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            read => return read.map(|length| chunk[..length].to_vec()),
        }
    }
}

impl Run<'_> {
    /// Runs the commands that have arrived.
    fn answer(&mut self) -> Result<(), Failure> {
        let threads = self.threads.map(usize::from);
        while let Some(reply) = self
            .session
            .next_reply(|model| threads.into_iter().fold(Solver::<F64>::new(model), Solver::threads))
        {
            output::print(|out| writeln!(out, "{reply}"))?;
            self.has_error |= matches!(reply, Reply::Error(_));
            self.has_timed_out |= reply == Reply::Unknown(Reason::Timeout);
            self.explain(&reply);
        }
        Ok(())
    }

    /// A program that drives the solver may never read standard error, and a full pipe would block them both.
    fn explain(&mut self, reply: &Reply) {
        if self.notes >= MAX_NOTES || (self.file.is_none() && !io::stderr().is_terminal()) {
            return;
        }
        let place =
            |error: &ParseError| self.file.as_ref().map(|(name, text)| Excerpt::new(name, text, error));
        match reply {
            Reply::Error(error) if self.file.is_some() => {
                diagnostic::error(error.message(), place(error).as_ref(), error.help())
            }
            Reply::Unsupported(error) => diagnostic::warning(&error.to_string()),
            Reply::Unknown(reason) => diagnostic::warning(&reason.to_string()),
            _ => return,
        }
        self.notes += 1;
    }
}
