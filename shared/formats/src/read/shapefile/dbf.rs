//! A shapefile's attributes: a dBASE table with a row for each shape.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8};

use crate::attributes::Attributes;
use crate::read::source::Source;
use crate::{Error, text};

/// The attributes of each shape, or nothing for one that is marked as deleted.
pub(super) fn read(
    source: &Source,
    path: &Path,
    shapes: usize,
    warnings: &mut Vec<String>,
) -> Result<Vec<Option<Attributes>>, Error> {
    let bytes = source.bytes(path)?;
    let fault = |cause: &str| {
        Error::new(path, format!("{cause}; export it again, or remove it to do without names"))
    };
    let table = Table::of(&bytes).ok_or_else(|| fault("the table is damaged"))?;
    if table.rows.len() != shapes {
        return Err(fault(&format!("it has {} rows for {shapes} shapes", table.rows.len())));
    }
    let stated = source.companion(path, "cpg").map(|cpg| source.text(&cpg)).transpose()?;
    let stated = stated.and_then(|name| code_page(&name)).or_else(|| language_driver(bytes[29]));
    let words = || table.rows.iter().flat_map(|row| row.split(u8::is_ascii_whitespace));
    let foreign: Vec<&[u8]> = words().filter(|word| str::from_utf8(word).is_err()).collect();
    let code_page = stated.unwrap_or_else(|| text::guess(&foreign.join(&b' ')));
    if stated.is_none() && !foreign.is_empty() {
        warnings.push(text::guess_warning(code_page));
    }
    let decode = |cell: &[u8]| {
        let cell = cell.split(|&byte| byte == 0).next().unwrap_or_default();
        // Programs write UTF-8 and leave the old mark; other code pages are seldom valid UTF-8.
        let encoding = if str::from_utf8(cell).is_ok() { UTF_8 } else { code_page };
        encoding.decode_without_bom_handling(cell).0.into_owned()
    };
    let keys: Vec<String> = table.columns.iter().map(|(key, _)| decode(key)).collect();
    let attributes = |row: &&[u8]| {
        let cells = table.columns.iter().map(|(_, place)| decode(&row[place.clone()]));
        (row[0] != b'*').then(|| Attributes::of(keys.iter().zip(cells)))
    };
    Ok(table.rows.iter().map(attributes).collect())
}

struct Table<'a> {
    /// Each column's name, and its place within every row.
    columns: Vec<(&'a [u8], std::ops::Range<usize>)>,
    /// Each starts with its mark of deletion.
    rows: Vec<&'a [u8]>,
}

impl<'a> Table<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let short = |at| Some(usize::from(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?)));
        let (count, header_bytes, row_bytes) = (super::count(bytes, 4)?, short(8)?, short(10)?);
        let descriptors = bytes.get(32..header_bytes)?.as_chunks::<32>().0;
        let (mut columns, mut end) = (Vec::new(), 1);
        for descriptor in descriptors.iter().take_while(|descriptor| descriptor[0] != b'\r') {
            let width = usize::from(descriptor[16]);
            if width > 0 {
                columns.push((&descriptor[..11], end..end + width));
            }
            end += width;
        }
        let body = bytes[header_bytes..].get(..count.checked_mul(row_bytes)?)?;
        (end <= row_bytes).then(|| Self { columns, rows: body.chunks(row_bytes).collect() })
    }
}

/// From a `.cpg` file: `UTF-8`, `1250`, `ANSI 1251`, `88592`.
fn code_page(name: &str) -> Option<&'static Encoding> {
    let name = name.split_whitespace().last()?;
    let iso = name.strip_prefix("8859").map(|part| format!("iso-8859-{}", part.trim_matches('-')));
    let labels = [name.to_owned(), format!("cp{name}"), iso.unwrap_or_default()];
    labels.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

fn language_driver(id: u8) -> Option<&'static Encoding> {
    code_page(match id {
        0x03 | 0x57..=0x59 => "1252",
        0x26 | 0x65 => "866",
        0xc8 => "1250",
        0xc9 => "1251",
        0xca => "1254",
        0xcb => "1253",
        0xcc => "1257",
        _ => return None,
    })
}
