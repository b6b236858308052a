//! What the settings say about logins and certificates.

use std::path::PathBuf;
use std::sync::Arc;

use headland_access::{Folder, Login, Password, read_password, server_config, user_name};
use rustls::ServerConfig;

use super::{Settings, mistake};
use crate::{BrokerUrl, Error};

impl Settings {
    /// The credentials folder, if one is set.
    pub fn credentials_folder(&self) -> Option<Folder> {
        self.credentials.as_ref().map(Folder::new)
    }

    /// The files of the station's certificate and key: the user's own, or else those among the
    /// credentials.
    pub fn certificate_files(&self) -> Result<Option<(PathBuf, PathBuf)>, Error> {
        match (&self.certificate, &self.key) {
            (Some(certificate), Some(key)) => Ok(Some((certificate.clone(), key.clone()))),
            (None, None) => Ok(self.credentials_folder().map(|it| (it.certificate(), it.key()))),
            _ => Err(mistake("certificate and key", "give both, or neither")),
        }
    }

    /// TLS for a server of this station; `None` if it has no certificate.
    pub fn server_tls(&self) -> Result<Option<Arc<ServerConfig>>, Error> {
        let Some((certificate, key)) = self.certificate_files()? else { return Ok(None) };
        Ok(Some(server_config(&certificate, &key)?))
    }

    /// Adds to a broker's address whom to trust, and a login if there is one.
    ///
    /// A user that the address or the settings name comes first. Next is the login of a folder that
    /// is one user's, and last the first of `usual_users` that the station's folder has.
    pub fn way_in(&self, mut url: BrokerUrl, usual_users: &[&str]) -> Result<BrokerUrl, Error> {
        let ours = self.credentials_folder().map(|it| it.authority()).filter(|it| it.exists());
        if let Some(authority) = self.ca.clone().or(ours).filter(|_| url.is_tls()) {
            url = url.trusting(&authority)?;
        }
        if url.login.as_ref().is_some_and(|login| !login.password.reveal().is_empty()) {
            return Ok(url);
        }
        let login = match (url.user().or(self.user.as_deref()), self.given_password()?) {
            (Some(user), Some(password)) => Some(Login { user: user.to_owned(), password }),
            (Some(user), None) => Some(self.login_of(user)?),
            (None, Some(_)) => return Err(mistake("password", "it needs a user; give --user")),
            (None, None) => self.stored_login(usual_users)?,
        };
        Ok(login.into_iter().fold(url, BrokerUrl::with_login))
    }

    fn given_password(&self) -> Result<Option<Password>, Error> {
        match (&self.password, &self.password_file) {
            (Some(_), Some(_)) => Err(mistake("password and password_file", "give only one")),
            (None, Some(file)) => Ok(Some(read_password(file)?)),
            (password, None) => Ok(password.clone()),
        }
    }

    /// The user may be named in full, or without its site.
    fn login_of(&self, user: &str) -> Result<Login, Error> {
        let is_meant = |login: &Login| login.user == user || login.user == self.full_name(user);
        self.stored_login(&[user])?.filter(is_meant).ok_or_else(|| {
            let remedy = "give --password-file, HEADLAND_PASSWORD, or --credentials with its login";
            mistake("user", format!("{user:?} has no password; {remedy}"))
        })
    }

    fn stored_login(&self, users: &[&str]) -> Result<Option<Login>, Error> {
        let Some(folder) = self.credentials_folder() else { return Ok(None) };
        if !folder.path().is_dir() {
            return Err(mistake(folder.path().display(), "there is no such credentials folder"));
        }
        let usual = users.iter().map(|user| folder.client(&self.full_name(user)));
        let mut places = [folder.path().to_owned()].into_iter().chain(usual);
        Ok(places.find_map(|place| Login::read(&place).transpose()).transpose()?)
    }

    fn full_name(&self, user: &str) -> String {
        user.parse().map_or_else(|_| user.to_owned(), |name| user_name(&self.site, &name))
    }
}
