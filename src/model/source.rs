//! The text of a model, in one file or several: decoding, and positions in it.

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
pub struct Source(Arc<SourceContents>);

#[derive(Debug)]
struct SourceContents {
    /// The files one after another, with a line end between each two. There is at least one.
    text: String,
    files: Vec<SourceFile>,
    line_starts: Vec<u32>,
    /// How many characters begin before each block; empty if the text is ASCII.
    characters_before: Vec<u32>,
}

#[derive(Debug)]
struct SourceFile {
    name: String,
    start: usize,
    /// The lines of the files before it.
    lines_before: usize,
}

/// A column is counted from the nearest multiple of this, as a line may be very long.
const BLOCK_BYTES: usize = 256;

/// The characters that begin in some UTF-8, which may be cut anywhere.
fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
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
        Ok(Source::of_text(text, vec![(name.into(), 0)]))
    }

    /// A stand-in for a file that has no text.
    pub(crate) fn empty(name: &str) -> Source {
        Source::of_text(String::new(), vec![(name.into(), 0)])
    }

    /// Several files in one range of offsets, under the name of the first.
    #[cfg(any(feature = "c", test))]
    pub(crate) fn joined(parts: &[Source]) -> Result<Source, DecodeError> {
        let (mut text, mut files) = (String::new(), Vec::new());
        for part in parts {
            if !files.is_empty() {
                text.push('\n');
            }
            if text.len() + part.text().len() > Source::MAX_BYTES {
                return Err(DecodeError::TooLarge);
            }
            files.extend(part.0.files.iter().map(|it| (it.name.clone(), text.len() + it.start)));
            text.push_str(part.text());
        }
        Ok(if files.is_empty() { Source::empty("") } else { Source::of_text(text, files) })
    }

    /// `files` has the name and the first offset of each.
    fn of_text(text: String, files: Vec<(String, usize)>) -> Source {
        let line_ends = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts: Vec<u32> = std::iter::once(0).chain(line_ends).collect();
        let file = |(name, start)| {
            let lines_before = line_starts.partition_point(|&line| (line as usize) < start);
            SourceFile { name, start, lines_before }
        };
        let files = files.into_iter().map(file).collect();
        let mut characters_before = Vec::new();
        if !text.is_ascii() {
            let mut count = 0;
            characters_before.push(count);
            for block in text.as_bytes().chunks(BLOCK_BYTES) {
                count += count_characters(block) as u32;
                characters_before.push(count);
            }
        }
        Source(Arc::new(SourceContents { text, files, line_starts, characters_before }))
    }

    /// The name given to [`Source::new`].
    pub fn name(&self) -> &str {
        &self.0.files[0].name
    }

    /// The file and the line where a span begins, as in `parse.c:12`.
    pub(crate) fn place(&self, span: Span) -> String {
        format!("{}:{}", self.name_at(span.start()), self.line_of(span.start()))
    }

    /// The decoded text, with LF line ends.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        self.text().get(span.start()..span.end()).unwrap_or_default()
    }

    pub(crate) fn has_several_files(&self) -> bool {
        self.0.files.len() > 1
    }

    /// The index of the file that holds an offset.
    pub(crate) fn file_at(&self, offset: usize) -> usize {
        self.0.files.partition_point(|file| file.start <= offset) - 1
    }

    /// The name of the file that holds an offset.
    pub(crate) fn name_at(&self, offset: usize) -> &str {
        &self.0.files[self.file_at(offset)].name
    }

    /// The whole of the file with this index.
    pub(crate) fn file_span(&self, file: usize) -> Span {
        let end = self.0.files.get(file + 1).map_or(self.text().len(), |next| next.start - 1);
        Span::new(self.0.files[file].start, end)
    }

    /// A span without what lies beyond the file in which it begins.
    pub(crate) fn within_one_file(&self, span: Span) -> Span {
        let file = self.file_span(self.file_at(span.start()));
        Span::new(span.start(), span.end().min(file.end()).max(span.start()))
    }

    /// A line of the file with this index, counted from 1, if the file has so many.
    #[cfg(any(feature = "c", test))]
    pub(crate) fn line_in(&self, file: usize, line: usize) -> Option<Span> {
        let index = self.0.files.get(file)?.lines_before.checked_add(line.checked_sub(1)?)?;
        let start = *self.0.line_starts.get(index)? as usize;
        (self.file_at(start) == file).then(|| self.line_around(start))
    }

    fn lines_up_to(&self, offset: usize) -> usize {
        self.0.line_starts.partition_point(|&start| start as usize <= offset)
    }

    /// The line that holds an offset, counted from 1 in its own file.
    pub(crate) fn line_of(&self, offset: usize) -> usize {
        self.lines_up_to(offset) - self.0.files[self.file_at(offset)].lines_before
    }

    /// The line that holds an offset, without its end.
    pub(crate) fn line_around(&self, offset: usize) -> Span {
        let (starts, next) = (&self.0.line_starts, self.lines_up_to(offset));
        let end = starts.get(next).map_or(self.text().len(), |&start| start as usize - 1);
        Span::new(starts[next - 1] as usize, end)
    }

    fn characters_before(&self, offset: usize) -> usize {
        let (offset, bytes) = (offset.min(self.text().len()), self.text().as_bytes());
        let block = offset / BLOCK_BYTES;
        self.0.characters_before.get(block).map_or(offset, |&count| {
            count as usize + count_characters(&bytes[block * BLOCK_BYTES..offset])
        })
    }

    /// Where an offset stands in its own file.
    pub(crate) fn position(&self, offset: usize) -> Position {
        let line_start = self.line_around(offset).start();
        let column = 1 + self.characters_before(offset) - self.characters_before(line_start);
        Position { line: self.line_of(offset), column }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_offset_has_the_position_that_it_has_in_its_own_file() {
        let long = format!("x\n{}\né", "aé界😀".repeat(200));
        let texts = ["a\nbc\n", "", &long, "no end"];
        let parts = texts.map(|text| Source::new(format!("{}.c", text.len()), text).unwrap());
        let source = Source::joined(&parts).unwrap();
        for (file, text) in texts.into_iter().enumerate() {
            assert_eq!(source.slice(source.file_span(file)), text);
            for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
                let lines: Vec<&str> = text[..offset].split('\n').collect();
                let (line, column) = (lines.len(), lines[lines.len() - 1].chars().count() + 1);
                let joined = source.file_span(file).start() + offset;
                assert_eq!(source.position(joined), Position { line, column });
                assert_eq!(source.name_at(joined), parts[file].name());
                assert_eq!(source.line_in(file, line), Some(source.line_around(joined)));
            }
            assert_eq!(source.line_in(file, text.split('\n').count() + 1), None);
        }
    }
}
