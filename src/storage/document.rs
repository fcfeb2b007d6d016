//! Keeps values that have different owners in one tree of maps, each under a path of its own.
//!
//! A path such as `scene.profiles` is the entry `profiles` of the map `scene`. So where a value is
//! stored says nothing of who owns it, and a value can move to another owner without a new format.

use ciborium_ll::Header;

use super::container::{Packer, Unpacker, unreadable};
use crate::error::{Error, Result};

/// The longest key that is read. A longer one is no name of ours.
const MAX_KEY: usize = 256;

/// Writes the tree of `paths`. `write` adds the value that has the path with this index.
pub(crate) fn write(
    packer: &mut Packer,
    paths: &[&str],
    write: &mut dyn FnMut(usize, &mut Packer) -> Result<()>,
) -> Result<()> {
    let mut entries: Vec<(&str, usize)> = paths.iter().copied().zip(0..).collect();
    entries.sort_by(|a, b| a.0.split('.').cmp(b.0.split('.')));
    write_map(packer, &entries, write)
}

fn write_map(
    packer: &mut Packer,
    entries: &[(&str, usize)],
    write: &mut dyn FnMut(usize, &mut Packer) -> Result<()>,
) -> Result<()> {
    let branches = || entries.chunk_by(|a, b| a.0.split('.').next() == b.0.split('.').next());
    packer.add_header(Header::Map(Some(branches().count())))?;
    for branch in branches() {
        let (path, index) = branch[0];
        let key = path.split_once('.').map_or(path, |it| it.0);
        packer.add(&key)?;
        if key == path {
            write(index, packer)?;
        } else {
            let rest: Vec<_> = branch.iter().map(|it| (&it.0[key.len() + 1..], it.1)).collect();
            write_map(packer, &rest, write)?;
        }
    }
    Ok(())
}

/// Reads such a tree, and returns the indices of the `paths` that it lacks. `read` takes the value
/// that has the path with this index. A value under any other path is refused, as it would be lost.
pub(crate) fn read(
    unpacker: &mut Unpacker,
    paths: &[&str],
    read: &mut dyn FnMut(usize, &mut Unpacker) -> Result<()>,
) -> Result<Vec<usize>> {
    let mut missing: Vec<usize> = (0..paths.len()).collect();
    read_map(unpacker, "", paths, &mut |index, unpacker| {
        missing.retain(|&it| it != index);
        read(index, unpacker)
    })?;
    Ok(missing)
}

fn read_map(
    unpacker: &mut Unpacker,
    prefix: &str,
    paths: &[&str],
    read: &mut dyn FnMut(usize, &mut Unpacker) -> Result<()>,
) -> Result<()> {
    let Header::Map(Some(length)) = unpacker.take_header()? else {
        return Err(unreadable(format!("`{}` is not a map", prefix.trim_end_matches('.'))));
    };
    for _ in 0..length {
        let key: String = unpacker.take()?;
        let path = prefix.chars().chain(key.chars().take(MAX_KEY)).collect::<String>();
        let within = format!("{path}.");
        match paths.iter().position(|&it| it == path) {
            Some(index) => read(index, unpacker).map_err(|error| match error {
                Error::Invalid(cause) => Error::Invalid(format!("{cause}, in `{path}`")),
                other => other,
            })?,
            None if paths.iter().any(|it| it.starts_with(&within)) => {
                read_map(unpacker, &within, paths, read)?;
            }
            None => return Err(unreadable(format!("this release knows no field {path:?}"))),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use ciborium::cbor;

    use super::*;

    fn written() -> Vec<u8> {
        let mut packer = Packer::new();
        write(&mut packer, &["a.x", "b", "a.y"], &mut |index, packer| packer.add(&index)).unwrap();
        packer.finish().unwrap()
    }

    #[test]
    fn paths_become_nested_maps() {
        let tree: ciborium::Value = Unpacker::new(&written()).unwrap().take().unwrap();
        assert_eq!(tree, cbor!({ "a" => { "x" => 0, "y" => 2 }, "b" => 1 }).unwrap());
    }

    #[test]
    fn reading_reports_what_is_missing_and_refuses_what_is_unknown() {
        let try_with = |paths: &[&str]| {
            read(&mut Unpacker::new(&written())?, paths, &mut |_, it| it.take::<u32>().map(drop))
        };
        assert_eq!(try_with(&["b", "a.z", "a.y", "a.x"]).unwrap(), [1]);
        assert!(try_with(&["b", "a.x"]).is_err());
    }
}
