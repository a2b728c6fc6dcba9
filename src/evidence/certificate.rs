//! The certificate file.

use std::io;

use serde::{Deserialize, Serialize};

use super::format1;
use super::invariant::{Invariant, InvariantId};
use super::node::{RunId, RunNode};
use super::pushdown::view::StoredView;
use super::pushdown::witness::Witness;
use crate::base::int::Int;
use crate::model::source::decode;

const FORMAT: &str = "pvas-certificate";
/// The version that is written for one model, and the one for a C program.
const VERSION: u64 = 2;
const BUNDLE_VERSION: u64 = 3;

/// Evidence for the verdicts on one model, which [`Model::verify`](crate::Model::verify) checks.
#[derive(Clone, Debug)]
pub struct Certificate(pub(crate) Document);

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Document {
    Single(CertificateBody),
    Bundle(Bundle),
}

/// The verdicts on a C program, and the evidence about each model that was made of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bundle {
    format: String,
    version: u64,
    underflow: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    max_stack: Option<u64>,
    pub claims: Vec<FinalClaim>,
    pub models: Vec<ModelEvidence>,
}

/// A verdict on a location of a C program.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FinalClaim {
    pub verdict: Conclusion,
    pub location: String,
    /// The models that it was proved on. They are for the reader; `verify` finds its own.
    pub models: Vec<Fingerprint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Conclusion {
    Reachable,
    Unreachable,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModelEvidence {
    pub fingerprint: Fingerprint,
    pub evidence: CertificateBody,
}

/// A name for some words, such as those of a model: their 128-bit FNV-1a hash, in hexadecimal.
/// It is the same on every machine and in every release. No verdict rests on its being unique.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Fingerprint(u128);

impl Fingerprint {
    pub fn of<'a>(words: impl IntoIterator<Item = &'a str>) -> Fingerprint {
        const BASIS: u128 = 0x6c62272e_07bb0142_62b82175_6295c58d;
        const PRIME: u128 = (1 << 88) + 0x13b;
        let bytes = words.into_iter().flat_map(|word| word.bytes().chain([b' ']));
        Fingerprint(bytes.fold(BASIS, |hash, byte| (hash ^ u128::from(byte)).wrapping_mul(PRIME)))
    }
}

impl From<Fingerprint> for String {
    fn from(Fingerprint(hash): Fingerprint) -> String {
        format!("{hash:032x}")
    }
}

impl TryFrom<String> for Fingerprint {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Fingerprint, &'static str> {
        let hash = u128::from_str_radix(&text, 16).ok().filter(|_| text.len() == 32);
        hash.map(Fingerprint).ok_or("a fingerprint has 32 hexadecimal digits")
    }
}

/// The evidence about one model.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CertificateBody {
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
    pub runs: Vec<RunNode>,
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
        "the certificate has format version {0}, but this release reads versions up to \
         {BUNDLE_VERSION}"
    )]
    Version(u64),
}

impl CertificateBody {
    pub fn new(underflow: bool, max_stack: Option<u64>) -> CertificateBody {
        let (claims, witness, runs, views, invariants) = Default::default();
        CertificateBody {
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

impl Bundle {
    #[cfg(feature = "c")]
    pub fn new(
        underflow: bool,
        max_stack: Option<u64>,
        claims: Vec<FinalClaim>,
        models: Vec<ModelEvidence>,
    ) -> Bundle {
        let (format, version) = (FORMAT.into(), BUNDLE_VERSION);
        Bundle { format, version, underflow, max_stack, claims, models }
    }

    /// What is wrong with its list of models, if anything.
    fn defect(&self) -> Option<&'static str> {
        let is_current = |it: &CertificateBody| it.format == FORMAT && it.version == VERSION;
        if !self.models.is_sorted_by(|a, b| a.fingerprint < b.fingerprint) {
            Some("its models are not in ascending order of their fingerprints")
        } else if !self.models.iter().all(|model| is_current(&model.evidence)) {
            Some("the evidence about a model is not of version 2")
        } else {
            None
        }
    }
}

impl Certificate {
    /// Reads a certificate, in any encoding that a model may have. Nothing that it claims is
    /// checked yet.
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
        let document = match header.version {
            format1::VERSION | VERSION => {
                Document::Single(serde_json::from_str(text).map_err(malformed)?)
            }
            BUNDLE_VERSION => {
                let bundle: Bundle = serde_json::from_str(text).map_err(malformed)?;
                if let Some(defect) = bundle.defect() {
                    return Err(CertificateError::Malformed(defect.into()));
                }
                Document::Bundle(bundle)
            }
            version => return Err(CertificateError::Version(version)),
        };
        Ok(Certificate(document))
    }

    /// Writes the certificate as one line of JSON.
    pub fn write_json(&self, mut writer: impl io::Write) -> io::Result<()> {
        serde_json::to_writer(&mut writer, &self.0)?;
        writer.write_all(b"\n")
    }

    /// Whether it was made with [`Options::underflow`](crate::Options::underflow), which the
    /// model must then be compiled with too.
    pub fn underflow(&self) -> bool {
        match &self.0 {
            Document::Single(contents) => contents.underflow,
            Document::Bundle(bundle) => bundle.underflow,
        }
    }

    /// The [`Options::max_stack`](crate::Options::max_stack) that it was made with, if any.
    pub fn max_stack(&self) -> Option<u64> {
        match &self.0 {
            Document::Single(contents) => contents.max_stack,
            Document::Bundle(bundle) => bundle.max_stack,
        }
    }
}
