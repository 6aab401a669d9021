//! From the bytes of a file to its text.

use std::borrow::Cow;
use std::io::Read;

use flate2::bufread::GzDecoder;

use crate::{Diagnostic, Limits};

/// Windows-1252 from 0x80 to 0x9F; elsewhere it is Latin-1.
const WINDOWS_1252: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}',
    '\u{90}', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

pub(super) fn decode<'a>(
    name: &str,
    bytes: &'a [u8],
    limits: &Limits,
) -> Result<Cow<'a, str>, Diagnostic> {
    limits.check_file_size(name, bytes.len())?;
    if !bytes.starts_with(&[0x1F, 0x8B]) {
        return text(name, bytes);
    }
    let (mut inflated, mut rest) = (Vec::new(), bytes);
    // A file is a series of members. Tapes and some archivers pad it with zeros.
    while rest.iter().any(|&byte| byte != 0) {
        let room = limits.file_size() - inflated.len();
        let mut member = GzDecoder::new(&mut rest).take(room as u64 + 1);
        member.read_to_end(&mut inflated).map_err(|error| {
            Diagnostic::error("damaged-archive", format!("{name} is a damaged gzip file: {error}"))
        })?;
        limits.check_file_size(name, inflated.len())?;
    }
    Ok(text(name, &inflated)?.into_owned().into())
}

fn text<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>, Diagnostic> {
    let text = match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => Some(single_bytes(rest)),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if !bytes.contains(&0) => Some(single_bytes(bytes)),
        // Without a byte-order mark, the zero halves of ASCII characters give the order away.
        _ => {
            let zeros = |from| bytes.iter().skip(from).step_by(2).filter(|&&b| b == 0).count();
            match (zeros(0), zeros(1)) {
                (even, odd) if even.max(odd) < bytes.len() / 8 => None,
                (even, odd) if even < odd => utf16(bytes, u16::from_le_bytes),
                _ => utf16(bytes, u16::from_be_bytes),
            }
        }
    };
    text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        let message = format!("{name} is not text in UTF-8, UTF-16 or Windows-1252");
        Diagnostic::error("not-text", message).with_hint("save it as plain text in UTF-8")
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Cow<'static, str>> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(unit)).collect();
    text.ok().map(Cow::Owned)
}

/// UTF-8, Windows-1252, or UTF-8 into which some Windows-1252 was pasted.
fn single_bytes(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let legacy = |&byte: &u8| match byte {
        0x80..=0x9F => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        invalid += chunk.invalid().len();
    }
    if valid <= invalid {
        return bytes.iter().map(legacy).collect();
    }
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(legacy)))
        .collect()
}
