//! The cable-driven agribot: two heavy carts on a field's edges, and a light cart winched between.
//!
//! Every `time_ms` and `valid_until_ms` here is on one monotonic clock that its carts share.

mod action;
mod board;
mod mishap;
mod rig;
mod sequence;

pub use action::{Activity, Cancel, Feedback, Goal, GoalResult, Outcome, Task};
pub use board::{Board, LifterMotor, Measure, Reading, WinchMode};
pub use mishap::{LifterEnd, Mishap, Weather};
pub use rig::{Cart, Ratings, Rig, Row};
pub use sequence::{Account, CartView, Energy, LightView, RopeView, Sequence};

use crate::channel::channels;
use crate::{Carriage, MAX_PAYLOAD_BYTES, Sender};

channels! { Cable;
    /// One reading of one of an agribot's boards.
    BOARD: Reading(Reading) = {
        name: "board", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The task that an agribot is to do now.
    GOAL: Goal(Goal) = {
        name: "task-goal", from: Sender::Service("sequencer"), to_vehicle: true,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// It is to do none.
    CANCEL: Cancel(Cancel) = {
        name: "task-cancel", from: Sender::Service("sequencer"), to_vehicle: true,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// What its controller is doing.
    FEEDBACK: Feedback(Feedback) = {
        name: "task-feedback", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// How a task has ended.
    RESULT: Result(GoalResult) = {
        name: "task-result", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Assured, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// Where the sequencer has got to.
    SEQUENCE: Sequence(Box<Sequence>) = {
        name: "sequence", from: Sender::Service("sequencer"), to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}

/// The codes of the sequencer's alarms.
pub mod code {
    /// The lasers add up to less than the span.
    pub const ROPE_OBSTACLE: &str = "rope-obstacle";
    /// They add up to more.
    pub const ROPE_MISALIGNED: &str = "rope-misaligned";
    /// A rope is shorter than the distance that it spans.
    pub const ROPE_SENSOR_FAULT: &str = "rope-sensor-fault";
    /// It is much longer.
    pub const ROPE_SLACK: &str = "rope-slack";
    /// A load cell reads too much.
    pub const ROPE_OVER_TENSION: &str = "rope-over-tension";
    /// A lifter's sonar has opened its winch's circuit.
    pub const WINCH_CUT_OFF: &str = "winch-cut-off";
    /// Something is in range of the sonars of a heavy cart that is to move.
    pub const CART_OBSTACLE: &str = "cart-obstacle";
    /// A lifter's sensors contradict its motor.
    pub const LIFTER_FAULT: &str = "lifter-fault";
    /// A board's watchdog has run out.
    pub const BOARD_SILENT: &str = "board-silent";
    /// A heavy cart is not where the row has it.
    pub const CART_OFF_ROW: &str = "cart-off-row";
    /// A battery cannot finish the next row.
    pub const ROW_BEYOND_BATTERY: &str = "row-beyond-battery";
    /// The sequence has ended in an error.
    pub const SEQUENCE_FAILED: &str = "sequence-failed";

    /// Every one of them.
    pub const ALL: [&str; 12] = [
        ROPE_OBSTACLE,
        ROPE_MISALIGNED,
        ROPE_SENSOR_FAULT,
        ROPE_SLACK,
        ROPE_OVER_TENSION,
        WINCH_CUT_OFF,
        CART_OBSTACLE,
        LIFTER_FAULT,
        BOARD_SILENT,
        CART_OFF_ROW,
        ROW_BEYOND_BATTERY,
        SEQUENCE_FAILED,
    ];
}
