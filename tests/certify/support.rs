//! Writes a certificate, has it checked, and reads the theorem that is printed.

use std::io::Write;
use std::process::Stdio;

use boxset::certify::{Certifier, Summary};
use boxset::domain::Rational;
use boxset::search::Outcome;
use boxset::{F64, Model, Solver};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// The error of a root that is computed in floats.
const ORACLE_ERROR: f64 = 1e-13;

/// `BOXSET_EFFORT` multiplies the cases.
pub fn cases(usual: u32) -> u32 {
    usual * std::env::var("BOXSET_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

pub struct Dice(TestRng);

impl Dice {
    pub fn new(seed: u8) -> Self {
        Self(TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]))
    }

    pub fn below(&mut self, n: usize) -> usize {
        self.0.next_u64() as usize % n
    }

    pub fn between(&mut self, lo: f64, hi: f64) -> f64 {
        lo + (hi - lo) * (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    /// A finite float of any size, often an everyday one, or next to where a function is hard.
    #[cfg(feature = "mpfr")]
    pub fn float(&mut self) -> f64 {
        let quarter_turns = self.between(0.0, 40.0).exp2().round() * std::f64::consts::FRAC_PI_2;
        let hard =
            self.pick(&[0.0, 0.5, 1.0, 2.0, 700.0, 709.782712893384, f64::MIN_POSITIVE, quarter_turns]);
        let size = match self.below(6) {
            0 => f64::from_bits(self.0.next_u64() % f64::INFINITY.to_bits()),
            1 => f64::from_bits((hard.to_bits() + self.below(9) as u64).saturating_sub(4)),
            2 => hard + self.between(-60.0, 0.0).exp2() * self.pick(&[-1.0, 1.0]),
            3 => self.between(0.0, 760.0),
            4 => self.below(40) as f64 / 4.0,
            _ => self.between(0.0, 2.0),
        };
        size * self.pick(&[-1.0, 1.0])
    }
}

pub fn solve(model: &Model) -> Outcome<F64> {
    Solver::new(model).threads(1).solve().unwrap()
}

pub fn certify(model: &Model, outcome: &Outcome<F64>) -> (String, Summary) {
    let mut file = vec![];
    let summary = Certifier::new(model).solutions(outcome, &mut file).unwrap();
    (String::from_utf8(file).unwrap(), summary)
}

/// The search is cut short, so that the second pass must find a hard proof itself.
pub fn certify_claim(model: &Model) -> (String, Summary) {
    let proof = Solver::<F64>::new(model).threads(1).max_nodes(200).prove().unwrap();
    let mut file = vec![];
    let summary = Certifier::new(model).max_boxes(300).claim(&proof, &mut file).unwrap();
    (String::from_utf8(file).unwrap(), summary)
}

/// Solves, certifies and checks. The checker must find what the summary says.
#[track_caller]
pub fn prove(text: &str) -> Theorem {
    let model = text.parse().unwrap();
    let (certificate, summary) = certify(&model, &solve(&model));
    let theorem = check(&certificate).unwrap_or_else(|refusal| panic!("{text}\n{refusal}"));
    assert_eq!(theorem.count("Exactly one"), summary.solutions, "{}", theorem.text);
    assert_eq!(theorem.count("Open"), summary.open.len(), "{}", theorem.text);
    assert_eq!(theorem.is_complete, summary.is_complete(), "{}", theorem.text);
    theorem
}

/// The theorem, or the refusal.
pub fn check(certificate: &str) -> Result<Theorem, String> {
    let mut command = crate::checker::command();
    let mut child =
        command.arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // After a refusal it reads no further.
    _ = child.stdin.take().unwrap().write_all(certificate.as_bytes());
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    match output.status.code() {
        Some(code @ (0 | 3)) => Ok(Theorem::read(out, code == 0)),
        Some(1 | 4) if out.is_empty() && err.starts_with("Refused") => Err(err),
        _ => panic!("the checker has failed: {err}"),
    }
}

#[derive(Debug)]
pub struct Theorem {
    pub text: String,
    pub is_complete: bool,
    pub boxes: Vec<Listed>,
}

#[derive(Debug)]
pub struct Listed {
    pub claim: String,
    /// `None` is an infinite end.
    pub sides: Vec<[Option<Rational>; 2]>,
}

impl Listed {
    pub fn holds_exactly(&self, point: &[Rational]) -> bool {
        let holds = |([lo, hi], x): (&[Option<Rational>; 2], &Rational)| {
            lo.as_ref().is_none_or(|lo| lo <= x) && hi.as_ref().is_none_or(|hi| x <= hi)
        };
        self.sides.len() == point.len() && self.sides.iter().zip(point).all(holds)
    }

    fn holds(&self, point: &[f64]) -> bool {
        self.is_near(point, ORACLE_ERROR)
    }

    pub fn is_near(&self, point: &[f64], relative_error: f64) -> bool {
        let holds = |([lo, hi], x): (&[Option<Rational>; 2], &f64)| {
            let error = relative_error * x.abs().max(1.0);
            lo.as_ref().is_none_or(|lo| lo.to_f64() <= x + error)
                && hi.as_ref().is_none_or(|hi| x - error <= hi.to_f64())
        };
        self.sides.len() == point.len() && self.sides.iter().zip(point).all(holds)
    }
}

impl Theorem {
    fn read(text: String, is_complete: bool) -> Self {
        let side = |line: &str| {
            let (lo, hi) =
                line.split_once(" in [").unwrap().1.trim_end_matches(']').split_once(", ").unwrap();
            [lo, hi].map(|end| (!end.ends_with("inf")).then(|| end.parse().unwrap()))
        };
        let listed = |paragraph: &str| {
            let mut lines = paragraph.lines().filter(|line| !line.is_empty());
            Listed { claim: lines.next().unwrap().into(), sides: lines.map(side).collect() }
        };
        let paragraphs = text.split("\n\n").skip(2).filter(|paragraph| !paragraph.trim().is_empty());
        Self { boxes: paragraphs.map(listed).collect(), text, is_complete }
    }

    pub fn count(&self, claim: &str) -> usize {
        self.boxes.iter().filter(|listed| listed.claim.starts_with(claim)).count()
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(self.text.contains(words), "no {words:?} in\n{}", self.text);
        self
    }

    /// Asserts each of its claims, given all the solutions.
    #[track_caller]
    pub fn agrees_with(self, solutions: &[Vec<f64>]) -> Self {
        let text = &self.text;
        for solution in solutions {
            let holders = || self.boxes.iter().filter(|listed| listed.holds(solution));
            assert!(holders().count() > 0, "{solution:?} is lost in\n{text}");
            assert!(holders().filter(|listed| listed.claim.starts_with("Exactly")).count() <= 1, "{text}");
        }
        for listed in &self.boxes {
            let held = solutions.iter().filter(|solution| listed.holds(solution)).count();
            assert!(!listed.claim.starts_with("Exactly one") || held == 1, "{held} in {listed:?} of\n{text}");
            assert!(!listed.claim.starts_with("At most one") || held <= 1, "{held} in {listed:?} of\n{text}");
        }
        let headline = match solutions.len() {
            _ if !self.is_complete => format!("at least {}.", self.count("Exactly one")),
            0 => "There is no solution.".into(),
            n => format!("exactly {n}."),
        };
        self.says(&headline)
    }

    /// The same, and that it leaves no doubt.
    #[track_caller]
    pub fn lists(self, solutions: &[Vec<f64>]) -> Self {
        assert!(self.is_complete, "{}", self.text);
        self.agrees_with(solutions)
    }
}

/// The solutions of a model with one variable.
pub fn singles(values: impl IntoIterator<Item = f64>) -> Vec<Vec<f64>> {
    values.into_iter().map(|value| vec![value]).collect()
}
