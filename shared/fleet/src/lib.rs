//! What a service knows of the fleet and its alarms.
