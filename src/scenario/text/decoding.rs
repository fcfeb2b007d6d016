//! The one way in which input files are read: any encoding, and any line ends.

use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result, excerpt, invalid};

/// The bytes at the start of a file in which zeros are counted, to recognise UTF-16.
const SAMPLED_BYTES: usize = 400;
/// A code page is guessed from this many lines beyond ASCII, and this many bytes of each.
const GUESSED_LINES: usize = 500;
const GUESSED_LINE_BYTES: usize = 2_000;

/// The text of a file, with line feeds for its line ends.
#[derive(Clone, Debug)]
pub(crate) struct TextFile {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// Says that its code page was guessed, if it was.
    pub warning: Option<String>,
}

/// The code page that the scenario key `encoding` names.
pub(crate) fn code_page(label: &str) -> Result<&'static Encoding> {
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        Error::Invalid(format!("encoding is {label:?}, which names none; \"windows-1252\" and \"shift_jis\" are examples"))
    })
}

impl TextFile {
    pub fn new(name: String, text: &str) -> Self {
        // Some editors end a file with a sign of their own, or pad it.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
        let text = match text.contains('\r') {
            true => text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"),
            false => text.into(),
        };
        // A space that does not break looks like any other.
        let text = if text.contains('\u{a0}') { text.replace('\u{a0}', " ") } else { text };
        Self { name, text, warning: None }
    }

    /// A file that is not Unicode is taken to be in `code_page`, or else in the likeliest.
    pub fn read(path: &Path, limit: usize, code_page: Option<&'static Encoding>) -> Result<Self> {
        let (file, mut bytes) = (std::fs::File::open(path).map_err(Error::io(path))?, Vec::new());
        let too_long = file.metadata().is_ok_and(|it| it.len() > limit as u64)
            || file.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(Error::io(path))?
                > limit;
        if too_long {
            return Err(too_long_error(limit).at(path.display()));
        }
        Self::decode(path.display().to_string(), &bytes, code_page)
            .map_err(|it| it.at(path.display()))
    }

    fn decode(name: String, bytes: &[u8], code_page: Option<&'static Encoding>) -> Result<Self> {
        match bytes {
            [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                invalid!("this is a workbook or an archive, not text; save it as CSV, or unpack it")
            }
            _ if bytes.starts_with(crate::storage::container::MAGIC) => {
                invalid!("this is a snapshot, which `throng resume` opens")
            }
            [0x1f, 0x8b, ..] => invalid!("this is compressed, not text; unpack it"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                invalid!("this is UTF-32; save it as UTF-8")
            }
            _ => {}
        }
        let known = marked_encoding(bytes).or(str::from_utf8(bytes).is_ok().then_some(UTF_8));
        let known = known.or(code_page).or_else(|| is_damaged_utf_8(bytes).then_some(UTF_8));
        let encoding = known.unwrap_or_else(|| guess(bytes));
        let (decoded, damaged) = encoding.decode_without_bom_handling(bytes);
        let mut text = Self::new(name, &decoded);
        if let Some(offset) = text.text.find(|it| it == '\0' || (damaged && it == '\u{fffd}')) {
            let line = text.text[..offset].split('\n').count();
            invalid!("line {line} is not text in {}; save the file as UTF-8", encoding.name());
        }
        text.warning = known.is_none().then(|| {
            let example = text.text.split(|it: char| it.is_ascii() && !it.is_alphanumeric()).find(|it| !it.is_ascii());
            format!(
                "{} is not Unicode, and was read as {}, which gives {:?}; if that is wrong, save it as UTF-8, or give the scenario the key encoding",
                text.name,
                encoding.name(),
                excerpt(example.unwrap_or_default())
            )
        });
        Ok(text)
    }
}

pub(crate) fn too_long_error(limit: usize) -> Error {
    Error::Limit(format!("it is larger than the limit of {} MiB for such a file", limit >> 20))
}

/// The encoding that a byte-order mark names, or UTF-16 if every other byte tends to be zero.
fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(SAMPLED_BYTES)];
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|&&it| it == 0).count();
    Encoding::for_bom(bytes).map(|it| it.0).or(match (zeros(0), zeros(1)) {
        (even, odd) if odd > 4 * even + start.len() / 8 => Some(UTF_16LE),
        (even, odd) if even > 4 * odd + start.len() / 8 => Some(UTF_16BE),
        _ => None,
    })
}

/// Whether it is UTF-8 beyond ASCII, but for a stray byte here and there.
fn is_damaged_utf_8(bytes: &[u8]) -> bool {
    let valid =
        bytes.utf8_chunks().flat_map(|it| it.valid().chars()).filter(|it| !it.is_ascii()).count();
    let invalid: usize = bytes.utf8_chunks().map(|it| it.invalid().len()).sum();
    valid > 0 && invalid <= 1 + valid / 10
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    for line in
        bytes.split_inclusive(|&it| it == b'\n').filter(|it| !it.is_ascii()).take(GUESSED_LINES)
    {
        detector.feed(&line[..line.len().min(GUESSED_LINE_BYTES)], false);
    }
    detector.guess(None, Utf8Detection::Deny)
}
