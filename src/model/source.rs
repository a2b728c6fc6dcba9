//! The text of a model: decoding, and positions in it.

use std::borrow::Cow;
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// A range of bytes in a [`Source`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub fn new(start: usize, end: usize) -> Span {
        Span { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// A place in a source. Both count from 1, and columns count characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Position {
    /// The line.
    pub line: usize,
    /// The character within the line.
    pub column: usize,
}

/// Why some bytes are not the text of a model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// There are more than [`Source::MAX_BYTES`].
    #[error("the file is larger than the limit of {} MiB", Source::MAX_BYTES >> 20)]
    TooLarge,
    /// It holds NUL bytes, or is broken UTF-16.
    #[error("the file is binary, not text in UTF-8, UTF-16 or Windows-1252")]
    Binary,
}

/// A model's text with the name under which it is reported. Clones share the text.
#[derive(Clone, Debug)]
pub struct Source(Arc<Contents>);

#[derive(Debug)]
struct Contents {
    name: String,
    text: String,
    line_starts: Vec<u32>,
    is_ascii: bool,
}

/// UTF-16 without a mark shows itself by the zero half of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(256);
    let is_mostly_zero =
        |half: usize| 2 * pairs().filter(|pair| pair[half] == 0).count() > pairs().count();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(half, _)| is_mostly_zero(*half))
        .map(|it| it.1)
}

/// The text in some bytes, in any encoding that [`Source::new`] accepts.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, DecodeError> {
    let (encoding, mark) =
        Encoding::for_bom(bytes).unwrap_or((unmarked_utf16(bytes).unwrap_or(UTF_8), 0));
    let bytes = &bytes[mark..];
    let legacy = || (encoding == UTF_8).then(|| WINDOWS_1252.decode_without_bom_handling(bytes).0);
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes).or_else(legacy);
    text.filter(|text| !text.contains('\0')).ok_or(DecodeError::Binary)
}

impl Source {
    /// The size of the largest model.
    pub const MAX_BYTES: usize = 256 << 20;

    /// Decodes UTF-8, UTF-16 or, failing those, Windows-1252, with any kind of line end.
    pub fn new(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Result<Source, DecodeError> {
        if bytes.as_ref().len() > Source::MAX_BYTES {
            return Err(DecodeError::TooLarge);
        }
        let text = decode(bytes.as_ref())?;
        let text = if text.contains('\r') {
            text.replace("\r\n", "\n").replace('\r', "\n")
        } else {
            text.into_owned()
        };
        Ok(Source::of_text(name.into(), text))
    }

    /// A stand-in for a file that has no text.
    pub(crate) fn empty(name: &str) -> Source {
        Source::of_text(name.into(), String::new())
    }

    fn of_text(name: String, text: String) -> Source {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts = std::iter::once(0).chain(line_ends).collect();
        Source(Arc::new(Contents { name, is_ascii: text.is_ascii(), text, line_starts }))
    }

    /// The name given to [`Source::new`].
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The decoded text, with LF line ends.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text().get(span.start()..span.end()).unwrap_or_default()
    }

    /// The line that holds an offset, counted from 1.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.0.line_starts.partition_point(|&start| start as usize <= offset)
    }

    /// A line without its end.
    pub(crate) fn line_span(&self, line: usize) -> Span {
        let end = self.0.line_starts.get(line).map_or(self.text().len(), |&next| next as usize - 1);
        Span::new(self.0.line_starts[line - 1] as usize, end)
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let before = self.slice(Span::new(self.line_span(line).start(), offset));
        let column = 1 + if self.0.is_ascii { before.len() } else { before.chars().count() };
        Position { line, column }
    }
}
