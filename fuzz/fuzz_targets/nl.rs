#![no_main]

use boxset::parse::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| boxset_fuzz::read_model(bytes, Format::Nl));
