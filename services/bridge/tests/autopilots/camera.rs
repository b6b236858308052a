//! The camera and the wind estimate of a scripted autopilot whose system id is 1.

use headland_geometry::{Coord, Frame, distance_m};
use mavlink::MavlinkVersion;
use mavlink::dialects::common::{CAMERA_IMAGE_CAPTURED_DATA, MavMessage, WIND_COV_DATA};

use crate::bench::{ORIGIN, framed};
use crate::vehicle::Kind;

#[derive(Debug, Default)]
pub struct Camera {
    pub every_m: f64,
    /// Since its boot.
    pub count: u16,
    pub taken: Vec<Coord>,
    shoots_now: bool,
}

impl Camera {
    pub fn set(&mut self, every_m: f64, shoots_now: bool) {
        self.every_m = every_m;
        self.shoots_now |= shoots_now;
    }

    /// The frame that tells of a photograph, if one is due there.
    pub fn pass(&mut self, kind: Kind, at: Coord) -> Vec<u8> {
        let is_far = self.taken.last().is_none_or(|&last| distance_m(last, at) >= self.every_m);
        if !(std::mem::take(&mut self.shoots_now) || self.every_m > 0.0 && is_far) {
            return Vec::new();
        }
        self.taken.push(at);
        self.count += 1;
        let place = Frame::new(ORIGIN).to_lat_lon(at);
        let [lat, lon] = [place.lat, place.lon].map(|it| (it * 1e7).round() as i32);
        if kind.is_px4() {
            let (image_index, capture_result) = (i32::from(self.count) - 1, -1_i8);
            let mut payload = vec![0; 50];
            payload[12..20].copy_from_slice(&[lat.to_le_bytes(), lon.to_le_bytes()].concat());
            payload[44..48].copy_from_slice(&image_index.to_le_bytes());
            payload[49] = capture_result as u8;
            return by_hand(
                <CAMERA_IMAGE_CAPTURED_DATA as mavlink::MessageData>::ID,
                133,
                &payload,
            );
        }
        let fields: [&[u8]; 5] =
            [&[0; 8], &lat.to_le_bytes(), &lon.to_le_bytes(), &[0; 24], &self.count.to_le_bytes()];
        by_hand(180, 52, &fields.concat())
    }
}

pub fn wind(kind: Kind, speed_mps: f32) -> Vec<u8> {
    if !kind.is_px4() {
        return by_hand(168, 1, &[90.0, speed_mps, 0.0].map(f32::to_le_bytes).concat());
    }
    let wind = WIND_COV_DATA { wind_x: -speed_mps, ..Default::default() };
    framed(MavlinkVersion::V2, (1, 1), &MavMessage::WIND_COV(wind))
}

fn by_hand(id: u32, seed: u8, payload: &[u8]) -> Vec<u8> {
    let header = [0xFD, payload.len() as u8, 0, 0, 0, 1, 1];
    let mut frame = [&header, &id.to_le_bytes()[..3], payload].concat();
    frame.extend(mavlink::calculate_crc(&frame[1..], seed).to_le_bytes());
    frame
}
