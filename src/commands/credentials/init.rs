//! `headland credentials init`

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use headland_access::{Editor, Folder, Robot, Role, user_name};
use headland_link::{Address, Endpoint, Protocol};
use headland_protocol::{Link, Name, Site, Vehicle, VehicleId};

use crate::commands::{as_mounted, load, note, plan, say};

#[derive(Debug, clap::Args)]
pub struct Init {
    /// A name or address by which clients reach this computer; may be repeated, or take commas
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    host: Vec<String>,
    /// A vehicle that needs a login; may be repeated, or take commas
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    vehicle: Vec<VehicleId>,
    /// A mission file, each of whose vehicles needs one if its link is "mqtt", or is vda5050 with
    /// the bridge as its user
    #[arg(long, value_name = "FILE")]
    mission: Option<PathBuf>,
    /// In a container: where the folder that holds the mission file is mounted
    #[arg(long, value_name = "DIR", requires = "mission")]
    mounted: Option<PathBuf>,
    /// Write a user's login there, and not to clients/USER; may be repeated, for one user too. A
    /// part of a service, such as supervisor-speed, becomes a user of its own
    #[arg(long, value_name = "USER=DIR", value_parser = user_and_folder)]
    out: Vec<(Name, PathBuf)>,
}

fn user_and_folder(text: &str) -> Result<(Name, PathBuf)> {
    let parts = text.split_once('=').filter(|(_, folder)| !folder.is_empty());
    let (user, folder) = parts.context("write USER=DIR, as in recovery=/secrets/recovery")?;
    Ok((user.parse()?, folder.into()))
}

impl Init {
    pub fn run(self, folder: &Folder, site: &Site) -> Result<()> {
        let mut roles = self.roles(site)?;
        let mut editor = Editor::open_or_begin(folder)?;
        for (name, _) in &self.out {
            let known = editor.users().get(&user_name(site, name)).map(|user| user.role.clone());
            let role = roles.get(name).cloned().or(known).or_else(|| Role::built_in(name));
            let lack = || format!("--out {name}: no service, vehicle or user has this name");
            roles.insert(name.clone(), role.with_context(lack)?);
        }
        let was_in_use = editor.users().hosts().next().is_some();
        let hosts = Vec::from_iter(self.host.iter().filter(|host| !host.is_empty()).cloned());
        let has_new_hosts = editor.certify(&hosts)?;
        let mut made = 0;
        for (name, role) in roles {
            let places = self.out.iter().filter(|(it, _)| *it == name).map(|it| it.1.clone());
            made += usize::from(editor.ensure(site, &name, role, &Vec::from_iter(places))?);
        }
        let count = editor.users().iter().count();
        let hosts = Vec::from_iter(editor.users().hosts()).join(", ");
        editor.save()?;

        let path = folder.path().display();
        say(format_args!("{path}: {count} users, {made} with a new password"))?;
        say(format_args!("The certificate is for {hosts}"))?;
        if !was_in_use {
            note(format_args!(
                "Give --credentials {path} to `headland up`, and each client its own folder, such \
                 as {}",
                folder.client(&user_name(site, &Name::fixed("operator"))).display()
            ));
        } else if has_new_hosts {
            note("Restart the broker and the console to serve the new certificate.");
        }
        Ok(())
    }

    fn roles(&self, site: &Site) -> Result<BTreeMap<Name, Role>> {
        let mut roles =
            BTreeMap::from_iter(Role::services().map(|name| (name.clone(), Role::Service(name))));
        roles.insert(Name::fixed("operator"), Role::Operator);
        roles.insert(Name::fixed("observer"), Role::Observer);
        let mut vehicles =
            Vec::from_iter(self.vehicle.iter().map(|id| (id.clone(), Role::vehicle(id.clone()))));
        if let Some(mission) = &self.mission {
            let mission = load(&as_mounted(mission, self.mounted.as_deref())?)?;
            for vehicle in plan(&mission, 0)?.plan.vehicles {
                let role = role_of(&vehicle, site);
                let role = role.with_context(|| format!("vehicle \"{}\"", vehicle.id))?;
                vehicles.extend(role.map(|role| (vehicle.id, role)));
            }
        }
        for (id, role) in vehicles {
            ensure!(
                *roles.entry(id.as_str().parse()?).or_insert_with(|| role.clone()) == role,
                "the vehicle {id} has the name of another user; give it a login with `headland \
                 credentials add gateway NAME --vehicle {id}`"
            );
        }
        Ok(roles)
    }
}

/// Nothing for a vehicle that does not come to the station's broker.
fn role_of(vehicle: &Vehicle, site: &Site) -> Result<Option<Role>> {
    let address: Address = match &vehicle.link {
        Link::Sim => return Ok(None),
        Link::Mqtt => return Ok(Some(Role::vehicle(vehicle.id.clone()))),
        Link::Bridge(text) => text.parse()?,
    };
    let Address { endpoint: Endpoint::Broker(_, entry), protocol: Protocol::Vda5050(robot) } =
        address
    else {
        return Ok(None);
    };
    if entry.user != Some(user_name(site, &Name::fixed("bridge"))) {
        return Ok(None);
    }
    let prefixes = Robot::prefixes(site);
    let allowed = prefixes.join(" or ");
    ensure!(prefixes.contains(&robot.prefix), "on this broker, its prefix must be {allowed}");
    let names = format!("{}/{}", robot.manufacturer, robot.serial);
    Ok(Some(Role::Robot(names.parse().map_err(|cause: String| anyhow!(cause))?)))
}
