#![no_main]

use std::time::Duration;

use boxset::smt::{Reply, Session};
use boxset::{F64, Solver};

// A script runs to its end, and each error points into it.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut session = Session::new().timeout(Duration::from_millis(5));
    session.feed(bytes);
    session.close();
    while let Some(reply) = session.next_reply(|model| Solver::<F64>::new(model).threads(1)) {
        _ = reply.to_string();
        if let (Reply::Error(error) | Reply::Unsupported(error), Ok(text)) = (reply, str::from_utf8(bytes)) {
            assert!(text.get(error.span()).is_some(), "{error:?}");
        }
    }
});
