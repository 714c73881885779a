//! From a file's bytes to its text, by its byte-order mark or its XML declaration.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// Why a file is not text, with the line where that shows.
pub(super) struct Undecodable {
    pub line: usize,
    pub cause: String,
}

pub(super) fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let (encoding, bytes) = detect(bytes).map_err(|cause| Undecodable { line: 1, cause })?;
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
        (DecoderResult::InputEmpty, _) => Ok(unify_line_ends(text)),
        _ => Err(Undecodable {
            line: text.matches('\n').count() + 1,
            cause: format!(
                "the text is not {}; save it as UTF-8, or name its encoding as in \
                 <?xml version=\"1.0\" encoding=\"windows-1252\"?>",
                encoding.name()
            ),
        }),
    }
}

/// XML and Rust both read every line end as `\n`; doing it here keeps line numbers right.
fn unify_line_ends(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

fn detect(bytes: &[u8]) -> Result<(&'static Encoding, &[u8]), String> {
    if let [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] = bytes {
        return Err("the file is UTF-32 or not text at all; save it as UTF-8".to_owned());
    }
    if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return Ok((encoding, &bytes[mark..]));
    }
    let encoding = match (bytes, declared_label(bytes)) {
        ([_, 0, ..], _) => UTF_16LE,
        ([0, _, ..], _) => UTF_16BE,
        // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        (_, Some(label)) => Encoding::for_label_no_replacement(label.as_bytes())
            .ok_or_else(|| format!("unknown encoding `{label}`; save the file as UTF-8"))?
            .output_encoding(),
        (_, None) => UTF_8,
    };
    Ok((encoding, bytes))
}

fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|&byte| byte == b'>').next()?).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
