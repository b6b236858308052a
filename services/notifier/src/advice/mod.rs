//! What to do about each alarm.

mod kinds;

use headland_protocol::{Alarm, Severity, code};

use crate::safety::is_about_contact;

const UNKNOWN: &str = "Look this code up in the manual of the machine or program that sent it. \
    If in doubt, pause the vehicle.";

/// What the operator should do, in a sentence or two. There is advice for any code.
pub fn advice(alarm: &Alarm) -> &'static str {
    by_circumstance(alarm)
        .or_else(|| about_driving(&alarm.code))
        .or_else(|| about_the_station(&alarm.code))
        .or_else(|| about_the_tractor(&alarm.code))
        .or_else(|| about_the_implement(&alarm.code))
        .or_else(|| kinds::about_a_drone(&alarm.code))
        .or_else(|| kinds::about_an_orchard(&alarm.code))
        .or_else(|| kinds::about_an_agribot(&alarm.code))
        .unwrap_or(UNKNOWN)
}

fn by_circumstance(alarm: &Alarm) -> Option<&'static str> {
    Some(match (&*alarm.code, alarm.subject.as_deref()) {
        (code::WRONG_SPEED, Some("fast")) => {
            "Pause it, and check its speed control. Ground that it crossed too fast got too little."
        }
        (code::WRONG_POSITION, Some("missed" | "out-of-order")) => {
            "Look on the map for ground that it left out, and treat that afterwards."
        }
        (code::SERVICE_DISRUPTION, _) if alarm.vehicles.is_empty() => {
            "Start that service again, and read its log for the cause."
        }
        (code::SERVICE_DISRUPTION, Some("gnss")) => {
            "Check its satellite receiver, with its antenna and cable."
        }
        (code::SERVICE_DISRUPTION, Some(source)) if source != "telemetry" => {
            "Pause it, and check that sensor and its cable."
        }
        (code::RECURRING_FAULT, Some("jam")) => "Free what is jammed, stand clear, then resume.",
        (code::COLLISION, _) if alarm.severity == Severity::Info => {
            "Nothing to do: it drives on when the other has passed."
        }
        (code::COLLISION, _) if !is_about_contact(alarm) => {
            "It drives on once the way is clear. If the other stays there, move it or retire it."
        }
        _ => return None,
    })
}

fn about_driving(code: &str) -> Option<&'static str> {
    Some(match code {
        code::WRONG_SPEED => "Look for wheel slip, an obstruction or a fault of the drive.",
        code::WRONG_POSITION => {
            "Check that the ground beside its route is clear. If it does not find its way back, \
             pause it and check its steering."
        }
        code::SERVICE_DISRUPTION => {
            "Check its radio and its power. Keep people away: it may move when the link returns."
        }
        code::WRONG_IMPLEMENT_STATE => {
            "Pause it, and check the valves and nozzles of those sections."
        }
        code::POOR_POSITION => "Check the RTK corrections, and that its antenna has open sky.",
        code::DUPLICATE_ID => "Find the two machines with this id. Switch one off, or rename it.",
        code::BOOM_FAULT => "Check the boom's pump, filter and cable, with the vehicle stopped.",
        code::RECURRING_FAULT => "Have the part looked at: repairs on board do not last.",
        code::VERY_CLOSE => {
            "Go and look before anything moves. Let one creep away or drive it clear, then resume."
        }
        code::COLLISION => "Watch that one of them stops. If neither does, stop all.",
        code::FREE_PATH => "Nothing to do: it drives on.",
        code::ROUTE_BLOCKED => "Move the retired vehicle away, or finish that ground another time.",
        code::NO_SAFE_ORDER => "Drive one of them clear by hand, or retire it.",
        code::COMMAND_IGNORED => {
            "Keep people away, and stop it with its own remote or emergency stop. Then check its \
             mode and its link."
        }
        code::ROUTE_REJECTED => "Check its mode, and that it has room for a route of this length.",
        code::HALTED_ON_BOARD => "Find out who or what halted it, and that nobody is near it.",
        code::VEHICLE_REBOOTED => "Check its power supply, and that it is where the map shows it.",
        _ => return None,
    })
}

fn about_the_station(code: &str) -> Option<&'static str> {
    Some(match code {
        code::MISSION_COMPLETED => "Collect the vehicles, and file the report.",
        code::MISSION_INCOMPLETE => "See in the report what is left, and plan a mission for it.",
        code::RECORDING_FAILED => "Free space on the base station's disk, or replace it.",
        code::RECORDING_GAP => {
            "The report will lack that stretch. If it recurs, check the base station's network."
        }
        code::STORAGE_FAILED => {
            "Free space on the base station's disk, and restart nothing until this has cleared."
        }
        code::LINK_FAILED => "Check the link's address and cable, and that nothing else uses it.",
        code::OFFER_REFUSED => "Finish or abort the running mission, then offer the new one again.",
        code::ROUTE_REFUSED => {
            "If it does not set off within a minute, drive it clear or retire it."
        }
        code::WEBHOOK_FAILED => {
            "Stay by the screen. Check the internet connection and the webhook's address."
        }
        _ => return None,
    })
}

fn about_the_tractor(code: &str) -> Option<&'static str> {
    Some(match code {
        "mainboard-temperature" | "cpu-temperature" => {
            "Let its computer cool in the shade, and clean the fan and the air filter."
        }
        "ram-storage" => "Restart its computer at the next stop.",
        "traffic-logging-error" => "Check its computer's storage after the mission.",
        "time-sync-error" => "Check its satellite receiver if this lasts.",
        "unit-not-moving" => "Stop it, then check its engine, its brake and its emergency stops.",
        "unit-stopped" => "Resume it when you are ready.",
        "mission-finished" => "Nothing to do: it waits at the end of its route.",
        "hitch-not-moving" => {
            "Stop it, then check the hydraulics. Never stand under a raised implement."
        }
        "pto-error" => "Switch its engine off before you go near the shaft, then check the clutch.",
        "implement-error" => "Stop it, then check the implement's cable and controller.",
        _ => return None,
    })
}

fn about_the_implement(code: &str) -> Option<&'static str> {
    Some(match code {
        "main-tank-critical" | "dis-tank-critical" | "tank-level-critical" => {
            "See that it is stopped, refill the tank, then resume."
        }
        "main-flow-unadjustable" | "set-main-flow-failure" => {
            "The dose may be wrong. Pause it, and check the main pump, filter and regulator."
        }
        "set-dis-flow-failure" => "The dose may be wrong. Pause it, and check the injection pump.",
        "herbicide-line-blocked" => {
            "If it does not clear by itself, stop it and flush the line, in protective clothing."
        }
        "boom-moving" => "Keep clear of the boom until it is at rest.",
        "boom-opening-unadjustable" | "boom-open-close-failure" => {
            "Stop it, then look for what blocks the boom, and check its hydraulics."
        }
        "boom-start-stop-failure" | "air-blast-start-stop-failure" => {
            "It may still be spraying: approach from upwind, and close the main valve by hand."
        }
        "change-nozzles-failure" => "Stop it, then check the nozzle valves and their wiring.",
        "bottle-empty" => "Stop it, let the burners cool, change the gas bottle, then resume.",
        "flamer-start-stop-failure" | "change-burners-failure" => {
            "It may still be burning: close the gas at the bottle, and look for fire around it."
        }
        code::PILOT_FLAME_OUT => {
            "It relights by itself. If it does not, close the gas and check the igniter."
        }
        "no-main-flow" => "Stop it, then check the pump, the main valve and the filter.",
        "ultrasonic-sensor-failure" => "Clean the sensor at the next stop, and check its cable.",
        _ => return None,
    })
}
