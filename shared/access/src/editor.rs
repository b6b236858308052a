//! Changes to a credentials folder.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::PathBuf;

use headland_protocol::{Name, Site};

use crate::{Error, Folder, Hash, Login, Password, Role, User, Users, authority, files, user_name};

/// The one process that may change a folder now. Servers see nothing until [`Editor::save`].
#[derive(Debug)]
pub struct Editor {
    folder: Folder,
    users: Users,
    /// What each user's folder is to hold. It is written when all is known to be in order, so that
    /// a mistake leaves every login as it was.
    handouts: BTreeMap<PathBuf, Option<Login>>,
    _lock: File,
}

impl Editor {
    /// Opens a folder that holds credentials.
    pub fn open(folder: &Folder) -> Result<Self, Error> {
        folder.users()?;
        Self::open_or_begin(folder)
    }

    /// Opens a folder, which is made if it is not there.
    pub fn open_or_begin(folder: &Folder) -> Result<Self, Error> {
        files::make_folder(folder.path())?;
        let _lock = files::lock(&folder.path().join(".lock"))?;
        let users = if folder.is_new() { Users::none() } else { folder.users()? };
        Ok(Self { folder: folder.clone(), users, handouts: BTreeMap::new(), _lock })
    }

    /// The users, with the changes so far.
    pub fn users(&self) -> &Users {
        &self.users
    }

    /// Sees that the station's certificate is valid for these hosts too, and for loopback. Says
    /// whether any of them is new.
    pub fn certify(&mut self, hosts: &[String]) -> Result<bool, Error> {
        let all = authority::certify(&self.folder, &self.users.hosts, hosts)?;
        Ok(std::mem::replace(&mut self.users.hosts, all) != self.users.hosts)
    }

    /// Sees that a user is there, and says whether it was given a password.
    ///
    /// Its login goes to each of `places`, or with none to [`Folder::client`]. A user that exists
    /// keeps its password, unless places are given and it is to be found in none of them.
    pub fn ensure(
        &mut self,
        site: &Site,
        name: &Name,
        role: Role,
        places: &[PathBuf],
    ) -> Result<bool, Error> {
        let name = user_name(site, name);
        if let Some(user) = self.users.get(&name) {
            if user.role != role || user.site != *site {
                return Err(Error::Taken { role: user.role.to_string(), name });
            }
            if places.is_empty() {
                return Ok(false);
            }
            let usual = self.folder.client(&name);
            let mut found = places.iter().chain([&usual]).filter_map(|it| Login::read(it).ok()?);
            let is_valid = |it: &Login| it.user == name && user.hash.accepts(it.password.reveal());
            if let Some(login) = found.find(is_valid) {
                self.hand_out(&login, places)?;
                return Ok(false);
            }
        }
        let hash = self.new_login(&name, places)?;
        self.users.users.insert(name, User { site: site.clone(), hash, role });
        Ok(true)
    }

    /// Gives a user a new random password, and writes its login as [`Self::ensure`] does.
    pub fn renew(&mut self, name: &str, places: &[PathBuf]) -> Result<(), Error> {
        self.user(name)?;
        self.user(name)?.hash = self.new_login(name, places)?;
        Ok(())
    }

    /// Gives a user a password that a person chose, which is written nowhere.
    pub fn set_password(&mut self, name: &str, password: &Password) -> Result<(), Error> {
        self.user(name)?.hash = Hash::of_chosen(password)?;
        self.handouts.insert(self.folder.client(name), None);
        Ok(())
    }

    /// Removes a user, and its login if that is in the usual place.
    pub fn remove(&mut self, name: &str) -> Result<(), Error> {
        self.users.users.remove(name).ok_or_else(|| Error::NoSuchUser(name.to_owned()))?;
        self.handouts.insert(self.folder.client(name), None);
        Ok(())
    }

    /// Writes what has changed. The users come after their logins: a user whose password was lost
    /// in a crash would be taken for done by the next run.
    pub fn save(self) -> Result<(), Error> {
        for (place, login) in &self.handouts {
            match login {
                Some(login) => login.write(place, &files::read(&self.folder.authority())?)?,
                None => Login::erase(place),
            }
        }
        self.users.write(&self.folder.users_file())
    }

    fn user(&mut self, name: &str) -> Result<&mut User, Error> {
        self.users.users.get_mut(name).ok_or_else(|| Error::NoSuchUser(name.to_owned()))
    }

    fn new_login(&mut self, name: &str, places: &[PathBuf]) -> Result<Hash, Error> {
        let login = Login { user: name.to_owned(), password: Password::random()? };
        let usual = [self.folder.client(name)];
        // An older login there is brought up to date, lest a command find it and be refused.
        if places.is_empty() || usual[0].exists() {
            self.hand_out(&login, &usual)?;
        }
        self.hand_out(&login, places)?;
        Hash::of_random(&login.password)
    }

    fn hand_out(&mut self, login: &Login, places: &[PathBuf]) -> Result<(), Error> {
        for place in places {
            let planned = self.handouts.get(place).cloned().flatten();
            let holder = planned.or_else(|| Login::read(place).ok()?).map(|it| it.user);
            if let Some(other) = holder.filter(|it| *it != login.user && self.has(it)) {
                let cause = format!("it holds the login of {other:?}; each user needs a folder");
                return Err(Error::content(place, cause));
            }
            self.handouts.insert(place.clone(), Some(login.clone()));
        }
        Ok(())
    }

    fn has(&self, name: &str) -> bool {
        self.users.get(name).is_some()
    }
}
