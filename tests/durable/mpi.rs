//! Real `mpirun`, on this machine.

use crate::format::{body, sealed};
use crate::launch::mpirun;
use crate::support::{Answer, BOXSET, ENDLESS, Folder, Lattice, Running, saved_nodes, signal, wait_until};

/// Each rank leaves its process id in `rank-N`.
fn launch(folder: &Folder, ranks: usize, flags: &str) -> Running {
    let script = r#"echo $$ > rank-$OMPI_COMM_WORLD_RANK; exec "$0" "$@""#;
    folder.start(mpirun(ranks).args(["sh", "-c", script, BOXSET]), flags)
}

fn process_of(folder: &Folder, rank: usize) -> u32 {
    String::from_utf8(folder.read(&format!("rank-{rank}"))).unwrap().trim().parse().unwrap()
}

/// A job that finishes, in which boxes travelled.
#[track_caller]
fn solve(folder: &Folder, ranks: usize, flags: &str) -> Answer {
    let (answer, stats) = launch(folder, ranks, &format!("--stats {flags}")).output(0);
    assert!(stats.contains(&format!("MPI: {ranks} ranks")), "{stats}");
    assert_eq!(stats.contains(" 0 messages"), ranks == 1, "{stats}");
    answer
}

#[test]
fn one_two_and_four_ranks_give_the_same_solutions() {
    let lattice = Lattice(60);
    let folder = Folder::with(&lattice.text());
    let alone = folder.solve("").answer(0);
    for (ranks, threads) in [(1, 1), (2, 1), (4, 1), (2, 2)] {
        let answer = solve(&folder, ranks, &format!("--threads {threads}"));
        lattice.check(&answer);
        answer.matches(&alone);
        assert!(
            answer.nodes().abs_diff(alone.nodes()) < alone.nodes() / 4,
            "work is repeated or not counted"
        );
    }
}

#[test]
#[cfg(feature = "mpfr")]
fn mpfr_boxes_travel() {
    let lattice = Lattice(10);
    let folder = Folder::with(&lattice.text());
    let answer = solve(&folder, 2, "--precision 128");
    lattice.check(&answer);
    answer.matches(&folder.solve("--precision 128").answer(0));
}

/// The checkpoint holds the whole domain four times.
#[test]
fn a_root_that_several_ranks_find_is_reported_once() {
    let lattice = Lattice(24);
    let folder = Folder::with(&lattice.text());
    folder.solve("--checkpoint saved --max-nodes 0").answer(3);
    let saved = folder.read("saved");
    // Four ends of three bytes, a share of eight, and two counts.
    let (head, domain) = body(&saved).split_at(body(&saved).len() - 22);
    folder.write("saved", sealed(&[head.strip_suffix(&[1]).unwrap(), &[4], &domain.repeat(4)].concat()));
    let answer = solve(&folder, 4, "--resume saved");
    lattice.check(&answer);
    assert!(answer.nodes() > 2 * folder.solve("").answer(0).nodes());
}

#[test]
fn exact_algebra_ends_the_search_of_every_rank() {
    // The power sums of 1, 2, 3 and 3: twelve permutations, each a double root.
    let sums = [(1, 9), (2, 23), (3, 63), (4, 179)]
        .map(|(k, sum)| format!("a^{k} + b^{k} + c^{k} + d^{k} = {sum};"));
    let folder = Folder::with(&format!("variables a; b; c; d; constraints {} end", sums.concat()));
    let answer = launch(&folder, 3, "").answer(0);
    assert_eq!(answer.boxes().len(), 12);
    assert!(answer.boxes().iter().all(|found| found["kind"] == "solution" && found["singular"] == true));
}

/// A bound of `y` takes ten bytes, so one box is more than one part of a message. The roots are pi, ..., 31 pi.
#[test]
fn a_message_of_several_parts_arrives_whole() {
    let model = "variables x in [1,100]; y[4000] in [0.1,0.1001]; constraints sin(x)^2 <= 0; end";
    let answer =
        solve(&Folder::with(model), 2, "--contract hull --split bisect --bisector largest --tolerance 0.01");
    assert_eq!(answer.boxes().len(), 31);
    for (k, found) in (1..).zip(answer.boxes()) {
        let bounds = Answer::bounds(found);
        assert!((bounds[0][0].to_f64() - f64::from(k) * std::f64::consts::PI).abs() < 0.02);
        assert!(bounds[1..].iter().all(|y| *y == bounds[1]) && bounds.len() == 4001);
    }
}

#[test]
fn patches_travel() {
    let answer = solve(&Folder::with(include_str!("format-2/curve.mbx")), 3, "");
    assert_eq!(answer.count("solution"), 1);
    assert!(
        answer.boxes().iter().all(|found| found["kind"] == "solution" || found["cause"] == "not-isolated")
    );
}

#[test]
fn a_cluster_that_spans_the_ranks_is_merged() {
    let folder = Folder::with("variables x in [0,1]; y in [0,1]; constraints x = y; sin(x) = sin(y); end");
    let answer = solve(&folder, 4, "--tolerance 1e-4");
    assert_eq!(
        answer.boxes(),
        [serde_json::json!({"kind": "unknown", "bounds": [["0", "1"], ["0", "1"]], "cause": "not-isolated"})]
    );
}

/// Kills one rank of four in mid-search. Where the job is over too soon, a larger one is tried.
fn lose(rank: usize) -> (Lattice, Folder) {
    for lattice in [60, 90, 135, 200].map(Lattice) {
        let folder = Folder::with(&lattice.text());
        let job = launch(&folder, 4, "--checkpoint saved --checkpoint-every 0");
        wait_until(|| saved_nodes(&folder, "saved") > 30);
        signal("KILL", process_of(&folder, rank));
        let (code, ..) = job.wait();
        if folder.solve("--resume saved --max-nodes 0").wait().0 == Some(3) {
            assert_ne!(code, Some(0));
            return (lattice, folder);
        }
    }
    panic!("each job ended before the kill");
}

#[test]
fn a_job_that_lost_a_rank_resumes_on_any_number() {
    let (lattice, folder) = lose(2);
    let unbroken = folder.solve("").answer(0);
    let jobs = [1, 2, 4].into_iter().map(|ranks| launch(&folder, ranks, "--resume saved"));
    for answer in jobs.chain([folder.solve("--resume saved")]).map(|job| job.answer(0)) {
        lattice.check(&answer);
        answer.matches(&unbroken);
    }
}

/// Rank 0 gets no time to take its loans back, so they must be in each checkpoint.
#[test]
fn a_job_that_lost_rank_0_resumes() {
    let (lattice, folder) = lose(0);
    lattice.check(&launch(&folder, 2, "--resume saved").answer(0));
}

#[test]
fn a_limit_ends_all_ranks_with_a_cover() {
    let lattice = Lattice(150);
    let folder = Folder::with(&lattice.text());
    let stopped = launch(&folder, 3, "--checkpoint saved --max-nodes 500").answer(3);
    assert!(stopped.0["status"] == "node-limit" && stopped.nodes() >= 500 && stopped.count("pending") > 0);
    assert_eq!(folder.solve("--resume saved --max-nodes 0").answer(3).boxes(), stopped.boxes());
    lattice.check(&folder.solve("--resume saved").answer(0));
}

#[test]
fn a_signal_to_any_rank_stops_the_job() {
    let folder = Folder::with(ENDLESS);
    let job = launch(&folder, 2, "--checkpoint saved --checkpoint-every 0");
    // So many nodes take long enough for rank 1 to be at work.
    let mut nodes = 0;
    wait_until(|| {
        nodes = saved_nodes(&folder, "saved");
        nodes > 1000
    });
    assert!(signal("TERM", process_of(&folder, 1)));
    let stopped = job.answer(3);
    assert!(stopped.0["status"] == "interrupted" && stopped.nodes() >= nodes);
    assert_eq!(saved_nodes(&folder, "saved"), stopped.nodes());
}

#[test]
fn a_mistake_is_reported_once() {
    let folder = Folder::with("variables x; constraints x = z; end");
    launch(&folder, 3, "").refuses(1, "model.mbx:1:30");
}

#[test]
fn a_rank_with_another_model_ends_the_job() {
    let folder = Folder::with(ENDLESS);
    folder.write("model.mbx0", ENDLESS);
    folder.write("model.mbx1", Lattice(3).text());
    let script = r#"exec "$0" solve model.mbx$OMPI_COMM_WORLD_RANK"#;
    let (code, _, messages) = folder.start(mpirun(2).args(["sh", "-c", script, BOXSET]), "").wait();
    assert!(code == Some(1) && messages.contains("for another model"), "{code:?}: {messages}");
}
