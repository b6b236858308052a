//! TLS for servers and clients, from PEM files.

use std::path::Path;
use std::sync::Arc;

use rustls::crypto::CryptoProvider;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::{ClientConfig, RootCertStore, ServerConfig};

use crate::{Error, files};

/// A server's TLS 1.2 and 1.3, from its certificate, with any chain after it, and its key.
pub fn server_config(certificate: &Path, key: &Path) -> Result<Arc<ServerConfig>, Error> {
    let chain = read_certificates(certificate)?;
    let secret = PrivateKeyDer::from_pem_slice(files::read(key)?.as_bytes())
        .map_err(|_| Error::content(key, "it holds no private key in PEM form, unencrypted"))?;
    let builder = ServerConfig::builder_with_provider(provider());
    let builder = builder.with_safe_default_protocol_versions()?.with_no_client_auth();
    let config = builder.with_single_cert(chain, secret).map_err(|cause| {
        Error::content(certificate, format!("it does not go with {}: {cause}", key.display()))
    })?;
    Ok(config.into())
}

/// A client's TLS, which trusts these authorities and no other.
pub fn client_config(trusted: Vec<CertificateDer<'static>>) -> Result<Arc<ClientConfig>, Error> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(trusted);
    let builder = ClientConfig::builder_with_provider(provider());
    let builder = builder.with_safe_default_protocol_versions()?;
    Ok(builder.with_root_certificates(roots).with_no_client_auth().into())
}

#[allow(deprecated, reason = "it lacks post-quantum key exchange, but is the one library in use")]
fn provider() -> Arc<CryptoProvider> {
    rustls::crypto::ring::default_provider().into()
}

/// The certificates in a file, of which there is at least one.
pub fn read_certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, Error> {
    let text = files::read(path)?;
    let all: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(text.as_bytes()).collect();
    let all = all.ok().filter(|all| !all.is_empty());
    all.ok_or_else(|| Error::content(path, "it holds no certificate in PEM form"))
}
