//! Time and memory to read and compile large models, at two sizes, and to refuse models past a limit.
//!
//! `cargo bench --bench reading [NAME]`. Each model gets a process of its own, for its peak memory.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use boxset::parse::{MAX_FILE_BYTES, Source};
use boxset::{F64, System};

/// A name, a size, and the model of any size.
type Family = (&'static str, usize, fn(usize) -> String);

const LARGE: [Family; 12] = [
    ("dense", 1_600_000, |terms| {
        let n = terms.isqrt();
        let sum = each(n, |j| format!("+x({j})"));
        minibex(n, &each(n, |i| format!("2.5*x({i})^3-10.5*x({i})^2+11.8*x({i}){sum}={i};\n")))
    }),
    ("sum", 200_000, |n| minibex(n, &(each(n, |i| format!("+{i}.5*x({i})")) + "=1"))),
    ("polynomial", 200_000, |n| minibex(n + 1, &(each(n, |i| format!("-x({i})*x({})", i + 1)) + "=1"))),
    ("waves", 200_000, |n| minibex(1, &(each(n, |i| format!("+cos({i}*x(1))/{i}")) + "=1"))),
    ("sum.rp", 200_000, |n| {
        let variables = each(n, |i| format!(", x{i} in [-9,9]"));
        format!("Variables y in [0,1]{variables}; Constraints {}==y;", each(n, |i| format!("+y*x{i}")))
    }),
    ("harmonic", 200_000, |n| minibex(1, &format!("sum(i=1:{n}, x/i)=1"))),
    ("long number", 50_000, |n| {
        format!("constants c=1e{n}; variables x; constraints for i=1:{n}; c*x=i; c in i end end")
    }),
    ("product", 200_000, |n| minibex(n, &format!("1{}=1", each(n, |i| format!("*x({i})"))))),
    ("loop", 200_000, |n| minibex(n, &format!("for i=2:{n}; x(i)^2-x(i-1)+x(1)=i end"))),
    ("chain", 200_000, |n| {
        minibex(1, &format!("t0=x(1);{}t{n}=0", each(n, |i| format!("t{i}=x(1)-2*t{};", i - 1))))
    }),
    ("shared product", 50_000, |n| {
        let product = each(n, |i| format!("*x({i})"));
        minibex(n, &format!("p=1{product}; sum(i=1:{n}, sin(p+x(i)))=0"))
    }),
    ("shared sum", 50_000, |n| minibex(n, &format!("s=sum(i=1:{n}, x(i)); sum(j=1:{n}, sin(s+x(j)))=0"))),
];

const PAST_A_LIMIT: [Family; 11] = [
    ("file", MAX_FILE_BYTES + 1, |n| " ".repeat(n)),
    ("nesting", 1_000_000, |n| minibex(1, &"(".repeat(n))),
    ("vector", 1_000_000_000, |n| minibex(n, "")),
    ("written sum", 30_000_000, |n| format!("variables x; constraints {}=0 end", "+x".repeat(n))),
    ("written names", 3_000_000, |n| {
        format!("Variables y binary{}; Constraints y==0;", each(n, |i| format!(",x{i} binary")))
    }),
    ("written numbers", 5_000_000, |n| minibex(1, &(each(n, |i| format!("+{i}.1")) + "=0"))),
    ("constraints", 10_000_000, |n| minibex(1, &format!("for i=1:{n}; x=i end"))),
    ("fractions", 1_000_000, |n| minibex(1, &format!("x=sum(i=1:{n}, sum(j=1:1000, i/j))"))),
    ("matrices", 1000, |n| format!("variables m[{n}][{n}]; constraints m*m=m end")),
    ("sharing", 100_000, |n| minibex(n, &format!("s=sum(i=1:{n}, x(i)); for j=1:{n}; s=j end"))),
    ("calls", 60, |n| {
        let functions = each(n, |i| format!("function f{i}(a) return f{0}(f{0}(a)) end ", i - 1));
        format!("function f0(a) return sin(a) end {functions} variables x; constraints f{n}(x)=0 end")
    }),
];

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

fn minibex(variables: usize, constraints: &str) -> String {
    format!("variables x[{variables}] in [-9,9]; constraints {constraints} end")
}

fn main() -> io::Result<()> {
    let filter = std::env::args().skip(1).find(|argument| argument != "--bench").unwrap_or_default();
    if filter == "-" {
        println!("{}", measure());
        return Ok(());
    }
    let both_sizes =
        LARGE.iter().flat_map(|&(name, size, model)| [(name, size / 10, model), (name, size, model)]);
    for (name, size, model) in both_sizes.chain(PAST_A_LIMIT).filter(|family| family.0.contains(&filter)) {
        let text = model(size);
        print!("{name:15} {size:>10} {:5.1} MB   ", text.len() as f64 / 1e6);
        io::stdout().flush()?;
        let mut child = Command::new(std::env::current_exe()?).arg("-").stdin(Stdio::piped()).spawn()?;
        child.stdin.take().expect("it is piped").write_all(text.as_bytes())?;
        assert!(child.wait()?.success());
    }
    Ok(())
}

/// Reads the model on standard input, and compiles it.
fn measure() -> String {
    let read = Source::read(io::stdin()).and_then(|source| source.parse(None));
    let reading = cost();
    match read {
        Ok(model) => {
            System::<F64>::reformulated(&model, ()).expect("the model has no mistake");
            format!("read {reading}   and compiled {}", cost())
        }
        Err(error) => format!("read {reading}   {}", error.message()),
    }
}

/// The processor time and the peak memory of this process so far, as Linux tells them.
fn cost() -> String {
    let field = |file, prefix| {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(prefix)?.1.split_whitespace().next()?.parse().ok()
    };
    let seconds = field("/proc/self/schedstat", "").unwrap_or(f64::NAN) / 1e9;
    let mebibytes = field("/proc/self/status", "VmHWM:").unwrap_or(f64::NAN) / 1024.0;
    format!("{seconds:5.2} s {mebibytes:4.0} MiB")
}
