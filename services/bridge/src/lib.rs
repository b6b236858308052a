//! Bridges to vehicles that speak MAVLink, NMEA 0183 or VDA 5050.
