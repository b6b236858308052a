//! CONNECT and CONNACK: who a client is, and whether it may join.

use std::time::Duration;

use bytes::BytesMut;
use headland_access::Login;
use rumqttd::protocol::{
    ConnAck, ConnAckProperties, ConnectReturnCode as Code, LastWill, LastWillProperties, Packet,
    PublishProperties,
};
use tokio::time::Instant;

use crate::ending::Ending;
use crate::message::Message;
use crate::wire::{self, Version};
use crate::{Limits, topic};

/// What a CONNECT leads to.
pub struct Greeting {
    pub version: Version,
    /// The largest packet that the client takes.
    pub packet_bytes: usize,
    pub verdict: Result<Client, Refusal>,
}

pub struct Client {
    pub id: Option<String>,
    pub login: Option<Login>,
    pub will: Option<Message>,
    /// How long it may send nothing.
    pub silence: Option<Duration>,
    pub receive_maximum: u16,
}

#[derive(Debug, Clone, Copy, thiserror::Error)]
pub enum Refusal {
    #[error("only MQTT 3.1.1 and 5 are served")]
    Version,
    #[error("the client id is too long, holds a NUL, or is empty for a session that should last")]
    ClientId,
    #[error("the will's topic or properties are not valid")]
    Will,
    #[error("enhanced authentication is not offered")]
    AuthenticationMethod,
    #[error("this broker needs a user name and a password")]
    NoLogin,
    #[error("the user name or the password is wrong")]
    WrongLogin,
    #[error("the user may not publish on the will's topic")]
    ForbiddenWill,
    #[error("there is no room for another client, or for another of this user")]
    Full,
}

/// Judges a connection's first packet. An error means that it deserves no answer.
pub fn greet(frame: BytesMut, limits: &Limits) -> Result<Greeting, Ending> {
    let Some(version) = wire::version_of(&frame)? else {
        let verdict = Err(Refusal::Version);
        return Ok(Greeting { version: Version::V311, packet_bytes: usize::MAX, verdict });
    };
    let Packet::Connect(connect, properties, will, will_properties, login) =
        wire::decode(frame, version)?
    else {
        return Err(Ending::Malformed);
    };
    let properties = properties.as_ref();
    let receive_maximum = properties.and_then(|p| p.receive_maximum).unwrap_or(u16::MAX);
    let packet_bytes = properties.and_then(|p| p.max_packet_size).unwrap_or(u32::MAX) as usize;
    if receive_maximum == 0 || packet_bytes == 0 {
        return Err(Ending::Protocol("the client would receive nothing"));
    }
    let id = connect.client_id;
    let needs_id = version == Version::V311 && !connect.clean_session;
    let verdict = if id.len() > limits.name_bytes || id.contains('\0') || id.is_empty() && needs_id
    {
        Err(Refusal::ClientId)
    } else if properties.is_some_and(|p| p.authentication_method.is_some()) {
        Err(Refusal::AuthenticationMethod)
    } else {
        let silence = Duration::from_millis(u64::from(connect.keep_alive) * 1500);
        let will = will.map(|will| will_message(&will, will_properties, limits)).transpose();
        will.map(|will| Client {
            id: Some(id).filter(|id| !id.is_empty()),
            login: login.map(|it| Login { user: it.username, password: it.password.into() }),
            will,
            silence: Some(silence).filter(|silence| !silence.is_zero()),
            receive_maximum,
        })
    };
    Ok(Greeting { version, packet_bytes, verdict })
}

/// A will's delay is left out: it ends with the session, and a session with its connection.
fn will_message(
    will: &LastWill,
    properties: Option<LastWillProperties>,
    limits: &Limits,
) -> Result<Message, Refusal> {
    let properties = properties.map(|will| PublishProperties {
        payload_format_indicator: will.payload_format_indicator,
        message_expiry_interval: will.message_expiry_interval,
        response_topic: will.response_topic,
        correlation_data: will.correlation_data.map(|data| data.to_vec().into()),
        user_properties: will.user_properties,
        content_type: will.content_type,
        ..PublishProperties::default()
    });
    let message = Message {
        topic: topic::parse(&will.topic, limits.name_bytes).ok_or(Refusal::Will)?.into(),
        // A copy, or a retained will would keep the whole CONNECT in memory, password and all.
        payload: will.message.to_vec().into(),
        qos: will.qos,
        retain: will.retain,
        properties: properties.map(Box::new),
        published: Instant::now(),
    };
    message.check_properties(limits).map_err(|_| Refusal::Will)?;
    Ok(message)
}

/// No session outlasts its connection, and every client is told so.
pub fn welcome(assigned_id: Option<String>, packet_bytes: usize) -> Packet {
    let properties = ConnAckProperties {
        session_expiry_interval: Some(0),
        max_packet_size: u32::try_from(packet_bytes).ok(),
        assigned_client_identifier: assigned_id,
        shared_subscription_available: Some(0),
        ..ConnAckProperties::default()
    };
    Packet::ConnAck(ConnAck { session_present: false, code: Code::Success }, Some(properties))
}

impl Refusal {
    /// Each of rumqttd's encoders panics on the other version's codes.
    pub fn packet(self, version: Version) -> Packet {
        let code = match (self, version) {
            (Self::ClientId, _) => Code::ClientIdentifierNotValid,
            (Self::WrongLogin, _) => Code::BadUserNamePassword,
            (Self::NoLogin | Self::ForbiddenWill, _) => Code::NotAuthorized,
            (Self::Version, Version::V311) => Code::RefusedProtocolVersion,
            (Self::Full, Version::V311) => Code::ServiceUnavailable,
            (Self::Will | Self::AuthenticationMethod, Version::V311) => Code::NotAuthorized,
            (Self::Version, Version::V5) => Code::UnsupportedProtocolVersion,
            (Self::Full, Version::V5) => Code::ServerBusy,
            (Self::Will, Version::V5) => Code::TopicNameInvalid,
            (Self::AuthenticationMethod, Version::V5) => Code::BadAuthenticationMethod,
        };
        let properties =
            ConnAckProperties { reason_string: Some(self.to_string()), ..Default::default() };
        Packet::ConnAck(ConnAck { session_present: false, code }, Some(properties))
    }
}
