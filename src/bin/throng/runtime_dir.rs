//! Keeps the graphics drivers quiet on Linux without a desktop.
//!
//! When Vulkan lists its devices, Mesa's device selection layer looks for a Wayland compositor, and
//! libwayland prints an error if `XDG_RUNTIME_DIR` is not set. wgpu always asks for the Wayland
//! extension that makes the layer look. Switching the layer off would also switch off `DRI_PRIME`.

use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;

const VARIABLE: &str = "XDG_RUNTIME_DIR";
/// No folder, so no compositor is found in it, and nothing can be made in it.
const NOWHERE: &str = "/dev/null";

/// If the variable holds no absolute path, replaces this process by the same command with one.
/// A process cannot safely change its own environment.
pub fn restart_if_unset() {
    let is_set = std::env::var_os(VARIABLE).is_some_and(|it| Path::new(&it).is_absolute());
    let mut arguments = std::env::args_os();
    if !is_set && let (Ok(program), Some(name)) = (std::env::current_exe(), arguments.next()) {
        // This returns only if it fails, and then the worst is the drivers' message.
        let _ = Command::new(program).arg0(name).args(arguments).env(VARIABLE, NOWHERE).exec();
    }
}
