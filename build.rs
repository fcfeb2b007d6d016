//! Embeds every file of `shaders/`, so that a new shader needs no entry in a list.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=shaders");
    let mut files = Vec::new();
    collect(Path::new("shaders"), "", &mut files)?;
    files.sort();
    let mut list = String::from("&[\n");
    for name in files {
        let path = format!("concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/shaders/{name}.wgsl\")");
        let _ = writeln!(list, "    ({name:?}, include_str!({path})),");
    }
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(out.join("shader_files.rs"), list + "]\n")
}

/// Adds the names of the WGSL files in and below `folder`, such as `grid/scan`.
fn collect(folder: &Path, prefix: &str, files: &mut Vec<String>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{name}/"), files)?;
        } else if let Some(stem) = name.strip_suffix(".wgsl") {
            files.push(stem.into());
        }
    }
    Ok(())
}
