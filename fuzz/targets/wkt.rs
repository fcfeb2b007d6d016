//! A plan in well-known text.

#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| throng_fuzz::build(throng::Area::from_wkt(text)));
