//! Certificate revocation lists (CRLs). rustls reads only version 2, and OpenSSL often writes version 1.

use std::{fs, path::Path};

use rustls::{
    crypto::WebPkiSupportedAlgorithms,
    pki_types::{CertificateRevocationListDer, UnixTime, pem::PemObject},
};
use x509_cert::{
    crl::RevokedCert,
    der::{
        self, AnyRef, Decode, Reader, TagMode, TagNumber,
        oid::db::rfc5280::ID_CE_DELTA_CRL_INDICATOR,
    },
    ext::Extensions,
    name::Name,
    time::Time,
};

use super::certificate::{Certificate, Signed};

#[derive(Debug)]
pub(super) struct RevocationList {
    bytes: Vec<u8>,
    issuer: Name,
    next_update: Option<Time>,
    revoked: Vec<RevokedCert>,
    /// A delta list has only the certificates that were revoked since another list was issued.
    is_delta: bool,
}

impl RevocationList {
    fn parse(bytes: &[u8]) -> der::Result<Self> {
        AnyRef::from_der(Signed::parse(bytes)?.body)?.sequence(|fields| {
            let _version: Option<u8> = fields.decode()?;
            let _algorithm: AnyRef = fields.decode()?;
            let issuer = fields.decode()?;
            let _this_update: Time = fields.decode()?;
            let next_update = fields.decode()?;
            let revoked = fields.decode::<Option<_>>()?.unwrap_or_default();
            let extensions: Option<Extensions> =
                fields.context_specific(TagNumber::N0, TagMode::Explicit)?;
            let is_delta = extensions
                .iter()
                .flatten()
                .any(|extension| extension.extn_id == ID_CE_DELTA_CRL_INDICATOR);
            Ok(Self { bytes: bytes.to_vec(), issuer, next_update, revoked, is_delta })
        })
    }

    /// Reads the lists in a PEM or DER file. An error is a message for the user.
    pub fn in_file(path: &Path) -> Result<Vec<Self>, String> {
        let failed = |cause: &dyn std::fmt::Display| format!("{}: {cause}", path.display());
        let bytes = fs::read(path).map_err(|cause| failed(&cause))?;
        let mut lists = Vec::new();
        for section in CertificateRevocationListDer::pem_slice_iter(&bytes) {
            let section = section.map_err(|cause| failed(&cause))?;
            lists.push(Self::parse(&section).map_err(|cause| failed(&cause))?);
        }
        if lists.is_empty() {
            let list = Self::parse(&bytes);
            lists.push(list.map_err(|_| failed(&"there is no certificate revocation list in it"))?);
        }
        Ok(lists)
    }

    /// Reads the files that `openssl rehash` has named, such as `1a2b3c4d.r0`, and those named `*.crl`.
    pub fn in_folder(folder: &Path) -> Result<Vec<Self>, String> {
        let failed = |cause| format!("{}: {cause}", folder.display());
        let mut lists = Vec::new();
        for entry in fs::read_dir(folder).map_err(failed)? {
            let path = entry.map_err(failed)?.path();
            let extension = path.extension().unwrap_or_default().to_string_lossy();
            if extension == "crl"
                || extension.strip_prefix('r').is_some_and(|number| number.parse::<u32>().is_ok())
            {
                lists.extend(Self::in_file(&path)?);
            }
        }
        Ok(lists)
    }

    /// Checks a certificate. As in libpq, it passes only if its issuer has a current list that does
    /// not name it.
    pub fn check(
        lists: &[Self],
        certificate: &Certificate,
        issuer: &Certificate,
        now: UnixTime,
        algorithms: &WebPkiSupportedAlgorithms,
    ) -> Result<(), String> {
        let authority = &issuer.fields.subject;
        let of_issuer = Vec::from_iter(lists.iter().filter(|list| {
            list.issuer == *authority
                && Signed::parse(&list.bytes)
                    .is_ok_and(|signed| signed.is_signed_by(issuer, algorithms))
        }));
        let mut revoked = of_issuer.iter().flat_map(|list| &list.revoked);
        if revoked.any(|entry| entry.serial_number == certificate.fields.serial_number) {
            return Err(format!(
                "the certificate of {} has been revoked",
                certificate.fields.subject
            ));
        }
        let complete = of_issuer.iter().filter(|list| !list.is_delta);
        let end = |list: &&Self| {
            list.next_update.map_or(u64::MAX, |time| time.to_unix_duration().as_secs())
        };
        match complete.map(end).max() {
            None => Err(format!("there is no revocation list that {authority} has signed")),
            Some(end) if end < now.as_secs() => {
                Err(format!("the revocation list of {authority} has expired"))
            }
            Some(_) => Ok(()),
        }
    }
}
