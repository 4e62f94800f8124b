//! Decides whether to trust the certificate of a server.

use rustls::{
    CertificateError, DigitallySignedStruct, Error, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{self, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, ServerName, UnixTime},
    server::ParsedCertificate,
};
use x509_cert::der::Encode;

use super::{certificate::Certificate, revocation::RevocationList};

#[derive(Debug)]
pub(super) struct Verifier {
    /// The trusted authorities. With `None`, the traffic is encrypted but the server could be
    /// anyone.
    pub authorities: Option<Vec<CertificateDer<'static>>>,
    /// `None` if revocation is not checked.
    pub revocation_lists: Option<Vec<RevocationList>>,
    pub checks_name: bool,
    pub algorithms: WebPkiSupportedAlgorithms,
}

fn invalid(cause: &str) -> Error {
    Error::General(format!("invalid peer certificate: {cause}"))
}

fn parsed<'a>(certificate: &'a CertificateDer) -> Result<Certificate<'a>, Error> {
    Certificate::parse(certificate).map_err(|cause| invalid(&cause.to_string()))
}

fn readable<'a>(certificates: &'a [CertificateDer]) -> Vec<Certificate<'a>> {
    certificates.iter().filter_map(|bytes| Certificate::parse(bytes).ok()).collect()
}

impl Verifier {
    fn verify_version_3(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        authorities: &[CertificateDer],
        now: UnixTime,
    ) -> Result<(), Error> {
        let mut roots = RootCertStore::empty();
        roots.add_parsable_certificates(authorities.iter().cloned());
        let parsed = ParsedCertificate::try_from(own)?;
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            &roots,
            chain,
            now,
            self.algorithms.all,
        ) {
            // A self-signed certificate is its own authority, which the web's rules forbid. Its
            // dates have been checked by then.
            Err(Error::InvalidCertificate(CertificateError::Other(_)))
                if authorities.contains(own) =>
            {
                Ok(())
            }
            other => other,
        }
    }

    /// Checks what rustls cannot: a certificate of version 1, a host that is named only in the
    /// common name, and revocation.
    fn verify_path(
        &self,
        own: &Certificate,
        chain: &[CertificateDer],
        authorities: &[CertificateDer],
        now: UnixTime,
    ) -> Result<(), Error> {
        if !own.is_valid_at(now) {
            return Err(invalid("it has expired, or is not valid yet"));
        }
        let sent = readable(chain);
        let trusted = readable(authorities);
        let issuers = own
            .issuers(&sent, &trusted, now, &self.algorithms)
            .ok_or_else(|| invalid("no authority that you trust has issued it"))?;
        if !own.has_alternative_names() && issuers.iter().any(|issuer| issuer.has_constraints()) {
            return Err(invalid("its authority has constraints, so it needs a subjectAltName"));
        }
        let Some(lists) = &self.revocation_lists else { return Ok(()) };
        let subjects = [own].into_iter().chain(issuers.iter().copied());
        subjects.zip(&issuers).try_for_each(|(subject, issuer)| {
            RevocationList::check(lists, subject, issuer, now, &self.algorithms)
                .map_err(|cause| invalid(&cause))
        })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let Some(authorities) = &self.authorities else {
            return Ok(ServerCertVerified::assertion());
        };
        let certificate = parsed(own);
        let is_version_1 = certificate.as_ref().is_ok_and(Certificate::is_version_1);
        let has_only_common_name =
            certificate.as_ref().is_ok_and(|parsed| !parsed.has_alternative_names());
        if !is_version_1 {
            self.verify_version_3(own, chain, authorities, now)?;
        }
        if self.checks_name && !has_only_common_name {
            verify_server_name(&ParsedCertificate::try_from(own)?, name)?;
        }
        let checks_common_name = self.checks_name && has_only_common_name;
        if is_version_1 || checks_common_name || self.revocation_lists.is_some() {
            let certificate = certificate?;
            self.verify_path(&certificate, chain, authorities, now)?;
            let host = name.to_str();
            if checks_common_name && !certificate.has_common_name(&host) {
                let subject = &certificate.fields.subject;
                return Err(invalid(&format!(
                    "it is for {subject}, and not valid for name {host:?}"
                )));
            }
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if ParsedCertificate::try_from(certificate).is_ok() {
            return crypto::verify_tls12_signature(
                message,
                certificate,
                signature,
                &self.algorithms,
            );
        }
        let schemes =
            self.algorithms.mapping.iter().filter(|(scheme, _)| *scheme == signature.scheme);
        let algorithms = schemes.flat_map(|(_, algorithms)| algorithms.iter().copied());
        if parsed(certificate)?.has_signed(message, signature.signature(), algorithms) {
            Ok(HandshakeSignatureValid::assertion())
        } else {
            Err(CertificateError::BadSignature.into())
        }
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        if ParsedCertificate::try_from(certificate).is_ok() {
            return crypto::verify_tls13_signature(
                message,
                certificate,
                signature,
                &self.algorithms,
            );
        }
        let key = parsed(certificate)?.fields.subject_public_key_info.to_der();
        let key = key.map_err(|cause| invalid(&cause.to_string()))?.into();
        crypto::verify_tls13_signature_with_raw_key(message, &key, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
