//! Time and memory to read and compile large models, at two sizes, and to refuse models past a limit.
//!
//! `cargo bench --bench reading [NAME]`. Each model gets a process of its own, for its peak memory.

mod common;

use std::error::Error;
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

/// Processor time and peak memory: seconds, and mebibytes.
type Cost = [f64; 2];

fn main() -> Result<(), Box<dyn Error>> {
    let filter = common::arguments().pop().unwrap_or_default();
    if filter == "-" {
        measure();
        return Ok(());
    }
    let is_wanted = |family: &Family| family.0.contains(&filter);
    let mut rows = vec![];
    for (name, size, model) in LARGE.into_iter().filter(is_wanted) {
        let text = model(size);
        let (&[read, compiled], &[_, tenth]) =
            (&costs(name, &text)?[..], &costs(name, &model(size / 10))?[..])
        else {
            return Err(format!("`{name}` is refused").into());
        };
        let cells = [read, compiled, tenth].map(shown).join(" | ");
        rows.push(format!("`{name}` | {size} | {:.1} MB | {cells}", text.len() as f64 / 1e6));
    }
    let mut worst = [0.0_f64; 2];
    for (name, size, model) in PAST_A_LIMIT.into_iter().filter(is_wanted) {
        let [[seconds, mebibytes]] = costs(name, &model(size))?[..] else {
            return Err(format!("`{name}` is not refused").into());
        };
        worst = [worst[0].max(seconds), worst[1].max(mebibytes)];
    }
    if filter.is_empty() {
        rows.push(format!(
            "{} models past a limit, each refused: at most | | | {} | |",
            PAST_A_LIMIT.len(),
            shown(worst)
        ));
        let header = "Model | Size | File | Read | Read and compiled | The same, at a tenth of the size";
        common::page::publish("reading", header, &rows)?;
    }
    Ok(())
}

fn shown([seconds, mebibytes]: Cost) -> String {
    format!("{seconds:.2} s, {mebibytes:.0} MiB")
}

/// What [`measure`] gives for a model, in a process of its own.
fn costs(name: &str, text: &str) -> Result<Vec<Cost>, Box<dyn Error>> {
    let mut command = Command::new(std::env::current_exe()?);
    let mut child = command.arg("-").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    child.stdin.take().expect("it is piped").write_all(text.as_bytes())?;
    let output = child.wait_with_output()?;
    assert!(output.status.success());
    let numbers: Vec<f64> =
        str::from_utf8(&output.stdout)?.split_whitespace().map(str::parse).collect::<Result<_, _>>()?;
    let costs = numbers.as_chunks().0.to_vec();
    println!("{name:15} {}", Vec::from_iter(costs.iter().copied().map(shown)).join("; "));
    Ok(costs)
}

/// Prints the cost of reading the model on standard input, and then that of compiling it too, unless it is refused.
fn measure() {
    let print = |[seconds, mebibytes]: Cost| println!("{seconds} {mebibytes}");
    let read = Source::read(io::stdin()).and_then(|source| source.parse(None));
    print(cost());
    match read {
        Ok(model) => {
            System::<F64>::reformulated(&model, ()).expect("the model has no mistake");
            print(cost());
        }
        Err(error) => eprintln!("{}", error.message()),
    }
}

/// The processor time and the peak memory of this process so far, as Linux tells them.
fn cost() -> Cost {
    let field = |file, prefix| {
        let text = std::fs::read_to_string(file).ok()?;
        text.split_once(prefix)?.1.split_whitespace().next()?.parse().ok()
    };
    let seconds = field("/proc/self/schedstat", "").unwrap_or(f64::NAN) / 1e9;
    let mebibytes = field("/proc/self/status", "VmHWM:").unwrap_or(f64::NAN) / 1024.0;
    [seconds, mebibytes]
}
