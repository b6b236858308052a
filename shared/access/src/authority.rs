//! The station's own certificate authority, and the one certificate that it signs.

use std::collections::BTreeSet;
use std::path::Path;

use rcgen::{
    BasicConstraints, CertificateParams, DistinguishedName, DnType, ExtendedKeyUsagePurpose, IsCa,
    Issuer, KeyPair, KeyUsagePurpose, date_time_ymd,
};
use rustls::pki_types::ServerName;

use crate::{Error, Folder, files};

const LOOPBACK: [&str; 3] = ["localhost", "127.0.0.1", "::1"];

/// Makes what is missing, so that the station has a certificate for the hosts that it was
/// `certified` for and the `wanted` ones. Returns them all.
pub fn certify(
    folder: &Folder,
    certified: &BTreeSet<String>,
    wanted: &[String],
) -> Result<BTreeSet<String>, Error> {
    let mut hosts = certified.clone();
    for host in wanted.iter().map(String::as_str).chain(LOOPBACK) {
        let bare = host.trim_matches(['[', ']']).to_ascii_lowercase();
        ServerName::try_from(bare.as_str()).map_err(|_| Error::Host(host.to_owned()))?;
        hosts.insert(bare);
    }
    let is_new = !folder.authority().exists();
    if is_new {
        found(folder)?;
    }
    if is_new || hosts != *certified || !folder.certificate().exists() || !folder.key().exists() {
        issue(folder, &hosts)?;
    }
    Ok(hosts)
}

/// A key that is there is kept, since clients may trust it already.
fn found(folder: &Folder) -> Result<(), Error> {
    let key = key_at(&folder.authority_key())?;
    files::write(&folder.authority(), &authority(&key).self_signed(&key)?.pem())
}

fn issue(folder: &Folder, hosts: &BTreeSet<String>) -> Result<(), Error> {
    let signer = read_key(&folder.authority_key())?;
    let issuer = Issuer::new(authority(&signer), signer);
    let mut params = named("Headland base station");
    params.subject_alt_names =
        CertificateParams::new(Vec::from_iter(hosts.iter().cloned()))?.subject_alt_names;
    // Left to itself, rcgen would give a second certificate for one key the same serial number.
    let mut serial = crate::password::random::<16>()?;
    serial[0] = 1;
    params.serial_number = Some(serial.to_vec().into());
    params.is_ca = IsCa::ExplicitNoCa;
    params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
    params.extended_key_usages = vec![ExtendedKeyUsagePurpose::ServerAuth];
    params.use_authority_key_identifier_extension = true;
    files::write(&folder.certificate(), &params.signed_by(&key_at(&folder.key())?, &issuer)?.pem())
}

/// Follows from the key alone, so that later certificates name the same issuer.
fn authority(key: &KeyPair) -> CertificateParams {
    let mark = key.public_key_raw().iter().skip(1).take(4).map(|byte| format!("{byte:02x}"));
    let mut params = named(&format!("Headland authority {}", String::from_iter(mark)));
    params.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
    params
}

/// Valid at any date: a vehicle may boot in 1970, and no certificate should lapse in mid-field.
fn named(name: &str) -> CertificateParams {
    let mut params = CertificateParams::default();
    params.distinguished_name = DistinguishedName::new();
    params.distinguished_name.push(DnType::CommonName, name);
    (params.not_before, params.not_after) = (date_time_ymd(1970, 1, 1), date_time_ymd(2100, 1, 1));
    params
}

fn key_at(path: &Path) -> Result<KeyPair, Error> {
    if !path.exists() {
        files::write(path, &KeyPair::generate()?.serialize_pem())?;
    }
    read_key(path)
}

fn read_key(path: &Path) -> Result<KeyPair, Error> {
    KeyPair::from_pem(&files::read(path)?).map_err(|_| Error::content(path, "it holds no key"))
}
