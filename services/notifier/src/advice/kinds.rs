//! Advice on the alarms that only one kind of vehicle has.

use headland_protocol::cable::code as cable;
use headland_protocol::{air, orchard, sensing, survey};

pub(super) fn about_a_drone(code: &str) -> Option<&'static str> {
    Some(match code {
        air::WRONG_ALTITUDE => "Watch it. If it does not regain its height, send it home.",
        air::HIGH_WIND => "Keep its pad clear. It takes off again once the wind has dropped.",
        air::OUTSIDE_FENCE => {
            "Keep it in sight, with a pilot ready. Find out why it strayed before you resume."
        }
        air::LOW_BATTERY => "Keep its pad clear, and have a charged battery ready.",
        air::BATTERY_CRITICAL => "It lands where it is. Keep people from under it, then fetch it.",
        air::FAILSAFE => "Keep people from its pad and from under it, and check its radio.",
        survey::TALKS_FAILED => {
            "See that every drone's negotiator runs. Retire a drone that cannot take part."
        }
        survey::SHARE_HANDED_OVER => "Find the drone that dropped out. The others finish its work.",
        survey::SURVEY_STRANDED => "Get a drone back in the air, or plan the rest another time.",
        _ => return None,
    })
}

pub(super) fn about_an_orchard(code: &str) -> Option<&'static str> {
    Some(match code {
        sensing::SENSOR_DROPPED => {
            "Under trees this passes by itself. If it lasts in the open, check that sensor."
        }
        orchard::MAP_CONTRADICTED => "Look at that place, and correct the orchard's map.",
        orchard::SPRAY_WITHHELD => "Check the route against the trees. Treat any missed by hand.",
        orchard::OBSTACLE_AHEAD => "Clear its way, and stand well aside: it drives on by itself.",
        orchard::NO_SCANS => "Check its laser scanner, with its window and cable.",
        orchard::POSITION_LOST => "Drive it by hand to open sky, and check the dropped sensors.",
        _ => return None,
    })
}

/// An agribot carries on by itself once a rule holds again, so whoever goes to it stops it first.
pub(super) fn about_an_agribot(code: &str) -> Option<&'static str> {
    Some(match code {
        cable::ROPE_OBSTACLE => "Stop it, clear what is between the carts, then resume.",
        cable::ROPE_MISALIGNED => "Stop it, and see that both lasers point at the light cart.",
        cable::ROPE_SENSOR_FAULT => "Stop it, and check that cart's laser and winch encoder.",
        cable::ROPE_SLACK => "Stop it, and look for a rope that has snagged, parted or run out.",
        cable::ROPE_OVER_TENSION => {
            "Stop it, and keep out of the rope's line. Free the light cart once the rope is slack."
        }
        cable::WINCH_CUT_OFF => "Stop it, and see what is in front of that cart's lifter.",
        cable::CART_OBSTACLE => "Clear the headland beside that cart: it drives on by itself.",
        cable::LIFTER_FAULT => "Stop it, keep from under the forks, and check their sensors.",
        cable::BOARD_SILENT => "Stop it, and check that board's power and cable.",
        cable::CART_OFF_ROW => "If it does not realign itself, stop it and bring the cart back.",
        cable::ROW_BEYOND_BATTERY => "Charge or change that cart's battery before the next row.",
        cable::SEQUENCE_FAILED => "Make the ropes safe, find the cause, and plan the rows left.",
        _ => return None,
    })
}
