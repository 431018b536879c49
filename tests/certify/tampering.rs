//! Whatever is done to a certificate or to the search behind it, the checker accepts no false theorem.

use std::f64::consts::PI;

use boxset::contract::{Context, Contractor};
use boxset::domain::{Cell, Empty, IntervalDomain};
use boxset::search::{Contraction, Kind};
use boxset::{F64, Model, Solver};

use crate::support::{Dice, cases, certify, certify_claim, check, solve};

/// A model with a constant `C`, and all its solutions for values of that near `usual`.
struct Family {
    text: &'static str,
    usual: f64,
    solutions: fn(f64) -> Vec<Vec<f64>>,
}

impl Family {
    fn model(&self, c: f64) -> Model {
        self.text.replace('C', &c.to_string()).parse().unwrap()
    }
}

const FAMILIES: [Family; 5] = [
    Family {
        text: "variables x in [-9,9]; y in [-9,9]; constraints x^2 + y^2 = C; x - y = 1; end",
        usual: 21.5,
        solutions: |c| [-1.0, 1.0].map(|s| [1.0, -1.0].map(|d| (s * (2.0 * c - 1.0).sqrt() + d) / 2.0).to_vec()).to_vec(),
    },
    // The roots of (t - 1)(t - 2)(t - C), in each order.
    Family {
        text: "variables x in [-9,9]; y in [-9,9]; z in [-9,9];
               constraints x + y + z - 3 = C; x*y + y*z + z*x - 2 = 3*(x + y + z - 3); x*y*z = 2*(x + y + z - 3); end",
        usual: 4.5,
        solutions: |c| {
            let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
            orders.map(|order| order.map(|k| [1.0, 2.0, c][k]).to_vec()).to_vec()
        },
    },
    Family {
        text: "variables x in [0,9]; y in [-3,3]; constraints sin(x + y) = C; exp(x - y) = 20; end",
        usual: 0.4,
        solutions: |c| {
            let sums = [PI - c.asin(), 2.0 * PI + c.asin(), c.asin()];
            sums.map(|sum| vec![(sum + 20_f64.ln()) / 2.0, (sum - 20_f64.ln()) / 2.0]).to_vec()
        },
    },
    Family {
        text: "variables x in [-9,9]; y in [-9,9]; constraints 1/x + 1/y = C; x*y = -2; sqrt(x) <= 7; end",
        usual: 0.75,
        solutions: |c| vec![vec![(c * c + 2.0).sqrt() - c, -(c * c + 2.0).sqrt() - c]],
    },
    Family {
        text: "variables k in [0,3]; x in [-4,4]; constraints integer(k); x^2 - k = C; end",
        usual: 1.25,
        solutions: |c| (0..8).map(|i| vec![f64::from(i / 2), (c + f64::from(i / 2)).sqrt() * f64::from(i % 2 * 2 - 1)]).collect(),
    },
];

/// A certificate, by lines and words.
#[derive(Clone, PartialEq)]
struct Draft(Vec<Vec<String>>);

impl Draft {
    fn new(text: &str) -> Self {
        Self(text.lines().map(|line| line.split(' ').map(String::from).collect()).collect())
    }

    fn text(&self) -> String {
        self.0.iter().map(|words| words.join(" ") + "\n").collect()
    }

    /// A line of the proof that `is_wanted`, or else any of its lines.
    fn line(&self, dice: &mut Dice, is_wanted: impl Fn(&[String]) -> bool) -> usize {
        let steps = self.0.iter().position(|words| words[0] == "proof").unwrap() + 1..self.0.len();
        let wanted = Vec::from_iter(steps.clone().filter(|&line| is_wanted(&self.0[line])));
        if wanted.is_empty() { steps.start + dice.below(steps.len()) } else { dice.pick(&wanted) }
    }

    /// Moves one of a line's numbers, by anything from its last digit to several times its size.
    fn move_number(&mut self, line: usize, dice: &mut Dice, is_wanted: impl Fn(&[String], usize) -> bool) {
        let words = &mut self.0[line];
        let places = Vec::from_iter(
            (0..words.len()).filter(|&k| words[k].parse::<f64>().is_ok() && is_wanted(words, k)),
        );
        if !places.is_empty() {
            let place = dice.pick(&places);
            let old: f64 = words[place].parse().unwrap();
            let scale = dice.pick(&[-16.0, -3.0, -1.0]);
            let shift = 10_f64.powf(dice.between(scale, 0.7)) * dice.pick(&[-1.0, 1.0]);
            words[place] = (old + shift * old.abs().max(0.1)).to_string();
        }
    }

    /// Takes a root out as well as a forger could: the others are renumbered, and its boxes get another reason.
    fn remove_root(&mut self, dice: &mut Dice) {
        let line = self.line(dice, |words| words[0] == "root");
        let gone = self.0[..line].iter().filter(|words| words[0] == "root").count();
        let refutation = self.0[self.line(dice, |words| words[0] == "empty")].clone();
        self.0.remove(line);
        for words in self.0.iter_mut().filter(|words| words[0] == "inside") {
            match words[1].parse::<usize>().unwrap() {
                k if k > gone => words[1] = (k - 1).to_string(),
                k if k == gone && dice.below(2) == 0 => words.clone_from(&refutation),
                _ => {}
            }
        }
    }

    /// Cuts the proof off at a step that names a side, keeps the other side, and claims that it is empty.
    fn lose_a_side(&mut self, dice: &mut Dice) {
        let line = self.line(dice, |words| words.contains(&"by".into()) && words[0] != "empty");
        let first = self.line(dice, |_| false).min(line);
        let open = self.0[..first].iter().map(|words| match &*words[0] {
            "split" => 1,
            "empty" | "inside" => -1,
            _ => 0,
        });
        let pending: i32 = open.sum();
        let reason = self.0[line].iter().skip(3).cloned();
        let claim = Vec::from_iter(["empty".to_owned()].into_iter().chain(reason));
        self.0.truncate(first);
        self.0.extend((0..=pending).map(|_| claim.clone()).chain([vec!["end".into()]]));
    }

    /// Changes one word of a line that has this rule, or that defines a term.
    fn alter_rule(&mut self, rule: &str, dice: &mut Dice) {
        let wanted = dice.pick(&[rule, rule, "let"]);
        let line = self.line(dice, |words| words.iter().any(|word| word == wanted));
        let words = &mut self.0[line];
        let place = dice.below(words.len());
        match (words[place].parse::<i64>(), dice.below(3)) {
            (Ok(n), 0 | 1) => words[place] = (n + dice.pick(&[-2, -1, 1, 2, -2 * n])).to_string(),
            (Err(_), 0) => {
                words[place] = dice.pick(&["add", "sub", "mul", "div", "<", ">", "fix", "tight"]).into()
            }
            (_, 2) if words.len() > 1 => _ = words.remove(place),
            _ => self.move_number(line, dice, |_, k| k > 0),
        }
    }

    fn alter(&mut self, dice: &mut Dice) {
        let is_side = |word: &String| word == "<" || word == ">";
        let any = self.line(dice, |_| true);
        match dice.below(11) {
            0 => _ = self.0.remove(any),
            1 => self.0.insert(any, self.0[self.line(dice, |words| words[0] == "root")].clone()),
            2 => {
                let other = self.line(dice, |_| true);
                self.0.swap(any, other);
            }
            3 | 4 => {
                let line = self.line(dice, |words| words.iter().any(is_side));
                self.move_number(line, dice, |words, k| k > 0 && is_side(&words[k - 1]));
            }
            5 => {
                let line = self.line(dice, |words| words.contains(&"sum".into()));
                self.move_number(line, dice, |words, k| (words.len() - k).is_multiple_of(2));
            }
            6 => self.move_number(self.line(dice, |words| words[0] == "root"), dice, |_, _| true),
            7 => self.remove_root(dice),
            8 => self.lose_a_side(dice),
            9 => {
                let line = self.line(dice, |words| words.iter().any(is_side));
                self.0[line]
                    .iter_mut()
                    .filter(|word| is_side(word))
                    .for_each(|word| *word = if word == "<" { ">" } else { "<" }.into());
            }
            _ => {
                self.0.truncate(any);
                self.0.extend((dice.below(2) == 0).then(|| vec!["end".into()]));
            }
        }
    }
}

#[test]
fn an_altered_certificate_is_refused_or_still_true() {
    let mut dice = Dice::new(1);
    let mut refused = 0;
    let each = cases(200);
    for family in &FAMILIES {
        let model = family.model(family.usual);
        let (text, _) = certify(&model, &solve(&model));
        check(&text).unwrap().lists(&(family.solutions)(family.usual));
        let original = Draft::new(&text);
        for _ in 0..each {
            let mut draft = original.clone();
            let mut c = family.usual;
            if dice.below(10) == 0 {
                // The old proof, for a model with another coefficient.
                c *= 1.0 + 10_f64.powf(dice.between(-15.0, -1.0));
                let line = draft
                    .0
                    .iter()
                    .position(|words| words[1..] == ["number".into(), family.usual.to_string()]);
                draft.0[line.unwrap()][2] = c.to_string();
            }
            while draft == original {
                draft.alter(&mut dice);
            }
            match check(&draft.text()) {
                Ok(theorem) => _ = theorem.agrees_with(&(family.solutions)(c)),
                Err(_) => refused += 1,
            }
        }
    }
    let all = each * FAMILIES.len() as u32;
    println!("{refused} of {all} are refused");
    assert!(all / 2 < refused && refused < all, "both cases must be exercised");
}

/// A model whose certificate has `rule`, for the first value of its constant `C`. With each value come all the
/// solutions, or some counterexamples.
struct Neighbours {
    rule: &'static str,
    text: &'static str,
    values: [(&'static str, &'static [&'static str]); 2],
}

const NEIGHBOURS: [Neighbours; 8] = [
    Neighbours {
        rule: "far",
        text: "variables x; constraints x^2 - C*x = 0; end",
        values: [("3", &["0", "3"]), ("3e50", &["0", "3e50"])],
    },
    Neighbours {
        rule: "identity",
        text: "variables x; y; claim x^2 + y^2 >= C*x*y;",
        values: [("2", &[]), ("2.00000000000000000001", &["1 1"])],
    },
    Neighbours {
        rule: "identity",
        text: "variables x; y; constraints x*y = 6; x^2 - y^2 = C; end",
        values: [("5", &["3 2", "-3 -2"]), ("35999999.999999", &["6000 0.001", "-6000 -0.001"])],
    },
    Neighbours {
        rule: "remainder",
        text: "variables x; claim cos(x) >= 1 - x^2/C;",
        values: [("2", &[]), ("2.00000000000000000001", &["1e-20"])],
    },
    Neighbours {
        rule: "monotone",
        text: "variables x in [C,1.5]; claim sin(x) <= x;",
        values: [("0", &[]), ("-1e-30", &["-1e-30"])],
    },
    Neighbours {
        rule: "tight",
        text: "variables x in [0.3,0.7]; y in [1,2]; claim y*sqrt(x - x^2) > C;",
        values: [("0.45", &[]), ("0.4583", &["0.3 1"])],
    },
    Neighbours {
        rule: "since",
        text: "variables x in [-9,9]; constraints (x - 1)^2*(x - C) = 0; end",
        values: [("3", &["1", "3"]), ("1.000000001", &["1", "1.000000001"])],
    },
    Neighbours {
        rule: "precision",
        text: "variables x in [0,2]; constraints (x - 1)*(x - 1 - C) = 0; end",
        values: [("1e-20", &["1", "1.00000000000000000001"]), ("2e-20", &["1", "1.00000000000000000002"])],
    },
];

/// Half of the forgeries put the proof under the neighbouring model, of which its theorem is false.
#[test]
fn no_rule_of_format_2_can_be_bent_to_a_false_theorem() {
    let mut dice = Dice::new(3);
    for Neighbours { rule, text, values } in NEIGHBOURS {
        let model: Model = text.replace('C', values[0].0).parse().unwrap();
        let (certificate, _) =
            if model.has_claim() { certify_claim(&model) } else { certify(&model, &solve(&model)) };
        assert!(
            certificate.contains(rule) && check(&certificate).unwrap().is_complete,
            "{text}\n{certificate}"
        );
        let mut refused = 0;
        for k in 0..cases(60) {
            let (value, points) = values[k as usize % 2];
            // The forger may carry the new constant into the terms of the proof.
            let [old, new] = [values[0].0, value].map(|c| format!(" number {c}\n"));
            let mut draft = Draft::new(&certificate.replacen(&old, &new, dice.pick(&[1, usize::MAX])));
            match k / 2 % 4 {
                3 => draft.alter(&mut dice),
                times => (0..times).for_each(|_| draft.alter_rule(rule, &mut dice)),
            }
            let Ok(theorem) = check(&draft.text()) else {
                refused += 1;
                continue;
            };
            let exact = |point: &&str| Vec::from_iter(point.split(' ').map(|x| x.parse().unwrap()));
            let points = Vec::from_iter(points.iter().map(exact));
            let is_listed = |point: &Vec<_>| theorem.boxes.iter().any(|listed| listed.holds_exactly(point));
            assert!(points.iter().all(is_listed), "{}", draft.text());
            for listed in theorem.boxes.iter().filter(|listed| listed.claim.starts_with("Exactly one")) {
                assert_eq!(
                    points.iter().filter(|point| listed.holds_exactly(point)).count(),
                    1,
                    "{}",
                    draft.text()
                );
            }
        }
        assert!(cases(60) / 2 <= refused && refused < cases(60), "{text}: both cases must be exercised");
    }
}

#[test]
fn a_certificate_that_is_cut_anywhere_is_refused() {
    let model = FAMILIES[0].model(25.0);
    let (text, _) = certify(&model, &solve(&model));
    for length in (0..text.len()).rev().step_by(text.len() / 50) {
        assert!(check(&text[..length]).is_err(), "{length}");
    }
}

/// Now and then it drops a box, or a part of one.
struct Careless(Dice);

impl Contractor<F64> for Careless {
    fn contract(&mut self, cell: &mut Cell<F64>, _: &mut Context<F64>) -> Result<(), Empty> {
        let variable = self.0.below(cell.variables().len());
        let x = cell[variable];
        match self.0.below(6) {
            0 => return Err(Empty),
            1 => cell.narrow(variable, &F64::new(x.lo(), x.mid()))?,
            2 => cell.narrow(variable, &F64::new(x.mid(), x.hi()))?,
            _ => {}
        }
        Ok(())
    }
}

#[test]
fn an_unsound_contractor_leads_to_no_false_theorem() {
    let mut misled = 0;
    for family in &FAMILIES {
        let model = family.model(family.usual);
        let solutions = (family.solutions)(family.usual);
        for seed in 0..cases(20) {
            let careless =
                move |system: &_| Careless(Dice::new(seed as u8)).then(Contraction::Auto.build(system));
            let outcome =
                Solver::<F64>::new(&model).threads(1).eliminate(false).contractor(careless).solve().unwrap();
            misled += u32::from(outcome.count(Kind::Solution) < solutions.len());
            // The second pass finds what the search has lost.
            check(&certify(&model, &outcome).0).unwrap().lists(&solutions);
        }
    }
    println!("{misled} searches lost a solution");
    assert!(misled > cases(20), "the contractor must do harm");
}

#[test]
fn the_roots_of_another_model_are_not_believed() {
    for family in &FAMILIES {
        let outcome = solve(&family.model(family.usual * 1.05));
        check(&certify(&family.model(family.usual), &outcome).0)
            .unwrap()
            .agrees_with(&(family.solutions)(family.usual));
    }
}
