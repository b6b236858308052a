//! A vehicle's `link`, and what it `obeys` over it.

use headland_link::Address;
use headland_protocol::{Link, Obeys, Vehicle, VehicleId, VehicleKind};

use super::table::{Table, suggestion};
use crate::Error;
use crate::error::quoted;

/// From the most to the least.
const OBEYS: [(&str, Obeys); 3] =
    [("authority", Obeys::Authority), ("pause", Obeys::Pause), ("nothing", Obeys::Nothing)];

/// The addresses that vehicles further up in the file have taken.
#[derive(Debug, Default)]
pub(super) struct Links(Vec<(VehicleId, Address)>);

impl Links {
    pub fn read(&mut self, table: &Table, vehicle: &mut Vehicle) -> Result<(), Error> {
        let most = match table.text("link")?.filter(|link| link.contains([':', '+'])) {
            Some(text) => {
                vehicle.link = Link::Bridge(text.trim().to_owned());
                let refusal =
                    |cause| table.error("link", format!("link {}: {cause}", quoted(text)));
                let address: Address = text.parse().map_err(|cause| refusal(format!("{cause}")))?;
                self.claim(&vehicle.id, &address).map_err(refusal)?;
                address.obeys()
            }
            None => {
                vehicle.link = match table.text("link")? {
                    None | Some("sim") => Link::Sim,
                    Some("mqtt") => Link::Mqtt,
                    Some(word) => return Err(table.error("link", unknown(word))),
                };
                Obeys::Authority
            }
        };
        let is_person = vehicle.kind == VehicleKind::Person;
        let most = if is_person { Obeys::Nothing } else { most };
        vehicle.obeys = table.choice("obeys", &OBEYS)?.unwrap_or(most);
        let rank = |obeys| OBEYS.iter().position(|(_, it)| *it == obeys).unwrap_or_default();
        if rank(vehicle.obeys) < rank(most) {
            let who = if is_person { "a person" } else { "a vehicle on this link" };
            let word = OBEYS[rank(most)].0;
            return Err(table.error("obeys", format!("{who} obeys {word:?}; leave obeys out")));
        }
        Ok(())
    }

    fn claim(&mut self, id: &VehicleId, address: &Address) -> Result<(), String> {
        for (other, taken) in &self.0 {
            if let Some(cause) = address.clash(taken) {
                return Err(format!("vehicle \"{other}\" is on {}, and {cause}", taken.endpoint));
            }
        }
        self.0.push((id.clone(), address.clone()));
        Ok(())
    }
}

fn unknown(word: &str) -> String {
    let hint = suggestion(word, &["sim", "mqtt"]);
    let more = ", or an address such as \"nmea+udp://0.0.0.0:10110\"";
    format!("unknown link {}; {hint}{}", quoted(word), if hint.ends_with('?') { "" } else { more })
}
