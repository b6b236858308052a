//! Why a connection ends.

use rumqttd::protocol::DisconnectReasonCode as Code;

/// The text goes to the log, and to an MQTT 5 client in its DISCONNECT.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum Ending {
    #[error("the client said goodbye")]
    Goodbye,
    #[error("the client left, and asked for its will")]
    GoodbyeWithWill,
    #[error("the connection was lost")]
    Lost,
    #[error("the client was silent beyond its keep-alive")]
    Silent,
    #[error("another connection took this client id")]
    TakenOver,
    #[error("the broker is shutting down")]
    Shutdown,
    #[error("the client does not keep up with its messages")]
    TooSlow,
    #[error("the client keeps sending faster than its role allows")]
    TooFast,
    #[error("the user was removed, or its password was changed")]
    Revoked,
    #[error("the user may only read")]
    OnlyReads,
    #[error("a packet is malformed")]
    Malformed,
    #[error("a packet is too large")]
    TooLarge,
    #[error("a topic is empty, too long, not UTF-8, or holds a wildcard or a control character")]
    BadTopic,
    #[error("topic aliases are not offered")]
    TopicAlias,
    #[error("protocol error: {0}")]
    Protocol(&'static str),
}

impl Ending {
    /// What to tell the client, unless it was the one to leave.
    pub fn code(self) -> Option<Code> {
        Some(match self {
            Self::Goodbye | Self::GoodbyeWithWill | Self::Lost => return None,
            Self::Silent => Code::KeepAliveTimeout,
            Self::TakenOver => Code::SessionTakenOver,
            Self::Shutdown => Code::ServerShuttingDown,
            Self::TooSlow => Code::QuotaExceeded,
            Self::TooFast => Code::MessageRateTooHigh,
            Self::Revoked | Self::OnlyReads => Code::NotAuthorized,
            Self::Malformed => Code::MalformedPacket,
            Self::TooLarge => Code::PacketTooLarge,
            Self::BadTopic => Code::TopicNameInvalid,
            Self::TopicAlias => Code::TopicAliasInvalid,
            Self::Protocol(_) => Code::ProtocolError,
        })
    }

    /// Whether it happens to healthy clients too, and so deserves no warning.
    pub fn is_routine(self) -> bool {
        matches!(self, Self::Goodbye | Self::GoodbyeWithWill | Self::Lost | Self::Shutdown)
    }
}
