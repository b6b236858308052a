//! A broker with credentials and TLS, and a user of each kind.

use headland_access::{Editor, Folder, Login, Registry, Role, server_config};
use headland_broker::{Broker, Limits, Setup};
use headland_protocol::Site;

use crate::client::Client;
use crate::packet::Connect;

pub struct Station {
    pub broker: Broker,
    pub folder: Folder,
    _scratch: tempfile::TempDir,
}

/// A topic of the default site.
pub fn farm(within: &str) -> String {
    format!("headland/v1/farm/{within}")
}

impl Station {
    pub async fn start() -> Self {
        Self::with(crate::limits()).await
    }

    pub async fn with(limits: Limits) -> Self {
        let _scratch = tempfile::tempdir().unwrap();
        let folder = Folder::new(_scratch.path());
        let mut editor = Editor::open_or_begin(&folder).unwrap();
        editor.certify(&[]).unwrap();
        let vehicles =
            |ids: &[&str]| Role::Vehicles(ids.iter().map(|id| id.parse().unwrap()).collect());
        let mut add = |site: &str, name: &str, role| {
            editor.ensure(&Site(site.parse().unwrap()), &name.parse().unwrap(), role, &[]).unwrap();
        };
        for name in Role::services().chain(["weather".parse().unwrap()]) {
            add("farm", name.as_str(), Role::Service(name.clone()));
        }
        add("farm", "t1", vehicles(&["t1"]));
        add("farm", "t2", vehicles(&["t2"]));
        add("farm", "pair", vehicles(&["t1", "t2"]));
        add("farm", "gateway", Role::AllVehicles);
        add("farm", "operator", Role::Operator);
        add("farm", "observer", Role::Observer);
        add("north", "operator", Role::Operator);
        editor.save().unwrap();
        let any_port = ([127, 0, 0, 1], 0).into();
        let tls = Some((any_port, server_config(&folder.certificate(), &folder.key()).unwrap()));
        let users = Some(Registry::open(&folder).unwrap());
        let broker = Broker::start(Setup { plain: Some(any_port), tls, users, limits }).await;
        Self { broker: broker.unwrap(), folder, _scratch }
    }

    pub fn edit(&self, change: impl FnOnce(&mut Editor)) {
        let mut editor = Editor::open(&self.folder).unwrap();
        change(&mut editor);
        editor.save().unwrap();
    }

    pub fn login(&self, user: &str) -> [String; 2] {
        let login = Login::read(&self.folder.client(user)).unwrap().unwrap();
        [login.user, login.password.reveal().to_owned()]
    }

    pub fn connect(&self, version: u8, user: &str) -> Connect {
        Connect { login: Some(self.login(user)), ..Connect::new(version, "") }
    }

    pub async fn client(&self, version: u8, user: &str) -> Client {
        Client::connect(&self.broker, &self.connect(version, user)).await
    }

    /// The code in the broker's answer.
    pub async fn knock(&self, connect: &Connect) -> u8 {
        Client::knock(&self.broker, connect).await.1[1]
    }
}
