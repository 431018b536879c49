//! Starts Open MPI on this machine alone. The benchmark uses it too.

use std::process::Command;

/// The ranks talk over TCP on the loopback interface. The program and its arguments are still to be added.
pub fn mpirun(ranks: usize) -> Command {
    let mut command = Command::new("mpirun");
    if Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n") {
        command.arg("--allow-run-as-root");
    }
    // Naming the slots allows more ranks than cores.
    let flags = format!(
        "-n {ranks} --host localhost:{ranks} --bind-to none --mca pml ob1 --mca btl self,tcp \
         --mca btl_tcp_if_include lo --mca oob_tcp_if_include lo"
    );
    command.args(flags.split_whitespace());
    command
}
