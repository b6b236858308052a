//! `headland credentials add`

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use headland_access::{Editor, Folder, Robot, Role, user_name};
use headland_protocol::{Name, Site, VehicleId};

use super::place;
use crate::commands::{note, say};

#[derive(Debug, clap::Args)]
pub struct Add {
    /// What it may do
    role: Kind,
    /// The user's name; for a vehicle, its id
    name: Name,
    /// For a gateway: a vehicle that it speaks for; may be repeated, or take commas
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    vehicle: Vec<VehicleId>,
    /// For a gateway: it speaks for every vehicle of the site
    #[arg(long, conflicts_with = "vehicle")]
    all: bool,
    /// For a robot: the two names in its VDA 5050 topics
    #[arg(long, value_name = "MANUFACTURER/SERIAL")]
    serial: Option<Robot>,
    /// Where to write its login [default: clients/NAME in the folder]; may be repeated
    #[arg(long, value_name = "DIR")]
    out: Vec<PathBuf>,
}

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    /// Reports under its own id, and reads its route and commands
    Vehicle,
    /// The same, for several vehicles or all
    Gateway,
    /// Speaks VDA 5050 on its own topics
    Robot,
    /// Reads everything, and sends requests
    Operator,
    /// Only reads
    Observer,
    /// Has the rights of the service that its name begins with, as in supervisor-mine
    Service,
}

impl Add {
    pub fn run(self, folder: &Folder, site: &Site) -> Result<()> {
        let (role, name) = (self.role()?, user_name(site, &self.name));
        let mut editor = Editor::open(folder)?;
        let is_new = editor.ensure(site, &self.name, role.clone(), &self.out)?;
        editor.save()?;
        if !is_new {
            return Ok(say(format_args!("{name} ({role}) exists, and keeps its password"))?);
        }
        if self.role == Kind::Service && Role::built_in(&self.name).is_none() {
            note(format_args!(
                "{0} is no built-in service: it may publish its health, and alarm/fleet/{0}/#",
                self.name
            ));
        }
        let place = place(folder, &name, &self.out);
        Ok(say(format_args!("The login of {name} ({role}) is in {place}"))?)
    }

    fn role(&self) -> Result<Role> {
        let names_vehicles = self.all || !self.vehicle.is_empty();
        ensure!(
            self.role == Kind::Gateway || !names_vehicles,
            "--vehicle and --all need a gateway"
        );
        ensure!(self.role == Kind::Robot || self.serial.is_none(), "--serial needs a robot");
        Ok(match self.role {
            Kind::Vehicle => Role::vehicle(self.name.as_str().parse()?),
            Kind::Gateway if self.all => Role::AllVehicles,
            Kind::Gateway if names_vehicles => {
                Role::Vehicles(self.vehicle.iter().cloned().collect())
            }
            Kind::Gateway => bail!("name the gateway's vehicles with --vehicle, or give --all"),
            Kind::Robot => {
                Role::Robot(self.serial.clone().context("give --serial MANUFACTURER/SERIAL")?)
            }
            Kind::Operator => Role::Operator,
            Kind::Observer => Role::Observer,
            Kind::Service => {
                Role::built_in(&self.name).unwrap_or_else(|| Role::Service(self.name.clone()))
            }
        })
    }
}
