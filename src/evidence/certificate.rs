//! The certificate file.

use std::io;

use serde::{Deserialize, Serialize};

use super::format1;
use super::invariant::{Invariant, InvariantId};
use super::pushdown::view::StoredView;
use super::pushdown::witness::Witness;
use super::run::{Node, RunId};
use crate::base::int::Int;
use crate::model::source::decode;

const FORMAT: &str = "pvas-certificate";
const VERSION: u64 = 2;

/// Evidence for the verdicts on one model, which [`Model::verify`](crate::Model::verify) checks.
#[derive(Clone, Debug)]
pub struct Certificate(pub(crate) Contents);

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Contents {
    format: String,
    pub version: u64,
    /// Whether the model was compiled with a location for each decrement.
    pub underflow: bool,
    /// The bound of the locations `stack@NAME`, if it was compiled with those.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_stack: Option<u64>,
    pub claims: Vec<Claim>,
    /// For a program or machine in format 2, the rules that the runs apply.
    #[serde(default)]
    pub witness: Witness,
    pub runs: Vec<Node>,
    /// For a program or machine in format 2, the grammars that the invariants speak of.
    #[serde(default)]
    pub views: Vec<StoredView>,
    pub invariants: Vec<Invariant>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "verdict", rename_all = "snake_case", deny_unknown_fields)]
pub enum Claim {
    Reachable {
        location: String,
        start: Int,
        run: RunId,
        /// An invariant that excludes every lower start value.
        #[serde(skip_serializing_if = "Option::is_none")]
        least: Option<InvariantId>,
        #[serde(skip_serializing_if = "Option::is_none")]
        frontier: Option<InvariantId>,
    },
    Unreachable {
        location: String,
        invariant: InvariantId,
        /// If the invariant's view has a frontier, an invariant that excludes it.
        #[serde(skip_serializing_if = "Option::is_none")]
        frontier: Option<InvariantId>,
    },
}

impl Claim {
    pub fn location(&self) -> &str {
        let (Claim::Reachable { location, .. } | Claim::Unreachable { location, .. }) = self;
        location
    }
}

/// Why a text is not a certificate that this release can read.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CertificateError {
    /// It is not JSON, or its fields are not those of a certificate.
    #[error("not a well-formed certificate: {0}")]
    Malformed(String),
    /// It has a format version that this release does not know.
    #[error(
        "the certificate has format version {0}, but this release reads versions up to {VERSION}"
    )]
    Version(u64),
}

impl Contents {
    pub fn new(underflow: bool, max_stack: Option<u64>) -> Contents {
        let (claims, witness, runs, views, invariants) = Default::default();
        Contents {
            format: FORMAT.into(),
            version: VERSION,
            underflow,
            max_stack,
            claims,
            witness,
            runs,
            views,
            invariants,
        }
    }
}

impl Certificate {
    /// Reads a certificate, in any encoding that a model may have. Nothing that it claims is checked yet.
    pub fn from_json(bytes: impl AsRef<[u8]>) -> Result<Certificate, CertificateError> {
        /// What every version has, read first so that a later one is named as such.
        #[derive(Deserialize)]
        struct Header {
            format: String,
            version: u64,
        }
        let malformed = |error: serde_json::Error| {
            // The message may quote a string of any length.
            let message = error.to_string();
            let cut =
                message.char_indices().nth(200).map(|(end, _)| format!("{}…", &message[..end]));
            CertificateError::Malformed(cut.unwrap_or(message))
        };
        let text = &decode(bytes.as_ref())
            .map_err(|error| CertificateError::Malformed(error.to_string()))?;
        let header: Header = serde_json::from_str(text).map_err(malformed)?;
        if header.format != FORMAT {
            return Err(CertificateError::Malformed(format!("its `format` is not `{FORMAT}`")));
        }
        if !(format1::VERSION..=VERSION).contains(&header.version) {
            return Err(CertificateError::Version(header.version));
        }
        serde_json::from_str(text).map(Certificate).map_err(malformed)
    }

    /// Writes the certificate as one line of JSON.
    pub fn write_json(&self, mut writer: impl io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut writer, &self.0)?;
        writer.write_all(b"\n")
    }

    /// Whether it was made with [`Options::underflow`](crate::Options::underflow), which the
    /// model must then be compiled with too.
    pub fn underflow(&self) -> bool {
        self.0.underflow
    }

    /// The [`Options::max_stack`](crate::Options::max_stack) that it was made with, if any.
    pub fn max_stack(&self) -> Option<u64> {
        self.0.max_stack
    }
}
