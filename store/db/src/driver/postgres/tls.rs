//! libpq's settings for TLS: the mode, the files of certificates, keys and revocations, and the version.

use std::{path::PathBuf, sync::Arc};

use rustls::{
    ClientConfig, InconsistentKeys, SupportedProtocolVersion, crypto,
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    sign::{CertifiedKey, SingleCertAndKey},
    version::{TLS12, TLS13},
};
use tokio_postgres::config::SslMode;
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{
    Server,
    revocation::RevocationList,
    settings::{Settings, default_file},
    verifier::Verifier,
};

type Certificates = Vec<CertificateDer<'static>>;

/// Returns the file that a keyword names, or else libpq's default file if that exists.
fn file(settings: &Settings, keyword: &str, name: &str) -> Option<PathBuf> {
    let usual = || default_file(&format!(".postgresql/{name}"), name).filter(|path| path.exists());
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

/// Reads the revocation lists. An unreadable file is an error here, although libpq ignores it.
fn revocation_lists(settings: &Settings) -> Result<Option<Vec<RevocationList>>, String> {
    let Some(folder) = settings.get("sslcrldir") else {
        let path = file(settings, "sslcrl", "root.crl");
        return path.map(|path| RevocationList::in_file(&path)).transpose();
    };
    let mut lists = RevocationList::in_folder(folder.as_ref())?;
    if let Some(path) = settings.get("sslcrl") {
        lists.extend(RevocationList::in_file(path.as_ref())?);
    }
    Ok(Some(lists))
}

fn versions(settings: &Settings) -> Result<Vec<&'static SupportedProtocolVersion>, String> {
    match settings.get("ssl_min_protocol_version").map(str::to_ascii_lowercase).as_deref() {
        None | Some("tlsv1" | "tlsv1.1" | "tlsv1.2") => Ok(vec![&TLS13, &TLS12]),
        Some("tlsv1.3") => Ok(vec![&TLS13]),
        Some(_) => Err("`ssl_min_protocol_version` must be TLSv1.2 or TLSv1.3".to_owned()),
    }
}

pub(super) fn connector(settings: &Settings) -> Result<(SslMode, MakeRustlsConnect), String> {
    let trusts_system = settings.get("sslrootcert") == Some("system");
    let mode =
        settings.get("sslmode").unwrap_or(if trusts_system { "verify-full" } else { "prefer" });
    let roots = file(settings, "sslrootcert", "root.crt").filter(|_| !trusts_system);
    let (need, authorities) = match (mode, roots) {
        ("disable", _) => (SslMode::Disable, None),
        ("allow" | "prefer" | "require", _) if trusts_system => {
            return Err(format!(
                "sslrootcert=system needs sslmode=verify-full, as {mode} would verify nothing"
            ));
        }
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
    let key_provider = provider.key_provider;
    let revocation_lists = if authorities.is_some() { revocation_lists(settings)? } else { None };
    let verifier =
        Verifier { authorities, revocation_lists, checks_name: mode == "verify-full", algorithms };
    let builder = ClientConfig::builder_with_provider(provider.into())
        .with_protocol_versions(&versions(settings)?)
        .map_err(|error| error.to_string())?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(verifier));
    let own =
        file(settings, "sslcert", "postgresql.crt").zip(file(settings, "sslkey", "postgresql.key"));
    let mut config = match own.filter(|_| need != SslMode::Disable) {
        Some((certificate, key)) => {
            let failed = |cause: String| format!("{}: {cause}", key.display());
            let secret =
                PrivateKeyDer::from_pem_file(&key).map_err(|error| failed(error.to_string()))?;
            let secret =
                key_provider.load_private_key(secret).map_err(|error| failed(error.to_string()))?;
            let identity = CertifiedKey::new(certificates(certificate)?, secret);
            // rustls cannot read a certificate of version 1. In that case the server notices a
            // wrong key.
            if identity.keys_match() == Err(InconsistentKeys::KeyMismatch.into()) {
                return Err(failed("this is not the key of the certificate".to_owned()));
            }
            builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity)))
        }
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols = vec![b"postgresql".to_vec()];
    Ok((need, MakeRustlsConnect::new(config)))
}
