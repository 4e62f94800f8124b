//! libpq's `sslmode`, `sslrootcert`, `sslcert` and `sslkey`.

use std::{path::PathBuf, sync::Arc};

use rustls::{
    CertificateError, ClientConfig, DigitallySignedStruct, RootCertStore, SignatureScheme,
    client::{
        danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier},
        verify_server_cert_signed_by_trust_anchor, verify_server_name,
    },
    crypto::{self, WebPkiSupportedAlgorithms},
    pki_types::{CertificateDer, PrivateKeyDer, ServerName, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{
    Server,
    settings::{Settings, usual_file},
};

type Certificates = Vec<CertificateDer<'static>>;

#[derive(Debug)]
struct Verifier {
    /// Without any, the traffic is encrypted but the server could be anyone.
    authorities: Option<Certificates>,
    checks_name: bool,
    algorithms: WebPkiSupportedAlgorithms,
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        chain: &[CertificateDer],
        name: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, rustls::Error> {
        let Some(authorities) = &self.authorities else {
            return Ok(ServerCertVerified::assertion());
        };
        let (parsed, mut roots) = (ParsedCertificate::try_from(own)?, RootCertStore::empty());
        roots.add_parsable_certificates(authorities.iter().cloned());
        match verify_server_cert_signed_by_trust_anchor(
            &parsed,
            &roots,
            chain,
            now,
            self.algorithms.all,
        ) {
            // A self-signed certificate is its own authority, which the web's rules forbid. Its
            // dates have been checked by then.
            Err(rustls::Error::InvalidCertificate(CertificateError::Other(_)))
                if authorities.contains(own) => {}
            other => other?,
        }
        if self.checks_name {
            verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, rustls::Error> {
        crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}

/// The file that a keyword names, or else libpq's usual one if that is there.
fn file(settings: &Settings, keyword: &str, name: &str) -> Option<PathBuf> {
    let usual = || usual_file(&format!(".postgresql/{name}"), name).filter(|it| it.exists());
    settings.get(keyword).map(PathBuf::from).or_else(usual)
}

fn certificates(path: PathBuf) -> Result<Certificates, String> {
    match CertificateDer::pem_file_iter(&path).and_then(Iterator::collect::<Result<Vec<_>, _>>) {
        Ok(all) if all.is_empty() => {
            Err(format!("{}: there is no PEM certificate in it", path.display()))
        }
        other => other.map_err(|cause| format!("{}: {cause}", path.display())),
    }
}

pub(super) fn connector(settings: &Settings) -> Result<(SslMode, MakeRustlsConnect), String> {
    let trusts_system = settings.get("sslrootcert") == Some("system");
    let mode =
        settings.get("sslmode").unwrap_or(if trusts_system { "verify-full" } else { "prefer" });
    let roots = file(settings, "sslrootcert", "root.crt").filter(|_| !trusts_system);
    let (need, authorities) = match (mode, roots) {
        ("disable", _) => (SslMode::Disable, None),
        ("allow" | "prefer", _) => (SslMode::Prefer, None),
        ("require" | "verify-ca" | "verify-full", Some(path)) => {
            (SslMode::Require, Some(certificates(path)?))
        }
        ("require", None) => (SslMode::Require, None),
        ("verify-full", None) => {
            (SslMode::Require, Some(rustls_native_certs::load_native_certs().certs))
        }
        // Anyone can get a certificate from the system's authorities, for some name.
        ("verify-ca", None) => return Err("verify-ca needs a file as `sslrootcert`".to_owned()),
        _ => return Err(format!("`sslmode` must be one of {}", Server::TLS_MODES.join(", "))),
    };
    #[expect(deprecated, reason = "the other provider takes minutes to build")]
    let provider = crypto::ring::default_provider();
    let algorithms = provider.signature_verification_algorithms;
    let verifier = Verifier { authorities, checks_name: mode == "verify-full", algorithms };
    let builder = ClientConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .map_err(|it| it.to_string())?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let own =
        file(settings, "sslcert", "postgresql.crt").zip(file(settings, "sslkey", "postgresql.key"));
    let mut config = match own.filter(|_| need != SslMode::Disable) {
        Some((certificate, key)) => {
            let failed = |cause: String| format!("{}: {cause}", key.display());
            let secret = PrivateKeyDer::from_pem_file(&key).map_err(|it| failed(it.to_string()))?;
            let config = builder.with_client_auth_cert(certificates(certificate)?, secret);
            config.map_err(|it| failed(it.to_string()))?
        }
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok((need, MakeRustlsConnect::new(config)))
}
