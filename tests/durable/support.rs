//! A model with known solutions, and a folder to solve it in.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use boxset::domain::Rational;
use serde_json::Value;

pub const BOXSET: &str = env!("CARGO_BIN_EXE_boxset");

/// More roots than any run can list.
pub const ENDLESS: &str = "variables x[6] in [-1000,1000]; constraints for i=1:6; sin(x(i)) = 0; end end";

/// Simple roots where `x + y - 0.2` and `x - y` are multiples of pi, and double roots on `x - y = 1.1`.
#[derive(Clone, Copy)]
pub struct Lattice(pub i32);

impl Lattice {
    pub fn text(self) -> String {
        let side = format!("[-{0},{0}]", self.0);
        format!(
            "variables x in {side}; y in {side}; constraints sin(x+y-0.2) = 0; (x-y-1.1)^2*sin(x-y) = 0; end"
        )
    }

    /// Asserts that the answer is complete, with one box of the right kind at each root and no other.
    #[track_caller]
    pub fn check(self, answer: &Answer) {
        let steps = || -self.0..=self.0;
        let simple = steps().flat_map(|i| steps().filter(move |j| (i + j) % 2 == 0).map(move |j| [i, j]));
        let simple = simple.map(|at| ("solution", at.map(|k| f64::from(k) * FRAC_PI_2 + 0.1)));
        // The double root at (0.65, -0.45) alone has a closed form, at which it is proven.
        let kind = |k| if k == 0 { "solution" } else { "unknown" };
        let double = steps().map(|k| (kind(k), [0.65, -0.45].map(|x| f64::from(k) * FRAC_PI_2 + x)));
        let inside = simple.chain(double).filter(|(_, at)| at.iter().all(|x| x.abs() < f64::from(self.0)));
        let expected: BTreeMap<_, _> = inside.map(|(kind, at)| (place(&at), kind)).collect();
        let found: BTreeMap<_, _> = answer.by_place().into_iter().map(|(at, (kind, _))| (at, kind)).collect();
        assert_eq!(answer.0["status"], "complete");
        assert_eq!(expected.iter().find(|&(at, kind)| found.get(at) != Some(kind)), None, "a root is amiss");
        assert_eq!(answer.boxes().len(), expected.len());
    }
}

fn place(point: &[f64]) -> Vec<i64> {
    point.iter().map(|x| (10.0 * x + 0.25).floor() as i64).collect()
}

/// What `--json` printed.
#[derive(Debug)]
pub struct Answer(pub Value);

impl Answer {
    pub fn boxes(&self) -> &[Value] {
        self.0["boxes"].as_array().unwrap()
    }

    pub fn count(&self, kind: &str) -> usize {
        self.boxes().iter().filter(|found| found["kind"] == kind).count()
    }

    pub fn nodes(&self) -> u64 {
        self.0["stats"]["nodes"].as_u64().unwrap()
    }

    pub fn bounds(found: &Value) -> Vec<[Rational; 2]> {
        let exact = |ends: &Value| [0, 1].map(|end| ends[end].as_str().unwrap().parse().unwrap());
        found["bounds"].as_array().unwrap().iter().map(exact).collect()
    }

    fn by_place(&self) -> BTreeMap<Vec<i64>, (&str, Vec<[Rational; 2]>)> {
        let all = self.boxes().iter().map(|found| (found["kind"].as_str().unwrap(), Self::bounds(found)));
        all.map(|found| (place(&Vec::from_iter(found.1.iter().map(|x| x[0].to_f64()))), found)).collect()
    }

    /// Asserts that the boxes pair up, with equal kinds, and meet. Their last bits depend on the way to them.
    #[track_caller]
    pub fn matches(&self, other: &Self) {
        assert_eq!((self.boxes().len(), &self.0["precision"]), (other.boxes().len(), &other.0["precision"]));
        for ((kind, x), (other_kind, y)) in self.by_place().values().zip(other.by_place().values()) {
            assert_eq!(kind, other_kind);
            assert!(x.iter().zip(y).all(|(x, y)| x[0] <= y[1] && y[0] <= x[1]), "{x:?} misses {y:?}");
        }
    }
}

/// It holds the model as `model.mbx`, and is removed when dropped.
pub struct Folder(PathBuf);

impl Folder {
    pub fn with(model: &str) -> Self {
        let name = format!("durable-{}-{:?}", std::process::id(), std::thread::current().id());
        let folder = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        fs::create_dir_all(&folder.0).unwrap();
        folder.write("model.mbx", model);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Starts `boxset solve`; `command` is the binary, or something that runs it.
    pub fn start(&self, command: &mut Command, flags: &str) -> Running {
        command.args(["solve", "model.mbx", "--json", "--threads", "1"]).args(flags.split_whitespace());
        command.current_dir(&self.0).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Running(Some(command.spawn().unwrap()))
    }

    pub fn solve(&self, flags: &str) -> Running {
        self.start(&mut Command::new(BOXSET), flags)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        _ = fs::remove_dir_all(&self.0);
    }
}

/// A process that does not outlive a test that fails.
pub struct Running(Option<Child>);

impl Running {
    pub fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    /// Its exit code, or `None` after a fatal signal; its standard output; and its standard error.
    pub fn wait(mut self) -> (Option<i32>, String, String) {
        let output = self.0.take().unwrap().wait_with_output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (output.status.code(), out, err)
    }

    /// Its answer, and its standard error.
    #[track_caller]
    pub fn output(self, code: i32) -> (Answer, String) {
        let (found, out, err) = self.wait();
        assert_eq!(found, Some(code), "{err}");
        (Answer(serde_json::from_str(&out).unwrap()), err)
    }

    #[track_caller]
    pub fn answer(self, code: i32) -> Answer {
        self.output(code).0
    }

    #[track_caller]
    pub fn refuses(self, code: i32, message: &str) {
        let (found, out, err) = self.wait();
        assert_eq!((found, &*out, err.matches(message).count()), (Some(code), "", 1), "{err}");
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take()
            && child.try_wait().is_ok_and(|status| status.is_none())
        {
            // `mpirun` passes this one on to its ranks.
            signal("TERM", child.id());
            _ = child.wait_with_output();
        }
    }
}

/// Returns whether the process was there.
pub fn signal(name: &str, process: u32) -> bool {
    Command::new("sh").args(["-c", &format!("kill -{name} {process}")]).output().unwrap().status.success()
}

/// The deadline only turns a hang into a failure.
#[track_caller]
pub fn wait_until(mut is_ready: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_ready() {
        assert!(start.elapsed() < Duration::from_secs(300), "it never happened");
        std::thread::sleep(Duration::from_micros(500));
    }
}

/// The nodes on record in an `f64` checkpoint of the folder's model, and 0 before there is one.
pub fn saved_nodes(folder: &Folder, name: &str) -> u64 {
    let model = String::from_utf8(folder.read("model.mbx")).unwrap().parse().unwrap();
    let solver = boxset::Solver::<boxset::F64>::new(&model).threads(1);
    if folder.path(name).exists() { solver.resume(folder.path(name)).unwrap().progress().nodes } else { 0 }
}
