//! No command costs the user a file.

use crate::support::*;

#[test]
fn no_output_takes_the_place_of_another_file() {
    let folder = Folder::new();
    folder.run("solve - --checkpoint s.svg --max-nodes 1", WAVE).exits(3);
    let read = || std::fs::read(folder.0.join("s.svg")).unwrap();
    let saved = read();
    for flags in [
        "--resume s.svg --certificate ./s.svg",
        "--resume s.svg --plot s.svg",
        "--checkpoint s.svg --certificate s.svg",
        "--checkpoint new --certificate ./new",
        "--checkpoint new.svg --plot new.svg",
        "--certificate new.svg --plot ./new.svg",
    ] {
        folder.run(&format!("solve - {flags}"), WAVE).exits(2).complains("would overwrite");
    }
    assert!(read() == saved && folder.0.read_dir().unwrap().count() == 1);
}

#[test]
fn the_copy_of_a_checkpoint_replaces_no_other_file() {
    let folder = Folder::new().with("s.replaced", WAVE);
    folder.run("solve s.replaced --checkpoint s --max-nodes 1", "").exits(3);
    folder.run("solve s.replaced --checkpoint s --max-nodes 1", "").complains("--resume s.replaced.replaced");
    folder.run("solve - --checkpoint s --max-nodes 1", WAVE).complains("--resume s.replaced.replaced");
    assert_eq!(folder.read("s.replaced"), WAVE);
}

/// A limit on the size of files stands for a full disk.
#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_earlier_file() {
    for flag in ["--certificate", "--plot"] {
        let folder = Folder::new().with("model.mbx", WAVE).with("out.svg", "earlier");
        let mut shell = std::process::Command::new("sh");
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" solve model.mbx {flag} out.svg");
        let output = shell.args(["-c", &script, BINARY]).current_dir(&folder.0).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert!(folder.read("out.svg") == "earlier" && folder.0.read_dir().unwrap().count() == 2);
    }
}

#[test]
#[cfg(unix)]
fn a_link_stays_a_link_and_a_pipe_is_written_to() {
    let folder = Folder::new();
    std::os::unix::fs::symlink("target", folder.0.join("link")).unwrap();
    folder.run("solve - --certificate link --checkpoint target", CHORD).exits(2);
    folder.run("solve - --certificate link", CHORD).exits(0);
    assert!(folder.0.join("link").is_symlink());
    folder.run("solve - --certificate /dev/stdout", CHORD).exits(0).says(&folder.read("target"));
}
