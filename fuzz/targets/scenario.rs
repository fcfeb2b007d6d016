//! A scenario file.

#![no_main]

use throng::scenario::Scenario;

libfuzzer_sys::fuzz_target!(|text: &str| {
    // It must not name a file of this computer, not even by a key that is spelt with escapes.
    if !["_file", "\\u", "\\U", "\\x"].iter().any(|it| text.contains(it)) {
        throng_fuzz::run(Scenario::parse(text));
    }
});
