//! The options of AMPL's protocol, as flags of `optimize`.

use crate::failure::Failure;

/// What an option takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    /// A tool may write it as a float.
    Count,
    Path,
    Other,
}

/// Each option is the flag of this name, with `_` for `-`.
const OPTIONS: [(&str, Value); 17] = [
    ("gap", Value::Other),
    ("relative_gap", Value::Other),
    ("timeout", Value::Other),
    ("threads", Value::Count),
    ("max_nodes", Value::Count),
    ("max_solutions", Value::Count),
    ("max_boxes", Value::Count),
    ("max_memory", Value::Count),
    ("tolerance", Value::Other),
    ("relax_equations", Value::Other),
    ("numbers", Value::Other),
    ("precision", Value::Count),
    ("contract", Value::Other),
    ("bisector", Value::Other),
    ("checkpoint", Value::Path),
    ("resume", Value::Path),
    ("certificate", Value::Path),
];
/// What other solvers call some of them.
const ALIASES: [(&str, &str); 4] =
    [("timelimit", "timeout"), ("time_limit", "timeout"), ("maxtime", "timeout"), ("mipgap", "gap")];
/// Every solver takes this option, and here it has no effect.
const IGNORED: &str = "wantsol";

/// The flags for the options in the environment's variable, and then for those in the arguments.
pub fn flags(environment: &str, arguments: impl Iterator<Item = String>) -> Result<Vec<String>, Failure> {
    let mut all = words(environment);
    for argument in arguments {
        let waiting = all.last().filter(|_| all.len() % 2 == 1);
        all.extend(words_of_argument(&argument, waiting.map(String::as_str)));
    }
    let mut flags = vec![];
    for pair in all.chunks(2) {
        let [name, value] = pair else {
            return Err(Failure::usage(format!("the option `{}` has no value", pair[0])));
        };
        match option(name) {
            Some((name, kind)) => {
                let value = if kind == Value::Count { count(value) } else { value.clone() };
                flags.push(format!("--{}={value}", name.replace('_', "-")));
            }
            None if name == IGNORED => {}
            None => {
                return Err(Failure::usage(format!("there is no option `{name}`"))
                    .help(format!("the options are {}", OPTIONS.map(|(name, _)| name).join(", "))));
            }
        }
    }
    Ok(flags)
}

fn option(name: &str) -> Option<(&'static str, Value)> {
    let name = ALIASES.iter().find(|(alias, _)| *alias == name).map_or(name, |(_, own)| own);
    OPTIONS.into_iter().find(|(own, _)| *own == name)
}

/// `1000000.0` and `1e6` are whole numbers.
fn count(text: &str) -> String {
    match text.parse::<f64>() {
        Ok(number) if text.parse::<u64>().is_err() && number.fract() == 0.0 => format!("{number:.0}"),
        _ => text.into(),
    }
}

/// An argument has been split once already, so a path is all the rest of it, unless further options follow.
/// `waiting` is a name that still lacks its value.
fn words_of_argument(argument: &str, waiting: Option<&str>) -> Vec<String> {
    let named = argument.split_once('=').map(|(name, value)| (name.trim(), value));
    let (name, value) = waiting.map(|name| (name, argument)).or(named).unwrap_or_default();
    let is_path = option(name).is_some_and(|(_, kind)| kind == Value::Path);
    let mut words = words(argument);
    let first = usize::from(waiting.is_none());
    let is_option = |pair: &[String]| pair.len() == 2 && (option(&pair[0]).is_some() || pair[0] == IGNORED);
    if is_path && !words.get(first + 1..).unwrap_or_default().chunks(2).all(is_option) {
        words.truncate(first);
        words.push(value.into());
    }
    words
}

/// Names and values in turn, parted by spaces or by `=`. A value runs to the next space, unless it starts with a
/// quote: then it runs to the same quote, and has that doubled within it.
fn words(text: &str) -> Vec<String> {
    let mut words = vec![];
    let mut rest = text.chars().peekable();
    loop {
        while rest.next_if(|&c| c == '=' || c.is_whitespace()).is_some() {}
        let Some(first) = rest.next() else { return words };
        let mut word = String::new();
        if matches!(first, '"' | '\'') {
            while let Some(c) = rest.next().filter(|&c| c != first || rest.next_if_eq(&first).is_some()) {
                word.push(c);
            }
        } else {
            let is_name = words.len() % 2 == 0;
            word.push(first);
            word.extend(std::iter::from_fn(|| {
                rest.next_if(|&c| !(c.is_whitespace() || (is_name && c == '=')))
            }));
        }
        words.push(word);
    }
}
