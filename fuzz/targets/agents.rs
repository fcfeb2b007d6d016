//! An agents file, in any encoding.

#![no_main]

use std::path::PathBuf;
use std::sync::LazyLock;

use throng::scenario::Scenario;

const SCENARIO: &str = r#"
version = 1
agents_file = "agents.csv"
destinations = [{ name = "exit", area = "POLYGON ((8 0, 9 0, 9 9, 8 9, 8 0))" }]
"#;

/// Beside the target's executable, so that nothing is left outside the build folder.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = std::env::current_exe().unwrap().with_extension("files");
    let folder = folder.join(std::process::id().to_string());
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("scenario.toml"), SCENARIO).unwrap();
    folder
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    std::fs::write(FOLDER.join("agents.csv"), bytes).unwrap();
    throng_fuzz::run(Scenario::load(FOLDER.join("scenario.toml")));
});
