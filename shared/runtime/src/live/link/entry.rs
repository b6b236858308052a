//! Logging in and TLS, and the remedy when either fails.

use rumqttc::{MqttOptions, TlsConfiguration, Transport};

use crate::{BrokerUrl, Error};

pub fn options(broker: &BrokerUrl, client_id: String) -> Result<MqttOptions, Error> {
    let tls = broker.tls()?;
    // With TLS the host is also the name that the certificate must bear, which has no brackets.
    let host = if tls.is_some() { broker.host.trim_matches(['[', ']']) } else { &broker.host };
    let mut options = MqttOptions::new(client_id, host, broker.port);
    if let Some(tls) = tls {
        options.set_transport(Transport::Tls(TlsConfiguration::Rustls(tls)));
    }
    if let Some(login) = &broker.login {
        options.set_credentials(&login.user, login.password.reveal());
    }
    Ok(options)
}

pub fn refusal(options: &MqttOptions) -> String {
    match options.credentials() {
        Some(login) => format!("it refuses {:?}: wrong user, password or role", login.username),
        None => "it wants a login; give --credentials DIR, or --user and --password-file".into(),
    }
}

pub fn tls_failure(cause: &str) -> String {
    let remedy = if cause.contains("UnknownIssuer") {
        "; give --ca with the broker's ca.crt"
    } else if cause.contains("not valid for name") {
        "; `headland credentials init --host NAME` adds a name to the broker's certificate"
    } else {
        ""
    };
    format!("TLS fails: {}{remedy}", cause.trim_start_matches("I/O: "))
}
