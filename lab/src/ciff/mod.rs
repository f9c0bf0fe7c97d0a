//! The Common Index File Format, by which search engines exchange postings.
//!
//! A file is a header, the lists and the documents, each a Protocol Buffers message after its
//! length. The messages here have the names of the format's schema.

use std::io::{self, Read, Write};

use prost::Message;

/// The only version there is.
const VERSION: i32 = 1;

/// Why a CIFF file could not be read or written.
///
/// ```
/// use turnaj_lab::ciff::{CiffError, Reader};
///
/// assert!(matches!(Reader::new(&b"plain text"[..]), Err(CiffError::NotCiff)));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CiffError {
    /// Reading or writing failed.
    #[error("input or output failed")]
    Io(#[from] io::Error),
    /// The input does not start with a header.
    #[error("it does not start with a CIFF header")]
    NotCiff,
    /// The header is of another version.
    #[error("it is CIFF version {0}, and only version {VERSION} is known")]
    Version(i32),
    /// The input ends before all that its header promises.
    #[error("it ends within the message at byte {0}; copy or export it again")]
    Truncated(u64),
    /// A message is malformed or contradicts the header.
    #[error("the message at byte {offset} {problem}; copy or export the file again")]
    Damaged {
        /// Where the message starts.
        offset: u64,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// A number is beyond the format's signed 32 bits.
    #[error("CIFF cannot hold {0} above 2,147,483,647")]
    TooLarge(&'static str),
    /// A list to be written is not one.
    #[error("a list needs increasing documents, and a frequency for each")]
    MalformedList,
}

#[derive(Message)]
struct Header {
    #[prost(int32, tag = "1")]
    version: i32,
    #[prost(int32, tag = "2")]
    num_postings_lists: i32,
    #[prost(int32, tag = "3")]
    num_docs: i32,
    #[prost(int32, tag = "4")]
    total_postings_lists: i32,
    #[prost(int32, tag = "5")]
    total_docs: i32,
    #[prost(int64, tag = "6")]
    total_terms_in_collection: i64,
    #[prost(double, tag = "7")]
    average_doclength: f64,
    #[prost(string, tag = "8")]
    description: String,
}

#[derive(Message)]
struct Posting {
    /// The difference from the posting before.
    #[prost(int32, tag = "1")]
    docid: i32,
    #[prost(int32, tag = "2")]
    tf: i32,
}

#[derive(Message)]
struct PostingsList {
    #[prost(string, tag = "1")]
    term: String,
    #[prost(int64, tag = "2")]
    df: i64,
    #[prost(int64, tag = "3")]
    cf: i64,
    #[prost(message, repeated, tag = "4")]
    postings: Vec<Posting>,
}

#[derive(Message)]
struct DocRecord {
    #[prost(int32, tag = "1")]
    docid: i32,
    #[prost(string, tag = "2")]
    collection_docid: String,
    #[prost(int32, tag = "3")]
    doclength: i32,
}

/// One term's postings. The format has nothing more to say of a list.
///
/// ```
/// let list = turnaj_lab::ciff::List {
///     term: "voda".to_owned(),
///     documents: vec![0, 2],
///     frequencies: vec![1, 3],
/// };
/// assert_eq!(list.frequencies.iter().sum::<u32>(), 4);
/// ```
#[derive(Clone, Default, PartialEq, Eq, Debug)]
pub struct List {
    /// The term.
    pub term: String,
    /// Document numbers, strictly increasing.
    pub documents: Vec<u32>,
    /// How often the term occurs in each of them.
    pub frequencies: Vec<u32>,
}

/// Reads a CIFF file front to back: all the lists, then the documents.
///
/// ```
/// use turnaj_lab::ciff::{Reader, Writer};
///
/// let mut file = Vec::new();
/// Writer::new(&mut file, 0, 1, 0, "an empty page")?.document("a.txt", 0)?;
/// let mut reader = Reader::new(&file[..])?;
/// assert_eq!(reader.next_list()?, None);
/// assert_eq!(reader.next_document()?, Some(("a.txt".to_owned(), 0)));
/// # Ok::<(), turnaj_lab::ciff::CiffError>(())
/// ```
pub struct Reader<R> {
    input: R,
    /// Where the last message read starts, and where it ends.
    span: (u64, u64),
    buffer: Vec<u8>,
    /// Its counts of lists and documents are those still to be read.
    header: Header,
    documents: u32,
}

impl<R: Read> Reader<R> {
    /// Reads the header. `input` should be buffered.
    pub fn new(input: R) -> Result<Self, CiffError> {
        let mut reader = Self {
            input,
            span: (0, 0),
            buffer: Vec::new(),
            header: Header::default(),
            documents: 0,
        };
        let header: Header = reader.message().map_err(|error| match error {
            CiffError::Io(_) => error,
            _ => CiffError::NotCiff,
        })?;
        match header.version {
            VERSION if header.num_postings_lists >= 0 && header.num_docs >= 0 => {}
            ..=VERSION => return Err(CiffError::NotCiff),
            other => return Err(CiffError::Version(other)),
        }
        reader.documents = header.total_docs.max(header.num_docs).cast_unsigned();
        reader.header = header;
        Ok(reader)
    }

    /// The number of documents in the collection; every document number is below it.
    pub fn documents(&self) -> u32 {
        self.documents
    }

    /// The next list, or `None` after the last.
    pub fn next_list(&mut self) -> Result<Option<List>, CiffError> {
        if self.header.num_postings_lists == 0 {
            return Ok(None);
        }
        self.header.num_postings_lists -= 1;
        let PostingsList { term, postings, .. } = self.message()?;
        let (mut list, mut document) = (
            List {
                term,
                ..List::default()
            },
            0,
        );
        for Posting { docid, tf } in postings {
            if docid < i32::from(!list.documents.is_empty()) {
                return Err(self.damaged("has documents out of order"));
            }
            document += docid.cast_unsigned();
            if document >= self.documents {
                return Err(self.damaged("names a document beyond those in the header"));
            }
            let frequency =
                u32::try_from(tf).map_err(|_| self.damaged("has a negative frequency"))?;
            list.documents.push(document);
            list.frequencies.push(frequency);
        }
        Ok(Some(list))
    }

    /// The next document's id and length, or `None` after the last. Unread lists are skipped.
    pub fn next_document(&mut self) -> Result<Option<(String, u32)>, CiffError> {
        while self.next_list()?.is_some() {}
        if self.header.num_docs == 0 {
            return Ok(None);
        }
        self.header.num_docs -= 1;
        let record: DocRecord = self.message()?;
        let length =
            u32::try_from(record.doclength).map_err(|_| self.damaged("has a negative length"))?;
        Ok(Some((record.collection_docid, length)))
    }

    fn damaged(&self, problem: &'static str) -> CiffError {
        CiffError::Damaged {
            offset: self.span.0,
            problem,
        }
    }

    fn message<M: Message + Default>(&mut self) -> Result<M, CiffError> {
        self.span.0 = self.span.1;
        let mut length = 0;
        for shift in (0..35).step_by(7) {
            let byte = self.take(1)?[0];
            length |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return M::decode(self.take(length)?).map_err(|_| self.damaged("is malformed"));
            }
        }
        Err(self.damaged("has an impossible length"))
    }

    /// The buffer grows with what is really there, so a false length allocates nothing.
    fn take(&mut self, length: u64) -> Result<&[u8], CiffError> {
        self.buffer.clear();
        let found = self
            .input
            .by_ref()
            .take(length)
            .read_to_end(&mut self.buffer)?;
        self.span.1 += length;
        if found as u64 == length {
            Ok(&self.buffer)
        } else {
            Err(CiffError::Truncated(self.span.0))
        }
    }
}

/// Writes a CIFF file: as many lists, and then documents, as [`Writer::new`] was told.
///
/// ```
/// use turnaj_lab::ciff::{List, Reader, Writer};
///
/// let list = List { term: "voda".to_owned(), documents: vec![0], frequencies: vec![2] };
/// let mut file = Vec::new();
/// let mut writer = Writer::new(&mut file, 1, 1, 2, "one word, twice")?;
/// writer.list(&list)?;
/// writer.document("a.txt", 2)?;
/// assert_eq!(Reader::new(&file[..])?.next_list()?, Some(list));
/// # Ok::<(), turnaj_lab::ciff::CiffError>(())
/// ```
pub struct Writer<W> {
    output: W,
    next_document: i32,
}

fn signed(number: impl TryInto<i32>, what: &'static str) -> Result<i32, CiffError> {
    number.try_into().map_err(|_| CiffError::TooLarge(what))
}

impl<W: Write> Writer<W> {
    /// Writes the header. `tokens` is the sum of the documents' lengths.
    pub fn new(
        output: W,
        lists: u64,
        documents: u64,
        tokens: u64,
        description: &str,
    ) -> Result<Self, CiffError> {
        let lists = signed(lists, "a number of terms")?;
        let documents = signed(documents, "a number of documents")?;
        let mut writer = Self {
            output,
            next_document: 0,
        };
        writer.message(&Header {
            version: VERSION,
            num_postings_lists: lists,
            num_docs: documents,
            total_postings_lists: lists,
            total_docs: documents,
            total_terms_in_collection: tokens.cast_signed(),
            average_doclength: tokens as f64 / f64::from(documents.max(1)),
            description: description.to_owned(),
        })?;
        Ok(writer)
    }

    /// Writes the next term's postings.
    pub fn list(&mut self, list: &List) -> Result<(), CiffError> {
        if !list.documents.is_sorted_by(|a, b| a < b)
            || list.documents.len() != list.frequencies.len()
        {
            return Err(CiffError::MalformedList);
        }
        let (mut postings, mut previous) = (Vec::with_capacity(list.documents.len()), 0);
        for (&document, &frequency) in list.documents.iter().zip(&list.frequencies) {
            let docid = signed(document - previous, "a document number")?;
            postings.push(Posting {
                docid,
                tf: signed(frequency, "a frequency")?,
            });
            previous = document;
        }
        self.message(&PostingsList {
            term: list.term.clone(),
            df: postings.len() as i64,
            cf: list.frequencies.iter().copied().map(i64::from).sum(),
            postings,
        })
    }

    /// Writes the next document's id and length.
    pub fn document(&mut self, id: &str, length: u32) -> Result<(), CiffError> {
        self.next_document += 1;
        self.message(&DocRecord {
            docid: self.next_document - 1,
            collection_docid: id.to_owned(),
            doclength: signed(length, "a document length")?,
        })
    }

    fn message(&mut self, message: &impl Message) -> Result<(), CiffError> {
        Ok(self
            .output
            .write_all(&message.encode_length_delimited_to_vec())?)
    }
}

#[cfg(test)]
mod tests;
