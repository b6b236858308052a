//! `[[faults]]`: what the simulator is to act out.

use std::collections::BTreeMap;

use headland_protocol::{Fix, ImplementKind, Mishap, ScriptedFault, Sensor, Vehicle, code};

use super::table::{Table, nearest, suggestion};
use super::{Member, agribot, drone, sensing};
use crate::Error;
use crate::error::quoted;

const MAX_FAULTS: usize = 100_000;
const MAX_CODE_BYTES: usize = 64;
const KEYS: [&str; 4] = ["vehicle", "kind", "at_s", "for_s"];

type Reader = fn(&Table, &Vehicle) -> Result<Mishap, Error>;

/// A `kind`, with its own keys.
pub(super) type Kind = (&'static str, (&'static [&'static str], Reader));

const KINDS: [Kind; 12] = [
    ("speed", (&["by_kmh"], |it, _| Ok(Mishap::Speed { by_kmh: number(it, "by_kmh", "-1.5")? }))),
    ("slow-turns", (&["factor"], slow_turns)),
    ("drift", (&["right_m"], |it, _| Ok(Mishap::Drift { right_m: number(it, "right_m", "1")? }))),
    ("silence", (&[], |_, _| Ok(Mishap::Silence))),
    ("sensor-silence", (&["sensor"], sensor_silence)),
    ("nozzle", (&["sections", "stuck_at"], nozzle)),
    ("fix", (&["fix", "jump_m"], fix)),
    ("stall", (&[], |_, _| Ok(Mishap::Stall))),
    ("on-board", (&["code"], on_board)),
    ("skip", (&["ahead_m"], |it, _| Ok(Mishap::Skip { ahead_m: number(it, "ahead_m", "20")? }))),
    ("manual", (&[], |_, _| Ok(Mishap::Manual))),
    ("reboot", (&["clock_s"], reboot)),
];

pub(super) fn read_all(root: &Table, members: &[Member]) -> Result<Vec<ScriptedFault>, Error> {
    let fleet = members.iter().map(|it| (it.vehicle.id.as_str(), &it.vehicle)).collect();
    root.tables("faults", "fault", MAX_FAULTS)?.iter().map(|table| read(table, &fleet)).collect()
}

fn read(table: &Table, fleet: &BTreeMap<&str, &Vehicle>) -> Result<ScriptedFault, Error> {
    let kinds = [&KINDS, drone::MISHAPS, sensing::MISHAPS, agribot::MISHAPS].concat();
    let Some((own_keys, mishap)) = table.choice("kind", &kinds)? else {
        let of_any_kind = kinds.iter().flat_map(|(_, (keys, _))| keys.iter().copied());
        table.only(&KEYS.into_iter().chain(of_any_kind).collect::<Vec<_>>())?;
        return Err(table.missing("kind", "\"stall\""));
    };
    table.only(&[&KEYS, own_keys].concat())?;
    let id = table.text("vehicle")?.ok_or_else(|| table.missing("vehicle", "\"t1\""))?;
    let vehicle = fleet.get(id).ok_or_else(|| {
        let remedy = suggestion(id, &fleet.keys().copied().collect::<Vec<_>>());
        table.error("vehicle", format!("unknown vehicle {}; {remedy}", quoted(id)))
    })?;
    let fault = ScriptedFault {
        vehicle: vehicle.id.clone(),
        at_s: table.number("at_s")?.unwrap_or(0.0),
        for_s: table.number("for_s")?,
        mishap: mishap(table, vehicle)?,
    };
    drone::admit(table, vehicle, &fault.mishap)?;
    fault.check().map_err(|invalid| table.invalid(&invalid))?;
    Ok(fault)
}

pub(super) fn number(table: &Table, key: &str, example: &str) -> Result<f64, Error> {
    table.number(key)?.ok_or_else(|| table.missing(key, example))
}

fn slow_turns(table: &Table, _: &Vehicle) -> Result<Mishap, Error> {
    Ok(Mishap::SlowTurns { factor: number(table, "factor", "0.5")? })
}

fn reboot(table: &Table, _: &Vehicle) -> Result<Mishap, Error> {
    Ok(Mishap::Reboot { clock_s: number(table, "clock_s", "0")? })
}

fn sensor_silence(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    match table.choice("sensor", &[("gnss", Sensor::Gnss), ("implement", Sensor::Implement)])? {
        Some(Sensor::Implement) if vehicle.implement.is_none() => {
            Err(table.error("sensor", format!("{} has no implement", vehicle.id)))
        }
        Some(sensor) => Ok(Mishap::SensorSilence { sensor }),
        None => Err(table.missing("sensor", "\"gnss\"")),
    }
}

fn nozzle(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    let Some(implement) = vehicle.implement else {
        return Err(table.error("kind", format!("{} has no implement", vehicle.id)));
    };
    let sections = table.counts("sections")?.ok_or_else(|| table.missing("sections", "[3, 4]"))?;
    if sections.is_empty() || sections.iter().any(|it| !(1..=implement.sections).contains(it)) {
        let cause = format!("sections must list numbers from 1 to {}", implement.sections);
        return Err(table.error("sections", cause));
    }
    let highest = if implement.kind == ImplementKind::Flamer { 2 } else { 1 };
    match table.count("stuck_at")?.unwrap_or(0) {
        level if level <= highest => Ok(Mishap::Nozzle { sections, stuck_at: level as u8 }),
        level => {
            let cause = format!("stuck_at is {level}, but must be from 0 to {highest}");
            Err(table.error("stuck_at", cause))
        }
    }
}

fn fix(table: &Table, _: &Vehicle) -> Result<Mishap, Error> {
    let fixes = [Fix::RtkFixed, Fix::RtkFloat, Fix::Dgps, Fix::Single, Fix::None];
    Ok(Mishap::Fix {
        fix: table.choice("fix", &fixes.map(|fix| (fix.name(), fix)))?.unwrap_or(Fix::RtkFloat),
        jump_m: table.number("jump_m")?.unwrap_or(0.0),
    })
}

fn on_board(table: &Table, vehicle: &Vehicle) -> Result<Mishap, Error> {
    let code = table.text("code")?.ok_or_else(|| table.missing("code", "\"pto-error\""))?;
    if !(1..=MAX_CODE_BYTES).contains(&code.len()) {
        return Err(table.error("code", format!("code must have 1 to {MAX_CODE_BYTES} bytes")));
    }
    let carried = vehicle.implement.map(|implement| implement.kind);
    match code::on_board(code) {
        Some(known) if known.implement.is_some() && known.implement != carried => {
            let cause = format!("{} lacks the implement that reports {}", vehicle.id, quoted(code));
            return Err(table.error("code", cause));
        }
        Some(_) => {}
        None => {
            let known = code::ON_BOARD.iter().map(|it| it.code).chain([code::PILOT_FLAME_OUT]);
            // Makers have codes of their own, so only a near miss is worth a word.
            if let Some((near, 0.7..)) = nearest(code, &known.collect::<Vec<_>>()) {
                let cause = format!("{} is only passed on; did you mean {near:?}?", quoted(code));
                table.warn("code", cause);
            }
        }
    }
    Ok(Mishap::OnBoard { code: code.to_owned() })
}
