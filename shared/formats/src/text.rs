//! From a path to bytes, and from bytes to text.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, limits};

/// Bytes that a code page is guessed from.
const GUESS_BYTES: usize = 1 << 20;

/// The text of a file, whatever its encoding, with `\n` for every line end.
pub fn read_text(path: &Path) -> Result<String, Error> {
    Ok(decode(path, &read_bytes(path)?)?.text)
}

pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => Error::new(path, "there is no such file; check the path"),
        _ => Error::new(path, format!("cannot be read: {error}; check the path and its rights")),
    };
    // Asked before opening, because opening a pipe waits for its writer.
    let metadata = path.metadata().map_err(unreadable)?;
    if !metadata.is_file() {
        let kind = if metadata.is_dir() { "a folder" } else { "a pipe or a device" };
        return Err(Error::new(path, format!("this is {kind}; name an ordinary file")));
    }
    check_size(path, metadata.len())?;
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(unreadable)?;
    check_size(path, bytes.len() as u64)?;
    Ok(bytes)
}

pub(crate) fn check_size(path: &Path, bytes: u64) -> Result<(), Error> {
    if bytes > limits::FILE_BYTES {
        let limit = limits::FILE_BYTES >> 20;
        let cause = format!("larger than the limit of {limit} MiB; export only what you need");
        return Err(Error::new(path, cause));
    }
    Ok(())
}

pub(crate) struct Decoded {
    pub text: String,
    /// Given if nothing told the code page, so that letters outside ASCII may be wrong.
    pub warning: Option<String>,
}

pub(crate) fn decode(path: &Path, bytes: &[u8]) -> Result<Decoded, Error> {
    let (text, warning) = match (bytes, evident_encoding(bytes)) {
        ([0xff, 0xfe, 0, 0, rest @ ..], _) => (utf_32(rest, u32::from_le_bytes), None),
        ([0, 0, 0xfe, 0xff, rest @ ..], _) => (utf_32(rest, u32::from_be_bytes), None),
        // `decode` drops a byte-order mark.
        (_, Some(evident)) => (evident.decode(bytes).0.into_owned(), None),
        _ if is_mostly_utf_8(bytes) => (mixed(bytes), Some(guess_warning(WINDOWS_1252))),
        _ => {
            let guessed = guess(bytes);
            (guessed.decode(bytes).0.into_owned(), Some(guess_warning(guessed)))
        }
    };
    // Some programs add a second mark, and some end a file with NUL or Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    if text.contains('\0') {
        return Err(Error::new(
            path,
            "this is not text; export it as text, such as GeoJSON or CSV",
        ));
    }
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    Ok(Decoded { text, warning })
}

/// Where a header may start: the number of each of the first lines, with the text from there on.
pub(crate) fn tails(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let tails = std::iter::successors(Some(text), |rest| Some(rest.split_once('\n')?.1));
    (1..=limits::TITLE_LINES).zip(tails)
}

/// The likeliest code page for some bytes that are not UTF-8.
pub(crate) fn guess(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().collect();
    // One or two different letters are too little to go by, and Western ones are the commonest.
    if sample.iter().filter(|byte| !byte.is_ascii()).collect::<BTreeSet<_>>().len() < 3 {
        return WINDOWS_1252;
    }
    let start = Encoding::ascii_valid_up_to(&sample).saturating_sub(100);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample[start..sample.len().min(start + GUESS_BYTES)], false);
    detector.guess(None, Utf8Detection::Deny)
}

pub(crate) fn guess_warning(guessed: &'static Encoding) -> String {
    let name = guessed.name();
    format!("some text is not UTF-8, and was read as {name}; if names look wrong, save it as UTF-8")
}

/// A file in UTF-8 to which another program has added a few letters in its own code page.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let letters = |valid: &str| valid.chars().filter(|c| !c.is_ascii()).count();
    let counts = bytes.utf8_chunks().map(|chunk| (letters(chunk.valid()), chunk.invalid().len()));
    let (valid, stray) = counts.fold((0, 0), |sum, count| (sum.0 + count.0, sum.1 + count.1));
    valid > 2 * stray
}

fn mixed(bytes: &[u8]) -> String {
    let stray = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), stray(chunk.invalid())]).collect()
}

fn evident_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return Some(marked);
    }
    // Every format here is mostly ASCII, which in UTF-16 has a zero in every other byte.
    let head = &bytes[..bytes.len().min(512)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0) * 4 > head.len(), zeros(1) * 4 > head.len()) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        // Editors convert a file and leave its declaration, so valid UTF-8 comes first.
        _ if str::from_utf8(bytes).is_ok() => Some(UTF_8),
        _ => declared_encoding(head),
    }
}

fn declared_encoding(head: &[u8]) -> Option<&'static Encoding> {
    let head = String::from_utf8_lossy(head);
    let (declaration, _) = head.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
    let label = declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes())
        .filter(|declared| ![UTF_8, UTF_16LE, UTF_16BE].contains(declared))
}

fn utf_32(bytes: &[u8], number: fn([u8; 4]) -> u32) -> String {
    let letter = |unit: &[u8; 4]| char::from_u32(number(*unit)).unwrap_or('\u{fffd}');
    bytes.as_chunks().0.iter().map(letter).collect()
}
