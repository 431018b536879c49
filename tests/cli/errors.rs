//! Bad input exits with 1, and bad usage with 2.

use crate::support::*;

#[test]
fn a_mistake_shows_its_place_its_line_a_caret_and_advice() {
    let folder = Folder::new().with("m.mbx", "variables speed in [0,9];\nconstraints\n  2*sped = 1;\nend\n");
    let run = folder
        .run("solve m.mbx --json", "")
        .exits(1)
        .complains("m.mbx:3:5")
        .complains("did you mean `speed`?");
    assert!(run.err.contains("3 |   2*sped = 1;\n  |     ^^^^\n"), "{}", run.err);
    assert!(run.out.is_empty() && !run.err.contains('\x1b'));
}

#[test]
fn habits_of_other_languages_get_advice() {
    for (constraint, advice) in [("2x = 1", "2*x"), ("x**2 = 1", "`^`")] {
        let model = format!("variables x; constraints {constraint}; end");
        run("solve -", model).exits(1).complains("<stdin>:1:27").complains(advice);
    }
}

#[test]
fn an_enormous_line_is_cut_and_keeps_its_column() {
    let (start, terms) = ("variables x; constraints /* é\x1b[2J */ ", "x + ".repeat(5000));
    let model = format!("{start}{terms} /* é\x1b[2J */ oops + {terms} x = 1; end");
    let column = model.split("oops").next().unwrap().chars().count() + 1;
    let run = run("solve -", &model).exits(1).complains(&format!("<stdin>:1:{column}")).complains("oops + x");
    assert!(run.err.len() < 600 && !run.err.contains('\x1b'), "{}", run.err);
}

#[test]
fn a_model_cut_off_anywhere_is_refused_with_a_place() {
    let model = "variables\n\tx in [0,2]; // é\nconstraints\n\tx^2 = 2;\nend";
    for (end, _) in model.char_indices().take(model.find('=').unwrap()) {
        run("solve -", &model[..end]).exits(1).complains("<stdin>:");
    }
}

#[test]
fn what_is_no_model_file_is_named() {
    let folder = Folder::new().with("zeros.mbx", [0; 99]);
    folder.run("solve absent.mbx", "").exits(1).complains("cannot read absent.mbx");
    folder.run("solve .", "").exits(1).complains("cannot read .");
    folder
        .run("filter zeros.mbx", "")
        .exits(1)
        .complains("zeros.mbx: the file is not text")
        .complains("UTF-8");
}

#[test]
fn bad_usage_names_the_flag() {
    for flags in [
        "--precision 52",
        "--precision 999999999",
        "--digits 0",
        "--digits 1000000",
        "--threads 0",
        "--timeout -1",
        "--timeout nan",
        "--tolerance -1e-3",
        "--tolerance 0,5",
        "--max-solutions 0",
        "--max-boxes 0",
        "--max-nodes many",
        "--split thirds",
        "--contract all",
        "--bisector random",
        "--arithmetic gmp",
        "--csv --json",
        "--axes x,y",
        "--consistency hull",
    ] {
        let run =
            run(&format!("solve - {flags}"), CHORD).exits(2).complains(flags.split(' ').next().unwrap());
        assert_eq!(run.out, "");
    }
    run("", "").exits(2).complains("Usage:");
    run("solve", "").exits(2).complains("<MODEL>");
    run("slove -", "").exits(2).complains("'solve'");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    Run::of(start(command("solve -").stdout(full), CHORD))
        .exits(1)
        .complains("cannot write to standard output");
}
