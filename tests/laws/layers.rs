//! Each folder of the source imports only from those above it in ARCHITECTURE.md.

use std::fs;
use std::path::{Path, PathBuf};

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

/// The code of a file without its comments and its tests, which may use any layer.
fn code(path: &Path) -> String {
    let is_test = path.iter().any(|part| part == "tests" || part == "tests.rs");
    let text = if is_test { String::new() } else { fs::read_to_string(path).unwrap() };
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    before_tests.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn no_folder_imports_from_one_below_it() {
    let map = fs::read_to_string("ARCHITECTURE.md").unwrap();
    let table = map.split("## ").find(|section| section.starts_with("Layers")).unwrap();
    let rows = table.lines().filter(|line| line.starts_with("| `")).map(|row| row.split('|').nth(1).unwrap());
    let layers: Vec<_> = rows.flat_map(|names| names.split('`').skip(1).step_by(2)).collect();
    let module = |layer: &str| layer.split(['/', '.']).next().unwrap().to_owned();
    for entry in fs::read_dir("src").unwrap() {
        let name = module(&entry.unwrap().file_name().into_string().unwrap());
        assert!(
            name == "lib" || layers.iter().any(|layer| module(layer) == name),
            "{name} is not on the map"
        );
    }
    for (position, layer) in layers.iter().enumerate() {
        for path in files(Path::new("src").join(layer)) {
            let code = code(&path);
            for below in layers[position + 1..].iter().map(|below| module(below)) {
                assert!(!code.contains(&format!("crate::{below}::")), "{} imports {below}", path.display());
            }
        }
    }
}
