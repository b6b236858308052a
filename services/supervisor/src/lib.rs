//! One supervisor for each property of a vehicle.
