//! Who may do what: roles, credentials and certificates.
//!
//! A [`User`] belongs to one site and has one [`Role`], from which its [`Rights`] follow. A
//! [`Folder`] holds the users' hashed passwords and the station's certificates. A server checks
//! logins through a [`Registry`]; the `credentials` command changes them through an [`Editor`].
//!
//! ```ignore
//! let folder = Folder::new("headland-credentials");
//! let registry = Registry::open(&folder)?;
//! let may_command = registry
//!     .check("operator", password)
//!     .is_some_and(|user| user.site == site && user.role == Role::Operator);
//! let tls = server_config(&folder.certificate(), &folder.key())?;
//! ```

mod authority;
mod editor;
mod error;
mod files;
mod folder;
mod login;
mod mosquitto;
mod password;
mod registry;
mod rights;
mod robot;
mod role;
mod tls;
mod users;

pub use editor::Editor;
pub use error::Error;
pub use folder::Folder;
pub use login::{Login, read_password};
pub use mosquitto::export_to_mosquitto;
pub use password::{Hash, Password};
pub use registry::Registry;
pub use rights::{Rights, is_an_order, is_for_services_alone};
pub use robot::Robot;
pub use role::Role;
pub use tls::{client_config, read_certificates, server_config};
pub use users::{User, Users, user_name};
