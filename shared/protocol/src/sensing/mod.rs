//! What an orchard tractor senses, and where that puts it.
//!
//! Every `time_ms` here is on the vehicle's own clock. As in ROS, `x` is ahead, `y` is left, and
//! angles in radians are positive to the left.

mod estimate;
mod readings;
mod scan;
mod simulated;

pub use estimate::{Diagnosis, Estimate, Instrument, Residual, Standing};
pub use readings::{Belief, Controller, Gnss, Gyro, Kit, Odometry};
pub use scan::{Beam, Cloud, MAX_BEAMS, MAX_CLOUD_POINTS, Scan};
pub use simulated::{Grove, MAX_VISITORS, Mishap, Season, Shift, Visitor};

use crate::channel::channels;
use crate::{Carriage, MAX_PAYLOAD_BYTES, Sender};

/// A sensor has been dropped from a tractor's localisation.
pub const SENSOR_DROPPED: &str = "sensor-dropped";

channels! { Sensing;
    /// What the receiver claims.
    GNSS: Gnss(Gnss) = {
        name: "sensor/gnss", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The wheels and the steering.
    ODOMETRY: Odometry(Odometry) = {
        name: "sensor/odometry", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The turning about the vertical.
    GYRO: Gyro(Gyro) = {
        name: "sensor/gyro", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// One sweep of a 2-D laser.
    SCAN: Scan(Scan) = {
        name: "sensor/scan", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// What a stereo camera sees.
    CLOUD: Cloud(Cloud) = {
        name: "sensor/cloud", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The part of telemetry that no sensor measures.
    CONTROLLER: Controller(Controller) = {
        name: "controller", from: Sender::Vehicle, to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The fused pose, for the vehicle to steer by.
    ESTIMATE: Estimate(Estimate) = {
        name: "estimate", from: Sender::Service("orchard"), to_vehicle: true,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
    /// The health of each sensor, and the residuals that it is judged by.
    DIAGNOSIS: Diagnosis(Diagnosis) = {
        name: "diagnosis", from: Sender::Service("orchard"), to_vehicle: false,
        carriage: Carriage::Streamed, max_bytes: MAX_PAYLOAD_BYTES,
    }
}
