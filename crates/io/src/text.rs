//! From bytes to text, for every reader.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::excerpt;
use crate::{Cause, Hints, MAX_BYTES, Note, ReadError};

/// A file's text, with every line ended by a line feed alone; and a note if its encoding is a guess. With the
/// feature `compressed`, the bytes may be gzip.
pub(crate) fn decode<'a>(
    bytes: &'a [u8],
    hints: &Hints,
) -> Result<(Cow<'a, str>, Option<Note>), ReadError> {
    #[cfg(feature = "compressed")]
    if let Some(plain) = crate::compressed::gunzip(bytes)? {
        return decode_plain(&plain, hints).map(|(text, note)| (text.into_owned().into(), note));
    }
    decode_plain(bytes, hints)
}

fn decode_plain<'a>(
    bytes: &'a [u8],
    hints: &Hints,
) -> Result<(Cow<'a, str>, Option<Note>), ReadError> {
    if bytes.len() > MAX_BYTES {
        return Err(Cause::TooLarge.into());
    }
    let named = |label: &String| {
        Encoding::for_label(label.as_bytes()).ok_or_else(|| Cause::UnknownEncoding(excerpt(label)))
    };
    let named = hints.encoding.as_ref().map(named).transpose()?;
    let (encoding, skipped) =
        Encoding::for_bom(bytes).unwrap_or((named.unwrap_or_else(|| unmarked(bytes)), 0));
    let bytes = &bytes[skipped..];
    let (text, note) = match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) => (text, None),
        None if encoding == UTF_8 && skipped == 0 && named.is_none() => {
            let guess = legacy(bytes);
            (guess.decode_without_bom_handling(bytes).0, Some(Note::Encoding(guess.name())))
        }
        None => return Err(Cause::NotText(encoding.name()).into()),
    };
    // Old editors end a file with a control character, and files that are joined repeat the mark.
    let body = text.trim_end_matches(['\0', '\u{1a}']);
    if body.contains('\0') {
        return Err(Cause::NotText("plain").into());
    } else if body.len() == text.len() && !body.contains('\r') && !body.contains('\u{feff}') {
        return Ok((text, note));
    }
    Ok((body.replace("\r\n", "\n").replace('\r', "\n").replace('\u{feff}', "").into(), note))
}

/// The likeliest encoding of text that is not valid UTF-8. That is UTF-8 still, if few bytes are astray.
fn legacy(bytes: &[u8]) -> &'static Encoding {
    let (mut sound, mut astray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|letter| !letter.is_ascii()).count();
        astray += chunk.invalid().len();
    }
    if sound > 2 * astray {
        return UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// UTF-16 without a mark shows by the zero bytes of its digits.
fn unmarked(bytes: &[u8]) -> &'static Encoding {
    let pairs = bytes.as_chunks::<2>().0.iter().take(500);
    let mostly_zero =
        |half: usize| 2 * pairs.clone().filter(|pair| pair[half] == 0).count() > pairs.len();
    match [0, 1].map(mostly_zero) {
        [true, false] => UTF_16BE,
        [false, true] => UTF_16LE,
        _ => UTF_8,
    }
}
