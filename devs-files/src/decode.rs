//! From a file's bytes to its text, in UTF-8 and with `\n` for every kind of line end.
//!
//! A byte-order mark or an XML declaration names the encoding. Without one, the first character
//! beyond ASCII decides between UTF-8 and Windows-1252, and the latter earns a warning.

use std::io::{self, BufRead, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{MOST_BYTES, Remark, too_large};

/// An XML declaration ends within this many bytes.
const LONGEST_DECLARATION: usize = 1024;

/// The text of a whole file.
#[derive(Debug)]
pub struct Decoded {
    /// Without a byte-order mark, and with `\n` at the ends of its lines.
    pub text: String,
    /// Set if the encoding is in doubt. The user must be shown it.
    pub warning: Option<Remark>,
}

/// Decodes a whole file.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Remark> {
    let (mut text, mut warning) = (String::new(), None);
    let mut decoder = Decoder::new(bytes, |remark| warning = Some(remark));
    while !decoder.has_ended {
        decoder
            .advance()
            .map_err(|error| error.downcast().unwrap_or_else(|other| Remark::new(1, other.to_string())))?;
        text += &std::mem::take(&mut decoder.text);
    }
    let encoding = decoder.decoder.take().map(|decoder| decoder.encoding());
    drop(decoder);
    if let Some(declared) = encoding.filter(|encoding| encoding.is_single_byte())
        && let Ok(other) = str::from_utf8(bytes)
        && !other.is_ascii()
    {
        let cause = format!("the text looks like UTF-8, but is read as {}, as it declares", declared.name());
        warning = Some(Remark::new(1, cause));
    }
    // DOS marks the end of a file.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(Decoded { text: declaration_first(text), warning })
}

/// XML allows nothing above its declaration, but people leave an empty line there. The lines that
/// follow keep their numbers.
fn declaration_first(text: String) -> String {
    let rest = text.trim_start();
    match rest.find("?>").filter(|_| rest.len() < text.len() && rest.starts_with("<?xml ")) {
        Some(end) => [&rest[..end + 2], &text[..text.len() - rest.len()], &rest[end + 2..]].concat(),
        None => text,
    }
}

/// Decodes as the bytes come, and never waits for more than the line at hand.
///
/// A fault in the text is an [`io::Error`] that holds a [`Remark`].
pub struct Decoder<'a> {
    source: Box<dyn BufRead + Send + 'a>,
    warn: Box<dyn FnMut(Remark) + Send + 'a>,
    /// Read, but not yet decoded.
    bytes: Vec<u8>,
    has_begun: bool,
    has_ended: bool,
    /// None while all has been ASCII.
    decoder: Option<encoding_rs::Decoder>,
    /// Decoded, and handed out up to `taken`.
    text: String,
    taken: usize,
    line: usize,
    line_length: usize,
    follows_return: bool,
}

impl<'a> Decoder<'a> {
    /// `warn` hears of an encoding that had to be guessed.
    pub fn new(source: impl BufRead + Send + 'a, warn: impl FnMut(Remark) + Send + 'a) -> Self {
        Self {
            source: Box::new(source),
            warn: Box::new(warn),
            bytes: Vec::new(),
            has_begun: false,
            has_ended: false,
            decoder: None,
            text: String::new(),
            taken: 0,
            line: 1,
            line_length: 0,
            follows_return: false,
        }
    }

    fn fault(&self, cause: impl Into<String>) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidData, Remark::new(self.line, cause))
    }

    /// Reads once, and decodes as much as can be told.
    fn advance(&mut self) -> io::Result<()> {
        let read = match self.source.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => return Ok(()),
            read => read?,
        };
        let count = read.len();
        self.bytes.extend(read);
        self.source.consume(count);
        self.has_ended = count == 0;
        if !self.has_begun {
            if !self.has_ended && is_too_short_to_tell(&self.bytes) {
                return Ok(());
            }
            let encoding = named_encoding(&self.bytes).map_err(|cause| self.fault(cause))?;
            (self.decoder, self.has_begun) = (encoding.map(Encoding::new_decoder_with_bom_removal), true);
        }
        if self.decoder.is_none() {
            self.pass_ascii()?;
        }
        let Some(decoder) = &mut self.decoder else { return Ok(()) };
        let (bytes, name) = (std::mem::take(&mut self.bytes), decoder.encoding().name());
        let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
        let mut text = String::with_capacity(room.unwrap_or_default());
        let (outcome, _) = decoder.decode_to_string_without_replacement(&bytes, &mut text, self.has_ended);
        self.emit(&text)?;
        match outcome {
            DecoderResult::InputEmpty => Ok(()),
            _ => {
                Err(self
                    .fault(format!("the file begins as {name}, but this line is not; save it all as UTF-8")))
            }
        }
    }

    /// Stops at the first other character, and lets that choose the encoding.
    fn pass_ascii(&mut self) -> io::Result<()> {
        let bytes = std::mem::take(&mut self.bytes);
        let (ascii, rest) = bytes.split_at(Encoding::ascii_valid_up_to(&bytes));
        self.emit(str::from_utf8(ascii).unwrap_or_default())?;
        self.bytes = rest.to_vec();
        let encoding = match str::from_utf8(&rest[..rest.len().min(4)]) {
            _ if rest.is_empty() => return Ok(()),
            Err(error) if error.valid_up_to() == 0 => match error.error_len() {
                None if !self.has_ended => return Ok(()),
                _ => WINDOWS_1252,
            },
            _ => UTF_8,
        };
        if encoding == WINDOWS_1252 {
            let (letter, _) = encoding.decode_without_bom_handling(&rest[..1]);
            let cause = format!(
                "the text is not UTF-8, so it is read as Windows-1252, in which the byte 0x{:02X} is `{}`; \
                 if that is wrong, save the file as UTF-8",
                rest[0],
                letter.escape_debug()
            );
            (self.warn)(Remark::new(self.line, cause));
        }
        self.decoder = Some(encoding.new_decoder_without_bom_handling());
        Ok(())
    }

    fn emit(&mut self, mut text: &str) -> io::Result<()> {
        if (self.line, self.line_length) == (1, 0) {
            // A tool that adds a byte-order mark may not look whether there is one.
            text = text.trim_start_matches('\u{feff}');
        }
        if text.is_empty() {
            return Ok(());
        }
        let follows_return = std::mem::replace(&mut self.follows_return, text.ends_with('\r'));
        let text = text.strip_prefix('\n').filter(|_| follows_return).unwrap_or(text);
        let start = self.text.len();
        match text.contains('\r') {
            true => self.text += &text.replace("\r\n", "\n").replace('\r', "\n"),
            false => self.text += text,
        }
        let added = &self.text[start..];
        let before_nul = added.split('\0').next().unwrap_or_default();
        self.line += before_nul.matches('\n').count();
        self.line_length =
            added.rfind('\n').map_or(self.line_length + added.len(), |end| added.len() - end - 1);
        if before_nul.len() < added.len() {
            Err(self.fault("this is not text, for it holds a NUL character; save it as UTF-8"))
        } else if self.line_length > MOST_BYTES {
            Err(self.fault(too_large("this line")))
        } else {
            Ok(())
        }
    }
}

impl BufRead for Decoder<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.taken == self.text.len() && !self.has_ended {
            self.text.clear();
            self.taken = 0;
            self.advance()?;
        }
        Ok(&self.text.as_bytes()[self.taken..])
    }

    fn consume(&mut self, count: usize) {
        self.taken += count;
    }
}

impl Read for Decoder<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}

fn is_too_short_to_tell(start: &[u8]) -> bool {
    let rest = start.trim_ascii_start();
    let may_declare = b"<?xml".starts_with(rest) || rest.starts_with(b"<?xml") && !rest.contains(&b'>');
    start.len() < 4 || may_declare && start.len() < LONGEST_DECLARATION
}

/// The encoding that the start of a file marks or declares. A declared UTF-8 is often untrue.
fn named_encoding(start: &[u8]) -> Result<Option<&'static Encoding>, String> {
    let refusal = match start {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            "the file is UTF-32 or not text at all; save it as UTF-8"
        }
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            "this is a workbook or an archive, not text; save the sheet as CSV, or unpack the file"
        }
        [0x1F, 0x8B, ..] => "the file is compressed; unpack it first",
        _ => "",
    };
    if !refusal.is_empty() {
        return Err(refusal.to_owned());
    }
    let label = declared_label(&start[..start.len().min(LONGEST_DECLARATION)]);
    Ok(match (Encoding::for_bom(start), start, label) {
        (Some((marked, _)), ..) => Some(marked),
        (_, [_, 0, ..], _) => Some(UTF_16LE),
        (_, [0, _, ..], _) => Some(UTF_16BE),
        (.., Some(label)) => {
            let declared = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                format!("unknown encoding `{}`; save the file as UTF-8", label.escape_debug())
            })?;
            // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
            Some(declared.output_encoding()).filter(|declared| *declared != UTF_8)
        }
        _ => None,
    })
}

fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = str::from_utf8(rest.split(|&byte| byte == b'>').next()?).ok()?;
    declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
}
