//! Signals, and a disk that takes no more.

use std::process::Command;
use std::time::Duration;

use boxset::domain::IntervalDomain;
use boxset::{F64, Model, Solver};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::support::{BOXSET, ENDLESS, Folder, Lattice, saved_nodes, signal, wait_until};

const KILLS: u64 = 20;

/// A moment is a random number of nodes and then a random delay, so it suits a machine of any speed. A checkpoint
/// follows each node, so most kills land in the writing of one.
fn survives_kills<I: IntervalDomain>(precision: I::Precision) {
    let lattice = Lattice(16);
    let (folder, model) = (Folder::with(&lattice.text()), lattice.text().parse::<Model>().unwrap());
    let solver = Solver::<I>::with_precision(&model, precision).threads(1);
    let saved = || solver.resume(folder.path("saved")).unwrap().progress();
    let bits = format!("--precision {}", I::bits(precision));
    let unbroken = folder.solve(&bits).answer(0);
    lattice.check(&unbroken);

    // No run may take more than this, so the search lasts for all kills.
    let budget = unbroken.nodes() / (KILLS + 5);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[I::bits(precision) as u8; 32]);
    folder.solve(&format!("{bits} --checkpoint saved --max-nodes 0")).answer(3);
    let mut kills = 0;
    for attempt in 0.. {
        assert!(attempt < 50 * KILLS, "the runs end before they can be killed");
        let (before, moment) = (folder.read("saved"), saved().nodes + 1 + random.next_u64() % (budget / 2));
        let mut run = folder.solve(&format!(
            "{bits} --resume saved --checkpoint saved --checkpoint-every 0 --max-nodes {budget} --threads {}",
            1 + kills % 3
        ));
        wait_until(|| saved().nodes >= moment);
        std::thread::sleep(Duration::from_micros(random.next_u64() % 1000));
        run.child().kill().unwrap();
        match run.wait() {
            (None, ..) => kills += 1,
            // It reached its budget first, which does not count.
            (Some(3), ..) => folder.write("saved", before),
            ending => panic!("{ending:?}"),
        }
        if kills == KILLS {
            break;
        }
    }
    assert!(saved().open > 0 && saved().solutions > 0);
    let resumed = folder.solve(&format!("{bits} --resume saved")).answer(0);
    lattice.check(&resumed);
    resumed.matches(&unbroken);
}

#[test]
fn twenty_kills_lose_nothing_in_f64() {
    survives_kills::<F64>(());
}

#[test]
#[cfg(feature = "mpfr")]
fn twenty_kills_lose_nothing_in_mpfr() {
    use boxset::domain::{Bits, Mpfr};
    survives_kills::<Mpfr>(Bits::new(128).unwrap());
}

#[test]
fn a_signal_saves_the_very_boxes_that_are_printed() {
    for name in ["INT", "TERM", "HUP", "USR1", "XCPU"] {
        let folder = Folder::with(ENDLESS);
        // The tests themselves may run under `nohup`.
        let mut command = Command::new("env");
        command.args(["--default-signal", BOXSET]);
        let mut run = folder.start(&mut command, "--checkpoint saved --checkpoint-every 0.005");
        wait_until(|| saved_nodes(&folder, "saved") > 0);
        assert!(signal(name, run.child().id()));
        let (stopped, saved) = (run.answer(3), folder.solve("--resume saved --max-nodes 0").answer(3));
        assert_eq!(stopped.0["status"], "interrupted");
        assert_eq!((saved.boxes(), saved.nodes()), (stopped.boxes(), stopped.nodes()));
    }
}

#[test]
fn a_search_under_nohup_outlives_a_hangup() {
    let folder = Folder::with(ENDLESS);
    let mut run = folder.start(Command::new("nohup").arg(BOXSET), "--checkpoint saved --checkpoint-every 0");
    wait_until(|| saved_nodes(&folder, "saved") > 0);
    assert!(signal("HUP", run.child().id()));
    let nodes = saved_nodes(&folder, "saved");
    wait_until(|| {
        assert!(run.child().try_wait().unwrap().is_none(), "it has stopped");
        saved_nodes(&folder, "saved") > nodes + 20
    });
}

#[test]
fn a_checkpoint_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let folder = Folder::with(ENDLESS);
    folder.solve("--checkpoint saved --max-nodes 1").answer(3);
    for mode in [0o600, 0o666] {
        std::fs::set_permissions(folder.path("saved"), PermissionsExt::from_mode(mode)).unwrap();
        let nodes = saved_nodes(&folder, "saved");
        folder.solve("--resume saved --checkpoint saved --max-nodes 1").answer(3);
        assert!(saved_nodes(&folder, "saved") > nodes);
        assert_eq!(folder.path("saved").metadata().unwrap().permissions().mode() & 0o777, mode);
    }
}

#[test]
fn a_full_disk_costs_neither_the_last_checkpoint_nor_the_answer() {
    let lattice = Lattice(12);
    let folder = Folder::with(&lattice.text());
    let mut small_files = Command::new("sh");
    small_files.args(["-c", r#"trap '' XFSZ; ulimit -f 4; exec "$0" "$@""#, BOXSET]);
    let (answer, messages) =
        folder.start(&mut small_files, "--checkpoint saved --checkpoint-every 0").output(1);
    lattice.check(&answer);
    assert!(messages.contains("cannot write saved") && messages.contains("the search goes on"), "{messages}");
    assert!((1..answer.nodes()).contains(&saved_nodes(&folder, "saved")));
    lattice.check(&folder.solve("--resume saved").answer(0));
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2, "a draft is left");
}
