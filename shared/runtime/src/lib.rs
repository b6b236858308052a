//! The drivers of a [`Service`](headland_service::Service), and what a process needs around them.
//!
//! [`Running`] drives one service on a broker, with its state in a [`Store`]. [`World`] drives many
//! in virtual time, with every fault on call. [`Replay`] drives them from a recording. All three go
//! through one `host`, so a service cannot tell them apart.

mod error;
mod host;
mod live;
mod logging;
mod otel;
mod replay;
mod settings;
mod store;
mod url;
mod world;

pub use error::Error;
pub use live::{Client, Running, clock};
pub use logging::{init_tracing, init_tracing_to};
pub use otel::Export;
pub use replay::Replay;
pub use settings::Settings;
pub use store::{Lock, Store};
pub use url::BrokerUrl;
pub use world::{Network, World};
