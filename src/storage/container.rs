//! The frame of a snapshot file. `docs/snapshots.md` gives the format.

use std::io::{BufReader, BufWriter, Read, Take, Write};

use ciborium_ll::Header;
use flate2::{Compression, Crc};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Refusal, Result, invalid};

pub(crate) const MAGIC: &[u8; 16] = b"throng snapshot\n";
/// The version that this release writes. It reads this and all before.
const VERSION: u32 = 1;
/// The magic, the version, the length of the body, and its checksum.
const HEAD: usize = 16 + 4 + 8 + 4;

/// The most bytes that a body unpacks to, which is twice what the largest simulation needs.
const MAX_BODY: u64 = 3 << 30;

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

fn failure(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("the snapshot cannot be made: {cause}"))
}

pub(crate) fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("the snapshot cannot be read: {cause}"))
}

/// The error for a snapshot that can be read, but holds what no simulation could.
pub(crate) fn inconsistent(refusal: Refusal) -> Error {
    Error::Invalid(format!("the snapshot is inconsistent: {}", refusal.error))
}

/// Collects the parts of a snapshot.
pub(crate) struct Packer(BufWriter<flate2::write::DeflateEncoder<Vec<u8>>>);

impl Packer {
    pub fn new() -> Self {
        Self(BufWriter::new(flate2::write::DeflateEncoder::new(vec![0; HEAD], Compression::fast())))
    }

    pub fn add(&mut self, part: &impl Serialize) -> Result<()> {
        ciborium::into_writer(part, &mut self.0).map_err(failure)
    }

    /// Opens a map or an array, whose entries the next parts are.
    pub fn add_header(&mut self, header: Header) -> Result<()> {
        ciborium_ll::Encoder::from(&mut self.0).push(header).map_err(failure)
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        let mut bytes = self.0.into_inner().map_err(failure)?.finish().map_err(failure)?;
        let (mut head, body) = bytes.split_at_mut(HEAD);
        let fields = [
            &MAGIC[..],
            &VERSION.to_le_bytes(),
            &(body.len() as u64).to_le_bytes(),
            &checksum(body),
        ];
        head.write_all(&fields.concat()).map_err(failure)?;
        Ok(bytes)
    }
}

/// Hands out the parts of a snapshot, in order.
pub(crate) struct Unpacker<'a>(BufReader<Take<flate2::bufread::DeflateDecoder<&'a [u8]>>>);

impl<'a> Unpacker<'a> {
    /// Refuses what is no snapshot, is cut or altered, or is of a later format.
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        if bytes.is_empty() || !MAGIC.starts_with(&bytes[..bytes.len().min(MAGIC.len())]) {
            invalid!("this is not a snapshot of throng");
        }
        let Some((head, body)) = bytes.split_at_checked(HEAD) else {
            invalid!("the snapshot is cut short")
        };
        let number = |bytes: &[u8]| {
            bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
        };
        match (number(&head[16..20]), number(&head[20..28])) {
            (version, _) if !(1..=VERSION.into()).contains(&version) => {
                invalid!(
                    "the snapshot has format version {version}, and this release of throng reads up to {VERSION}"
                )
            }
            (_, length) if length > body.len() as u64 => {
                invalid!("the snapshot is cut short: it has {} of {length} bytes", body.len())
            }
            (_, length) if length < body.len() as u64 || head[28..] != checksum(body) => {
                invalid!("the snapshot was altered: its checksum does not fit")
            }
            _ => {
                Ok(Self(BufReader::new(flate2::bufread::DeflateDecoder::new(body).take(MAX_BODY))))
            }
        }
    }

    pub fn take<T: DeserializeOwned>(&mut self) -> Result<T> {
        ciborium::from_reader(self.0.by_ref()).map_err(|cause| match cause {
            ciborium::de::Error::Semantic(_, message) => unreadable(message),
            other => unreadable(other),
        })
    }

    pub fn take_header(&mut self) -> Result<Header> {
        ciborium_ll::Decoder::from(self.0.by_ref())
            .pull()
            .map_err(|it| unreadable(format!("{it:?}")))
    }

    #[cfg(feature = "scenario")]
    pub fn is_empty(&mut self) -> bool {
        std::io::BufRead::fill_buf(&mut self.0).is_ok_and(<[u8]>::is_empty)
    }
}
