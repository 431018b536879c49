//! Runs the binary, and reads what it prints.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use boxset::domain::Rational;
use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_boxset");

/// A circle and a line that meet at (-3, -4) and (4, 3).
pub const CHORD: &str = "variables x in [-9,9]; y in [-9,9]; constraints x^2 + y^2 = 25; x - y = 1; end";
/// The roots -sqrt(2) and sqrt(2).
pub const ROOTS: &str = "variables x in [-9,9]; constraints x^2 = 2; end";
pub const CIRCLE: &str = "variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 = 1; end";
pub const DISC: &str = "variables x in [-2,2]; y in [-2,2]; constraints x^2 + y^2 <= 1; end";
/// The 101 roots 0, pi, ..., 100 pi.
pub const WAVE: &str = "variables x in [-1,315]; constraints sin(x) = 0; end";
/// More roots than any run can list, the origin among them.
pub const ENDLESS: &str = "variables x[6] in [-1000,1000]; constraints for i=1:6; sin(x(i)) = 0; end end";

pub const SQRT_2: &str = "1.41421356237309504880168872420969807856967187537694807317667973799";

/// `words` are split at spaces.
pub fn command(words: &str) -> Command {
    let mut command = Command::new(BINARY);
    command
        .args(words.split_whitespace())
        .env_remove("COLUMNS")
        .env_remove("NO_COLOR")
        .env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// Starts it, and writes its standard input.
pub fn start(command: &mut Command, input: impl AsRef<[u8]>) -> Child {
    let mut child = command.spawn().unwrap();
    // After bad usage it has gone without reading.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    child
}

pub fn run(words: &str, input: impl AsRef<[u8]>) -> Run {
    Run::of(start(&mut command(words), input))
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Self { code: output.status.code(), out, err }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.out.contains(text), "no {text:?} in\n{}", self.out);
        self
    }

    #[track_caller]
    pub fn complains(self, text: &str) -> Self {
        assert!(self.err.contains(text), "no {text:?} in\n{}", self.err);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

/// The JSON of a `solve` that finishes, on one thread unless `flags` say otherwise.
#[track_caller]
pub fn solve(model: &str, flags: &str) -> Value {
    run(&format!("solve - --json --threads 1 {flags}"), model).exits(0).json()
}

pub fn boxes(result: &Value) -> &[Value] {
    result["boxes"].as_array().unwrap()
}

pub fn count(result: &Value, kind: &str) -> usize {
    boxes(result).iter().filter(|found| found["kind"] == kind).count()
}

pub fn exact(text: &str) -> Rational {
    text.parse().unwrap()
}

/// Compares exactly.
pub fn holds(found: &Value, point: &[&str]) -> bool {
    let bounds = found["bounds"].as_array().unwrap();
    assert_eq!(bounds.len(), point.len());
    bounds.iter().zip(point).all(|(ends, value)| {
        let [lo, hi] = [0, 1].map(|end| ends[end].as_str().unwrap());
        (lo == "-inf" || exact(lo) <= exact(value)) && (hi == "inf" || exact(value) <= exact(hi))
    })
}

pub fn covers(result: &Value, point: &[&str]) -> bool {
    boxes(result).iter().any(|found| holds(found, point))
}

/// A folder of one test's own, in which the binary runs.
pub struct Folder(pub PathBuf);

impl Folder {
    pub fn new() -> Self {
        let test = std::thread::current().name().unwrap().replace("::", "-");
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{}", std::process::id()));
        fs::create_dir_all(&path).unwrap();
        Self(path)
    }

    pub fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        fs::write(self.0.join(name), content).unwrap();
        self
    }

    pub fn run(&self, words: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(start(command(words).current_dir(&self.0), input))
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.join(name)).unwrap()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}
