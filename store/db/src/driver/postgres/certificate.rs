//! X.509 certificates of any version, and the path from a certificate to an authority.
//!
//! rustls reads only version 3, but for a long time the commands in PostgreSQL's manual made
//! version 1.

use rustls::{
    crypto::WebPkiSupportedAlgorithms,
    pki_types::{SignatureVerificationAlgorithm, UnixTime},
};
use x509_cert::{
    TbsCertificate, Version,
    der::{
        self, AnyRef, Decode, Encode, Reader,
        asn1::BitStringRef,
        oid::{AssociatedOid, db::rfc4519::COMMON_NAME},
    },
    ext::pkix::{BasicConstraints, KeyUsage, NameConstraints, SubjectAltName},
};

const LONGEST_PATH: usize = 10;

/// The envelope of a certificate or of a revocation list.
pub(super) struct Signed<'a> {
    pub body: &'a [u8],
    algorithm: AnyRef<'a>,
    signature: BitStringRef<'a>,
}

impl<'a> Signed<'a> {
    pub fn parse(bytes: &'a [u8]) -> der::Result<Self> {
        AnyRef::from_der(bytes)?.sequence(|fields| {
            Ok(Self {
                body: fields.tlv_bytes()?,
                algorithm: fields.decode()?,
                signature: fields.decode()?,
            })
        })
    }

    pub fn is_signed_by(
        &self,
        issuer: &Certificate,
        algorithms: &WebPkiSupportedAlgorithms,
    ) -> bool {
        let candidates = algorithms.all.iter().copied();
        let fitting =
            candidates.filter(|algorithm| *algorithm.signature_alg_id() == *self.algorithm.value());
        issuer.has_signed(self.body, self.signature.raw_bytes(), fitting)
    }
}

pub(super) struct Certificate<'a> {
    signed: Signed<'a>,
    pub fields: TbsCertificate,
}

impl<'a> Certificate<'a> {
    pub fn parse(bytes: &'a [u8]) -> der::Result<Self> {
        let signed = Signed::parse(bytes)?;
        Ok(Self { fields: TbsCertificate::from_der(signed.body)?, signed })
    }

    pub fn is_version_1(&self) -> bool {
        self.fields.version == Version::V1 && self.fields.extensions.is_none()
    }

    pub fn is_valid_at(&self, now: UnixTime) -> bool {
        let validity = self.fields.validity;
        let [start, end] =
            [validity.not_before, validity.not_after].map(|time| time.to_unix_duration().as_secs());
        (start..=end).contains(&now.as_secs())
    }

    /// Returns whether the key of this certificate has made `signature` with one of `algorithms`.
    pub fn has_signed(
        &self,
        message: &[u8],
        signature: &[u8],
        algorithms: impl IntoIterator<Item = &'static dyn SignatureVerificationAlgorithm>,
    ) -> bool {
        let key = &self.fields.subject_public_key_info;
        let kind = key.algorithm.to_der().unwrap_or_default();
        let Ok(kind) = AnyRef::from_der(&kind) else { return false };
        algorithms.into_iter().any(|algorithm| {
            *algorithm.public_key_alg_id() == *kind.value()
                && algorithm
                    .verify_signature(key.subject_public_key.raw_bytes(), message, signature)
                    .is_ok()
        })
    }

    pub fn has_alternative_names(&self) -> bool {
        self.fields
            .extensions
            .iter()
            .flatten()
            .any(|extension| extension.extn_id == SubjectAltName::OID)
    }

    /// Returns whether the common name matches `host`. As in libpq, a leading `*` matches one label
    /// of the host name.
    pub fn has_common_name(&self, host: &str) -> bool {
        let mut attributes = self.fields.subject.0.iter().flat_map(|part| part.0.iter());
        let Some(attribute) = attributes.find(|attribute| attribute.oid == COMMON_NAME) else {
            return false;
        };
        let name = attribute.value.value();
        match (name.strip_prefix(b"*."), host.split_once('.')) {
            (Some(domain), Some((_, rest))) => domain.eq_ignore_ascii_case(rest.as_bytes()),
            _ => name.eq_ignore_ascii_case(host.as_bytes()),
        }
    }

    /// Returns whether this authority has constraints that only rustls can check.
    pub fn has_constraints(&self) -> bool {
        self.fields.extensions.iter().flatten().any(|extension| {
            extension.extn_id == NameConstraints::OID
                || extension.critical
                    && ![BasicConstraints::OID, KeyUsage::OID].contains(&extension.extn_id)
        })
    }

    /// Returns whether this certificate may issue others. `below` counts the authorities between it
    /// and the server's certificate. A certificate that the user trusts need not say that it is an
    /// authority, because version 1 cannot say so.
    fn may_issue(&self, below: usize, is_trusted: bool) -> bool {
        let is_authority = match self.fields.get::<BasicConstraints>() {
            Ok(Some((_, limits))) => {
                limits.ca && limits.path_len_constraint.is_none_or(|most| below <= most.into())
            }
            Ok(None) => is_trusted,
            Err(_) => false,
        };
        let usage = self.fields.get::<KeyUsage>();
        is_authority
            && usage.is_ok_and(|usage| usage.is_none_or(|(_, usage)| usage.key_cert_sign()))
    }

    /// Returns the chain of issuers above this certificate, or `None` if none of them is `trusted`.
    /// A trusted self-signed certificate is its own issuer.
    pub fn issuers<'c>(
        &'c self,
        sent: &'c [Self],
        trusted: &'c [Self],
        now: UnixTime,
        algorithms: &WebPkiSupportedAlgorithms,
    ) -> Option<Vec<&'c Self>> {
        let mut issuers = Vec::new();
        let mut is_anchored =
            trusted.iter().any(|authority| authority.signed.body == self.signed.body);
        let mut current = self;
        while issuers.len() < LONGEST_PATH {
            if is_anchored && current.fields.issuer == current.fields.subject {
                issuers.extend(issuers.is_empty().then_some(self));
                break;
            }
            let candidates = trusted.iter().map(|it| (it, true));
            let found = candidates.chain(sent.iter().map(|issuer| (issuer, false))).find(
                |(issuer, is_trusted)| {
                    issuer.fields.subject == current.fields.issuer
                        && issuer.is_valid_at(now)
                        && issuer.may_issue(issuers.len(), *is_trusted)
                        && current.signed.is_signed_by(issuer, algorithms)
                },
            );
            let Some((issuer, is_trusted)) = found else { break };
            issuers.push(issuer);
            is_anchored |= is_trusted;
            current = issuer;
        }
        is_anchored.then_some(issuers)
    }
}
