//! What must hold for any bytes that are read as a model.

use boxset::parse::{ErrorKind, Format, Source};
use boxset::{F64, Model, System};

/// An error points into the text. A model compiles or is refused, and reads back once printed.
pub fn read_model(bytes: &[u8], format: Format) {
    let Ok(source) = Source::decode(bytes) else { return };
    let model = match source.parse(Some(format)) {
        Ok(model) => model,
        Err(error) => return assert!(source.text().get(error.span()).is_some(), "{error:?}"),
    };
    _ = System::<F64>::reformulated(&model, Default::default());
    let Ok(text) = model.to_text() else { return };
    match text.parse::<Model>() {
        // An `.nl` file may have a disjunction of one part, which is read back as that part.
        Ok(_) if format == Format::Nl && text.contains("atleast(1, ") => {}
        // An `.nl` file may compare `e` with zero as it stands. Its text `e <= 0` is read as `e - 0`, and prints the same.
        Ok(read) if format == Format::Nl => assert_eq!(read.to_text().unwrap(), text),
        Ok(read) => assert_eq!(read.fingerprint(), model.fingerprint(), "{text}"),
        // Printing unrolls loops, so the text can be past a limit that the model was not.
        Err(error) => assert_eq!(error.kind(), ErrorKind::Limit, "{error}\n{text}"),
    }
}
