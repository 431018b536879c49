//! The benchmark files of IBEX and RealPaver, and the shared cases, are read.

use std::fs;
use std::path::{Path, PathBuf};

use boxset::Model;
use boxset::parse::{ErrorKind, Format, Source, read_file};

fn shared() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared")
}

fn models(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(shared().join(folder)).unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| Format::from_path(path).is_some()).collect()
}

#[test]
#[ignore = "reads ../shared"]
fn every_corpus_file_is_read_whatever_its_extension_and_prints_back() {
    let paths = [models("corpus/ibex"), models("corpus/realpaver")].concat();
    assert_eq!(paths.len(), 462);
    for path in paths {
        let source = Source::decode(&fs::read(&path).unwrap()).unwrap();
        let [minibex, realpaver] = [Format::Minibex, Format::RealPaver].map(|hint| {
            source
                .parse(Some(hint))
                .unwrap_or_else(|error| panic!("{}:{error}", path.display()))
                .fingerprint()
        });
        assert_eq!(minibex, realpaver, "{}", path.display());
        let printed = source.parse(None).unwrap().to_text().unwrap();
        assert_eq!(printed.parse::<Model>().unwrap().fingerprint(), minibex, "{}", path.display());
    }
}

#[test]
#[ignore = "reads ../shared"]
fn cases_are_read_or_refused() {
    for path in models("cases") {
        let read = read_file(&path);
        assert_eq!(
            read.is_err(),
            path.to_string_lossy().contains("/refuse-"),
            "{}: {read:?}",
            path.display()
        );
    }
    let case = |name: &str| read_file(shared().join(format!("cases/{name}.mbx")));
    for variant in ["bom-crlf", "capital-e", "latin1", "typeset-minus", "utf16"] {
        let fingerprint = case(&format!("read-{variant}")).unwrap().fingerprint();
        assert_eq!(fingerprint, case("read-clean").unwrap().fingerprint(), "{variant}");
    }
    for (name, kind, line) in [
        ("ambiguous-power", ErrorKind::Ambiguous, 7),
        ("decimal-comma", ErrorKind::Ambiguous, 6),
        ("huge-vector", ErrorKind::Limit, 2),
        ("misspelt-keyword", ErrorKind::Syntax, 5),
        ("unknown-name", ErrorKind::UnknownName, 7),
    ] {
        let error = case(&format!("refuse-{name}")).unwrap_err();
        assert_eq!((error.kind(), error.line()), (kind, line), "{name}: {error}");
    }
}
