//! SMT-LIB scripts: what each construct means, the replies, and the limits.

use std::time::Duration;

use boxset::parse::ErrorKind;
use boxset::smt::{Reason, Reply, Session};
use boxset::{F64, Solver};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const DECLARATIONS: &str =
    "(declare-const x Real) (declare-const y Real) (declare-const i Int) (declare-const j Int)
    (declare-const p Bool) (declare-const q Bool)";

fn drain(session: &mut Session) -> Vec<Reply> {
    std::iter::from_fn(|| session.next_reply(|model| Solver::<F64>::new(model).threads(1))).collect()
}

fn replies(script: impl AsRef<[u8]>) -> Vec<Reply> {
    let mut session = Session::new().timeout(Duration::from_secs(60));
    session.feed(script.as_ref());
    session.close();
    drain(&mut session)
}

fn printed(script: &str) -> Vec<String> {
    replies(script).iter().map(Reply::to_string).collect()
}

fn answer(formula: &str) -> Reply {
    replies(format!("{DECLARATIONS} (assert {formula}) (check-sat)")).remove(0)
}

#[track_caller]
fn are_valid(formulas: &[&str]) {
    formulas
        .iter()
        .for_each(|formula| assert_eq!(answer(&format!("(not {formula})")), Reply::Unsat, "{formula}"));
}

#[track_caller]
fn are_satisfiable(formulas: &[&str]) {
    formulas.iter().for_each(|formula| assert_eq!(answer(formula), Reply::Sat, "{formula}"));
}

/// The reply to `get-value`, after one assertion.
fn values(formula: &str, terms: &str) -> String {
    printed(&format!("{DECLARATIONS} (assert {formula}) (check-sat) (get-value ({terms}))")).remove(1)
}

#[test]
fn operators_associate_and_chain_as_the_standard_says() {
    are_valid(&[
        "(= (- 10 3 2) 5)",
        "(= (/ 12 3 2) 2)",
        "(= (div 100 7 2) 7)",
        "(= (=> p q false) (=> p (=> q false)))",
        "(= (xor p q true) (= p q))",
        "(= (< x 1 y) (and (< x 1) (< 1 y)))",
        "(= (>= x 1 y) (and (>= x 1) (>= 1 y)))",
        "(not (distinct p q true))",
        "(not (distinct x y x))",
        "(= (ite (< x y) x y) (min x y))",
        "(= (ite p q (not q)) (= p q))",
        "(= ((_ divisible 3) 12) (not ((_ divisible 5) 12)))",
        "(= (^ (- 2) 3) -8 (- (pow 2 3)))",
    ]);
}

#[test]
fn a_let_is_parallel_and_each_name_has_its_innermost_meaning() {
    are_valid(&[
        "(= (let ((x y) (y x)) (- x y)) (- y x))",
        "(= (let ((x 1)) (+ (let ((x 2)) x) x)) 3)",
        "(= (let ((p x)) p) |x|)",
        "(let ((y x)) (exists ((x Real)) (> x y)))",
    ]);
    // The `x` of the argument is not that of the quantifier, however the calls nest.
    let above = "(define-fun above ((a Real) (b Bool)) Bool (exists ((x Real)) (and (> x a) (< x 1) b)))";
    let script = format!(
        "{DECLARATIONS} {above} (check-sat-assuming ((above x true))) (check-sat-assuming ((above 0 (above 1 true))))
        (check-sat-assuming ((above 0 (not (above 1 true)))))"
    );
    assert_eq!(printed(&script), ["sat", "unsat", "sat"]);
}

#[test]
fn integer_division_is_euclids() {
    let terms = "(div i j) (mod i j)";
    for (i, j, quotient, remainder) in
        [(7, 2, "3", 1), (-7, 2, "(- 4)", 1), (7, -2, "(- 3)", 1), (-7, -3, "3", 2)]
    {
        let expected = format!("(((div i j) {quotient}) ((mod i j) {remainder}))");
        assert_eq!(values(&format!("(and (= i {i}) (= j {j}))"), terms), expected);
    }
    assert_eq!(values("(and (< 0 i 15) (= (mod i 3) 2) (= (mod i 5) 3))", "i"), "((i 8))");
    are_valid(&[
        "(<= 0 (mod i 7) 6)",
        "(= (to_int -1.5) -2)",
        "(<= (to_int x) x)",
        "(not (= (* 2 i) (+ (* 4 j) 1)))",
    ]);
}

#[test]
fn a_division_by_zero_is_any_function_of_the_dividend() {
    are_satisfiable(&[
        "(= (/ 1 0) 7)",
        "(and (= y 0) (distinct (/ 1 y) (/ 2 y)))",
        "(distinct (/ x x) 1)",
        "(distinct (* y (/ x y)) x)",
        "(distinct (/ (* 2 x) y) (* 2 (/ x y)))",
        "(and (= (div i 0) 1) (= (mod i 0) -5) (= (/ i 0) 0.5))",
        "(and (<= 0 y 1) (< (/ 1 y) 0))",
    ]);
    are_valid(&[
        "(=> (<= x y x) (= (/ x 0) (/ y 0)))",
        "(or (< (/ x y) 1) (>= (/ x y) 1))",
        "(=> (< 0 y 1) (> (/ 1 y) 0.5))",
        "(distinct (div i 0) 0.5)",
    ]);
    let chosen = values("(and (= x 3) (= (/ x 0) 5) (= y (/ 3 (- x 3))))", "y (/ (+ 1 2) 0)");
    assert_eq!(chosen, "((y 5.0) ((/ (+ 1 2) 0) 5.0))");
}

#[test]
fn no_answer_rests_on_a_function_outside_its_domain() {
    for formula in [
        "(and (< x 0) (= y (sqrt x)))",
        "(and (< x -1) (> (log x) 0))",
        "(and (> x 2) (not (> (asin x) 0)))",
        "(= (^ -2 0.3) 1)",
        "(forall ((z Real)) (>= (sqrt z) 0))",
    ] {
        assert!(matches!(answer(formula), Reply::Unknown(_)), "{formula}");
    }
    are_satisfiable(&["(and (< x 0) (or (< x 1) (> (sqrt x) 0)))", "(= (sqrt x) 3)"]);
    are_valid(&[
        "(=> (> x 4) (> (sqrt x) 1))",
        "(or (< (log x) 1) (> (log x) 0))",
        "(= (sin real.pi) 0)",
        "(= (< (exp x) (exp y)) (< x y))",
    ]);
}

#[test]
fn quantifiers_keep_their_order_and_their_sign() {
    are_valid(&[
        "(forall ((a Real)) (exists ((b Real)) (> b a)))",
        "(not (exists ((b Real)) (forall ((a Real)) (> b a))))",
        "(= (exists ((a Real)) (< x a y)) (< x y))",
        "(= (exists ((a Real)) (= (* a a) x)) (>= x 0))",
        "(= (exists ((a Real)) (= (* a x) 1)) (distinct x 0))",
        "(= (ite (forall ((b Bool)) (or b p)) 1 0) (ite p 1 0))",
        "(not (exists ((k Int)) (< 0 k 1)))",
        "(forall ((a Real [1, 0])) false)",
    ]);
    assert_eq!(values("(forall ((a Real [-1, 2])) (and (<= (abs a) x) (<= x 2)))", "x"), "((x 2.0))");
}

#[test]
fn a_value_is_exact_or_is_marked() {
    assert_eq!(
        values("(and (= (* 3 x) -1) (= y (* x x)) p)", "x y p (< x y)"),
        "((x (- (/ 1.0 3.0))) (y (/ 1.0 9.0)) (p true) ((< x y) true))"
    );
    let root = values("(and (= (* x x) 2) (> x 0))", "x");
    let ends = root.strip_prefix("((x (enclosure ").unwrap().strip_suffix(")))").unwrap();
    let ends: Vec<f64> = ends.split(' ').map(|end| end.parse().unwrap()).collect();
    assert!(ends[0] <= 2_f64.sqrt() && 2_f64.sqrt() <= ends[1] && ends[1] - ends[0] < 1e-9, "{root}");

    assert_eq!(values("(and (= (* x x) 2) (= y (+ (* x x) 1)))", "y"), "((y 3.0))");

    let script = "(declare-fun |a b| () Int [3, 3]) (declare-const unused Bool) (define-const c Int 1) (check-sat) (get-model)";
    assert_eq!(
        printed(script)[1],
        "(\n  (define-fun |a b| () Int 3)\n  (define-fun unused () Bool false)\n)"
    );
}

#[test]
fn pop_takes_back_assertions_and_names() {
    let script = "(declare-const x Real) (push 3) (declare-const y Real [0, 1]) (assert (! (> x y 2) :named a)) (check-sat)
        (pop 1) (check-sat) (assert a) (declare-const y Bool) (assert false) (pop 2) (check-sat) (pop 1)
        (assert (< x 0)) (check-sat-assuming ((> x 0))) (check-sat) (assert true) (get-model)
        (assert false) (reset-assertions) (declare-const x Int) (check-sat)";
    let words: Vec<_> =
        printed(script).iter().map(|reply| reply.split(' ').next().unwrap().to_owned()).collect();
    assert_eq!(words, ["unsat", "sat", "(error", "sat", "(error", "unsat", "sat", "(error", "sat"]);

    let global = "(set-option :global-declarations true) (push) (declare-const y Real [0, 1]) (pop) (assert (> y 1)) (check-sat)";
    assert_eq!(printed(global), ["unsat"]);
}

#[test]
fn each_command_has_its_reply() {
    let exchanges = [
        ("(set-option :print-success true)", "success"),
        ("(set-logic QF_BV)", "unsupported"),
        ("(set-logic QF_NRAT)", "success"),
        ("(set-info :source |two\nlines ) ; \"|)", "success"),
        ("(set-option :precision 0.01)", "success"),
        ("(get-option :precision)", "0.01"),
        ("(set-option :produce-proofs true)", "unsupported"),
        ("(set-option :produce-assertions true)", "success"),
        ("(declare-sort U 0)", "unsupported"),
        ("(define-sort R () Real)", "success"),
        ("(declare-const exp R)", "success"),
        ("(assert (! (= exp 1e-1) :named tenth))", "success"),
        ("(get-assertions)", "((! (= exp 1e-1) :named tenth))"),
        ("(check-sat)", "sat"),
        ("(get-assignment)", "((tenth true))"),
        ("(get-unsat-core)", "unsupported"),
        ("(get-info :error-behavior)", "(:error-behavior continued-execution)"),
        ("(echo \"a \"\"b\"\" ; )\")", "\"a \"\"b\"\" ; )\""),
        ("(reset)", "success"),
        ("(declare-const exp Int) (get-option :print-success)", "false"),
    ];
    let script: String = exchanges.iter().map(|exchange| exchange.0).chain(["(exit) (check-sat)"]).collect();
    assert_eq!(printed(&script), exchanges.map(|exchange| exchange.1));

    // The same, a byte at a time.
    let mut session = Session::new();
    let mut piecemeal = vec![];
    for byte in script.bytes() {
        session.feed(&[byte]);
        piecemeal.extend(drain(&mut session));
    }
    assert_eq!(piecemeal, replies(script));
}

#[test]
fn an_assertion_that_is_not_read_leaves_only_unsat() {
    let script = "(declare-const x Real) (push) (declare-fun f (Real) Real) (assert (distinct (f x) (f x))) (check-sat)
        (check-sat-assuming (false)) (pop) (check-sat)";
    let replies = replies(script);
    assert!(matches!(replies[..2], [Reply::Unsupported(_), Reply::Error(_)]), "{replies:?}");
    assert_eq!(replies[2..], [Reply::Unknown(Reason::UnreadAssertion), Reply::Unsat, Reply::Sat]);
}

#[test]
fn an_error_has_its_kind_and_its_place() {
    for (command, kind, fault, help) in [
        ("(assert (> speeed 0))", ErrorKind::UnknownName, "speeed", Some("did you mean `speed`?")),
        ("(assert (+ speed 1))", ErrorKind::Shape, "(+ speed 1)", None),
        ("(assert (= (mod speed 2) 0))", ErrorKind::Shape, "speed", None),
        ("(assert (not true false))", ErrorKind::Shape, "(not true false)", None),
        ("(assert (let ((a 1) (a 2)) true))", ErrorKind::NameTaken, "a", None),
        ("(assert (> speed #x1f))", ErrorKind::Unsupported, "#x1f", None),
        ("(assert (> speed 1e999999))", ErrorKind::Limit, "1e999999", None),
        ("(declare-const speed Int)", ErrorKind::NameTaken, "speed", None),
        ("(asert true)", ErrorKind::Syntax, "asert", Some("did you mean `assert`?")),
        ("(get-value speed)", ErrorKind::Syntax, "speed", None),
        ("(check-sat))", ErrorKind::Syntax, ")", None),
        ("(assert (> speed 0)", ErrorKind::Syntax, "(", Some("a `)` is missing, or the script is cut short")),
    ] {
        let script = format!("; é\n(declare-const speed Real) {command}");
        let Some(Reply::Error(error)) = replies(&script).pop() else { panic!("{command} is accepted") };
        assert_eq!((error.kind(), &script[error.span()], error.line()), (kind, fault, 2), "{error}");
        assert!(script.lines().last().unwrap()[error.column() - 1..].starts_with(fault), "{error}");
        assert!(help.is_none() || error.help() == help, "{error:?}");
    }
}

#[test]
fn deep_and_shared_terms_take_neither_stack_nor_exponential_time() {
    let nested = |open: &str, depth: usize, inside: &str| {
        format!("{}{inside}{}", open.repeat(depth), ")".repeat(depth))
    };
    let small_stack = std::thread::Builder::new().stack_size(1 << 20);
    let run =
        move || {
            assert_eq!(answer(&nested("(not ", 20_000, "(< x x)")), Reply::Unsat);
            assert_eq!(answer(&format!("(= {} x)", nested("(+ 1 ", 5_000, "x"))), Reply::Unsat);
            // Written out, each of these has 2^60 leaves.
            assert_eq!(answer(&nested("(let ((p (xor p (and q p)))) ", 60, "(and p q)")), Reply::Unsat);
            assert_eq!(
                answer(&format!(
                    "(and (= x 1) {})",
                    nested("(let ((x (ite (> x y) (* x x) 1))) ", 60, "(> x 1)")
                )),
                Reply::Unsat
            );
            let Reply::Error(error) = answer(
                &nested("(let ((x (* (+ x 1) (+ x 2)))) ", 60, "true").replacen("(+ x 1) (+ x 2)", "3 3", 1),
            ) else {
                panic!("a number of 2^60 digits is accepted")
            };
            assert_eq!(error.kind(), ErrorKind::Limit);
        };
    small_stack.spawn(run).unwrap().join().unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_sequence_of_tokens_gets_replies_that_point_into_it(choices in prop::collection::vec(any::<prop::sample::Index>(), 0..40)) {
        let tokens: Vec<_> = "( ( ( ) ) ) (assert (let (forall (define-fun (get-value (pop (push (! :named (_ [ ] , | \" ; \n x p Real é 1 -0.5 + ite =".split(' ').collect();
        let script = choices.iter().fold(DECLARATIONS.to_owned(), |script, choice| script + " " + tokens[choice.index(tokens.len())]);
        for reply in replies(&script) {
            if let Reply::Error(error) | Reply::Unsupported(error) = reply {
                prop_assert!(script.get(error.span()).is_some(), "{error:?}");
            }
        }
    }
}
