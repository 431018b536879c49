//! Constants from a CSV file.

use std::fs;
use std::path::{Path, PathBuf};

use boxset::Model;
use boxset::parse::{ErrorKind, ParseError, read_file};

const MODEL: &str =
    "constants y = 2*csv(\"data.csv\", \"y\"); variables x; constraints x = y(length(y)) + y(1); end";

fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("tables").join(name);
    fs::create_dir_all(&folder).unwrap();
    folder
}

fn read(name: &str, model: &str, data: &[u8]) -> Result<Model, ParseError> {
    let folder = folder(name);
    fs::write(folder.join("model.mbx"), model).unwrap();
    fs::write(folder.join("data.csv"), data).unwrap();
    read_file(folder.join("model.mbx"))
}

#[test]
fn the_data_are_part_of_the_fingerprint_and_their_spelling_is_not() {
    let fingerprint = |data: &[u8]| read("fingerprint", MODEL, data).unwrap().fingerprint();
    let written: Model = MODEL.replace("csv(\"data.csv\", \"y\")", "(0.1; 7; 2.5)").parse().unwrap();
    let utf16: Vec<_> =
        "\u{feff}t\ty\r\n1\t0,1\r\n2\t7\r\n3\t2,50\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(fingerprint(b"t,y\n1,0.1\n2,7\n3,2.5\n"), written.fingerprint());
    assert_eq!(fingerprint(&utf16), written.fingerprint());
    assert_ne!(fingerprint(b"t,y\n1,0.1\n2,7\n3,2.6\n"), written.fingerprint());
}

#[test]
fn a_text_without_a_path_opens_no_file() {
    read("unasked", MODEL, b"y\n1\n2\n").unwrap();
    let text = MODEL.replace("data.csv", folder("unasked").join("data.csv").to_str().unwrap());
    assert_eq!(text.parse::<Model>().unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn an_error_names_the_file_and_its_line() {
    for (model, data, message) in [
        (MODEL.to_owned(), "t,y\n1,2\n2,?\n3,4\n", "data.csv: line 3: `?` is not a number"),
        (MODEL.to_owned(), "y\n1e99999999999999999999\n", "data.csv: line 2: "),
        (MODEL.replace("data.csv", "missing.csv"), "", "missing.csv: "),
        (MODEL.replace("data.csv", "."), "", ".: this is not a regular file"),
        (MODEL.replace("\"y\"", "0"), "", "columns are counted from 1"),
        (MODEL.replace("\"y\"", "3"), "1,2\n", "data.csv: line 1: column 3 is empty"),
    ] {
        let error = read("errors", &model, data.as_bytes()).unwrap_err();
        assert!(error.message().starts_with(message) && error.line() == 1, "{error}");
    }
}

#[test]
fn a_model_may_keep_the_names_for_itself() {
    let own: Model =
        "constants csv = (1; 2); length = (3; 4); variables x; constraints x = csv(2) + length(1); end"
            .parse()
            .unwrap();
    assert_eq!(
        own.fingerprint(),
        "variables x; constraints x = 2 + 3; end".parse::<Model>().unwrap().fingerprint()
    );
}
