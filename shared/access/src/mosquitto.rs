//! The same users and roles, as files for Mosquitto 2.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use headland_protocol::MAX_LARGE_PAYLOAD_BYTES;

use crate::{Error, Users, files};

const HEADING: &str = "# Written by `headland credentials mosquitto`. Run it again after a change.";

/// Writes `acl`, `passwords`, copies of the certificate and its key, and `mosquitto.conf`, whose
/// path it returns. Mosquitto is to listen with TLS on `address`.
pub fn export_to_mosquitto(
    users: &Users,
    (certificate, key): (&Path, &Path),
    address: SocketAddr,
    out: &Path,
) -> Result<PathBuf, Error> {
    let out = std::path::absolute(out).map_err(Error::file(out, "find the folder"))?;
    if out.to_str().is_none_or(|path| path.contains(char::is_control)) {
        return Err(Error::content(&out, "Mosquitto's configuration cannot name this folder"));
    }
    let passwords = users.iter().map(|(name, user)| format!("{name}:{}\n", user.hash));
    let parts = [
        ("password_file", "passwords", passwords.collect()),
        ("acl_file", "acl", acl(users)),
        ("certfile", "server.crt", files::read(certificate)?),
        ("keyfile", "server.key", files::read(key)?),
    ];
    let mut config = format!(
        "{HEADING}\n\
         allow_anonymous false\n\
         set_tcp_nodelay true\n\
         max_queued_messages 100000\n\
         max_packet_size {}\n\
         listener {} {}\n",
        MAX_LARGE_PAYLOAD_BYTES.next_power_of_two(),
        address.port(),
        address.ip(),
    );
    for (option, name, text) in parts {
        files::write(&out.join(name), &text)?;
        config += &format!("{option} {}\n", out.join(name).display());
    }
    let path = out.join("mosquitto.conf");
    files::write(&path, &config)?;
    Ok(path)
}

fn acl(users: &Users) -> String {
    let mut text = format!("{HEADING}\n");
    for (name, user) in users.iter() {
        text += &format!("\n# {}\nuser {name}\n", user.role);
        for (access, filter) in user.rights().spelled_out() {
            text += &format!("topic {access} {filter}\n");
        }
    }
    text
}
