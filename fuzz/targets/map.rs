//! A MovingAI map.

#![no_main]

use throng::Area;

libfuzzer_sys::fuzz_target!(|text: &str| throng_fuzz::build(Area::from_moving_ai(text, 1.0)));
